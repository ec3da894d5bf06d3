"""The horizontal observations of a network, listed by the points they touch."""

from cmath import rect
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from geoteach.survey.starting.loci import DISAGREEMENT, TOUCHING

NORTH = -1  # the target that an azimuth counts from
ORIGIN = -2  # the point that an observed coordinate counts from
SHORTEST = 10 * TOUCHING  # metres: a circle needs a radius
MOST_CENTRES = 8  # votes to try as the centre of a group: among so many, one is good

#: A factor that turns or scales, and its weight.
Vote = tuple[complex, float]


class Distance(NamedTuple):
    """A distance to another point. ``sigma`` is a share of the length."""

    other: int
    length: float
    sigma: float


class Offset(NamedTuple):
    """How far a point lies from another along one axis."""

    other: int
    axis: complex
    value: float
    sigma: float


@dataclass(eq=False, slots=True)
class Bundle:
    """Directions from one station that share an orientation, as exp(i·reading) by target."""

    station: int
    sights: dict[int, complex]
    sigma: float


class Plan:
    """Distances, offsets and bundles of directions. Points are rows of the network."""

    def __init__(self) -> None:
        self.distances: dict[int, list[Distance]] = defaultdict(list)
        self.offsets: dict[int, list[Offset]] = defaultdict(list)
        self.bundles_at: dict[int, list[Bundle]] = defaultdict(list)
        self.bundles_to: dict[int, list[Bundle]] = defaultdict(list)
        #: What joins two points: a "distance", a "direction", or both. An offset is a direction.
        self.links: dict[int, dict[int, frozenset[str]]] = defaultdict(dict)

    def add_distance(self, start: int, end: int, length: float, sigma: float) -> None:
        length = max(length, SHORTEST)
        self.distances[start].append(Distance(end, length, sigma / length))
        self.distances[end].append(Distance(start, length, sigma / length))
        self._link(start, end, "distance")

    def add_offset(self, start: int, end: int, axis: complex, value: float, sigma: float) -> None:
        """Add a difference of one coordinate."""
        self.offsets[start].append(Offset(end, axis, -value, sigma))
        self.offsets[end].append(Offset(start, axis, value, sigma))
        self._link(start, end, "direction")

    def add_angle(self, start: int, back: int, end: int, angle: float, sigma: float) -> None:
        self.add_bundle(Bundle(start, {back: 1, end: rect(1, angle)}, sigma))

    def add_bundle(self, bundle: Bundle) -> None:
        self.bundles_at[bundle.station].append(bundle)
        for target in bundle.sights:
            if target != NORTH:
                self.bundles_to[target].append(bundle)
                self._link(bundle.station, target, "direction")

    def bundles_touching(self, point: int) -> list[Bundle]:
        """The bundles measured at a point, then those that sight it."""
        return self.bundles_at[point] + self.bundles_to[point]

    def chain_bundles(self) -> bool:
        """Add the larger bundles that follow from those with a target in common, if any."""
        added = False
        for station, bundles in list(self.bundles_at.items()):
            left = list(bundles)
            while left:
                first = left.pop()
                sights = _chained(first.sights, left)
                if len(sights) > len(first.sights):
                    self.add_bundle(Bundle(station, sights, 2 * first.sigma))  # errors add up
                    added = True
        return added

    def without(self, one: int, two: int) -> "Plan":
        """The plan less the distances and directions between two points."""

        def stays(start: int, end: int) -> bool:
            return {start, end} != {one, two}

        plan = Plan()
        plan.offsets = self.offsets
        for start, others in self.links.items():
            plan.links[start] = {end: kinds for end, kinds in others.items() if stays(start, end)}
            distances = self.distances[start]
            plan.distances[start] = [line for line in distances if stays(start, line.other)]
        for start, bundles in self.bundles_at.items():
            for bundle in bundles:
                sights = {end: sight for end, sight in bundle.sights.items() if stays(start, end)}
                plan.add_bundle(Bundle(start, sights, bundle.sigma))
        return plan

    def _link(self, start: int, end: int, kind: str) -> None:
        kinds = self.links[start].get(end, frozenset())
        if kind not in kinds:
            self.links[start][end] = self.links[end][start] = kinds | {kind}


def _chained(sights: dict[int, complex], left: list[Bundle]) -> dict[int, complex]:
    """Widen some sights by each bundle that shares a target, and take it out of ``left``."""
    while True:
        linked = next((bundle for bundle in left if sights.keys() & bundle.sights.keys()), None)
        if linked is None:
            return sights
        left.remove(linked)
        shared = [target for target in linked.sights if target in sights]
        turn, _ = consensus([(sights[target] / linked.sights[target], 1.0) for target in shared])
        turned = {target: sight * turn for target, sight in linked.sights.items()}
        sights = turned | sights


def consensus(votes: list[Vote]) -> tuple[complex, int]:
    """The weighted mean of the largest group of factors that agree, and the size of the group."""
    group: list[Vote] = []
    for centre, _ in votes[:MOST_CENTRES]:
        reach = DISAGREEMENT * abs(centre)
        near = [(factor, weight) for factor, weight in votes if abs(factor - centre) <= reach]
        if len(near) > len(group):
            group = near
        if 2 * len(group) > len(votes):
            break
    total_weight = sum(weight for _, weight in group)
    mean = sum(factor * weight for factor, weight in group) / total_weight
    return mean, len(group)
