"""Lesson 01: the two ways to be wrong (thesis Figure 2.1)."""

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

from geoteach.arrays import Array
from geoteach.plots.marks import empty_areas, empty_line, empty_segments
from geoteach.plots.style import BLUE, INK, ORANGE, SKY
from geoteach.theory.levels import ALPHA, POWER, critical_w, noncentrality, power_of_test
from geoteach.widgets.machinery.base import Explorer
from geoteach.widgets.machinery.controls import level_slider, slider

LEFT, RIGHT = -4.5, 9.5  # the ends of the w axis
LARGEST_SHIFT = 6.0  # σ


def _bell(centre: float, low: float = LEFT, high: float = RIGHT) -> Array:
    """Points (w, density) along a normal curve, from ``low`` to ``high``."""
    w = np.linspace(low, high, 150)
    return np.column_stack([w, stats.norm.pdf(w - centre)])


def _area(centre: float, low: float, high: float) -> Array:
    """The outline of the area under a normal curve, from ``low`` to ``high``."""
    return np.vstack([(low, 0), _bell(centre, low, high), (high, 0)])


class HypothesisExplorer(Explorer):
    """Two bell curves with the areas of false alarms and of misses, and the curve of the power.

    With no blunder w is standard normal, and a blunder shifts it by δ. The critical values ±c
    leave the share α₀ of the first curve outside, and the share 1 − power of the second inside.

    Attributes
    ----------
    controls : dict
        ``alpha``, the significance level α₀, and ``shift``, δ in standard deviations.

    Examples
    --------
    >>> explorer = HypothesisExplorer()
    >>> explorer.set(alpha=0.001)
    >>> explorer.verdict.splitlines()[0]
    'Type I: 0.1% of good observations exceed the critical value 3.29.'
    """

    def __init__(self) -> None:
        super().__init__(
            alpha=level_slider("significance level α₀", ALPHA),
            shift=slider("shift δ (σ)", 3.0, 0.0, LARGEST_SHIFT, 0.1),
        )

    def _draw(self, figure: Figure) -> None:
        left, right = figure.subplots(1, 2, width_ratios=[5, 3])
        left.set(title="Two ways to be wrong", xlabel="test statistic w", ylabel="density")
        left.set(xlim=(LEFT, RIGHT), ylim=(0, 0.42))
        left.plot(*_bell(0).T, color=BLUE, label="H₀: no blunder")
        self._shifted = empty_line(left, "--", color=ORANGE, label="Hₐ: blunder")
        self._alarms = empty_areas(left, facecolor=SKY, label="type I: false alarm")
        self._misses = empty_areas(left, fc="none", ec=ORANGE, hatch="//", label="type II: miss")
        self._limits = empty_segments(left, colors=INK, linewidths=1.5, label="critical values")

        right.set(title="Chance of an alarm", xlabel="shift δ (σ)", ylabel="power (%)")
        right.set(xlim=(0, LARGEST_SHIFT), ylim=(0, 102))
        right.axhline(100 * POWER, color=INK, ls=":", lw=1.2, label=f"power {POWER:.0%}")
        self._curve = empty_line(right, color=INK)
        self._here = empty_line(right, "o", color=INK, ms=10, clip_on=False)
        figure.legend(loc="outside lower center", ncols=3)

    def _update(self, alpha: float, shift: float) -> str:
        limit = float(critical_w(alpha))
        power = float(power_of_test(shift**2, alpha))
        shifts = np.linspace(0, LARGEST_SHIFT, 61)

        self._shifted.set_data(*_bell(shift).T)
        self._alarms.set_verts([_area(0, LEFT, -limit), _area(0, limit, RIGHT)])
        self._misses.set_verts([_area(shift, -limit, limit)] if shift else [])
        self._limits.set_segments([[(w, 0), (w, 1)] for w in (-limit, limit)])
        self._curve.set_data(shifts, 100 * power_of_test(shifts**2, alpha))
        self._here.set_data([shift], [100 * power])

        if shift:
            outcome = (
                f"Type II: a blunder of {shift:.1f}σ is missed {1 - power:.2%} of the time. "
                f"The power is {power:.2%}."
            )
        else:
            outcome = "With no shift there is nothing to miss: every alarm is false."
        return (
            f"Type I: {100 * alpha:g}% of good observations exceed the critical value "
            f"{limit:.2f}.\n{outcome}\nTo be found {POWER:.0%} of the time, a blunder must reach "
            f"{np.sqrt(noncentrality(alpha)):.2f}σ."
        )
