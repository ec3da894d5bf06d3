"""The congruence test: do some points have the same shape in two epochs, and how did the rest move?

Holding a set S of points equal in both epochs is a small linear model of its own::

    d_S = H_S t + noise,    with the covariance Q_S

Its vᵀPv is Ω, the increase of vᵀPv in a joint adjustment of both epochs. A movement of one of the
points, or a difference of scale, is a hypothesis about the errors of that model.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from geoteach.arrays import Array
from geoteach.monitoring.differences import Differences
from geoteach.monitoring.variances import Limits
from geoteach.theory.hypotheses import HypothesisTest
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.model import LinearModel
from geoteach.theory.reliability import error_ellipses


@dataclass(frozen=True, eq=False)
class Movement:
    """One point's displacement against the stable points, and its test.

    Attributes
    ----------
    axes : str
        The coordinates that both epochs determine, such as ``"xy"``.
    displacement, covariance : array
        Later minus first along those axes, in metres, and its covariance matrix.
    form : float
        The quadratic form of the displacement.
    dof : int
        Its dimension. It is less than the number of axes for a point that the datum needs.
    """

    axes: str
    displacement: Array
    covariance: Array
    form: float
    dof: int
    limits: Limits

    @property
    def statistic(self) -> float:
        """The quadratic form over its dimension. NaN without a test."""
        return self.form / self.dof if self.dof else np.nan

    @property
    def limit(self) -> float:
        """The B-method's critical value for ``statistic``."""
        return float(self.limits.of_point[self.dof]) / self.dof if self.dof else np.nan

    @property
    def significant(self) -> bool:
        """Whether the point fails its test."""
        return bool(self.form > self.limits.of_point[self.dof])

    @property
    def length(self) -> float:
        """The length of the displacement, in metres."""
        return float(np.linalg.norm(self.displacement))

    @property
    def detectable(self) -> float:
        """The smallest movement that is found with the given power in any direction (eq. 5.14)."""
        if self.dof < len(self.axes):
            return np.inf
        largest_variance = np.linalg.eigvalsh(self.covariance)[-1]
        return float(np.sqrt(self.limits.detectable[self.dof] * largest_variance))

    @property
    def sigmas(self) -> Array:
        """The standard deviations of the displacement."""
        return np.sqrt(self.covariance.diagonal())

    @property
    def reach(self) -> float:
        """The confidence region at the level of the test, in standard deviations."""
        return float(np.sqrt(self.limits.of_point[self.dof]))

    def ellipse(self, compass: Array) -> tuple[float, float, float]:
        """That region seen from above: a and b in metres, and the azimuth of a. NaN if no plan.

        ``compass`` turns x and y into east and north.
        """
        (east, shared), (_, north) = compass.T @ self.in_space()[1][:2, :2] @ compass
        major, minor, from_north = error_ellipses(north, east, shared)
        return float(self.reach * major), float(self.reach * minor), float(from_north % np.pi)

    def in_space(self) -> tuple[Array, Array]:
        """The displacement and its covariance along x, y and z, with NaN for a missing axis."""
        axes = ["xyz".index(axis) for axis in self.axes]
        displacement = np.full(3, np.nan)
        covariance = np.full((3, 3), np.nan)
        displacement[axes] = self.displacement
        covariance[np.ix_(axes, axes)] = self.covariance
        return displacement, covariance


