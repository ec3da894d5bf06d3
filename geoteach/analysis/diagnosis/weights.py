"""The stochastic model: as it is stated, or tolerant of the imperfections that nobody declares.

The tolerant model has a variance component for each group, for centring, for taped heights and
for the control. Förstner's iteration estimates them, each drawn towards its usual value.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from geoteach.analysis.diagnosis import scopes
from geoteach.analysis.diagnosis.allowance import Allowance
from geoteach.analysis.diagnosis.causes import READINGS
from geoteach.analysis.diagnosis.geometry import Geometry
from geoteach.analysis.diagnosis.patterns import Given, Offset
from geoteach.arrays import Array, Matrix, dense
from geoteach.survey.network import Network
from geoteach.survey.records import Correlation
from geoteach.survey.traits import HORIZONTAL_ANGLES, SIGHTS, SLOPING
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.solver.factored import Factored
from geoteach.theory.solver.weights import correlated_blocks, diagonal_matrix, weight_matrix
from geoteach.units import MM

RISK = 0.003  # that a clean survey is accused of a wrong stochastic model, too small or too large
LEAST_DOF = 1.5  # one misfit alone is a blunder as well as it is a wrong sigma
TOO_SMALL = 1.1  # the least factor on sigmas that is worth a finding; nobody knows them better
USUAL_FACTOR = 2.0  # on the variances of a group
ORDINARY = 2.0**2  # a larger factor is a fault in its own right, and must beat the others
ORDINARY_VECTOR = 5.0**2
USUAL_DOF = 2.0  # the redundancy that a usual value is worth
SETTING_UP = np.sqrt(2) * MM  # 1 mm at each end of a sight, in centring and in height
CONTROL = 5 * MM  # in each coordinate
MOST_SHARED = 1_000_000  # elements that one component may add to C
MOST_PASSES = 12
SETTLED = 0.3  # a change of a variance factor, in units of its own relative standard deviation


class Share(NamedTuple):
    """A component's part of vᵀPv, and of the redundancy."""

    form: float
    dof: float

    @property
    def factor(self) -> float:
        return self.form / self.dof if self.dof >= LEAST_DOF and self.form > 0 else 1.0

    @property
    def p_value(self) -> float:
        """The chance of a factor so far from 1, on either side."""
        if self.dof < LEAST_DOF:
            return 1.0
        tails = special.chdtrc(self.dof, self.form), special.chdtr(self.dof, self.form)
        return 2 * float(min(tails))


@dataclass(frozen=True, eq=False)
class Component:
    """A factor on the variances of a group's ``rows``, or on the covariance JJᵀ of ``effects``.

    J has a column for each error that several readings share, such as that of one centring.
    """

    name: str
    rows: Array
    effects: Matrix | None = None
    usual: float = USUAL_FACTOR
    least: float = 1.0  # to lower stated sigmas would sharpen the tests on a mere estimate
    most: float = np.inf

    def estimate(self, factor: float, share: Share) -> float:
        """Förstner's step from this factor, with the usual value as a further observation."""
        mean = (factor * share.form + USUAL_DOF * self.usual) / (max(share.dof, 0) + USUAL_DOF)
        return float(np.clip(mean, self.least, self.most))

    def cost(self, factor: float, share: Share) -> float:
        """What that step adds to −2 ln L, with the price of an unusual and estimated factor."""
        new = self.estimate(factor, share)
        step = share.form * (factor / new - 1) + share.dof * np.log(new / factor)
        unusual = USUAL_DOF * (self.usual / new + np.log(new / self.usual) - 1)
        ordinary = ORDINARY_VECTOR if self.name == "vector" else ORDINARY
        unusual += 2 * USUAL_DOF * max(np.log(new / ordinary), 0)
        return float(step + unusual + np.log1p(max(share.dof, 0) / USUAL_DOF))


