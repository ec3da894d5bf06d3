"""A simulated three-dimensional network, of the kind that Setan (1996) tests his method on."""

from itertools import combinations, permutations

import numpy as np

from geoteach.data_files import read_toml
from geoteach.survey.network import Network
from geoteach.survey.records import Observation, Point
from geoteach.units import ARCSEC, MM

LAYOUT = read_toml("datasets/networks.toml")["spatial_network"]
PLACES = LAYOUT["places"]  # east, north and height, in metres


def spatial_network(*, seed: int = 0) -> Network:
    """Simulate 6 points with 15 slope distances, 30 directions and 9 height differences.

    σ is 5 mm or 5″, and there is no blunder. Point 1 and the x of point 2 are held, as minimum
    constraints. The layout is ours, not Setan's. Its redundancy is near the 32 to 35 that his
    two variance factors imply, and it has all six observations that he contaminates.

    Parameters
    ----------
    seed : int
        Another seed gives other random errors.

    Returns
    -------
    Network
        Its points carry their true coordinates, in metres.

    Examples
    --------
    >>> spatial_network()
    <simulated spatial network: 6 points, 54 observations>
    """
    random = np.random.default_rng(seed)
    lines = {
        start + end: np.subtract(PLACES[end], PLACES[start])
        for start, end in permutations(PLACES, 2)
    }
    orientations = dict(zip(PLACES, random.uniform(0, 2 * np.pi, len(PLACES)), strict=True))

    def measure(kind: str, ends: str, true: float, sigma: float) -> Observation:
        value = float(true + random.normal(0, sigma))
        if kind == "direction":
            value %= 2 * np.pi
        return Observation(kind, ends[0], ends[1], value, sigma)

    observations = []
    for start, end in combinations(PLACES, 2):
        length = float(np.linalg.norm(lines[start + end]))
        observations.append(measure("slope", start + end, length, 5 * MM))
    for ends, (east, north, _) in lines.items():
        direction = np.arctan2(east, north) - orientations[ends[0]]
        observations.append(measure("direction", ends, direction, 5 * ARCSEC))
    for ends in LAYOUT["levelled"]:
        observations.append(measure("dh", ends, lines[ends][2], 5 * MM))

    held = {"1": "xyz", "2": "x"}
    points = [Point(name, *place, fixed=held.get(name, "")) for name, place in PLACES.items()]
    return Network(points, observations, name="simulated spatial network")
