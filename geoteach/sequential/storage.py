"""Three ways to store the upper triangular factor T of N = TᵀT, column by column.

``links`` is a sparse matrix that marks the elements of N. ``Full`` says what each method gives.
"""

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dtbsv, dtpsv
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import spbandwidth, splu, spsolve_triangular

from geoteach.arrays import Array, Matrix

#: With these options, SciPy's LU of a positive definite matrix is its LDLᵀ.
NO_PIVOTING = {"diag_pivot_thresh": 0, "options": {"SymmetricMode": True, "Equil": False}}


class Full:
    """The whole upper triangle, with the unknowns in their given order."""

    def order(self, links: Matrix) -> Array:
        """The order in which to eliminate the unknowns."""
        return np.arange(links.shape[0])

    def places(self, links: Matrix) -> tuple[Array, Array]:
        """The rows and the columns of the elements to keep, column by column, from the top."""
        columns, rows = np.tril_indices(links.shape[0])  # the lower triangle, mirrored
        return rows, columns

    def solve(self, factor: Matrix, right: Array, transposed: bool) -> Array:
        """The x for which Tx, or Tᵀx, equals ``right``."""
        return dtpsv(len(right), factor.data, right, trans=transposed)


class Banded:
    """The diagonal and the h elements above it, in the order that gives the smaller h."""

    def order(self, links: Matrix) -> Array:
        given = np.arange(links.shape[0])
        renumbered = reverse_cuthill_mckee(links, symmetric_mode=True)
        return min(given, renumbered, key=lambda order: spbandwidth(links[order][:, order]))

    def places(self, links: Matrix) -> tuple[Array, Array]:
        _, bandwidth = spbandwidth(links)
        columns, depths = np.indices((links.shape[0], bandwidth + 1))
        rows = columns - bandwidth + depths
        inside = rows >= 0  # the first columns are shorter than the band
        return rows[inside], columns[inside]

    def solve(self, factor: Matrix, right: Array, transposed: bool) -> Array:
        # BLAS wants all columns equally tall, so the short ones get zeros on top.
        heights = np.diff(factor.indptr)
        tallest = heights[-1]
        stored = np.arange(tallest) >= tallest - heights[:, None]
        band = np.zeros(stored.shape)
        band[stored] = factor.data
        return dtbsv(tallest - 1, band.T, right, trans=transposed)


class Sparse:
    """Only the elements that elimination can fill, in minimum-degree order."""

    def order(self, links: Matrix) -> Array:
        # SciPy gives this order only with a factorisation. A heavy diagonal makes that safe.
        dominant = sparse.csc_array(links + sparse.diags_array(links.sum(axis=0)))
        return np.argsort(splu(dominant, "MMD_AT_PLUS_A", **NO_PIVOTING).perm_c)

    def places(self, links: Matrix) -> tuple[Array, Array]:
        filled = [set(columns) for columns in sparse.triu(links).tolil().rows]
        for row, linked in enumerate(filled):
            later = linked - {row}
            if later:  # eliminating an unknown links its neighbours
                filled[min(later)] |= later
        rows = np.repeat(np.arange(len(filled)), [len(linked) for linked in filled])
        columns = np.concatenate([list(linked) for linked in filled]).astype(np.int64)
        by_column = np.argsort(columns, kind="stable")
        return rows[by_column], columns[by_column]

    def solve(self, factor: Matrix, right: Array, transposed: bool) -> Array:
        return spsolve_triangular(factor.T if transposed else factor, right, lower=transposed)


Storage = Full | Banded | Sparse
STORAGES: dict[str, Storage] = {"full": Full(), "banded": Banded(), "sparse": Sparse()}


def operations(unknowns: Matrix, bandwidth: Matrix, changes: Matrix) -> tuple[Matrix, Matrix]:
    """Count the rough work of adjusting again, and of updating.

    Factorising a band takes about u·h² operations, and k updates take k·u·h (Bucciarelli,
    Forlani and Mussio, §6.1). So by this count updating wins while k < h.

    Parameters
    ----------
    unknowns : float or array
        u, the number of unknowns.
    bandwidth : float or array
        h, the number of elements kept above the diagonal.
    changes : float or array
        k, the number of weights that change.

    Returns
    -------
    again, updating : float or array
        The two counts, with constant factors dropped.

    Examples
    --------
    >>> operations(unknowns=2500, bandwidth=50, changes=10)
    (6250000, 1250000)
    """
    again = unknowns * bandwidth**2
    updating = changes * unknowns * bandwidth
    return again, updating
