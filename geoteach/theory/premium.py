"""Premium and protection (thesis §8.1): a critical value, priced like an insurance policy.

The rule rejects an observation if its |w| exceeds ``critical``. Traces are of the mean squared
error of the desired unknowns, over many surveys. They depend on the datum.
"""

import numpy as np
from scipy import special

from geoteach.arrays import Array, ArrayLike
from geoteach.errors import InputError
from geoteach.labels import Key, find_row
from geoteach.theory.least_squares import LeastSquares, unit_errors

ROWS_AT_ONCE = 200  # so that no n × n matrix is formed


def premium(fit: LeastSquares, critical: ArrayLike, *, observation: Key | None = None) -> Array:
    """The share by which false alarms raise the trace when there is no blunder (eq. 8.1).

    It is the cost of losing an observation, times the mean of w² over the two tails beyond the
    critical value. That mean is the tail of χ² with three degrees of freedom.

    Parameters
    ----------
    fit : adjustment
        What ``adjust`` returned.
    critical : float or array
        The critical value for |w|.
    observation : str or int, optional
        Test this one alone, for which the result is exact. For all together it is the sum of
        their premiums, which holds while two false alarms at once are rare, and else errs high.

    Returns
    -------
    float or array
        A share: 0.02 is 2 %.

    Examples
    --------
    >>> from geoteach import LinearModel, adjust
    >>> print(f"{premium(adjust(LinearModel.mean(range(10), 1.0)), 3.0):.2%}")
    3.25%
    """
    return _cost(fit, observation) * special.chdtrc(3, _checked(critical) ** 2)


def critical_for_premium(fit: LeastSquares, premium: float) -> float:
    """The critical value for |w| that costs a given premium when all are tested (eq. 8.1).

    Parameters
    ----------
    fit : adjustment
        What ``adjust`` returned.
    premium : float
        A share, such as 0.02.

    Returns
    -------
    float

    Examples
    --------
    >>> from geoteach import LinearModel, adjust
    >>> print(f"{critical_for_premium(adjust(LinearModel.mean(range(10), 1.0)), 0.0325):.2f}")
    3.00
    """
    most = _cost(fit, None)
    if not 0 < premium < most:
        raise InputError(f"premium is {premium}. Give a share above 0 and below {most:.3g}.")
    return float(np.sqrt(special.chdtri(3, premium / most)))


def protection(
    fit: LeastSquares, critical: ArrayLike, observation: Key, *, sigmas: ArrayLike
) -> Array:
    """The share of the trace that the rule saves when there is a blunder (eq. 8.2).

    This is exact if that observation alone is tested: blaming another one is not allowed for.

    Parameters
    ----------
    fit : adjustment
        What ``adjust`` returned.
    critical : float or array
        The critical value for |w|.
    observation : str or int
        The one that holds the blunder.
    sigmas : float or array
        The blunder, in units of that observation's standard deviation.

    Returns
    -------
    float or array
        A share. It is negative for a blunder so small that rejecting it does more harm than good.

    Examples
    --------
    >>> from geoteach import LinearModel, adjust
    >>> fit = adjust(LinearModel.mean(range(10), 1.0))
    >>> print(f"{protection(fit, 3.0, 0, sigmas=10):.0%}")
    90%
    """
    cost = _cost(fit, observation)
    limit = _checked(critical)
    if not np.isfinite(sigmas).all():
        raise InputError(f"sigmas is {sigmas!r}. Give the blunder as a finite multiple of its σ.")
    row = find_row(fit.model.labels, observation)
    shift = np.multiply(sigmas, fit.model.sigmas[row] * np.sqrt(fit.sensitivity[row]))  # of w

    edges = (limit - shift, limit + shift)  # how far the noise must reach, on either side
    power = sum(special.ndtr(-edge) for edge in edges)
    noise = power + sum(edge * _normal_density(edge) for edge in edges)  # its mean square there
    saved = shift**2 * power - noise
    return cost * saved / (1 + cost * shift**2)


def _normal_density(z: Array) -> Array:
    return np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)


def _checked(critical: ArrayLike) -> Array:
    if not np.all(np.isfinite(critical) & np.greater_equal(critical, 0)):
        raise InputError(
            f"critical is {critical!r}. Give a finite critical value for |w|, 0 or more."
        )
    return np.asarray(critical, float)


def _cost(fit: LeastSquares, observation: Key | None) -> float:
    """The share by which the trace grows without an observation, or the sum of all such shares."""
    if not isinstance(fit, LeastSquares):
        raise InputError(f"Give an adjustment, not {type(fit).__name__}: call adjust first.")
    desired = np.delete(np.arange(len(fit.x)), fit.model.nuisance)
    if desired.size == 0:
        raise InputError("There is no trace to protect: free a point, or keep a desired unknown.")
    tested = np.flatnonzero(fit.controlled)
    if observation is not None:
        tested = tested[tested == find_row(fit.model.labels, observation)]

    growth = 0.0
    for rows in np.array_split(tested, len(tested) // ROWS_AT_ONCE + 1):
        shifts = fit.shift(unit_errors(len(fit.v), rows))[desired]
        growth += np.sum(shifts**2 / fit.sensitivity[rows])
    return float(growth / np.sum(fit.sigma_x[desired] ** 2))
