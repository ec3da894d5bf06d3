"""Lesson 09b: the datum changes the ellipses, and leaves the tests as they are."""

from dataclasses import replace
from itertools import combinations

import numpy as np
from matplotlib.figure import Figure

from geoteach.datasets.stored import lohmuehle
from geoteach.errors import listing
from geoteach.plots.bars import StatisticBars
from geoteach.plots.maps import NetworkMap, trade_axes_for_bar
from geoteach.plots.marks import empty_line, map_and_charts
from geoteach.plots.style import GREEN, INK, ORANGE, PURPLE
from geoteach.survey.adjustment import NetworkAdjustment, adjust
from geoteach.theory.reliability import error_ellipses
from geoteach.units import MM
from geoteach.widgets.machinery.base import Explorer
from geoteach.widgets.machinery.controls import choice, several, slider

MAGNIFICATION = 20 / MM  # one millimetre of an ellipse is 20 m on the map
CONTAMINATED = "1-6"  # the direction that takes the blunder


class DatumExplorer(Explorer):
    """A map of the standard ellipses in a datum of your choice, and a bar for each w.

    The reconstructed Lohmühle dam is adjusted afresh as a free network, with inner constraints on
    the chosen points. Its directions leave position, rotation and scale open.

    Attributes
    ----------
    controls : dict
        ``datum``, a tuple of points; ``pair``, the two points of the relative ellipse, such as
        "1-2"; and the ``blunder`` in the direction 1-6, in standard deviations.

    Examples
    --------
    >>> DatumExplorer().verdict.splitlines()[0]
    'Datum points: 5 and 6. The variances of all coordinates add up to 2.42 mm².'
    """

    _size = (10.0, 3.6)

    def __init__(self) -> None:
        self._dam = lohmuehle()
        pairs = [f"{start}-{end}" for start, end in combinations(self._dam.ids, 2)]
        super().__init__(
            datum=several("datum points", ["5", "6"], self._dam.ids),
            pair=choice("relative ellipse of", "1-2", pairs),
            blunder=slider(f"blunder in {CONTAMINATED} (σ)", 0, 0, 10, 1),
        )

    def _draw(self, figure: Figure) -> None:
        plan, charts = map_and_charts(figure, map_share=0.46)
        self._map = NetworkMap(plan, self._dam.freed())
        self._map.free.set(markersize=3, markerfacecolor=INK)  # leave the ellipses in view
        self._map.spread_names(1.6)
        plan.set(title="These depend on the datum", xlim=(-30, 280), ylim=(-25, 190))
        self._map.scale_bar(MAGNIFICATION * MM, "1 mm", color=GREEN, linewidth=3)
        trade_axes_for_bar(self._map)
        self._chosen = empty_line(plan, "s", color=ORANGE, mfc="none", mew=2, ms=19)
        self._chosen.set_label("datum point")
        self._ellipses = self._map.layer(colors=GREEN, linewidths=2, label="standard ellipse")
        self._relative = self._map.layer(colors=PURPLE, linewidths=2, ls="--", label="relative")

        axes = charts.subplots()
        axes.set_title("These do not")
        self._bars = StatisticBars(axes, self._dam.labels)
        self._bars.limits.set_label("critical value")

    def _update(self, datum: tuple[str, ...], pair: str, blunder: int) -> str:
        chosen = np.isin(self._dam.ids, datum)
        self._chosen.set_data(*self._map.positions[chosen].T)
        enough = len(datum) >= 2
        carrying = datum if enough else self._dam.ids  # any datum will do for the tests
        points = [
            replace(point, fixed="", datum="xy" if point.id in carrying else "")
            for point in self._dam.points
        ]
        fit = adjust(replace(self._dam, points=points).with_blunder(CONTAMINATED, sigmas=blunder))
        test = fit.w_test()
        self._bars.show(fit.w, test.critical)
        tests = f"In every datum vᵀPv = {fit.vtpv:.2f}. {test}"
        if not enough:
            self._ellipses.set_segments([])
            self._relative.set_segments([])
            return f"Choose at least two points: it takes two to fix rotation and scale.\n{tests}"

        self._ellipses.set_segments(self._map.outlines(fit.ellipses, MAGNIFICATION))
        variances = np.sum(fit.by_point(fit.sigma_x / MM) ** 2)
        return (
            f"Datum points: {listing(sorted(datum))}. The variances of all coordinates add up to "
            f"{variances:.2f} mm².\n{self._show_relative(fit, pair)}\n{tests}"
        )

    def _show_relative(self, fit: NetworkAdjustment, pair: str) -> str:
        """Draw the ellipse of the difference of two points, halfway between them."""
        start, end = (self._dam.ids.index(point) for point in pair.split("-"))
        unit_rows = np.eye(len(fit.x))[fit.unknowns.columns[:, :2]]  # of each point's x and y
        jacobian = unit_rows[end] - unit_rows[start]
        (xx, xy), (_, yy) = jacobian @ fit.Qx @ jacobian.T
        major, minor, angle = error_ellipses(xx, yy, xy)
        middle = self._map.positions[[start, end]].mean(axis=0)
        turn = np.linspace(0, 2 * np.pi, 41)
        ring = np.exp(1j * angle) * (major * np.cos(turn) + 1j * minor * np.sin(turn))
        outline = middle + MAGNIFICATION * np.column_stack([ring.real, ring.imag])
        self._relative.set_segments([outline])
        return (
            f"The relative ellipse of {pair} has the semi-axes {major / MM:.2f} "
            f"and {minor / MM:.2f} mm."
        )
