"""Seeded random errors and outliers, a few hundred samples at a time."""

from collections.abc import Iterator
from numbers import Integral
from typing import TypeAlias

import numpy as np
from scipy.sparse.linalg import splu

from geoteach.arrays import Array, Matrix
from geoteach.errors import InputError
from geoteach.survey.adjustment import adjust
from geoteach.survey.network import Network
from geoteach.theory.adjustment import Adjustment
from geoteach.theory.model import LinearModel

Subject: TypeAlias = "Network | LinearModel | Adjustment"  # in quotes, which help() keeps short
#: The numbers in one array: memory stays bounded, and the processor's cache is enough.
CHUNK = 2**15
#: Even a very large network takes this many samples at a time, to share the cost of each call.
SHORTEST_RUN = 8


def adjusted(subject: Subject) -> Adjustment:
    """The adjustment of a network or a model. An adjustment is passed on as it is."""
    return subject if isinstance(subject, Adjustment) else adjust(subject)


def check_count(name: str, value: int, least: int, most: int = 10**9) -> None:
    """Refuse anything but a whole number in the range."""
    if not (isinstance(value, Integral) and least <= value <= most):
        raise InputError(f"{name} is {value!r}. Give a whole number from {least} to {most:,}.")


def chunks(count: int, n: int) -> Iterator[Array]:
    """The numbers of ``count`` samples of n observations, in short runs."""
    length = max(CHUNK // n, SHORTEST_RUN)
    for start in range(0, count, length):
        yield np.arange(start, min(start + length, count))


def random_errors(model: LinearModel, samples: int, seed: int) -> Iterator[Array]:
    """Normal errors with covariance C, one sample a row. A longer run begins as a shorter one."""
    root = _square_root(model.C)
    random = np.random.default_rng(seed)
    n = len(model.labels)
    for run in chunks(samples, n):
        independent = random.standard_normal((len(run), n))
        yield np.ascontiguousarray((root @ independent.T).T)


def _square_root(covariance: Matrix) -> Matrix:
    """A sparse R with RRᵀ = C. Without pivoting, SciPy's LU of C is LDLᵀ, and R = L√D."""
    lu = splu(covariance.tocsc(), "NATURAL", diag_pivot_thresh=0, options={"SymmetricMode": True})
    root = lu.L.multiply(np.sqrt(lu.U.diagonal()))
    return root.tocsr()[lu.perm_r]


def outliers_in_sigmas(draws: Array, n: int, low: float, high: float) -> Array:
    """Outliers of low to high σ on different rows, and 0 elsewhere: an array (samples, n).

    ``draws`` is shaped (samples, outliers, 3), with uniform numbers for place, size and sign.
    The rows are drawn in Floyd's way: each from a range one longer than the last, and a row
    that is taken already is replaced by the end of that range.
    """
    samples, outliers, _ = draws.shape
    each = np.arange(samples)
    sizes = np.zeros((samples, n))
    for outlier in range(outliers):
        place, size, sign = draws[:, outlier].T
        last_row = n - outliers + outlier
        rows = (place * (last_row + 1)).astype(int)
        taken = sizes[each, rows] != 0
        rows[taken] = last_row
        sizes[each, rows] = np.copysign(low + size * (high - low), sign - 0.5)
    return sizes