class Congruence:
    """Two epochs with some ``points`` held equal, which must be enough to carry the datum.

    ``omega`` is Ω and ``dof`` its degrees of freedom. With ``free_scale``, the epochs may
    differ in scale.
    """

    def __init__(
        self, differences: Differences, points: Iterable[int], limits: Limits, free_scale: bool
    ) -> None:
        self.differences = differences
        self.points = sorted(points)
        self.limits = limits
        self.free_scale = free_scale
        self.rows = differences.rows_of(self.points)
        self.motions = differences.motions(free_scale)
        self.dof = len(self.rows) - self.motions.shape[1]

    def of(self, points: Iterable[int]) -> "Congruence":
        """The same epochs with other points held equal."""
        points = sorted(points)
        if points == self.points:
            return self
        return Congruence(self.differences, points, self.limits, self.free_scale)

    @property
    def dimension(self) -> int:
        """The most coordinates that one of the points has."""
        return int(self.differences.common[self.points].sum(axis=1).max())

    @cached_property
    def whitening(self) -> Array:
        """L⁻¹, where LLᵀ = Q_S. Multiplied by it, the differences are independent, with σ = 1."""
        root = linalg.cholesky(self.differences.Q[np.ix_(self.rows, self.rows)], lower=True)
        return linalg.lapack.dtrtri(root, lower=True)[0]

    @cached_property
    def fit(self) -> LeastSquares:
        """The adjustment of the whitened differences."""
        design = self.whitening @ self.motions[self.rows]
        values = self.whitening @ self.differences.d[self.rows]
        return LeastSquares(LinearModel(design, values, sigma=1.0))

    @property
    def omega(self) -> float:
        """Ω, the quadratic form of all that the datum does not explain."""
        return self.fit.vtpv if self.dof else 0.0

    @property
    def limit(self) -> float:
        """The critical value for Ω."""
        return float(self.limits.of_set(self.dof))

    @cached_property
    def weights(self) -> Array:
        """W, for which Ω = dᵀWd. It is the P Q_v P of the model before whitening."""
        absorbed = self.whitening.T @ self.fit.model.A
        return self.whitening.T @ self.whitening - absorbed @ self.fit.Qx @ absorbed.T

    @cached_property
    def own_weights(self) -> Array:
        """The diagonal of Q_S⁻¹, against which an element of W is large or small."""
        return np.einsum("ij,ij->j", self.whitening, self.whitening)

    @property
    def misfits(self) -> Array:
        """Wd."""
        return -self.whitening.T @ self.fit.v

    def scale_test(self) -> HypothesisTest | None:
        """The test of a difference in scale. None where these points cannot show one."""
        scale = self.differences.scale
        if scale is None or not self.dof:
            return None
        test = HypothesisTest(self.fit, self.whitening @ scale[self.rows])
        return test if test.dof else None

    def own_tests(self) -> dict[int, Movement]:
        """Each held point, set free alone. Its form is the decrease of Ω."""
        tests = {}
        for point in self.points:
            columns = np.searchsorted(self.rows, self.differences.rows_of([point]))
            test = HypothesisTest(self.fit, self.whitening[:, columns])
            tests[point] = self._movement(
                point, test.size, test.size_covariance, test.statistic, test.dof
            )
        return tests

    @cached_property
    def movements(self) -> dict[int, Movement]:
        """Every other point, with all of them free.

        These are the sizes of the hypothesis that all other points moved. They are found as
        d less what the held points predict of it, which spares inverting a large matrix.
        """
        differences = self.differences
        others = sorted(set(range(len(differences.ids))) - set(self.points))
        rows = differences.rows_of(others)
        displacements = differences.d[rows]
        covariance = differences.Q[np.ix_(rows, rows)]
        if self.points:
            shared, levers = self._prediction(rows)
            displacements = displacements - self.motions[rows] @ self.fit.x + shared @ self.fit.v
            covariance = covariance - shared @ shared.T + levers @ self.fit.Qx @ levers.T
        movements = {}
        for point in others:
            own = np.searchsorted(rows, differences.rows_of([point]))
            block = covariance[np.ix_(own, own)]
            form = displacements[own] @ np.linalg.solve(block, displacements[own])
            movements[point] = self._movement(point, displacements[own], block, form, len(own))
        return movements

    def gain(self, points: list[int]) -> Array:
        """The matrix that turns all of d into the displacements of some points that are free."""
        rows = self.differences.rows_of(points)
        gain = np.zeros((len(rows), len(self.differences.d)))
        gain[np.arange(len(rows)), rows] = 1
        if self.points:
            shared, levers = self._prediction(rows)
            whitened = shared + levers @ self.fit.Qx @ self.fit.model.A.T
            gain[:, self.rows] = -whitened @ self.whitening
        return gain

    def _prediction(self, rows: Array) -> tuple[Array, Array]:
        """How free rows of d follow the held ones: through shared errors, and through the datum."""
        shared = self.differences.Q[np.ix_(rows, self.rows)] @ self.whitening.T
        return shared, self.motions[rows] - shared @ self.fit.model.A

    def _movement(
        self, point: int, displacement: Array, covariance: Array, form: float, dof: int
    ) -> Movement:
        axes = "".join(np.array(list("xyz"))[self.differences.common[point]])
        return Movement(axes, displacement, covariance, float(form), dof, self.limits)
