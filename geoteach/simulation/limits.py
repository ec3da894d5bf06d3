"""Limits that depend on all of a network's correlations, so that only simulation finds them."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from geoteach.arrays import Array
from geoteach.errors import InputError
from geoteach.simulation.batch import Batch
from geoteach.simulation.samples import Subject, adjusted, check_count, random_errors
from geoteach.simulation.snooper import least_redundancy, row_maxima
from geoteach.theory.levels import ALPHA, ALPHA0, POWER, check_probability, critical_w
from geoteach.theory.observation_tests import no_test
from geoteach.theory.snooping import PERFECT

#: A quantile says little unless this many samples are expected on either side of it.
SAMPLES_IN_TAIL = 10
#: With fewer samples than this, a simulated chance is off by several points.
FEWEST_SAMPLES = 100
#: 95 % of a normal distribution lies within this many standard deviations of its mean.
NORMAL_95 = 1.96
#: A w whose mean is this far above a bar is sure to clear it.
SURE_MARGIN = 10


class Limit(NamedTuple):
    """A simulated critical value for the largest |w| or |τ| of a survey.

    Attributes
    ----------
    critical : float
        The critical value.
    low, high : float
        Its 95 % confidence interval, which narrows as the number of samples grows.
    alpha0 : float
        The level of a single test that has this very critical value. Give it to ``snoop``.
    """

    critical: float
    low: float
    high: float
    alpha0: float


def critical_maximum(
    subject: Subject,
    alpha: float = ALPHA,
    *,
    sigma_known: bool = True,
    samples: int = 100_000,
    seed: int = 0,
) -> Limit:
    """Simulate the critical value that the largest |w| of a clean survey exceeds with the chance α.

    Testing each of n observations at α/n takes no account of the correlations between their w,
    so it raises fewer false alarms than α. This solves P(max |wᵢ| > c) = α itself, as the
    1 − α quantile of the largest |w| in simulated samples of the linearised model.

    Parameters
    ----------
    subject : Network, LinearModel or Adjustment
        The survey. Only its geometry and its weights matter.
    alpha : float
        The chance of a false alarm anywhere in the survey.
    sigma_known : bool
        Find the critical value for |w| if true, and for |τ| if false.
    samples : int
        How many samples to draw.
    seed : int
        The same seed gives the same samples.

    Returns
    -------
    Limit
        ``critical``, its interval from ``low`` to ``high``, and the level ``alpha0``.

    Examples
    --------
    Two readings share one |w|, so the critical value is that of a single test, 1.96.

    >>> from geoteach import LinearModel
    >>> limit = critical_maximum(LinearModel.mean([0, 0], 1), alpha=0.05)
    >>> limit.low < 1.96 < limit.high
    True
    """
    fit = adjusted(subject)
    check_probability("alpha", alpha)
    smaller_tail = min(alpha, 1 - alpha)
    check_count("samples", samples, int(np.ceil(SAMPLES_IN_TAIL / smaller_tail)))
    if fit.dof < least_redundancy(sigma_known):
        raise InputError(f"{no_test('τ', fit.dof)} Add observations.")

    maxima = []  # of w², or of τ², in each sample
    for errors in random_errors(fit.model, samples, seed):
        batch = Batch.of(fit, errors)
        largest = row_maxima(batch.w_squared())
        if not sigma_known:
            largest /= batch.vtpv / batch.dof
        maxima.append(largest)

    # The share of samples below the true critical value is binomial, and that gives the interval.
    share = 1 - alpha
    margin = NORMAL_95 * np.sqrt(alpha * share / samples)
    squares = np.quantile(np.concatenate(maxima), [share, share - margin, share + margin])
    critical, low, high = np.sqrt(squares).tolist()

    if sigma_known:
        alpha0 = special.chdtrc(1, squares[0])  # w² follows χ²(1)
    else:
        alpha0 = special.betaincc(0.5, (fit.dof - 1) / 2, squares[0] / fit.dof)  # τ²/r is beta
    return Limit(critical, low, high, float(alpha0))


def identifiable_errors(
    subject: Subject,
    alpha0: float = ALPHA0,
    power: float = POWER,
    *,
    samples: int = 10_000,
    seed: int = 0,
) -> Array:
    """Simulate, for each observation, the smallest error that snooping picks first.

    An error of one MDB, ``reliability().mdb``, only has to push its own |w| beyond the critical
    value. An identifiable one must also make it the largest. Each other is wⱼ = ρⱼ·w + eⱼ, and its
    own part eⱼ does not depend on the error. For a positive w, |wⱼ| < w holds once w exceeds
    eⱼ / (sign eⱼ − ρⱼ). So each sample sets a threshold for w, and the error is the one that lifts
    w over it with the chance ``power``. The work grows as n² · samples.

    Parameters
    ----------
    subject : Network, LinearModel or Adjustment
        The survey. Only its geometry and its weights matter.
    alpha0 : float
        The level of the w-test on one observation.
    power : float
        The chance with which the error must be picked first.
    samples : int
        How many samples to draw.
    seed : int
        The same seed gives the same samples.

    Returns
    -------
    array
        One error for each observation, in metres or radians. It is infinite where an
        observation is uncontrolled, or cannot be told from another.

    Examples
    --------
    An error in one of two readings can be detected, but never identified.

    >>> from geoteach import LinearModel
    >>> identifiable_errors(LinearModel.mean([0, 0], 1))
    array([inf, inf])
    """
    fit = adjusted(subject)
    limit = critical_w(alpha0)
    check_count("samples", samples, FEWEST_SAMPLES)
    sizes = np.array(fit.reliability(alpha0, power).mdb)  # infinite where uncontrolled
    sigma_Pv = np.where(fit.controlled, np.sqrt(fit.sensitivity), np.inf)

    for row in np.flatnonzero(fit.controlled).tolist():
        rho = np.delete(np.nan_to_num(fit.w_correlation(row)), row)  # with each other w
        if np.any(np.abs(rho) > PERFECT):
            sizes[row] = np.inf
            continue
        bars = []
        for errors in random_errors(fit.model, samples, seed):
            w = Batch.of(fit, errors).Pv / sigma_Pv
            own_parts = np.delete(w, row, axis=1) - rho * w[:, [row]]
            to_beat_rivals = own_parts / (np.copysign(1, own_parts) - rho)
            bars.append(to_beat_rivals.max(axis=1, initial=limit))
        sizes[row] = _mean_to_clear(np.concatenate(bars), power) / sigma_Pv[row]
    return sizes


def _mean_to_clear(bars: Array, power: float) -> float:
    """The mean that w needs in order to clear the bars, on either side, with the given chance."""

    def surplus(mean: float) -> float:
        chances = special.ndtr(mean - bars) + special.ndtr(-mean - bars)
        return np.mean(chances) - power

    return optimize.brentq(surplus, 0, bars.max() + SURE_MARGIN, xtol=1e-6)
