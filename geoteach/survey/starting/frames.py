"""A frame: the points placed so far in one system of coordinates, and what they say of others."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from geoteach.survey.starting.loci import DISAGREEMENT, TOUCHING, Arc, Circle, Line, Locus, Ray
from geoteach.survey.starting.plan import NORTH, Bundle, Plan, Vote, consensus

Positions = dict[int, complex]

FULL_VOTE = 3  # of a locus that rests on confirmed points
WEAK_VOTE = 2  # of one that does not: it loses a duel, but two of them win
WELL_ORIENTED = 4  # targets that agree on an orientation, after which it is left alone
CARRIED_WEIGHT = 100  # of an orientation carried along a line, against one from coordinates
LINE_LENGTH = 20.0  # metres: turns the miss of a coordinate into a share of a length
ANGLE_SIGMA = 1.4  # √2: an angle is the difference of two directions
FIRST_REFIT = 200  # points: in a smaller frame, errors have no room to pile up


class Orientation(NamedTuple):
    """exp(i·orientation) of a bundle, and the number of targets that agree on it."""

    turn: complex
    support: int


@dataclass(eq=False)
class Frame:
    """Points placed in one system of coordinates.

    A local frame does not know north. One that is not ``scaled`` can use no distances, and one
    that is not ``handed`` may be a mirror image, so it can use no angles.
    """

    plan: Plan
    north: bool = True
    scaled: bool = True
    handed: bool = True
    positions: Positions = field(default_factory=dict)
    given: frozenset[int] = frozenset()
    #: The points whose position no spare observation has confirmed.
    unchecked: set[int] = field(default_factory=set)
    #: The points with two solutions.
    ambiguous: dict[int, list[complex]] = field(default_factory=dict)
    orientations: dict[Bundle, Orientation] = field(default_factory=dict)
    #: The size from which a sign of drift has all points fitted together.
    next_refit: float = FIRST_REFIT
    #: The lines that may have led to the first disagreement.
    suspects: list[tuple[int, int]] = field(default_factory=list)

    def loci(self, point: int) -> list[Locus]:
        """Where the observations to placed points put this one."""
        loci = list(self.sightings(point))
        if self.handed:
            for bundle in self.plan.bundles_at[point]:
                loci.extend(self._resection(bundle))
        return loci

    def sightings(self, point: int) -> Iterator[Locus]:
        """The loci from distances, coordinates and directions towards the point."""
        placed = self.positions
        if self.scaled:
            for other, length, sigma in self.plan.distances[point]:
                if other in placed:
                    yield Circle(placed[other], sigma, self._vote(other), length)
        if self.north:
            for other, axis, value, sigma in self.plan.offsets[point]:
                if other in placed:
                    anchor = placed[other] + axis * value
                    yield Line(anchor, sigma / LINE_LENGTH, self._vote(other), axis / LINE_LENGTH)
        for bundle in self.plan.bundles_to[point]:
            if bundle in self.orientations:
                turn, support = self.orientations[bundle]
                vote = self._vote(bundle.station) if support > 1 else WEAK_VOTE
                yield Ray(placed[bundle.station], bundle.sigma, vote, turn * bundle.sights[point])

    def is_azimuths(self, bundle: Bundle) -> bool:
        """Whether the bundle counts from a north that this frame knows."""
        return self.north and NORTH in bundle.sights

    def _vote(self, point: int) -> int:
        return WEAK_VOTE if point in self.unchecked else FULL_VOTE

    def _resection(self, bundle: Bundle) -> Iterator[Locus]:
        """The loci of a station, from its own directions to placed points."""
        placed = self.positions
        sights = bundle.sights
        seen = [target for target in sights if target in placed]
        if self.is_azimuths(bundle):
            for end in seen:
                yield Ray(placed[end], bundle.sigma, self._vote(end), -sights[end] / sights[NORTH])
            return
        if len(seen) > 2:
            seen.append(seen[0])  # close the horizon
        for back, end in pairwise(seen):
            if abs(placed[end] - placed[back]) > TOUCHING:
                vote = min(self._vote(back), self._vote(end))
                turn = sights[end] / sights[back]
                yield Arc(placed[back], ANGLE_SIGMA * bundle.sigma, vote, placed[end], turn)

    def place(self, positions: Positions) -> list[int]:
        """Put points down and orient the bundles they touch. Returns who may gain from it."""
        self.positions.update(positions)
        gaining: list[int] = []
        for point in positions:
            self.ambiguous.pop(point, None)
            gaining.extend(self.plan.links[point])
            for bundle in self.plan.bundles_touching(point):
                before = self.orientations.get(bundle)
                if before is None or before.support < WELL_ORIENTED:
                    self._orient(bundle)
                if before is None and bundle in self.orientations:
                    gaining.extend(bundle.sights)
        return gaining

    def _orient(self, bundle: Bundle) -> None:
        if not self.handed or bundle.station not in self.positions:
            return
        if self.is_azimuths(bundle):
            self.orientations[bundle] = Orientation(1 / bundle.sights[NORTH], WELL_ORIENTED)
            return
        votes = list(self._orientation_votes(bundle))
        if votes:
            turn, support = consensus(votes)
            self.orientations[bundle] = Orientation(turn / abs(turn), support)

    def _orientation_votes(self, bundle: Bundle) -> Iterator[Vote]:
        """One vote for each placed target, taken from the direction back if there is one.

        An orientation taken from coordinates passes their errors on, enlarged, to the next
        points. One carried along a line observed both ways does not.
        """
        for target, sight in bundle.sights.items():
            if target not in self.positions:
                continue
            line = self.positions[target] - self.positions[bundle.station]
            length = abs(line)
            if length <= TOUCHING:
                continue
            heading = line / length
            carried = self._carried_heading(bundle.station, target, heading)
            if carried is None:
                yield heading / sight, length**2
            else:
                yield carried / sight, CARRIED_WEIGHT * length**2

    def _carried_heading(self, station: int, target: int, expected: complex) -> complex | None:
        """The heading to a target by its own direction back, if that is about as expected."""
        for back in self.plan.bundles_at[target]:
            if station in back.sights and back in self.orientations:
                carried = -self.orientations[back].turn * back.sights[station]
                if abs(carried - expected) < DISAGREEMENT:
                    return carried
        return None
