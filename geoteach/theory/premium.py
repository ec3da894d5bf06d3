"""Premium and protection (thesis §8.1): a rejection limit, priced like an insurance policy.

The rule rejects an observation if its |w| exceeds ``critical``. Traces are of the mean squared
error of the desired unknowns, over many surveys. They depend on the datum.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from geoteach.arrays import Array
from geoteach.errors import InputError
from geoteach.labels import Key, find_row
from geoteach.theory.least_squares import LeastSquares


def premium(fit: LeastSquares, critical: ArrayLike, *, observation: Key | None = None) -> Array:
    """The share by which false alarms raise the trace when there is no blunder (eq. 8.1).

    If one ``observation`` alone is tested, this is exact. For all together it is the sum of
    their premiums, which holds while two false alarms at once are rare, and errs high otherwise.

    >>> from geoteach import LinearModel, adjust
    >>> print(f"{premium(adjust(LinearModel.mean(range(10), 1.0)), 3.0):.2%}")
    3.25%
    """
    # The mean of w² over the two tails is the tail of χ² with three degrees of freedom.
    return _cost(fit, observation) * special.chdtrc(3, _checked(critical) ** 2)


def critical_for_premium(fit: LeastSquares, premium: float) -> float:
    """The limit for |w| that costs a given premium, such as 0.02, when all are tested."""
    most = _cost(fit, None)
    if not 0 < premium < most:
        raise InputError(f"premium is {premium}. Give a share above 0 and below {most:.3g}.")
    return float(np.sqrt(special.chdtri(3, premium / most)))


def protection(
    fit: LeastSquares, critical: ArrayLike, observation: Key, *, sigmas: ArrayLike
) -> Array:
    """The share of the trace that the rule saves, given a blunder of ``sigmas`` · σ (eq. 8.2).

    This is exact if that observation alone is tested: blaming another one is not allowed for.
    It is negative for a blunder so small that rejecting it does more harm than good.
    """
    cost, c = _cost(fit, observation), _checked(critical)
    if not np.isfinite(sigmas).all():
        raise InputError(f"sigmas is {sigmas!r}. Give the blunder as a finite multiple of its σ.")
    row = find_row(fit.model.labels, observation)
    shift = np.multiply(sigmas, fit.model.sigmas[row] * np.sqrt(fit.sensitivity[row]))  # of w
    edges = (c - shift, c + shift)
    power = sum(special.ndtr(-edge) for edge in edges)
    noise = power + sum(edge * np.exp(-(edge**2) / 2) for edge in edges) / np.sqrt(2 * np.pi)
    return cost * (shift**2 * power - noise) / (1 + cost * shift**2)


def _checked(critical: ArrayLike) -> Array:
    if not np.all(np.isfinite(critical) & np.greater_equal(critical, 0)):
        raise InputError(f"critical is {critical!r}. Give a finite limit for |w|, 0 or more.")
    return np.asarray(critical, float)


def _cost(fit: LeastSquares, observation: Key | None) -> float:
    """The share by which the trace grows without an observation, or the sum of all such shares."""
    if not isinstance(fit, LeastSquares):
        raise InputError(f"Give an adjustment, not {type(fit).__name__}: call adjust first.")
    desired, n = np.delete(np.arange(len(fit.x)), fit.model.nuisance), len(fit.v)
    if desired.size == 0:
        raise InputError("There is no trace to protect: free a point, or keep a desired unknown.")
    rows = np.arange(n) if observation is None else [find_row(fit.model.labels, observation)]
    tested, growth = np.compress(fit.controlled[rows], rows), 0.0
    for part in np.array_split(tested, len(tested) // 200 + 1):  # no n × n matrix is formed
        shifts = fit.shift(np.arange(n)[:, None] == part)[desired]
        growth += np.sum(shifts**2 / fit.sensitivity[part])
    return float(growth / np.sum(fit.sigma_x[desired] ** 2))
