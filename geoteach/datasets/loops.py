"""A small simulated levelling network."""

import math

import numpy as np

from geoteach.data_files import read_toml
from geoteach.survey.network import Network
from geoteach.survey.records import Observation, Point
from geoteach.units import MM

LAYOUT = read_toml("datasets/networks.toml")["levelling_loops"]
PLACES = LAYOUT["places"]  # east, north and true height, in metres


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
        Point(name, x, y, z, fixed="z") if name in LAYOUT["benchmarks"] else Point(name, x, y)
        for name, (x, y, z) in PLACES.items()
    ]
    observations = []
    for start, end in map(tuple, LAYOUT["lines"]):
        kilometres = math.dist(PLACES[start][:2], PLACES[end][:2]) / 1000
        rise = PLACES[end][2] - PLACES[start][2]
        sigma = round(math.sqrt(kilometres), 1) * MM
        value = round(rise + random.normal(0, sigma), 4)
        observations.append(Observation("dh", start, end, value, sigma))
    return Network(points, observations, name="simulated levelling loops")
