"""Limits that depend on all of a network's correlations, so that only simulation finds them."""

from collections import namedtuple

import numpy as np
from scipy import optimize, special

from geoteach.arrays import Array
from geoteach.errors import InputError
from geoteach.simulation.batch import Batch
from geoteach.simulation.samples import Subject, adjusted, check_count, random_errors
from geoteach.theory.levels import ALPHA, ALPHA0, POWER, check_probability, critical_w
from geoteach.theory.observation_tests import no_test
from geoteach.theory.snooping import PERFECT

Limit = namedtuple("Limit", "critical low high alpha0")


def critical_maximum(
    subject: Subject,
    alpha: float = ALPHA,
    *,
    sigma_known: bool = True,
    samples: int = 100_000,
    seed: int = 0,
) -> Limit:
    """The value that max |w|, or max |τ|, exceeds with the chance α if there is no blunder.

    ``low`` to ``high`` is its 95 % interval. Snooping at ``alpha0`` uses this very limit.
    """
    fit = adjusted(subject)
    check_probability("alpha", alpha)
    check_count("samples", samples, int(np.ceil(10 / min(alpha, 1 - alpha))))
    if fit.dof < (1 if sigma_known else 2):
        raise InputError(f"{no_test('τ', fit.dof)} Add observations.")
    batches = (Batch.of(fit, errors) for errors in random_errors(fit.model, samples, seed))
    squares = [b.squares().max(axis=1) / (1 if sigma_known else b.vtpv / b.dof) for b in batches]
    shares = 1 - alpha + np.array([0, -1.96, 1.96]) * np.sqrt(alpha * (1 - alpha) / samples)
    limits, r = np.quantile(np.concatenate(squares), shares), fit.dof
    tails = (
        special.chdtrc(1, limits) if sigma_known else special.betaincc(0.5, (r - 1) / 2, limits / r)
    )
    return Limit(*np.append(np.sqrt(limits), tails[0]).tolist())


def identifiable_errors(
    subject: Subject,
    alpha0: float = ALPHA0,
    power: float = POWER,
    *,
    samples: int = 10_000,
    seed: int = 0,
) -> Array:
    """The error whose own |w| is beyond the limit *and the largest*, with the chance ``power``.

    It is in metres or radians, like ``reliability().mdb``, which asks only the first. It is
    infinite for an uncontrolled or indistinguishable observation. The work grows as n² · samples.
    """
    fit, limit = adjusted(subject), critical_w(alpha0)
    check_count("samples", samples, 100)
    sizes, roots = np.array(fit.reliability(alpha0, power).mdb), np.sqrt(fit.sensitivity)
    for row in np.flatnonzero(fit.controlled).tolist():
        rho, bars = np.nan_to_num(fit.w_correlation(row)) * (np.arange(len(sizes)) != row), []
        if np.abs(rho).max() > PERFECT:
            sizes[row] = np.inf
            continue
        for errors in random_errors(fit.model, samples, seed):
            w = Batch.of(fit, errors).Pv / np.where(fit.controlled, roots, np.inf)
            own = np.delete(w - w[:, [row]] * rho, row, axis=1)  # a rival is ρ·w plus its own part
            bars.append((own / (np.copysign(1, own) - np.delete(rho, row))).max(1, initial=limit))
        sizes[row] = _shift(np.concatenate(bars), power) / roots[row]
    return sizes


def _shift(bars: Array, power: float) -> float:
    """The mean that w needs in order to clear the bars, on either side, with the given chance."""

    def surplus(mean: float) -> float:
        return np.mean(special.ndtr(mean - bars) + special.ndtr(-mean - bars)) - power

    return optimize.brentq(surplus, 0, bars.max() + 10, xtol=1e-6)
