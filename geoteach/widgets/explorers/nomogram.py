"""Lesson 05: Baarda's nomogram for the B-method, with the lines a ruler would draw on it."""

from functools import cache
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from geoteach.arrays import Array
from geoteach.plots.marks import empty_line, empty_segments
from geoteach.plots.style import BLUE, GREY, INK, ORANGE
from geoteach.theory.levels import POWER, b_method, critical_chi2, significance
from geoteach.widgets.machinery.base import Explorer
from geoteach.widgets.machinery.controls import level_slider, slider, steps

FAMILY = (1, 2, 5, 10, 20, 50, 200)  # the redundancies whose curves are always drawn
LOWEST_LEVEL = 5e-5  # where the axis of α ends
LARGEST_SHIFT = 36  # where that of λ₀ ends
LEAST_F, LARGEST_F = 0.7, 16
LEVELS = np.geomspace(LOWEST_LEVEL, 0.95, 80)
SHIFTS = np.linspace(0, LARGEST_SHIFT, 91)


@cache
def _power_curve(power: float, dof: int) -> Array:
    """The points (λ₀, α) at which a test with ``dof`` degrees of freedom has the given power."""
    return np.column_stack([SHIFTS, significance(SHIFTS, power, dof)])


@cache
def _critical_curve(dof: int) -> Array:
    """The points (F, α) of the critical value for σ̂₀²."""
    return np.column_stack([critical_chi2(LEVELS, dof) / dof, LEVELS])


def _place_for_name(curve: Array) -> Array:
    """Where a power curve crosses an arc round the top left corner, on which they lie apart."""
    across = curve[:, 0] / LARGEST_SHIFT
    down = np.log(curve[:, 1]) / np.log(LOWEST_LEVEL)
    return curve[np.argmax(np.hypot(across, down) > 0.95)]


class NomogramExplorer(Explorer):
    """Baarda's nomogram, with a ruler's path from α₀ to λ₀, on to α, and across to the critical F.

    The B-method gives the global test the level α at which it finds λ₀ with the same power as
    the w-test does. Each power has a sheet of its own (Kavouras 1982, App. III).

    Attributes
    ----------
    controls : dict
        The level ``alpha0`` of the w-test, the ``power`` as a fraction, and the ``redundancy``.

    Examples
    --------
    >>> NomogramExplorer().verdict.splitlines()[0]
    'The w-test at α₀ = 0.001 has the critical value 3.29. For a power of 80%, λ₀ = 17.07.'
    """

    def __init__(self) -> None:
        super().__init__(
            alpha0=level_slider("α₀, w-test"),
            power=slider("power", POWER, 0.5, 0.95, 0.05),
            redundancy=steps("redundancy r", 10, [*range(1, 21), 25, 30, 40, 50, 75, 100, 200]),
        )

    def _draw(self, figure: Figure) -> None:
        left, right = figure.subplots(1, 2, sharey=True, width_ratios=[1.5, 1])
        left.set(title="Equal power, a curve for each r", xlabel="non-centrality λ₀")
        left.set(xlim=(0, LARGEST_SHIFT))
        left.set(yscale="log", ylim=(LOWEST_LEVEL, 1), ylabel="level α₀ or α")
        levels = [0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1]
        left.set_yticks(levels, [f"{level:g}" for level in levels])
        right.set(title="The critical value", xlabel="F = χ²/r")
        right.set(xscale="log", xlim=(LEAST_F, LARGEST_F))
        right.set_xticks([1, 1.5, 2, 3, 5, 10], ["1", "1.5", "2", "3", "5", "10"])
        for axes in (left, right):
            axes.minorticks_off()
            axes.grid()

        self._family = empty_segments(left, colors=GREY, linewidths=1.3, zorder=1)
        self._names = [self._name(left, r) for r in FAMILY]
        heights = cycle([3e-3, 3e-4])  # neighbours' names take turns, so as not to touch
        for r, level in zip(FAMILY, heights, strict=False):
            right.plot(*_critical_curve(r).T, color=GREY, linewidth=1.3)
            self._name(right, r).set_position((float(critical_chi2(level, r)) / r, level))

        self._power_curve = empty_line(left, color=INK, linewidth=1.8, label="your r")
        self._w_path = _ruler(left, "--s", color=ORANGE, zorder=5, label="w-test: α₀ to λ₀")
        self._global_path = _ruler(left, "-o", color=BLUE, label="global test: λ₀ to α to F")
        self._limit_curve = empty_line(right, color=INK, linewidth=1.8)
        self._limit_path = _ruler(right, "-o", color=BLUE)

    def _name(self, axes: Axes, dof: int) -> Text:
        """The label of a curve. It is live, so that no reading line strikes it out."""
        box = {"fc": "white", "lw": 0, "pad": 1}
        text = axes.text(1, 1, str(dof), ha="center", va="center", size=12, bbox=box, zorder=6)
        self._live(text)
        return text

    def _update(self, alpha0: float, power: float, redundancy: int) -> str:
        levels = b_method(redundancy, alpha0=alpha0, power=power)
        shift = levels.lambda0
        alpha = levels.alpha
        limit = levels.critical_f

        curves = [_power_curve(power, r) for r in FAMILY]
        self._family.set_segments(curves)
        for name, curve in zip(self._names, curves, strict=True):
            name.set_position(tuple(_place_for_name(curve)))
        self._power_curve.set_data(*_power_curve(power, redundancy).T)
        self._limit_curve.set_data(*_critical_curve(redundancy).T)
        self._w_path.set_data([0, shift, shift], [alpha0, alpha0, LOWEST_LEVEL])
        self._global_path.set_data([shift, shift, 0, LARGEST_SHIFT], [alpha0, alpha, alpha, alpha])
        self._limit_path.set_data([LEAST_F, limit, limit], [alpha, alpha, LOWEST_LEVEL])
        return (
            f"The w-test at α₀ = {alpha0:g} has the critical value {levels.critical_w:.2f}. For a "
            f"power of {power:.0%}, λ₀ = {shift:.2f}.\nTo match it at r = {redundancy}, the "
            f"global test needs α = {alpha:.3g}, with the critical value F = {limit:.2f}.\n"
            f"It then rejects {100 * alpha:.3g}% of all networks that are free of outliers."
        )


def _ruler(axes: Axes, style: str, color: str, zorder: float = 4, label: str = "") -> Line2D:
    """A ruler's path, with a marker on its second point, where it meets a curve."""
    return empty_line(axes, style, color=color, ms=9, markevery=[1], zorder=zorder, label=label)
