"""Iteratively reweighted least squares (thesis §8.4 and §8.5)."""

import numpy as np
from scipy import sparse

from geoteach.arrays import Array, frozen
from geoteach.errors import InputError
from geoteach.robust.norms import Huber, Norm
from geoteach.robust.result import RobustFit, beyond, estimate, refuse_correlated
from geoteach.survey.network import Network
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.model import LinearModel

NO_WEIGHT = 1e-10  # a factor that counts as zero, yet leaves the normal equations solvable
SETTLED = 1e-5  # the largest change of a residual, in units of its σ, at which iteration stops
HUBER = Huber()


def reweight(
    subject: Network | LinearModel,
    norm: Norm = HUBER,
    *,
    start: Norm | None = HUBER,
    limit: float = 3.0,
    max_iterations: int = 500,
) -> RobustFit:
    """Adjust, weight each observation by ``norm.weight(v/σ)``, and repeat until v stands still.

    Hampel's and the Danish solution depend on where they begin. So the iteration begins at the
    solution for the norm ``start``, or at least squares if that is None. Suspects are left with
    |v| > ``limit`` · σ: a screen, not a test with a known level. Check ``converged``.

    >>> reweight(LinearModel.mean([14, 19, 20, 20, 21], 1.0), Huber(c=1.5))
    Huber(c=1.5) converged. 1 suspect: ℓ1.
    """
    if not (isinstance(norm, Norm) and isinstance(start, Norm | None)):
        raise InputError(f"norm is {norm!r} and start is {start!r}. Give norms, such as Huber().")
    if max_iterations < 1:
        raise InputError(f"max_iterations is {max_iterations}. Give 1 or more.")

    def estimator(model: LinearModel) -> RobustFit:
        fit = LeastSquares(model)
        if start not in (None, norm):
            fit = _iterate(model, fit, start or norm, max_iterations, 1000 * SETTLED)[0]
        fit, factors, count, settled = _iterate(model, fit, norm, max_iterations, SETTLED)
        suspects = beyond(fit.v / model.sigmas, limit)
        return RobustFit(str(norm), model, fit.x, frozen(factors), suspects, count, settled)

    return estimate(subject, estimator)


def _iterate(
    model: LinearModel, fit: LeastSquares, norm: Norm, most: int, tolerance: float
) -> tuple[LeastSquares, Array, int, bool]:
    sigmas, count, settled = model.sigmas, 0, False
    while count < most and not settled:
        factors = np.maximum(norm.weight(fit.v / sigmas), NO_WEIGHT)
        before, fit, count = fit.v, LeastSquares(_weakened(model, factors, norm)), count + 1
        settled = bool(np.abs((fit.v - before) / sigmas).max() < tolerance)
    return fit, factors, count, settled


def _weakened(model: LinearModel, factors: Array, norm: Norm) -> LinearModel:
    """Divide each variance by its factor. Covariances stay, so a factor of 0 equals deleting."""
    if factors.max() > 1 or not model.correlated:
        refuse_correlated(model, f"{norm}, with its weight factors above 1,")
        return model.reweighted(factors)
    covariance = model.C + sparse.diags_array(model.sigmas**2 * (1 / factors - 1))
    return LinearModel(model.A, model.observations, covariance=covariance, datum=model.datum)
