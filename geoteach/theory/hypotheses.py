"""One test for any hypothesis about the errors (thesis eqs. 5.11 to 5.14).

The thesis writes an alternative hypothesis as ∇ℓ = c∇, with a known pattern c and an unknown
size ∇. Here c may have several columns, each with a size of its own. A single 1 in c gives the
w-test, one such column for each member of a group gives the group test, and the columns of A
that a fixed point would have if it were free give the test of that point.
"""

from functools import cached_property

import numpy as np
from scipy import special

from geoteach.arrays import Array, ArrayLike, Matrix, dense, frozen
from geoteach.display import Result
from geoteach.errors import InputError, listing
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.levels import ALPHA0, POWER, check_probability, critical_chi2, noncentrality
from geoteach.theory.model import checked_array


class HypothesisTest(Result):
    """The test of the hypothesis that the observations carry errors ∇ℓ = c∇.

    Adding the sizes ∇ to the adjustment as unknowns would give::

        Q = (cᵀ P Q_v P c)⁻¹      their covariance matrix
        ∇ = −Q cᵀPv               their estimate
        T = ∇ᵀ Q⁻¹ ∇              the decrease of vᵀPv

    Without such errors, T follows χ² with one degree of freedom for each column of c.
    A mix of columns that the unknowns absorb whole cannot be seen, and does not count.

    Parameters
    ----------
    fit : adjustment
        What ``adjust`` returned. ``fit.test(matrix)`` makes this test.
    matrix : array (n,) or (n, q)
        The pattern c: what one unit of each size does to each observation, in metres or radians.
    alpha : float
        The significance level.

    Attributes
    ----------
    statistic : float
        T. For a single observation it is w².
    dof : int
        The number of independent sizes that the residuals can see.
    size : array (q,)
        The estimated ∇. Where ``dof`` is below q, it is one of many that fit equally well.
    size_covariance : array (q, q)
        Q.

    Examples
    --------
    Did the instrument drift by the same amount from each reading to the next?

    >>> from geoteach import LinearModel, adjust
    >>> fit = adjust(LinearModel.mean([20.0, 21.1, 21.9, 23.0, 24.0], sigma=0.5))
    >>> fit.test([0, 1, 2, 3, 4])  # doctest: +NORMALIZE_WHITESPACE
    The test fails: T = 39.20 against the critical value 10.83 (r = 1, α = 0.001).
    Size: 0.99 ± 0.16.
    """

    def __init__(self, fit: LeastSquares, matrix: Matrix, alpha: float = ALPHA0) -> None:
        check_probability("alpha", alpha)
        self.fit = fit
        self.alpha = alpha
        self.matrix = _as_columns(matrix, len(fit.v))

        self._shown = fit.sensitivity_times(self.matrix)  # P Q_v P c
        self._information = self.matrix.T @ self._shown  # cᵀ P Q_v P c, of eq. 5.13
        self._weights = (self.matrix * (fit.model.P @ self.matrix)).sum(axis=0)
        self._root = inverse_root(self._information, self._weights, fit.rounding_level)
        misfit = self.matrix.T @ fit.Pv

        self.dof: int = self._root.shape[1]
        self.size_covariance = frozen(self._root @ self._root.T)
        self.size = frozen(-self.size_covariance @ misfit)
        self.statistic = float(np.sum((self._root.T @ misfit) ** 2))

    @property
    def size_sigma(self) -> Array:
        """The standard deviations of ``size``."""
        return np.sqrt(self.size_covariance.diagonal())

    @property
    def critical(self) -> float:
        """The critical value for T. NaN if the residuals cannot see such errors."""
        return float(critical_chi2(self.alpha, self.dof)) if self.dof else np.nan

    @property
    def passed(self) -> bool | None:
        """True if there is no sign of such errors, and None if they could not show."""
        return self.statistic <= self.critical if self.dof else None

    @cached_property
    def p_value(self) -> float:
        """The chance of so large a T without any such error."""
        return float(special.chdtrc(self.dof, self.statistic)) if self.dof else np.nan

    def detectable(self, power: float = POWER, direction: ArrayLike | None = None) -> float:
        """The size that this test finds with a given power: √(λ₀ / cᵀ P Q_v P c) (eq. 5.14).

        Parameters
        ----------
        power : float
            The chance of finding it.
        direction : array (q,), optional
            The mix of columns to judge. By default it is the one that is hardest to see.

        Returns
        -------
        float
            The length of the vector ∇, in the unit of the sizes. Infinite if it cannot show.

        Examples
        --------
        >>> from geoteach import LinearModel, adjust
        >>> fit = adjust(LinearModel.mean([20, 21, 22, 23, 24], sigma=0.5))
        >>> round(fit.test([0, 1, 2, 3, 4]).detectable(), 3)
        0.653
        """
        if direction is None:
            _, weakest_first = np.linalg.eigh(self._information)
            direction = weakest_first[:, 0]
        unit = np.asarray(direction, float)
        if unit.shape != self.size.shape or not 0 < np.linalg.norm(unit) < np.inf:
            raise InputError(f"direction is {direction}. Give one number a column, not all 0.")
        unit = unit / np.linalg.norm(unit)
        shown = unit @ self._information @ unit
        if not self.dof or shown <= self.fit.rounding_level * (unit**2 @ self._weights):
            return np.inf
        return float(np.sqrt(noncentrality(self.alpha, power, self.dof) / shown))

    def correlation(self, other: "HypothesisTest") -> float:
        """How alike two hypotheses can look in the residuals, whatever the data.

        For single columns it is |ρ| = |c₁ᵀSc₂| / √(c₁ᵀSc₁ · c₂ᵀSc₂), with S = P Q_v P. For
        several it is the largest |ρ| over all mixes of them.

        Parameters
        ----------
        other : HypothesisTest
            A test on the same adjustment.

        Returns
        -------
        float
            From 0 to 1. At 1, some error of this kind cannot be told from one of the other.

        Examples
        --------
        >>> from geoteach import LinearModel, adjust
        >>> fit = adjust(LinearModel.mean([20, 21, 22], sigma=0.5))
        >>> round(fit.test([1, 0, 0]).correlation(fit.test([0, 1, 0])), 3)
        0.5
        """
        overlap = self._root.T @ self._shared_with(other) @ other._root
        return min(float(np.linalg.norm(overlap, 2)), 1.0) if overlap.size else np.nan

    def separability(self, other: "HypothesisTest") -> float:
        """The share of this hypothesis's T that another could not explain, at the size found.

        For single columns it is 1 − ρ². Times T, it is the lead to expect if this one is true.

        Parameters
        ----------
        other : HypothesisTest
            The other hypothesis: a test on the same adjustment.

        Returns
        -------
        float
            From 0, where no size of error would tell them apart, to 1.

        Examples
        --------
        >>> from geoteach import LinearModel, adjust
        >>> fit = adjust(LinearModel.mean([20, 21, 22], sigma=0.5))
        >>> round(fit.test([1, 0, 0]).separability(fit.test([0, 1, 0])), 3)
        0.75
        """
        mimicked = np.sum((self.size @ self._shared_with(other) @ other._root) ** 2)
        return float(max(1 - mimicked / self.statistic, 0)) if self.statistic else np.nan

    def _shared_with(self, other: "HypothesisTest") -> Array:
        if not isinstance(other, HypothesisTest) or other.fit.normals is not self.fit.normals:
            raise InputError("Give another test of the same adjustment, made by its test method.")
        return self._shown.T @ other.matrix

    @property
    def verdict(self) -> str:
        if self.passed is None:
            return "No test is possible: such errors would leave the residuals as they are."
        text = (
            f"The test {'passes' if self.passed else 'fails'}: T = {self.statistic:.2f} "
            f"against the critical value {self.critical:.2f} "
            f"(r = {self.dof}, α = {self.alpha:.3g})."
        )
        if self.dof < len(self.size):
            return f"{text} Only {self.dof} of the {len(self.size)} sizes can be estimated."
        pairs = zip(self.size, self.size_sigma, strict=True)
        return f"{text} Size: {listing(f'{size:z.3g} ± {sigma:.2g}' for size, sigma in pairs)}."


