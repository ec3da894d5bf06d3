"""Test statistics as bars between their critical values."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from geoteach.arrays import Array
from geoteach.plots.marks import empty_areas, empty_line, empty_segments
from geoteach.plots.style import BLUE, INK, RED

MOST_LABELS = 40  # beyond this many bars, only some get a label
MOST_LETTERS = 40  # labels with more letters than this in all are turned on their side
LONGEST_LABEL = 8  # letters; turned labels that are longer leave no height for the bars
HEADROOM = 1.06  # the axis runs this far past the longest bar, to hold its arrowhead


def bar_outlines(positions: Array, heights: Array, width: float = 0.7) -> Array:
    """The corners of bars, for ``PolyCollection.set_verts``. One collection draws quickly."""
    x = np.asarray(positions, dtype=float)[:, None] + np.array([-1, -1, 1, 1]) * width / 2
    y = np.asarray(heights)[:, None] * [0, 1, 1, 0]
    return np.stack([x, y], axis=-1)


def stacked_outlines(shares: Array) -> Array:
    """The corners of stacked bars: for each row of shares, those of its layer."""
    outlines = np.array([bar_outlines(np.arange(len(layer)), layer) for layer in shares])
    outlines[..., 1] += (shares.cumsum(axis=0) - shares)[..., None]
    return outlines


def short(labels: Sequence[str]) -> Sequence[str]:
    """The labels for an axis of bars, or their rows if they would crowd out the bars."""
    if max(map(len, labels)) <= LONGEST_LABEL:
        return labels
    return [str(row) for row in range(len(labels))]


class StatisticBars:
    """A bar chart of test statistics, with one bar for each observation.

    The chart starts empty, and ``show`` fills it. A flagged bar is red and hatched, a bar off
    the scale ends in an arrowhead, and an observation that is not tested (NaN) shows a cross.

    Parameters
    ----------
    axes : matplotlib.axes.Axes
        Where to draw.
    labels : sequence of str
        The name of each bar.
    reach : float
        The end of the scale. Longer bars are cut there.
    symbol : str
        The name of the statistic, for the label of the axis.
    signed : bool
        Whether the scale runs from −reach. If not, it runs from 0 and shows absolute values.

    Attributes
    ----------
    positions : array
        The x of each bar: 0, 1, 2 and so on.
    passed, flagged : matplotlib.collections.PolyCollection
        The bars within the critical value, and those beyond it.
    limits : matplotlib.collections.LineCollection
        The dashed lines.
    artists : list of matplotlib.artist.Artist
        All that ``show`` changes.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> bars = StatisticBars(Figure().subplots(), ["A-B", "B-C", "C-A"])
    >>> bars.show([0.4, -4.1, 1.2], limit=3.29)
    >>> len(bars.flagged.get_paths())
    1
    """

    def __init__(
        self,
        axes: Axes,
        labels: Sequence[str],
        reach: float = 8,
        symbol: str = "w",
        signed: bool = True,
    ) -> None:
        self.reach = reach
        self.signed = signed
        self.positions = np.arange(len(labels))

        top = HEADROOM * reach
        axes.set_xlim(-0.7, len(labels) - 0.3)
        axes.set_ylim(-top if signed else 0, top)
        axes.set_ylabel(symbol if signed else f"|{symbol}|")
        self._label_bars(axes, labels)
        axes.axhline(0, color=INK, linewidth=0.8)

        look: dict[str, Any] = {"color": INK, "ms": 8, "clip_on": False, "in_layout": False}
        self.above = empty_line(axes, "^", **look)
        self.below = empty_line(axes, "v", **look)
        self.untested = empty_line(axes, "x", **look)
        self.marks = [self.above, self.below, self.untested]
        self.passed = empty_areas(axes, facecolor=BLUE)
        self.flagged = empty_areas(axes, facecolor=RED, edgecolor=INK, hatch="//", linewidth=0.8)
        self.limits = empty_segments(axes, colors=INK, linestyles="--", linewidths=1.5)
        self.artists: list[Artist] = [self.passed, self.flagged, self.limits, *self.marks]

    def _label_bars(self, axes: Axes, labels: Sequence[str]) -> None:
        look: dict[str, Any] = {"parse_math": False}
        if sum(len(label) + 1 for label in labels) > MOST_LETTERS:
            look.update(rotation=90, fontsize=11)
        step = len(labels) // (MOST_LABELS + 1) + 1
        axes.set_xticks(self.positions[::step], labels[::step], **look)

    def show(self, statistics: Array, limit: float) -> None:
        """Set the bars and the dashed critical values.

        Parameters
        ----------
        statistics : array
            One value for each label, with NaN for one that is not tested.
        limit : float
            A bar whose absolute value exceeds this is flagged. NaN draws no critical value.
        """
        values = np.asarray(statistics) if self.signed else np.abs(statistics)
        heights = np.clip(np.nan_to_num(values), -self.reach, self.reach)
        outlines = bar_outlines(self.positions, heights)
        beyond = np.abs(values) > limit
        self.passed.set_verts(list(outlines[~beyond]))
        self.flagged.set_verts(list(outlines[beyond]))
        self.limits.set_segments([[(-1, y), (len(values), y)] for y in (limit, -limit)])

        tips = np.array([self.positions, 1.03 * heights])
        self.above.set_data(tips[:, values > self.reach])
        self.below.set_data(tips[:, values < -self.reach])
        self.untested.set_data(tips[:, np.isnan(values)])
