"""Three ways to store the upper triangular factor T of N = TᵀT, column by column.

``links`` is a sparse matrix that marks the elements of N. A storage chooses the ``order`` of the
unknowns, lists the ``places`` (rows, columns) to keep, and can ``solve`` with T or with Tᵀ.
"""

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dtbsv, dtpsv
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu, spsolve_triangular

from geoteach.arrays import Array, Matrix

NO_PIVOTING = {"diag_pivot_thresh": 0, "options": {"SymmetricMode": True, "Equil": False}}


class Full:
    def order(self, links: Matrix) -> Array:
        return np.arange(links.shape[0])

    def places(self, links: Matrix) -> tuple[Array, ...]:
        return np.tril_indices(links.shape[0])[::-1]

    def solve(self, factor: Matrix, right: Array, transposed: bool) -> Array:
        return dtpsv(len(right), factor.data, right, trans=transposed)


class Banded(Full):
    """The diagonal and the h elements above it, in the order that gives the smaller h."""

    def order(self, links: Matrix) -> Array:
        orders = super().order(links), reverse_cuthill_mckee(links, symmetric_mode=True)
        return min(orders, key=lambda order: sparse.linalg.spbandwidth(links[order][:, order]))

    def places(self, links: Matrix) -> tuple[Array, ...]:
        columns, above = np.indices((links.shape[0], sparse.linalg.spbandwidth(links)[1] + 1))
        rows = columns - above[:, ::-1]
        return rows[rows >= 0], columns[rows >= 0]

    def solve(self, factor: Matrix, right: Array, transposed: bool) -> Array:
        heights = np.diff(factor.indptr)
        band = np.zeros((len(right), heights[-1]))
        band[np.arange(heights[-1], 0, -1) <= heights[:, None]] = factor.data
        return dtbsv(heights[-1] - 1, band.T, right, trans=transposed)


class Sparse(Full):
    """Only the elements that elimination can fill, in minimum-degree order."""

    def order(self, links: Matrix) -> Array:
        dominant = sparse.csc_array(links + sparse.diags_array(links.sum(axis=0)))
        return np.argsort(splu(dominant, "MMD_AT_PLUS_A", **NO_PIVOTING).perm_c)

    def places(self, links: Matrix) -> tuple[Array, ...]:
        filled = [set(row) for row in sparse.triu(links).tolil().rows]
        for row, columns in enumerate(filled):
            if later := columns - {row}:  # eliminating an unknown links its neighbours
                filled[min(later)] |= later
        pairs = np.array([(i, j) for i, columns in enumerate(filled) for j in columns])
        return tuple(pairs[np.argsort(pairs[:, 1], kind="stable")].T.copy())

    def solve(self, factor: Matrix, right: Array, transposed: bool) -> Array:
        return spsolve_triangular(factor.T if transposed else factor, right, lower=transposed)


STORAGES = {"full": Full(), "banded": Banded(), "sparse": Sparse()}


def operations(unknowns: Matrix, bandwidth: Matrix, changes: Matrix) -> tuple[Matrix, Matrix]:
    """The rough work of adjusting again, u·h², and of k updates, k·u·h (Bucciarelli, §6.1)."""
    return unknowns * bandwidth**2, changes * unknowns * bandwidth
