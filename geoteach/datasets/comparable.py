"""Simulated surveys of one size, with a fault of a chosen cause and of one strength.

Five causes are added to those of the casebook. Each is known already, but here it has a smaller
scope: a wrong prism, for example, is an additive constant on the distances to one target.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geoteach.arrays import Array
from geoteach.datasets.faulty import CAUSES, FIXED, SMALL, Planted, Site, with_faults
from geoteach.datasets.unlabelled import POLE, as_booked
from geoteach.survey.network import Network

FURTHER_CAUSES = ("name", "target", "moved", "prism", "unexplained")
POINTS = 8
STRENGTH = 3.0  # in MDBs
SHAKING = 6.0  # the factor on the random errors of the set-up that is "unexplained"


def comparable_survey(
    generator: np.random.Generator, causes: Sequence[str]
) -> tuple[Network, Planted | None]:
    """A survey of 8 points, and its fault of one of these causes. "nothing" gives it none."""
    cause = str(generator.choice(causes))
    site: Site = _Site.drawn(generator, plane=False)
    while len(site.places) != POINTS:
        site = _Site.drawn(generator, plane=False)
    site = replace(site, pole=POLE)
    faults: list[Planted] = []
    if cause in CAUSES:
        site, faults = with_faults(site, [cause], STRENGTH, generator)
    if cause in FURTHER_CAUSES:
        faults = [_further_fault(site, cause, generator)]
    faults = [as_booked(fault) for fault in faults]
    network = site.network(faults, generator.normal(size=len(site.sights)))
    return network, faults[0] if faults else None


def _further_fault(site: Site, cause: str, generator: np.random.Generator) -> Planted:
    """A fault at a new point. For a wrong name, ``point`` is the name that is booked."""
    kinds, stations, targets = map(np.array, zip(*site.sights, strict=True))
    names = [point.id for point in site.network([], np.zeros(len(kinds))).points]
    point = generator.integers(FIXED, POINTS)
    seen_from = np.unique(stations[targets == point])
    one_sight = (targets == point) & (stations == generator.choice(seen_from))
    from_half_time = stations >= seen_from[len(seen_from) // 2]
    in_scope = {
        "name": one_sight,
        "target": one_sight,
        "moved": from_half_time & ((targets == point) | (stations == point)),
        "prism": (targets == point) & (kinds == "slope"),
        "unexplained": stations == point,
    }[cause]
    rows = tuple(np.flatnonzero(in_scope).tolist())
    if cause == "unexplained":
        return Planted(cause, SHAKING, names[point], rows)
    if cause == "name":
        station = stations[rows[0]]
        unsighted = sorted(set(range(POINTS)) - {station, *targets[stations == station]})
        if not unsighted:
            return _further_fault(site, cause, generator)
        return Planted(cause, 0.0, names[generator.choice(unsighted)], rows)
    small = generator.choice([-SMALL, SMALL])
    fault = Planted(cause, small, names[point], rows, generator.uniform(0, math.tau))
    return site.sized(fault, STRENGTH)


class _Site(Site):
    """A site that can have one fault of the further causes too."""

    def network(self, faults: Sequence[Planted], noise: Array) -> Network:
        network = super().network(faults, noise)
        if not faults or faults[0].cause in CAUSES:
            return network
        fault = faults[0]
        if fault.cause == "unexplained":
            return super().network([replace(fault, cause="weights")], noise)
        if fault.cause == "name":
            wrong = [replace(reading, end=str(fault.point)) for reading in network.observations]
        elif fault.cause == "prism":
            wrong = list(super().network([Planted("constant", fault.size)], noise).observations)
        else:
            places = self.places.copy()
            number = [point.id for point in network.points].index(str(fault.point))
            places[number, :2] += fault.offset
            wrong = list(replace(self, places=places).network([], noise).observations)
        readings = list(network.observations)
        for row in fault.rows:
            readings[row] = wrong[row]
        return Network(network.points, readings, name=network.name)
