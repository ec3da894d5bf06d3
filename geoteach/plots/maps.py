"""Maps of networks, always with north up and equal scales."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from geoteach.arrays import Array
from geoteach.plots.style import GREY, INK, RED
from geoteach.survey.network import Network

MOST_NAMES = 40  # beyond this many points, names would bury the map


class NetworkMap:
    """The points and lines of a network, and what is needed to draw results over them.

    Fixed points are triangles. If most lines have no plan position, as in levelling, the points
    are set out on a circle. ``positions`` holds east and north of each point.
    """

    def __init__(
        self, axes: Axes, network: Network, coordinates: Array | None = None, names: bool = True
    ) -> None:
        self.axes, self.network = axes, network
        self.lines = self.layer(colors=GREY, linewidths=1.0, zorder=1)
        size = 9 if len(network.points) <= MOST_NAMES else 3
        (self.fixed,) = axes.plot([], [], "^", color=INK, ms=size + 3, zorder=5)
        (self.free,) = axes.plot(
            [], [], "o", color=INK, mfc="white", mew=size / 6, ms=size, zorder=5
        )
        look: dict[str, Any] = {"ha": "center", "va": "center", "weight": "bold", "zorder": 6}
        self.names = [
            axes.annotate(
                name, (0, 0), (0, 0), textcoords="offset points", parse_math=False, **look
            )
            for name in network.ids * (names and len(network.points) <= MOST_NAMES)
        ]
        self.move(network.coordinates if coordinates is None else coordinates)
        low, high = np.nanmin(self.positions, axis=0), np.nanmax(self.positions, axis=0)
        self.extent = float(max(high - low)) or 1.0
        margin = np.maximum(0.12 * self.extent, ([0.7 * self.extent, 0] - (high - low)) / 2)
        low, high = low - margin, high + margin  # a corridor still gets room for its tick labels
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        axes.set(xlabel="east (m)", ylabel="north (m)")
        axes.ticklabel_format(style="plain", useOffset=False)
        axes.locator_params(nbins=3 if np.abs([low, high]).max() > 1e4 else 5)
        if self.schematic:
            axes.set_axis_off()

    def move(self, coordinates: Array) -> None:
        """Put the points, their names and the lines at new coordinates."""
        self.positions = np.asarray(coordinates)[:, :2] @ self.network.compass
        unplaced = np.isnan(self.positions[self.network.ends[:, :2]]).any(axis=(1, 2))
        self.schematic = bool(unplaced.mean() > 0.5)
        if self.schematic:
            angles = np.linspace(0, 2 * np.pi, len(self.positions), endpoint=False)
            self.positions = np.column_stack([np.sin(angles), np.cos(angles)])
        held = np.array([bool(point.fixed) for point in self.network.points])
        self.fixed.set_data(*self.positions[held].T)
        self.free.set_data(*self.positions[~held].T)
        ends = self.network.ends
        pairs = np.unique(np.sort(np.vstack([ends[:, [0, 1]], ends[:, [0, 2]]])), axis=0)
        self.lines.set_segments(list(self.positions[pairs]))
        for point, name in enumerate(self.names):
            name.xy = tuple(self.positions[point])
            way = self._widest_gap(point, pairs)
            name.set_position(((11 + 5 * len(name.get_text())) * np.cos(way), 16 * np.sin(way)))

    def spread_names(self, factor: float) -> None:
        """Move the names further from their points, to make room for ellipses."""
        for name in self.names:
            name.set_position(tuple(factor * np.array(name.get_position())))

    def _widest_gap(self, point: int, pairs: Array) -> float:
        """The direction from a point in which its name is farthest from its lines."""
        others = np.setdiff1d(pairs[(pairs == point).any(axis=1)], point)
        east, north = np.nan_to_num(self.positions[others] - self.positions[point]).T
        angles = np.sort(np.arctan2(north, east)) if others.size else np.array([-np.pi / 2])
        gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
        return float(angles[gaps.argmax()] + gaps.max() / 2)

    def layer(self, **look: Any) -> LineCollection:
        """Add an empty collection of lines, bold red unless ``look`` says otherwise."""
        lines = LineCollection([], **{"colors": RED, "linewidths": 4, "zorder": 3, **look})
        self.axes.add_collection(lines, autolim=False)
        return lines

    def segments(self, rows: Iterable[int]) -> list[Array]:
        """A line for each observation. A direction, zenith angle or angle goes part of its way."""
        lines = []
        for row in rows:
            start, end, back = self.positions[self.network.ends[row]]
            reach = 0.45 if self.network.types[row] in ("direction", "zenith", "angle") else 1
            line = [start, start + reach * (end - start)]
            angle = self.network.types[row] == "angle"
            lines.append(np.array([start + reach * (back - start), *line] if angle else line))
        return lines

    def outlines(self, ellipses: tuple[Array, Array, Array], magnification: float) -> list[Array]:
        """A closed line round each point, for ellipses given as (a, b, azimuth of a)."""
        major, minor, azimuth = (np.asarray(part)[:, None] for part in ellipses)
        turn = np.linspace(0, 2 * np.pi, 41)
        along, across = magnification * major * np.cos(turn), magnification * minor * np.sin(turn)
        east = along * np.sin(azimuth) + across * np.cos(azimuth)
        north = along * np.cos(azimuth) - across * np.sin(azimuth)
        return list((self.positions[:, None] + np.stack([east, north], axis=-1))[major[:, 0] > 0])

    def arrows(self, shifts: Array, magnification: float) -> list[Array]:
        """An arrow from each point that moves, for shifts in the network's own axes."""
        lines = []
        steps = magnification * np.asarray(shifts)[:, :2] @ self.network.compass
        for start, step in zip(self.positions, steps, strict=True):
            if (length := np.hypot(*step)) > 0.002 * self.extent:
                tip, back = start + step, step * min(0.5, 0.035 * self.extent / length)
                side = back[::-1] * [0.5, -0.5]
                lines.append(np.array([start, tip, tip - back + side, tip, tip - back - side]))
        return lines

    def scale_bar(self, length: float, text: str, **look: Any) -> None:
        """Draw a bar of a given map length in a new strip below the map, with its meaning."""
        (left, right), (bottom, _) = self.axes.get_xlim(), self.axes.get_ylim()
        x, y = left + 0.03 * (right - left), bottom - 0.035 * self.extent
        self.axes.set_ylim(bottom=bottom - 0.08 * self.extent)
        self.axes.plot([x, x + length], [y, y], **{"color": INK, "solid_capstyle": "butt", **look})
        self.axes.annotate(
            text, (x + length, y), (5, 0), textcoords="offset points", va="center", size=11
        )
