"""Test statistics as bars between their limits."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from geoteach.arrays import Array
from geoteach.plots.style import BLUE, INK, RED


def bar_outlines(positions: Array, heights: Array, width: float = 0.7) -> Array:
    """The corners of bars, for ``PolyCollection.set_verts``. One collection draws quickly."""
    x = np.asarray(positions, dtype=float)[:, None] + np.array([-1, -1, 1, 1]) * width / 2
    return np.stack([x, np.asarray(heights)[:, None] * [0, 1, 1, 0]], axis=-1)


class StatisticBars:
    """One bar an observation, on an axis that runs to ±``reach`` (from 0 if not ``signed``).

    A flagged bar is red and hatched, a bar off the scale ends in an arrowhead, and an
    observation that is not tested (NaN) shows a cross. ``artists`` are what ``show`` changes.
    """

    def __init__(
        self,
        axes: Axes,
        labels: Sequence[str],
        reach: float = 8,
        symbol: str = "w",
        signed: bool = True,
    ) -> None:
        self.reach, self.signed, self.positions = reach, signed, np.arange(len(labels))
        axes.set(xlim=(-0.7, len(labels) - 0.3), ylim=(-1.06 * reach * signed, 1.06 * reach))
        axes.set_ylabel(symbol if signed else f"|{symbol}|")
        step, crowded = len(labels) // 41 + 1, sum(len(label) + 1 for label in labels) > 40
        turned = {"rotation": 90, "fontsize": 11} if crowded else {}
        axes.set_xticks(self.positions[::step], labels[::step], parse_math=False, **turned)  # type: ignore[arg-type]
        axes.axhline(0, color=INK, linewidth=0.8)
        self.passed = PolyCollection([], facecolor=BLUE)
        self.flagged = PolyCollection([], facecolor=RED, edgecolor=INK, hatch="//", linewidth=0.8)
        self.limits = LineCollection([], colors=INK, linestyles="--", linewidths=1.5)
        look: dict[str, Any] = {"color": INK, "ms": 8, "clip_on": False, "in_layout": False}
        self.marks = [axes.plot([], [], mark, **look)[0] for mark in "^vx"]
        self.artists: list[Artist] = [self.passed, self.flagged, self.limits, *self.marks]
        for collection in (self.passed, self.flagged, self.limits):
            axes.add_collection(collection, autolim=False)

    def show(self, statistics: Array, limit: float) -> None:
        """Set the bars and the dashed limits."""
        values = np.asarray(statistics) if self.signed else np.abs(statistics)
        heights = np.clip(np.nan_to_num(values), -self.reach, self.reach)
        outlines, beyond = bar_outlines(self.positions, heights), np.abs(values) > limit
        self.passed.set_verts(list(outlines[~beyond]))
        self.flagged.set_verts(list(outlines[beyond]))
        self.limits.set_segments([[(-1, y), (len(values), y)] for y in (limit, -limit)])
        cases = (values > self.reach, values < -self.reach, np.isnan(values))
        for mark, rows in zip(self.marks, cases, strict=True):
            mark.set_data(self.positions[rows], 1.03 * heights[rows])
