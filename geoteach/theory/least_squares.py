"""Least squares in the linear model, and the matrices of thesis chapter 3."""

from functools import cached_property

import numpy as np

from geoteach.arrays import Array, ArrayLike, dense, frozen
from geoteach.labels import Key, find_row
from geoteach.theory.model import LinearModel
from geoteach.theory.solver.normals import NormalEquations, design_matrices

#: A redundancy number below this counts as zero. The MDB would exceed 4000 σ.
UNCONTROLLED = 1e-6
#: Residuals are only rounding if they are below this share of σ, or of the observed values.
ROUNDING_OF_SIGMA = 1e-7
ROUNDING_OF_VALUES = 1e-14


class LeastSquares:
    """The least-squares solution of a model: x = (AᵀPA)⁻¹AᵀPℓ and v = Ax − ℓ.

    Everything beyond x and v is computed on demand. ``Qx``, ``Qv``, ``M``, ``U`` and
    ``residual_correlation`` are full matrices, for study. Nothing else needs them, so large
    models stay sparse.

    Parameters
    ----------
    model : LinearModel
        The observations ℓ, their design matrix A and their covariance matrix C.
    normals : NormalEquations, optional
        The factorised AᵀPA of a model that differs only in ℓ, to save that work.
    like : LeastSquares, optional
        A solution whose A has its zeros in the same places, to save ordering the unknowns.

    Attributes
    ----------
    x : array (u,)
        The estimated unknowns.
    v : array (n,)
        The residuals, adjusted minus observed, in the units of ℓ.
    Pv : array (n,)
        The weighted residuals, from which every test is made.
    vtpv : float
        vᵀPv, the sum that least squares makes least.
    defect : int
        The number of motions of a free model that no observation sees.
    dof : int
        The redundancy r = n − u + defect.

    Examples
    --------
    >>> fit = LeastSquares(LinearModel.mean([19.0, 20.0, 20.0, 21.0], sigma=1.0))
    >>> fit.x.round(3), fit.dof, fit.redundancy.round(3)
    (array([20.]), 3, array([0.75, 0.75, 0.75, 0.75]))
    """

    def __init__(
        self,
        model: LinearModel,
        normals: NormalEquations | None = None,
        *,
        like: "LeastSquares | None" = None,
    ) -> None:
        self.model = model
        if normals is None:
            A, PA = design_matrices(model)
            N = A.T @ PA
            normals = NormalEquations(model, A, PA, N, like.normals if like else None)
        self.normals: NormalEquations = normals

        x = self.shift(model.observations)
        x += self.shift(model.observations - normals.A @ x)  # win back what rounding took
        self.x = frozen(x)
        self.v = frozen(normals.A @ x - model.observations)
        self.Pv = frozen(model.P @ self.v)
        self.vtpv = float(self.v @ self.Pv)

        n, u = model.A.shape
        self.defect = 0 if model.datum is None else model.datum.motions.shape[1]
        self.dof: int = n - u + self.defect

    def __repr__(self) -> str:
        n, u = self.model.A.shape
        return f"<adjustment: n = {n}, u = {u}, r = {self.dof}, vᵀPv = {self.vtpv:.2f}>"

    # What errors do

    def shift(self, errors: ArrayLike) -> Array:
        """What errors in the observations do to the unknowns: ∇x = Q_x AᵀP ∇ℓ (eq. 6.4).

        Parameters
        ----------
        errors : array (n,) or (n, k)
            The errors ∇ℓ in the units of ℓ, or one such vector in each column.

        Returns
        -------
        array (u,) or (u, k)
            The change of x.

        Examples
        --------
        >>> fit = LeastSquares(LinearModel.mean([19, 20, 20, 21], sigma=1))
        >>> fit.shift([2, 0, 0, 0])
        array([0.5])
        """
        right = self.normals.PA.T @ np.asarray(errors, float)
        return self._to_datum(self.normals.solve(right))

    def response(self, errors: ArrayLike) -> Array:
        """What errors in the observations do to the residuals: ∇v = −M ∇ℓ (eq. 3.2).

        Parameters
        ----------
        errors : array (n,) or (n, k)
            The errors ∇ℓ in the units of ℓ, or one such vector in each column.

        Returns
        -------
        array (n,) or (n, k)
            The change of v.

        Examples
        --------
        >>> fit = LeastSquares(LinearModel.mean([19, 20, 20, 21], sigma=1))
        >>> fit.response([2, 0, 0, 0])
        array([-1.5,  0.5,  0.5,  0.5])
        """
        errors = np.asarray(errors, float)
        absorbed = self.normals.A @ self.normals.solve(self.normals.PA.T @ errors)
        return absorbed - errors

    def _to_datum(self, x: Array) -> Array:
        datum = self.model.datum
        return x if datum is None else datum.carry(x)

    # The full matrices

    @cached_property
    def Qx(self) -> Array:
        """The cofactor matrix of the unknowns, (AᵀPA)⁻¹. With σ₀ = 1 it is their covariance."""
        inverse = self.normals.solve(np.eye(len(self.x)))
        return frozen(self._to_datum(self._to_datum(inverse).T))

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

    # How much of an error shows

    @cached_property
    def sensitivity(self) -> Array:
        """The diagonal of P Q_v P: how sharply the residuals see an error in each observation.

        An error ∇ℓᵢ adds ∇ℓᵢ² times this to the mean of vᵀPv (eq. 5.13), and it is the variance
        of (Pv)ᵢ. So w, τ and the MDB all come from it. For uncorrelated
        observations it is rᵢ/σᵢ². It is exactly 0 where nothing checks the observation.
        """
        weights = self.model.P.diagonal()
        diagonal = weights - self.normals.absorbed_weights  # P Q_v P = P − P A Q_x AᵀP
        checked = (diagonal > self.rounding_level * weights) & (self.dof > 0)
        return frozen(np.where(checked, diagonal, 0))

    def sensitivity_times(self, errors: Array) -> Array:
        """P Q_v P times a vector or a matrix, for the price of one solution a column."""
        return -(self.model.P @ self.response(errors))

    def sensitivity_column(self, row: int) -> Array:
        """One column of P Q_v P."""
        return self.sensitivity_times(unit_vector(len(self.v), row))

    def sensitivity_rows(self, rows: Array) -> Array:
        """Some rows of P Q_v P = P − PA Q_x AᵀP. Solved together, each costs about a third."""
        PA = self.normals.PA
        absorbed = PA @ self.normals.solve(dense(PA[rows]).T)
        return dense(self.model.P[rows]) - absorbed.T

    def sensitivity_elements(self, i: Array, j: Array) -> Array:
        """The elements (i, j) of P Q_v P, for pairs of rows that store the same unknowns."""
        return self.model.P[i, j] - self.normals.products(self.normals.PA[i], self.normals.PA[j])

    @property
    def rounding_level(self) -> float:
        """The largest redundancy number that may be nothing but rounding."""
        return max(UNCONTROLLED, np.finfo(float).eps / self.normals.smallest_eigenvalue)

    @property
    def controlled(self) -> Array:
        """True where other observations check this one, so that an error in it would show."""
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
        model = self.model
        names = tuple(model.unknowns[column] for column in model.nuisance)
        return LeastSquares(
            model.replaced(A=model.A[:, model.nuisance], unknowns=names, datum=None)
        )

    @property
    def absorption_nuisance(self) -> Array:
        """u_t, the share of an error that the nuisance parameters absorb (eq. II.7)."""
        return self.nuisance_only.absorption

    @property
    def absorption_desired(self) -> Array:
        """u_k, the share of an error that reaches the desired parameters (eq. II.8)."""
        return self.absorption - self.absorption_nuisance

    # The test statistics

    @property
    def variance_factor(self) -> float:
        """σ̂₀² = vᵀPv / r, which is near 1 if the sigmas are right. NaN without redundancy."""
        return self.vtpv / self.dof if self.dof else np.nan

    @property
    def w(self) -> Array:
        """Baarda's standardised residuals, wᵢ = (Pv)ᵢ / √(P Q_v P)ᵢᵢ (eq. 5.17).

        Without a blunder each is standard normal. It is NaN where nothing checks the observation.

        Examples
        --------
        >>> LeastSquares(LinearModel.mean([16, 20, 20, 20], sigma=1)).w.round(2)
        array([ 3.46, -1.15, -1.15, -1.15])
        """
        variances = np.where(self.controlled, self.sensitivity, np.nan)
        return self.Pv / np.sqrt(variances)

    @property
    def tau(self) -> Array:
        """Pope's studentised residuals, τᵢ = wᵢ / σ̂₀ (eq. 5.21), which never exceed √r.

        They are NaN where w is, and throughout where ``estimated_sigma`` is.

        Examples
        --------
        >>> LeastSquares(LinearModel.mean([16, 20, 20, 20], sigma=1)).tau.round(2)
        array([ 1.73, -0.58, -0.58, -0.58])
        """
        sigma0 = self.estimated_sigma(self.vtpv, self.dof)
        return self.w / sigma0

    def estimated_sigma(self, vtpv: float, dof: int) -> float:
        """σ̂₀ = √(vᵀPv / r) for this model, from which some rows may have been withdrawn.

        It is NaN where τ would say nothing: for r < 2, and for residuals that are only rounding.
        """
        values = self.model.observations
        rounding = max(
            ROUNDING_OF_SIGMA**2 * dof,
            ROUNDING_OF_VALUES**2 * float(values @ (self.model.P @ values)),
        )
        return float(np.sqrt(vtpv / dof)) if dof > 1 and vtpv > rounding else np.nan

    def w_correlation(self, observation: Key) -> Array:
        """The correlation of one observation's w with every w, from a column of P Q_v P.

        Parameters
        ----------
        observation : str or int
            Its label, or its row counted from 0.

        Returns
        -------
        array (n,)
            Near ±1, an error in either observation shows in both. NaN where uncontrolled.

        Examples
        --------
        >>> LeastSquares(LinearModel.mean([19, 20, 21], sigma=1)).w_correlation(0).round(2)
        array([ 1. , -0.5, -0.5])
        """
        row = find_row(self.model.labels, observation)
        return correlations(self.sensitivity_column(row), self.sensitivity, row)

    # The precision of the unknowns

    @property
    def sigma_x(self) -> Array:
        """The a priori standard deviations of the unknowns, √diag(Q_x)."""
        every = np.arange(len(self.x))
        return np.sqrt(np.maximum(self.cofactors(every, every), 0))

    def cofactors(self, i: Array, j: Array) -> Array:
        """The elements (i, j) of Q_x, for pairs of unknowns that share a stored row of A."""
        if len(i) == 0:
            return np.zeros(0)
        elements = self.normals.inverse[i, j]
        if self.model.datum is None:
            return elements
        return elements + self.model.datum.cofactor_change(self.normals.solve, i, j)


def unit_errors(count: int, rows: ArrayLike) -> Array:
    """The vectors cᵢ of eq. 5.15, one in each column: 1 in one of the rows, and 0 elsewhere."""
    return (np.arange(count)[:, None] == np.asarray(rows)).astype(float)


def unit_vector(count: int, place: int) -> Array:
    """A single such vector."""
    return unit_errors(count, [place])[:, 0]


def standardised(values: Array, variances: Array) -> Array:
    """Values over their standard deviations, and NaN where the variance is zero."""
    return values / np.sqrt(np.where(variances > 0, variances, np.nan))


def correlations(covariances: Array, variances: Array, row: int) -> Array:
    """Turn one column of a covariance matrix into correlations."""
    return np.clip(standardised(covariances, variances * variances[row]), -1, 1)
