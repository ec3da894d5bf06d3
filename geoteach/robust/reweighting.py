"""Iteratively reweighted least squares (thesis §8.4 and §8.5)."""

from functools import partial

import numpy as np
from scipy import sparse

from geoteach.arrays import Array, frozen
from geoteach.errors import InputError
from geoteach.robust.networks import on_network
from geoteach.robust.norms import Huber, Norm
from geoteach.robust.result import RobustFit, beyond, refuse_correlated
from geoteach.survey.network import Network
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.model import LinearModel

#: A weight factor that counts as zero, yet leaves the normal equations solvable.
NO_WEIGHT = 1e-10
#: The iteration stops once no residual changes by this many σ, which no printed digit shows.
SETTLED = 1e-5
#: A start need only lie near the right minimum, so it may stop sooner.
ROUGHLY_SETTLED = 1e-2
HUBER = Huber()


def reweight(
    subject: Network | LinearModel,
    norm: Norm = HUBER,
    *,
    start: Norm | None = HUBER,
    limit: float = 3.0,
    max_iterations: int = 500,
) -> RobustFit:
    """Find an M-estimate by iteratively reweighted least squares.

    Adjust, give each observation the weight pᵢ · norm.weight(vᵢ/σᵢ), where pᵢ and σᵢ are the
    a priori values, and repeat until the residuals stand still (Kavouras 1982, §8.4 and §8.5).

    Among correlated observations, a factor divides the variance and leaves the covariances
    alone. Each residual is still judged by its own σ, which includes any centring error. So an
    error that shows only against its correlated neighbours needs data snooping.

    Parameters
    ----------
    subject : Network or LinearModel
        The observations. Their σ are taken as known.
    norm : Norm
        The rule for the weights. ``L1`` needs uncorrelated observations.
    start : Norm or None
        Hampel's and the Danish solution depend on where they begin. The iteration begins at
        the solution for this norm, or at least squares if it is None.
    limit : float
        An observation is a suspect if its |v| ends above this many σ. That is a screen, and
        not a test with a known level.
    max_iterations : int
        The most adjustments to spend on the start, and then on ``norm``.

    Returns
    -------
    RobustFit
        The solution, its residuals and its suspects. Check ``converged``.

    Examples
    --------
    >>> reweight(LinearModel.mean([14, 19, 20, 20, 21], 1.0), Huber(c=1.5))
    Huber(c=1.5) converged. 1 suspect: ℓ1.
    """
    if not (isinstance(norm, Norm) and isinstance(start, Norm | None)):
        raise InputError(f"norm is {norm!r} and start is {start!r}. Give norms, such as Huber().")
    check_iterations(max_iterations)
    if not isinstance(subject, LinearModel):
        estimator = partial(
            reweight, norm=norm, start=start, limit=limit, max_iterations=max_iterations
        )
        return on_network(subject, estimator)
    model = subject
    sigmas = model.sigmas

    stages = [(norm, SETTLED)]
    if start is not None and start != norm:
        stages.insert(0, (start, ROUGHLY_SETTLED))

    fit = LeastSquares(model)
    for rule, tolerance in stages:
        iterations = 0
        settled = False
        while not settled and iterations < max_iterations:
            before = fit.v
            factors = np.maximum(rule.weight(before / sigmas), NO_WEIGHT)
            fit = LeastSquares(_weakened(model, factors, rule))
            change = np.abs(fit.v - before) / sigmas
            settled = bool(change.max() < tolerance)
            iterations += 1

    return RobustFit(
        method=str(norm),
        model=model,
        x=fit.x,
        factors=frozen(factors),
        suspects=beyond(fit.v / sigmas, limit),
        iterations=iterations,
        converged=settled,
    )


def check_iterations(max_iterations: int) -> None:
    """Refuse a cap that allows no adjustment."""
    if max_iterations < 1:
        raise InputError(f"max_iterations is {max_iterations}. Give 1 or more.")


def _weakened(model: LinearModel, factors: Array, norm: Norm) -> LinearModel:
    """Divide each variance by its factor. Covariances stay, so a factor of 0 equals deleting."""
    if not model.correlated:
        return model.reweighted(factors)
    if factors.max() > 1:  # with a smaller variance, C might not be positive definite
        refuse_correlated(model, f"{norm}, with its weight factors above 1,")
    added_variances = model.sigmas**2 * (1 / factors - 1)
    covariance = model.C + sparse.diags_array(added_variances)
    return LinearModel(model.A, model.observations, covariance=covariance, datum=model.datum)
