"""Lesson 05: move one offset of the crane rail, and watch v, w and the critical value."""

import numpy as np
from matplotlib.figure import Figure

from geoteach.plots.bars import StatisticBars
from geoteach.plots.marks import empty_line, empty_segments
from geoteach.plots.style import BLUE, INK, ORANGE
from geoteach.theory.adjustment import Adjustment
from geoteach.theory.model import LinearModel
from geoteach.widgets.machinery.base import Explorer, Handles
from geoteach.widgets.machinery.controls import level_slider, slider
from geoteach.widgets.views.long_run import LongRun, Surveys, survey_slider

PLACES = np.array([2.0, 4, 6, 8, 10, 24])  # metres along the rail
OFFSETS = np.array([1.7, 1.2, 2.9, 2.3, 2.8, 5.9])  # millimetres, each with σ = 1 mm
POINTS = ("1", "2", "3", "4", "5", "6")
LARGEST_BLUNDER = 20  # mm
REACH = 8  # the longest bar


class SnoopingExplorer(Explorer):
    """A line through six offsets, bars of v and w with their critical values, and the long run.

    One offset of a simulated crane rail holds a blunder, which the w-test looks for
    (Kavouras 1982, §5.2).

    Attributes
    ----------
    controls : dict
        The ``point``, from 1 to 6, and its ``blunder`` in millimetres; the level ``alpha0``; and
        the ``survey``, where 0 is the lesson's own and each other number has new random errors.

    Examples
    --------
    >>> explorer = SnoopingExplorer()
    >>> explorer.set(point=4, blunder=6)
    >>> explorer.verdict.splitlines()[1].split(":")[0]
    'The w-test flags 4'
    """

    _size = (11.0, 3.6)
    _help = "Drag a point up or down."

    def __init__(self) -> None:
        A = np.column_stack([np.ones(len(PLACES)), PLACES])
        self._clean = Adjustment(LinearModel(A, OFFSETS, sigma=1.0, labels=POINTS))
        self._surveys = Surveys(self._clean)
        super().__init__(
            point=slider("point", 6, 1, len(POINTS), 1),
            blunder=slider("blunder (mm)", 12.0, -LARGEST_BLUNDER, LARGEST_BLUNDER, 0.2),
            alpha0=level_slider(),
            survey=survey_slider(),
        )

    def _draw(self, figure: Figure) -> None:
        rail, left, right, rates = figure.subplots(1, 4, width_ratios=[3.2, 2.2, 2.2, 1.4])
        rail.set(title="The rail", xlabel="place (m)", ylabel="offset (mm)")
        rail.set(xlim=(0, 26), ylim=(-22, 30))
        self._rail = rail
        self._line = empty_line(rail, color=INK, label="adjusted line")
        self._points = empty_line(rail, "o", color=BLUE, ms=8)
        self._moved = empty_line(rail, "D", color=ORANGE, mec=INK, ms=10, label="with the blunder")

        self._v = StatisticBars(left, POINTS, REACH, "v (mm)")
        self._critical_v = empty_segments(left, colors=INK, linewidths=1.5, linestyles="--")
        left.set(title="Residuals", xlabel="point")
        self._w = StatisticBars(right, POINTS, REACH)
        self._w.limits.set_label("critical value")
        self._w.flagged.set_label("flagged")
        right.set(title="Standardised", xlabel="point")
        self._long_run = LongRun(rates, self._surveys)

    def _update(self, point: int, blunder: float, alpha0: float, survey: int) -> str:
        row = point - 1
        errors = blunder * np.eye(len(POINTS))[row]
        fit = self._clean.with_errors(self._surveys.noise(survey) + errors)
        test = fit.w_test(alpha0)
        offsets = fit.model.observations
        self._line.set_data(PLACES, offsets + fit.v)
        self._points.set_data(PLACES, offsets)
        self._moved.set_data([PLACES[row]], [offsets[row]])

        critical_v = test.critical * np.sqrt(fit.Qv.diagonal())
        dashes = [[(x - 0.45, y), (x + 0.45, y)] for x, y in enumerate(critical_v)]
        self._critical_v.set_segments([*dashes, *(np.array(dashes) * [1, -1])])
        self._v.show(fit.v, np.nan)
        self._w.show(fit.w, test.critical)
        long_run = self._long_run.show(self._surveys.rates(errors, test.critical), blunder != 0)

        largest = np.abs(fit.v).argmax()
        return (
            f"The largest |v| is {abs(fit.v[largest]):.2f} mm, on {POINTS[largest]}. The minimal "
            f"detectable bias of point {point} is {fit.reliability(alpha0).mdb[row]:.2f} mm.\n"
            f"{test.verdict}\n{long_run}"
        )

    def _handles(self) -> Handles:
        return self._rail, np.asarray(self._points.get_xydata())

    def _drag(self, handle: int, x: float, y: float) -> None:
        good = OFFSETS + self._surveys.noise(self.controls["survey"].value)
        step = self.controls["blunder"].step
        self.set(point=handle + 1, blunder=round(step * round((y - good[handle]) / step), 9))
