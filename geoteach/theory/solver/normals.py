"""Solving the normal equations N = AᵀPA: dense when they are small, sparse when they are large."""

from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from geoteach.arrays import Array, Matrix, dense
from geoteach.errors import UndeterminedError, listing
from geoteach.theory.model import LinearModel
from geoteach.theory.solver.factored import Factored
from geoteach.theory.solver.factors import DenseFactor, SparseFactor

DENSE_UNKNOWNS = 150  # up to here dense arithmetic is the quicker
DENSE_SHARE = 0.1  # and likewise if PA has more than this share of its places filled
#: With an eigenvalue of the scaled N below this, rounding would decide the results.
SINGULAR = 1e-13
ROWS_AT_ONCE = 2000  # keeps the products of A and N⁻¹ small
WIDE = 500  # entries in a row of N⁻¹; a point has a few dozen
MOVING = 1e-4  # an unknown takes part in a motion if it moves by this share of the largest


def design_matrices(model: LinearModel) -> tuple[Matrix, Matrix]:
    """A and PA, both dense or both sparse, whichever is the quicker to work with."""
    n, u = model.A.shape
    PA = model.P @ model.A
    if sparse.issparse(model.A) and u > DENSE_UNKNOWNS and PA.nnz < DENSE_SHARE * n * u:
        return model.A, PA
    return dense(model.A), dense(PA)


class NormalEquations:
    """The factorised ``normal`` matrix N = AᵀPA of a model, with its ``design_matrices``.

    N is scaled to a unit diagonal. In a free model a few unknowns are held, as minimum
    constraints. That changes x and Q_x, but not the residuals nor anything made of them.
    The unknowns are eliminated in the order of ``like``, if that has the same structure.
    """

    def __init__(
        self,
        model: LinearModel,
        A: Matrix,
        PA: Matrix,
        normal: Matrix,
        like: "NormalEquations | None" = None,
    ) -> None:
        self.model = model
        self.A = A
        self.PA = PA
        self.is_sparse = sparse.issparse(A)
        self.scale = 1 / np.sqrt(np.where(normal.diagonal() > 0, normal.diagonal(), 1))
        self.held = self._minimum_constraints()
        scaled = self._scaled(normal)
        try:
            self.factor = self._factorise(scaled, 0, like)
        except (RuntimeError, linalg.LinAlgError):
            self.factor = self._factorise(scaled, 10 * SINGULAR, like)  # only to find the cause
            _, motion = self._weakest()
            raise self._undetermined(motion) from None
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
        if not self.is_sparse:
            return self.factor.inverse(None) * self.scale * self.scale[:, None]
        return self._times_scales(self.factor.inverse(self._pattern))

    @cached_property
    def absorbed_weights(self) -> Array:
        """The diagonal of PA N⁻¹ AᵀP: the part of each weight that goes into the unknowns."""
        return self.products(self.PA, self.PA)

    def products(self, left: Matrix, right: Matrix) -> Array:
        """The diagonal of left · N⁻¹ · rightᵀ."""
        if not self.is_sparse:
            return ((left @ self.inverse) * right).sum(axis=1)
        # An unknown that most rows share, such as a scale, has a full row in N⁻¹, and would fill
        # left · N⁻¹. So its terms are multiplied out from the right.
        is_wide = np.diff(self.inverse.indptr) > WIDE
        wide = np.flatnonzero(is_wide)
        products = np.zeros(left.shape[0])
        narrow = self.inverse
        if wide.size:
            products += (left[:, wide] * (right @ self.inverse[wide].T)).sum(axis=1)
            narrow = sparse.diags_array(np.where(is_wide, 0.0, 1.0)) @ self.inverse
        for start in range(0, left.shape[0], ROWS_AT_ONCE):
            rows = slice(start, start + ROWS_AT_ONCE)
            products[rows] += ((left[rows] @ narrow) * right[rows]).sum(axis=1)
        return products

    @cached_property
    def _pattern(self) -> Matrix:
        """Where N has entries, with the places where it just happens to be zero."""
        reach = _marks(self.model.P) @ _marks(self.A)
        return sparse.csr_array(reach.T @ reach + sparse.eye_array(len(self.scale)))

    def _times_scales(self, matrix: Matrix) -> Matrix:
        matrix = sparse.csr_array(matrix)
        matrix.data *= self.scale[matrix.indices] * self.scale.repeat(np.diff(matrix.indptr))
        return matrix

    def _scaled(self, normal: Matrix) -> Matrix:
        """N with a unit diagonal, and the minimum constraints added."""
        if not self.is_sparse:
            return normal * self.scale * self.scale[:, None] + np.diag(self.held)
        return self._times_scales(normal) + sparse.diags_array(self.held)

    def _factorise(
        self, scaled: Matrix, shift: float, like: "NormalEquations | None"
    ) -> DenseFactor | SparseFactor:
        if not self.is_sparse:
            return DenseFactor(scaled, shift)
        if like and isinstance(like.factor, SparseFactor) and self._same_structure(like):
            return SparseFactor(scaled, shift, like.factor.order)
        # Order by the whole pattern, as the inverse is wanted on all of it.
        entries = scaled.tocoo()
        pattern = self._pattern.tocoo()
        values = np.concatenate([entries.data, np.zeros(pattern.nnz)])
        i = np.concatenate([entries.row, pattern.row])
        j = np.concatenate([entries.col, pattern.col])
        return SparseFactor(sparse.csc_array((values, (i, j))), shift)

    def _same_structure(self, other: "NormalEquations") -> bool:
        return (
            self.A.shape == other.A.shape
            and self.model.correlated == other.model.correlated
            and np.array_equal(self.A.indices, other.A.indices)
        )

    def _minimum_constraints(self) -> Array:
        """A weight of 1 for the unknowns that best stop the free motions, and 0 for the rest."""
        held = np.zeros(len(self.scale))
        if self.model.datum is not None:
            motions = self.model.datum.motions / self.scale[:, None]
            _, best_first = linalg.qr(motions.T, mode="r", pivoting=True)
            held[best_first[: motions.shape[1]]] = 1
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
        if self.model.datum is not None:
            motion = _without_common_motion(motion, self.model.datum.motions / self.scale[:, None])
        moving = np.flatnonzero(np.abs(motion) > MOVING * np.abs(motion).max())
        names = [self.model.unknowns[column] for column in moving]
        return UndeterminedError(
            f"The observations do not determine {listing(names)}, or only to within rounding. "
            "Add observations, drop unknowns, or centre columns of A that are nearly alike.",
            names,
        )


def _without_common_motion(motion: Array, free: Array) -> Array:
    """Take off the free motion that most unknowns share, by a least-absolute fit."""
    weights = np.ones(len(motion))
    for _ in range(50):
        amounts = np.linalg.lstsq(free * weights[:, None], motion * weights)[0]
        motion = motion - free @ amounts
        weights = 1 / np.sqrt(np.abs(motion) + 1e-9)
    return motion


def _marks(matrix: Matrix) -> Matrix:
    """The matrix with a 1 in every stored place."""
    if isinstance(matrix, Factored):
        return Factored(
            own=_marks(matrix.own), left=_marks(matrix.left), right=_marks(matrix.right)
        )
    return type(matrix)((np.ones(matrix.nnz), matrix.indices, matrix.indptr), shape=matrix.shape)
