"""Robustified least squares (Setan 1996): Danish de-weighting, with tests to say when to stop."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from geoteach.arrays import Array, frozen
from geoteach.display import counted
from geoteach.errors import InputError, UndeterminedError
from geoteach.robust.networks import on_network
from geoteach.robust.result import RobustFit, refuse_correlated
from geoteach.robust.reweighting import NO_WEIGHT, check_iterations
from geoteach.survey.adjustment import adjust
from geoteach.survey.network import Network
from geoteach.theory.adjustment import Adjustment
from geoteach.theory.least_squares import standardised
from geoteach.theory.levels import ALPHA, ALPHA0, POWER
from geoteach.theory.model import LinearModel
from geoteach.theory.ranking import ranked
from geoteach.theory.reliability import Reliability

METHOD = "Robustified least squares"
CONSTANTS = [tenths / 10 for tenths in range(30, 14, -1)]  # c = 3.0, 2.9, …, 1.5: his step (b)
#: A residual of this many σ, at the weight NO_WEIGHT, adds 0.0001 to vᵀPv, which is still nothing.
LARGEST_SILENCED = 1000

# The ways in which the method can end.
TESTS_PASS = "both tests pass"
TESTS_FAIL = "the tests still fail. Check the stochastic and the functional model"
UNSETTLED = "the weights are still changing"
UNDETERMINED = "too few observations keep their weight. Try reweight with Hampel"


@dataclass(frozen=True, eq=False, repr=False)
class Robustified(RobustFit):
    """The result of Setan's method: a ``RobustFit`` whose suspects are the de-weighted rows.

    Attributes
    ----------
    converged : bool
        Whether both tests passed.
    c : float
        The last constant used.
    history : tuple
        For each adjustment: c, σ̂₀², and the number of de-weighted observations. As in Setan,
        this σ̂₀² counts them in the redundancy. That of ``deleted()`` does not, and is the one
        to quote.

    Examples
    --------
    >>> found = robustify(LinearModel.mean([9, 19, 20, 20, 20.5, 20, 19.5, 19, 19, 21], 1.0))
    >>> found.c, found.deweighted().dof, found.deleted().dof
    (2.7, 9, 8)
    """

    c: float
    history: tuple[tuple[float, float, int], ...]
    _ending: str

    def deweighted(self) -> Adjustment:
        """Finish in Setan's first way: keep the suspects, with next to no weight.

        Returns
        -------
        Adjustment
            It has the solution of ``deleted()``, and a residual for each suspect too.
        """
        rows = list(self.suspects)
        factors = np.ones(len(self.factors))
        factors[rows] = np.minimum(self.factors[rows], NO_WEIGHT)
        if self.network is None:
            return adjust(self.model.reweighted(factors))
        observations = list(self.network.observations)
        sigmas = self.model.sigmas / np.sqrt(factors)
        for row in rows:
            observations[row] = replace(observations[row], sigma=float(sigmas[row]))
        return adjust(replace(self.network, observations=observations))

    def reliability(self, alpha0: float = ALPHA0, power: float = POWER) -> Reliability:
        """Find the reliability of the observations that are left (Setan's eqs. 25 to 27).

        Parameters
        ----------
        alpha0 : float
            The level of the w-test on one observation.
        power : float
            The chance of finding an error of one minimal detectable bias (MDB).

        Returns
        -------
        Reliability
            That of ``deleted()``. Its ``lambda_bar`` leaves out what orientations absorb, so for
            directions it is below eq. 27.
        """
        return self.deleted().reliability(alpha0, power)

    def _outcome(self) -> str:
        state = "converged" if self.converged else "NOT converged"
        steps = counted(self.iterations, "adjustment")
        return f"{self.method} has {state} after {steps}, at c = {self.c}: {self._ending}."


def robustify(
    subject: Network | LinearModel,
    *,
    standardise: bool = False,
    stop_early: bool = False,
    alpha: float = ALPHA,
    max_iterations: int = 500,
) -> Robustified:
    """De-weight large residuals until the global test and the τ-test both pass.

    Wherever fᵢ = |vᵢ| / (c σ̂₀ σᵢ) exceeds 1, multiply the present weight by exp(−fᵢ), and adjust
    again (Setan 1996, eq. 28). Once no weight changes, test. If a test fails, lower c by 0.1,
    from 3.0 down to 1.5. We read σᵢ as the a priori value throughout.

    The paper can be read in two ways on when to test. His step (d) iterates until the solution
    converges, but what it repeats includes step (a), which accepts any adjustment that passes
    both tests. ``stop_early`` chooses between them.

    Parameters
    ----------
    subject : Network or LinearModel
        The observations. They must be uncorrelated, with a redundancy of 2 or more.
    standardise : bool
        Use σᵢ√rᵢ in place of σᵢ (his eq. 29).
    stop_early : bool
        Test after every adjustment, and stop at the first that passes. Fewer good observations
        are then de-weighted, but small blunders are missed more often. The suspects keep some
        weight and still influence ``x``, so finish with ``deweighted()`` or ``deleted()``.
    alpha : float
        The level of the global test, and of the n τ-tests together.
    max_iterations : int
        The most adjustments to spend.

    Returns
    -------
    Robustified
        The last solution, with the de-weighted observations as suspects. Check ``converged``.

    Examples
    --------
    >>> readings = LinearModel.mean([9, 19, 20, 20, 20.5, 20, 19.5, 19, 19, 21], 1.0)
    >>> robustify(readings).labels
    ('ℓ1',)
    >>> robustify(readings, stop_early=True).iterations < robustify(readings).iterations
    True
    """
    check_iterations(max_iterations)
    if not isinstance(subject, LinearModel):
        estimator = partial(
            robustify,
            standardise=standardise,
            stop_early=stop_early,
            alpha=alpha,
            max_iterations=max_iterations,
        )
        return on_network(subject, estimator)
    model = subject
    refuse_correlated(model, METHOD)

    # Step (a): ordinary least squares, and both tests.
    fit = Adjustment(model)
    if fit.dof < 2:
        raise InputError(f"{METHOD} needs a redundancy of 2 for its τ-test, and r = {fit.dof}.")
    factors = np.ones(len(model.labels))
    least = _least_factor(fit)
    c = CONSTANTS[0]
    history = [(c, fit.variance_factor, 0)]

    def result(ending: str) -> Robustified:
        """The last adjustment, with its weights and its constant."""
        by_size = ranked(fit.v / model.sigmas).tolist()
        return Robustified(
            method=METHOD,
            model=model,
            x=fit.x,
            factors=frozen(factors),
            suspects=tuple(row for row in by_size if factors[row] < 1),
            iterations=len(history),
            converged=ending == TESTS_PASS,
            c=c,
            history=tuple(history),
            _ending=ending,
        )

    if _both_tests_pass(fit, alpha, factors > least):
        return result(TESTS_PASS)

    # Step (b): ever smaller constants.
    for c in CONSTANTS:
        while True:
            # Step (c): lower the weights of the large residuals.
            lowered = np.maximum(factors * _cuts(fit, model.sigmas, c, standardise), least)
            if np.array_equal(lowered, factors):
                break
            if len(history) >= max_iterations:
                return result(UNSETTLED)

            # Step (d): adjust again.
            try:
                fit = Adjustment(model.reweighted(lowered))
            except UndeterminedError:
                return result(UNDETERMINED)
            factors = lowered
            history.append((c, fit.variance_factor, int(np.sum(factors < 1))))
            if stop_early and _both_tests_pass(fit, alpha, factors > least):
                return result(TESTS_PASS)
        if _both_tests_pass(fit, alpha, factors > least):
            return result(TESTS_PASS)
    return result(TESTS_FAIL)


def _cuts(fit: Adjustment, sigmas: Array, c: float, standardise: bool) -> Array:
    """What each present weight is multiplied by (Setan's eqs. 28 and 29)."""
    variances = fit.variance_factor * sigmas**2
    if standardise:
        variances = variances * fit.redundancy
    f = np.abs(standardised(fit.v, variances)) / c
    return np.where(f > 1, np.exp(-f), 1.0)


def _both_tests_pass(fit: Adjustment, alpha: float, has_weight: Array) -> bool:
    """The global test and the τ-test. The τ of a row that has no weight left does not count."""
    flagged = list(fit.tau_test(alpha=alpha).flagged)
    return bool(fit.global_test(alpha).passed) and not has_weight[flagged].any()


def _least_factor(fit: Adjustment) -> float:
    """The factor that counts as zero. Even a face error, a million σ, must add nothing to vᵀPv."""
    largest = np.abs(fit.v / fit.model.sigmas).max()
    return NO_WEIGHT / max(1.0, largest / LARGEST_SILENCED) ** 2
