"""Tests of loops and triangles, before any adjustment (thesis chapter 4)."""

from collections.abc import Sequence
from functools import cached_property
from itertools import compress

import numpy as np
from scipy import linalg, special

from geoteach.arrays import Matrix, frozen
from geoteach.display import Frame, Result, counted, frame
from geoteach.errors import InputError, listing
from geoteach.survey.centring import covariance_at
from geoteach.survey.conditions import Condition, find_conditions, term_matrix
from geoteach.survey.network import Network
from geoteach.survey.starting.approximate import approximate_coordinates
from geoteach.theory.levels import ALPHA0, critical_tau, critical_w
from geoteach.units import SMALL_UNITS

MOST_TOGETHER = 2000  # conditions in one dense pseudo-inverse
DEPENDENT = 1e-11  # an eigenvalue of their correlations this small is a dependent condition
ROUNDING = 1e-10  # a vᵀPv this small comes from rounding alone


class Misclosures(Result):
    """The loops and triangles of a network, each tested on its own. See ``misclosures``.

    Attributes
    ----------
    names : tuple of str
        The conditions, such as ``loop A-B-E-A``. The arrays follow this order.
    B : sparse array
        A row for each condition, and a column for each observation.
    f : array
        The misclosures Bℓ − c, in metres or radians, with ℓ reduced to face I.
    sigmas : array
        Their standard deviations, from the diagonal of σ₀²BCBᵀ.
    statistics : array
        ``f`` over ``sigmas``.
    critical : float
        The critical value for their absolute values. NaN if no test is possible.
    flagged : tuple of str
        The names of those beyond the critical value.
    """

    def __init__(
        self,
        network: Network,
        alpha0: float,
        sigma_known: bool,
        estimate: tuple[float, float] | None,
    ) -> None:
        self.network = network
        self.conditions = tuple(find_conditions(network))
        self.names = tuple(condition.name for condition in self.conditions)
        self.B = term_matrix([condition.terms for condition in self.conditions], network)
        targets = [condition.target for condition in self.conditions]
        self.f = frozen(self.B @ network.in_face_one().values - targets)
        self._covariance = _covariance(network, self.conditions)

        if estimate is not None:
            variance_factor, redundancy = estimate
            self.critical = float(-special.stdtrit(redundancy, alpha0 / 2))
        elif sigma_known:
            variance_factor = 1.0
            self.critical = float(critical_w(alpha0))
        elif self.dof > 1 and self.vtpv > ROUNDING:
            variance_factor = self.vtpv / self.dof
            self.critical = float(critical_tau(alpha0, self.dof))
        else:  # τ would always be 1, or a ratio of rounding errors
            variance_factor = self.critical = np.nan

        cofactors = (self.B @ self._covariance * self.B).sum(axis=1)
        self.sigmas = frozen(np.sqrt(variance_factor * cofactors))
        self.statistics = frozen(self.f / self.sigmas)
        self._fails = np.abs(self.statistics) > self.critical
        self.flagged = tuple(compress(self.names, self._fails))

    @cached_property
    def _together(self) -> tuple[float, int]:
        """The quadratic form of all misclosures, and its rank."""
        if not self.names:
            return 0.0, 0
        if len(self.f) > MOST_TOGETHER:
            raise InputError(
                f"{self.network.name} has {len(self.f):,} conditions, and at most "
                f"{MOST_TOGETHER:,} can be taken together. Use adjust(network).tau_test()."
            )
        covariance = (self.B @ self._covariance @ self.B.T).toarray()
        sigmas = np.sqrt(covariance.diagonal())
        correlations = covariance / np.outer(sigmas, sigmas)
        inverse, rank = linalg.pinvh(correlations, DEPENDENT, return_rank=True)
        standardised = self.f / sigmas
        return float(standardised @ inverse @ standardised), int(rank)

    @property
    def vtpv(self) -> float:
        """fᵀ(BCBᵀ)⁻¹f. It is the adjustment's vᵀPv if ``dof`` reaches the redundancy."""
        return self._together[0]

    @property
    def dof(self) -> int:
        """The number of independent conditions."""
        return self._together[1]

    @property
    def verdict(self) -> str:
        """How many fail, what they have in common, and what no condition tests."""
        if not self.names:
            return "No test is possible: the network has no loop and no closed triangle."
        if np.isnan(self.critical):
            return "No test is possible: τ needs two independent misclosures, not both zero."
        failures = len(self.flagged)
        verb = "fail" if failures > 1 else "fails"
        text = (
            f"Of {counted(len(self.f), 'misclosure')}, {failures or 'none'} {verb}. The largest "
            f"|f|/σ is {np.abs(self.statistics).max():.2f}, "
            f"against the critical value {self.critical:.2f}."
        )
        labels = np.array(self.network.labels)
        takes_part = (self.B != 0).astype(int).T
        if failures:
            common = labels[takes_part @ self._fails == failures]
            text += f" Failed: {listing(self.flagged, 4)}. "
            text += f"Part of every failure: {listing(common) or 'no observation'}."
        unseen = labels[takes_part.sum(axis=1) == 0]
        if unseen.size:
            text += f" In no condition, so not tested: {listing(unseen, 4)}."
        return text

    def table(self) -> Frame:
        """List the misclosures.

        Returns
        -------
        DataFrame
            One row a loop or triangle, in millimetres or in the unit of its angles' errors.
        """
        first_rows = [condition.terms[0].row for condition in self.conditions]
        units = [self.network.observations[row].error_unit for row in first_rows]
        sizes = np.array([SMALL_UNITS[unit] for unit in units])
        untested = np.isnan(self.statistics)
        columns = {
            "misclosure": self.f / sizes,
            "sigma": self.sigmas / sizes,
            "unit": units,
            "statistic": self.statistics,
            "limit": np.full(len(units), self.critical),
            "status": np.select([untested, self._fails], ["no test", "flagged"], "passed"),
        }
        return frame(columns, self.names, "condition")


