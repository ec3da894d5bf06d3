"""Maps of networks, always with north up and equal scales."""

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from geoteach.arrays import Array
from geoteach.plots.labels import FINDING, FIXED, OTHER, Label, Labels
from geoteach.plots.marks import empty_line, empty_segments
from geoteach.plots.style import GREY, INK, RED
from geoteach.survey.network import Network
from geoteach.survey.traits import TURNED, WITH_BACKSIGHT

FEW_NAMES = 12  # more than these are set in small type, close to their points
MOST_NAMES = 150  # more would hardly fit, and each takes time
CROWD = 40  # more points than these are drawn as dots
LONG_COORDINATE = 1e4  # metres; from here on, fewer tick labels fit along an axis
PART_WAY = 0.45  # of its line that a sight is drawn along, so that the sight back stays apart
ELLIPSE_CORNERS = 40  # a multiple of four, so that both axes end on a corner
BACKING = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.5}  # behind a name

# These are shares of the map's extent.
MARGIN = 0.12  # round the points, for their names
LEAST_WIDTH = 0.7  # so that a corridor from south to north has room for its tick labels
SHORTEST_ARROW = 0.002  # a shorter one would be only a speck
ARROWHEAD = 0.035


class NetworkMap:
    """A map of the points and lines of a network, to draw results over.

    North is up whatever the network's axes, and both scales are equal. Fixed points are
    triangles. If most lines have no plan position, as in levelling, the points are set out on a
    circle.

    Parameters
    ----------
    axes : matplotlib.axes.Axes
        Where to draw.
    network : Network
        The points and observations.
    coordinates : array of shape (points, 3), optional
        Where to put the points, in metres and in the network's axes. Its own by default.
    names : bool
        Whether to name the points. A name steps aside for markers and other texts. Where not all
        fit, fixed points come first, and the map says that some are left out.

    Attributes
    ----------
    positions : array of shape (points, 2)
        East and north of each point, in metres.
    extent : float
        The width or the height of the network, whichever is larger, in metres.
    schematic : bool
        Whether the points stand on a circle, for want of plan positions.

    Examples
    --------
    Mark the direction 5-6 of the Lohmühle dam:

    >>> from matplotlib.figure import Figure
    >>> from geoteach.datasets import lohmuehle
    >>> dam = lohmuehle()
    >>> plan = NetworkMap(Figure().subplots(), dam)
    >>> plan.layer().set_segments(plan.segments([dam.index("5-6")]))
    >>> plan.positions.shape
    (6, 2)
    """

    def __init__(
        self, axes: Axes, network: Network, coordinates: Array | None = None, names: bool = True
    ) -> None:
        self.axes = axes
        self.network = network
        self.crowded = len(network.points) > CROWD
        size = 3 if self.crowded else 9
        self.lines = self.layer(colors=GREY, linewidths=1.0, zorder=1)
        self.fixed = empty_line(axes, "^", color=INK, ms=size + 3, zorder=5)
        self.free = empty_line(axes, "o", color=INK, mfc="white", mew=size / 6, ms=size, zorder=5)
        self.labels = Labels(axes)
        look: dict[str, Any] = {"weight": "bold", "in_layout": not self.crowded}
        if len(network.points) > FEW_NAMES:
            look.update(size=10, weight="normal", bbox=BACKING)
        self.names = [Label(self.labels, **look) for _ in network.ids[:MOST_NAMES] if names]
        self.move(network.coordinates if coordinates is None else coordinates)
        self._frame()

    def _frame(self) -> None:
        """Set the limits, ticks and labels of the axes."""
        low = np.nanmin(self.positions, axis=0)
        high = np.nanmax(self.positions, axis=0)
        self.extent = float(max(high - low)) or 1.0
        lacking = [LEAST_WIDTH * self.extent, 0] - (high - low)
        margin = np.maximum(MARGIN * self.extent, lacking / 2)
        west, south = low - margin
        east, north = high + margin
        self.axes.set(xlim=(west, east), ylim=(south, north), aspect="equal")
        self.axes.set(xlabel="east (m)", ylabel="north (m)")
        self.axes.ticklabel_format(style="plain", useOffset=False)
        long_labels = np.abs([west, east, south, north]).max() > LONG_COORDINATE
        self.axes.locator_params(nbins=3 if long_labels else 5)
        if self.schematic:
            self.axes.set_axis_off()

    def move(self, coordinates: Array) -> None:
        """Put the points, their names and the lines at new coordinates.

        Parameters
        ----------
        coordinates : array of shape (points, 2 or 3)
            In metres, and in the network's axes.
        """
        ends = self.network.ends
        self.positions = np.asarray(coordinates)[:, :2] @ self.network.compass
        unplaced = np.isnan(self.positions[ends[:, :2]]).any(axis=(1, 2))
        self.schematic = bool(unplaced.mean() > 0.5)
        if self.schematic:
            angles = np.linspace(0, 2 * np.pi, len(self.positions), endpoint=False)
            self.positions = np.column_stack([np.sin(angles), np.cos(angles)])

        self._held = np.array([bool(point.fixed) for point in self.network.points])
        self.fixed.set_data(*self.positions[self._held].T)
        self.free.set_data(*self.positions[~self._held].T)
        sights = np.vstack([ends[:, [0, 1]], ends[:, [0, 2]]])  # an angle has a backsight too
        self._pairs = np.unique(np.sort(sights), axis=0)
        self.lines.set_segments(list(self.positions[self._pairs]))
        self.labels.places = self.positions
        self._spread = 0.6 if len(self.names) > FEW_NAMES else 1.0
        self.favour()

    def favour(self, ids: Collection[str] = ()) -> None:
        """Hand out the room for names: to some points, then to fixed ones, then all over the map.

        Parameters
        ----------
        ids : collection of str
            The points that come first.
        """
        texts = self.network.ids
        ranks = np.select([np.isin(texts, list(ids)), self._held], [FINDING, FIXED], OTHER)
        order = np.lexsort([np.random.default_rng(0).random(len(texts)), ranks])
        for name, point in zip(self.names, sorted(order[: len(self.names)]), strict=True):
            way = self._widest_gap(point)
            sideways = 11 + 5 * len(texts[point])  # printer's points, to the name's middle
            x, y = self._spread * np.array([sideways * np.cos(way), 16 * np.sin(way)])
            name.set(text=texts[point], position=(x, y))
            name.xy = tuple(self.positions[point])
            name.rank = ranks[point]
            name.reset()

    def spread_names(self, factor: float) -> None:
        """Move the names further from their points, to make room for ellipses.

        Parameters
        ----------
        factor : float
            What the distance of each name from its point is multiplied by.
        """
        self._spread *= factor
        for name in self.names:
            name.set_position(tuple(factor * np.array(name.get_position())))

    def _widest_gap(self, point: int) -> float:
        """The direction from a point in which its name is farthest from its lines."""
        own_lines = self._pairs[(self._pairs == point).any(axis=1)]
        neighbours = own_lines[own_lines != point]
        if not neighbours.size:
            return np.pi / 2
        east, north = np.nan_to_num(self.positions[neighbours] - self.positions[point]).T
        angles = np.sort(np.arctan2(north, east))
        gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
        return float(angles[gaps.argmax()] + gaps.max() / 2)

    def layer(self, **look: Any) -> LineCollection:
        """Add an empty collection of lines to the map.

        Parameters
        ----------
        **look
            Keywords of ``LineCollection``. The lines are bold and red unless these say otherwise.

        Returns
        -------
        matplotlib.collections.LineCollection
            Give its ``set_segments`` what ``segments``, ``outlines`` or ``arrows`` returns.
        """
        return empty_segments(self.axes, **{"colors": RED, "linewidths": 4, "zorder": 3, **look})

    def segments(self, rows: Iterable[int]) -> list[Array]:
        """The line of each of some observations.

        A direction, zenith angle or angle goes only part of its way from the station.

        Parameters
        ----------
        rows : iterable of int
            The observations.

        Returns
        -------
        list of arrays of shape (corners, 2)
            East and north, in metres. An angle has three corners, and all others two.
        """
        lines = []
        for row in rows:
            kind = self.network.types[row]
            start, end, back = self.positions[self.network.ends[row]]
            reach = PART_WAY if kind in (*TURNED, "zenith") else 1
            corners = [start, start + reach * (end - start)]
            if kind in WITH_BACKSIGHT:
                corners.insert(0, start + reach * (back - start))
            lines.append(np.array(corners))
        return lines

    def outlines(self, ellipses: tuple[Array, Array, Array], magnification: float) -> list[Array]:
        """A closed line round each point that has an ellipse.

        Parameters
        ----------
        ellipses : tuple of three arrays
            For each point the half-axes a and b in metres, and the azimuth of a in radians.
        magnification : float
            The length on the map of one metre in the ellipses.

        Returns
        -------
        list of arrays of shape (corners, 2)
            East and north, in metres. Each line starts at an end of its long axis.
        """
        major, minor, azimuth = (np.asarray(part)[:, None] for part in ellipses)
        turn = np.linspace(0, 2 * np.pi, ELLIPSE_CORNERS + 1)
        along = magnification * major * np.cos(turn)
        across = magnification * minor * np.sin(turn)
        east = along * np.sin(azimuth) + across * np.cos(azimuth)
        north = along * np.cos(azimuth) - across * np.sin(azimuth)
        rings = self.positions[:, None] + np.stack([east, north], axis=-1)
        return list(rings[major[:, 0] > 0])

    def arrows(self, shifts: Array, magnification: float) -> list[Array]:
        """An arrow from each point that moves visibly.

        Parameters
        ----------
        shifts : array of shape (points, 2 or 3)
            In metres, and in the network's axes. Heights are ignored.
        magnification : float
            The length on the map of a shift of one metre.

        Returns
        -------
        list of arrays of shape (5, 2)
            East and north of the tail, the tip, one barb, the tip again and the other barb.
        """
        lines = []
        steps = magnification * np.asarray(shifts)[:, :2] @ self.network.compass
        for start, step in zip(self.positions, steps, strict=True):
            length = np.hypot(*step)
            if length > SHORTEST_ARROW * self.extent:
                tip = start + step
                head = step * min(0.5, ARROWHEAD * self.extent / length)
                side = np.array([head[1], -head[0]]) / 2
                lines.append(np.array([start, tip, tip - head + side, tip, tip - head - side]))
        return lines

    def scale_bar(self, length: float, text: str, **look: Any) -> None:
        """Draw a scale bar in a strip that is added below the map.

        Parameters
        ----------
        length : float
            The length of the bar on the map, in metres.
        text : str
            What that length stands for, such as "1 mm".
        **look
            Keywords of ``Axes.plot``, such as ``color``.
        """
        left, right = self.axes.get_xlim()
        bottom, _ = self.axes.get_ylim()
        x = left + 0.03 * (right - left)
        y = bottom - 0.035 * self.extent
        self.axes.set_ylim(bottom=bottom - 0.08 * self.extent)
        _bar(self.axes, x, y, length, text, **{"color": INK, **look})


def trade_axes_for_bar(plan: NetworkMap) -> None:
    """Give a small map the room of its axes. A bar at its foot shows a length on the ground."""
    axes = plan.axes
    axes.set_axis_off()
    if plan.schematic:
        return
    length = float(f"{plan.extent / 5:.1g}")
    x = axes.get_xlim()[1] - 0.03 * plan.extent
    y = axes.get_ylim()[0] + 0.045 * plan.extent  # level with the scale bar
    _bar(axes, x, y, -length, f"{length:g} m", color=GREY)


def _bar(axes: Axes, x: float, y: float, length: float, text: str, **look: Any) -> None:
    """A bar with a text at its end. A negative length runs to the left."""
    axes.plot([x, x + length], [y, y], solid_capstyle="butt", gid="bar", **look)
    gap, side = (5, "left") if length > 0 else (-5, "right")
    axes.annotate(
        text, (x + length, y), (gap, 0), textcoords="offset points", ha=side, va="center", size=11
    )
