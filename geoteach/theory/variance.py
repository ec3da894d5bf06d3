"""A variance factor for each group of observations, to tell wrong weights from blunders.

A blunder raises its group's factor only until it is withdrawn. Wrong weights raise it for good.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from geoteach.arrays import Array
from geoteach.display import Result, counted, frame
from geoteach.errors import UndeterminedError, listing
from geoteach.theory.chi_square_tests import ChiSquareTest
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.levels import ALPHA
from geoteach.theory.snooping import Search, Snooping, snoop
from geoteach.theory.withdrawal import Withdrawal

if TYPE_CHECKING:
    from pandas import DataFrame

LEVEL = 0.01  # of the two-tailed tests, shared among the groups
LEAST_DOF = 2.0  # with less redundancy than this, a group's factor says too little
MAX_PASSES = 25


@dataclass(frozen=True, eq=False, repr=False)
class VarianceFactors(Result):
    """Each group's share of vᵀPv over its share of the redundancy, with and without suspects."""

    found: Snooping
    groups: Mapping[str, Sequence[int]]
    alpha0: float

    def _shares(self, state: Withdrawal) -> tuple[Array, Array]:
        """Each group's variance factor and redundancy."""
        parts = np.array([state.v * state.Pv, state.redundancy])
        form, dof = np.array([parts[:, rows].sum(axis=1) for rows in self.groups.values()]).T
        return np.maximum(form, 0) / np.where(dof > 1e-3, dof, np.nan), dof

    @cached_property
    def _all(self) -> tuple[Array, Array]:
        return self._shares(Withdrawal(self.found.fit))

    @cached_property
    def _cleaned(self) -> tuple[Array, Array]:
        return self._shares(self.found.withdrawal)

    @cached_property
    def _suspect_counts(self) -> list[int]:
        return [len(set(self.found.rows).intersection(rows)) for rows in self.groups.values()]

    @cached_property
    def doubtful(self) -> tuple[str, ...]:
        """The groups whose factor is unlike 1 even without the suspects, by a rough χ² test.

        The search cuts the tails off a group whose sigmas are too small, and so lowers its
        factor. A group with several suspects is therefore held to a stricter, one-tailed test.
        """
        names, groups = [], zip(self.groups, *self._cleaned, self._suspect_counts, strict=True)
        for name, factor, dof, suspects in groups:
            level, two_tailed = (ALPHA, False) if suspects > 1 else (LEVEL / len(self.groups), True)
            test = ChiSquareTest(name, factor * dof, dof, level, two_tailed)
            names += [name] * bool(dof >= LEAST_DOF and not test.passed)
        return tuple(names)

    @cached_property
    def _rescaled(self) -> tuple[Array, int] | None:
        """The factors at which each group fits, and how many suspects are then left.

        Förstner's iteration, with a fresh search in each pass. None if it does not settle.
        """
        model, factors = self.found.fit.model, np.ones(len(self.groups))
        weights, (step, dof) = np.ones(len(model.labels)), self._cleaned
        estimable = dof >= LEAST_DOF
        for _ in range(MAX_PASSES):
            factors = factors * np.where(estimable & (step > 0), step, 1)
            for rows, factor in zip(self.groups.values(), factors, strict=True):
                weights[list(rows)] = 1 / factor
            try:
                search = Search(LeastSquares(model.reweighted(weights)), self.alpha0)
            except UndeterminedError:
                return None
            left, (step, _) = len(snoop(search).suspects), self._shares(search.state)
            if np.all(np.abs(step[estimable] - 1) < 0.02):
                return np.where(estimable, factors * step, np.nan), left
        return None

    @property
    def verdict(self) -> str:
        (before, _), (after, dof) = self._all, self._cleaned
        shown = [
            f"{name} {first:.2f}" + f" ({second:.2f} without suspects)" * changed
            for name, first, second in zip(self.groups, before, after, strict=True)
            for changed in [bool(abs(first - second) > 0.01)]
            if np.isfinite(first)
        ]
        text = f"Variance factors: {listing(shown)}." if shown else "No variance factor can be had."
        counts = zip(self.groups.items(), self._suspect_counts, strict=True)
        crowded = [name for (name, rows), count in counts if count > max(2, len(rows) / 10)]
        if crowded and not self.doubtful:
            return f"{text} So many suspects in {listing(crowded)} may also mean too small a sigma."
        if not self.doubtful:
            enough = bool(dof.max() >= LEAST_DOF)
            return text + " They give no reason to doubt the weights." * enough
        text += f" The sigmas of {listing(self.doubtful)} do not match the residuals."
        if self._rescaled is None:
            return text + " No better ones could be estimated."
        factors, left = self._rescaled
        pairs = zip(self.groups, np.sqrt(factors), strict=True)
        advice = listing(f"{name} by {scale:.2g}" for name, scale in pairs if np.isfinite(scale))
        outcome = f"would fit, and leave {counted(left, 'suspect')}"
        return f"{text} Multiplying the sigmas of {advice} {outcome}."

    def table(self) -> "DataFrame":
        """One row a group. ``sigma scale`` is estimated only if some group is doubtful."""
        rescaled = self._rescaled if self.doubtful else None
        columns = {
            "observations": [len(rows) for rows in self.groups.values()],
            "redundancy": self._all[1],
            "factor": self._all[0],
            "without suspects": self._cleaned[0],
            "sigma scale": np.sqrt(rescaled[0]) if rescaled else np.nan,
        }
        return frame(columns, list(self.groups), "group")
