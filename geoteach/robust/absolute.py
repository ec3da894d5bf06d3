"""The least sum of absolute residuals, found exactly by linear programming (thesis §8.3)."""

from functools import partial

import numpy as np
from scipy import sparse

from geoteach.arrays import frozen
from geoteach.robust.networks import on_network
from geoteach.robust.norms import L1
from geoteach.robust.result import RobustFit, beyond, refuse_correlated
from geoteach.survey.network import Network
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.model import LinearModel


def least_absolute(subject: Network | LinearModel, *, limit: float = 3.0) -> RobustFit:
    """Find the solution with the least sum of absolute residuals, Σ|vᵢ|/σᵢ.

    Write each zᵢ = vᵢ/σᵢ as aboveᵢ − belowᵢ, with both parts at least 0. Then Σ|zᵢ| is
    Σ(aboveᵢ + belowᵢ), and the problem is a linear programme (Kavouras 1982, §8.3).

    Several solutions may share the least sum, as with the median of an even number of values.
    This returns one of them, which fits at least as many observations exactly as A has rank.

    Parameters
    ----------
    subject : Network or LinearModel
        The observations. They must be uncorrelated.
    limit : float
        An observation is a suspect if its |v| ends above this many σ.

    Returns
    -------
    RobustFit
        The solution, its residuals and its suspects.

    Examples
    --------
    For repeated readings of one quantity, the solution is their median.

    >>> least_absolute(LinearModel.mean([14, 19, 20, 20.5, 21], 1.0)).x.round(6)
    array([20.])
    """
    from scipy.optimize import linprog

    if not isinstance(subject, LinearModel):
        return on_network(subject, partial(least_absolute, limit=limit))
    model = subject
    refuse_correlated(model, "The L1 norm")
    n, u = model.A.shape

    # Solving for scaled corrections to least squares keeps the solver's numbers near 1.
    plain = LeastSquares(model)
    plain_z = plain.v / model.sigmas
    design = sparse.csr_array(model.A) / model.sigmas[:, None] * plain.normals.scale

    # The variables are u corrections, which cost nothing, then n above and n below.
    costs = np.concatenate([np.zeros(u), np.ones(2 * n)])
    bounds = [(None, None)] * u + [(0, None)] * (2 * n)
    equations = sparse.hstack([design, -sparse.eye_array(n), sparse.eye_array(n)])
    answer = linprog(costs, A_eq=equations, b_eq=-plain_z, bounds=bounds, method="highs")

    if answer.success:
        above, below = np.split(answer.x[u:], 2)
        z = above - below
    else:
        z = plain_z
    x = plain.x + plain.shift(z * model.sigmas)  # in the model's own datum
    return RobustFit(
        method="Exact L1",
        model=model,
        x=frozen(x),
        factors=frozen(L1().weight(z)),
        suspects=beyond(z, limit),
        iterations=answer.nit,
        converged=answer.success,
    )
