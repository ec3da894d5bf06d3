"""The map of what an error does to the points, beside what chance alone would do."""

from collections.abc import Iterable
from textwrap import fill

import numpy as np
from matplotlib.axes import Axes

from geoteach.arrays import Array
from geoteach.errors import InputError
from geoteach.plots.maps import BACKING, FEW_NAMES, NetworkMap, trade_axes_for_bar
from geoteach.plots.marks import empty_line
from geoteach.plots.style import GREEN, GREY, INK, ORANGE, PURPLE, RED
from geoteach.survey.adjustment import NetworkAdjustment
from geoteach.units import MM

KNOB = 0.35  # of the way from station to target, so that the sight back has a knob of its own
LARGEST_ELLIPSE = 0.045  # of the map's extent, so that a shift of several ellipses still fits
SHORT_NAME = 4  # letters; such a name fits beside its point
LETTERS = 10  # in one line of a long name
LEAST_SHIFT = 0.05  # mm; a smaller one would print as 0.0


class ShiftMap(NetworkMap):
    """Shifts and standard ellipses at one magnification.

    Each observation has a dot on its line to be picked by, at ``knobs``.
    """

    def __init__(self, axes: Axes, fit: NetworkAdjustment) -> None:
        super().__init__(axes, fit.network, fit.coordinates)
        self.free.set(markersize=4, markerfacecolor=INK)  # leave the ellipses in view
        room = np.array([-0.06, 0.02]) * self.extent  # for the arrows
        axes.set(xlim=axes.get_xlim() + room, ylim=axes.get_ylim() + room)
        has_long_names = max(map(len, fit.network.ids)) > SHORT_NAME
        if has_long_names:
            self._fold_names()
        self.precision = self.layer(colors=GREEN, linewidths=1.5, zorder=4)
        self.moves = self.layer(colors=PURPLE, linewidths=3, zorder=7, label="shift")
        largest = self._draw_precision(fit)
        size = float(f"{2 * largest:.1g}")
        self.scale_bar(size * self.magnification, f"{size / MM:g} mm", color=PURPLE, linewidth=3)
        trade_axes_for_bar(self)

        start, end = self.positions[fit.network.ends[:, :2].T]
        self.knobs = start + KNOB * (end - start)
        axes.plot(*self.knobs.T, "o", color=GREY, ms=4)
        if len(self.names) <= FEW_NAMES and not has_long_names:
            self.spread_names(1.3)
            axes.plot(*self.knobs.T, "X", ms=12, visible=False)  # room for any flag
        self.chosen = empty_line(axes, "-o", color=ORANGE, lw=4, ms=10, mec=INK, zorder=6)
        self.chosen.set(markevery=[1])
        self.flags = empty_line(axes, "X", color=RED, ms=12, mec=INK, zorder=8)

    def _draw_precision(self, fit: NetworkAdjustment) -> float:
        """Choose the magnification, and return the largest standard deviation that is drawn."""
        largest = fit.ellipses[0].max()
        if self.schematic or not largest > 0:
            raise InputError(
                f"{fit.network.name} has no point whose x and y are adjusted, so there is no map "
                "of shifts. Use adjust(network).reliability() for a table."
            )
        spacing = 1 / np.sqrt(len(fit.coordinates))  # of the points, were they spread evenly
        self.magnification = self.extent * min(LARGEST_ELLIPSE, 0.2 * spacing) / largest
        rings = self.outlines(fit.ellipses, self.magnification)
        self.precision.set(segments=rings, label="standard ellipse")
        return largest

    def _fold_names(self) -> None:
        """Break long names into lines, which take the nearest room and do not shrink the map."""
        room = np.array([-0.2, 0.1]) * self.extent
        self.axes.set(xlim=self.axes.get_xlim() + room / 2, ylim=self.axes.get_ylim() + room)
        for name in self.names:
            lines = fill(name.get_text().replace("_", "_ "), LETTERS).replace("_ ", "_")
            name.set(text=lines, size=10, weight="normal", bbox=BACKING)
            name.set(position=(0, 0), in_layout=False)

    def show(
        self, row: int, shifts: Array, flagged: Iterable[int] = (), bend: Array | float = 0
    ) -> None:
        """Mark one observation, its knob moved by ``bend``, and draw shifts (points, 3)."""
        start = self.positions[self.network.ends[row, 0]]
        knobs = self.knobs.copy()
        knobs[row] += bend
        self.chosen.set_data(*np.transpose([start, knobs[row]]))
        self.moves.set_segments(self.arrows(shifts, self.magnification))
        self.flags.set_data(*knobs[list(flagged)].T)

    def largest(self, shifts: Array) -> str:
        """A sentence on the point that moves most."""
        lengths = np.linalg.norm(shifts, axis=1) / MM
        if lengths.max() < LEAST_SHIFT:
            return f"No point moves by as much as {LEAST_SHIFT} mm."
        return f"Point {self.network.ids[lengths.argmax()]} moves most: {lengths.max():.1f} mm."


class HeightMap(ShiftMap):
    """A change of height is an arrow up or down the page, and ±σ is a bar at the same scale."""

    def _draw_precision(self, fit: NetworkAdjustment) -> float:
        sigmas = fit.by_point(fit.sigma_x)[:, 2]
        self.magnification = self.extent * LARGEST_ELLIPSE / sigmas.max()
        up = np.outer(self.magnification * sigmas, [0, 1])
        yardsticks = list(np.stack([self.positions - up, self.positions + up], axis=1))
        self.precision.set(segments=yardsticks, linewidth=8, label="±σ of height")
        self.moves.set(clip_on=False, label="change of height")
        return sigmas.max()

    def arrows(self, shifts: Array, magnification: float) -> list[Array]:
        """An upright arrow from each point whose height changes visibly."""
        north = self.network.compass @ [0, 1]
        return super().arrows(np.outer(shifts[:, 2], north), magnification)
