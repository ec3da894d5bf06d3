"""The Cholesky factor and the inverse of N, and their updates (Bucciarelli and others, §4)."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from geoteach.arrays import Array, Matrix
from geoteach.sequential.storage import NO_PIVOTING, Storage
from geoteach.theory.solver.sparse_inverse import sparse_inverse

#: More rows than any matrix has, so that column · ROW_SPAN + row names one place.
ROW_SPAN = 2**32


class Factor:
    """T with TᵀT = N, and the elements of N⁻¹ in the same places.

    Inside, N is scaled to a unit diagonal and unknown k sits in row and column ``slot[k]``.
    The stored element ``T.data[m]`` stands in row ``rows[m]`` and column ``columns[m]``.
    The inverse is computed when it is first asked for, and updated from then on.
    """

    def __init__(self, normal: Matrix, links: Matrix, storage: Storage) -> None:
        self.storage = storage
        order = storage.order(links)
        self.slot = np.argsort(order)
        self.scale = normal.diagonal() ** -0.5
        scaled = sparse.csr_array(normal * self.scale * self.scale[:, None])[order][:, order]
        upper = splu(scaled.tocsc(), "NATURAL", **NO_PIVOTING).U  # DLᵀ, where T is √D Lᵀ
        cholesky = sparse.diags_array(upper.diagonal() ** -0.5) @ upper
        self._store(links[order][:, order], cholesky)
        self._inverse: Array | None = None

    def solve(self, right: Array) -> Array:
        """N⁻¹ times a vector, by substituting forwards and backwards (eq. 12)."""
        forward = self.storage.solve(self.T, self._in_slots(right * self.scale), transposed=True)
        backward = self.storage.solve(self.T, forward, transposed=False)
        return backward[self.slot] * self.scale

    def inverse(self) -> Matrix:
        """The stored elements of N⁻¹, as a symmetric sparse matrix."""
        if self._inverse is None:
            wanted = self._matrix_of(np.ones(self.T.nnz)).T
            pivots = np.ones(wanted.shape[0])  # TᵀT is LDLᵀ with D = I
            known = sparse_inverse(self.T.T.tocsc(), pivots, wanted)
            self._inverse = known[self.rows, self.columns]
        upper = self._matrix_of(self._inverse)
        whole = (upper + sparse.triu(upper, 1).T).tocsr()
        by_unknown = whole[self.slot][:, self.slot]
        return sparse.csr_array(by_unknown * self.scale * self.scale[:, None])

    def add_row(self, a: Array, weight: float, e: Array) -> None:
        """Add weight·aᵀa to N, given e = N⁻¹aᵀ. A negative weight takes away (§4.1, §4.2)."""
        linked = self.slot[a != 0]
        self._make_room(linked.repeat(len(linked)), np.tile(linked, len(linked)))  # every pair
        self._rotate(self._in_slots(a * self.scale), weight)
        self._add_to_inverse(e, -weight / (1 + weight * (a @ e)))

    def add_unknown(self, linked: Array, e: Array, pivot: float, diagonal: float) -> None:
        """Border N with a last column b, given e = N⁻¹b and pivot = diagonal − bᵀe (§4.3, §4.4).

        ``linked`` lists the unknowns for which b is not zero.
        """
        last = self.T.shape[0]
        scale = diagonal**-0.5
        above_diagonal = self.T @ self._in_slots(e / self.scale)  # it solves Tᵀt = b
        column = np.append(above_diagonal, np.sqrt(pivot)) * scale

        self.slot = np.append(self.slot, last)
        self.scale = np.append(self.scale, scale)
        rows = np.append(self.slot[linked], last)
        self._make_room(rows, np.full(len(rows), last))
        in_last = self.columns == last
        self.T.data[in_last] = column[self.rows[in_last]]
        self._add_to_inverse(np.append(e, -1), 1 / pivot)

    def remove_unknown(self, k: int, e: Array) -> None:
        """Strike out unknown k, given column k of N⁻¹. Its slot stays, as a row of I (§4.3)."""
        in_row = self.rows == self.slot[k]
        in_column = self.columns == self.slot[k]
        beside_diagonal = in_row & ~in_column
        struck_row = np.zeros(self.T.shape[0])
        struck_row[self.columns[beside_diagonal]] = self.T.data[beside_diagonal]

        self.T.data[in_row | in_column] = 0
        self.T.data[in_row & in_column] = 1
        self._rotate(struck_row, 1)  # the later unknowns get back what that row gave to N
        self._add_to_inverse(e, -1 / e[k])
        self.slot = np.delete(self.slot, k)
        self.scale = np.delete(self.scale, k)

    def _rotate(self, a: Array, weight: float) -> None:
        """The sweep of eqs. 8 and 9, for all rows at once.

        With Tᵀp = aᵀ, the new factor is that of I + weight·ppᵀ times T. So each element is
        rescaled, and gains a multiple of the sum of pⱼtⱼₖ over the rest of its column.
        """
        p = self.storage.solve(self.T, a, transposed=True)
        after = 1 + weight * np.cumsum(p**2)  # the leading determinants of I + weight·ppᵀ
        before = np.append(1, after[:-1])
        rescaling = np.sqrt(after / before)
        multiple = weight * p / np.sqrt(after * before)

        # The columns before the first coefficient do not change.
        first_column = int(np.argmax(p != 0))
        first = self.T.indptr[first_column]
        values = self.T.data[first:]  # a view, so T changes with it
        rows = self.rows[first:]
        bounds = self.T.indptr[first_column:] - first

        running_sum = np.cumsum(p[rows] * values)
        at_column_end = running_sum[bounds[1:] - 1].repeat(np.diff(bounds))
        rest_of_column = at_column_end - running_sum
        values *= rescaling[rows]
        values += multiple[rows] * rest_of_column

    def _add_to_inverse(self, e: Array, multiple: float) -> None:
        """Each of the changes adds a multiple of one product eeᵀ to the inverse (eqs. 11, 24)."""
        if self._inverse is not None:
            e = self._in_slots(e / self.scale)
            heights = np.diff(self.T.indptr)
            self._inverse += e[self.rows] * (multiple * e).repeat(heights)

    def _make_room(self, rows: Array, columns: Array) -> None:
        """Enlarge the storage, if need be, to hold these elements of N."""
        upper = rows <= columns
        rows = rows[upper]
        columns = columns[upper]
        if self._holds(rows, columns):
            return
        old = self.T.copy()
        old_size = old.shape[0]
        places = (np.append(self.rows, rows), np.append(self.columns, columns))
        links = sparse.csr_array((np.ones(len(places[0])), places))
        old.resize(links.shape)
        self._store(links, old)

        old_columns_are_unchanged = self.T.indptr[old_size] == old.nnz
        if self._inverse is not None and old_columns_are_unchanged:
            self._inverse = np.append(self._inverse, np.zeros(self.T.nnz - old.nnz))
        else:  # N⁻¹ is not known in the places that they have gained
            self._inverse = None

    def _holds(self, rows: Array, columns: Array) -> bool:
        """Whether all these places are stored. The stored keys are in rising order."""
        keys = columns * ROW_SPAN + rows
        nearest = self._keys.take(self._keys.searchsorted(keys), mode="clip")
        return bool((nearest == keys).all())

    def _store(self, links: Matrix, factor: Matrix) -> None:
        self.rows, self.columns = self.storage.places(links)
        self._keys = self.columns * ROW_SPAN + self.rows
        self.T = self._matrix_of(factor[self.rows, self.columns])

    def _matrix_of(self, values: Array) -> Matrix:
        """The sparse matrix that has these values in the stored places."""
        starts = np.append(0, np.cumsum(np.bincount(self.columns)))
        return sparse.csc_array((values, self.rows.astype(np.intc), starts.astype(np.intc)))

    def _in_slots(self, vector: Array) -> Array:
        """A vector over the unknowns, laid out like the rows of T, with 0 in unused slots."""
        laid_out = np.zeros(self.T.shape[0])
        laid_out[self.slot] = vector
        return laid_out
