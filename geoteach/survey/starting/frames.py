"""Growing a plane network point by point, the best determined first."""

import heapq
from cmath import phase, rect
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import count, islice, pairwise
from math import inf

from scipy import sparse
from scipy.sparse.linalg import splu

from geoteach.survey.starting.intersections import (
    DECISIVE,
    GROSS,
    TOUCHING,
    Arc,
    Circle,
    Line,
    Locus,
    Ray,
    cost,
    locate,
)

Positions = dict[int, complex]

NORTH = -1  # the target that an azimuth counts from
ORIGIN = -2  # the point that an observed coordinate counts from
_LINE_LENGTH = 20.0  # metres: turns the miss of a coordinate into a share of a length
_LOOK_AHEAD = 12  # points placed on trial, to tell two solutions apart
_NO_CROSSING = 30.0  # the cost of a point whose loci do not meet: that of two gross misses
_DRIFT = 5.0  # the cost of a new point that shows errors piling up
_DEPTH = 4  # ambiguous points in a row among them


@dataclass(eq=False, slots=True)
class Bundle:
    """Directions from one station that share an orientation, as exp(i·reading) by target."""

    station: int
    sights: dict[int, complex]
    sigma: float


class Plan:
    """The horizontal observations, listed by the points they touch."""

    def __init__(self) -> None:
        self.distances: dict[int, list[tuple[int, float, float]]] = defaultdict(list)
        self.offsets: dict[int, list[tuple[int, complex, float, float]]] = defaultdict(list)
        self.bundles_at: dict[int, list[Bundle]] = defaultdict(list)
        self.bundles_to: dict[int, list[Bundle]] = defaultdict(list)
        #: 1 where a distance joins two points, 2 where something else does, 3 for both.
        self.links: dict[int, dict[int, int]] = defaultdict(dict)

    def add_distance(self, start: int, end: int, length: float, sigma: float) -> None:
        length = max(length, 10 * TOUCHING)
        self.distances[start].append((end, length, sigma / length))
        self.distances[end].append((start, length, sigma / length))
        self._link(start, end, 1)

    def add_offset(self, start: int, end: int, axis: complex, value: float, sigma: float) -> None:
        """Add a difference of one coordinate."""
        self.offsets[start].append((end, axis, -value, sigma))
        self.offsets[end].append((start, axis, value, sigma))
        self._link(start, end, 2)

    def add_angle(self, start: int, back: int, end: int, angle: float, sigma: float) -> None:
        self.add_bundle(Bundle(start, {back: 1, end: rect(1, angle)}, sigma))

    def add_bundle(self, bundle: Bundle) -> None:
        self.bundles_at[bundle.station].append(bundle)
        for target in bundle.sights:
            if target != NORTH:
                self.bundles_to[target].append(bundle)
                self._link(bundle.station, target, 2)

    def chain_bundles(self) -> bool:
        """Add the larger bundles that follow from those with a target in common, if any."""
        added = False
        for station, bundles in list(self.bundles_at.items()):
            left = list(bundles)
            while left:
                first = left.pop()
                sights = dict(first.sights)
                while linked := next((b for b in left if sights.keys() & b.sights.keys()), None):
                    left.remove(linked)
                    turns = [(sights[t] / s, 1.0) for t, s in linked.sights.items() if t in sights]
                    turn = consensus(turns)[0]
                    sights = {t: s * turn for t, s in linked.sights.items()} | sights
                if len(sights) > len(first.sights):
                    self.add_bundle(Bundle(station, sights, 2 * first.sigma))
                    added = True
        return added

    def without(self, *line: int) -> "Plan":
        """The plan less the distances and directions between two points."""
        plan, ends = Plan(), set(line)
        plan.offsets = self.offsets
        for start, others in self.links.items():
            plan.links[start] = {end: kind for end, kind in others.items() if {start, end} != ends}
            plan.distances[start] = [d for d in self.distances[start] if {start, d[0]} != ends]
        for start, bundles in self.bundles_at.items():
            for bundle in bundles:
                sights = {end: s for end, s in bundle.sights.items() if {start, end} != ends}
                plan.add_bundle(Bundle(start, sights, bundle.sigma))
        return plan

    def _link(self, start: int, end: int, kind: int) -> None:
        self.links[start][end] = self.links[end][start] = self.links[start].get(end, 0) | kind


