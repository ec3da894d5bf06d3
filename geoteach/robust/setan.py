"""Robustified least squares (Setan 1996): Danish de-weighting, with tests to say when to stop."""

from dataclasses import dataclass, replace

import numpy as np

from geoteach.arrays import Array, frozen
from geoteach.display import counted
from geoteach.errors import InputError, UndeterminedError
from geoteach.robust.result import RobustFit, estimate, refuse_correlated
from geoteach.robust.reweighting import NO_WEIGHT
from geoteach.survey.adjustment import adjust
from geoteach.survey.network import Network
from geoteach.theory.adjustment import Adjustment
from geoteach.theory.least_squares import standardised
from geoteach.theory.levels import ALPHA, ALPHA0, POWER
from geoteach.theory.model import LinearModel
from geoteach.theory.ranking import ranked
from geoteach.theory.reliability import Reliability

CONSTANTS = [tenths / 10 for tenths in range(30, 14, -1)]  # c = 3.0, 2.9, …, 1.5


@dataclass(frozen=True, eq=False, repr=False)
class Robustified(RobustFit):
    """The suspects are the de-weighted observations, and ``c`` is the last constant used.

    ``converged`` is true if both tests passed. ``history`` holds c, σ̂₀² and the number of
    de-weighted observations for each adjustment. As in Setan, this σ̂₀² counts the de-weighted
    observations in the redundancy. That of ``deleted()`` does not, and is the one to quote.
    """

    c: float
    history: tuple[tuple[float, float, int], ...]
    _ending: str

    def deweighted(self) -> Adjustment:
        """Setan's first way to finish: keep the suspects, with next to no weight."""
        factors = np.where(self.factors < 1, np.minimum(self.factors, NO_WEIGHT), 1)
        if self.network is None:
            return adjust(self.model.reweighted(factors))
        pairs = zip(self.network.observations, self.network.sigmas / np.sqrt(factors), strict=True)
        rows = [replace(observation, sigma=float(sigma)) for observation, sigma in pairs]
        return adjust(replace(self.network, observations=rows))

    def reliability(self, alpha0: float = ALPHA0, power: float = POWER) -> Reliability:
        """The reliability of the observations that are left (Setan's eqs. 25 to 27).

        ``lambda_bar`` leaves out what orientations absorb, so for directions it is below eq. 27.
        """
        return self.deleted().reliability(alpha0, power)

    def _outcome(self) -> str:
        steps, not_ = counted(self.iterations, "adjustment"), "" if self.converged else " NOT"
        return f"{self.method} has{not_} converged after {steps}, at c = {self.c}: {self._ending}."


def robustify(
    subject: Network | LinearModel,
    *,
    standardise: bool = False,
    alpha: float = ALPHA,
    max_iterations: int = 500,
) -> Robustified:
    """De-weight large residuals, lowering c from 3.0 to 1.5, until the global and τ tests pass.

    Where f = |v|/(c σ σ̂₀) exceeds 1, the present weight is multiplied by exp(−f) (his eq. 28).
    With ``standardise``, σ becomes σ√rᵢ (eq. 29). We read σ as the a priori value throughout.

    >>> robustify(LinearModel.mean([9, 19, 20, 20, 20.5, 20, 19.5, 19, 19, 21], 1.0)).labels
    ('ℓ1',)
    """
    if max_iterations < 1:
        raise InputError(f"max_iterations is {max_iterations}. Give 1 or more.")
    return estimate(subject, lambda model: _run(model, standardise, alpha, max_iterations))


def _run(model: LinearModel, standardise: bool, alpha: float, most: int) -> Robustified:
    refuse_correlated(model, name := "Robustified least squares")
    fit, factors, constants = Adjustment(model), np.ones(len(model.labels)), CONSTANTS.copy()
    if fit.dof < 2:
        raise InputError(f"{name} needs a redundancy of 2 for its τ-test, and r = {fit.dof}.")
    history, ending = [(constants[0], fit.variance_factor, 0)], ""
    # Even a face error, a million σ, must add nothing to vᵀPv once it has the least weight.
    least = NO_WEIGHT / max(1.0, np.abs(fit.v / model.sigmas).max() / 1000) ** 2
    passed = _passes(fit, alpha, factors > least)
    while not (passed or ending):
        lowered = np.maximum(factors * _cuts(fit, model.sigmas, constants[0], standardise), least)
        if np.array_equal(lowered, factors):  # this c has done all that it can
            if not (passed := _passes(fit, alpha, factors > least)) and len(constants) > 1:
                constants.pop(0)
            elif not passed:
                ending = "the tests still fail. Check the weights and the model"
        elif len(history) < most:
            try:
                factors, fit = lowered, Adjustment(model.reweighted(lowered))
                history.append((constants[0], fit.variance_factor, int(np.sum(factors < 1))))
            except UndeterminedError:
                ending = "too few observations keep their weight. Try reweight with Hampel"
        else:
            ending = "the weights are still changing"
    rows = tuple(row for row in ranked(fit.v / model.sigmas).tolist() if factors[row] < 1)
    found = (name, model, fit.x, frozen(factors), rows, len(history), passed)
    return Robustified(*found, constants[0], tuple(history), ending or "both tests pass")


def _passes(fit: Adjustment, alpha: float, weighted: Array) -> bool:
    """Both tests pass. The τ of an observation that has no weight left does not count."""
    flagged = list(fit.tau_test(alpha=alpha).flagged)
    return bool(fit.global_test(alpha).passed) and not weighted[flagged].any()


def _cuts(fit: Adjustment, sigmas: Array, c: float, standardise: bool) -> Array:
    """What each present weight is multiplied by (Setan's eqs. 28 and 29)."""
    variances = fit.variance_factor * sigmas**2 * (fit.redundancy if standardise else 1)
    f = np.abs(standardised(fit.v, variances)) / c
    return np.where(f > 1, np.exp(-f), 1.0)
