"""Lesson 02b: an error splits between its residual, the coordinates and the orientations."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from geoteach.arrays import Array
from geoteach.datasets.stored import lohmuehle
from geoteach.errors import InputError
from geoteach.plots.bars import stacked_outlines
from geoteach.plots.maps import NetworkMap, trade_axes_for_bar
from geoteach.plots.marks import empty_areas, empty_line, map_and_charts
from geoteach.plots.style import BLUE, INK, ORANGE, SKY
from geoteach.survey.adjustment import adjust
from geoteach.survey.network import Network
from geoteach.theory.ranking import ranked
from geoteach.units import MM
from geoteach.widgets.explorers.scenes import blunder_errors
from geoteach.widgets.machinery.base import Explorer
from geoteach.widgets.machinery.controls import slider, steps

LARGEST = 10.0  # the largest error on the slider, in standard deviations
LEAST_MOVE = 0.005  # mm; a smaller one would print as 0.00
MOST_LABELS = 28  # that fit below the bars
LONGEST_LABEL = 14  # letters
PARTS: list[dict[str, Any]] = [
    {"label": "residual, $r_i$", "facecolor": BLUE},
    {"label": "coordinates, $u_k$", "facecolor": ORANGE, "hatch": ".."},
    {"label": "orientation, $u_t$", "facecolor": SKY},
]
#: A frame round the bar at x = 0, ending in a stalk that carries the pointer.
FRAME_X = 0.42 * np.array([0, -1, -1, 1, 1, 0, 0])
FRAME_Y = [1, 1, 0, 0, 1, 1, 1.05]


class ErrorSplitExplorer(Explorer):
    """A map of how one error moves the points, and stacked bars of where each error goes.

    An error goes into its own residual, into the coordinates and into the orientations, in the
    shares rᵢ + u_k + u_t = 1 (Kavouras 1982, eq. 3.17).

    Parameters
    ----------
    network : Network, optional
        Any network of uncorrelated observations. The reconstructed Lohmühle dam by default.

    Attributes
    ----------
    controls : dict
        ``observation``, a label, and its ``error`` in standard deviations.

    Examples
    --------
    >>> explorer = ErrorSplitExplorer()
    >>> explorer.set(observation="5-6", error=10.0)
    >>> explorer.verdict.splitlines()[0]
    'Of an error of +7.10″ in 5-6, its residual shows 2.02″ (28%).'
    """

    def __init__(self, network: Network | None = None) -> None:
        self._network = lohmuehle() if network is None else network
        self._fit = fit = adjust(self._network)
        if fit.model.correlated:
            raise InputError(
                "The network has correlated observations, whose shares can lie outside 0 to 1. "
                "Read them from redundancy, absorption_desired and absorption_nuisance instead."
            )
        shares = [fit.redundancy, fit.absorption_desired, fit.absorption_nuisance]
        self._shares = np.clip(shares, 0, 1)
        labels = self._network.labels
        super().__init__(
            observation=steps("observation", labels[0], labels),
            error=slider("error (σ)", 5.0, -LARGEST, LARGEST, 0.5),
        )

    def _draw(self, figure: Figure) -> None:
        plan, charts = map_and_charts(figure, map_share=0.44)
        self._draw_map(plan)
        self._draw_shares(charts.subplots())
        patches = [Patch(**look) for look in PARTS]  # older matplotlib cannot derive them
        figure.legend(handles=patches, loc="outside lower center", ncols=3)

    def _draw_map(self, axes: Axes) -> None:
        self._map = NetworkMap(axes, self._network, self._fit.coordinates)
        self._chosen = self._map.layer(colors=INK)
        self._arrows = self._map.layer(colors=ORANGE, linewidths=3, zorder=7)
        room = 0.15 * self._map.extent * np.array([-1, 1])  # for arrows that point outwards
        axes.set(xlim=axes.get_xlim() + room, ylim=axes.get_ylim() + room)
        axes.set_title("How the points move")

        largest_ellipse = np.nan_to_num(self._fit.ellipses[0]).max() or MM
        typical_shift = float(f"{LARGEST * largest_ellipse / 3:.0e}")
        bar = 0.2 * self._map.extent
        self._magnification = bar / typical_shift
        if not self._map.schematic:
            self._map.scale_bar(bar, f"{typical_shift / MM:g} mm", color=ORANGE)
        trade_axes_for_bar(self._map)

    def _draw_shares(self, axes: Axes) -> None:
        labels = self._network.labels
        rows = np.arange(len(labels))
        for outlines, look in zip(stacked_outlines(self._shares), PARTS, strict=True):
            empty_areas(axes, linewidth=0, **look).set_verts(list(outlines))
        axes.set(title="Where an error goes", ylabel="share of the error")
        axes.set(xlim=(-0.7, len(rows) - 0.3), ylim=(0, 1.1))
        if len(rows) <= MOST_LABELS and max(map(len, labels)) <= LONGEST_LABEL:
            axes.set_xticks(rows, labels, rotation=90, size=11, parse_math=False)
        else:
            axes.set_xlabel("observation, counted from 0")
        self._frame = empty_line(axes, "-v", color=INK, ms=11, markevery=[-1])

    def _update(self, observation: str, error: float) -> str:
        fit = self._fit
        row = self._network.index(observation)
        errors = blunder_errors(self._network, [(observation, error)])
        shifts = fit.by_point(fit.shift(errors))

        self._chosen.set_segments(self._map.segments([row]))
        self._arrows.set_segments(self._map.arrows(shifts, self._magnification))
        self._frame.set_data(row + FRAME_X, FRAME_Y)

        size = errors[row]
        shown, desired, nuisance = (
            f"{fit.model.show(row, abs(size) * share)} ({share:.0%})"
            for share in self._shares[:, row]
        )
        text = (
            f"Of an error of {fit.model.show(row, size, '+.2f')} in {observation}, its residual "
            f"shows {shown}.\nThe coordinates absorb {desired} and the orientation {nuisance}.\n"
            f"{self._largest_move(shifts)}"
        )
        if not fit.controlled[row]:
            text += " Nothing checks this observation: it is uncontrolled."
        return text

    def _largest_move(self, shifts: Array) -> str:
        moves = np.linalg.norm(shifts, axis=1) / MM
        point = ranked(moves)[0]
        if moves[point] < LEAST_MOVE:
            return "No point moves."
        return f"Point {self._network.ids[point]} moves most, by {moves[point]:.2f} mm."
