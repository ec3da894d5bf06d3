"""Lesson 04: one outlier, more and more good observations, and two tests."""

import numpy as np
from matplotlib.figure import Figure

from geoteach.plots.marks import Outcomes, empty_line
from geoteach.plots.style import BLUE, GREY, INK, ORANGE
from geoteach.theory.levels import ALPHA, critical_chi2, critical_w, power_of_test
from geoteach.widgets.explorers.scenes import mean_with_outlier
from geoteach.widgets.machinery.base import Explorer
from geoteach.widgets.machinery.controls import level_slider, slider

FEWEST, MOST = 2, 60  # the redundancies on the slider


class GlobalTestExplorer(Explorer):
    """Curves over the redundancy: one sample's vᵀPv, its critical value, and two tests' power.

    There is one outlier among repeated readings. The good ones scatter exactly as σ = 1 promises,
    so vᵀPv = r − 1 + λ, where λ = outlier² · r/(r + 1).

    Attributes
    ----------
    controls : dict
        ``outlier`` in standard deviations, ``redundancy``, and the levels ``alpha`` of the global
        test and ``alpha0`` of the w-test.

    Examples
    --------
    >>> explorer = GlobalTestExplorer()
    >>> explorer.set(outlier=4.0, redundancy=60)
    >>> explorer.verdict.splitlines()[1]
    'The w-test flags the outlier: |w| = 3.97 against the critical value 3.29.'
    """

    def __init__(self) -> None:
        super().__init__(
            outlier=slider("outlier (σ)", 4.0, 0.0, 8.0, 0.1),
            redundancy=slider("redundancy r", 5, FEWEST, MOST, 1),
            alpha=level_slider("α, global test", ALPHA),
            alpha0=level_slider("α₀, w-test"),
        )

    def _draw(self, figure: Figure) -> None:
        left, right = figure.subplots(1, 2)
        left.set(title="This sample", xlabel="redundancy r", ylabel="vᵀPv − r")
        left.set(xlim=(0, MOST), ylim=(-2, 65))
        self._limit = empty_line(left, "--", color=INK, label="critical value")
        self._forms = empty_line(left, color=GREY, label="with this outlier")
        self._outcome = Outcomes(left, clip_on=False)

        right.set(title="In the long run", xlabel="redundancy r", ylabel="chance of rejecting (%)")
        right.set(xlim=(0, MOST), ylim=(0, 102))
        self._global = empty_line(right, color=BLUE, label="global test")
        self._local = empty_line(right, "-.", color=ORANGE, label="w-test")
        self._here = empty_line(right, "o", color=INK, ms=8, clip_on=False)

    def _update(self, outlier: float, redundancy: int, alpha: float, alpha0: float) -> str:
        fit = mean_with_outlier(outlier, redundancy)
        test = fit.global_test(alpha)
        r = np.arange(FEWEST, MOST + 1)
        noncentrality = outlier**2 * r / (r + 1)  # each reading has the redundancy number r/n
        global_power = 100 * power_of_test(noncentrality, alpha, r)
        local_power = 100 * power_of_test(noncentrality, alpha0)
        here = redundancy - FEWEST

        self._limit.set_data(r, critical_chi2(alpha, r) - r)
        self._forms.set_data(r, noncentrality - 1)
        self._outcome.show(redundancy, fit.vtpv - redundancy, flagged=not test.passed)
        self._global.set_data(r, global_power)
        self._local.set_data(r, local_power)
        self._here.set_data([redundancy, redundancy], [global_power[here], local_power[here]])

        w = abs(fit.w[0])
        limit = critical_w(alpha0)
        outcome = "flags" if w > limit else "passes"
        subject = "the outlier" if outlier else "the reading"
        return (
            f"{test.verdict}\nThe w-test {outcome} {subject}: |w| = {w:.2f} against the critical "
            f"value {limit:.2f}.\nIn the long run the global test rejects "
            f"{global_power[here]:.3g}% of such samples, and the w-test {local_power[here]:.3g}%."
        )
