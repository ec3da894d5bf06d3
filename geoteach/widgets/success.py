"""Lesson 16: plain snooping and Hekimoglu's method on the same simulated samples."""

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from geoteach.datasets.trials import levelling_network
from geoteach.display import counted
from geoteach.plots.style import BLUE, GREY, INK, ORANGE, PURPLE
from geoteach.simulation import Hekimoglu, Snooper, critical_maximum, success_rates
from geoteach.simulation.rates import OUTCOMES
from geoteach.simulation.samples import Subject, adjusted
from geoteach.widgets.base import Explorer
from geoteach.widgets.controls import slider, steps

INCREASES = (0.05, 0.15, 0.25, 0.4, 0.5, 0.75, 1.0, 2.0)
SAMPLES, CLEAN_SAMPLES = 2000, 10_000
NAMES = ("Baarda", "Hekimoglu", "Baarda at\ntheir alarm rate")


class SuccessExplorer(Explorer):
    """What three detectors make of the same simulated samples, with outliers and without.

    The third is plain snooping, with its limit lowered until it raises as many false alarms as
    Hekimoglu's method. With no ``subject``, the samples are of the simulated levelling network.
    """

    _size = (9.0, 3.4)

    def __init__(self, subject: Subject | None = None) -> None:
        self._fit = adjusted(levelling_network() if subject is None else subject)
        self._plain_alarms = self._alarms(Snooper())
        self._matches = {increase: self._match(increase) for increase in INCREASES}
        super().__init__(
            increase=steps("Δp / p", 0.25, [(f"{value:g}", value) for value in INCREASES]),
            size=slider("outlier size (σ)", 4.5, 1.0, 12.0, 0.5),
            outliers=slider("outliers", 1, 1, min(4, len(self._fit.v)), 1),
        )

    def _alarms(self, detector: Snooper) -> float:
        rates = success_rates(self._fit, detector, outliers=0, samples=CLEAN_SAMPLES)
        return rates.shares["over-flagged"]

    def _match(self, increase: float) -> tuple[float, Snooper, float]:
        """Their false-alarm rate, the plain snooping that has the same, and its own rate."""
        theirs = self._alarms(Hekimoglu(increase=increase))
        limit = critical_maximum(self._fit, np.clip(theirs, 0.001, 0.998), samples=CLEAN_SAMPLES)
        return theirs, Snooper(limit.alpha0), self._alarms(Snooper(limit.alpha0))

    def _draw(self, figure: Figure) -> None:
        left, right = figure.subplots(1, 2, sharey=True, width_ratios=(5, 2))
        left.set(title="With outliers", xlabel="samples (%)", xlim=(0, 100), ylim=(2.5, -0.5))
        left.set_yticks(range(3), NAMES)
        most = min(100, 5 + 110 * max(match[0] for match in self._matches.values()))
        right.set(title="With none", xlabel="false alarms (%)", xlim=(0, most))
        right.tick_params(left=False)
        self._bars = [
            PolyCollection([], facecolors=colour, edgecolors="white", label=outcome)
            for outcome, colour in zip(OUTCOMES, (BLUE, GREY, ORANGE, INK), strict=True)
        ]
        self._alarm_bars = PolyCollection([], facecolors=PURPLE)
        for bars in self._bars:
            left.add_collection(self._live(bars), autolim=False)
        right.add_collection(self._live(self._alarm_bars), autolim=False)
        figure.legend(loc="outside lower center", ncols=4)

    def _update(self, increase: float, size: float, outliers: int) -> str:
        theirs, matched, matched_alarms = self._matches[increase]
        alarms = [self._plain_alarms, theirs, matched_alarms]
        found = [
            success_rates(self._fit, detector, outliers=outliers, size=size, samples=SAMPLES).shares
            for detector in (Snooper(), Hekimoglu(increase=increase), matched)
        ]
        edges = np.cumsum([[0, *shares.values()] for shares in found], axis=1).T
        for bars, starts, ends in zip(self._bars, edges, edges[1:], strict=False):
            bars.set_verts([_box(row, starts[row], ends[row]) for row in range(3)])
        self._alarm_bars.set_verts([_box(row, 0, alarms[row]) for row in range(3)])
        lines = [
            f"{' '.join(name.split())}: "
            + ", ".join(f"{share:.1%} {outcome}" for outcome, share in shares.items())
            + f". False alarms: {rate:.1%}."
            for name, shares, rate in zip(NAMES, found, alarms, strict=True)
        ]
        opening = f"{SAMPLES:,} samples, each with {counted(outliers, 'outlier')} of {size:g}σ."
        return "\n".join([f"{opening} Each share is good to about 2 points.", *lines])


def _box(row: int, start: float, end: float) -> list[tuple[float, float]]:
    left, right = 100 * start, 100 * end
    return [(left, row - 0.35), (right, row - 0.35), (right, row + 0.35), (left, row + 0.35)]
