"""The map of an analysis: suspects, weak observations and error ellipses."""

from collections.abc import Iterable

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from geoteach.plots.maps import NetworkMap
from geoteach.plots.style import BLUE, INK, ORANGE, RED
from geoteach.survey.adjustment import NetworkAdjustment
from geoteach.survey.network import Network
from geoteach.units import MM


class FindingsMap(NetworkMap):
    """A map at a sound adjustment's coordinates. ``artists`` are what ``show`` changes."""

    def __init__(self, axes: Axes, network: Network, sound: NetworkAdjustment) -> None:
        super().__init__(axes, network, sound.coordinates)
        major, (left, right) = sound.ellipses[0], axes.get_xlim()
        axes.set_xlim(left - 0.12 * self.extent, right + 0.12 * self.extent)  # room for long names
        self.weak = self.layer(
            colors=ORANGE, linewidths=2.5, linestyles=":", label="weakly checked"
        )
        self.ellipses = self.layer(colors=BLUE, linewidths=1.5, zorder=4)
        (self.suspects,) = axes.plot([], [], "-X", color=RED, lw=4, ms=12, mec=INK, label="suspect")
        self.suspects.set(markevery=slice(1, None, 5), zorder=4)
        if not self.names:  # in a crowded map the points would hide the findings
            self.weak.set_zorder(6)
            self.suspects.set_zorder(7)
        self.artists: list[Artist] = [self.weak, self.ellipses, self.suspects]
        self.magnification = 0.0
        if major.max() > 0 and not self.schematic:
            room = self.extent * min(0.05, 0.4 / np.sqrt(len(major)))
            typical = np.percentile(major[major > 0], 90)
            self.magnification = room / typical
            size = MaxNLocator(2, steps=[1, 2, 5, 10]).tick_values(0, 2 * typical)[1]
            self.scale_bar(size * self.magnification, f"{size / MM:g} mm", color=BLUE)
            self.ellipses.set_label("standard ellipse")
            self.spread_names(1.25)

    def show(self, fit: NetworkAdjustment, suspects: Iterable[int], weak: Iterable[int]) -> None:
        """Mark rows of the map's network, and draw the ellipses of an adjustment of it."""
        self.weak.set_segments(self.segments(weak))
        self.ellipses.set_segments(self.outlines(fit.ellipses, self.magnification))
        lines = [  # five vertices a suspect, so that its cross sits on the second: the middle
            [line[-1], (line[-1] + line[-2]) / 2, line[-2], line[0], (np.nan, np.nan)]
            for line in self.segments(suspects)
        ]
        self.suspects.set_data(*np.reshape(lines, (-1, 2)).T)
