"""The diagonal of Q_v, the four ways of thesis §5.6."""

import numpy as np

from geoteach.arrays import Array
from geoteach.errors import InputError
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.levels import ALPHA0, critical_w
from geoteach.theory.model import LinearModel


def qv_diagonal(
    fit: LeastSquares, method: str, *, alpha0: float = ALPHA0, tolerance: float = 0.3
) -> Array:
    """The variances of the residuals, by one of four methods.

    "full" works out every element of Q_v (eq. 5.40), and "sparse" only the elements of Q_x that
    the diagonal needs. Both are exact. "pope" gives each row the average redundancy (eq. 5.41).
    "grün" starts from Pope's, and is exact (eq. 5.42) for the rows whose |w| then lies within
    the share ``tolerance`` of the limit for ``alpha0``.

    >>> fit = LeastSquares(LinearModel([[1, 0], [1, 1], [1, 2]], [0.1, 1.0, 2.1], sigma=1.0))
    >>> qv_diagonal(fit, "sparse").round(2), qv_diagonal(fit, "pope").round(2)
    (array([0.17, 0.67, 0.17]), array([0.33, 0.33, 0.33]))
    """
    refuse_correlations(fit.model)
    variances, numbers = fit.model.C.diagonal(), np.full(len(fit.v), fit.dof / len(fit.v))
    if method == "full":
        if len(fit.v) * len(fit.x) > 10**8:
            raise InputError('The whole of Q_v would take gigabytes. Use the method "sparse".')
        right = np.ascontiguousarray((fit.model.A @ fit.Qx).T)
        for k in range(0, len(fit.v), 500):  # whole rows of A Q_x Aᵀ, a few hundred at a time
            rows = slice(k, k + 500)
            numbers[rows] = 1 - (fit.model.A[rows] @ right).diagonal(k) / variances[rows]
    elif method == "sparse":
        numbers = fit.redundancy
    elif method in ("grün", "gruen"):
        if not tolerance >= 0:
            raise InputError(f"tolerance is {tolerance}. Give a share: 30 % is 0.3.")
        limits = critical_w(alpha0) * np.sqrt(numbers * variances)
        for row in np.flatnonzero(np.abs(np.abs(fit.v) - limits) < tolerance * limits):
            numbers[row] = fit.sensitivity_column(int(row))[row] * variances[row]
    elif method != "pope":
        raise InputError(f"There is no method {method!r}. Use full, pope, grün or sparse.")
    return np.where(numbers > fit.rounding_level, numbers, 0) * variances


def refuse_correlations(model: LinearModel) -> None:
    if model.correlated:
        raise InputError("This needs uncorrelated observations. Use adjust(…).Qv and .snoop().")
