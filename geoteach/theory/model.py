"""The linear model ℓ + v = Ax, with the covariance matrix C of ℓ."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from geoteach.arrays import Array, Matrix, dense, frozen
from geoteach.errors import InputError, listing
from geoteach.labels import Key, find_rows
from geoteach.units import SMALL_UNITS, quantity


@dataclass(frozen=True, eq=False)
class Datum:
    """How a free model picks one of its many solutions.

    The columns of ``motions`` (G) are the changes of x that no observation sees: AG = 0.
    Of all solutions we take the one that keeps the unknowns marked in ``anchors`` smallest.
    """

    motions: Array
    anchors: Array

    @property
    def gauge(self) -> Array:
        """The matrix H for which S = I − GH carries any solution over to this datum."""
        held = self.motions * self.anchors[:, None]
        return np.linalg.solve(held.T @ self.motions, held.T)

    def carry(self, x: Array) -> Array:
        """Sx: a solution, or one in each column, carried over to this datum."""
        return x - self.motions @ (self.gauge @ x)

    def cofactor_change(self, solve: Callable[[Array], Array], i: Array, j: Array) -> Array:
        """The elements (i, j) of SQSᵀ − Q, where ``solve`` multiplies a matrix by Q."""
        free, gauge = self.motions, self.gauge
        side = solve(gauge.T)
        side -= free @ (gauge @ side) / 2
        return -(free[i] * side[j] + free[j] * side[i]).sum(axis=1)


class LinearModel:
    """Observations ℓ, their design matrix A and their precision.

    Give either ``sigma`` (one standard deviation, or one for each observation) or a full
    ``covariance`` matrix. A and C may be sparse. The a priori variance factor is 1, so P = C⁻¹.
    ``nuisance`` lists the columns of A that are needed but not wanted, such as orientations.
    ``labels`` and ``unknowns`` name the rows and columns, and ``units`` says in which unit
    (mm, ″, mgon or cc) each row's errors are to be reported.

    >>> LinearModel([[1, 0], [1, 1], [1, 2]], [0.1, 1.0, 2.1], sigma=0.1)
    <linear model: 3 observations, 2 unknowns>
    """

    def __init__(
        self,
        design: Matrix,
        observations: ArrayLike,
        *,
        sigma: ArrayLike | None = None,
        covariance: Matrix | None = None,
        nuisance: Iterable[int] = (),
        labels: Sequence[str] | None = None,
        unknowns: Sequence[str] | None = None,
        units: Sequence[str] | str = "",
        datum: Datum | None = None,
    ) -> None:
        self.A: Matrix = _numbers("The design matrix", design, 2)
        n, u = self.A.shape
        self.observations = _numbers("The observations", observations, 1, n)
        self.C, self.P = _covariance_and_weights(sigma, covariance, n)
        self.nuisance = frozen(sorted(set(nuisance)), int)
        self.labels = _names("labels", labels, n, "ℓ")
        self.unknowns = _names("unknowns", unknowns, u, "x")
        self.units = _names("units", [units] * n if isinstance(units, str) else units, n, "")
        self.datum = datum
        if not set(self.nuisance.tolist()) <= set(range(u)):
            raise InputError(f"nuisance must list columns of A, from 0 to {u - 1}.")
        if not set(self.units) <= {"", *SMALL_UNITS}:
            raise InputError(f"units must be empty or among {listing(SMALL_UNITS)}.")

    def __repr__(self) -> str:
        return "<linear model: {} observations, {} unknowns>".format(*self.A.shape)

    @classmethod
    def mean(cls, values: ArrayLike, sigma: ArrayLike) -> "LinearModel":
        """Repeated measurements of one quantity."""
        return cls(np.ones((np.size(values), 1)), values, sigma=sigma)

    @property
    def sigmas(self) -> Array:
        """The standard deviations of the observations."""
        return np.sqrt(self.C.diagonal())

    @property
    def correlated(self) -> bool:
        """Whether any two observations are correlated."""
        return bool(self.C.nnz > self.C.shape[0])

    @property
    def unit_sizes(self) -> Array:
        """Divide errors by this to have them in ``units``."""
        return np.array([SMALL_UNITS.get(unit, 1.0) for unit in self.units])

    def show(self, row: int, value: float, spec: str = ".2f") -> str:
        """Write an error of one observation in that observation's unit."""
        unit = self.units[row]
        return quantity(value, unit, spec) if unit else f"{value:{spec[:-2]}3g}"

    def with_values(self, observations: ArrayLike) -> "LinearModel":
        """The same model with other observed values."""
        return self.replaced(
            observations=_numbers("The observations", observations, 1, len(self.labels))
        )

    def reweighted(self, factors: ArrayLike) -> "LinearModel":
        """The same model with each weight multiplied by a factor. Correlations stay."""
        factors = _numbers("The weight factors", factors, 1, len(self.labels))
        if factors.min() <= 0:
            raise InputError("Weight factors must be above zero. To drop a row, use without().")
        root, inverse = _diagonal(np.sqrt(factors)), _diagonal(1 / np.sqrt(factors))
        return self.replaced(C=inverse @ self.C @ inverse, P=root @ self.P @ root)

    def without(self, *observations: Key) -> "LinearModel":
        """The model less some observations."""
        keep = np.delete(np.arange(len(self.labels)), find_rows(self.labels, observations))
        return LinearModel(
            self.A[keep],
            self.observations[keep],
            covariance=self.C[keep][:, keep],
            nuisance=self.nuisance,
            labels=[self.labels[row] for row in keep],
            unknowns=self.unknowns,
            units=[self.units[row] for row in keep],
            datum=self.datum,
        )

    def replaced(self, **changes: Any) -> "LinearModel":
        """A copy with some attributes replaced. The caller answers for their shapes."""
        other = copy(self)
        vars(other).update(changes)
        return other


