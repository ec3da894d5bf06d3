"""Lesson 06: an outlier grows without end, and its τ stops at √r."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy import stats

from geoteach.plots.marks import Outcomes, empty_line
from geoteach.plots.style import BLUE, GREEN, GREY, INK, ORANGE
from geoteach.theory.levels import critical_tau
from geoteach.theory.tau import tau
from geoteach.widgets.explorers.scenes import mean_with_outlier
from geoteach.widgets.machinery.base import Explorer
from geoteach.widgets.machinery.controls import level_slider, slider

LARGEST = 30.0  # the largest outlier, in σ
REACH = 6.5  # the end of the axes of τ, just past √r for the largest redundancy


class TauExplorer(Explorer):
    """The curves of τ and w as an outlier grows, with critical values, and the density of |τ|.

    There is one outlier among repeated readings, whose good ones scatter exactly as σ = 1
    promises. The τ-test is not told that σ. As τ = w/σ̂₀, and the outlier inflates σ̂₀ too, |τ|
    can never pass √r (Kavouras 1982, eq. 5.24).

    Attributes
    ----------
    controls : dict
        ``outlier`` in standard deviations, ``redundancy``, and the level ``alpha0``.

    Examples
    --------
    >>> explorer = TauExplorer()
    >>> explorer.set(outlier=30.0, redundancy=2)
    >>> explorer.verdict.split(":")[0]
    'The τ-test passes the outlier'
    """

    def __init__(self) -> None:
        super().__init__(
            outlier=slider("outlier (σ)", 3.0, 0.0, LARGEST, 0.25),
            redundancy=slider("redundancy r", 6, 2, 40, 1),
            alpha0=level_slider("α₀", 0.01),
        )

    def _draw(self, figure: Figure) -> None:
        left, right = figure.subplots(1, 2, sharey=True, width_ratios=[2.2, 1])
        left.set(title="As the outlier grows", xlabel="outlier (σ)", ylabel="size of the statistic")
        left.set(xlim=(0, LARGEST), ylim=(0, REACH))
        right.set(title="With no outlier", xlabel="density of |τ|", xlim=(0, 1.3), xticks=[0.5, 1])
        self._tau = empty_line(left, color=BLUE, label="τ")
        self._w = empty_line(left, color=GREY, lw=1.3, label="w, if σ were known")
        self._bound = self._level(left, right, "√r", GREEN, ":")
        self._tau_limit = self._level(left, right, "critical τ", INK, "--")
        self._t_limit = self._level(left, right, "critical t", ORANGE, "-.")
        self._density = empty_line(right, color=BLUE)
        self._outcome = Outcomes(left, clip_on=False)

    def _level(self, left: Axes, right: Axes, name: str, colour: str, style: str) -> list[Line2D]:
        """A level line across both panels."""
        return [
            left.axhline(np.nan, color=colour, ls=style, lw=1.8, label=name),
            right.axhline(np.nan, color=colour, ls=style, lw=1.8),
        ]

    def _update(self, outlier: float, redundancy: int, alpha0: float) -> str:
        r = redundancy
        fit = mean_with_outlier(outlier, r)
        size = abs(fit.tau[0])
        bound = np.sqrt(r)
        limit = critical_tau(alpha0, r)
        t_limit = stats.t.isf(alpha0 / 2, r)

        outliers = np.linspace(0, LARGEST, 121)
        w = outliers * np.sqrt(fit.redundancy[0])
        variance_factors = (r - 1 + w**2) / r  # the good readings add r − 1 to vᵀPv
        self._w.set_data(outliers, w)
        self._tau.set_data(outliers, w / np.sqrt(variance_factors))
        levels = [(self._bound, bound), (self._tau_limit, limit), (self._t_limit, t_limit)]
        for lines, level in levels:
            for line in lines:
                line.set_ydata([level, level])
        inside = np.linspace(0, 0.999 * bound, 80)  # at r = 2 the density is infinite at √r
        density = 2 * tau.pdf(inside, r)
        self._density.set_data([*density, 0], [*inside, inside[-1]])
        self._outcome.show(outlier, size, flagged=size > limit)

        outcome = "flags" if size > limit else "passes"
        if t_limit >= bound:
            by_t = "lies beyond √r: it can never flag anything"
        elif size > t_limit:
            by_t = "would flag it too"
        else:
            by_t = "would pass it"
        return (
            f"The τ-test {outcome} the outlier: |τ| = {size:.3f} against the critical value "
            f"{limit:.3f}. No |τ| can exceed √r = {bound:.3f}.\n"
            f"σ̂₀ is {np.sqrt(fit.variance_factor):.2f}. With σ known, |w| would be "
            f"{abs(fit.w[0]):.2f}.\nStudent's critical value, {t_limit:.3f}, {by_t}."
        )
