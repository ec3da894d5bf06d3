"""Lesson 16: plain snooping and Hekimoglu's method on the same simulated samples."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from geoteach.datasets.trials import levelling_network
from geoteach.display import counted
from geoteach.plots.bars import bar_outlines, stacked_outlines
from geoteach.plots.marks import empty_areas
from geoteach.plots.style import BLUE, GREY, INK, ORANGE, PURPLE
from geoteach.simulation import Hekimoglu, Snooper, critical_maximum, success_rates
from geoteach.simulation.rates import OUTCOMES
from geoteach.simulation.samples import Subject, adjusted
from geoteach.widgets.machinery.base import Explorer
from geoteach.widgets.machinery.controls import slider, steps

INCREASES = (0.05, 0.15, 0.25, 0.4, 0.5, 0.75, 1.0, 2.0)
SAMPLES = 2000  # for each move of a slider: good to about 2 points
CLEAN_SAMPLES = 10_000  # false alarms are rarer, and are simulated only once
RESOLVED = (0.001, 0.998)  # the alarm rates at which clean samples can give a critical value
NAMES = ("Baarda", "Hekimoglu", "Baarda at equal\nfalse alarms")


class _Runner(NamedTuple):
    """A detector in the race, and the share of clean samples in which it raises an alarm."""

    detector: Snooper
    false_alarms: float


class SuccessExplorer(Explorer):
    """Stacked bars of what three detectors make of samples with outliers, and their false alarms.

    All three see the same simulated samples. They are plain snooping, Hekimoglu's method, and
    plain snooping with a lower critical value, at which it raises as many false alarms.

    Parameters
    ----------
    subject : Network, LinearModel or an adjustment, optional
        What the samples are of. The simulated levelling network by default.

    Attributes
    ----------
    controls : dict
        Hekimoglu's ``increase`` Δp/p of a weight, the ``size`` of each outlier in standard
        deviations, and the number of ``outliers``.

    Examples
    --------
    >>> explorer = SuccessExplorer()
    >>> explorer.set(outliers=2)
    >>> explorer.verdict.splitlines()[0]
    '2,000 samples, each with 2 outliers of 4.5σ. Each share is good to about 2 points.'
    """

    _size = (9.0, 3.4)

    def __init__(self, subject: Subject | None = None) -> None:
        self._fit = adjusted(levelling_network() if subject is None else subject)
        plain = self._runner(Snooper())
        self._races = {increase: [plain, *self._equals(increase)] for increase in INCREASES}
        super().__init__(
            increase=steps("Δp / p", 0.25, [(f"{value:g}", value) for value in INCREASES]),
            size=slider("outlier size (σ)", 4.5, 1.0, 12.0, 0.5),
            outliers=slider("outliers", 1, 1, min(4, len(self._fit.v)), 1),
        )

    def _runner(self, detector: Snooper) -> _Runner:
        rates = success_rates(self._fit, detector, outliers=0, samples=CLEAN_SAMPLES)
        return _Runner(detector, rates.shares["over-flagged"])

    def _equals(self, increase: float) -> list[_Runner]:
        """Hekimoglu's method, and the plain snooping that raises as many false alarms."""
        theirs = self._runner(Hekimoglu(increase=increase))
        alarm_rate = np.clip(theirs.false_alarms, *RESOLVED)
        limit = critical_maximum(self._fit, alarm_rate, samples=CLEAN_SAMPLES)
        return [theirs, self._runner(Snooper(limit.alpha0))]

    def _draw(self, figure: Figure) -> None:
        left, right = figure.subplots(1, 2, sharey=True, width_ratios=(5, 2))
        left.set(title="With outliers", xlabel="samples (%)", xlim=(0, 100), ylim=(2.5, -0.5))
        left.set_yticks(range(3), NAMES)
        self._bars = [
            empty_areas(left, facecolors=colour, edgecolors="white", label=outcome)
            for outcome, colour in zip(OUTCOMES, (BLUE, GREY, ORANGE, INK), strict=True)
        ]

        most = max(theirs.false_alarms for _, theirs, _ in self._races.values())
        right.set(title="With none", xlabel="false alarms (%)", xlim=(0, min(100, 5 + 110 * most)))
        right.tick_params(left=False)
        self._alarm_bars = empty_areas(right, facecolors=PURPLE)

    def _update(self, increase: float, size: float, outliers: int) -> str:
        lines = [
            f"{SAMPLES:,} samples, each with {counted(outliers, 'outlier')} of {size:g}σ. "
            "Each share is good to about 2 points."
        ]
        percentages = []
        for row, (detector, false_alarms) in enumerate(self._races[increase]):
            rates = success_rates(
                self._fit, detector, outliers=outliers, size=size, samples=SAMPLES
            )
            percentages.append([100 * rates.shares[outcome] for outcome in OUTCOMES])
            name = NAMES[row].replace("\n", " ")
            shares = ", ".join(f"{share:.1%} {outcome}" for outcome, share in rates.shares.items())
            lines.append(f"{name}: {shares}. False alarms: {false_alarms:.1%}.")

        layers = stacked_outlines(np.transpose(percentages))
        for bars, outlines in zip(self._bars, layers, strict=True):
            bars.set_verts(list(outlines[:, :, ::-1]))  # on their side
        alarms = np.array([100 * runner.false_alarms for runner in self._races[increase]])
        self._alarm_bars.set_verts(list(bar_outlines(np.arange(len(NAMES)), alarms)[:, :, ::-1]))
        return "\n".join(lines)
