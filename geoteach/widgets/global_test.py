"""Lesson 04: one outlier, more and more good observations, and two tests."""

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

from geoteach.plots.style import BLUE, GREY, INK, ORANGE, RED
from geoteach.theory.adjustment import Adjustment
from geoteach.theory.levels import ALPHA, critical_chi2, critical_w, power_of_test
from geoteach.theory.model import LinearModel
from geoteach.widgets.base import Explorer
from geoteach.widgets.controls import level_slider, slider

MOST = 60  # the largest redundancy on the slider


class GlobalTestExplorer(Explorer):
    """One outlier among repeated readings, as the global test and the w-test see it.

    The good readings scatter exactly as σ = 1 promises, so only the outlier adds to vᵀPv.
    """

    def __init__(self) -> None:
        super().__init__(
            outlier=slider("outlier (σ)", 4.0, 0.0, 8.0, 0.1),
            redundancy=slider("redundancy r", 5, 2, MOST, 1),
            alpha=level_slider("α, global test", ALPHA),
            alpha0=level_slider("α₀, w-test"),
        )

    def _draw(self, figure: Figure) -> None:
        left, right = figure.subplots(1, 2)
        left.set(
            title="This sample",
            xlabel="redundancy r",
            ylabel="vᵀPv − r",
            xlim=(0, MOST),
            ylim=(-2, 65),
        )
        self._limit = self._live(left.plot([], [], "--", color=INK, label="χ² limit")[0])
        self._forms = self._live(left.plot([], [], color=GREY, label="with this outlier")[0])
        self._passes = self._live(left.plot([], [], "o", color=BLUE, ms=12, clip_on=False)[0])
        self._fails = self._live(left.plot([], [], "X", color=RED, ms=14, clip_on=False)[0])
        right.set(title="In the long run", xlabel="redundancy r", ylabel="chance of rejecting (%)")
        right.set(xlim=(0, MOST), ylim=(0, 102))
        self._global = self._live(right.plot([], [], color=BLUE, label="global test")[0])
        self._local = self._live(right.plot([], [], "-.", color=ORANGE, label="w-test")[0])
        self._here = self._live(right.plot([], [], "o", color=INK, ms=8, clip_on=False)[0])
        figure.legend(loc="outside lower center", ncols=4)

    def _update(self, outlier: float, redundancy: int, alpha: float, alpha0: float) -> str:
        good = stats.norm.ppf((np.arange(redundancy) + 0.5) / redundancy)
        fit = Adjustment(LinearModel.mean([outlier, *good / good.std(ddof=1)], 1.0))
        test, w, limit = fit.global_test(alpha), abs(fit.w[0]), critical_w(alpha0)
        r = np.arange(2, MOST + 1)
        shift = outlier**2 * r / (r + 1)  # λ, as each reading has the redundancy number r/n
        powers = 100 * np.array([power_of_test(shift, alpha, r), power_of_test(shift, alpha0)])
        self._limit.set_data(r, critical_chi2(alpha, r) - r)
        self._forms.set_data(r, shift - 1)
        for marker, shown in ((self._passes, test.passed), (self._fails, not test.passed)):
            marker.set(data=([redundancy], [fit.vtpv - redundancy]), visible=shown)
        self._global.set_data(r, powers[0])
        self._local.set_data(r, powers[1])
        self._here.set_data([redundancy] * 2, chances := powers[:, redundancy - 2])
        subject = "the outlier" if outlier else "the reading"
        return (
            f"{test.verdict}\nThe w-test {'flags' if w > limit else 'passes'} {subject}: "
            f"|w| = {w:.2f} against the limit {limit:.2f}.\nIn the long run the global test "
            f"rejects {chances[0]:.3g}% of such samples, and the w-test {chances[1]:.3g}%."
        )
