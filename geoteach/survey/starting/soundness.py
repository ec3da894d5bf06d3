"""Where an iteration starts, and whether it has ended somewhere sound."""

from dataclasses import replace

import numpy as np

from geoteach.arrays import Array
from geoteach.survey.equations import evaluate
from geoteach.survey.iteration import Solution
from geoteach.survey.linearisation import Unknowns
from geoteach.survey.network import Network
from geoteach.survey.records import ANGLES, LENGTHS, Point

GROSS = 0.01  # of a radian, or of a line's length


def starting_coordinates(unknowns: Unknowns, afresh: bool = False) -> Array:
    """The given coordinates, completed. ``afresh`` keeps only fixed and datum points."""
    network = unknowns.network
    if afresh:
        network = replace(network, points=[_forgotten(point) for point in network.points])
    if np.isfinite(network.coordinates[unknowns.used]).all():
        return network.coordinates
    from geoteach.survey.starting.approximate import approximate_coordinates

    given: Array = np.all(np.isfinite(network.coordinates) | ~unknowns.used, axis=1)
    derivatives = evaluate(network, network.coordinates)[1]
    unknowns.refuse_coincident(derivatives, np.all(given[network.ends], axis=1))
    return approximate_coordinates(network)


def _forgotten(point: Point) -> Point:
    x, y, z = (getattr(point, a) if a in point.fixed + point.datum else None for a in "xyz")
    return replace(point, x=x, y=y, z=z)


def gross_limits(network: Network) -> Array:
    """The error from which each observation counts as grossly wrong.

    A height difference or a vector does harm by bending the sights, the shortest first.
    """
    lengths = np.isin(network.types, LENGTHS)
    sizes = np.where(lengths, network.values, network.values[lengths].min(initial=100))
    sizes[np.isin(network.types, ANGLES)] = 1
    return np.maximum(GROSS * sizes, 20 * network.sigmas)


def is_sound(solution: Solution) -> bool:
    """Whether no sight is grossly wrong. The other equations are linear, and always hold."""
    network = solution.unknowns.network
    sights = np.isin(network.types, ANGLES + LENGTHS)
    return bool(np.all(np.abs(solution.fit.v[sights]) < gross_limits(network)[sights]))
