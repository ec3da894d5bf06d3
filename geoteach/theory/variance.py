"""A variance factor for each group of observations, to tell a wrong stochastic model from blunders.

A blunder raises its group's factor only until it is withdrawn. A wrong stochastic model raises it
for good.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geoteach.arrays import Array
from geoteach.display import Frame, Result, frame
from geoteach.errors import listing
from geoteach.theory.snooping import Snooping
from geoteach.theory.withdrawal import Withdrawal

LEAST_DOF = 2.0  # with less redundancy than this, a group's factor says too little
NO_DOF = 1e-3  # and with less than this, nothing at all


class Shares(NamedTuple):
    """For each group, its share of vᵀPv over its share of the redundancy, and the latter."""

    factors: Array
    dofs: Array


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
    scales : dict
        For each group whose sigmas are a finding, the factor on them that would fit.
    in_doubt : bool
        Whether the stochastic model is a finding in any way, or an alternative to one.
    """

    found: Snooping
    groups: Mapping[str, Sequence[int]]
    alpha0: float
    scales: Mapping[str, float]
    in_doubt: bool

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

    @property
    def doubtful(self) -> tuple[str, ...]:
        """The groups whose sigmas do not match the residuals."""
        return tuple(self.scales)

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
        if not shown:
            return "No variance factor can be estimated."
        return f"Variance factors: {listing(shown)}."

    @property
    def verdict(self) -> str:
        if self.doubtful:
            doubt = f"The a priori sigmas of {listing(self.doubtful)} do not match the residuals."
            advice = listing(f"{name} by {scale:.2g}" for name, scale in self.scales.items())
            return f"{self.summary} {doubt} Multiplying the sigmas of {advice} would fit."
        if self.in_doubt:
            return f"{self.summary} The stochastic model is in doubt: see the findings."
        if self._cleaned.dofs.max() >= LEAST_DOF:
            clear = "With the findings allowed for, there is no reason to doubt a group's sigmas."
            return f"{self.summary} {clear}"
        return self.summary

    def table(self) -> Frame:
        """One row a group. ``sigma scale`` is estimated only if some group is doubtful."""
        scales = [self.scales.get(name, 1.0) for name in self.groups]
        columns = {
            "observations": [len(rows) for rows in self.groups.values()],
            "redundancy": self._all.dofs,
            "factor": self._all.factors,
            "without suspects": self._cleaned.factors,
            "sigma scale": scales if self.doubtful else np.nan,
        }
        return frame(columns, list(self.groups), "group")
