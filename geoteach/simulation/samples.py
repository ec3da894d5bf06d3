"""Seeded random errors and outliers, a few hundred samples at a time."""

from collections.abc import Iterator
from numbers import Integral

import numpy as np
from scipy.sparse.linalg import splu

from geoteach.arrays import Array
from geoteach.errors import InputError
from geoteach.survey.adjustment import adjust
from geoteach.survey.network import Network
from geoteach.theory.adjustment import Adjustment
from geoteach.theory.model import LinearModel

Subject = Network | LinearModel | Adjustment
CHUNK = 2**15  # numbers in one array: memory stays bounded, and the processor's cache is enough


def adjusted(subject: Subject) -> Adjustment:
    return subject if isinstance(subject, Adjustment) else adjust(subject)


def check_count(name: str, value: int, least: int, most: int = 10**9) -> None:
    if not (isinstance(value, Integral) and least <= value <= most):
        raise InputError(f"{name} is {value!r}. Give a whole number from {least} to {most:,}.")


def chunks(count: int, n: int) -> Iterator[Array]:
    """The numbers of ``count`` samples of n observations, in short runs."""
    step = max(CHUNK // n, 8)
    return (np.arange(start, min(start + step, count)) for start in range(0, count, step))


def random_errors(model: LinearModel, samples: int, seed: int) -> Iterator[Array]:
    """Normal errors with covariance C, one sample a row. A longer run begins as a shorter one."""
    lu = splu(model.C.tocsc(), "NATURAL", diag_pivot_thresh=0, options={"SymmetricMode": True})
    root = lu.L.multiply(np.sqrt(lu.U.diagonal())).tocsr()[lu.perm_r]  # a sparse Cholesky factor
    random, n = np.random.default_rng(seed), len(model.labels)
    for run in chunks(samples, n):
        yield np.ascontiguousarray((root @ random.standard_normal((len(run), n)).T).T)


def outliers_in_sigmas(draws: Array, n: int, low: float, high: float) -> Array:
    """Outliers on different observations. ``draws`` is uniform, shaped (samples, outliers, 3)."""
    sizes, each = np.zeros((len(draws), n)), np.arange(len(draws))
    for last, (place, size, sign) in enumerate(draws.transpose(1, 2, 0), n - draws.shape[1]):
        rows = (place * (last + 1)).astype(int)
        rows[sizes[each, rows] != 0] = last  # Floyd's way to draw without repeats
        sizes[each, rows] = np.copysign(low + size * (high - low), sign - 0.5)
    return sizes
