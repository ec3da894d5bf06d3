"""The diagonal of Q_v, the four ways of thesis §5.6."""

import numpy as np

from geoteach.arrays import Array
from geoteach.errors import InputError
from geoteach.robust.result import refuse_correlated
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.levels import ALPHA0, critical_w

#: The most elements of A Q_x that the method "full" will hold. They take 800 MB.
MOST_ELEMENTS = 10**8
#: The rows of A Q_x Aᵀ that it works out at a time, so that the n × n matrix is never held whole.
ROWS_AT_A_TIME = 500


def qv_diagonal(
    fit: LeastSquares, method: str, *, alpha0: float = ALPHA0, tolerance: float = 0.3
) -> Array:
    """Find the variances of the residuals, by one of the four methods of Kavouras (1982, §5.6).

    The variance of residual i is rᵢσᵢ², and the methods differ in what they spend on rᵢ.

    Parameters
    ----------
    fit : Adjustment
        An adjustment of uncorrelated observations.
    method : str
        "full" works out every element of Q_v = P⁻¹ − A Q_x Aᵀ (eq. 5.40), and "sparse" only the
        elements of Q_x that the diagonal needs. Both are exact. "pope" gives each row the average
        redundancy r/n (eq. 5.41). "grün", or "gruen", starts from Pope's, and is exact (eq. 5.42)
        for the rows whose |w| then lies near its critical value.
    alpha0 : float
        For "grün", the level of the w-test, which sets that critical value.
    tolerance : float
        For "grün", how near is near, as a share of the critical value.

    Returns
    -------
    array
        The variance of each residual, in square metres or square radians.

    Examples
    --------
    >>> from geoteach import LinearModel, adjust
    >>> fit = adjust(LinearModel([[1, 0], [1, 1], [1, 2]], [0.1, 1.0, 2.1], sigma=1.0))
    >>> qv_diagonal(fit, "sparse").round(2), qv_diagonal(fit, "pope").round(2)
    (array([0.17, 0.67, 0.17]), array([0.33, 0.33, 0.33]))
    """
    refuse_correlated(fit.model, "qv_diagonal", "Use adjust(…).Qv.")
    average = np.full(len(fit.v), fit.dof / len(fit.v))
    if method == "full":
        redundancy = _in_full(fit)
    elif method == "pope":
        redundancy = average
    elif method in ("grün", "gruen"):
        redundancy = _gruen(fit, average, alpha0, tolerance)
    elif method == "sparse":
        redundancy = fit.redundancy
    else:
        raise InputError(f"There is no method {method!r}. Use full, pope, grün or sparse.")
    redundancy = np.where(redundancy > fit.rounding_level, redundancy, 0)
    return redundancy * fit.model.C.diagonal()


def _in_full(fit: LeastSquares) -> Array:
    """The redundancy numbers from all of A Q_x Aᵀ, of which only the diagonal is kept."""
    A = fit.model.A
    n, u = A.shape
    if n * u > MOST_ELEMENTS:
        raise InputError('The whole of Q_v would take gigabytes. Use the method "sparse".')
    Qx_At = np.ascontiguousarray((A @ fit.Qx).T)
    adjusted_variances = np.empty(n)
    for first in range(0, n, ROWS_AT_A_TIME):
        rows = slice(first, first + ROWS_AT_A_TIME)
        adjusted_variances[rows] = (A[rows] @ Qx_At).diagonal(first)
    return 1 - adjusted_variances / fit.model.C.diagonal()


def _gruen(fit: LeastSquares, average: Array, alpha0: float, tolerance: float) -> Array:
    """Pope's average, and the exact number for each row whose verdict is in doubt."""
    if not tolerance >= 0:
        raise InputError(f"tolerance is {tolerance}. Give a share: 30 % is 0.3.")
    variances = fit.model.C.diagonal()
    redundancy = average.copy()
    limits = critical_w(alpha0) * np.sqrt(redundancy * variances)  # for |v|
    doubtful = np.abs(np.abs(fit.v) - limits) < tolerance * limits
    for row in np.flatnonzero(doubtful).tolist():
        redundancy[row] = fit.sensitivity_column(row)[row] * variances[row]
    return redundancy
