"""Putting statistics in order of size, with one rule for ties.

Two observations in series have the same |w|, and rounding alone would decide which comes first.
So sizes that agree to seven digits count as equal, and of equals the earlier row comes first.
"""

import numpy as np

from geoteach.arrays import Array

TIE = 1e-7


def tolerance(size: Array | float) -> Array | float:
    """How far below ``size`` another size may lie and still count as equal."""
    return TIE * (1 + size)


def ranked(statistics: Array) -> Array:
    """The rows in order of falling absolute value, with NaN last.

    >>> ranked(np.array([1.0, np.nan, -3.0, 3.0 + 1e-12]))
    array([2, 3, 0, 1])
    """
    sizes = np.nan_to_num(np.abs(statistics), nan=-1)
    order = np.argsort(-sizes)
    falls = -np.diff(sizes[order], prepend=sizes[order[0]])
    rank = np.cumsum(falls > tolerance(sizes[order]))  # equal sizes share a rank
    return order[np.argsort(rank * len(order) + order)]  # by rank, and within a rank by row


def first_largest(sizes: Array) -> Array:
    """Where the largest of some sizes (none NaN) stands, along the last axis. Nothing is sorted.

    >>> first_largest(np.array([[1.0, 3.0, 3.0 + 1e-12], [5.0, 0.0, 2.0]]))
    array([1, 0])
    """
    largest = sizes.max(axis=-1, keepdims=True)
    return (sizes >= largest - tolerance(largest)).argmax(axis=-1)
