"""A matrix with large, full blocks, kept as the few thin factors that they are made of."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from scipy import sparse

from geoteach.arrays import Array, Matrix


class Factored(sparse.csr_array):
    """The square matrix ``own + left @ right.T``, where all three are sparse.

    Products, sums, rows and the diagonal come from the factors, at a cost that is linear in the
    size of a block. For any other use it is an ordinary sparse array, multiplied out on demand.

    >>> shared = sparse.csr_array([[1.0], [2.0]])
    >>> matrix = Factored.of(sparse.eye_array(2), shared, shared)
    >>> matrix.diagonal(), matrix.sum()
    (array([2., 5.]), np.float64(11.0))
    """

    own: Matrix
    left: Matrix
    right: Matrix
    ndim = 2

    @classmethod
    def of(cls, own: Matrix, left: Matrix, right: Matrix) -> Factored:
        matrix = object.__new__(cls)
        matrix.own, matrix.left, matrix.right = map(sparse.csr_array, (own, left, right))
        return matrix

    def __new__(cls, *given: Any, **keywords: Any) -> Matrix:
        """SciPy makes its results by calling the class. Those are ordinary arrays."""
        return sparse.csr_array(*given, **keywords)

    def __reduce__(self) -> tuple[Any, ...]:
        return Factored.of, (self.own, self.left, self.right)

    @cached_property
    def _in_full(self) -> Matrix:
        return self.own + self.left @ self.right.T

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):  # NumPy only asks whether this is one of its own
            raise AttributeError(name)
        return getattr(self._in_full, name)

    @property
    def shape(self) -> tuple[int, int]:
        return self.own.shape

    def diagonal(self, k: int = 0) -> Array:
        if k:
            return self._in_full.diagonal(k)
        return self.own.diagonal() + (self.left * self.right).sum(axis=1)

    def __getitem__(self, key: Any) -> Matrix:
        if isinstance(key, tuple):
            return self._in_full[key]
        return self.own[key] + self.left[key] @ self.right.T

    def __add__(self, other: Matrix) -> Matrix:
        if not sparse.issparse(other):
            return self._in_full + other
        return Factored.of(self.own + other, self.left, self.right)

    def __matmul__(self, other: Matrix) -> Matrix:
        if sparse.issparse(other) and other.shape == self.shape:
            return Factored.of(self.own @ other, self.left, other.T @ self.right)
        return self.own @ other + self.left @ (self.right.T @ other)

    def __rmatmul__(self, other: Matrix) -> Matrix:
        if sparse.issparse(other) and other.shape == self.shape:
            return Factored.of(other @ self.own, other @ self.left, self.right)
        return other @ self.own + (other @ self.left) @ self.right.T
