"""The Cholesky factor and the inverse of N, and their updates (Bucciarelli and others, §4)."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from geoteach.arrays import Array, Matrix
from geoteach.sequential.storage import NO_PIVOTING, Full
from geoteach.theory.solver.sparse_inverse import sparse_inverse


class Factor:
    """T with TᵀT = N, and the elements of N⁻¹ in the same places.

    Inside, N is scaled to a unit diagonal and unknown k sits in row and column ``slot[k]``.
    The inverse is computed when it is first asked for, and updated from then on.
    """

    def __init__(self, normal: Matrix, links: Matrix, storage: Full) -> None:
        order, self.storage = storage.order(links), storage
        self.slot, self.scale = np.argsort(order), normal.diagonal() ** -0.5
        scaled = sparse.csr_array(normal * self.scale * self.scale[:, None])[order][:, order]
        upper = splu(scaled.tocsc(), "NATURAL", **NO_PIVOTING).U
        self._store(links[order][:, order], sparse.diags_array(upper.diagonal() ** -0.5) @ upper)
        self._inverse: Array | None = None

    def solve(self, right: Array) -> Array:
        """N⁻¹ times a vector, by substituting forwards and backwards (eq. 12)."""
        forward = self.storage.solve(self.T, self._inside(right * self.scale), True)
        return self.storage.solve(self.T, forward, False)[self.slot] * self.scale

    def inverse(self) -> Matrix:
        """The stored elements of N⁻¹, as a symmetric sparse matrix."""
        if self._inverse is None:
            marks = self._like(np.ones(self.T.nnz)).T
            known = sparse_inverse(self.T.T.tocsc(), np.ones(marks.shape[0]), marks)
            self._inverse = known[self.rows, self.columns]
        half = self._like(self._inverse)
        whole = (half + sparse.triu(half, 1).T).tocsr()[self.slot][:, self.slot]
        return sparse.csr_array(whole * self.scale * self.scale[:, None])

    def add_row(self, a: Array, weight: float, e: Array) -> None:
        """Add weight·aᵀa to N, given e = N⁻¹aᵀ. A negative weight takes away."""
        linked = self.slot[a != 0]
        self._make_room(linked.repeat(len(linked)), np.tile(linked, len(linked)))
        self._rotate(self._inside(a * self.scale), weight)
        self._add_to_inverse(e, -weight / (1 + weight * (a @ e)))

    def add_unknown(self, linked: Array, e: Array, pivot: float, diagonal: float) -> None:
        """Border N with a last column b, given e = N⁻¹b and pivot = diagonal − bᵀe (§4.3, §4.4)."""
        last, scale = self.T.shape[0], diagonal**-0.5
        column = np.append(self.T @ self._inside(e / self.scale), np.sqrt(pivot)) * scale
        self.slot, self.scale = np.append(self.slot, last), np.append(self.scale, scale)
        self._make_room(np.append(self.slot[linked], last), np.full(len(linked) + 1, last))
        new = self.columns == last
        self.T.data[new] = column[self.rows[new]]
        self._add_to_inverse(np.append(e, -1), 1 / pivot)

    def remove_unknown(self, k: int, e: Array) -> None:
        """Strike out unknown k, given column k of N⁻¹. Its slot stays, as a row of I (§4.3)."""
        in_row, in_column = self.rows == self.slot[k], self.columns == self.slot[k]
        row = np.bincount(self.columns, self.T.data * (in_row & ~in_column))
        self.T.data[in_row | in_column] = (in_row & in_column)[in_row | in_column]
        self._rotate(row, 1)
        self._add_to_inverse(e, -1 / e[k])
        self.slot, self.scale = np.delete(self.slot, k), np.delete(self.scale, k)

    def _rotate(self, a: Array, weight: float) -> None:
        """The sweep of eqs. 8 and 9, for all rows at once.

        With Tᵀp = aᵀ, the new factor is that of I + weight·ppᵀ times T. So each element is
        rescaled, and gains a multiple of the sum of pⱼtⱼₖ over the rest of its column.
        """
        p = self.storage.solve(self.T, a, True)
        after = 1 + weight * np.cumsum(p**2)
        before, first = np.append(1, after[:-1]), int(np.argmax(p != 0))
        starts = self.T.indptr[first:]  # the columns before the first coefficient do not change
        values, rows = self.T.data[starts[0] :], self.rows[starts[0] :]
        running = np.cumsum(p[rows] * values)
        rest = running[starts[1:] - starts[0] - 1].repeat(np.diff(starts)) - running
        values *= np.sqrt(after / before)[rows]
        values += (weight * p / np.sqrt(after * before))[rows] * rest

    def _add_to_inverse(self, e: Array, multiple: float) -> None:
        """Each of the changes adds a multiple of one product eeᵀ to the inverse (eqs. 11, 24)."""
        if self._inverse is not None:
            e = self._inside(e / self.scale)
            self._inverse += e[self.rows] * (multiple * e).repeat(np.diff(self.T.indptr))

    def _make_room(self, i: Array, j: Array) -> None:
        """Enlarge the storage, if need be, to hold the elements (i, j) of N."""
        i, j, size = i[i <= j], j[i <= j], self.T.shape[0]
        keys = j << 32 | i
        if (self._keys.take(self._keys.searchsorted(keys), mode="clip") == keys).all():
            return
        old, places = self.T.copy(), (np.append(self.rows, i), np.append(self.columns, j))
        links = sparse.csr_array((np.ones(len(places[0])), places))
        old.resize(links.shape)
        self._store(links, old)
        if self._inverse is not None and self.T.indptr[size] == old.nnz:
            self._inverse = np.append(self._inverse, np.zeros(self.T.nnz - old.nnz))
        else:  # places inside the old matrix are new, and N⁻¹ is not known there
            self._inverse = None

    def _store(self, links: Matrix, factor: Matrix) -> None:
        self.rows, self.columns = self.storage.places(links)
        self._keys = self.columns << 32 | self.rows
        self.T = self._like(factor[self.rows, self.columns])

    def _like(self, values: Array) -> Matrix:
        starts = np.append(0, np.cumsum(np.bincount(self.columns)))
        return sparse.csc_array((values, self.rows.astype(np.intc), starts.astype(np.intc)))

    def _inside(self, vector: Array) -> Array:
        return np.bincount(self.slot, vector, self.T.shape[0])
