"""Tests of loops and triangles, before any adjustment (thesis chapter 4)."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy import linalg, sparse, special

from geoteach.arrays import frozen
from geoteach.display import Result, counted, frame
from geoteach.errors import InputError, listing
from geoteach.survey.conditions import find_conditions
from geoteach.survey.network import Network
from geoteach.theory.levels import ALPHA0, critical_tau, critical_w
from geoteach.units import SMALL_UNITS

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_TOGETHER = 2000  # conditions in one dense pseudo-inverse
Estimate = tuple[float, float] | None


class Misclosures(Result):
    """The misclosures ``f`` = Bℓ − c, with a row of the sparse ``B`` for each of the ``names``.

    ``statistics`` is f over ``sigmas``, and ``flagged`` names those beyond ``critical``.
    """

    def __init__(self, network: Network, alpha0: float, known: bool, other: Estimate) -> None:
        self.network, self.conditions = network, tuple(find_conditions(network))
        self.names = tuple(one.name for one in self.conditions)
        terms = [(k, *term) for k, one in enumerate(self.conditions) for term in one.terms]
        i, j, signs = np.array(terms, dtype=int).reshape(-1, 3).T
        self.B = sparse.csr_array((signs * 1.0, (i, j)), (len(self.names), len(network.values)))
        self.f = frozen(self.B @ network.values - [one.target for one in self.conditions])
        factor, self.critical = 1.0, float(critical_w(alpha0))
        if other is not None:
            factor, self.critical = other[0], float(-special.stdtrit(other[1], alpha0 / 2))
        elif not known:
            factor, self.critical = np.nan, np.nan
            if self.dof > 1 and self.vtpv > 1e-10:  # else τ is always 1, or rounding alone
                factor, self.critical = self.vtpv / self.dof, float(critical_tau(alpha0, self.dof))
        self.sigmas = frozen(np.sqrt(factor * (self.B @ network.covariance * self.B).sum(axis=1)))
        self.statistics = frozen(self.f / self.sigmas)
        self._fails = np.abs(self.statistics) > self.critical
        self.flagged = tuple(self.names[k] for k in np.flatnonzero(self._fails))

    @cached_property
    def _together(self) -> tuple[float, int]:
        if len(self.f) > MOST_TOGETHER:
            raise InputError(
                f"{self.network.name} has {len(self.f):,} conditions, and at most "
                f"{MOST_TOGETHER:,} can be taken together. Use adjust(network).tau_test()."
            )
        covariance = (self.B @ self.network.covariance @ self.B.T).toarray()
        scale = covariance.diagonal() ** -0.5
        inverse, rank = linalg.pinvh(covariance * np.outer(scale, scale), 1e-11, return_rank=True)
        return float(self.f * scale @ inverse @ (self.f * scale)), int(rank)

    @property
    def vtpv(self) -> float:
        """fᵀ(BCBᵀ)⁻¹f. It is the adjustment's vᵀPv if ``dof`` reaches the redundancy."""
        return self._together[0] if self.names else 0.0

    @property
    def dof(self) -> int:
        """The number of independent conditions."""
        return self._together[1] if self.names else 0

    @property
    def verdict(self) -> str:
        if not self.names:
            return "No test is possible: the network has no loop and no closed triangle."
        if np.isnan(self.critical):
            return "No test is possible: τ needs two independent misclosures, not both zero."
        text = (
            f"Of {counted(len(self.f), 'misclosure')}, {len(self.flagged) or 'none'} "
            f"{'fail' if len(self.flagged) > 1 else 'fails'}. The largest |f|/σ is "
            f"{np.abs(self.statistics).max():.2f}, against the limit {self.critical:.2f}."
        )
        labels, used = np.array(self.network.labels), abs(self.B).T
        if self.flagged:
            common = labels[used @ self._fails == len(self.flagged)]
            text += f" Failed: {listing(self.flagged, 4)}. "
            text += f"Part of every failure: {listing(common) or 'no observation'}."
        if (unseen := labels[used.sum(axis=1) == 0]).size:
            text += f" In no condition, so not tested: {listing(unseen, 4)}."
        return text

    def table(self) -> "DataFrame":
        """One row a loop or triangle, in millimetres or in the unit of its angles' errors."""
        units = [self.network.observations[one.terms[0][0]].error_unit for one in self.conditions]
        sizes = np.array([SMALL_UNITS[unit] for unit in units])
        cases = [np.isnan(self.statistics), self._fails]
        columns = {"misclosure": self.f / sizes, "sigma": self.sigmas / sizes, "unit": units}
        columns |= {"statistic": self.statistics, "limit": np.full(len(units), self.critical)}
        columns |= {"status": np.select(cases, ["no test", "flagged"], "passed")}
        return frame(columns, self.names, "condition")


def _usable(estimate: tuple[float, float]) -> bool:
    try:
        factor, redundancy = estimate
        return bool(0 < factor < np.inf and redundancy > 0)
    except (TypeError, ValueError):
        return False


def misclosures(
    network: Network,
    alpha0: float = ALPHA0,
    *,
    sigma_known: bool = True,
    estimate: Estimate = None,
) -> Misclosures:
    """Test every loop and triangle against the normal limit (eq. 4.1), or t or τ (eq. 4.2).

    ``estimate`` is (σ̂₀², its redundancy) from another survey, and calls for t. With
    ``sigma_known=False`` alone, σ̂₀² comes from these same misclosures, and calls for τ.

    >>> from geoteach.datasets import levelling_loops
    >>> misclosures(levelling_loops().with_blunder("B-E", mm=12)).flagged
    ('loop A-B-E-A', 'loop B-C-E-B')
    """
    if not isinstance(network, Network):
        raise InputError("misclosures takes a Network. For a file, call read_network first.")
    if estimate is not None and not _usable(estimate):
        raise InputError(f"estimate is {estimate}. Give (variance factor, redundancy), both > 0.")
    return Misclosures(network, alpha0, sigma_known, estimate)
