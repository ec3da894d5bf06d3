"""A small simulated survey with directions, zenith angles and slope distances."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geoteach.data_files import read_toml
from geoteach.datasets.faulty import Planted, Site
from geoteach.survey.network import Network
from geoteach.units import MM

LAYOUT = read_toml("datasets/networks.toml")["quarry"]
PLACES = LAYOUT["places"]
POLE = 1.5  # metres
OFF_CENTRE = Planted("centring", 12 * MM, "E", heading=math.atan2(3, 4))


def quarry(sound: bool = False) -> Network:
    """Simulate the total-station survey of a quarry, with one instrument off centre.

    Each of nine lines is observed from both ends: a direction (σ = 1.5″), a zenith angle (2″)
    and a slope distance (2 mm). A, B and C are fixed. The earth is flat.

    Parameters
    ----------
    sound : bool
        Whether to leave the fault out. The noise stays the same. Otherwise the instrument on E
        stands 7.2 mm east and 9.6 mm north of its mark.

    Returns
    -------
    Network
        Six points and 54 observations.

    Examples
    --------
    >>> quarry()
    <quarry (simulated): 6 points, 54 observations>
    """
    return quarry_with([] if sound else [OFF_CENTRE])


def quarry_with(
    faults: Sequence[Planted], more_lines: Sequence[str] = (), noisy: bool = True
) -> Network:
    """The quarry with any faults. Further lines come last, and leave the others' noise as it is."""
    sights = [sight for line in LAYOUT["lines"] for sight in _both_ways(line)]
    sights.sort(key=lambda sight: sight[1:])
    sights += [sight for line in more_lines for sight in _both_ways(line)]
    generator = np.random.default_rng(19)
    orientations = generator.uniform(0, math.tau, len(PLACES))
    noise = generator.normal(size=len(sights)) if noisy else np.zeros(len(sights))
    places = np.array(list(PLACES.values()), float)
    site = Site(places, sights, np.array(LAYOUT["tripods"]), orientations, plane=False, pole=POLE)
    return replace(site.network(faults, noise), name="quarry (simulated)")


def _both_ways(line: str) -> list[tuple[str, int, int]]:
    one, other = (list(PLACES).index(point) for point in line)
    return [
        (kind, station, target)
        for station, target in ((one, other), (other, one))
        for kind in ("direction", "zenith", "slope")
    ]
