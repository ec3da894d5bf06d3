"""The three tests of lesson 10's explorer, each with its chart and its sentence."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes

from geoteach.arrays import Array
from geoteach.errors import listing
from geoteach.plots.bars import StatisticBars, short
from geoteach.plots.marks import empty_line
from geoteach.plots.style import BLUE, INK, RED
from geoteach.theory.chi_square_tests import ChiSquareTest
from geoteach.theory.levels import ALPHA, ALPHA0, b_method, critical_tau, critical_w
from geoteach.theory.observation_tests import no_test
from geoteach.theory.ranking import ranked
from geoteach.theory.withdrawal import Withdrawal

REACH = 7  # the longest bar
GAUGE = 4  # the global test's scale ends at this σ̂₀²
FEW = 4  # names in a list, where more would take the verdict past its room
INSEPARABLE = 1 - 1e-6  # a correlation of two w that is 1 but for rounding


class ThreeTests:
    """Bars of w and of τ, and a gauge for the global test."""

    def __init__(
        self, upper: Axes, lower: Axes, gauge: Axes, labels: Sequence[str], dof: int
    ) -> None:
        self._labels = labels
        largest_tau = np.sqrt(max(dof, 1))
        self.w = StatisticBars(upper, short(labels), REACH, signed=False)
        self.tau = StatisticBars(lower, short(labels), min(largest_tau, REACH), "τ", signed=False)
        upper.set_yticks(range(0, REACH, 2))
        upper.tick_params(labelbottom=False)
        upper.set_title("Baarda's w-test")
        lower.set_title("Pope's τ-test")

        gauge.set(xlim=(-1, 1), ylim=(0, GAUGE), xticks=[], yticks=range(GAUGE + 1))
        gauge.set_ylabel("global test: σ̂₀²")
        self.needle = empty_line(gauge, lw=8, solid_capstyle="butt", clip_on=False)
        self.needle.set(markevery=[1], markersize=12, markeredgecolor=INK)
        self.limit = gauge.axhline(np.nan, color=INK, ls="--", lw=1.5, zorder=3)
        self.w.limits.set_label("critical value")

    def names(self, rows: Iterable[int], most: int = 8) -> str:
        """Some observations, for a sentence."""
        return listing((self._labels[row] for row in rows), most) or "nothing"

    def show(self, state: Withdrawal) -> list[str]:
        """Draw the three tests, and return a sentence on each."""
        tau_limit = float(critical_tau(ALPHA0, state.dof)) if state.dof > 1 else np.nan
        lines = [
            self._show_local(self.w, "w", state.w, float(critical_w()), state),
            self._show_local(self.tau, "τ", state.tau, tau_limit, state),
            self._show_global(state),
        ]
        unchecked = np.setdiff1d(np.flatnonzero(state.sensitivity == 0), state.rows)
        if unchecked.size:
            lines.append(f"Uncontrolled, so neither tested nor removed: {self.names(unchecked)}.")
        return list(dict.fromkeys(lines))  # with no redundancy, w and τ say the same

    def _show_global(self, state: Withdrawal) -> str:
        alpha = b_method(state.dof).alpha if state.dof else ALPHA
        test = ChiSquareTest("The global test", state.vtpv, state.dof, alpha)
        dof = max(state.dof, 1)
        variance_factor = np.minimum(test.statistic / dof, GAUGE)
        limit = np.minimum(test.critical / dof, GAUGE)
        self.needle.set(data=([0, 0], [0, variance_factor]), visible=state.dof > 0)
        if test.passed:
            self.needle.set(color=BLUE, marker="o")
        else:
            self.needle.set(color=RED, marker="X")
        self.limit.set_ydata([limit, limit])
        return test.verdict

    def _show_local(
        self, bars: StatisticBars, symbol: str, values: Array, limit: float, state: Withdrawal
    ) -> str:
        bars.show(values, limit)
        if np.isnan(values).all():
            return no_test(symbol, state.dof)
        order = ranked(values)
        largest = order[0]
        flagged = order[np.abs(values[order]) > limit]
        inseparable = np.flatnonzero(np.abs(state.w_correlation(largest)) > INSEPARABLE)
        if len(inseparable) > 1:
            blamed = self.names(flagged, FEW)
            where = f"{self.names(inseparable, FEW)} (indistinguishable)"
        else:
            blamed = self.names(flagged)
            where = self._labels[largest]
        return (
            f"The {symbol}-test flags {blamed}: the largest |{symbol}| is "
            f"{abs(values[largest]):.2f}, on {where}, against the critical value {limit:.2f}."
        )
