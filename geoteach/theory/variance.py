"""A variance factor for each group of observations, to tell a wrong stochastic model from blunders.

A blunder raises its group's factor only until it is withdrawn. A wrong stochastic model raises it
for good.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from geoteach.arrays import Array
from geoteach.display import Result, counted, frame
from geoteach.errors import UndeterminedError, listing
from geoteach.theory.adjustment import Adjustment
from geoteach.theory.chi_square_tests import ChiSquareTest
from geoteach.theory.levels import ALPHA
from geoteach.theory.snooping import Snooping
from geoteach.theory.withdrawal import Withdrawal

if TYPE_CHECKING:
    from pandas import DataFrame

LEVEL = 0.01  # of the two-tailed tests, shared among the groups
LEAST_DOF = 2.0  # with less redundancy than this, a group's factor says too little
NO_DOF = 1e-3  # and with less than this, nothing at all
SETTLED = 0.02  # a change of a factor that is far below its own uncertainty
MAX_PASSES = 25


class Shares(NamedTuple):
    """For each group, its share of vᵀPv over its share of the redundancy, and the latter."""

    factors: Array
    dofs: Array


class Rescaling(NamedTuple):
    """The variance factor at which each group fits, and how many suspects are then left."""

    factors: Array
    suspects: int


@dataclass(frozen=True, eq=False, repr=False)
class VarianceFactors(Result):
    """Each group's variance factor Σ vᵢ(Pv)ᵢ / Σ rᵢ (Förstner 1979), with and without suspects.

    Attributes
    ----------
    found : Snooping
        The search that names the suspects.
    groups : dict
        The rows of each group, by its name.
    alpha0 : float
        The level of that search.
    """

    found: Snooping
    groups: Mapping[str, Sequence[int]]
    alpha0: float

    def _shares(self, state: Withdrawal) -> Shares:
        parts = state.v * state.Pv
        redundancy = state.redundancy
        forms = np.array([parts[list(rows)].sum() for rows in self.groups.values()])
        dofs = np.array([redundancy[list(rows)].sum() for rows in self.groups.values()])
        return Shares(np.maximum(forms, 0) / np.where(dofs > NO_DOF, dofs, np.nan), dofs)

    @cached_property
    def _all(self) -> Shares:
        return self._shares(Withdrawal(self.found.fit))

    @cached_property
    def _cleaned(self) -> Shares:
        return self._shares(self.found.withdrawal)

    def _suspects_in(self, name: str) -> int:
        return len(set(self.found.rows).intersection(self.groups[name]))

    @cached_property
    def doubtful(self) -> tuple[str, ...]:
        """The groups whose factor is unlike 1 even without the suspects, by a rough χ² test.

        The search cuts the tails off a group whose sigmas are too small, and so lowers its
        factor. A group with several suspects is therefore held to a stricter, one-tailed test.
        """
        names = []
        for name, factor, dof in zip(self.groups, *self._cleaned, strict=True):
            if self._suspects_in(name) > 1:
                test = ChiSquareTest(name, factor * dof, dof, ALPHA)
            else:
                level = LEVEL / len(self.groups)
                test = ChiSquareTest(name, factor * dof, dof, level, two_tailed=True)
            if dof >= LEAST_DOF and not test.passed:
                names.append(name)
        return tuple(names)

    @cached_property
    def _rescaling(self) -> Rescaling | None:
        """Förstner's iteration, with a fresh search in each pass. None if it does not settle."""
        fit = self.found.fit
        estimable = self._cleaned.dofs >= LEAST_DOF
        factors = np.ones(len(self.groups))
        weights = np.ones(len(fit.v))
        step = self._cleaned.factors
        for _ in range(MAX_PASSES):
            factors = factors * np.where(estimable & (step > 0), step, 1)
            for rows, factor in zip(self.groups.values(), factors, strict=True):
                weights[list(rows)] = 1 / factor
            try:
                reweighted = Adjustment(fit.model.reweighted(weights), like=fit)
            except UndeterminedError:
                return None
            found = reweighted.snoop(self.alpha0)
            step = self._shares(found.withdrawal).factors
            if np.all(np.abs(step[estimable] - 1) < SETTLED):
                return Rescaling(np.where(estimable, factors * step, np.nan), len(found.suspects))
        return None

    @property
    def summary(self) -> str:
        """The factors in one sentence, with no judgement."""
        shown = []
        pairs = zip(self._all.factors, self._cleaned.factors, strict=True)
        for name, (before, after) in zip(self.groups, pairs, strict=True):
            if abs(before - after) > 0.01:
                shown.append(f"{name} {before:.2f} ({after:.2f} without suspects)")
            elif np.isfinite(before):
                shown.append(f"{name} {before:.2f}")
        return (
            f"Variance factors: {listing(shown)}."
            if shown
            else "No variance factor can be estimated."
        )

    @property
    def verdict(self) -> str:
        if self.doubtful:
            doubt = f"The a priori sigmas of {listing(self.doubtful)} do not match the residuals."
            return f"{self.summary} {doubt} {self._advice()}"
        crowded = [name for name in self.groups if self._is_crowded(name)]
        if crowded:
            doubt = f"So many suspects in {listing(crowded)} may also mean too small a sigma."
            return f"{self.summary} {doubt}"
        if self._cleaned.dofs.max() >= LEAST_DOF:
            return f"{self.summary} They give no reason to doubt the stochastic model."
        return self.summary

    def _is_crowded(self, name: str) -> bool:
        """Whether more than two of a group, and more than one in ten, are suspects."""
        return self._suspects_in(name) > max(2, len(self.groups[name]) / 10)

    def _advice(self) -> str:
        if self._rescaling is None:
            return "No better ones could be estimated."
        pairs = zip(self.groups, np.sqrt(self._rescaling.factors), strict=True)
        advice = listing(f"{name} by {scale:.2g}" for name, scale in pairs if np.isfinite(scale))
        left = counted(self._rescaling.suspects, "suspect")
        return f"Multiplying the sigmas of {advice} would fit, and leave {left}."

    def table(self) -> DataFrame:
        """One row a group. ``sigma scale`` is estimated only if some group is doubtful."""
        rescaling = self._rescaling if self.doubtful else None
        columns = {
            "observations": [len(rows) for rows in self.groups.values()],
            "redundancy": self._all.dofs,
            "factor": self._all.factors,
            "without suspects": self._cleaned.factors,
            "sigma scale": np.sqrt(rescaling.factors) if rescaling else np.nan,
        }
        return frame(columns, list(self.groups), "group")
