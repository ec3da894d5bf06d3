"""Getting a network to converge when something is grossly wrong, or saying why it will not.

A face error or a pair of swapped targets is far outside the range in which the linearised
equations hold. So we find coordinates that all other observations agree on, and linearise there.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from geoteach.arrays import Array
from geoteach.errors import ConvergenceError, InputError, listing
from geoteach.survey.equations import evaluate
from geoteach.survey.faces import BY_ORDER
from geoteach.survey.iteration import Solution, iterate
from geoteach.survey.linearisation import Unknowns
from geoteach.survey.network import Network
from geoteach.survey.starting.misreading import refuse_misread, solutions_in_feet
from geoteach.survey.starting.soundness import gross_limits, is_sound, starting_coordinates
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.ranking import ranked
from geoteach.theory.withdrawal import Withdrawal

MOST_GROSS = 30  # set aside at once; with more, the fault is seldom one of single observations
STRAY = 20  # degrees of freedom for each gross error; with fewer, all may have been misread
MANY_DIRECTIONS = 0.25  # of them all; to begin every other line in face II affects up to half
FEW_LEFT_OUT = 3  # this many may use up the redundancy of a small network, and still be named
MOST_FRESH_STARTS = 30  # in the search for a blunder that contaminated the start
PATIENCE = 10_000  # those fresh starts times the observations, which keeps it to seconds
LITTLE_CHECK = 0.1  # of the redundancy that an observation had; with less, it may hide a blunder
AT_THE_CAP = (
    f"Many observations miss grossly, and at most {MOST_GROSS} gross errors can be set aside, so "
    "good observations may be blamed. Look for a cause that they share, such as a wrong unit, "
    "face, point name or fixed point."
)


@dataclass(frozen=True)
class Rescue:
    """``solution`` adjusts all observations. ``searchable`` is not bent by the gross errors."""

    solution: Solution
    searchable: Solution
    notes: tuple[str, ...] = ()


def rescue(unknowns: Unknowns, start: Array, plain: Solution | None) -> Rescue:
    """Go on where the ``plain`` iteration from ``start`` failed, or left a sight grossly wrong."""
    network = unknowns.network

    # 1. The given coordinates may be at fault. Compute others.
    starts = [start]
    with suppress(InputError):
        starts.append(starting_coordinates(unknowns, afresh=True))
        again = iterate(unknowns, starts[-1])
        if again and is_sound(again):
            note = "The approximate coordinates gave no good fit, so new ones were computed."
            return Rescue(again, again, (note,))

    # 2. A few observations may be. Iterate without them.
    screened = _best_screened(unknowns, starts)
    best = screened or plain

    # 3. The faces may have been mistaken, for want of coordinates. Begin again with the right ones.
    retold = _faces_retold(unknowns, best.coordinates if best else starts[-1])
    if retold:
        start = starting_coordinates(retold)
        again = iterate(retold, start)
        return Rescue(again, again) if again and is_sound(again) else rescue(retold, start, again)

    # 4. Unless the gross errors were a stray few, the whole file may have been misread.
    if best is None or not 0 < len(best.left_out) < best.fit.dof / STRAY:
        refuse_misread(network)
        _refuse_untold_faces(network, screened)
    if best is None:
        raise _no_convergence(unknowns, start)

    # 5. Report all observations as they adjust, or else as linearised without the gross errors.
    if screened is None:
        return Rescue(best, best, _cap_notes(unknowns, best.coordinates))
    notes = (AT_THE_CAP,) if len(best.left_out) >= MOST_GROSS else ()
    if plain and best.left_out:
        return Rescue(plain, best, notes)
    if not best.left_out:
        return Rescue(best, best)
    if len(best.left_out) >= max(best.fit.dof, FEW_LEFT_OUT):  # then any data would fit
        raise _no_convergence(unknowns, start)
    names = listing(network.labels[row] for row in best.left_out)
    note = (
        f"With {names} the iteration does not converge. The figures for all observations "
        "come from the equations linearised where the other observations put the points."
    )
    return Rescue(best, best, (note, *notes))


def _faces_retold(unknowns: Unknowns, coordinates: Array) -> Unknowns | None:
    """The network with the faces that these coordinates show, stated. None if they are the same."""
    network = unknowns.network
    if not (network.faces == 2).any():
        return None
    points = list(network.points)
    for row in np.flatnonzero(unknowns.used[:, :2].all(axis=1)).tolist():
        points[row] = replace(points[row], x=coordinates[row, 0], y=coordinates[row, 1])
    placed = replace(network, points=points)
    if np.array_equal(placed.faces, network.faces):
        return None
    notes = [*network.notes, placed.face_note] if placed.face_note else network.notes
    return Unknowns(replace(placed.with_faces_stated(), points=network.points, notes=notes))


def _refuse_untold_faces(network: Network, screened: Solution | None) -> None:
    """Refuse faces that were taken from the order of the readings, if many then do not fit."""
    if network.face_note != BY_ORDER:
        return
    directions = network.of_type("direction")
    if screened and directions[list(screened.left_out)].sum() < MANY_DIRECTIONS * directions.sum():
        return
    raise ConvergenceError(
        f"{network.name}: the directions do not fit if each line begins in face I. State their "
        "faces in a column 'face', or give rough coordinates. If the circle was turned between "
        "rounds, number them in a column 'set'."
    )


def _best_screened(unknowns: Unknowns, starts: list[Array]) -> Solution | None:
    """The solution that leaves out the fewest observations, and then fits the rest best."""
    found: list[Solution] = []

    def attempt(start: Array, trust: int = MOST_GROSS) -> None:
        solution = _screened(unknowns, start, trust)
        if solution:
            found.append(solution)

    def cost(solution: Solution) -> tuple[int, float]:
        return len(solution.left_out), Withdrawal(solution.fit, solution.left_out).vtpv

    for start in starts:
        attempt(start)
    # One blunder that went into the start looks like several, though not like dozens.
    if found:
        best = min(found, key=cost)
        tainted = 1 < len(best.left_out) < MOST_GROSS / 2 and _could_hide_one(best)
    else:
        tainted = not any(solutions_in_feet(unknowns.network))
    if tainted:
        attempt(_untainted(unknowns, starts[-1]))
    # A start built along a traverse misses at its far end, wherever the blunder is.
    if found:
        attempt(min(found, key=cost).coordinates, trust=0)
    return min(found, key=cost, default=None)


def _could_hide_one(solution: Solution) -> bool:
    """Whether the rows that were left out were nearly the only check on some other row.

    If not, the rest confirm each other, and no blunder among them can have contaminated the start.
    """
    state = Withdrawal(solution.fit, solution.left_out)
    exposed = state.sensitivity < LITTLE_CHECK * solution.fit.sensitivity
    exposed[state.rows] = False
    return bool(exposed.any())


def _screened(unknowns: Unknowns, start: Array, trust: int) -> Solution | None:
    """Iterate, each time without the observations that are grossly wrong.

    Up to ``trust`` of them are told by their misclosures, and the others by their w.
    """
    limits = gross_limits(unknowns.network)

    def screen(fit: LeastSquares) -> Withdrawal:
        excess = np.abs(fit.model.observations) / limits
        state = Withdrawal(fit, [row for row in ranked(excess)[:trust].tolist() if excess[row] > 1])
        while np.any(np.abs(state.v) > limits) and len(state.rows) < min(MOST_GROSS, fit.dof):
            worst = int(ranked(state.w)[0])
            if not state.sensitivity[worst]:
                break
            state.withdraw(worst)
        while state.rows:  # take back those whose error proves not to be gross
            excess = np.abs(state.sizes) / limits[state.rows]
            if not excess.min() < 1:
                break
            state.readmit(state.rows[excess.argmin()])
        return state

    with suppress(InputError):
        found = iterate(unknowns, start, screen)
        if found and np.all(np.abs(Withdrawal(found.fit, found.left_out).v) < limits):
            return found
    return None


def _untainted(unknowns: Unknowns, start: Array) -> Array:
    """Coordinates computed without each doubtful observation in turn: those that most agree with.

    A blunder that went into the starting coordinates fits them, and its neighbours do not.
    """
    network = unknowns.network
    lines = network.ends[:, :2]
    disputes = np.bincount(lines[_disagreeing(unknowns, start)].ravel(), minlength=len(start))
    sights = np.bincount(lines.ravel())
    doubt = (disputes[lines] / sights[lines]).sum(axis=1)  # the disputed shares at its two ends
    tries = min(MOST_FRESH_STARTS, PATIENCE // len(doubt))
    starts = [start]
    for row in ranked(doubt)[:tries].tolist():
        with suppress(InputError):
            starts.append(starting_coordinates(Unknowns(network.without(row)), afresh=True))
        if len(_disagreeing(unknowns, starts[-1])) <= 1:
            break
    return min(starts, key=lambda coordinates: len(_disagreeing(unknowns, coordinates)))


def _disagreeing(unknowns: Unknowns, coordinates: Array) -> Array:
    """The rows that miss these coordinates grossly."""
    computed, _ = evaluate(unknowns.network, coordinates)
    misclosures = unknowns.misclosures(computed)
    return np.flatnonzero(np.abs(misclosures) > gross_limits(unknowns.network))


def _cap_notes(unknowns: Unknowns, coordinates: Array) -> tuple[str, ...]:
    """Say so, if more observations are grossly wrong than can be set aside."""
    return (AT_THE_CAP,) if len(_disagreeing(unknowns, coordinates)) > MOST_GROSS else ()


def _no_convergence(unknowns: Unknowns, start: Array) -> ConvergenceError:
    network = unknowns.network
    model = unknowns.linearise(start)
    worst = []
    for row in ranked(model.observations / network.sigmas)[:5]:
        detail = model.show(row, model.observations[row], "+.0f")
        if network.observations[row].place:
            detail += f"; {network.observations[row].place}"
        worst.append(f"{network.labels[row]} ({detail})")
    text = (
        f"{network.name}: the adjustment does not converge. The worst misclosures against the "
        f"approximate coordinates are {listing(worst)}. Check these observations, the "
        "coordinates of their points, and the angle unit."
    )
    return ConvergenceError(" ".join([text, *_cap_notes(unknowns, start)]))