def imperfections(geometry: Geometry) -> Iterator[Component]:
    """The errors of centring, heights and control, as far as the work on them stays bounded."""
    angles = scopes.lines(geometry, HORIZONTAL_ANGLES)  # their rounds share side refraction too
    for name, scope, pattern, sigma in [
        ("centring", scopes.lines(geometry, SIGHTS), Offset("xy"), SETTING_UP),
        ("centring", angles.where(geometry.repeated[angles.rows]), Offset("xy"), SETTING_UP),
        ("heights", scopes.lines(geometry, SLOPING), Offset("z"), SETTING_UP),
        ("control", scopes.control(geometry, READINGS, ""), Given("xyz"), CONTROL),
    ]:
        values = sigma * pattern.columns(geometry, scope.rows, scope.points)
        if not values.any() or (np.bincount(scope.owners) ** 2).sum() > MOST_SHARED:
            continue
        width = values.shape[1]
        columns = scope.owners[:, None] * width + np.arange(width)
        shape = (len(geometry.signs), columns.max() + 1)
        effects = sparse.csr_array(
            (values.ravel(), (scope.rows.repeat(width), columns.ravel())), shape
        )
        effects.eliminate_zeros()
        blocks = correlated_blocks(abs(effects) @ abs(effects).T)
        if sum(rows.size * rows.shape[1] for rows in blocks) <= MOST_SHARED:
            most = ORDINARY if name == "control" else np.inf  # a point further out is a fault
            yield Component(name, np.unique(scope.rows), effects, 1.0, 0.0, most)


