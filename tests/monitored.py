"""Simulated epochs for the tests of a comparison. The values come from surveys.reading."""

import math
from dataclasses import replace

import numpy as np
from surveys import reading

from geoteach import Network, Observation, Point, adjust, compare
from geoteach.monitoring.deformation import find_deformation
from geoteach.monitoring.free_epoch import FreeEpoch
from geoteach.units import ARCSEC, MM

SITE = {
    "A": (0, 0, 100),
    "B": (300, 20, 112),
    "C": (340, 250, 95),
    "D": (160, 330, 140),
    "E": (-30, 240, 130),
    "F": (90, 120, 104),
    "G": (220, 150, 121),
}
PLANE, SPACE, LEVEL = ("direction", "distance"), ("direction", "slope", "zenith"), ("dh",)


def epoch(number, kinds=PLANE, moves=None, fixed="", noise=1.0, stations=SITE, site=SITE):
    """Each station observes every other point. ``moves`` are in millimetres."""
    rng, rows = np.random.default_rng(number), []
    true = {k: np.add(v, np.multiply((moves or {}).get(k, 0), MM)) for k, v in site.items()}
    for start in stations:
        orientation = rng.uniform(0, math.tau)
        for kind in kinds:
            for end in [name for name in site if name != start]:
                turns = kind in ("direction", "azimuth", "zenith")
                sigma = ARCSEC if turns else MM
                value = reading(kind, true[start], true[end]) + noise * rng.normal(0, sigma)
                value -= orientation * (kind == "direction")
                rows.append(
                    Observation(kind, start, end, value % math.tau if turns else value, sigma)
                )
    points = [Point(k, *v, fixed="xyz" * (k in fixed)) for k, v in site.items()]
    return Network(points, rows, name=f"epoch{number}")


def placed(network, place):
    """The network with other rough coordinates, or with none."""
    return replace(network, points=[Point(p.id, *place(p.x, p.y, p.z)) for p in network.points])


def with_error(network, kind, share=0.0, constant=0.0):
    errors = network.of_type(kind) * (share * network.values + constant)
    return network.with_values(network.values + errors)


def pair(first, later, **options):
    return compare(first, later, **options).comparisons[0]


def deformation(first, later, reference=(), **options):
    epochs = [FreeEpoch.of(adjust(network.freed())) for network in (first, later)]
    return find_deformation(*epochs, reference, **options)


def in_mm(result, name):
    return np.array(list(result.displacements[name].values())) / MM
