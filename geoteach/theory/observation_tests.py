"""Tests of one observation at a time: Baarda's w (thesis §5.2) and Pope's τ (§5.3)."""

from dataclasses import dataclass

import numpy as np

from geoteach.arrays import Array, frozen
from geoteach.display import Frame, Result, counted, frame
from geoteach.errors import listing
from geoteach.theory.least_squares import LeastSquares, standardised
from geoteach.theory.levels import ALPHA, ALPHA0, check_probability, critical_tau, critical_w, sidak
from geoteach.theory.ranking import ranked

TRIALS = 8  # arbitrary data vectors, over all of which two |w| do not agree by accident
SAME_W = 1e-4  # two |w| closer than this differ by rounding only


@dataclass(frozen=True, eq=False, repr=False)
class ObservationTests(Result):
    """Every observation's w or τ and its critical value, from ``w_test`` or ``tau_test``.

    Attributes
    ----------
    symbol : str
        "w" or "τ".
    statistics : array (n,)
        One for each observation, and NaN where no test is possible.
    critical : float
        The critical value for their absolute values.
    alpha0 : float
        The significance level of each test.
    """

    fit: LeastSquares
    symbol: str
    statistics: Array
    critical: float
    alpha0: float

    @property
    def flagged(self) -> tuple[int, ...]:
        """The rows beyond the critical value, the largest first."""
        order = ranked(self.statistics)
        return tuple(order[self._beyond[order]].tolist())

    @property
    def _beyond(self) -> Array:
        return np.abs(self.statistics) > self.critical

    @property
    def status(self) -> Array:
        """For each observation: passed, flagged, uncontrolled, or no test."""
        cases = [~self.fit.controlled, np.isnan(self.statistics), self._beyond]
        return np.select(cases, ["uncontrolled", "no test", "flagged"], "passed")

    @property
    def verdict(self) -> str:
        if np.isnan(self.statistics).all():
            return no_test(self.symbol, self.fit.dof)
        labels = self.fit.model.labels
        flagged = self.flagged
        top = ranked(self.statistics)[0]
        found = listing(labels[row] for row in flagged) or "nothing"
        text = (
            f"The {self.symbol}-test flags {found}: the largest |{self.symbol}| is "
            f"{abs(self.statistics[top]):.2f}, on {labels[top]}, against the critical value "
            f"{self.critical:.2f}."
        )
        if flagged:
            for group in indistinguishable(self.fit):
                if group[0] in flagged:
                    text += f" {listing(labels[row] for row in group)} cannot be separated."
        return text + uncontrolled_note(self.fit)

    def table(self) -> Frame:
        """Residual, redundancy number, statistic and status of every observation."""
        model = self.fit.model
        columns = {
            "v": self.fit.v / model.unit_sizes,
            "unit": model.units,
            "r": self.fit.redundancy,
            self.symbol: self.statistics,
            "status": self.status,
        }
        return frame(columns, model.labels)


def w_test(fit: LeastSquares, alpha0: float = ALPHA0) -> ObservationTests:
    """Baarda's test of every observation, in a single pass, for sigmas that are known.

    An observation is flagged if |wᵢ| = |(Pv)ᵢ| / √(P Q_v P)ᵢᵢ exceeds the critical value of the
    normal distribution (eqs. 5.17 and 5.20). One blunder may flag several, so see also ``snoop``.

    Parameters
    ----------
    alpha0 : float
        The chance that one good observation is flagged.

    Returns
    -------
    ObservationTests
        With ``statistics``, ``critical``, ``flagged`` and ``status``.

    Examples
    --------
    >>> from geoteach import LinearModel, adjust
    >>> adjust(LinearModel.mean([16, 20, 20, 20], sigma=1)).w_test()
    The w-test flags ℓ1: the largest |w| is 3.46, on ℓ1, against the critical value 3.29.
    """
    limit = float(critical_w(alpha0))
    return ObservationTests(fit, "w", frozen(fit.w), limit, alpha0)


def tau_test(
    fit: LeastSquares, alpha0: float | None = None, *, alpha: float = ALPHA
) -> ObservationTests:
    """Pope's test of every observation, for sigmas that are known only up to a factor.

    An observation is flagged if |τᵢ| = |wᵢ| / σ̂₀ exceeds the critical value of the τ distribution
    (eqs. 5.21 and 5.22). It needs a redundancy of 2 or more.

    Parameters
    ----------
    alpha0 : float, optional
        The chance that one good observation is flagged.
    alpha : float
        Without ``alpha0``: the chance that any is, shared among the controlled observations.

    Returns
    -------
    ObservationTests
        With ``statistics``, ``critical``, ``flagged`` and ``status``.

    Examples
    --------
    >>> from geoteach import LinearModel, adjust
    >>> fit = adjust(LinearModel.mean([14, 19, 20, 20, 20.5, 20, 19.5, 19, 17.5, 21], sigma=1))
    >>> fit.tau_test(0.01).flagged
    (0,)
    """
    if alpha0 is None:
        alpha0 = sidak(alpha, int(fit.controlled.sum()))
    check_probability("alpha0", alpha0)
    limit = float(critical_tau(alpha0, fit.dof)) if fit.dof > 1 else np.nan
    return ObservationTests(fit, "τ", frozen(fit.tau), limit, alpha0)


def indistinguishable(fit: LeastSquares) -> list[tuple[int, ...]]:
    """The groups of observations whose w are perfectly correlated (§5.8).

    A test can find an error in such a group, but cannot say in which member. They have the same
    |w| whatever the data. So we try a few arbitrary data vectors and see which rows stay
    together, and need no n × n matrix.

    Returns
    -------
    list of tuples of int
        The rows of each group.

    Examples
    --------
    >>> from geoteach import LinearModel, adjust
    >>> adjust(LinearModel.mean([19, 21], sigma=1)).indistinguishable()
    [(0, 1)]
    """
    rows = np.flatnonzero(fit.controlled)
    noise = np.random.default_rng(0).normal(size=(len(fit.v), TRIALS))
    errors = noise * fit.model.sigmas[:, None]
    trials = standardised(fit.sensitivity_times(errors).T, fit.sensitivity)

    group = np.zeros(len(rows), dtype=int)  # all start as one group, which each trial splits
    for sizes in np.abs(trials[:, rows]):
        order = np.lexsort((sizes, group))
        other_size = np.diff(sizes[order], prepend=0) > SAME_W
        other_group = np.diff(group[order], prepend=0) > 0
        group[order] = np.cumsum(other_size | other_group)

    order = np.argsort(group, kind="stable")
    groups = np.split(rows[order], np.flatnonzero(np.diff(group[order])) + 1)
    return sorted(tuple(members.tolist()) for members in groups if len(members) > 1)


def no_test(symbol: str, dof: int) -> str:
    """Why nothing can be tested."""
    if dof == 0:
        return "No test is possible: the redundancy is 0, so every observation is uncontrolled."
    if dof == 1:
        return f"No test is possible: with r = 1, every |{symbol}| is 1 whatever the data."
    return "No test is possible: the residuals are all zero, so σ̂₀ cannot be estimated."


def uncontrolled_note(fit: LeastSquares) -> str:
    """A sentence that names the uncontrolled observations, if there are any."""
    names = [fit.model.labels[row] for row in np.flatnonzero(~fit.controlled)]
    if not names:
        return ""
    count = counted(len(names), "observation")
    return f" Uncontrolled, so not tested: {count} ({listing(names, 4)})."