class Weighting:
    """The adjustment with a factor for some components. With none, it is the stated model."""

    def __init__(
        self, given: LeastSquares, groups: list[Component], factors: Mapping[Component, float]
    ) -> None:
        self.given = given
        self.groups = groups
        self.factors = dict(factors)
        self.level = RISK / (len(groups) + (len(groups) > 1))
        self._effects = {  # each J, at its present size
            one: one.effects * np.sqrt(factor)
            for one, factor in factors.items()
            if one.effects is not None
        }
        self._roots = np.ones(len(given.v))  # for each row, the factor on its sigma
        for group in groups:
            self._roots[group.rows] = np.sqrt(factors.get(group, 1))
        self.fit = given
        if factors:
            covariance = self._covariance(given.model.C)
            self.fit = LeastSquares(given.model.replaced(C=covariance, P=weight_matrix(covariance)))

    @classmethod
    def stated(cls, fit: LeastSquares, network: Network) -> "Weighting":
        groups = [Component(name, np.array(rows)) for name, rows in network.groups().items()]
        return cls(fit, groups, {})

    def tolerant(self, geometry: Geometry) -> "Weighting":
        """The same adjustment, with every component at its usual value."""
        return self.with_factors(
            {one: one.usual for one in (*self.groups, *imperfections(geometry))}
        )

    def with_factors(self, factors: Mapping[Component, float]) -> "Weighting":
        return Weighting(self.given, self.groups, factors)

    def _covariance(self, stated: Matrix) -> Matrix:
        covariance = diagonal_matrix(self._roots) @ stated @ diagonal_matrix(self._roots)
        if isinstance(covariance, Factored):  # many rounds would fill it
            shared = sparse.hstack([covariance.left, *self._effects.values()])
            return Factored(own=covariance.own, left=shared, right=shared)
        for effects in self._effects.values():
            covariance = covariance + effects @ effects.T
        return sparse.csr_array(covariance)

    @cached_property
    def _redundancies(self) -> dict[Component, tuple[float, Array]]:
        """For each J, the trace of JᵀPQ_vPJ, and about how much of that falls on each row."""
        found = {}
        normals = self.fit.normals
        for component, effects in self._effects.items():
            reach = effects.T @ normals.PA
            reach = sparse.csr_array(reach) if normals.is_sparse else reach
            weights = (effects * (self.fit.model.P @ effects)).sum(axis=0)
            dofs = weights - normals.products(reach, reach)
            parts = diagonal_matrix(1 / self.given.model.C.diagonal()) @ (effects * effects)
            totals = parts.sum(axis=0)
            by_row = parts @ (dofs / np.where(totals > 0, totals, np.inf))
            found[component] = float(dofs.sum()), by_row
        return found

    def shares(self, state: Allowance) -> dict[Component, Share]:
        """Each component's share, with the faults of ``state`` allowed for."""
        shares = {}
        forms = state.v * state.Pv
        dofs = np.array(state.redundancy)
        for component, effects in self._effects.items():  # a group's share is what these leave
            pulls = effects.T @ state.Pv
            taken = effects.T @ state.taken
            dof, by_row = self._redundancies[component]
            shares[component] = Share(float(pulls @ pulls), dof - float((taken**2).sum()))
            forms -= (effects @ pulls) * state.Pv
            dofs -= by_row - ((effects @ taken) * state.taken).sum(axis=1)
        for group in self.groups:
            shares[group] = Share(float(forms[group.rows].sum()), float(dofs[group.rows].sum()))
        return shares

    def is_too_tight(self, state: Allowance) -> bool:
        """Whether the residuals of a group, or all, are significantly too large for this model."""
        shares = [*self.shares(state).values(), Share(state.vtpv, state.dof)]
        return any(one.factor > TOO_SMALL**2 and one.p_value < self.level for one in shares)

    def cost(self, state: Allowance) -> float:
        """−2 ln L with the best factors, from a zero that all models of one survey share."""
        shares = self.shares(state) if self.factors else {}
        steps = sum(one.cost(factor, shares[one]) for one, factor in self.factors.items())
        return state.vtpv + self.spread + steps

    @cached_property
    def spread(self) -> float:
        """ln det C + ln det N: the part of −2 ln L that a wider model pays for its width."""
        from scipy.sparse.linalg import splu

        free = np.flatnonzero(self.given.normals.held == 0)
        normal = sparse.csc_array(self.fit.normals.A.T @ self.fit.normals.PA)[free][:, free]
        parts = [covariance := self.fit.model.C]
        if isinstance(covariance, Factored):  # det(C + JJᵀ) = det C · det(I + JᵀPJ)
            inner = covariance.left.T @ weight_matrix(covariance.own) @ covariance.left
            parts = [covariance.own, inner + sparse.eye_array(inner.shape[0])]
        matrices = [sparse.csc_array(one) for one in (*parts, normal) if one.shape[0]]
        pivots = [splu(one, "MMD_AT_PLUS_A", diag_pivot_thresh=0).U.diagonal() for one in matrices]
        return float(np.log(np.abs(np.concatenate(pivots))).sum())

    def settled(self, state: Allowance) -> "Weighting":
        """Förstner's iteration, with the faults of ``state`` allowed for."""
        weighting = self
        for _ in range(MOST_PASSES if self.factors else 0):
            shares = weighting.shares(state)
            old = weighting.factors
            new = {one: one.estimate(old[one], shares[one]) for one in old}
            precisions = {one: np.sqrt((max(shares[one].dof, 0) + USUAL_DOF) / 2) for one in old}
            if all(abs(np.log(new[one] / old[one])) * precisions[one] < SETTLED for one in old):
                break
            weighting = weighting.with_factors(new)
            state = state.within(weighting.fit)
        return weighting

    def applied_to(self, network: Network) -> Network:
        """The network with these variances, as its sigmas and correlations."""
        if not self.factors:
            return network
        covariance = self._covariance(network.covariance)
        sigmas = np.sqrt(covariance.diagonal())
        readings = [
            replace(reading, sigma=float(sigma), centring=float(reading.centring * root))
            for reading, sigma, root in zip(network.observations, sigmas, self._roots, strict=True)
        ]
        blocks = []
        for same_size in correlated_blocks(covariance):
            for rows in same_size if same_size.shape[1] > 1 else ():
                matrix = dense(covariance[rows][:, rows]) / np.outer(sigmas[rows], sigmas[rows])
                blocks.append(Correlation(tuple(rows.tolist()), matrix))
        taped = self._roots[network.height_sigmas.any(axis=1)]
        height_sigma = network.height_sigma * float(taped.max(initial=1))
        return replace(
            network, observations=readings, correlations=blocks, height_sigma=height_sigma
        )
