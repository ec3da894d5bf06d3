"""The least sum of absolute residuals, found exactly by linear programming (thesis §8.3)."""

import numpy as np
from scipy import sparse

from geoteach.arrays import frozen
from geoteach.robust.norms import L1
from geoteach.robust.result import RobustFit, beyond, estimate, refuse_correlated
from geoteach.survey.network import Network
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.model import LinearModel


def least_absolute(subject: Network | LinearModel, *, limit: float = 3.0) -> RobustFit:
    """Minimise Σ|vᵢ|/σᵢ. Suspects are left with |v| > ``limit`` · σ.

    Several solutions may share the least sum, as with the median of an even number of values.
    This returns one of them, which fits at least as many observations exactly as A has rank.

    >>> least_absolute(LinearModel.mean([14, 19, 20, 20.5, 21], 1.0)).x.round(6)
    array([20.])
    """
    return estimate(subject, lambda model: _solve(model, limit))


def _solve(model: LinearModel, limit: float) -> RobustFit:
    """Write v/σ = above − below, with both at least 0, and minimise Σ(above + below)."""
    from scipy.optimize import linprog

    refuse_correlated(model, "The L1 norm")
    (n, u), sigmas, plain = model.A.shape, model.sigmas, LeastSquares(model)
    # Scaled columns and a start from least squares keep the solver's numbers near 1.
    design = sparse.csr_array(model.A) / sigmas[:, None] * plain.normals.scale
    answer = linprog(
        np.repeat([0, 1], [u, 2 * n]),
        A_eq=sparse.hstack([design, -sparse.eye_array(n), sparse.eye_array(n)]),
        b_eq=-plain.v / sigmas,
        bounds=[(None, None)] * u + [(0, None)] * (2 * n),
        method="highs",
    )
    z = answer.x[u : u + n] - answer.x[u + n :] if answer.success else plain.v / sigmas
    x = frozen(plain.x + plain.shift(z * sigmas))  # in the model's own datum
    factors, suspects = frozen(L1().weight(z)), beyond(z, limit)
    return RobustFit("Exact L1", model, x, factors, suspects, answer.nit, answer.success)
