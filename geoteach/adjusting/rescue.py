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
from geoteach.network.records import Point
from geoteach.quality.local import ranked
from geoteach.quality.withdrawal import Withdrawal

GROSS = 0.01  # of a radian, or of a line's length
MOST_GROSS = 30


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
    _refuse_mirrored_solution(network)
    screened = [found for begin in starts if (found := _screened(unknowns, begin))]
    best = min(screened, key=lambda solution: len(solution.left_out), default=plain)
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

    return approximate_coordinates(network)


def _forgotten(point: Point) -> Point:
    x, y, z = (getattr(point, a) if a in point.fixed + point.datum else None for a in "xyz")
    return replace(point, x=x, y=y, z=z)


def _gross_limits(network: Network) -> Array:
    """The error from which each observation counts as grossly wrong. Linear ones never do."""
    sizes = np.where(np.isin(network.types, ("distance", "slope")), network.values, np.inf)
    sizes[np.isin(network.types, ("direction", "angle", "azimuth", "zenith"))] = 1
    return np.maximum(GROSS * sizes, 20 * network.sigmas)


def _is_sound(solution: Solution) -> bool:
    return bool(np.all(np.abs(solution.fit.v) < _gross_limits(solution.unknowns.network)))


def _screened(unknowns: Unknowns, start: Array) -> Solution | None:
    """Iterate, each time without the observations that are grossly wrong."""
    limits = _gross_limits(unknowns.network)

    def screen(fit: LeastSquares) -> Withdrawal:
        excess = np.abs(fit.model.observations) / limits
        state = Withdrawal(fit, [int(k) for k in ranked(excess)[:MOST_GROSS] if excess[k] > 1])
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


def _refuse_mirrored_solution(network: Network) -> None:
    solution = None
    with suppress(InputError):
        mirrored = _mirrored(network)
        solution = iterate(mirrored, _starting_coordinates(mirrored))
    if solution and _is_sound(solution):
        raise _mirror_error(network)


def _mirror_error(network: Network) -> InputError:
    other = network.axes[::-1]
    return InputError(
        f"{network.name}: the angles fit the coordinates only in the mirrored frame. x and y "
        f"seem to be swapped: use --axes {other} (in Python axes={other!r}; in a Gama file "
        "axes-xy). Or the angles turn the other way round."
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
