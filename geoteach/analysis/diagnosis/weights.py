"""Wrong weights as an explanation: variance components, estimated by Förstner's iteration.

A component is a factor on the variances of one group. Where sights are read many times there is
a second kind: a factor on the variance of each sight's mean, for the errors of centring, heights
and refraction that all its readings share.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from geoteach.analysis.diagnosis.allowance import Allowance
from geoteach.analysis.diagnosis.geometry import Geometry
from geoteach.arrays import Array, Matrix, dense
from geoteach.survey.network import Network
from geoteach.survey.records import Correlation
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.model import LinearModel
from geoteach.theory.solver.weights import correlated_blocks, diagonal_matrix, weight_matrix

RISK = 0.003  # that a clean survey is accused of a wrong stochastic model, too small or too large
LEAST_DOF = 1.5  # one misfit alone is a blunder as well as it is a wrong sigma
MOST_SIGHTS = 200  # a sample of so many tells a variance well enough, at one solution each


class Share(NamedTuple):
    """A component's part of vᵀPv, and of the redundancy."""

    form: float
    dof: float

    @property
    def factor(self) -> float:
        return self.form / self.dof if self.dof >= LEAST_DOF and self.form > 0 else 1.0

    @property
    def fall(self) -> float:
        """What estimating the factor takes off −2 ln L, as a fault's sizes take T off vᵀPv."""
        return float(self.dof * (self.factor - 1 - np.log(self.factor)))

    @property
    def p_value(self) -> float:
        """The chance of a factor so far from 1, on either side."""
        if self.dof < LEAST_DOF:
            return 1.0
        return 2 * float(
            min(special.chdtrc(self.dof, self.form), special.chdtr(self.dof, self.form))
        )


@dataclass(frozen=True, eq=False)
class Component:
    """A factor on the variances of the ``rows`` of a ``group``, or of all if it has no name.

    If there are ``sights`` (a column each, marking its readings), it is on their means instead.
    """

    group: str
    rows: Array
    sights: Matrix | None = None


def components(geometry: Geometry) -> list[Component]:
    """The variance components that a network could have."""
    groups = geometry.network.groups()
    found = []
    for name, members in groups.items():
        rows = np.array(members)
        found.append(Component(name, rows))
        repeats = rows[geometry.repeated[rows]]
        if len(repeats) > len(rows) / 2:
            _, sight = np.unique(geometry.sights[repeats], return_inverse=True)
            shape = (len(geometry.signs), sight.max() + 1)
            marks = sparse.csc_array((geometry.signs[repeats], (repeats, sight)), shape)
            found.append(Component(name, repeats, marks))
    if len(groups) > 1:
        found.append(Component("", np.arange(len(geometry.signs))))
    return found


class Weighting:
    """An adjustment in which some variance components have a factor other than 1."""

    def __init__(
        self, given: LeastSquares, every: list[Component], factors: Mapping[Component, float]
    ) -> None:
        self.given = given
        self.components = every
        self.factors = dict(factors)
        self.level = RISK / len(every)
        #: For each row, the factor on its variance.
        self.row_factors = np.ones(len(given.v))
        for component, factor in factors.items():
            if component.sights is None:
                self.row_factors[component.rows] *= factor
        self.fit = LeastSquares(self._model(), like=given) if factors else given

    def with_factors(self, factors: Mapping[Component, float]) -> "Weighting":
        return Weighting(self.given, self.components, factors)

    def shares(self, state: Allowance) -> dict[Component, Share]:
        """Each component's share, with the faults of ``state`` allowed for."""
        shares = {}
        between: dict[str, Share] = {}
        for component, (means, whole_dof) in self._means.items():
            form = np.sum((means.T @ state.Pv) ** 2)
            dof = whole_dof - np.sum((means.T @ state.taken) ** 2)
            shares[component] = between[component.group] = Share(float(form), float(dof))
        for component in self.components:
            if component.sights is None:  # its share is what the means of its sights leave
                taken = between.get(component.group, Share(0, 0))
                form = state.v[component.rows] @ state.Pv[component.rows] - taken.form
                dof = state.redundancy[component.rows].sum() - taken.dof
                shares[component] = Share(float(form), float(dof))
        return shares

    def own_variances(self, component: Component) -> Array:
        """For each sight, the variance of the error that all its readings share."""
        scaled = self.given.model.reweighted(1 / self.row_factors)
        return (self.factors[component] - 1) / _weights_of_means(component.sights, scaled)

    def applied_to(self, network: Network) -> Network:
        """The network with these variances, as its sigmas and correlations."""
        if not self.factors:
            return network
        roots = np.sqrt(self.row_factors)
        covariance = diagonal_matrix(roots) @ network.covariance @ diagonal_matrix(roots)
        covariance = sparse.csr_array(covariance + self._shared_covariance)
        sigmas = np.sqrt(covariance.diagonal())
        readings = [
            replace(reading, sigma=float(sigma), centring=float(reading.centring * root))
            for reading, sigma, root in zip(network.observations, sigmas, roots, strict=True)
        ]
        blocks = []
        for same_size in correlated_blocks(covariance):
            for rows in same_size if same_size.shape[1] > 1 else ():
                matrix = dense(covariance[rows][:, rows]) / np.outer(sigmas[rows], sigmas[rows])
                blocks.append(Correlation(tuple(rows.tolist()), matrix))
        return replace(network, observations=readings, correlations=blocks)

    def _model(self) -> LinearModel:
        model = self.given.model.reweighted(1 / self.row_factors)
        if not self._shared_covariance.nnz:
            return model
        covariance = sparse.csr_array(model.C + self._shared_covariance)
        return model.replaced(C=covariance, P=weight_matrix(covariance))

    @cached_property
    def _shared_covariance(self) -> Matrix:
        count = len(self.row_factors)
        covariance = sparse.csr_array((count, count))
        for component in self.factors:
            if component.sights is not None:
                variances = diagonal_matrix(self.own_variances(component))
                covariance = covariance + component.sights @ variances @ component.sights.T
        return covariance

    @cached_property
    def _means(self) -> dict[Component, tuple[Matrix, float]]:
        """For each component of sights: their columns at unit weight, and their redundancy."""
        found = {}
        for component in self.components:
            if component.sights is not None:
                step = component.sights.shape[1] // MOST_SIGHTS + 1
                sample = component.sights[:, ::step]
                means = sample @ diagonal_matrix(_weights_of_means(sample, self.fit.model) ** -0.5)
                dof = (means * self.fit.sensitivity_times(means.toarray())).sum()
                found[component] = means, float(dof)
        return found


def _weights_of_means(sights: Matrix, model: LinearModel) -> Array:
    return (sights * (model.P @ sights)).sum(axis=0)
