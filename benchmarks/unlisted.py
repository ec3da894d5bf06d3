"""Mistakes that are on no list of causes, planted in one set-up of an imperfect survey."""

import numpy as np
from imperfect import SIGMAS, Truth, reading, survey

from geoteach import Network, Observation, Point, adjust
from geoteach.units import MM

#: The kinds of survey in which each mistake is planted.
MISTAKES = {
    "tripod turns": ("free stations", "30 points"),
    "tripod sinks": ("free stations",),
    "wrong weather": ("free stations", "30 points"),
    "lateral refraction": ("free stations", "30 points"),
    "staff leans": ("levelling",),
}


def mistaken(mistake: str, seed: int) -> tuple[Network, Truth]:
    """A survey in which the worst reading of one set-up is out by 40 to 100 mm at its target."""
    kinds = MISTAKES[mistake]
    network, _ = survey(kinds[seed % len(kinds)], None, seed)
    random = np.random.default_rng([seed, 1])
    start, end, _ = network.ends.T
    places = np.nan_to_num(adjust(network).coordinates)
    east, north, up = (places[end] - places[start]).T
    length = np.sqrt(east**2 + north**2 + up**2)
    station = random.choice(start)
    here = start == station
    elapsed = np.cumsum(here) / here.sum()
    across = np.sin(np.arctan2(east, north) - random.uniform(0, np.pi))
    is_direction, is_zenith = network.of_type("direction"), network.of_type("zenith")
    is_length = network.of_type("distance", "slope")
    at_target = {
        "tripod turns": here * is_direction * elapsed * length,
        "tripod sinks": here * elapsed * (is_length * up / length - is_zenith),
        "wrong weather": here * is_length * length,
        "lateral refraction": here * is_direction * across * length**2,
        # A staff that leans reads too much, by another amount each time that it stands there.
        "staff leans": ((end == station) * 1.0 - here) * random.uniform(0, 1, len(here)) ** 2,
    }[mistake]
    at_target *= random.uniform(0.04, 0.1) / np.abs(at_target).max()
    errors = at_target / np.where(is_direction | is_zenith, length, 1)
    truth = Truth(mistake, network.ids[station], set(np.flatnonzero(errors).tolist()))
    return network.with_values(network.values + errors), truth


def railway(seed: int) -> tuple[Network, Truth]:
    """Free stations along a track. Only the control is checked, and its prisms read 30 mm short.

    Each of six stations sights six marks on masts, and 25 points of the track once.
    """
    random = np.random.default_rng(seed)
    masts = [(60 * (k // 2), 5 * (-1) ** k, 2) for k in range(16)]
    stations = [(60 * k + 45, 2, 1.5) for k in range(6)]
    track = [(2.4 * k + 15, -1, 0) for k in range(150)]
    places = np.array([*masts, *stations, *track]) + random.normal(0, 0.3, (172, 3))
    readings = []
    for k in range(6):
        for end in [*range(2 * k, 2 * k + 6), *range(22 + 25 * k, 47 + 25 * k)]:
            line = places[end] - places[16 + k] + random.normal(0, MM, 3)
            for one in ("direction", "zenith", "slope"):
                value = reading(one, line) + random.normal(0, SIGMAS[one])
                value -= 30 * MM * (one == "slope" and end < 16)
                readings.append(Observation(one, f"P{16 + k}", f"P{end}", value, SIGMAS[one]))
    places[:16] += random.normal(0, 2 * MM, (16, 3))
    points = [Point(f"P{k}", *place, fixed="xyz" * (k < 16)) for k, place in enumerate(places)]
    rows = {k for k, one in enumerate(readings) if one.type == "slope" and int(one.end[1:]) < 16}
    return Network(points, readings), Truth("prism", None, rows)
