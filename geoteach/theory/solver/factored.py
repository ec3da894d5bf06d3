"""A matrix with large, full blocks, kept as the few thin factors that they are made of."""

from functools import cached_property, partial
from typing import Any

from scipy import sparse

from geoteach.arrays import Array, Matrix


class Factored(sparse.csr_array):
    """The square matrix ``own + left @ right.T``, where all three are sparse.

    Products, sums, rows and the diagonal come from the factors, at a cost that is linear in the
    size of a block. For any other use it is an ordinary sparse array, multiplied out on demand.

    >>> shared = sparse.csr_array([[1.0], [2.0]])
    >>> matrix = Factored(own=sparse.eye_array(2), left=shared, right=shared)
    >>> matrix.diagonal(), matrix.sum()
    (array([2., 5.]), np.float64(11.0))
    """

    ndim = 2

    def __new__(cls, *given: Any, **named: Any) -> Matrix:
        """SciPy makes its results by calling the class, without factors. Those are plain arrays."""
        return super().__new__(cls) if "own" in named else sparse.csr_array(*given, **named)

    def __init__(self, *, own: Matrix, left: Matrix, right: Matrix) -> None:
        self.own, self.left, self.right = map(sparse.csr_array, (own, left, right))

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Factored, own=self.own, left=self.left, right=self.right), ()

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
        return Factored(own=self.own + other, left=self.left, right=self.right)

    def __matmul__(self, other: Matrix) -> Matrix:
        if sparse.issparse(other) and other.shape == self.shape:
            return Factored(own=self.own @ other, left=self.left, right=other.T @ self.right)
        return self.own @ other + self.left @ (self.right.T @ other)

    def __rmatmul__(self, other: Matrix) -> Matrix:
        if sparse.issparse(other) and other.shape == self.shape:
            return Factored(own=other @ self.own, left=other @ self.left, right=self.right)
        return other @ self.own + (other @ self.left) @ self.right.T