def _covariance(network: Network, conditions: Sequence[Condition]) -> Matrix:
    """C. What a centring error does to an angle depends on the lengths of the sights."""
    rows = [term.row for condition in conditions for term in condition.terms]
    if network.has_setup_errors[rows].any():
        return covariance_at(network, approximate_coordinates(network.in_face_one()))
    return network.covariance


def _usable(estimate: tuple[float, float]) -> bool:
    try:
        variance_factor, redundancy = estimate
        return bool(0 < variance_factor < np.inf and redundancy > 0)
    except (TypeError, ValueError):
        return False


def misclosures(
    network: Network,
    alpha0: float = ALPHA0,
    *,
    sigma_known: bool = True,
    estimate: tuple[float, float] | None = None,
) -> Misclosures:
    """Test every loop and triangle of a network, before any adjustment.

    Error-free observations would meet conditions Bℓ = c: height differences add up to zero round
    a loop, and a triangle's angles to half a circle. Each misclosure is divided by its own
    standard deviation,

        f = Bℓ − c,    σ_f² = σ₀² diag(BCBᵀ),

    and compared with the normal critical value (Kavouras 1982, eq. 4.1) or, if σ₀² is estimated,
    with that of t or τ (eq. 4.2).

    Parameters
    ----------
    network : Network
        It needs no approximate coordinates. Centring errors count as part of C.
    alpha0 : float
        The level of each two-sided test.
    sigma_known : bool
        If false, σ̂₀² comes from these same misclosures, which calls for τ.
    estimate : (float, float), optional
        σ̂₀² and its redundancy from another survey, which call for t.

    Returns
    -------
    Misclosures
        In metres and radians. It prints as a verdict, and has a ``table``.

    Examples
    --------
    >>> from geoteach.datasets import levelling_loops
    >>> misclosures(levelling_loops().with_blunder("B-E", mm=12)).flagged
    ('loop A-B-E-A', 'loop B-C-E-B')
    """
    if not isinstance(network, Network):
        raise InputError("misclosures takes a Network. For a file, call read_network first.")
    if estimate is not None and not _usable(estimate):
        raise InputError(f"estimate is {estimate}. Give (variance factor, redundancy), both > 0.")
    return Misclosures(network, alpha0, sigma_known, estimate)
