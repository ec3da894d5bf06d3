"""Least squares in the linear model, and the matrices of thesis chapter 3."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from geoteach.arrays import Array, dense, frozen
from geoteach.labels import Key, find_row
from geoteach.theory.model import LinearModel
from geoteach.theory.solver.normals import NormalEquations

#: A redundancy number below this counts as zero. The detectable error would exceed 4000 σ.
UNCONTROLLED = 1e-6


class LeastSquares:
    """The least-squares solution of a model. Everything beyond x and v is computed on demand.

    ``Qx``, ``Qv``, ``M``, ``U`` and ``residual_correlation`` are full matrices, for study.
    Nothing else needs them, so large models stay sparse.

    >>> fit = LeastSquares(LinearModel.mean([19.0, 20.0, 20.0, 21.0], sigma=1.0))
    >>> fit.x.round(3), fit.dof, fit.redundancy.round(3)
    (array([20.]), 3, array([0.75, 0.75, 0.75, 0.75]))
    """

    def __init__(self, model: LinearModel, normals: NormalEquations | None = None) -> None:
        self.normals = normals or NormalEquations(model)
        self.defect = 0 if model.datum is None else model.datum.motions.shape[1]
        self.dof: int = model.A.shape[0] - model.A.shape[1] + self.defect
        self.model = model
        x = self.shift(model.observations)
        x += self.shift(model.observations - self.normals.A @ x)  # win back what rounding took
        self.x, self.v = frozen(x), frozen(self.normals.A @ x - model.observations)
        self.Pv = frozen(model.P @ self.v)
        self.vtpv = float(self.v @ self.Pv)

    def __repr__(self) -> str:
        n, u = self.model.A.shape
        return f"<adjustment: n = {n}, u = {u}, r = {self.dof}, vᵀPv = {self.vtpv:.2f}>"

    def shift(self, errors: ArrayLike) -> Array:
        """What errors ∇ℓ (a vector, or one in each column) do to x: Q_x AᵀP ∇ℓ, eq. 6.4."""
        return self._to_datum(self.normals.solve(self.normals.PA.T @ np.asarray(errors, float)))

    def response(self, errors: ArrayLike) -> Array:
        """What errors ∇ℓ (a vector, or one in each column) do to v: −M ∇ℓ, eq. 3.2."""
        return self.normals.A @ self.shift(errors) - np.asarray(errors)

    def _to_datum(self, x: Array) -> Array:
        datum = self.model.datum
        return x if datum is None else datum.carry(x)

    @property
    def variance_factor(self) -> float:
        """σ̂₀² = vᵀPv / r. NaN without redundancy."""
        return self.vtpv / self.dof if self.dof else np.nan

    @cached_property
    def Qx(self) -> Array:
        """The cofactor matrix of the unknowns, (AᵀPA)⁻¹."""
        return frozen(self._to_datum(self._to_datum(self.normals.solve(np.eye(len(self.x)))).T))

    @cached_property
    def U(self) -> Array:
        """A Q_x AᵀP, the part of an error that the unknowns absorb (eq. 3.8)."""
        return frozen(self.normals.A @ self.normals.solve(dense(self.normals.PA.T)))

    @cached_property
    def M(self) -> Array:
        """I − U = Q_v P, the part of an error that the residuals show (eq. 3.7)."""
        return frozen(np.eye(len(self.v)) - self.U)

    @cached_property
    def Qv(self) -> Array:
        """The cofactor matrix of the residuals, M P⁻¹ (eq. I.5)."""
        return frozen(self.M @ self.model.C)

    @cached_property
    def residual_correlation(self) -> Array:
        """The correlation matrix of the residuals (eq. 5.46). NaN where one is always 0."""
        variances = self.Qv.diagonal()
        varies = variances > self.rounding_level * self.model.C.diagonal()
        sigmas = np.sqrt(np.where(varies, variances, np.nan))
        return frozen(np.clip(self.Qv / np.outer(sigmas, sigmas), -1, 1))

    @property
    def rounding_level(self) -> float:
        """The largest redundancy number that may be nothing but rounding."""
        return max(UNCONTROLLED, np.finfo(float).eps / self.normals.smallest_eigenvalue)

    @cached_property
    def sensitivity(self) -> Array:
        """The diagonal of P Q_v P (eq. 5.16), with an exact 0 where nothing checks a row."""
        weights, normals = self.model.P.diagonal(), self.normals
        diagonal = weights - normals.products(normals.PA, normals.PA)
        return frozen(
            np.where((diagonal > self.rounding_level * weights) & (self.dof > 0), diagonal, 0)
        )

    @property
    def controlled(self) -> Array:
        """True where an error in the observation would show in the residuals at all."""
        return self.sensitivity > 0

    @cached_property
    def redundancy(self) -> Array:
        """The redundancy numbers rᵢ, the diagonal of M (eq. 3.4). They add up to ``dof``."""
        if not self.model.correlated:
            return frozen(self.sensitivity * self.model.C.diagonal())
        absorbed = self.normals.products(self.normals.A, self.normals.PA)
        return frozen(np.where(self.controlled, 1 - absorbed, 0))

    @property
    def absorption(self) -> Array:
        """The absorption numbers uᵢ = 1 − rᵢ (eq. 3.11)."""
        return 1 - self.redundancy

    @cached_property
    def nuisance_only(self) -> "LeastSquares":
        """The adjustment in which the nuisance parameters are the only unknowns."""
        model, columns = self.model, self.model.nuisance
        names = tuple(model.unknowns[column] for column in columns)
        return LeastSquares(model.replaced(A=model.A[:, columns], unknowns=names, datum=None))

    @property
    def absorption_nuisance(self) -> Array:
        """u_t, the share of an error that the nuisance parameters absorb (eq. II.7)."""
        return self.nuisance_only.absorption

    @property
    def absorption_desired(self) -> Array:
        """u_k, the share of an error that reaches the desired parameters (eq. II.8)."""
        return self.absorption - self.absorption_nuisance

    @property
    def w(self) -> Array:
        """The standardised residuals (Pv)ᵢ / √(P Q_v P)ᵢᵢ (eq. 5.17). NaN where uncontrolled."""
        return standardised(self.Pv, self.sensitivity)

    @property
    def tau(self) -> Array:
        """w / σ̂₀ (eq. 5.21). NaN where uncontrolled, and throughout when r < 2."""
        return self.w / self.estimated_sigma(self.vtpv, self.dof)

    def estimated_sigma(self, vtpv: float, dof: int) -> float:
        """σ̂₀, or NaN where τ would say nothing: r < 2, or residuals that are only rounding."""
        values = self.model.observations
        rounding = max(1e-14 * dof, 1e-28 * float(values @ (self.model.P @ values)))
        return float(np.sqrt(vtpv / dof)) if dof > 1 and vtpv > rounding else np.nan

    @property
    def sigma_x(self) -> Array:
        """The a priori standard deviations of the unknowns."""
        every = np.arange(len(self.x))
        return np.sqrt(np.maximum(self.cofactors(every, every), 0))

    def cofactors(self, i: Array, j: Array) -> Array:
        """The elements (i, j) of Q_x, for pairs of unknowns that share a stored row of A."""
        if len(i) == 0:
            return np.zeros(0)
        elements = self.normals.inverse[i, j]
        if (datum := self.model.datum) is None:
            return elements
        return elements + datum.cofactor_change(self.normals.solve, i, j)

    def sensitivity_column(self, row: int) -> Array:
        """One column of P Q_v P, for the price of one solution."""
        error = np.zeros(len(self.v))
        error[row] = 1
        return self.model.P @ (
            error - self.normals.A @ self.normals.solve(self.normals.PA.T @ error)
        )

    def sensitivity_elements(self, i: Array, j: Array) -> Array:
        """The elements (i, j) of P Q_v P, for pairs of rows that store the same unknowns."""
        return self.model.P[i, j] - self.normals.products(self.normals.PA[i], self.normals.PA[j])

    def w_correlation(self, observation: Key) -> Array:
        """The correlation of one observation's w with every w. NaN where uncontrolled."""
        row = find_row(self.model.labels, observation)
        return correlations(self.sensitivity_column(row), self.sensitivity, row)


def standardised(values: Array, variances: Array) -> Array:
    """Values over their standard deviations, and NaN where the variance is zero."""
    return values / np.sqrt(np.where(variances > 0, variances, np.nan))


def correlations(covariances: Array, variances: Array, row: int) -> Array:
    """Turn one column of a covariance matrix into correlations."""
    return np.clip(standardised(covariances, variances * variances[row]), -1, 1)
