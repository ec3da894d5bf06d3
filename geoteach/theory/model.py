"""The linear model ℓ + v = Ax, with the covariance matrix C of ℓ."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from copy import copy
from typing import Any

import numpy as np
from scipy import sparse

from geoteach.arrays import Array, ArrayLike, Matrix, frozen
from geoteach.errors import InputError, listing
from geoteach.labels import Key, find_rows
from geoteach.theory.datum import Datum
from geoteach.theory.solver.factored import Factored
from geoteach.theory.solver.weights import diagonal_matrix, weight_matrix
from geoteach.units import SMALL_UNITS, quantity


class LinearModel:
    """Observations ℓ, their design matrix A and their precision: ℓ + v = Ax (thesis appendix I).

    The a priori variance factor is 1, so the weight matrix is P = C⁻¹.

    Parameters
    ----------
    design : array (n, u), dense or sparse
        The design matrix A: how each observation depends on each unknown.
    observations : array (n,)
        The observed values ℓ, in any unit. Use metres and radians if you give ``units``.
    sigma : float or array (n,), optional
        The standard deviation of all observations or of each, in the unit of ℓ.
    covariance : array (n, n), dense or sparse, optional
        The covariance matrix C, in place of ``sigma``.
    nuisance : list of int
        The columns of A that are needed but not wanted, such as orientations.
    labels, unknowns : list of str, optional
        Names for the rows and for the columns.
    units : str or list of str
        The unit (mm, ″, mgon or cc) in which to report errors, for all rows or for each.
    datum : Datum, optional
        For a free model, which of its solutions to take.

    Attributes
    ----------
    A, C, P : matrices
        The design, covariance and weight matrix. C and P are sparse.

    Examples
    --------
    A straight line through three points:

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
        self.A: Matrix = checked_array("The design matrix", design, 2)
        n, u = self.A.shape
        self.observations = checked_array("The observations", observations, 1, n)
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
        n, u = self.A.shape
        return f"<linear model: {n} observations, {u} unknowns>"

    @classmethod
    def mean(cls, values: ArrayLike, sigma: ArrayLike) -> LinearModel:
        """Repeated measurements of one quantity, for which A is a column of ones.

        Parameters
        ----------
        values : array (n,)
            The measurements.
        sigma : float or array (n,)
            Their standard deviation, in the same unit.

        Returns
        -------
        LinearModel

        Examples
        --------
        >>> LinearModel.mean([19.8, 20.1, 20.0], sigma=0.1)
        <linear model: 3 observations, 1 unknowns>
        """
        return cls(np.ones((np.size(values), 1)), values, sigma=sigma)

    @property
    def sigmas(self) -> Array:
        """The standard deviations of the observations, √diag(C)."""
        return np.sqrt(self.C.diagonal())

    @property
    def correlated(self) -> bool:
        """Whether any two observations are correlated."""
        return isinstance(self.C, Factored) or bool(self.C.nnz > self.C.shape[0])

    @property
    def unit_sizes(self) -> Array:
        """Divide errors by this to have them in ``units``."""
        return np.array([SMALL_UNITS.get(unit, 1.0) for unit in self.units])

    def show(self, row: int, value: float, spec: str = ".2f") -> str:
        """Write an error of one observation in its unit or, if it has none, to three digits."""
        if self.units[row]:
            return quantity(value, self.units[row], spec)
        return f"{value:+.3g}" if spec.startswith("+") else f"{value:.3g}"

    def with_values(self, observations: ArrayLike) -> LinearModel:
        """The same model with other observed values.

        Parameters
        ----------
        observations : array (n,)
            The new ℓ.

        Returns
        -------
        LinearModel

        Examples
        --------
        >>> LinearModel.mean([1, 2], sigma=1).with_values([3, 4]).observations
        array([3., 4.])
        """
        values = checked_array("The observations", observations, 1, len(self.labels))
        return self.replaced(observations=values)

    def reweighted(self, factors: ArrayLike) -> LinearModel:
        """The same model with each weight multiplied by a factor. Correlations stay.

        Parameters
        ----------
        factors : array (n,)
            Above zero. A factor of 4 halves an observation's sigma.

        Returns
        -------
        LinearModel

        Examples
        --------
        >>> LinearModel.mean([1, 2], sigma=1).reweighted([4, 1]).sigmas
        array([0.5, 1. ])
        """
        factors = checked_array("The weight factors", factors, 1, len(self.labels))
        if factors.min() <= 0:
            raise InputError("Weight factors must be above zero. To drop a row, use without().")
        root = diagonal_matrix(np.sqrt(factors))
        inverse_root = diagonal_matrix(1 / np.sqrt(factors))
        return self.replaced(C=inverse_root @ self.C @ inverse_root, P=root @ self.P @ root)

    def without(self, *observations: Key) -> LinearModel:
        """The model less some observations.

        Parameters
        ----------
        *observations : str or int
            Their labels, or their rows counted from 0.

        Returns
        -------
        LinearModel

        Examples
        --------
        >>> LinearModel.mean([1, 2, 9], sigma=1).without("ℓ3").labels
        ('ℓ1', 'ℓ2')
        """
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

    def replaced(self, **changes: Any) -> LinearModel:
        """A copy with some attributes replaced, unchecked. The caller answers for their shapes."""
        other = copy(self)
        for name, value in changes.items():
            setattr(other, name, value)
        return other


