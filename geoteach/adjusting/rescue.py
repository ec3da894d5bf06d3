"""Getting a network to converge when something is grossly wrong, or saying why it will not.

A face error or a pair of swapped targets is far outside the range in which the linearised
equations hold. So we find coordinates that all other observations agree on, and linearise there.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from geoteach.adjusting.iteration import Solution, iterate
from geoteach.arrays import Array
from geoteach.errors import ConvergenceError, InputError, listing
from geoteach.estimation.least_squares import LeastSquares
from geoteach.network.equations import evaluate
from geoteach.network.linearisation import Unknowns
from geoteach.network.network import Network
from geoteach.network.records import ANGLES, Point
from geoteach.quality.local import ranked
from geoteach.quality.withdrawal import Withdrawal

LENGTHS = ("distance", "slope")
GROSS = 0.01  # of a radian, or of a line's length
MOST_GROSS = 30
PATIENCE = 10_000  # fresh starts times observations, in the search for a blunder that spoilt them


def settle(network: Network, start: Array | None = None) -> tuple[Solution, Solution, list[str]]:
    """The adjustment of all observations, the one to search for blunders in, and notes."""
    unknowns = Unknowns(network)
    start = _starting_coordinates(unknowns) if start is None else start
    if _mean_angle_error(unknowns, start) > 0.1:
        _refuse_mirrored_coordinates(unknowns, start)
    plain = iterate(unknowns, start)
    if plain and _is_sound(plain):
        return plain, plain, []
    starts = [start]
    with suppress(InputError):
        starts.append(_starting_coordinates(unknowns, afresh=True))
        if (again := iterate(unknowns, starts[-1])) and _is_sound(again):
            return (
                again,
                again,
                ["The approximate coordinates led nowhere, so new ones were computed."],
            )
    best = _best_screened(unknowns, starts) or plain
    if best is None or not 0 < 20 * len(best.left_out) < best.fit.dof:  # no stray blunder
        _refuse_misread(network)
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


def _starting_coordinates(unknowns: Unknowns, afresh: bool = False) -> Array:
    """The given coordinates, completed. ``afresh`` keeps only fixed and datum points."""
    network = unknowns.network
    if afresh:
        network = replace(network, points=[_forgotten(point) for point in network.points])
    if np.isfinite(network.coordinates[unknowns.used]).all():
        return network.coordinates
    from geoteach.network.approximate import approximate_coordinates

    given: Array = np.all(np.isfinite(network.coordinates) | ~unknowns.used, axis=1)
    derivatives = evaluate(network, network.coordinates)[1]
    unknowns.refuse_coincident(derivatives, np.all(given[network.ends], axis=1))
    return approximate_coordinates(network)


def _forgotten(point: Point) -> Point:
    x, y, z = (getattr(point, a) if a in point.fixed + point.datum else None for a in "xyz")
    return replace(point, x=x, y=y, z=z)


def _gross_limits(network: Network) -> Array:
    """The error from which each observation counts as grossly wrong.

    A height difference or a vector does harm by bending the sights, the shortest first.
    """
    lengths = np.isin(network.types, LENGTHS)
    sizes = np.where(lengths, network.values, network.values[lengths].min(initial=100))
    sizes[np.isin(network.types, ANGLES)] = 1
    return np.maximum(GROSS * sizes, 20 * network.sigmas)


def _is_sound(solution: Solution) -> bool:
    """Whether no sight is grossly wrong. The other equations are linear, and always hold."""
    network = solution.unknowns.network
    sights = np.isin(network.types, ANGLES + LENGTHS)
    return bool(np.all(np.abs(solution.fit.v[sights]) < _gross_limits(network)[sights]))


def _untainted(unknowns: Unknowns, start: Array) -> Array:
    """Coordinates computed without each doubtful observation in turn: those that most agree with.

    A blunder that went into the starting coordinates fits them, and its neighbours do not.
    """
    network, limits = unknowns.network, _gross_limits(unknowns.network)

    def disagreeing(coordinates: Array) -> Array:
        misclosures = unknowns.misclosures(evaluate(network, coordinates)[0])[0]
        return np.flatnonzero(np.abs(misclosures) > limits)

    lines, starts = network.ends[:, :2], [start]
    disputes = np.bincount(lines[disagreeing(start)].ravel(), minlength=len(start))
    doubt = (disputes[lines] / np.bincount(lines.ravel())[lines]).sum(axis=1)
    for row in ranked(doubt)[: min(30, PATIENCE // len(doubt))].tolist():
        with suppress(InputError):
            starts.append(_starting_coordinates(Unknowns(network.without(row)), afresh=True))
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
    limits = _gross_limits(unknowns.network)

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


def _mean_angle_error(unknowns: Unknowns, coordinates: Array) -> float:
    rows = np.isin(unknowns.network.types, ("direction", "angle", "azimuth"))
    misclosures = unknowns.misclosures(evaluate(unknowns.network, coordinates)[0])[0]
    return float(np.abs(misclosures[rows]).mean()) if rows.any() else 0.0


def _mirrored(network: Network) -> Unknowns:
    return Unknowns(replace(network, axes=network.axes[::-1]))


def _refuse_mirrored_coordinates(unknowns: Unknowns, start: Array) -> None:
    if (
        _mean_angle_error(_mirrored(unknowns.network), start)
        < _mean_angle_error(unknowns, start) / 8
    ):
        raise _mirror_error(unknowns.network)


def _refuse_misread(network: Network) -> None:
    """Refuse a network that would fit with its axes, or the unit of its angles, exchanged."""
    if _sound_fit(replace(network, axes=network.axes[::-1]), network.values):
        raise _mirror_error(network)
    angles = np.isin(network.types, ANGLES)
    degrees = any(row.error_unit == "″" for row in network.observations)
    factor, read, unit = (0.9, "deg", "gon") if degrees else (1 / 0.9, "gon", "deg")
    fit = _sound_fit(network, network.values * np.where(angles, factor, 1))
    if fit and fit.vtpv < 100 * fit.dof:
        raise InputError(
            f"{network.name}: the angles were read as {read}, but fit only as {unit}. Use "
            f"--angle-unit {unit}, or correct the unit in the file."
        )


def _sound_fit(network: Network, values: Array) -> LeastSquares | None:
    """The adjustment of these values, if nothing in it is grossly wrong."""
    with suppress(InputError):
        unknowns = Unknowns(network.with_values(values))
        if (solution := iterate(unknowns, _starting_coordinates(unknowns))) and _is_sound(solution):
            return solution.fit
    return None


def _mirror_error(network: Network) -> InputError:
    other = network.axes[::-1]
    return InputError(
        f"{network.name}: the angles fit the coordinates only in the mirrored frame. x and y "
        f"seem to be swapped: use --axes {other} (in Python axes={other!r}; in a Gama file "
        "axes-xy), or exchange headers that say east and north. Or the angles turn the other way."
    )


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
