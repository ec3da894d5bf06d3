"""A small simulated levelling network."""

import math

import numpy as np

from geoteach.survey.network import Network
from geoteach.survey.records import Observation, Point
from geoteach.units import MM

_POINTS = {  # east, north and true height, in metres
    "A": (0, 1000, 102.315),
    "B": (1300, 2100, 108.742),
    "C": (2800, 1200, 115.208),
    "D": (1000, -100, 99.871),
    "E": (1400, 1000, 106.054),
    "F": (2300, 0, 104.436),
    "G": (3300, -100, 101.590),
}
_BENCHMARKS = ("A", "C")
_LINES = ("AB", "BC", "CF", "FD", "DA", "AE", "BE", "CE", "DE", "FG")


def levelling_loops(seed: int = 2) -> Network:
    """Simulate ten levelled lines: four loops round E, and a spur from F to G.

    A and C are benchmarks. A line of L kilometres has σ = 1 mm · √L. The plan coordinates
    serve only to draw the map.

    Parameters
    ----------
    seed : int
        Another seed gives other random errors.

    Returns
    -------
    Network
        Ten height differences, rounded to 0.1 mm. Only the benchmarks have heights.

    Examples
    --------
    >>> levelling_loops()
    <simulated levelling loops: 7 points, 10 observations>
    """
    random = np.random.default_rng(seed)
    points = [
        Point(name, x, y, z, fixed="z") if name in _BENCHMARKS else Point(name, x, y)
        for name, (x, y, z) in _POINTS.items()
    ]
    observations = []
    for start, end in map(tuple, _LINES):
        kilometres = math.dist(_POINTS[start][:2], _POINTS[end][:2]) / 1000
        rise = _POINTS[end][2] - _POINTS[start][2]
        sigma = round(math.sqrt(kilometres), 1) * MM
        value = round(rise + random.normal(0, sigma), 4)
        observations.append(Observation("dh", start, end, value, sigma))
    return Network(points, observations, name="simulated levelling loops")
