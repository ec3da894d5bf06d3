"""Lesson 00: one blunder in the dam survey, told without statistics."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geoteach.arrays import Array
from geoteach.datasets.stored import lohmuehle
from geoteach.plots.bars import StatisticBars
from geoteach.plots.shifts import ShiftMap
from geoteach.plots.style import ORANGE
from geoteach.survey.adjustment import NetworkAdjustment
from geoteach.units import ARCSEC
from geoteach.widgets.base import Explorer
from geoteach.widgets.controls import choice, slider


class BlunderExplorer(Explorer):
    """One misread direction at the Lohmühle dam: do the points move, and does the test notice?

    Click a dot on the map to pick its direction.
    """

    _size = (10.0, 4.2)

    def __init__(self) -> None:
        self._clean = NetworkAdjustment(lohmuehle())
        super().__init__(
            direction=choice("direction", "5-6", self._clean.model.labels),
            blunder=slider("blunder (″)", 8.0, 0.0, 10.0, 0.1),
        )

    def _draw(self, figure: Figure) -> None:
        plan, scores = figure.subplots(1, 2)
        self._map = ShiftMap(plan, self._clean)
        self._map.chosen.set_label("misread direction")
        self._map.flags.set_label("flagged")
        self._bars = StatisticBars(scores, self._clean.model.labels, 10, signed=False)
        self._bars.limits.set_label("limit")
        self._here = scores.axvline(0, color=ORANGE, lw=11, alpha=0.35, zorder=0)
        plan.set_title("Where the points seem to go")
        scores.set(title="How badly each direction fits", xlabel="direction", ylabel="score |w|")
        self._live(self._here, *self._map.artists, *self._bars.artists)
        figure.legend(loc="outside lower center", ncols=5)

    def _update(self, direction: str, blunder: float) -> str:
        clean, row = self._clean, self._clean.network.index(direction)
        fit = clean.with_errors(blunder * ARCSEC * (np.arange(len(clean.v)) == row))
        test, shifts = fit.w_test(), clean.by_point(fit.x - clean.x)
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