def checked_array(what: str, values: Any, dimensions: int, rows: int | None = None) -> Matrix:
    """A private copy of an array, checked for its shape and for finite numbers."""
    is_sparse = sparse.issparse(values)
    try:
        array = sparse.csr_array(values, dtype=float, copy=True) if is_sparse else frozen(values)
    except (TypeError, ValueError):
        raise InputError(f"{what}: give an array of numbers, all rows equally long.") from None

    has_rows = array.ndim == dimensions and array.shape[0] > 0
    if not has_rows or rows not in (None, array.shape[0]):
        count = rows or "n"
        wanted = f"{count} values" if dimensions == 1 else f"a matrix of {count} rows"
        raise InputError(f"{what}: the shape is {array.shape}. Give {wanted}, one an observation.")

    if not np.isfinite(array.data if is_sparse else array).all():
        row_sums = array if dimensions == 1 else array.sum(axis=1)
        row = np.flatnonzero(~np.isfinite(row_sums))[0]
        raise InputError(f"{what}: row {row} is not a finite number. Correct it or leave it out.")
    return array


def _names(what: str, names: Sequence[str] | None, count: int, letter: str) -> tuple[str, ...]:
    if names is None:
        return tuple(f"{letter}{number + 1}" for number in range(count))
    if len(names) != count:
        raise InputError(f"{what} has {len(names)} entries. Give {count}.")
    return tuple(map(str, names))


def _covariance_and_weights(sigma: Any, covariance: Any, n: int) -> tuple[Matrix, Matrix]:
    if (sigma is None) == (covariance is None):
        raise InputError("Give the precision of the observations as either sigma or covariance.")
    if covariance is None:
        sigma = checked_array("sigma", [sigma] * n if np.ndim(sigma) == 0 else sigma, 1, n)
        if sigma.min() <= 0:
            raise InputError(f"sigma is {sigma.min():g} in row {sigma.argmin()}. It must exceed 0.")
        return diagonal_matrix(sigma**2), diagonal_matrix(sigma**-2.0)

    if not isinstance(covariance, Factored):
        covariance = sparse.csr_array(checked_array("The covariance matrix", covariance, 2, n))
        covariance.eliminate_zeros()
    if covariance.shape != (n, n) or covariance.diagonal().min() <= 0:
        raise InputError(f"The covariance matrix must be {n} × {n}, with a diagonal above zero.")
    return covariance, weight_matrix(covariance)
