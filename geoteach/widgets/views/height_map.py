"""The map of what an error does to a levelling network, and names that fit on a map."""

from textwrap import fill

import numpy as np
from matplotlib.axes import Axes

from geoteach.arrays import Array
from geoteach.plots.maps import NetworkMap
from geoteach.plots.marks import empty_line
from geoteach.plots.shifts import KNOB, LARGEST_ELLIPSE, ShiftMap
from geoteach.plots.style import GREEN, GREY, INK, ORANGE, PURPLE, RED
from geoteach.survey.adjustment import NetworkAdjustment
from geoteach.units import MM

LETTERS = 10  # in one line of a long name
HEADROOM = 0.2  # of the map's extent, for the lines of the topmost name
SHORT_NAME = 4  # letters; such a name fits beside its point


class HeightMap(ShiftMap):
    """A change of height is an arrow up or down the page, and ±σ is a bar at the same scale."""

    def __init__(self, axes: Axes, fit: NetworkAdjustment) -> None:
        NetworkMap.__init__(self, axes, fit.network, fit.coordinates)
        sigmas = fit.by_point(fit.sigma_x)[:, 2]
        self.magnification = self.extent * LARGEST_ELLIPSE / sigmas.max()
        up = np.outer(self.magnification * sigmas, [0, 1])
        yardsticks = self.layer(colors=GREEN, linewidths=8, zorder=4, label="±σ of height")
        yardsticks.set_segments(list(np.stack([self.positions - up, self.positions + up], axis=1)))
        self.free.set(markersize=4, markerfacecolor=INK)
        size = float(f"{2 * sigmas.max():.1g}")
        self.scale_bar(size * self.magnification, f"{size / MM:g} mm", color=PURPLE, linewidth=3)
        axes.set_axis_off()

        start, end = self.positions[fit.network.ends[:, :2].T]
        self.knobs = start + KNOB * (end - start)
        axes.plot(*self.knobs.T, "o", color=GREY, ms=4)
        self.moves = self.layer(colors=PURPLE, linewidths=3, zorder=7, label="change of height")
        self.moves.set_clip_on(False)
        self.chosen = empty_line(axes, "-o", color=ORANGE, lw=4, ms=10, mec=INK, markevery=[1])
        self.flags = empty_line(axes, "X", color=RED, ms=12, mec=INK, zorder=8)
        self.artists = [self.moves, self.chosen, self.flags]

    def arrows(self, shifts: Array, magnification: float) -> list[Array]:
        """An upright arrow from each point whose height changes visibly."""
        north = self.network.compass @ [0, 1]
        return super().arrows(np.outer(shifts[:, 2], north), magnification)


def fold_long_names(plan: NetworkMap) -> None:
    """Break long names into lines, and set them close to their points, clear of the scale bar."""
    long_names = [name for name in plan.names if len(name.get_text()) > SHORT_NAME]
    for name in long_names:
        across, up = name.get_position()
        lines = fill(name.get_text().replace("_", "_ "), LETTERS).replace("_ ", "_")
        name.set(text=lines, size=10, weight="normal", bbox={"fc": "white", "lw": 0, "pad": 0})
        if up > 0:
            name.set(position=(np.copysign(12, across), 9), va="bottom")
        else:
            name.set(position=(np.copysign(9, across), 0), ha="left" if across > 0 else "right")
    if long_names:
        plan.axes.set_ylim(top=plan.axes.get_ylim()[1] + HEADROOM * plan.extent)
