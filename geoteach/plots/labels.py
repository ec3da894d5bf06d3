"""Texts on a map that step aside, so that no marker or other text covers them.

Text has a size on the page and none on the ground, so its place is chosen when the map is drawn.
A box is a row of left, bottom, right and top, in pixels.
"""

from collections.abc import Iterator
from operator import attrgetter
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Affine2D, Bbox

from geoteach.arrays import Array

TAG, FINDING, FIXED, OTHER = range(4)  # the ranks of labels, in the order of their claim to room
MOST_URGENT = 40  # labels above the rank OTHER that may stand far off, or hide dots
DOT = 4  # printer's points: the size of a marker that such a label may hide
GAPS = np.repeat([4, 7, 11, 15, 24, 36, 50], 16)  # printer's points, from a point to its label
NEAR = 15  # the widest gap for any other label. Beyond it, a line leads to the point
WAYS = np.resize([(np.cos(way), np.sin(way)) for way in np.arange(16) * np.pi / 8], (len(GAPS), 2))
CLEARLY = 1.3  # times as far from a name as its own point, another cannot be mistaken for that


class Label(Annotation):
    """A text beside a place. Its position is a wish, and ``step`` leads from there to free room."""

    def __init__(self, labels: "Labels", text: str = "", place: Any = (0, 0), **look: Any) -> None:
        look = {"ha": "center", "va": "center", "parse_math": False, "zorder": 8, **look}
        super().__init__(text, place, (17, 15), textcoords="offset points", **look)
        self.set_annotation_clip(False)  # get_visible makes that test, and much faster
        self._labels = labels
        self.rank = TAG
        self.reset()
        labels.append(self)
        labels.axes.add_artist(self).set_clip_on(False)

    def reset(self) -> None:
        """Go back to the wished position."""
        self.step = np.zeros(2)
        self.has_room = True
        self.leader: Line2D | None = None

    def get_visible(self) -> bool:
        is_on_map = self._labels.axes.viewLim.contains(*self.xy)
        return self.has_room and is_on_map and super().get_visible()

    def update_positions(self, renderer: Any) -> None:
        super().update_positions(renderer)
        if self.step.any():
            self.set_transform(self.get_transform() + Affine2D().translate(*self.step))

    def draw(self, renderer: Any) -> None:
        if self is self._labels[0] and not self._labels.arrange(renderer):
            self._labels.note.draw(renderer)
        if self.leader:
            self.leader.draw(renderer)
        super().draw(renderer)


class Labels(list[Label]):
    """The labels of one map. ``places`` are all its points, with a name or without."""

    def __init__(self, axes: Axes) -> None:
        self.axes = axes
        self.places = np.zeros((0, 2))
        self.note = Text(0.01, 1, "Some names are left out", va="top", size=11, style="italic")
        self.note.set(figure=axes.figure, transform=axes.transAxes, backgroundcolor="white")

    def arrange(self, renderer: Any) -> bool:
        """Place the labels by rank, and tell whether all of them found room."""
        queue = sorted(self, key=attrgetter("rank"))
        if len(self) >= len(self.places) and all(self._place(queue, renderer)):
            return True
        list(self._place(queue, renderer, self.note))
        return False

    def _place(self, queue: list[Label], renderer: Any, *more: Text) -> Iterator[bool]:
        """Give each label the free room nearest to its wish, and yield whether there was any."""
        axes = self.axes
        point = renderer.points_to_pixels(1)
        taken, dots = self._obstacles(renderer, *more)
        places = axes.transData.transform(self.places)
        sheet = axes.bbox.padded(0 if axes.axison else NEAR * point)
        page = np.ravel(Bbox.intersection(sheet, axes.figure.bbox) or sheet)
        for number, label in enumerate(queue):
            label.reset()
            if not label.get_visible():
                continue
            is_urgent = number < MOST_URGENT and label.rank < OTHER
            own = axes.transData.transform(label.xy)
            wish = label.get_window_extent(renderer).padded((4 if label.rank == TAG else 1) * point)
            beside = np.clip(1.5 * WAYS, -1, 1) * wish.size / 2 + WAYS * GAPS[:, None] * point
            steps = np.vstack([(0, 0), own + beside - wish.get_points().mean(axis=0)])
            boxes = wish.extents + np.tile(steps, 2)
            gaps = np.append(0, GAPS)
            hides_dot = _overlap(boxes, dots)
            free = ((boxes[:, :2] >= page[:2]) & (boxes[:, 2:] <= page[2:])).all(axis=1)
            free &= ~_overlap(boxes, taken) & (is_urgent | ~hides_dot & (gaps <= NEAR))
            cost = np.hypot(*steps.T) / point + 2 * gaps + 60 * hides_dot
            rows = np.flatnonzero(free)
            needs_leader = gaps > NEAR
            if label.rank != TAG:
                needs_leader[rows] |= _misleads(boxes[rows], own, places)
            free &= is_urgent | ~needs_leader
            label.has_room = bool(free.any())
            if label.has_room:
                best = np.where(free, cost + 40 * needs_leader, np.inf).argmin()
                label.step = steps[best]
                taken = np.vstack([taken, boxes[best]])
                if needs_leader[best]:
                    ends = np.transpose([own, np.clip(own, boxes[best, :2], boxes[best, 2:])])
                    label.leader = Line2D(*ends, color=label.get_color(), linewidth=1)
            yield label.has_room

    def _obstacles(self, renderer: Any, *more: Text) -> tuple[Array, Array]:
        """The boxes of texts, scale bars and markers, and apart from them those of dots."""
        axes = self.axes
        texts = [text for text in axes.get_children() if isinstance(text, Text)]
        texts = [text for text in (*texts, *more) if not isinstance(text, Label)]
        bars = [line for line in axes.lines if line.get_gid() == "bar"]
        taken = [one.get_window_extent(renderer).padded(2).extents for one in (*texts, *bars)]
        dots = [np.zeros(4)]
        for line in axes.lines:  # a hidden marker keeps the room for one that moves
            if line.get_marker() == "None" or line.get_animated() > self[0].get_animated():
                continue
            size = line.get_markersize() * (1.4 if line.get_marker() == "D" else 1)
            half = renderer.points_to_pixels(size + line.get_markeredgewidth()) / 2
            places: Any = line.get_xydata()
            marked = places[line.get_markevery() or slice(None)]
            boxes = np.tile(axes.transData.transform(marked), 2) + [-half, -half, half, half]
            (dots if size <= DOT else taken).append(boxes)
        return np.vstack(taken), np.vstack(dots)


def _overlap(boxes: Array, others: Array) -> Array:
    """Whether each box overlaps any of the others."""
    within_reach = (others[:, :2] < boxes[:, 2:].max(0)) & (others[:, 2:] > boxes[:, :2].min(0))
    west, south, east, north = others[within_reach.all(axis=1)].T
    left, bottom, right, top = boxes.T[:, :, None]
    return ((left < east) & (right > west) & (bottom < north) & (top > south)).any(axis=1)


def _misleads(boxes: Array, own: Array, places: Array) -> Array:
    """Whether each box is about as near to another place as to its own."""
    distances = np.hypot(*(places - own).T)
    reach = 2 * (1 + CLEARLY) * np.abs(boxes - np.tile(own, 2)).max(initial=0)
    x, y = np.vstack([own, places[(distances > 0) & (distances < reach)]]).T
    left, bottom, right, top = boxes.T[:, :, None]
    squares = (x.clip(left, right) - x) ** 2 + (y.clip(bottom, top) - y) ** 2
    return (squares[:, 1:] < CLEARLY**2 * squares[:, :1]).any(axis=1)