def _numbers(what: str, values: Any, dimensions: int, rows: int | None = None) -> Matrix:
    """A private copy of an array, checked for its shape and for finite numbers."""
    try:
        is_sparse = sparse.issparse(values)
        array = sparse.csr_array(values, dtype=float, copy=True) if is_sparse else frozen(values)
    except (TypeError, ValueError):
        raise InputError(f"{what}: give an array of numbers, all rows equally long.") from None
    if array.ndim != dimensions or array.shape[0] != (rows or array.shape[0] or 1):
        wanted = f"{rows or 'n'} values" if dimensions == 1 else f"a matrix of {rows or 'n'} rows"
        raise InputError(f"{what}: the shape is {array.shape}. Give {wanted}, one an observation.")
    if not np.isfinite(array.data if is_sparse else array).all():
        row = np.flatnonzero(~np.isfinite(array if dimensions == 1 else array.sum(axis=1)))[0]
        raise InputError(f"{what}: row {row} is not a finite number. Correct it or leave it out.")
    return array


def _names(what: str, names: Sequence[str] | None, count: int, letter: str) -> tuple[str, ...]:
    if names is None:
        return tuple(f"{letter}{number + 1}" for number in range(count))
    if len(names) != count:
        raise InputError(f"{what} has {len(names)} entries. Give {count}.")
    return tuple(map(str, names))


def _diagonal(values: Array) -> Matrix:
    return sparse.csr_array((values, np.arange(len(values)), np.arange(len(values) + 1)))


def _covariance_and_weights(sigma: Any, covariance: Any, n: int) -> tuple[Matrix, Matrix]:
    if (sigma is None) == (covariance is None):
        raise InputError("Give the precision of the observations as either sigma or covariance.")
    if covariance is None:
        sigma = _numbers("sigma", [sigma] * n if np.ndim(sigma) == 0 else sigma, 1, n)
        if sigma.min() <= 0:
            raise InputError(f"sigma is {sigma.min():g} in row {sigma.argmin()}. It must exceed 0.")
        return _diagonal(sigma**2), _diagonal(sigma**-2.0)
    covariance = sparse.csr_array(_numbers("The covariance matrix", covariance, 2, n))
    covariance.eliminate_zeros()
    variances = covariance.diagonal()
    if covariance.shape != (n, n) or variances.min() <= 0:
        raise InputError(f"The covariance matrix must be {n} × {n}, with a diagonal above zero.")
    return covariance, _diagonal(1 / variances) if covariance.nnz == n else _inverse(covariance)


def correlated_blocks(covariance: Matrix) -> list[Array]:
    """The rows of each independent block of C: one array (blocks, size) for each size."""
    from scipy.sparse.csgraph import connected_components

    _, block = connected_components(covariance != 0, directed=False)
    order = np.argsort(block, kind="stable")
    sizes = np.bincount(block)[block[order]]
    return [order[sizes == size].reshape(-1, size) for size in np.unique(sizes)]


def _inverse(covariance: Matrix) -> Matrix:
    """Invert C block by block, so that P is as sparse as C allows."""
    parts = []
    for rows in correlated_blocks(covariance):
        count, size = rows.shape
        i, j = np.repeat(rows, size, axis=1).ravel(), np.tile(rows, size).ravel()
        blocks = dense(covariance[i, j]).reshape(count, size, size)
        sigmas = np.sqrt(np.einsum("kii->ki", blocks))
        scale = sigmas[:, :, None] * sigmas[:, None, :]
        rho = blocks / scale
        bad = np.abs(rho - rho.mT).max(axis=(1, 2)) > 1e-9
        bad |= np.linalg.eigvalsh(rho)[:, 0] < 1e-13
        if bad.any():
            raise InputError(
                f"The covariance matrix of rows {listing(rows[bad.argmax()])} is not symmetric "
                "and positive definite. Check the order, signs and units of its elements."
            )
        parts.append(((np.linalg.inv(rho) / scale).ravel(), i, j))
    values, i, j = map(np.concatenate, zip(*parts, strict=True))
    return sparse.csr_array((values, (i, j)), shape=covariance.shape)