def consensus(votes: list[tuple[complex, float]]) -> tuple[complex, int]:
    """The weighted mean of the largest group of factors that agree, and the size of the group."""
    group: list[tuple[complex, float]] = []
    for centre, _ in votes[:8]:
        near = [vote for vote in votes if abs(vote[0] - centre) <= GROSS * abs(centre)]
        group = max(group, near, key=len)
        if 2 * len(group) > len(votes):
            break
    return sum(z * weight for z, weight in group) / sum(weight for _, weight in group), len(group)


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
    #: exp(i·orientation) of each bundle, and the number of targets that agree on it.
    orientations: dict[Bundle, tuple[complex, int]] = field(default_factory=dict)
    #: The size from which a sign of drift has all points fitted together.
    next_fit: float = 200
    #: The lines that may have led to the first disagreement.
    suspects: list[tuple[int, int]] = field(default_factory=list)

    def loci(self, point: int) -> list[Locus]:
        """Where the observations to placed points put this one."""
        loci = list(self.sightings(point))
        for bundle in self.plan.bundles_at[point] if self.handed else ():
            loci += self._resection(bundle)
        return loci

    def sightings(self, point: int) -> Iterator[Locus]:
        """The loci from distances, coordinates and directions towards the point."""
        at, plan, unchecked = self.positions, self.plan, self.unchecked
        for other, length, sigma in plan.distances[point] if self.scaled else ():
            if other in at:
                yield Circle(at[other], sigma, 3 - (other in unchecked), length)
        for other, axis, value, sigma in plan.offsets[point] if self.north else ():
            if other in at:
                anchor, vote = at[other] + axis * value, 3 - (other in unchecked)
                yield Line(anchor, sigma / _LINE_LENGTH, vote, axis / _LINE_LENGTH)
        for bundle in plan.bundles_to[point]:
            if bundle in self.orientations:
                other, (turn, support) = bundle.station, self.orientations[bundle]
                vote = 3 - (other in unchecked or support < 2)
                yield Ray(at[other], bundle.sigma, vote, turn * bundle.sights[point])

    def _resection(self, bundle: Bundle) -> Iterator[Locus]:
        at, sights, sigma = self.positions, bundle.sights, bundle.sigma
        seen = [target for target in sights if target in at]
        if self.north and NORTH in sights:
            for end in seen:
                vote = 3 - (end in self.unchecked)
                yield Ray(at[end], sigma, vote, -sights[end] / sights[NORTH])
            return
        for back, end in pairwise(seen + seen[:1] * (len(seen) > 2)):
            if abs(at[end] - at[back]) > TOUCHING:
                vote = 3 - (back in self.unchecked or end in self.unchecked)
                yield Arc(at[back], 1.4 * sigma, vote, at[end], sights[end] / sights[back])

    def place(self, positions: Positions) -> list[int]:
        """Put points down and orient the bundles they touch. Returns who may gain from it."""
        self.positions.update(positions)
        gaining: list[int] = []
        for point in positions:
            self.ambiguous.pop(point, None)
            gaining += self.plan.links[point]
            for bundle in self.plan.bundles_at[point] + self.plan.bundles_to[point]:
                support = self.orientations.get(bundle, (0, 0))[1]
                if support < 4 and self._orient(bundle) and not support:
                    gaining += bundle.sights
        return gaining

    def _orient(self, bundle: Bundle) -> bool:
        if not self.handed or bundle.station not in self.positions:
            return False
        if self.north and NORTH in bundle.sights:
            self.orientations[bundle] = 1 / bundle.sights[NORTH], 4
        elif votes := list(self._orientation_votes(bundle)):
            turn, support = consensus(votes)
            self.orientations[bundle] = turn / abs(turn), support
        return bundle in self.orientations

    def _orientation_votes(self, bundle: Bundle) -> Iterator[tuple[complex, float]]:
        """One vote for each placed target, taken from the direction back if there is one.

        An orientation taken from coordinates passes their errors on, enlarged, to the next
        points. One carried along a line observed both ways does not.
        """
        at, station = self.positions, bundle.station
        for target, sight in bundle.sights.items():
            if target in at and (length := abs(line := at[target] - at[station])) > TOUCHING:
                heading, weight = line / length, length**2
                for back in self.plan.bundles_at[target]:
                    if station in back.sights and back in self.orientations:
                        carried = -self.orientations[back][0] * back.sights[station]
                        if abs(carried - heading) < GROSS:
                            heading, weight = carried, 100 * weight
                            break
                yield heading / sight, weight

    def grow(self, points: Iterable[int]) -> Iterator[int]:
        """Place these points and all that follow from them, the best determined first."""
        queue: list[tuple[int, int, int]] = []
        ranks: dict[int, int] = {}
        turn = count()

        def enqueue(point: int, rank: int) -> None:
            if ranks.get(point) != rank:
                ranks[point] = rank
                heapq.heappush(queue, (-rank, next(turn), point))

        def offer(points: Iterable[int]) -> None:
            for point in points:
                if point >= 0 and point not in self.positions:
                    enqueue(point, self._ties(point))

        offer(points)
        while queue:
            rank, _, point = heapq.heappop(queue)
            if ranks.get(point) != -rank:
                continue
            del ranks[point]
            loci = self.loci(point)
            if (fix := locate(loci)) is None:
                continue
            if len(fix.positions) > 1:
                self.ambiguous[point] = fix.positions
            elif fix.doubt and rank < 0:
                enqueue(point, -fix.doubt)
            else:
                if fix.agreeing < 3 or self._ties(point) < 3:
                    self.unchecked.add(point)
                offer(self.place({point: fix.positions[0]}))
                if fix.agreeing < len(loci):
                    self._settle_dispute(point)
                elif len(self.positions) > self.next_fit and cost(loci, fix.positions[0]) > _DRIFT:
                    self._refit()
                yield point

    def _refit(self) -> None:
        """Fit all placed points together by least squares, before their errors pile up.

        The logarithm of a line holds its length and its azimuth, so one derivative serves both.
        """
        at, equations = self.positions, list(self._misclosures())
        column: dict[object, int] = {point: 2 * k for k, point in enumerate(at)}
        column |= {bundle: 2 * len(at) + k for k, bundle in enumerate(self.orientations)}
        entries: list[tuple[float, int, int]] = []
        for row, (start, end, bundle, _, sigma) in enumerate(equations):
            gradient = (1j if bundle else 1) / (at[end] - at[start]).conjugate() / sigma
            for point, part in ((end, gradient), (start, -gradient)):
                if point not in self.given:
                    entries += (part.real, row, column[point]), (part.imag, row, column[point] + 1)
            if bundle and not (self.north and NORTH in bundle.sights):
                entries.append((-1 / sigma, row, column[bundle]))
        values, *indices = zip(*entries, strict=True)
        size = 2 * len(at) + len(self.orientations)
        design = sparse.csc_array((values, indices), (len(equations), size))
        normal = design.T @ design + 1e-3 * sparse.eye_array(size)  # a weak hold on a free datum
        factor = splu(normal.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0)
        step = factor.solve(design.T @ [miss / sigma for *_, miss, sigma in equations]).tolist()
        for point in at:
            at[point] -= complex(step[column[point]], step[column[point] + 1])
        for bundle, (turn, support) in self.orientations.items():
            self.orientations[bundle] = turn * rect(1, -step[column[bundle]]), support
        self.next_fit = 1.2 * len(at)

    def _misclosures(self) -> Iterator[tuple[int, int, Bundle | None, float, float]]:
        """Start, end, bundle, miss and sigma of each distance and direction that agrees."""
        at = self.positions
        for start in at if self.scaled else ():
            for end, length, sigma in self.plan.distances[start]:
                if end > start and end in at:
                    miss = abs(at[end] - at[start]) / length - 1
                    if abs(miss) < GROSS:
                        yield start, end, None, miss, sigma
        for bundle, (turn, _) in self.orientations.items():
            for end, sight in bundle.sights.items():
                if end in at and abs(line := at[end] - at[bundle.station]) > TOUCHING:
                    miss = phase(line / turn / sight)
                    if abs(miss) < GROSS:
                        yield bundle.station, end, bundle, miss, bundle.sigma

    def _ties(self, point: int) -> int:
        """The number of independent observations to placed points, counted up to 6."""
        ties = 0
        for other, kinds in self.plan.links[point].items():
            if other in self.positions and (ties := ties + kinds.bit_count()) >= 6:
                return 6
        return ties

    def _settle_dispute(self, point: int) -> None:
        """Place the neighbours of a disputed point again, now that more is known of them."""
        self.suspects = self.suspects or self._unchecked_lines(point)
        for other in self.plan.links[point]:
            if other in self.positions and other not in self.given:
                loci, old = self.loci(other), self.positions[other]
                agreeing = sum(locus.agrees(old) for locus in loci)
                fix = locate(loci) if agreeing < len(loci) else None
                if fix and fix.agreeing > agreeing:
                    for bundle in self.plan.bundles_at[other] + self.plan.bundles_to[other]:
                        self.orientations.pop(bundle, None)
                    self.place({other: fix.positions[0]})

    def _unchecked_lines(self, point: int) -> list[tuple[int, int]]:
        """The lines between placed points that nothing has confirmed, from the nearest on."""
        near, lines = [point], {}
        for start in islice(near, 30):
            for end in self.plan.links[start]:
                if end in self.positions and end >= 0:
                    if end not in near:
                        near.append(end)
                    if {start, end} & self.unchecked or {start, end} <= self.given:
                        lines[frozenset((start, end))] = start, end
        return list(lines.values())

    def spread(self, points: Iterable[int]) -> Iterator[int]:
        """Grow, and go on past each ambiguous point that the points behind it decide."""
        yield from self.grow(points)
        size = 0
        while size < (size := len(self.positions)):
            for point in list(self.ambiguous):
                options = [{point: z} for z in self.ambiguous.get(point, ())]
                if choice := self.decide(options):
                    gaining = self.place(choice)
                    yield point
                    yield from self.grow(gaining)

    def decide(self, options: list[Positions]) -> Positions | None:
        """The way to go on that fits clearly better than every other, if there is one."""
        if len(options) < 2:
            return options[0] if options else None
        for depth in (0, _DEPTH):
            trials = [self._trial(option, depth) for option in options]
            for option, trial in zip(options, trials, strict=True):
                duels = (_compared(trial, other) for other in trials if other is not trial)
                if all(theirs > 2 * ours + 3 * DECISIVE for ours, theirs in duels):
                    return option
        return None

    def _trial(self, option: Positions, depth: int) -> dict[int, float]:
        """The costs of some positions and of the next few points, placed in a copy of the frame."""
        trial = replace(self, positions=dict(self.positions), ambiguous={}, unchecked=set())
        trial.orientations, trial.next_fit = dict(self.orientations), inf
        placed = [*option, *islice(trial.grow(trial.place(option)), _LOOK_AHEAD)]
        costs = {point: cost(trial.loci(point), trial.positions[point]) for point in placed}
        for point in {b for a in placed for b in self.plan.links[a]} - trial.positions.keys():
            loci = trial.loci(point)
            if len({locus.anchor for locus in loci}) > 1:
                fix = locate(loci)
                costs[point] = cost(loci, fix.positions[0]) if fix else _NO_CROSSING
        if depth and trial.ambiguous:
            point = max(trial.ambiguous, key=lambda point: (len(self.plan.links[point]), point))
            further = [trial._trial({point: z}, depth - 1) for z in trial.ambiguous[point]]
            costs |= further[(totals := _compared(*further)).index(min(totals))]
        return costs


def _compared(one: dict[int, float], two: dict[int, float]) -> list[float]:
    """The costs of two trials, over the points that both reached and on which they differ."""
    points = [point for point in one if point in two and abs(one[point] - two[point]) > 0.5]
    return [sum(costs[point] for point in points) for costs in (one, two)]
