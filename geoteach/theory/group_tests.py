"""Tests of a group of observations (thesis §5.4)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from geoteach.display import Frame, Result, counted
from geoteach.errors import InputError, listing
from geoteach.labels import Key, find_rows
from geoteach.theory.chi_square_tests import ChiSquareTest, chi_square_table
from geoteach.theory.hypotheses import HypothesisTest, inverse_root
from geoteach.theory.least_squares import LeastSquares, unit_errors
from geoteach.theory.levels import ALPHA


@dataclass(frozen=True, repr=False)
class GroupTest(Result):
    """Stefanovic's three tests, as ``group_test`` returns them.

    Attributes
    ----------
    rows : tuple of int
        The members of the group.
    name : str
        What the verdict calls the group.
    total, group, rest : ChiSquareTest
        The tests of all observations (q²), of the group (T) and of the others (q̇² = q² − T).
    """

    rows: tuple[int, ...]
    name: str
    total: ChiSquareTest
    group: ChiSquareTest
    rest: ChiSquareTest

    @property
    def explains(self) -> bool:
        """True if q² and T fail while q̇² passes: errors in this group would explain the data."""
        both_fail = self.total.passed is False and self.group.passed is False
        return both_fail and self.rest.passed is True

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
            finding = (
                f"The test of {self.name} fails, but the rest is not shown to be free of outliers."
            )
        unseen = len(self.rows) - int(self.group.dof)
        if self.group.dof and unseen:
            patterns = counted(unseen, "pattern")
            finding += f" The group is singular: {patterns} of errors cannot show."
        return "\n".join([self.total.verdict, self.group.verdict, self.rest.verdict, finding])

    def table(self) -> Frame:
        """The three tests, one a row. T's row keeps the label d, by which programs select it."""
        table = chi_square_table([self.total, self.group, self.rest], "form")
        return table.rename(index={self.group.name: "d (the group)"})


def group_test(fit: LeastSquares, group: Key | Iterable[Key], alpha: float = ALPHA) -> GroupTest:
    """Test whether errors in one group of observations explain the misfit (eqs. 5.37 to 5.39).

    T, which the thesis calls d, is the decrease of vᵀPv if each member is given an unknown error
    of its own. Its degrees of freedom p are fewer than the members if some mix of such errors
    cannot show, as when the group holds all the directions of a set. The rest has r − p.

    Parameters
    ----------
    group : list of str or int
        The members, by label or by row.
    alpha : float
        The significance level of each of the three tests.

    Returns
    -------
    GroupTest
        With the tests ``total``, ``group`` and ``rest``, and ``explains``.

    Examples
    --------
    >>> from geoteach import LinearModel, adjust
    >>> fit = adjust(LinearModel.mean([14, 19, 20, 20, 20.5, 20, 19.5, 19, 17.5, 21], 1.27))
    >>> fit.group_test("ℓ1").group
    T (the group) fails: 17.57 against the critical value 3.84 (p = 1, α = 0.05).
    """
    rows = find_rows(fit.model.labels, group)
    if not rows:
        raise InputError("The group is empty. Name at least one observation.")
    test = HypothesisTest(fit, unit_errors(len(fit.v), rows))
    name = listing(fit.model.labels[row] for row in rows)
    return _three_tests(fit, rows, name, test.statistic, test.dof, alpha)


def sibling_tests(
    fit: LeastSquares, groups: Mapping[str, Sequence[int]], alpha: float
) -> list[GroupTest]:
    """Test many groups at once, if the rows of each store the same unknowns, as a vector's do.

    The sparse inverse then holds each group's block of P Q_v P, and nothing needs solving.
    """
    if not groups:
        return []
    i = np.concatenate([np.repeat(rows, len(rows)) for rows in groups.values()])
    j = np.concatenate([np.tile(rows, len(rows)) for rows in groups.values()])
    ends = np.cumsum([len(rows) ** 2 for rows in groups.values()])
    blocks = np.split(fit.sensitivity_elements(i, j), ends[:-1])
    weights = fit.model.P.diagonal()
    tests = []
    for (name, members), block in zip(groups.items(), blocks, strict=True):
        rows = list(members)
        root = inverse_root(block.reshape(len(rows), -1), weights[rows], fit.rounding_level)
        decrease = float(np.sum((root.T @ fit.Pv[rows]) ** 2))
        tests.append(_three_tests(fit, rows, name, decrease, root.shape[1], alpha))
    return tests


def _three_tests(
    fit: LeastSquares, rows: Sequence[int], name: str, decrease: float, rank: int, alpha: float
) -> GroupTest:
    left = max(fit.vtpv - decrease, 0.0)
    return GroupTest(
        tuple(rows),
        name,
        total=ChiSquareTest("q² (all observations)", fit.vtpv, fit.dof, alpha),
        group=ChiSquareTest("T (the group)", decrease, rank, alpha, dof_symbol="p"),
        rest=ChiSquareTest("q̇² (the rest)", left, fit.dof - rank, alpha, dof_symbol="r − p"),
    )
