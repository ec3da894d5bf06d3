"""Do the fixed points agree with the observations? The first and last step of thesis §5.9.

Holding the control raises vᵀPv above that of the free network. The increase follows χ² if the
control is right. A blunder raises it too, so a failed test is repeated without the blunders. They
are sought in the free network: with the control held, a wrong fixed point frames its neighbours.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import special

from geoteach.display import counted
from geoteach.errors import InputError, listing
from geoteach.survey.iteration import Solution, relinearised, search_network, solve_at
from geoteach.survey.linearisation import Unknowns
from geoteach.theory.adjustment import Adjustment
from geoteach.theory.hypotheses import HypothesisTest
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.levels import critical_chi2
from geoteach.theory.snooping import Snooping
from geoteach.theory.strategy import Step, Strategy
from geoteach.theory.withdrawal import Withdrawal

MOST_CONTROL_POINTS = 300  # to try one by one; each costs a few solutions of N
MOST_OF_IT = 0.9  # of the increase: what a point far out of place explains, once linearised
ROUNDING = 1e-9  # of vᵀPv, so that errorless observations pass


class FixedPointTest:
    """A network with its fixed points ``held`` and, where it can stand without, set ``free``.

    ``surplus`` counts the constraints beyond the minimum. They are what can be tested.
    """

    def __init__(self, held: Solution) -> None:
        self.held = held
        self.free = held
        self.fixed = held.unknowns.fixed
        if self.fixed.any():
            with suppress(InputError):  # as in a resection, where nothing else places the control
                unknowns = Unknowns(held.unknowns.network, hold=False)
                fit = solve_at(unknowns, held.coordinates)
                self.free = Solution(unknowns, held.coordinates, fit, left_out=(), iterations=1)
        self.surplus = held.fit.dof - self.free.fit.dof
        self.testable = self.surplus > 0 and self.free.fit.dof > 0

    def added_to(
        self, found: Strategy, freed: bool, alpha0: float, alpha: float, cap: int
    ) -> Strategy:
        """A search's steps, with the datum put first and the test of the control last."""
        steps = [self._datum_step(freed), *found.steps]
        if self.testable and found.capped:
            reason = "The fixed points are not tested, as the search is unfinished."
            steps.append(Step("control", reason, withdrawn=found.rows))
        elif self.testable:
            sigma_known = found.symbol == "w"
            last = self._test_step(alpha0, alpha, sigma_known, cap)
            steps.append(replace(last, withdrawn=found.rows))
        return replace(found, steps=tuple(steps))

    def _datum_step(self, freed: bool) -> Step:
        """Say on which datum the search runs."""
        if self.testable:
            reason = f"The control has {counted(self.surplus, 'constraint')} beyond the minimum. "
            reason += "It is set free, to test the observations alone." if freed else "It is held."
        elif not self.fixed.any():
            reason = "No point is held, so no fixed point can distort the network."
        elif self.surplus or self.free is self.held:
            reason = (
                "The control is held, as the network cannot be checked without it. "
                "A wrong fixed point would look like a blunder."
            )
        else:
            reason = "The control is the minimum, so it cannot distort the network."
        return Step("datum", reason)

    def _test_step(self, alpha0: float, alpha: float, sigma_known: bool, cap: int) -> Step:
        """Test the increase of vᵀPv against χ² or, if σ₀ is unknown, against F."""

        def search(fit: LeastSquares) -> Snooping:
            searched = Adjustment(fit.model, fit.normals)
            searched.gross_rows = self.held.left_out
            return searched.snoop(alpha0, sigma_known=sigma_known, max_blunders=cap)

        def passes(held: Withdrawal, free: Withdrawal) -> bool:
            return held.vtpv - free.vtpv <= _limit(free, held.dof - free.dof, alpha, sigma_known)

        rise = self.held.fit.vtpv - self.free.fit.vtpv
        limit = float(critical_chi2(alpha, self.surplus))
        if sigma_known and not self.held.left_out and rise <= limit:  # no search is needed
            return _step(rise, limit, self.surplus, alpha)
        free = search_network(self.free, search).withdrawal
        held = _without(self.held, free.rows)
        if not (sigma_known or free.dof):
            return Step("control", "No redundancy is left to test the control with.")
        if passes(held, free):
            return _outcome(held, free, alpha, sigma_known)
        # With the control held, the search may separate observations that the free one cannot.
        rival = search_network(self.held, search).withdrawal
        if len(rival.rows) <= len(free.rows) and passes(rival, free):
            return _outcome(rival, free, alpha, sigma_known)
        step = _outcome(held, free, alpha, sigma_known)
        cause = self._cause(held, free, rival, alpha)
        return Step("control", f"{step.reason} {cause}", passed=False)

    def _cause(self, held: Withdrawal, free: Withdrawal, rival: Withdrawal, alpha: float) -> str:
        """What would explain a failed test: the weights, a fixed point, or an observation."""
        rise = held.vtpv - free.vtpv
        within_scatter = rise <= _limit(free, self.surplus, alpha, sigma_known=False)
        if within_scatter and free.vtpv > _limit(free, free.dof, alpha, sigma_known=True):
            return "The observations fit one another no better, so check their sigmas first."
        points = self._culprits(held, free, alpha)
        if not points:
            text = "Check the fixed points."
        elif len(points) == 1:
            text = f"Check the fixed point {points[0]}."
        else:
            text = f"Check the fixed points {listing(points)}."
        framed = [held.fit.model.labels[row] for row in rival.rows if row not in free.rows]
        if len(framed) == 1:
            return f"{text} An error in {framed[0]} could be the cause instead."
        if framed:
            text += f" With the control set free, the search does not flag {listing(framed, 4)}."
        return text

    def _culprits(self, held: Withdrawal, free: Withdrawal, alpha: float) -> list[str]:
        """The fixed points whose movement alone would explain the increase, the likeliest first."""
        points = np.flatnonzero(self.fixed.any(axis=1))
        if len(points) > MOST_CONTROL_POINTS:
            return []
        unknowns = self.free.unknowns
        fit = LeastSquares(held.fit.model.without(*held.rows))
        design = free.fit.model.without(*held.rows).A.tocsc()
        rise = held.vtpv - free.vtpv
        sigma_known = free.vtpv <= free.dof  # else we judge by the scatter, which is the larger
        shares = {}
        enough = []
        for point in points:
            name = unknowns.network.ids[point]
            shifts = design[:, unknowns.columns[point, self.fixed[point]]].toarray()
            moved = HypothesisTest(fit, shifts)
            explained = moved.statistic
            rank = moved.dof
            shares[name] = round(explained / rise, 3)  # so that equal shares keep their order
            if rise - explained <= _limit(free, self.surplus - rank, alpha, sigma_known):
                enough.append(name)
        found = enough or [name for name, share in shares.items() if share >= MOST_OF_IT]
        return sorted(found, key=lambda name: -shares[name])


