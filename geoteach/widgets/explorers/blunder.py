"""Lesson 00: one blunder in the dam survey, told without statistics."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geoteach.arrays import Array
from geoteach.datasets.stored import lohmuehle
from geoteach.plots.bars import StatisticBars
from geoteach.plots.marks import highlight, map_and_charts
from geoteach.plots.shifts import ShiftMap
from geoteach.survey.adjustment import adjust
from geoteach.units import ARCSEC
from geoteach.widgets.machinery.base import Explorer
from geoteach.widgets.machinery.controls import choice, slider


class BlunderExplorer(Explorer):
    """A map of the dam with the false shift of each point, and a bar for each direction's score.

    One direction of the reconstructed Lohmühle dam is misread. Do the points move, and does the
    test notice? The score is Baarda's |w|, tested at α₀ = 0.001.

    Attributes
    ----------
    controls : dict
        ``direction``, a label such as "5-6", and its ``blunder`` in arcseconds.

    Examples
    --------
    >>> explorer = BlunderExplorer()
    >>> explorer.set(direction="5-6", blunder=4.5)
    >>> explorer.verdict.split(".")[0]
    'The blunder goes unnoticed'
    """

    _size = (10.0, 3.8)
    _help = "Click a grey dot on the map to pick its direction."

    def __init__(self) -> None:
        self._clean = adjust(lohmuehle())
        super().__init__(
            direction=choice("direction", "5-6", self._clean.model.labels),
            blunder=slider("blunder (″)", 8.0, 0.0, 10.0, 0.1),
        )

    def _draw(self, figure: Figure) -> None:
        plan, charts = map_and_charts(figure, map_share=0.45)
        scores = charts.subplots()
        self._map = ShiftMap(plan, self._clean)
        self._map.chosen.set_label("misread direction")
        self._map.flags.set_label("flagged")
        plan.set_title("Where the points seem to go")

        self._bars = StatisticBars(scores, self._clean.model.labels, reach=10, signed=False)
        self._bars.limits.set_label("limit")
        self._here = highlight(scores)
        scores.set(title="How badly each direction fits", xlabel="direction", ylabel="score |w|")

        self._live(self._here, *self._map.artists, *self._bars.artists)
        figure.legend(loc="outside lower center", ncols=5)

    def _update(self, direction: str, blunder: float) -> str:
        clean = self._clean
        row = clean.network.index(direction)
        errors = np.zeros(len(clean.v))
        errors[row] = blunder * ARCSEC
        fit = clean.with_errors(errors)
        test = fit.w_test()
        shifts = clean.by_point(fit.x - clean.x)

        self._map.show(row, shifts, test.flagged)
        self._bars.show(fit.w, test.critical)
        self._here.set_xdata([row, row])

        if not test.flagged:
            finding = "The blunder goes unnoticed" if blunder else "There is no blunder"
        elif test.flagged[0] == row:
            finding = f"Caught: {direction} has the highest score"
        else:
            finding = f"The test blames {clean.model.labels[test.flagged[0]]}, which is innocent"
        return (
            f"{finding}. The top score is {np.abs(fit.w).max():.2f}, and the limit "
            f"{test.critical:.2f}.\n{self._map.largest(shifts)} The dam itself has not moved."
        )

    def _handles(self) -> tuple[Axes, Array]:
        return self._map.axes, self._map.knobs

    def _drag(self, handle: int, x: float, y: float) -> None:
        self.set(direction=self._clean.model.labels[handle])
