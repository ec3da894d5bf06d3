"""The map of what an error does to the points, beside what chance alone would do."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from geoteach.arrays import Array
from geoteach.errors import InputError
from geoteach.plots.maps import NetworkMap
from geoteach.plots.style import GREEN, GREY, INK, ORANGE, PURPLE, RED
from geoteach.survey.adjustment import NetworkAdjustment
from geoteach.units import MM


def short(labels: Sequence[str]) -> Sequence[str]:
    """The labels for an axis of bars, or their rows if they would crowd out the bars."""
    return labels if max(map(len, labels)) <= 8 else [str(row) for row in range(len(labels))]


class ShiftMap(NetworkMap):
    """Shifts and standard ellipses at one magnification. ``artists`` are what ``show`` changes.

    Each observation has a dot on its line to be picked by, at ``knobs``.
    """

    def __init__(self, axes: Axes, fit: NetworkAdjustment) -> None:
        super().__init__(axes, fit.network, fit.coordinates)
        if self.schematic or not (largest := fit.ellipses[0].max()) > 0:
            raise InputError(
                f"{fit.network.name} has no point whose x and y are adjusted, so there is no map "
                "of shifts. Use adjust(network).reliability() for a table."
            )
        self.magnification = self.extent * min(0.045, 0.2 / np.sqrt(len(fit.coordinates))) / largest
        ellipses = self.layer(colors=GREEN, linewidths=1.5, zorder=4, label="standard ellipse")
        ellipses.set_segments(self.outlines(fit.ellipses, self.magnification))
        self.free.set(markersize=4, markerfacecolor=INK)  # leave the ellipses in view
        self.spread_names(1.3)
        room = np.array([-0.06, 0.02]) * self.extent  # for the arrows
        axes.set(xlim=axes.get_xlim() + room, ylim=axes.get_ylim() + room)
        size = float(f"{2 * largest:.1g}")
        self.scale_bar(size * self.magnification, f"{size / MM:g} mm", color=PURPLE, linewidth=3)
        start, end = self.positions[fit.network.ends[:, :2].T]
        self.knobs = start + 0.35 * (end - start)
        axes.plot(*self.knobs.T, "o", color=GREY, ms=4)
        self.moves = self.layer(colors=PURPLE, linewidths=3, zorder=7, label="shift")
        (self.chosen,) = axes.plot([], [], "-o", color=ORANGE, lw=4, ms=10, mec=INK, zorder=6)
        self.chosen.set(markevery=[1])
        (self.flags,) = axes.plot([], [], "X", color=RED, ms=12, mec=INK, zorder=8)
        self.artists: list[Artist] = [self.moves, self.chosen, self.flags]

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
        if lengths.max() < 0.05:
            return "No point moves by as much as 0.05 mm."
        return f"Point {self.network.ids[lengths.argmax()]} moves most: {lengths.max():.1f} mm."
