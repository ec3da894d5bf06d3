"""Getting a network to converge when something is grossly wrong, or saying why it will not.

A face error or a pair of swapped targets is far outside the range in which the linearised
equations hold. So we find coordinates that all other observations agree on, and linearise there.
"""

from contextlib import suppress

import numpy as np

from geoteach.arrays import Array
from geoteach.errors import ConvergenceError, InputError, listing
from geoteach.survey.equations import evaluate
from geoteach.survey.iteration import Solution, iterate
from geoteach.survey.linearisation import Unknowns
from geoteach.survey.network import Network
from geoteach.survey.starting.misreading import refuse_mirrored_coordinates, refuse_misread
from geoteach.survey.starting.soundness import gross_limits, is_sound, starting_coordinates
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.ranking import ranked
from geoteach.theory.withdrawal import Withdrawal

MOST_GROSS = 30
PATIENCE = 10_000  # fresh starts times observations, in the search for a blunder that spoilt them


def settle(network: Network, start: Array | None = None) -> tuple[Solution, Solution, list[str]]:
    """The adjustment of all observations, the one to search for blunders in, and notes."""
    unknowns = Unknowns(network)
    start = starting_coordinates(unknowns) if start is None else start
    refuse_mirrored_coordinates(unknowns, start)
    plain = iterate(unknowns, start)
    if plain and is_sound(plain):
        return plain, plain, []
    starts = [start]
    with suppress(InputError):
        starts.append(starting_coordinates(unknowns, afresh=True))
        if (again := iterate(unknowns, starts[-1])) and is_sound(again):
            note = "The approximate coordinates led nowhere, so new ones were computed."
            return again, again, [note]
    best = _best_screened(unknowns, starts) or plain
    if best is None or not 0 < 20 * len(best.left_out) < best.fit.dof:  # no stray blunder
        refuse_misread(network)
    if best is None:
        raise _no_convergence(unknowns, start)
    if plain and (best.left_out or plain is best):
        return plain, best, []
    if len(best.left_out) >= max(best.fit.dof, 3):  # any data fit once nothing is left over
        raise _no_convergence(unknowns, start)
    names = listing(network.labels[row] for row in best.left_out)
    note = (
        f"With {names} the iteration does not converge. The figures for all observations "
        "come from the equations linearised where the other observations put the points."
    )
    return best, best, [note] * bool(best.left_out)


def _untainted(unknowns: Unknowns, start: Array) -> Array:
    """Coordinates computed without each doubtful observation in turn: those that most agree with.

    A blunder that went into the starting coordinates fits them, and its neighbours do not.
    """
    network, limits = unknowns.network, gross_limits(unknowns.network)

    def disagreeing(coordinates: Array) -> Array:
        misclosures = unknowns.misclosures(evaluate(network, coordinates)[0])[0]
        return np.flatnonzero(np.abs(misclosures) > limits)

    lines, starts = network.ends[:, :2], [start]
    disputes = np.bincount(lines[disagreeing(start)].ravel(), minlength=len(start))
    doubt = (disputes[lines] / np.bincount(lines.ravel())[lines]).sum(axis=1)
    for row in ranked(doubt)[: min(30, PATIENCE // len(doubt))].tolist():
        with suppress(InputError):
            starts.append(starting_coordinates(Unknowns(network.without(row)), afresh=True))
        if len(disagreeing(starts[-1])) <= 1:
            break
    return min(starts, key=lambda coordinates: len(disagreeing(coordinates)))


def _best_screened(unknowns: Unknowns, starts: list[Array]) -> Solution | None:
    """The solution that leaves out the fewest observations, and then fits the rest best."""

    def cost(solution: Solution) -> tuple[int, float]:
        return len(solution.left_out), Withdrawal(solution.fit, solution.left_out).vtpv

    found = [solution for start in starts if (solution := _screened(unknowns, start))]
    if 1 < min((len(solution.left_out) for solution in found), default=2) < MOST_GROSS / 2:
        found += filter(None, [_screened(unknowns, _untainted(unknowns, starts[-1]))])
    if found:  # a start built along a traverse misses at its far end, wherever the blunder is
        found += filter(None, [_screened(unknowns, min(found, key=cost).coordinates, trust=0)])
    return min(found, key=cost, default=None)


def _screened(unknowns: Unknowns, start: Array, trust: int = MOST_GROSS) -> Solution | None:
    """Iterate, each time without the observations that are grossly wrong.

    Up to ``trust`` of them are told by their misclosures, and the others by their w.
    """
    limits = gross_limits(unknowns.network)

    def screen(fit: LeastSquares) -> Withdrawal:
        excess = np.abs(fit.model.observations) / limits
        state = Withdrawal(fit, [int(k) for k in ranked(excess)[:trust] if excess[k] > 1])
        while np.any(np.abs(state.v) > limits) and len(state.rows) < min(MOST_GROSS, fit.dof):
            if not state.sensitivity[worst := int(ranked(state.w)[0])]:
                break
            state.withdraw(worst)
        while state.rows and (excess := np.abs(state.sizes) / limits[state.rows]).min() < 1:
            state.readmit(state.rows[excess.argmin()])
        return state

    with suppress(InputError):
        found = iterate(unknowns, start, screen)
        if found and np.all(np.abs(Withdrawal(found.fit, found.left_out).v) < limits):
            return found
    return None


def _no_convergence(unknowns: Unknowns, start: Array) -> ConvergenceError:
    network, model = unknowns.network, unknowns.linearise(start)
    worst = [
        f"{network.labels[row]} ({model.show(row, model.observations[row], '+.0f')}"
        + f"; {network.observations[row].place}" * bool(network.observations[row].place)
        + ")"
        for row in ranked(model.observations / network.sigmas)[:5]
    ]
    return ConvergenceError(
        f"{network.name}: the adjustment does not converge. The worst misclosures against the "
        f"approximate coordinates are {listing(worst)}. Check these observations, the "
        "coordinates of their points, and the angle unit."
    )