def inverse_root(information: Array, weights: Array, rounding_level: float) -> Array:
    """A matrix R for which RRᵀ inverts cᵀPQ_vPc, with a column for each size that can be seen.

    ``weights`` is the diagonal of cᵀPc. Scaled by it, the eigenvalues are the shares of an error
    that show, like redundancy numbers. Those that are only rounding are left out.
    """
    scale = 1 / np.sqrt(np.where(weights > 0, weights, np.inf))
    shares, mixes = np.linalg.eigh(information * np.outer(scale, scale))
    seen = shares > rounding_level
    return scale[:, None] * mixes[:, seen] / np.sqrt(shares[seen])


def chance_of_mix_up(statistic: ArrayLike, correlation: ArrayLike) -> Array:
    """The chance that an error that should give this w gives another observation a larger |w|.

    The difference of the two w has the mean |w|(1 − |ρ|) and the variance 2(1 − |ρ|).

    >>> chance_of_mix_up(4, [0.5, 0.8, 1]).round(2)
    array([0.02, 0.1 , 0.5 ])
    """
    return special.ndtr(-np.abs(statistic) * np.sqrt((1 - np.abs(correlation)) / 2))


def _as_columns(matrix: Matrix, rows: int) -> Array:
    matrix = dense(matrix) if hasattr(matrix, "toarray") else matrix
    if not isinstance(matrix, np.ndarray):
        matrix = np.asarray(matrix, dtype=object)  # its rows may differ in length
    is_vector = matrix.ndim == 1
    columns = checked_array("The hypothesis", matrix, 1 if is_vector else 2, rows).reshape(rows, -1)
    if columns.shape[1] == 0:
        raise InputError("The hypothesis has no column. Give one for each unknown size.")
    return columns
