"""Three simulated free networks for measuring success rates.

They have the sizes and precisions of those in Hekimoglu and others (2011), §7. The layouts are
our own. The seed changes the random errors, never the layout.
"""

from collections.abc import Iterator

import numpy as np

from geoteach.arrays import Array
from geoteach.survey.network import Network
from geoteach.survey.records import Observation, Point
from geoteach.survey.traits import VECTOR
from geoteach.units import MGON, MM, PPM

KM = 1000.0


def horizontal_network(seed: int = 0) -> Network:
    """Simulate 7 points and 17 lines, each with two directions and a distance: n = 51, r = 33.

    A direction has σ = 0.3 mgon, and a distance 5 mm + 5 ppm.

    Parameters
    ----------
    seed : int
        Another seed gives other random errors.

    Returns
    -------
    Network
        A free network, whose points carry their true coordinates in metres.

    Examples
    --------
    >>> horizontal_network()
    <simulated horizontal network: 7 points, 51 observations>
    """
    east = [0.0, 1.9, 3.3, 2.8, 0.9, -0.6, 1.3]
    north = [0.2, -0.3, 1.1, 2.9, 3.4, 1.9, 1.5]
    places = dict(zip("ABCDEFG", KM * np.column_stack([east, north]), strict=True))
    lines = "AB AC AE AF AG BC BD BF BG CD CE CG DE DG EF EG FG"
    rows = []
    for start, end, line in _lines(places, lines):
        azimuth = np.arctan2(*line)
        length = np.hypot(*line)
        rows += [
            Observation("direction", start, end, azimuth % (2 * np.pi), 0.3 * MGON, unit="mgon"),
            Observation("direction", end, start, azimuth + np.pi, 0.3 * MGON, unit="mgon"),
            Observation("distance", start, end, length, 5 * MM + 5 * PPM * length),
        ]
    return _observed(places, rows, "simulated horizontal network", seed)


def levelling_network(seed: int = 0) -> Network:
    """Simulate 9 benchmarks and 18 levelled lines, with σ = 1 mm·√km: n = 18, r = 10.

    Parameters
    ----------
    seed : int
        Another seed gives other random errors.

    Returns
    -------
    Network
        A free network, whose points carry their true coordinates in metres.

    Examples
    --------
    >>> levelling_network()
    <simulated levelling network: 9 points, 18 observations>
    """
    east = [0.0, 2.1, 4.4, -0.4, 2.0, 4.1, 0.3, 2.4, 4.6]
    north = [0.3, -0.4, 0.1, 2.2, 1.8, 2.0, 4.0, 4.4, 3.9]
    heights = [102.3, 105.1, 111.8, 104.6, 109.2, 115.7, 108.4, 113.9, 121.5]
    table = np.column_stack([KM * np.array(east), KM * np.array(north), heights])
    places = dict(zip("ABCDEFGHI", table, strict=True))
    lines = "AB AD AE BC BD BE CE CF DE DG EF EG EH EI FH FI GH HI"
    rows = []
    for start, end, line in _lines(places, lines):
        kilometres = np.hypot(*line[:2]) / KM
        rows.append(Observation("dh", start, end, line[2], MM * np.sqrt(kilometres)))
    return _observed(places, rows, "simulated levelling network", seed)


def gps_network(seed: int = 0) -> Network:
    """Simulate 10 stations and 23 baselines with uncorrelated components: n = 69, r = 42.

    dx and dy have σ = 5 mm + 1 ppm of the component, and dz three times that.

    Parameters
    ----------
    seed : int
        Another seed gives other random errors.

    Returns
    -------
    Network
        A free network, whose points carry their true coordinates in metres.

    Examples
    --------
    >>> gps_network()
    <simulated GPS network: 10 points, 69 observations>
    """
    east = [0, 24, 51, -9, 17, 38, 62, 3, 29, 54]
    north = [4, -6, 2, 27, 21, 25, 29, 50, 47, 55]
    heights = [0.12, 0.31, 0.08, 0.54, 0.42, 0.27, 0.19, 0.86, 0.63, 0.35]
    places = dict(zip("ABCDEFGHIJ", KM * np.column_stack([east, north, heights]), strict=True))
    lines = "AB AC AD AE BC BE BF CF CG DE DH DI EF EH EI FG FI FJ GI GJ HI HJ IJ"
    rows = []
    for start, end, line in _lines(places, lines):
        for kind, part, factor in zip(VECTOR, line, (1, 1, 3), strict=True):
            rows.append(Observation(kind, start, end, part, factor * (5 * MM + PPM * abs(part))))
    return _observed(places, rows, "simulated GPS network", seed)


def _lines(places: dict[str, Array], lines: str) -> Iterator[tuple[str, str, Array]]:
    """Start, end and true coordinate differences of lines written as ``"AB AC"``."""
    for start, end in map(tuple, lines.split()):
        yield start, end, places[end] - places[start]


def _observed(places: dict[str, Array], exact: list[Observation], title: str, seed: int) -> Network:
    """The network, with a random error added to each exact observation."""
    points = [Point(name, *place.tolist()) for name, place in places.items()]
    true = Network(points, exact, name=title)
    return true.with_values(np.random.default_rng(seed).normal(true.values, true.sigmas))
