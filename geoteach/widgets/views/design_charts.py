"""The map of a plan, for lessons 13 and 22, and the charts of its reliability."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from scipy.spatial.distance import cdist

from geoteach.arrays import Array
from geoteach.design.preanalysis import Preanalysis
from geoteach.plots.bars import StatisticBars, bar_outlines, short
from geoteach.plots.maps import NetworkMap
from geoteach.plots.marks import empty_line
from geoteach.plots.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY
from geoteach.survey.adjustment import NetworkAdjustment
from geoteach.survey.network import Network
from geoteach.survey.traits import ANGLES
from geoteach.theory.reliability import LARGEST_EFFECT, LEAST_REDUNDANCY
from geoteach.units import MM

LABEL_ROOM = 240  # printer's points below the bars, which their labels share
REACH = 20  # σ: the top of the chart of MDBs
SLIDES = np.array([0, -0.05, 0.05, -0.1, 0.1, -0.15])  # of its line, that a square may slide


class PlanMap(NetworkMap):
    """Every line that a plan could have, each with a square that shows whether it is on.

    ``network`` has the lines of the ``start`` first, and then the spare ones.
    """

    def __init__(self, axes: Axes, network: Network, start: NetworkAdjustment) -> None:
        super().__init__(axes, network, start.coordinates)
        self._place_squares(planned=len(start.v))
        self.lines.set(linestyle=":")
        self.used = self.layer(colors=BLUE, linewidths=1.8, zorder=2)
        self.weak = self.layer(label="breaks a rule")
        self.suggested = self.layer(colors=GREEN, linestyles="--", label="suggested")
        self.pair = self.layer(colors=SKY, linewidths=13, alpha=0.5, zorder=1, label="worst pair")
        self.ellipses = self.layer(colors=PURPLE, linewidths=2.2, zorder=4)
        self.on = empty_line(axes, "s", color=BLUE, ms=8, zorder=4, label="on")
        self.off = empty_line(axes, "s", color=GREY, mfc="white", ms=8, zorder=4, label="off")
        self.chosen = empty_line(axes, "o", color=INK, ms=9, zorder=5.5)
        self.loose = empty_line(axes, "X", color=RED, ms=17, zorder=6)
        self.artists: list[Artist] = [self.lines, self.fixed, self.free, *self.names]
        self.artists += [self.on, self.off, self.chosen, self.loose]
        self.artists += [self.used, self.weak, self.suggested, self.pair, self.ellipses]

        size = float(f"{start.ellipses[0].max() or MM:.1g}")
        bar = 0.06 * self.extent
        self.magnification = bar / size
        self.scale_bar(bar, f"{size / MM:g} mm in the ellipses", color=PURPLE)

    @property
    def squares(self) -> Array:
        """East and north of each line's square."""
        start, end = self.positions[self.network.ends[:, :2].T]
        return start + self._shares[:, None] * (end - start)

    def _place_squares(self, planned: int) -> None:
        """Put an angle's square near its station, and slide each until it covers no earlier one."""
        middle = np.where(np.arange(len(self.network.labels)) < planned, 0.5, 0.6)
        self._shares = np.where(np.isin(self.network.types, list(ANGLES)), 0.3, middle)
        for row, (start, end) in enumerate(self.positions[self.network.ends[:, :2]]):
            shares = self._shares[row] + SLIDES
            apart = cdist(start + np.outer(shares, end - start), self.squares[:row])
            self._shares[row] = shares[apart.min(axis=1, initial=self.extent / 25).argmax()]

    def show_layout(self, coordinates: Array, on: Array, *chosen: int) -> None:
        """Draw the points and the lines that are on, and clear all results."""
        self.move(coordinates)
        self.spread_names(1.3)
        self.on.set_data(*self.squares[on].T)
        self.off.set_data(*self.squares[~on].T)
        self.chosen.set_data(*self.positions[list(chosen)].T)
        self.used.set_segments(self.segments(np.flatnonzero(on)))
        self.loose.set_data([], [])
        for layer in (self.weak, self.suggested, self.pair, self.ellipses):
            layer.set_segments([])

    def show(self, analysis: Preanalysis, rows: Array) -> None:
        """Draw the weak lines and the ellipses of an analysis of these rows."""
        self.weak.set_segments(self.segments(np.sort(rows[list(analysis.weak)])))
        self.ellipses.set_segments(self.outlines(analysis.fit.ellipses, self.magnification))


class ReliabilityCharts:
    """For each line, bars of its redundancy number and its MDB, and a mark at √λ̄."""

    def __init__(self, upper: Axes, lower: Axes, network: Network) -> None:
        self.effects = empty_line(lower, "D", color=ORANGE, mec=INK, clip_on=False)
        self.effects.set_label("√λ̄ (rule: ≤ 10)")
        self.redundancy = StatisticBars(upper, network.labels, reach=1, signed=False)
        self.errors = StatisticBars(lower, short(network.labels), reach=1, signed=False)
        upper.set(title="Redundancy number", ylabel="rᵢ", xticks=[], yticks=[0, 0.35, 1])
        lower.set(title="MDB, and √λ̄", ylabel="× σ", ylim=(0, REACH))
        lower.set_yticks([0, LARGEST_EFFECT, REACH], ["0", f"{LARGEST_EFFECT:g}", f"{REACH}+"])
        lower.tick_params("x", labelsize=min(11, LABEL_ROOM / len(lower.get_xticks())))
        self.artists: list[Artist] = [
            upper.axhline(LEAST_REDUNDANCY, color=INK, ls="--", lw=1.5),
            lower.axhline(LARGEST_EFFECT, color=INK, ls="--", lw=1.5),
            self.effects,
            *self.redundancy.artists,
            *self.errors.artists,
        ]

    def clear(self) -> None:
        """Empty both charts."""
        self.effects.set_data([], [])
        for bars in (self.redundancy, self.errors):
            bars.passed.set_verts([])
            bars.flagged.set_verts([])

    def show(self, analysis: Preanalysis, rows: Array) -> None:
        """Draw an analysis of these rows. A line that breaks either rule is red in both charts."""
        fit = analysis.fit
        weak = np.isin(np.arange(len(rows)), analysis.weak)
        errors = np.minimum(analysis.mdb / fit.model.sigmas, REACH)
        self.effects.set_data(rows, np.minimum(np.sqrt(analysis.lambda_bar), REACH))
        for bars, heights in ((self.redundancy, fit.redundancy), (self.errors, errors)):
            outlines = bar_outlines(rows, heights)
            bars.passed.set_verts(list(outlines[~weak]))
            bars.flagged.set_verts(list(outlines[weak]))
