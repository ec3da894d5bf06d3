"""Three simulated free networks for measuring success rates.

They have the sizes and precisions of those in Hekimoglu and others (2011), §7. The layouts are
our own. The seed changes the random errors, never the layout.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geoteach.arrays import Array
from geoteach.data_files import read_toml
from geoteach.survey.network import Network
from geoteach.survey.records import Observation, Point
from geoteach.survey.traits import VECTOR
from geoteach.units import MGON, MM, PPM

KM = 1000.0
LAYOUTS = read_toml("datasets/networks.toml")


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
    layout = LAYOUTS["horizontal_network"]
    rows = []
    for start, end, line in _lines(layout):
        azimuth = np.arctan2(*line)
        length = np.hypot(*line)
        rows += [
            Observation("direction", start, end, azimuth % (2 * np.pi), 0.3 * MGON, unit="mgon"),
            Observation("direction", end, start, azimuth + np.pi, 0.3 * MGON, unit="mgon"),
            Observation("distance", start, end, length, 5 * MM + 5 * PPM * length),
        ]
    return _observed(layout, rows, "simulated horizontal network", seed)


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
    layout = LAYOUTS["levelling_network"]
    rows = []
    for start, end, line in _lines(layout):
        kilometres = np.hypot(*line[:2]) / KM
        rows.append(Observation("dh", start, end, line[2], MM * np.sqrt(kilometres)))
    return _observed(layout, rows, "simulated levelling network", seed)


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
    layout = LAYOUTS["gps_network"]
    rows = []
    for start, end, line in _lines(layout):
        for kind, part, factor in zip(VECTOR, line, (1, 1, 3), strict=True):
            rows.append(Observation(kind, start, end, part, factor * (5 * MM + PPM * abs(part))))
    return _observed(layout, rows, "simulated GPS network", seed)


def _lines(layout: dict[str, Any]) -> Iterator[tuple[str, str, Array]]:
    """Start, end and true coordinate differences of lines written as ``"AB AC"``."""
    for start, end in map(tuple, layout["lines"].split()):
        yield start, end, np.subtract(layout["places"][end], layout["places"][start])


def _observed(layout: dict[str, Any], exact: list[Observation], title: str, seed: int) -> Network:
    """The network, with a random error added to each exact observation."""
    points = [Point(name, *place) for name, place in layout["places"].items()]
    true = Network(points, exact, name=title)
    return true.with_values(np.random.default_rng(seed).normal(true.values, true.sigmas))
