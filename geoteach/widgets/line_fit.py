"""Lesson 02: drag a point of a line fit, and see how much of its error the residual shows."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from geoteach.arrays import Array
from geoteach.plots.bars import bar_outlines
from geoteach.plots.style import BLUE, GREY, INK, ORANGE
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.model import LinearModel
from geoteach.theory.ranking import ranked
from geoteach.widgets.base import Explorer
from geoteach.widgets.controls import slider

NUMBERS = np.arange(1, 8)
LENGTH, REACH = 40.0, 10.0  # metres along the rail, and millimetres to either side of it


class LineFitExplorer(Explorer):
    """A line fitted to seven offsets along a straight rail. Drag any point, or use the sliders.

    The true offsets are all zero, so a point's height in the picture is its error.
    """

    def __init__(self) -> None:
        self._points = np.column_stack([2.0 * NUMBERS, 6.0 * (NUMBERS == 4)])
        point = slider("point", 4, 1, len(NUMBERS), 1)
        point.observe(self._pick, "value")
        super().__init__(
            point=point,
            x=slider("place x (m)", 8.0, 0.0, LENGTH, 0.1),
            y=slider("error y (mm)", 6.0, -REACH, REACH, 0.1),
        )

    def set(self, **values: Any) -> None:
        """Move controls. ``point`` is set first, so that ``x`` and ``y`` apply to that point."""
        super().set(**dict(sorted(values.items(), key=lambda item: item[0] != "point")))

    def _pick(self, change: Any) -> None:
        x, y = self._points[change["new"] - 1].tolist()
        self.set(x=x, y=y)

    def _handles(self) -> tuple[Axes, Array]:
        return self._axes, self._points

    def _drag(self, handle: int, x: float, y: float) -> None:
        self.set(point=handle + 1, x=round(x, 1), y=round(y, 1))

    def _draw(self, figure: Figure) -> None:
        left, right = figure.subplots(1, 2, width_ratios=[2.2, 1])
        left.set(title="Drag a point", xlabel="place along the rail (m)", ylabel="offset (mm)")
        left.set(xlim=(-1, LENGTH + 1), ylim=(-REACH - 1, REACH + 1))
        left.axhline(0, color=GREY, ls=":", label="true line")
        self._axes = left
        self._line = self._live(left.plot([], [], color=BLUE, label="fitted line")[0])
        self._sticks = self._live(LineCollection([], colors=INK, lw=1.5, label="residuals"))
        self._dots = self._live(left.plot([], [], "o", color=INK, mfc="white", mew=2, ms=10)[0])
        self._held = self._live(left.plot([], [], "D", color=ORANGE, mec=INK, ms=12)[0])
        left.add_collection(self._sticks, autolim=False)
        right.set(title="Share that shows", xlabel="point", ylabel="redundancy number rᵢ")
        right.set(xlim=(0.4, len(NUMBERS) + 0.6), ylim=(0, 1), xticks=NUMBERS)
        self._bars = self._live(PolyCollection([], facecolor=BLUE))
        self._top = self._live(right.plot([], [], "D", color=ORANGE, mec=INK, ms=12)[0])
        self._top.set_clip_on(False)
        right.add_collection(self._bars, autolim=False)
        figure.legend(loc="outside lower center", ncols=3)

    def _update(self, point: int, x: float, y: float) -> str:
        row = point - 1
        self._points[row] = x, y
        places, offsets = self._points.T
        self._dots.set_data(places, offsets)
        self._held.set_data([x], [y])
        for artist in (self._line, self._sticks, self._bars, self._top):
            artist.set_visible(bool(np.ptp(places) > 0))
        if np.ptp(places) == 0:
            return "All the points are at one place, so they fix no slope. Move one along the rail."
        design = np.column_stack([np.ones_like(places), places])
        fit = LeastSquares(LinearModel(design, offsets, sigma=1.0))
        self._line.set_data([0, LENGTH], [fit.x[0], fit.x @ [1, LENGTH]])
        fitted = np.column_stack([places, offsets + fit.v])
        self._sticks.set_segments(list(np.stack([self._points, fitted], axis=1)))
        self._bars.set_verts(list(bar_outlines(NUMBERS, fit.redundancy)))
        self._top.set_data([point], [fit.redundancy[row]])
        return _describe(fit, row, x, y)


def _describe(fit: LeastSquares, row: int, x: float, y: float) -> str:
    share, top = fit.redundancy[row], ranked(fit.v)[0]
    innocent = ", which has no error" * bool(fit.model.observations[top] == 0)
    largest = f"The largest residual is {fit.v[top]:+z.2f} mm, on point {top + 1}{innocent}."
    return (
        f"Point {row + 1}, at {x:.1f} m, has an error of {y:+z.1f} mm and a residual of "
        f"{fit.v[row]:+z.2f} mm.\nIts redundancy number is {share:.2f}: the residual shows "
        f"{share:.0%} of its error, and the line absorbs {1 - share:.0%}.\n"
        + (largest if abs(fit.v[top]) >= 0.005 else "Every residual is zero.")
    )
