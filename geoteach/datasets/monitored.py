"""A small simulated monitoring network, in as many epochs as are wanted."""

from collections.abc import Mapping

import numpy as np

from geoteach.data_files import read_toml
from geoteach.errors import InputError, listing
from geoteach.survey.network import Network
from geoteach.survey.records import Observation, Point
from geoteach.units import MGON, MM

SIGMA_DIRECTION = 0.3 * MGON
SIGMA_DISTANCE = 1 * MM

LAYOUT = read_toml("datasets/networks.toml")["monitored_dam"]
PILLARS = LAYOUT["pillars"]
TARGETS = LAYOUT["targets"]


def monitored_dam(
    epoch: int = 0, *, moves: Mapping[str, tuple[float, float]] | None = None, seed: int = 0
) -> Network:
    """Simulate one epoch of six pillars, P1 to P6, and four targets on a dam, A to D.

    Each pillar observes a direction (0.3 mgon) and a distance (1 mm) to every other point.

    Parameters
    ----------
    epoch : int
        Each epoch has random errors of its own.
    moves : dict, optional
        For each point named, how far it has moved east and north, in metres.
    seed : int
        Another seed measures all epochs afresh.

    Returns
    -------
    Network
        The points carry their coordinates before any movement, and the pillars are fixed.

    Examples
    --------
    >>> monitored_dam(1, moves={"C": (0.0, -0.008)})
    <simulated dam, epoch 1: 10 points, 108 observations>
    """
    places = {name: np.array(place, float) for name, place in (PILLARS | TARGETS).items()}
    for name, move in (moves or {}).items():
        if name not in places:
            raise InputError(f"There is no point {name!r}. Use one of {listing(places, 10)}.")
        places[name] += move

    random = np.random.default_rng([epoch, seed])
    observations = []
    for station in PILLARS:
        orientation = random.uniform(0, 2 * np.pi)
        for target in places:
            if target == station:
                continue
            east, north = places[target] - places[station]
            direction = np.arctan2(east, north) - orientation + random.normal(0, SIGMA_DIRECTION)
            direction = float(direction % (2 * np.pi))
            distance = float(np.hypot(east, north) + random.normal(0, SIGMA_DISTANCE))
            observations += [
                Observation("direction", station, target, direction, SIGMA_DIRECTION, unit="mgon"),
                Observation("distance", station, target, distance, SIGMA_DISTANCE),
            ]
    points = [Point(name, *place, fixed="xy") for name, place in PILLARS.items()]
    points += [Point(name, *place) for name, place in TARGETS.items()]
    return Network(points, observations, name=f"simulated dam, epoch {epoch}")
