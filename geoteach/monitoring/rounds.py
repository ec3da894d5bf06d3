"""The test of each round (Henriques and Casaca, §5), and repeating those that fail (§8)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geoteach.arrays import Array, ArrayLike
from geoteach.display import Frame, Result
from geoteach.errors import InputError, listing
from geoteach.monitoring.epochs import Comparison, compare
from geoteach.theory.chi_square_tests import ChiSquareTest, chi_square_table
from geoteach.theory.levels import ALPHA

#: With fewer degrees of freedom the critical value of χ² falls to 0, and good rounds would fail.
LEAST_DOF = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class RoundTests(Result):
    """One χ² test for each round.

    Attributes
    ----------
    epochs : Comparison
        The epochs that were tested.
    tests : tuple
        Each with its ``name``, ``statistic``, ``dof``, ``critical`` and ``passed``.
    """

    epochs: Comparison
    tests: tuple[ChiSquareTest, ...]

    @property
    def rejected(self) -> tuple[str, ...]:
        """The names of the rounds that fail."""
        return tuple(test.name for test in self.tests if test.passed is False)

    @property
    def verdict(self) -> str:
        """The rounds that fail, and those that have no test."""
        text = f"Rejected: {listing(self.rejected)}." if self.rejected else "No round is rejected."
        untested = [test.name for test in self.tests if test.passed is None]
        if untested:
            text += f" Too little redundancy for a test: {listing(untested)}."
        return text

    def table(self) -> Frame:
        """Each round's size, qᵢ², fᵢ, critical value, outcome and mean redundancy ρᵢ."""
        table = chi_square_table(self.tests, "round")
        table.insert(0, "size", [len(rows) for rows in self.epochs.rounds.values()])
        return table.assign(rho=table["dof"] / table["size"])


def forms(epochs: Comparison, residuals: Array) -> Array:
    """qᵢ² of each round, for one vector of residuals or for one in each column."""
    terms = residuals * (epochs.fit.model.P @ residuals)
    return np.array([terms[list(rows)].sum(axis=0) for rows in epochs.rounds.values()])


def round_tests(epochs: Comparison, alpha: float = ALPHA) -> RoundTests:
    """Test each round's share of vᵀPv against its share of the redundancy.

    For round i, with the residuals vᵢ and the weights Pᵢ (Henriques and Casaca, §5)::

        qᵢ² = vᵢᵀPᵢvᵢ ~ χ²(fᵢ),    fᵢ = the sum of its redundancy numbers

    The law is approximate. For α up to 0.05 it rejects fewer good rounds than α promises.

    Parameters
    ----------
    epochs : Comparison
        From ``monitoring.compare``. No round may be correlated with another.
    alpha : float
        The significance level of each test.

    Returns
    -------
    RoundTests
        With the ``tests``, and the names of the ``rejected`` rounds.

    Examples
    --------
    >>> from geoteach.datasets import arch_dam
    >>> round_tests(compare(arch_dam(0), arch_dam(1), reference_sigma=0.0001))
    No round is rejected.
    """
    fit = epochs.fit
    statistics = forms(epochs, fit.v).tolist()
    tests = []
    for (name, rows), statistic in zip(epochs.rounds.items(), statistics, strict=True):
        correlated_rows = set(fit.model.C[list(rows)].indices)
        if not correlated_rows <= set(rows):
            raise InputError(f"Round {name} is correlated with others. Join them with rounds=.")
        dof = float(fit.redundancy[list(rows)].sum())
        if dof < LEAST_DOF:
            dof = 0
        tests.append(ChiSquareTest(name, statistic, dof, alpha))
    return RoundTests(epochs, tuple(tests))


def repeat_rejected(
    epochs: Comparison, measure: Callable[[str], ArrayLike], *, alpha: float = ALPHA, most: int = 5
) -> tuple[RoundTests, ...]:
    """Measure rejected rounds again until none is left: the field loop of Henriques and Casaca.

    Parameters
    ----------
    epochs : Comparison
        From ``monitoring.compare``.
    measure : function
        ``measure(name)`` gives new values of the second epoch for the rows
        ``epochs.rounds[name]``, in metres and radians.
    alpha : float
        The significance level of each test.
    most : int
        The most times to go back and measure.

    Returns
    -------
    tuple of RoundTests
        Every pass. The last holds the final ``epochs``, and what is still rejected.

    Examples
    --------
    >>> from geoteach.datasets import arch_dam
    >>> good = arch_dam(1)
    >>> epochs = compare(arch_dam(0), good.with_blunder(0, mgon=5), reference_sigma=0.0001)
    >>> passes = repeat_rejected(epochs, lambda name: good.values[list(epochs.rounds[name])])
    >>> "PD1/1" in passes[0].rejected, passes[-1].rejected
    (True, ())
    """
    passes = [round_tests(epochs, alpha)]
    while passes[-1].rejected and len(passes) <= most:
        values = epochs.after.values.copy()
        for name in passes[-1].rejected:
            rows = list(epochs.rounds[name])
            measured = np.asarray(measure(name), float)
            if measured.shape != (len(rows),):
                raise InputError(f"measure({name!r}) must return a list of {len(rows)} values.")
            values[rows] = measured
        after = epochs.after.with_values(values)
        epochs = compare(epochs.before, after, epochs.reference_sigma, rounds=epochs.rounds)
        passes.append(round_tests(epochs, alpha))
    return tuple(passes)
