"""Lesson 06: an outlier grows without end, and its τ stops at √r."""

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

from geoteach.plots.style import BLUE, GREEN, GREY, INK, ORANGE, RED
from geoteach.theory.adjustment import Adjustment
from geoteach.theory.levels import critical_tau
from geoteach.theory.model import LinearModel
from geoteach.theory.tau import tau
from geoteach.widgets.base import Explorer
from geoteach.widgets.controls import level_slider, slider

LARGEST, REACH = 30.0, 6.5  # the largest outlier in σ, and the end of the axes of τ


class TauExplorer(Explorer):
    """One outlier among repeated readings, judged by τ, which can never pass √r.

    The good readings scatter exactly as σ = 1 promises. The τ-test is not told that σ.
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
        right.set(title="With no outlier", xlabel="density of |τ|", xlim=(0, 1.3))
        self._tau = self._live(left.plot([], [], color=BLUE, label="τ")[0])
        self._w = self._live(left.plot([], [], color=GREY, lw=1.3, label="w, if σ were known")[0])
        self._levels = [
            [self._live(axes.axhline(0, color=colour, ls=style, lw=1.8)) for axes in (left, right)]
            for colour, style in [(GREEN, ":"), (INK, "--"), (ORANGE, "-.")]
        ]
        for (line, _), name in zip(self._levels, ["√r", "τ limit", "t limit"], strict=True):
            line.set_label(name)
        self._density = self._live(right.plot([], [], color=BLUE)[0])
        self._passes = self._live(left.plot([], [], "o", color=BLUE, ms=12, clip_on=False)[0])
        self._fails = self._live(left.plot([], [], "X", color=RED, ms=14, clip_on=False)[0])
        figure.legend(loc="outside lower center", ncols=5)

    def _update(self, outlier: float, redundancy: int, alpha0: float) -> str:
        r, bound = redundancy, np.sqrt(redundancy)
        good = stats.norm.ppf((np.arange(r) + 0.5) / r)
        fit = Adjustment(LinearModel.mean([outlier, *good / good.std(ddof=1)], 1.0))
        size, limit, wrong = abs(fit.tau[0]), critical_tau(alpha0, r), stats.t.isf(alpha0 / 2, r)
        outliers = np.linspace(0, LARGEST, 121)
        w = outliers * np.sqrt(fit.redundancy[0])
        self._w.set_data(outliers, w)
        self._tau.set_data(outliers, w / np.sqrt((r - 1 + w**2) / r))  # the good ones add r − 1
        for lines, level in zip(self._levels, (bound, limit, wrong), strict=True):
            for line in lines:
                line.set_ydata([level, level])
        inside = np.linspace(0, 0.999 * bound, 80)
        self._density.set_data([*2 * tau.pdf(inside, r), 0], [*inside, inside[-1]])
        for marker, shown in ((self._passes, size <= limit), (self._fails, size > limit)):
            marker.set(data=([outlier], [size]), visible=shown)
        by_t = "would flag it too" if size > wrong else "would pass it"
        return (
            f"The τ-test {'flags' if size > limit else 'passes'} the outlier: |τ| = {size:.3f} "
            f"against the limit {limit:.3f}. No |τ| can exceed √r = {bound:.3f}.\n"
            f"σ̂₀ is {np.sqrt(fit.variance_factor):.2f}. With σ known, |w| would be "
            f"{abs(fit.w[0]):.2f}.\nStudent's limit, {wrong:.3f}, "
            f"{'lies beyond √r: it can never flag anything' if wrong >= bound else by_t}."
        )
