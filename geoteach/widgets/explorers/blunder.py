"""Lesson 00: one blunder in the dam survey, told without statistics."""

import numpy as np
from matplotlib.figure import Figure

from geoteach.datasets.stored import lohmuehle
from geoteach.plots.bars import StatisticBars
from geoteach.plots.marks import highlight, map_and_charts
from geoteach.plots.shifts import ShiftMap
from geoteach.survey.adjustment import adjust
from geoteach.units import ARCSEC
from geoteach.widgets.machinery.base import Explorer, Handles
from geoteach.widgets.machinery.controls import choice, slider
from geoteach.widgets.views.long_run import LongRun, Surveys, survey_slider


class BlunderExplorer(Explorer):
    """A map of the dam with the false shift of each point, a bar for each |w|, and the long run.

    One direction of the reconstructed Lohmühle dam is misread. Do the points move, and does the
    test notice? The test is Baarda's w-test at α₀ = 0.001. The shifts are the blunder's alone.

    Attributes
    ----------
    controls : dict
        ``direction``, a label such as "5-6", and its ``blunder`` in arcseconds; and the
        ``survey``, where 0 is the reconstruction and each other number has new random errors.

    Examples
    --------
    >>> explorer = BlunderExplorer()
    >>> explorer.set(direction="5-6", blunder=4.5)
    >>> explorer.verdict.split(".")[0]
    'The blunder goes unnoticed'
    """

    _size = (11.0, 3.8)
    _help = "Click a grey dot on the map to pick its direction."

    def __init__(self) -> None:
        self._clean = adjust(lohmuehle())
        self._surveys = Surveys(self._clean)
        super().__init__(
            direction=choice("direction", "5-6", self._clean.model.labels),
            blunder=slider("blunder (″)", 8.0, 0.0, 10.0, 0.1),
            survey=survey_slider(),
        )

    def _draw(self, figure: Figure) -> None:
        plan, charts = map_and_charts(figure, map_share=0.41)
        statistics, rates = charts.subplots(1, 2, width_ratios=[3.5, 1])
        self._map = ShiftMap(plan, self._clean)
        self._map.chosen.set_label("misread direction")
        self._map.flags.set_label("flagged")
        plan.set_title("Where the points seem to go")

        self._bars = StatisticBars(statistics, self._clean.model.labels, reach=10, signed=False)
        self._bars.limits.set_label("critical value")
        self._here = highlight(statistics)
        statistics.set(title="How badly each direction fits", xlabel="direction")
        self._long_run = LongRun(rates, self._surveys)

    def _update(self, direction: str, blunder: float, survey: int) -> str:
        clean = self._clean
        row = clean.network.index(direction)
        errors = np.zeros(len(clean.v))
        errors[row] = blunder * ARCSEC
        fit = clean.with_errors(self._surveys.noise(survey) + errors)
        test = fit.w_test()
        shifts = clean.by_point(clean.shift(errors))

        self._map.show(row, shifts, test.flagged)
        self._bars.show(fit.w, test.critical)
        self._here.set_xdata([row, row])
        long_run = self._long_run.show(self._surveys.rates(errors, test.critical), blunder != 0)

        if not test.flagged:
            finding = "The blunder goes unnoticed" if blunder else "There is no blunder"
        elif not blunder:
            finding = f"A false alarm: {clean.model.labels[test.flagged[0]]} is flagged"
        elif test.flagged[0] == row:
            finding = f"Found: {direction} is flagged first"
        else:
            finding = f"The test blames {clean.model.labels[test.flagged[0]]}, which is good"
        return (
            f"{finding}. The largest |w| is {np.abs(fit.w).max():.2f}, and the critical value "
            f"{test.critical:.2f}.\n{self._map.largest(shifts)} The dam itself has not moved."
            f"\n{long_run}"
        )

    def _handles(self) -> Handles:
        return self._map.axes, self._map.knobs

    def _drag(self, handle: int, x: float, y: float) -> None:
        self.set(direction=self._clean.model.labels[handle])