def _without(solution: Solution, rows: Sequence[int]) -> Withdrawal:
    """Withdraw observations, and linearise afresh if the points then move far."""
    withdrawal = Withdrawal(solution.fit, rows)
    moved = relinearised(solution, withdrawal)
    return Withdrawal(moved.fit, rows) if moved else withdrawal


def _limit(free: Withdrawal, dof: int, alpha: float, sigma_known: bool) -> float:
    """The critical value for a quadratic form: χ², or dof · F times the free network's σ̂₀²."""
    if dof <= 0:
        return np.inf
    if sigma_known or not free.dof:
        return float(critical_chi2(alpha, dof))
    critical_f = special.fdtri(dof, free.dof, 1 - alpha)
    return float(dof * critical_f * free.vtpv / free.dof) + ROUNDING


def _outcome(held: Withdrawal, free: Withdrawal, alpha: float, sigma_known: bool) -> Step:
    dof = held.dof - free.dof
    limit = _limit(free, dof, alpha, sigma_known)
    withdrawn = listing((held.fit.model.labels[row] for row in held.rows), 3)
    return _step(held.vtpv - free.vtpv, limit, dof, alpha, withdrawn)


def _step(rise: float, limit: float, dof: int, alpha: float, withdrawn: str = "") -> Step:
    passed = bool(rise <= limit)
    subject = f"Without {withdrawn}, the test" if withdrawn else "The test"
    reason = (
        f"{subject} of the fixed points {'passes' if passed else 'fails'}: holding them raises "
        f"vᵀPv by {max(rise, 0):.2f}, against the critical value {limit:.2f} "
        f"(r = {dof}, α = {alpha:.3g})."
    )
    return Step("control", reason, passed=passed)
