"""The test of each round (Henriques and Casaca, §5), and repeating those that fail (§8)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from geoteach.arrays import Array
from geoteach.display import Result
from geoteach.errors import InputError, listing
from geoteach.monitoring.epochs import Comparison, compare
from geoteach.theory.chi_square_tests import ChiSquareTest, chi_square_table
from geoteach.theory.levels import ALPHA

if TYPE_CHECKING:
    from pandas import DataFrame

#: With fewer degrees of freedom the limit of χ² collapses to 0, and good rounds would fail.
LEAST_DOF = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class RoundTests(Result):
    """One χ² test for each round of ``epochs``."""

    epochs: Comparison
    tests: tuple[ChiSquareTest, ...]

    @property
    def rejected(self) -> tuple[str, ...]:
        """The names of the rounds that fail."""
        return tuple(test.name for test in self.tests if test.passed is False)

    @property
    def verdict(self) -> str:
        text = f"Rejected: {listing(self.rejected)}." if self.rejected else "No round is rejected."
        untested = listing(test.name for test in self.tests if test.passed is None)
        return text + f" Too little redundancy for a test: {untested}." * bool(untested)

    def table(self) -> "DataFrame":
        """Each round's size, qᵢ², fᵢ, limit, outcome and mean redundancy ρᵢ."""
        table = chi_square_table(self.tests, "round")
        table.insert(0, "size", [len(rows) for rows in self.epochs.rounds.values()])
        return table.assign(rho=table["dof"] / table["size"])


def forms(epochs: Comparison, residuals: Array) -> Array:
    """qᵢ² of each round, for one vector of residuals or for one in each column."""
    terms = residuals * (epochs.fit.model.P @ residuals)
    return np.array([terms[list(rows)].sum(axis=0) for rows in epochs.rounds.values()])


def round_tests(epochs: Comparison, alpha: float = ALPHA) -> RoundTests:
    """Test each round's share qᵢ² of vᵀPv against χ², with its share fᵢ of the redundancy.

    The law is approximate. For α up to 0.05 it rejects fewer good rounds than α promises.

    >>> from geoteach.datasets import arch_dam
    >>> round_tests(compare(arch_dam(0), arch_dam(1), reference_sigma=0.0001))
    No round is rejected.
    """
    fit, tests = epochs.fit, []
    for (name, rows), q in zip(epochs.rounds.items(), forms(epochs, fit.v).tolist(), strict=True):
        if not set(fit.model.C[list(rows)].indices) <= set(rows):
            raise InputError(f"Round {name} is correlated with others. Join them with rounds=.")
        f = float(fit.redundancy[list(rows)].sum())
        tests.append(ChiSquareTest(name, q, f if f >= LEAST_DOF else 0, alpha))
    return RoundTests(epochs, tuple(tests))


def repeat_rejected(
    epochs: Comparison, measure: Callable[[str], ArrayLike], *, alpha: float = ALPHA, most: int = 5
) -> tuple[RoundTests, ...]:
    """Measure rejected rounds again until none is left, or ``most`` times. Returns every pass.

    ``measure(name)`` gives new values of the second epoch for the rows ``epochs.rounds[name]``,
    in metres and radians. The last pass holds the final ``epochs``, and what is still rejected.
    """
    passes = [round_tests(epochs, alpha)]
    while passes[-1].rejected and len(passes) <= most:
        values = epochs.after.values.copy()
        for name in passes[-1].rejected:
            rows, new = list(epochs.rounds[name]), np.asarray(measure(name), float)
            if new.shape != (len(rows),):
                raise InputError(f"measure({name!r}) must return a list of {len(rows)} values.")
            values[rows] = new
        after = epochs.after.with_values(values)
        epochs = compare(epochs.before, after, epochs.reference_sigma, rounds=epochs.rounds)
        passes.append(round_tests(epochs, alpha))
    return tuple(passes)
