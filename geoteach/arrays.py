"""Array types, and the one function that keeps results immutable."""

from typing import TYPE_CHECKING, Any, NewType

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import ArrayLike as ArrayLike
else:  # help() would spell out NumPy's own, which takes four lines
    ArrayLike = NewType("ArrayLike", object)

Array = np.ndarray
#: A NumPy array or a SciPy sparse array. Both take ``@``, and ``*`` works element by element.
Matrix = Any


def frozen(values: Any, dtype: Any = float) -> Array:
    """Return a read-only copy."""
    array = np.array(values, dtype=dtype)
    array.flags.writeable = False
    return array


def dense(matrix: Matrix) -> Array:
    """Return the matrix as a NumPy array, whether it was sparse or not."""
    return matrix.toarray() if hasattr(matrix, "toarray") else np.asarray(matrix)
