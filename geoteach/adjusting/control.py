"""Do the fixed points agree with the observations? The first and last step of thesis §5.9."""

from collections.abc import Sequence

import numpy as np

from geoteach.adjusting.iteration import Solution, solve_at
from geoteach.display import counted
from geoteach.errors import InputError, listing
from geoteach.estimation.least_squares import LeastSquares
from geoteach.network.linearisation import Unknowns
from geoteach.quality.levels import critical_chi2
from geoteach.quality.quadratic import ChiSquareTest, pattern_form
from geoteach.quality.strategy import Step
from geoteach.quality.withdrawal import Withdrawal

MOST_CONTROL_POINTS = 300  # to try one by one; each costs a few solutions of N
Freed = tuple[Unknowns, LeastSquares]


def surplus_control(solution: Solution) -> Freed | None:
    """The adjustment with no point held, if there is control beyond the minimum to spare."""
    given = solution.unknowns
    if not (given.used & ~given.free).any():
        return None
    try:
        unknowns = Unknowns(given.network, hold=False)
        fit = solve_at(unknowns, solution.coordinates)
    except InputError:  # as in a resection, whose control points nothing else would determine
        return None
    return (unknowns, fit) if 0 < fit.dof < solution.fit.dof else None


def datum_step(solution: Solution, surplus: Freed | None, freed: bool) -> Step:
    """Say on which datum the search runs."""
    if surplus is None and solution.fit.defect:
        return Step("datum", f"The network is free, with a datum defect of {solution.fit.defect}.")
    if surplus is None:
        return Step("datum", "The control is held, as the network has none to spare.")
    extra = counted(solution.fit.dof - surplus[1].dof, "constraint")
    action = "It is set free, so that only the observations are tested" if freed else "It is held"
    return Step("datum", f"The control has {extra} beyond the minimum. {action}.")


def control_step(solution: Solution, surplus: Freed, without: Sequence[int], alpha: float) -> Step:
    """Test the rise of vᵀPv from the free adjustment to the one with the control held."""
    held, free = solution.fit, surplus[1]
    if without:
        held, free = (
            fit._refit(fit.model.observations - Withdrawal(fit, without).errors, LeastSquares)
            for fit in (held, free)
        )
    rise, extra = max(held.vtpv - free.vtpv, 0), held.dof - free.dof
    test = ChiSquareTest("The test of the control", rise, extra, alpha)
    reason = test.verdict
    if not test.passed and ChiSquareTest("", free.vtpv, free.dof - len(without), alpha).passed:
        reason += (
            " With the control set free the observations agree, so a fixed point may be wrong."
        )
        if culprits := _culprits(solution.unknowns, surplus, held, test):
            reason += f" Freeing any one of these would be enough: {listing(culprits)}."
    return Step("control", reason, passed=test.passed)


def _culprits(
    given: Unknowns, surplus: Freed, held: LeastSquares, test: ChiSquareTest
) -> list[str]:
    """The fixed points whose movement alone would explain the rise, the best explanation first."""
    (unknowns, free), fixed = surplus, given.used & ~given.free
    design, left = free.model.A.tocsc(), {}
    points = np.flatnonzero(fixed.any(axis=1))
    for point in points if len(points) <= MOST_CONTROL_POINTS else ():
        d, rank = pattern_form(held, design[:, unknowns.columns[point, fixed[point]]].toarray())
        if rank >= test.dof or test.statistic - d < critical_chi2(test.alpha, test.dof - rank):
            left[given.network.ids[point]] = round(test.statistic - d, 4)
    return sorted(left, key=left.__getitem__)
