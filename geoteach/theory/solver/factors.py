"""Factors of a symmetric, positive definite matrix: Cholesky if dense, LDLᵀ if sparse."""

import numpy as np
from scipy import linalg, sparse

from geoteach.arrays import Array, Matrix
from geoteach.theory.solver.sparse_inverse import sparse_inverse

PANEL = 4  # columns that SuperLU takes together; its default suits fuller matrices than a survey's


class DenseFactor:
    """The Cholesky factor of a matrix with ``shift`` added to its diagonal."""

    def __init__(self, matrix: Array, shift: float) -> None:
        self.size = len(matrix)
        self.factor = linalg.cho_factor(matrix + shift * np.eye(self.size), check_finite=False)

    def solve(self, right: Array) -> Array:
        return linalg.cho_solve(self.factor, right, check_finite=False)

    def inverse(self, wanted: Matrix | None = None) -> Matrix:
        """The whole inverse, whatever is wanted."""
        return self.solve(np.eye(self.size))


class SparseFactor:
    """LDLᵀ in minimum-degree order, which keeps L sparse for grids, corridors and stars alike.

    Finding that order takes as long as factorising. So the ``order`` of an earlier factor may be
    passed in, for a matrix with its zeros in the same places.
    """

    def __init__(self, matrix: Matrix, shift: float, order: Array | None = None) -> None:
        from scipy.sparse.linalg import splu

        if shift:
            matrix = matrix + shift * sparse.eye_array(matrix.shape[0])
        self._given = np.arange(matrix.shape[0]) if order is None else order
        if order is not None:
            matrix = matrix[order][:, order]
        self._factor = splu(
            sparse.csc_array(matrix),
            permc_spec="MMD_AT_PLUS_A" if order is None else "NATURAL",
            diag_pivot_thresh=0,
            relax=PANEL,
            panel_size=PANEL,
            options={"SymmetricMode": True, "Equil": False},
        )
        #: The unknowns in the order in which they are eliminated.
        self.order: Array = self._given[np.argsort(self._factor.perm_c)]

    def solve(self, right: Array) -> Array:
        solution = np.empty(right.shape)
        solution[self._given] = self._factor.solve(right[self._given])
        return solution

    def inverse(self, wanted: Matrix) -> Matrix:
        """The inverse where ``wanted`` has an entry, as it must wherever the matrix has one.

        Ask only once. SuperLU keeps the copies of L and U that it hands out, so they are emptied.
        """
        lower = sparse.csc_array(self._factor.L)
        lower.eliminate_zeros()
        pivots = self._factor.U.diagonal()
        inverse = sparse_inverse(lower, pivots, wanted[self.order][:, self.order])
        for copy in (self._factor.L, self._factor.U):
            copy.data = copy.indices = None
        position = np.argsort(self.order)
        return inverse.tocsr()[position][:, position]
