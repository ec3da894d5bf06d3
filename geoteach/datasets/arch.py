"""A simulated monitoring network for an arch dam, of the size of Henriques and Casaca's."""

from collections import Counter

import numpy as np

from geoteach.data_files import read_toml
from geoteach.errors import InputError
from geoteach.survey.network import Network
from geoteach.survey.records import Correlation, Observation, Point
from geoteach.units import MGON, MM

SIGMA = 0.3 * MGON  # of one angle in one epoch
REFERENCE_POINTS = ("R1", "R2")
TARGETS = 23
LAYOUT = read_toml("datasets/networks.toml")["arch_dam"]


def arch_dam(epoch: int = 0, *, seed: int = 0) -> Network:
    """Simulate 17 rounds of angles to 23 object points and 9 support points.

    By epoch 1 the crown has moved 8 mm downstream. An angle has σ = 0.3 mgon. The angles of a
    round share its backsight, so they are correlated by ½.

    Parameters
    ----------
    epoch : int
        0 for the first survey, 1 for the later one.
    seed : int
        Another seed gives other random errors.

    Returns
    -------
    Network
        Its points carry their true coordinates, in metres. R1 and R2 are fixed.

    Examples
    --------
    >>> arch_dam()
    <simulated arch dam, epoch 0: 32 points, 124 observations>
    """
    if epoch not in (0, 1):
        raise InputError(f"epoch is {epoch!r}. The arch dam was measured in epochs 0 and 1.")
    random = np.random.default_rng([int(epoch), seed])
    places = _places(epoch)
    observations: list[Observation] = []
    correlations = []
    rounds_read: Counter[str] = Counter()
    for station, back, targets in LAYOUT["rounds"]:
        ends = targets.split()
        rounds_read[station] += 1
        name = str(rounds_read[station])

        east, north = np.array([places[end] - places[station] for end in [back, *ends]]).T
        readings = np.arctan2(east, north) + random.normal(0, SIGMA / np.sqrt(2), len(east))
        angles = (readings[1:] - readings[0]) % (2 * np.pi)

        rows = range(len(observations), len(observations) + len(ends))
        correlations.append(Correlation(tuple(rows), (1 + np.eye(len(ends))) / 2))
        for end, angle in zip(ends, angles.tolist(), strict=True):
            observations.append(
                Observation("angle", station, end, angle, SIGMA, back=back, set=name, unit="mgon")
            )
    points = [
        Point(name, *place.tolist(), fixed="xy" if name in REFERENCE_POINTS else "")
        for name, place in places.items()
    ]
    title = f"simulated arch dam, epoch {epoch}"
    return Network(points, observations, correlations=correlations, name=title)


def _places(epoch: int) -> dict[str, np.ndarray]:
    """Targets 1 to 23 run along the arch, by turns on the crest and lower down its face."""
    along = np.linspace(-1, 1, TARGETS)  # from one bank to the other
    on_face = np.arange(TARGETS) % 2
    # The water bends the arch most at its crown, and the crest more than the face.
    movement = epoch * 8 * MM * (1 - along**2) * (1 - 0.4 * on_face)
    radius = 150 - 12 * on_face - movement
    angle = 0.9 * along
    targets = np.column_stack([160 + radius * np.sin(angle), 110 + radius * np.cos(angle)])

    places = {name: np.array(place, float) for name, place in LAYOUT["support"].items()}
    for number, place in enumerate(targets, start=1):
        places[str(number)] = place
    return places
