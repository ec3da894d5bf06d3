"""Lesson 02: drag a point of a line fit, and see how much of its error the residual shows."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from geoteach.plots.bars import bar_outlines
from geoteach.plots.marks import empty_areas, empty_line, empty_segments
from geoteach.plots.style import BLUE, GREY, INK, ORANGE
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.model import LinearModel
from geoteach.theory.ranking import ranked
from geoteach.widgets.machinery.base import Explorer, Handles
from geoteach.widgets.machinery.controls import slider

NUMBERS = np.arange(1, 8)  # of the points
LENGTH = 40.0  # metres along the rail
REACH = 10.0  # millimetres to either side of it
LEAST_RESIDUAL = 0.005  # mm; a smaller one would print as 0.00


class LineFitExplorer(Explorer):
    """Seven points with their fitted line and residuals, and a bar for each redundancy number.

    The points are offsets along a straight rail. The true offsets are all zero, so a point's
    height in the picture is its error. Its own residual shows the share rᵢ of that error.

    Attributes
    ----------
    controls : dict
        ``point``, from 1 to 7, with its place ``x`` in metres and its error ``y`` in millimetres.

    Examples
    --------
    >>> explorer = LineFitExplorer()
    >>> explorer.set(point=4, x=40.0)
    >>> explorer.verdict.splitlines()[0]
    'Point 4, at 40.0 m, has an error of +6.0 mm and a residual of -0.58 mm.'
    """

    _help = "Drag any point along the rail, or to the side of it."
    picker = ("point", ("x", "y"))

    def __init__(self) -> None:
        self._points = np.column_stack([2.0 * NUMBERS, np.zeros(len(NUMBERS))])
        point = slider("point", 4, 1, len(NUMBERS), 1)
        point.observe(self._pick, "value")
        super().__init__(
            point=point,
            x=slider("place x (m)", 8.0, 0.0, LENGTH, 0.1),
            y=slider("error y (mm)", 6.0, -REACH, REACH, 0.1),
        )

    def _pick(self, change: Any) -> None:
        x, y = self._points[change["new"] - 1].tolist()
        self.set(x=x, y=y)

    def _handles(self) -> Handles:
        return self._axes, self._points

    def _drag(self, handle: int, x: float, y: float) -> None:
        self.set(point=handle + 1, x=round(x, 1), y=round(y, 1))

    def _draw(self, figure: Figure) -> None:
        left, right = figure.subplots(1, 2, width_ratios=[2.2, 1])
        self._axes = left
        left.set(title="The line fit", xlabel="place along the rail (m)", ylabel="offset (mm)")
        left.set(xlim=(-1, LENGTH + 1), ylim=(-REACH - 1, REACH + 1))
        left.axhline(0, color=GREY, ls=":", label="true line")
        self._line = empty_line(left, color=BLUE, label="fitted line")
        self._sticks = empty_segments(left, colors=INK, lw=1.5, label="residuals")
        self._dots = empty_line(left, "o", color=INK, mfc="white", mew=2, ms=10)
        self._held = empty_line(left, "D", color=ORANGE, mec=INK, ms=12)

        right.set(title="Share that shows", xlabel="point", ylabel="redundancy number rᵢ")
        right.set(xlim=(0.4, len(NUMBERS) + 0.6), ylim=(0, 1), xticks=NUMBERS)
        self._bars = empty_areas(right, facecolor=BLUE)
        self._top = empty_line(right, "D", color=ORANGE, mec=INK, ms=12, clip_on=False)

    def _update(self, point: int, x: float, y: float) -> str:
        row = point - 1
        self._points[row] = x, y
        places, offsets = self._points.T
        self._dots.set_data(places, offsets)
        self._held.set_data([x], [y])

        has_line = bool(np.ptp(places) > 0)
        for artist in (self._line, self._sticks, self._bars, self._top):
            artist.set_visible(has_line)
        if not has_line:
            return "All the points are at one place, so they fix no line. Move one along the rail."

        design = np.column_stack([np.ones_like(places), places])
        fit = LeastSquares(LinearModel(design, offsets, sigma=1.0))
        intercept, slope = fit.x
        fitted = np.column_stack([places, offsets + fit.v])
        self._line.set_data([0, LENGTH], [intercept, intercept + slope * LENGTH])
        self._sticks.set_segments(list(np.stack([self._points, fitted], axis=1)))
        self._bars.set_verts(list(bar_outlines(NUMBERS, fit.redundancy)))
        self._top.set_data([point], [fit.redundancy[row]])

        share = fit.redundancy[row]
        return (
            f"Point {point}, at {x:.1f} m, has an error of {y:+z.1f} mm and a residual of "
            f"{fit.v[row]:+z.2f} mm.\nIts redundancy number is {share:.2f}: the residual shows "
            f"{share:.0%} of its error, and the line absorbs {1 - share:.0%}.\n"
            f"{_largest_residual(fit)}"
        )


def _largest_residual(fit: LeastSquares) -> str:
    row = ranked(fit.v)[0]
    if abs(fit.v[row]) < LEAST_RESIDUAL:
        return "Every residual is zero."
    text = f"The largest residual is {fit.v[row]:+z.2f} mm, on point {row + 1}"
    if fit.model.observations[row] == 0:
        text += ", which has no error"
    return f"{text}."
