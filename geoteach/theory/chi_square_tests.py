"""χ² tests on quadratic forms: the global test (thesis §5.1) and tests of groups (§5.4)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from geoteach.arrays import Array
from geoteach.display import Result, counted, frame
from geoteach.errors import InputError, listing
from geoteach.labels import Key, find_rows
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.levels import ALPHA, check_probability, critical_chi2

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, repr=False)
class ChiSquareTest(Result):
    """A quadratic form against χ². With no degrees of freedom, ``passed`` is None."""

    name: str
    statistic: float
    dof: float
    alpha: float
    two_tailed: bool = False

    def __post_init__(self) -> None:
        check_probability("alpha", self.alpha)

    @property
    def critical(self) -> float:
        """The upper limit."""
        tail = self.alpha / 2 if self.two_tailed else self.alpha
        return float(critical_chi2(tail, self.dof)) if self.dof else np.nan

    @property
    def lower(self) -> float:
        """The lower limit, which is 0 for a one-tailed test."""
        two_tailed = self.two_tailed and self.dof
        return float(critical_chi2(1 - self.alpha / 2, self.dof)) if two_tailed else 0.0

    @property
    def passed(self) -> bool | None:
        return bool(self.lower <= self.statistic <= self.critical) if self.dof else None

    @property
    def verdict(self) -> str:
        if self.passed is None:
            return f"{self.name}: no test is possible, as there is no redundancy."
        limit = f"the limit {self.critical:.2f}"
        if self.two_tailed:
            limit = f"the limits {self.lower:.2f} and {self.critical:.2f}"
        return (
            f"{self.name} {'passes' if self.passed else 'fails'}: {self.statistic:z.2f} "
            f"against {limit} (r = {round(self.dof, 2):g}, α = {self.alpha:.3g})."
        )


def global_test(fit: LeastSquares, alpha: float = ALPHA, two_tailed: bool = False) -> ChiSquareTest:
    """Test vᵀPv against χ² (eq. 5.3), or on both sides (eq. 5.1)."""
    return ChiSquareTest("The global test", fit.vtpv, fit.dof, alpha, two_tailed)


@dataclass(frozen=True, repr=False)
class GroupTest(Result):
    """Stefanovic's three tests: of everything (q²), of a group (d) and of the rest (q̇²)."""

    rows: tuple[int, ...]
    name: str
    total: ChiSquareTest
    group: ChiSquareTest
    rest: ChiSquareTest

    @property
    def explains(self) -> bool:
        """True if q² and d fail while q̇² passes: errors in this group would explain the data."""
        return (self.total.passed, self.group.passed, self.rest.passed) == (False, False, True)

    @property
    def verdict(self) -> str:
        if self.group.passed is None:
            finding = f"Nothing checks {self.name}: uncontrolled."
        elif self.explains:
            finding = f"Errors in {self.name} would explain the data. So may other errors."
        elif self.group.passed:
            finding = f"There is no sign of errors in {self.name}."
        elif self.total.passed:
            finding = f"The test of {self.name} fails, although the global test passes."
        else:
            finding = f"The test of {self.name} fails, but the rest is not shown to be sound."
        if self.group.dof and (unseen := len(self.rows) - int(self.group.dof)):
            finding += (
                f" The group is singular: {counted(unseen, 'pattern')} of errors cannot show."
            )
        return "\n".join([self.total.verdict, self.group.verdict, self.rest.verdict, finding])

    def table(self) -> "DataFrame":
        """The three tests, one a row."""
        return chi_square_table([self.total, self.group, self.rest], "form")


def chi_square_table(tests: Sequence[ChiSquareTest], heading: str) -> "DataFrame":
    """Statistic, degrees of freedom, upper limit and outcome of several tests."""
    words = {True: "passes", False: "fails", None: "no test"}
    columns = {
        "statistic": [test.statistic for test in tests],
        "dof": [test.dof for test in tests],
        "limit": [test.critical for test in tests],
        "outcome": [words[test.passed] for test in tests],
    }
    return frame(columns, [test.name for test in tests], heading)


def group_test(fit: LeastSquares, group: Key | Iterable[Key], alpha: float = ALPHA) -> GroupTest:
    """Test a group of observations (eqs. 5.37 to 5.39).

    d has as many degrees of freedom as the group's block of Q_v has rank. That is fewer than
    the group has members when, for example, it holds all the directions of a set.

    >>> from geoteach import LinearModel
    >>> fit = LeastSquares(LinearModel.mean([14, 19, 20, 20, 20.5, 20, 19.5, 19, 17.5, 21], 1.27))
    >>> group_test(fit, "ℓ1").group
    d (the group) fails: 17.57 against the limit 3.84 (r = 1, α = 0.05).
    """
    rows = find_rows(fit.model.labels, group)
    if not rows:
        raise InputError("The group is empty. Name at least one observation.")
    block = np.array([fit.sensitivity_column(row)[rows] for row in rows])
    form = _partial_form(fit, fit.Pv[rows], block, fit.model.P.diagonal()[rows])
    return _three_tests(fit, rows, listing(fit.model.labels[row] for row in rows), form, alpha)


def sibling_tests(
    fit: LeastSquares, groups: Mapping[str, Sequence[int]], alpha: float
) -> list[GroupTest]:
    """Test many groups at once, if the rows of each store the same unknowns, as a vector's do."""
    if not groups:
        return []
    i = np.concatenate([np.repeat(rows, len(rows)) for rows in groups.values()])
    j = np.concatenate([np.tile(rows, len(rows)) for rows in groups.values()])
    ends = np.cumsum([len(rows) ** 2 for rows in groups.values()])
    blocks, weights = np.split(fit.sensitivity_elements(i, j), ends[:-1]), fit.model.P.diagonal()
    tests = []
    for (name, rows), block in zip(groups.items(), blocks, strict=True):
        form = _partial_form(
            fit, fit.Pv[list(rows)], block.reshape(len(rows), -1), weights[list(rows)]
        )
        tests.append(_three_tests(fit, rows, name, form, alpha))
    return tests


def pattern_form(fit: LeastSquares, patterns: Array) -> tuple[float, int]:
    """d and its rank, for errors that are any mix of the columns of ``patterns`` (eq. 5.11)."""
    weighted = fit.model.P @ patterns
    block = -weighted.T @ fit.response(patterns)
    return _partial_form(fit, patterns.T @ fit.Pv, block, (patterns * weighted).sum(axis=0))


def _partial_form(fit: LeastSquares, pv: Array, block: Array, weights: Array) -> tuple[float, int]:
    """Eq. 5.33, with a pseudo-inverse, in the form that also holds for correlated observations."""
    scale = 1 / np.sqrt(np.where(weights > 0, weights, np.inf))
    values, vectors = np.linalg.eigh(block * np.outer(scale, scale))
    seen = values > fit.rounding_level
    return float(np.sum((vectors.T @ (pv * scale))[seen] ** 2 / values[seen])), int(seen.sum())


def _three_tests(
    fit: LeastSquares, rows: Sequence[int], name: str, form: tuple[float, int], alpha: float
) -> GroupTest:
    d, rank = form
    return GroupTest(
        tuple(rows),
        name,
        ChiSquareTest("q² (all observations)", fit.vtpv, fit.dof, alpha),
        ChiSquareTest("d (the group)", d, rank, alpha),
        ChiSquareTest("q̇² (the rest)", max(fit.vtpv - d, 0.0), fit.dof - rank, alpha),
    )
