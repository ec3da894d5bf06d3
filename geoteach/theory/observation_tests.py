"""Tests of one observation at a time: Baarda's w (thesis §5.2) and Pope's τ (§5.3)."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from geoteach.arrays import Array, frozen
from geoteach.display import Result, counted, frame
from geoteach.errors import listing
from geoteach.theory.least_squares import LeastSquares, standardised
from geoteach.theory.levels import (
    ALPHA,
    ALPHA0,
    check_probability,
    critical_tau,
    critical_w,
    sidak,
)
from geoteach.theory.ranking import ranked

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class LocalTest(Result):
    """Every observation's w or τ against one limit, in a single pass."""

    fit: LeastSquares
    symbol: str
    statistics: Array
    critical: float
    alpha0: float

    @property
    def flagged(self) -> tuple[int, ...]:
        """The rows beyond the limit, the largest first."""
        return tuple(int(row) for row in ranked(self.statistics) if self._beyond[row])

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
        labels, top, flagged = self.fit.model.labels, ranked(self.statistics)[0], self.flagged
        found = listing(labels[row] for row in flagged) or "nothing"
        text = (
            f"The {self.symbol}-test flags {found}: the largest |{self.symbol}| is "
            f"{abs(self.statistics[top]):.2f}, on {labels[top]}, against the limit "
            f"{self.critical:.2f}."
        )
        for group in indistinguishable(self.fit) if flagged else ():
            if group[0] in flagged:
                text += f" {listing(labels[row] for row in group)} are indistinguishable."
        return text + uncontrolled_note(self.fit)

    def table(self) -> "DataFrame":
        """Residual, redundancy number, statistic and status of every observation."""
        model = self.fit.model
        columns = {"v": self.fit.v / model.unit_sizes, "unit": model.units}
        columns |= {"r": self.fit.redundancy, self.symbol: self.statistics, "status": self.status}
        return frame(columns, model.labels)


def w_test(fit: LeastSquares, alpha0: float = ALPHA0) -> LocalTest:
    """Baarda's test, for a known variance factor (eq. 5.20)."""
    return LocalTest(fit, "w", frozen(fit.w), float(critical_w(alpha0)), alpha0)


def tau_test(fit: LeastSquares, alpha0: float | None = None, *, alpha: float = ALPHA) -> LocalTest:
    """Pope's test, for an unknown variance factor (eq. 5.22).

    Without ``alpha0``, the level ``alpha`` is shared among the controlled observations.
    """
    alpha0 = sidak(alpha, int(fit.controlled.sum())) if alpha0 is None else alpha0
    check_probability("alpha0", alpha0)
    limit = float(critical_tau(alpha0, fit.dof)) if fit.dof > 1 else np.nan
    return LocalTest(fit, "τ", frozen(fit.tau), limit, alpha0)


def indistinguishable(fit: LeastSquares) -> list[tuple[int, ...]]:
    """The groups of rows whose w are perfectly correlated, so that no test can tell them apart.

    Such rows have the same |w| whatever the data. So we try a few arbitrary data vectors and
    see which rows stay together, and need no n × n matrix.
    """
    rows = np.flatnonzero(fit.controlled)
    errors = np.random.default_rng(0).normal(size=(len(fit.v), 8)) * fit.model.sigmas[:, None]
    trials = standardised((fit.model.P @ fit.response(errors)).T, fit.sensitivity)
    group = np.zeros(len(rows), dtype=int)
    for sizes in np.abs(trials[:, rows]):
        order = np.lexsort((sizes, group))
        apart = (np.diff(sizes[order], prepend=0) > 1e-4) | (np.diff(group[order], prepend=0) > 0)
        group[order] = np.cumsum(apart)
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
    return (
        f" Uncontrolled, so not tested: {counted(len(names), 'observation')} ({listing(names, 4)})."
    )
