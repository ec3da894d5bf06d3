"""Solving the normal equations N = AᵀPA: dense when they are small, sparse when they are large."""

from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from geoteach.arrays import Array, Matrix, dense
from geoteach.errors import UndeterminedError, listing
from geoteach.theory.model import LinearModel
from geoteach.theory.solver.sparse_inverse import sparse_inverse

DENSE_UNKNOWNS = 150
#: With an eigenvalue of the scaled N below this, rounding would decide the results.
SINGULAR = 1e-13


class _DenseFactor:
    def __init__(self, normal: Array, shift: float) -> None:
        self.factor = linalg.cho_factor(normal + shift * np.eye(len(normal)), check_finite=False)

    def solve(self, right: Array) -> Array:
        return linalg.cho_solve(self.factor, right, check_finite=False)

    def inverse(self) -> Matrix:
        return self.solve(np.eye(len(self.factor[0])))


class _SparseFactor:
    """LDLᵀ in minimum-degree order, which keeps L sparse for grids, corridors and stars alike."""

    def __init__(self, normal: Matrix, shift: float) -> None:
        from scipy.sparse.linalg import splu

        self.normal = normal.copy()
        self.normal.setdiag(normal.diagonal() + shift)
        options = {"SymmetricMode": True, "Equil": False}
        self.factor = splu(self.normal, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options)
        self.solve = self.factor.solve

    def inverse(self) -> Matrix:
        position, lower = self.factor.perm_c, sparse.csc_array(self.factor.L)
        order = np.argsort(position)
        lower.eliminate_zeros()
        pattern = _marks(self.normal)[order][:, order]
        inverse = sparse_inverse(lower, self.factor.U.diagonal(), pattern)
        return inverse.tocsr()[position][:, position]


class NormalEquations:
    """The factorised normal equations of a model.

    N is scaled to a unit diagonal. In a free model a few unknowns are held, as minimum
    constraints. That changes x and Q_x, but not the residuals nor anything made of them.
    """

    def __init__(self, model: LinearModel) -> None:
        n, u = model.A.shape
        self.model, self.A, self.PA = model, model.A, model.P @ model.A
        self.is_sparse = sparse.issparse(self.A) and u > DENSE_UNKNOWNS and self.PA.nnz < n * u / 10
        if not self.is_sparse:
            self.A, self.PA = dense(self.A), dense(self.PA)
        normal = self.A.T @ self.PA
        self.scale = 1 / np.sqrt(np.where(normal.diagonal() > 0, normal.diagonal(), 1))
        self.held = self._minimum_constraints()
        scaled, factorise = self._scaled(normal), _SparseFactor if self.is_sparse else _DenseFactor
        try:
            self.factor: _SparseFactor | _DenseFactor = factorise(scaled, 0)
        except (RuntimeError, linalg.LinAlgError):
            self.factor = factorise(scaled, 10 * SINGULAR)
            raise self._undetermined(self._weakest()[1]) from None
        self.smallest_eigenvalue, motion = self._weakest()
        if not self.smallest_eigenvalue > SINGULAR:
            raise self._undetermined(motion)

    def solve(self, right: Array) -> Array:
        """N⁻¹ times a vector or a matrix."""
        scale = self.scale if right.ndim == 1 else self.scale[:, None]
        return scale * self.factor.solve(scale * right)

    @cached_property
    def inverse(self) -> Matrix:
        """N⁻¹. When sparse, only for pairs of unknowns that share a stored row of PA."""
        inverse = self.factor.inverse() * self.scale * self.scale[:, None]
        return inverse.tocsr() if self.is_sparse else inverse

    def products(self, left: Matrix, right: Matrix) -> Array:
        """The diagonal of left · N⁻¹ · rightᵀ, a few thousand rows at a time."""
        chunks = (slice(row, row + 2000) for row in range(0, left.shape[0], 2000))
        return np.concatenate([((left[c] @ self.inverse) * right[c]).sum(axis=1) for c in chunks])

    def _scaled(self, normal: Matrix) -> Matrix:
        if not self.is_sparse:
            return normal * self.scale * self.scale[:, None] + np.diag(self.held)
        # Keep the places where N happens to be zero: the inverse is wanted there too.
        reach = _marks(self.model.P) @ _marks(self.A)
        pattern, normal, every = (
            (reach.T @ reach).tocoo(),
            normal.tocoo(),
            np.arange(len(self.held)),
        )
        values = normal.data * self.scale[normal.row] * self.scale[normal.col]
        i = np.concatenate([normal.row, pattern.row, every])
        j = np.concatenate([normal.col, pattern.col, every])
        return sparse.csc_array((np.concatenate([values, 0 * pattern.data, self.held]), (i, j)))

    def _minimum_constraints(self) -> Array:
        """A weight of 1 for the unknowns that best stop the free motions, and 0 for the rest."""
        held = np.zeros(len(self.scale))
        if self.model.datum is not None:
            motions = self.model.datum.motions / self.scale[:, None]
            held[linalg.qr(motions.T, mode="r", pivoting=True)[1][: motions.shape[1]]] = 1
        return held

    def _weakest(self) -> tuple[float, Array]:
        """The smallest eigenvalue of the scaled N and its vector, by inverse iteration."""
        motion = np.sin(np.arange(1.0, len(self.scale) + 1) ** 2)  # any irregular start will do
        if motion.size == 0:
            return 1.0, motion
        for _ in range(3):
            motion = self.factor.solve(motion)
            motion /= np.linalg.norm(motion)
        step = self.scale * motion
        return float((self.A @ step) @ (self.PA @ step) + self.held @ motion**2), motion

    def _undetermined(self, motion: Array) -> UndeterminedError:
        """Name the unknowns that take part in a motion that no observation sees."""
        if self.model.datum is not None:  # take off the free motion that most unknowns share
            free, weights = self.model.datum.motions / self.scale[:, None], np.ones(len(motion))
            for _ in range(50):
                motion = (
                    motion - free @ np.linalg.lstsq(free * weights[:, None], motion * weights)[0]
                )
                weights = 1 / np.sqrt(np.abs(motion) + 1e-9)
        moving = np.flatnonzero(np.abs(motion) > 1e-4 * np.abs(motion).max())
        names = [self.model.unknowns[column] for column in moving]
        return UndeterminedError(
            f"The observations do not determine {listing(names)}, or only to within rounding. "
            "Add observations, drop unknowns, or centre columns of A that are nearly alike.",
            names,
        )


def _marks(matrix: Matrix) -> Matrix:
    """The matrix with a 1 in every stored place."""
    return type(matrix)((np.ones(matrix.nnz), matrix.indices, matrix.indptr), shape=matrix.shape)
