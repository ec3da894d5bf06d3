"""The parts that several pictures share. A mark starts empty, and is given its data later."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D

from geoteach.plots.style import BLUE, ORANGE, RED


def map_and_charts(figure: Figure, map_share: float) -> tuple[Axes, SubFigure]:
    """Axes for a map, and beside it a place for charts, whose labels take no room from the map."""
    parts: Any = figure.subfigures(1, 2, width_ratios=[map_share, 1 - map_share])
    return parts[0].subplots(), parts[1]


def shared_legend(figure: Figure, loc: Any = "outside lower center", ncols: int = 3) -> None:
    """One legend for all panels, with each entry once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(list(entries.values()), list(entries), loc=loc, ncols=ncols)


def empty_line(axes: Axes, style: str = "-", **look: Any) -> Line2D:
    """A curve, or a set of markers, for ``set_data``."""
    (line,) = axes.plot([], [], style, **look)
    return line


def empty_segments(axes: Axes, **look: Any) -> LineCollection:
    """Any number of separate lines, for ``set_segments``."""
    segments = LineCollection([], **look)
    axes.add_collection(segments, autolim=False)
    return segments


def empty_areas(axes: Axes, **look: Any) -> PolyCollection:
    """Any number of filled shapes, for ``set_verts``."""
    areas = PolyCollection([], **look)
    axes.add_collection(areas, autolim=False)
    return areas


def highlight(axes: Axes, **look: Any) -> Line2D:
    """An upright band behind one bar, for ``set_xdata``."""
    return axes.axvline(0, **{"color": ORANGE, "lw": 11, "alpha": 0.35, "zorder": 0, **look})


class Outcome:
    """One point of a chart: a blue dot while its test passes, and a red cross when it fails."""

    def __init__(self, axes: Axes) -> None:
        self.dot = empty_line(axes, "o", color=BLUE, ms=12, clip_on=False)
        self.cross = empty_line(axes, "X", color=RED, ms=14, clip_on=False)
        self.artists = [self.dot, self.cross]

    def show(self, x: float, y: float, passed: bool) -> None:
        """Move the point, and give it the look of its outcome."""
        self.dot.set(data=([x], [y]), visible=passed)
        self.cross.set(data=([x], [y]), visible=not passed)
