"""A simulated grid network of any size."""

from itertools import product

import numpy as np

from geoteach.survey.network import Network
from geoteach.survey.records import Observation, Point
from geoteach.units import MGON, MM

SPACING = 100  # metres
SIGMA_DIRECTION = 0.5 * MGON
SIGMA_DISTANCE = 2 * MM

#: Steps in (row, column) to the neighbours. A distance is measured only from its lower end.
AHEAD = [(1, 0), (0, 1), (1, 1)]
BEHIND = [(-1, 0), (0, -1), (-1, -1)]


def grid(side: int, seed: int = 0) -> Network:
    """Simulate side × side points about 100 m apart, with the four corners fixed.

    Each point observes directions (0.5 mgon) to six neighbours and distances (2 mm) to three.

    Parameters
    ----------
    side : int
        The number of points along each edge.
    seed : int
        Another seed gives other places and other random errors.

    Returns
    -------
    Network
        Its approximate coordinates are a few centimetres off. P2_0 is in row 2 and column 0.

    Examples
    --------
    >>> grid(3)
    <simulated 3 × 3 grid: 9 points, 48 observations>
    """
    random = np.random.default_rng(seed)
    places = {}  # each is north + east·i, so that the argument of a line is its azimuth
    for row, column in product(range(side), repeat=2):
        north, east = SPACING * np.array([column, row]) + random.uniform(-20, 20, 2)
        places[row, column] = complex(north, east)

    points = []
    observations = []
    edges = (0, side - 1)
    for (row, column), here in places.items():
        name = f"P{row}_{column}"
        if row in edges and column in edges:
            points.append(Point(name, here.imag, here.real, fixed="xy"))
        else:
            rough = here + complex(*random.normal(0, 0.03, 2))
            points.append(Point(name, rough.imag, rough.real))

        orientation = random.uniform(0, 2 * np.pi)
        for step in AHEAD + BEHIND:
            neighbour = (row + step[0], column + step[1])
            if neighbour not in places:
                continue
            end = f"P{neighbour[0]}_{neighbour[1]}"
            line = places[neighbour] - here
            reading = np.angle(line) - orientation + random.normal(0, SIGMA_DIRECTION)
            direction = float(reading) % (2 * np.pi)
            observations.append(
                Observation("direction", name, end, direction, SIGMA_DIRECTION, unit="mgon")
            )
            if step in AHEAD:
                length = abs(line) + random.normal(0, SIGMA_DISTANCE)
                observations.append(Observation("distance", name, end, length, SIGMA_DISTANCE))
    return Network(points, observations, name=f"simulated {side} × {side} grid")
