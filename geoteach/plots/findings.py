"""The map of an analysis: suspects, weak observations and error ellipses."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from geoteach.arrays import Array
from geoteach.plots.labels import Label
from geoteach.plots.maps import BACKING, NetworkMap
from geoteach.plots.marks import empty_line
from geoteach.plots.style import BLUE, INK, ORANGE, RED
from geoteach.survey.adjustment import NetworkAdjustment
from geoteach.survey.network import Network
from geoteach.units import MM

NAME_ROOM = 0.12  # of the map's extent, at either side, for long names
LARGEST_ELLIPSE = 0.05  # of the map's extent
ELLIPSE_ROOM = 0.4  # of the distance between neighbours, if the points were spread evenly
TYPICAL = 90  # the percentile of the ellipses that gets this room, so that one cannot shrink all
VERTICES = 5  # of a suspect's line: its end, middle, start, backsight, and a gap


class FindingsMap(NetworkMap):
    """A map at coordinates free of gross errors."""

    def __init__(self, axes: Axes, network: Network, sound: NetworkAdjustment) -> None:
        super().__init__(axes, network, sound.coordinates[: len(network.points)])
        left, right = axes.get_xlim()
        axes.set_xlim(left - NAME_ROOM * self.extent, right + NAME_ROOM * self.extent)
        self.weak = self.layer(colors=ORANGE, linewidths=2.5, linestyles=":")
        self.weak.set_label("weakly checked")
        self.ellipses = self.layer(colors=BLUE, linewidths=1.5, zorder=4)
        self.suspects = empty_line(axes, "-X", color=RED, lw=4, ms=12, mec=INK, label="suspect")
        self.suspects.set(markevery=slice(1, None, VERTICES), zorder=4)  # a cross on each middle
        if self.crowded:  # the points would hide the findings
            self.weak.set_zorder(6)
            self.suspects.set_zorder(7)
        self.rings = empty_line(axes, "o", ms=20, mfc="none", mec=RED, mew=2.5, zorder=7)
        for name in self.names:  # a suspect's line may pass under it
            name.set_bbox(BACKING)
        self.magnification = 0.0
        major, _, _ = sound.ellipses
        if major.max() > 0 and not self.schematic:
            self._scale_ellipses(major)

    def _scale_ellipses(self, major: Array) -> None:
        room = self.extent * min(LARGEST_ELLIPSE, ELLIPSE_ROOM / np.sqrt(len(major)))
        typical = np.percentile(major[major > 0], TYPICAL)
        self.magnification = room / typical
        round_size = MaxNLocator(2, steps=[1, 2, 5, 10]).tick_values(0, 2 * typical)[1]
        self.scale_bar(round_size * self.magnification, f"{round_size / MM:g} mm", color=BLUE)
        self.ellipses.set_label("standard ellipse")
        self.spread_names(1.25)

    def show(self, fit: NetworkAdjustment, suspects: Sequence[int], weak: Iterable[int]) -> None:
        """Mark rows of the map's network, and draw the ellipses of an adjustment of it."""
        self.weak.set_segments(self.segments(weak))
        row_of = {name: row for row, name in enumerate(fit.network.ids)}
        rows = [row_of.get(name, -1) for name in self.network.ids]  # a point left out gets none
        major, minor, azimuth = (np.append(part, 0)[rows] for part in fit.ellipses)
        self.ellipses.set_segments(self.outlines((major, minor, azimuth), self.magnification))
        sights = (self.network.observations[row] for row in suspects)
        self._ends = {point for sight in sights for point in sight.points}
        self.favour(self._ends)
        vertices = []
        for corners in self.segments(suspects):
            start, end = corners[-2:]
            vertices += [end, (start + end) / 2, start, corners[0], (np.nan, np.nan)]
        self.suspects.set_data(*np.reshape(vertices, (-1, 2)).T)

    def mark_points(self, ids: Sequence[str]) -> None:
        """Draw a ring round each point that a finding is about. Call it after ``show``."""
        self.favour(self._ends.union(ids))
        places = self.positions[[self.network.ids.index(name) for name in ids]]
        self.rings.set(data=places.T, label="point to check" if ids else "")

    def number(self, places: Mapping[str, tuple[float, float]]) -> None:
        """Write a boxed tag, such as the number of a finding, beside each place."""
        box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": RED}
        for tag, place in places.items():
            Label(self.labels, tag, place, size=11, bbox=box)
