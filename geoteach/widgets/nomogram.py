"""Lesson 05: Baarda's nomogram for the B-method, with the lines a ruler would draw on it."""

from functools import cache
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from geoteach.arrays import Array
from geoteach.plots.style import BLUE, GREY, INK, ORANGE
from geoteach.theory.levels import POWER, b_method, critical_chi2, significance
from geoteach.widgets.base import Explorer
from geoteach.widgets.controls import level_slider, slider, steps

FAMILY = (1, 2, 5, 10, 20, 50, 200)  # the redundancies whose curves are always drawn
LOWEST, WIDEST, TALLEST = 5e-5, 36, 16  # where the axes of α, λ₀ and F end
LEVELS = np.geomspace(LOWEST, 0.95, 80)
SHIFTS = np.linspace(0, WIDEST, 91)


@cache
def _power_curve(power: float, dof: int) -> Array:
    """The points (λ₀, α) at which a test with ``dof`` degrees of freedom has the given power."""
    return np.column_stack([SHIFTS, significance(SHIFTS, power, dof)])


@cache
def _limit_curve(dof: int) -> Array:
    """The points (F, α) of the limit for σ̂₀²."""
    return np.column_stack([critical_chi2(LEVELS, dof) / dof, LEVELS])


class NomogramExplorer(Explorer):
    """The nomogram of the B-method: from α₀ to λ₀, on to α, and across to the limit F.

    Each power has a sheet of its own, as in Baarda's set (thesis App. III).
    """

    _size = (9.0, 5.0)

    def __init__(self) -> None:
        super().__init__(
            alpha0=level_slider("α₀, w-test"),
            power=slider("power", POWER, 0.5, 0.95, 0.05),
            redundancy=steps("redundancy r", 10, [*range(1, 21), 25, 30, 40, 50, 75, 100, 200]),
        )

    def _draw(self, figure: Figure) -> None:
        left, right = figure.subplots(1, 2, sharey=True, width_ratios=[1.5, 1])
        left.set(title="Equal power, a curve for each r", xlabel="non-centrality λ₀")
        left.set(xlim=(0, WIDEST), yscale="log", ylim=(LOWEST, 1), ylabel="level α₀ or α")
        right.set(title="The limit at that level", xlabel="F = χ²/r")
        right.set(xscale="log", xlim=(0.7, TALLEST))
        right.set_xticks([1, 1.5, 2, 3, 5, 10], ["1", "1.5", "2", "3", "5", "10"])
        levels = [0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1]
        left.set_yticks(levels, [f"{level:g}" for level in levels])
        for axes in (left, right):
            axes.minorticks_off()
            axes.grid()
        self._family = self._live(LineCollection([], colors=GREY, linewidths=1.3, zorder=1))
        left.add_collection(self._family, autolim=False)
        self._names = [self._name(left, r) for r in FAMILY]
        for r, level in zip(FAMILY, cycle([3e-3, 3e-4]), strict=False):
            right.plot(*_limit_curve(r).T, color=GREY, linewidth=1.3)
            self._name(right, r).set_position((float(critical_chi2(level, r)) / r, level))
        self._left, self._right = self._reading_lines(left), self._reading_lines(right)
        names = ["your r", "w-test: α₀ to λ₀", "global test: λ₀ to α to F"]
        figure.legend(self._left, names, loc="outside lower center", ncols=3)

    def _name(self, axes: Axes, dof: int) -> Text:
        """The label of a curve. It is live, so that no reading line strikes it out."""
        box = {"fc": "white", "lw": 0, "pad": 1}
        text = axes.text(1, 1, str(dof), ha="center", va="center", size=12, bbox=box, zorder=6)
        return self._live(text)

    def _reading_lines(self, axes: Axes) -> list[Line2D]:
        """The chosen curve, the ruler's path for the w-test, and that for the global test."""
        (curve,) = axes.plot([], [], color=INK, linewidth=1.8)
        (local,) = axes.plot([], [], "--s", color=ORANGE, ms=9, markevery=[1], zorder=5)
        (overall,) = axes.plot([], [], "-o", color=BLUE, ms=9, markevery=[1], zorder=4)
        self._live(curve, local, overall)
        return [curve, local, overall]

    def _update(self, alpha0: float, power: float, redundancy: int) -> str:
        levels = b_method(redundancy, alpha0=alpha0, power=power)
        shift, alpha, limit = levels.lambda0, levels.alpha, levels.critical_f
        curves = [_power_curve(power, r) for r in FAMILY]
        self._family.set_segments(curves)
        for name, points in zip(self._names, curves, strict=True):
            from_corner = np.hypot(points[:, 0] / WIDEST, np.log(points[:, 1]) / np.log(LOWEST))
            name.set_position(points[np.argmax(from_corner > 0.95)])
        curve, local, overall = self._left
        curve.set_data(*_power_curve(power, redundancy).T)
        local.set_data([0, shift, shift], [alpha0, alpha0, LOWEST])
        overall.set_data([shift, shift, 0, WIDEST], [alpha0, alpha, alpha, alpha])
        curve, _, overall = self._right
        curve.set_data(*_limit_curve(redundancy).T)
        overall.set_data([0.7, limit, limit], [alpha, alpha, LOWEST])
        return (
            f"The w-test at α₀ = {alpha0:g} has the limit {levels.critical_w:.2f}, and finds "
            f"λ₀ = {shift:.2f} with a power of {power:.0%}.\nTo match it at r = {redundancy}, the "
            f"global test needs α = {alpha:.3g}, with the limit F = {limit:.2f}.\n"
            f"It then rejects {100 * alpha:.3g}% of all clean networks."
        )
