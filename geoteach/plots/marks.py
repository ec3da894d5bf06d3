"""The parts that several pictures share. A mark starts empty, and is given its data later."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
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
    if entries:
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


def empty_marks(figure: Figure) -> list[Artist]:
    """The lines, collections and texts of a figure that have nothing to show yet."""
    marks: list[Artist] = []
    for axes in figure.axes:
        marks += [shapes for shapes in axes.collections if not shapes.get_paths()]
        marks += [line for line in axes.lines if np.isnan(line.get_xydata()).any(axis=1).all()]
        texts = [text for text in axes.texts if not getattr(text, "arrow_patch", None)]
        marks += [text for text in texts if not text.get_text()]
    return marks


def highlight(axes: Axes, **look: Any) -> Line2D:
    """An upright band behind one bar, for ``set_xdata``."""
    return axes.axvline(np.nan, **{"color": ORANGE, "lw": 11, "alpha": 0.35, "zorder": 0, **look})


class Outcomes:
    """Points of a chart: a dot for each that passes its test, and a red cross for each other."""

    def __init__(self, axes: Axes, color: str = BLUE, size: float = 12, **look: Any) -> None:
        self.dots = empty_line(axes, "o", color=color, ms=size, **look)
        self.crosses = empty_line(axes, "X", color=RED, ms=8 + size / 2, **look)

    def show(self, x: Any, y: Any, flagged: Any) -> None:
        """Move one point or several."""
        places = np.vstack([x, y])
        self.dots.set_data(places[:, ~np.ravel(flagged)])
        self.crosses.set_data(places[:, np.ravel(flagged)])
