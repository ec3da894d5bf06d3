"""Lesson 01: the two ways to be wrong (thesis Figure 2.1)."""

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from scipy import stats

from geoteach.arrays import Array
from geoteach.plots.style import BLUE, INK, ORANGE, SKY
from geoteach.theory.levels import ALPHA, POWER, critical_w, noncentrality, power_of_test
from geoteach.widgets.base import Explorer
from geoteach.widgets.controls import level_slider, slider

LEFT, RIGHT, MOST = -4.5, 9.5, 6.0  # the ends of the w axis, and the largest shift


def _bell(centre: float, low: float = LEFT, high: float = RIGHT) -> Array:
    """The outline of the area under a normal density, from ``low`` to ``high``."""
    w = np.linspace(low, high, 150)
    return np.array([(low, 0), *zip(w, stats.norm.pdf(w - centre), strict=True), (high, 0)])


class HypothesisExplorer(Explorer):
    """False alarms and missed blunders, as the significance level and the blunder change."""

    def __init__(self) -> None:
        super().__init__(
            alpha=level_slider("significance level α", ALPHA),
            shift=slider("shift δ (σ)", 3.0, 0.0, MOST, 0.1),
        )

    def _draw(self, figure: Figure) -> None:
        left, right = figure.subplots(1, 2, width_ratios=[5, 3])
        left.set(title="Two ways to be wrong", xlabel="test statistic w", ylabel="density")
        left.set(xlim=(LEFT, RIGHT), ylim=(0, 0.42))
        left.plot(*_bell(0)[1:-1].T, color=BLUE, label="H₀: no blunder")
        self._shifted = self._live(left.plot([], [], "--", color=ORANGE, label="Hₐ: blunder")[0])
        self._alarms = PolyCollection([], facecolor=SKY, label="type I: false alarm")
        self._misses = PolyCollection([], fc="none", ec=ORANGE, hatch="//", label="type II: miss")
        self._limits = LineCollection([], colors=INK, linewidths=1.5, label="limits ±c")
        for collection in (self._alarms, self._misses, self._limits):
            left.add_collection(self._live(collection), autolim=False)
        right.set(title="Chance of an alarm", xlabel="shift δ (σ)", ylabel="power (%)")
        right.set(xlim=(0, MOST), ylim=(0, 102))
        right.axhline(100 * POWER, color=INK, ls=":", lw=1.2, label=f"power {POWER:.0%}")
        self._curve = self._live(right.plot([], [], color=INK)[0])
        self._here = self._live(right.plot([], [], "o", color=INK, ms=10, clip_on=False)[0])
        figure.legend(loc="outside lower center", ncols=3)

    def _update(self, alpha: float, shift: float) -> str:
        limit, power = float(critical_w(alpha)), float(power_of_test(shift**2, alpha))
        self._shifted.set_data(*_bell(shift)[1:-1].T)
        self._alarms.set_verts([_bell(0, high=-limit), _bell(0, low=limit)])
        self._misses.set_verts([_bell(shift, -limit, limit)] if shift else [])
        self._limits.set_segments([[(w, 0), (w, 1)] for w in (-limit, limit)])
        shifts = np.linspace(0, MOST, 61)
        self._curve.set_data(shifts, 100 * power_of_test(shifts**2, alpha))
        self._here.set_data([shift], [100 * power])
        outcome = (
            f"Type II: a blunder of {shift:.1f}σ is missed {1 - power:.2%} of the time. "
            f"The power is {power:.2%}."
            if shift
            else "With no shift there is nothing to miss: every alarm is false."
        )
        return (
            f"Type I: {100 * alpha:g}% of good observations fall beyond the limits ±{limit:.2f}.\n"
            f"{outcome}\nTo be found {POWER:.0%} of the time, a blunder must reach "
            f"{np.sqrt(noncentrality(alpha)):.2f}σ."
        )
