"""Where an iteration starts, and whether it has ended somewhere sound."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from geoteach.arrays import Array
from geoteach.errors import InputError
from geoteach.survey.equations import evaluate
from geoteach.survey.iteration import Solution, iterate
from geoteach.survey.linearisation import Unknowns
from geoteach.survey.network import Network
from geoteach.survey.records import Point
from geoteach.survey.traits import ANGLES, LENGTHS, SIGHTS

#: An error is gross from this share of a radian, or of a line's length. The linear model is then
#: wrong by about its square, 10⁻⁴, which is many times any sigma.
GROSS_SHARE = 0.01
GROSS_SIGMAS = 20  # a rough observation's error must also be far beyond its own noise
USUAL_SIGHT = 100  # metres: the shortest sight is taken to be no longer than this


def starting_coordinates(
    unknowns: Unknowns, afresh: bool = False, earlier: Solution | None = None
) -> Array:
    """The given coordinates, completed.

    ``afresh`` keeps only fixed and datum points. ``earlier`` offers its coordinates instead.
    """
    network = unknowns.network
    if earlier is not None:
        if earlier.unknowns.network.ids != network.ids:
            raise InputError("like is an adjustment of other points. Leave it out.")
        start = np.where(unknowns.free, earlier.coordinates, network.coordinates)
        if np.isfinite(start[unknowns.used]).all():
            return np.where(np.isnan(start), earlier.coordinates, start)
    if afresh:
        network = network.in_face_one()  # while the given coordinates still help to tell the faces
        network = replace(network, points=[_forgotten(point) for point in network.points])
    if np.isfinite(network.coordinates[unknowns.used]).all():
        return network.coordinates
    from geoteach.survey.starting.approximate import approximate_coordinates

    given: Array = np.all(np.isfinite(network.coordinates) | ~unknowns.used, axis=1)
    derivatives = evaluate(network, network.coordinates)[1]
    unknowns.refuse_coincident(derivatives, np.all(given[network.ends], axis=1))
    return approximate_coordinates(network.in_face_one())


def _forgotten(point: Point) -> Point:
    """The point with only those of its coordinates that define the datum."""
    kept = point.fixed + point.datum
    return replace(
        point,
        x=point.x if "x" in kept else None,
        y=point.y if "y" in kept else None,
        z=point.z if "z" in kept else None,
    )


def gross_limits(network: Network) -> Array:
    """The error from which each observation counts as grossly wrong.

    A height difference or a vector does harm by bending the sights, the shortest first.
    """
    lengths = network.of_type(*LENGTHS)
    shortest = network.values[lengths].min(initial=USUAL_SIGHT)
    sizes = np.where(lengths, network.values, shortest)
    sizes[network.of_type(*ANGLES)] = 1
    return np.maximum(GROSS_SHARE * sizes, GROSS_SIGMAS * network.sigmas)


def is_sound(solution: Solution) -> bool:
    """Whether no sight is grossly wrong. The other equations are linear, and always hold."""
    network = solution.unknowns.network
    sights = network.of_type(*SIGHTS)
    return bool(np.all(np.abs(solution.fit.v[sights]) < gross_limits(network)[sights]))


def sound_solution(network: Network, factors: Array | None = None) -> Solution | None:
    """The solution, if it is sound without the rescue. ``factors`` multiply the values first."""
    with suppress(InputError):
        if factors is not None:
            network = network.with_values(network.values * factors)
        unknowns = Unknowns(network)
        solution = iterate(unknowns, starting_coordinates(unknowns))
        if solution and is_sound(solution):
            return solution
    return None
