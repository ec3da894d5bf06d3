"""Growing a frame point by point, the best determined first.

``grow`` and ``spread`` are generators: each point is placed as the caller asks for it, so that a
trial can stop after a few.
"""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count, islice
from math import inf

from geoteach.survey.starting.frames import Frame, Positions
from geoteach.survey.starting.intersections import DECISIVE, cost, locate
from geoteach.survey.starting.refitting import refit

CONFIRMED = 3  # observations: two place a point, and the third checks it
WELL_TIED = 6  # observations to placed points, beyond which more make a point no more urgent
DRIFT = 5.0  # the cost of a new point that shows errors piling up
NEIGHBOURHOOD = 30  # points about a dispute, among whose lines its cause is sought
LOOK_AHEAD = 12  # points placed on trial, to tell two solutions apart
DEPTH = 4  # ambiguous points in a row among them
NO_CROSSING = 30.0  # the cost of a point whose loci do not meet: that of two gross misses
SAME_COST = 0.5  # a point whose cost differs by less between two trials favours neither

#: The cost of each point that a trial reached.
Costs = dict[int, float]


class _Queue:
    """Points that wait to be placed: the highest rank first, and of equals the earliest."""

    def __init__(self) -> None:
        self.ranks: dict[int, int] = {}
        self.heap: list[tuple[int, int, int]] = []
        self.arrivals = count()

    def push(self, point: int, rank: int) -> None:
        if self.ranks.get(point) != rank:
            self.ranks[point] = rank
            heapq.heappush(self.heap, (-rank, next(self.arrivals), point))

    def __iter__(self) -> Iterator[tuple[int, int]]:
        while self.heap:
            negated_rank, _, point = heapq.heappop(self.heap)
            if self.ranks.get(point) == -negated_rank:  # else it has been ranked anew since
                yield point, self.ranks.pop(point)


def grow(frame: Frame, points: Iterable[int]) -> Iterator[int]:
    """Place these points and all that follow from them."""
    queue = _Queue()

    def offer(points: Iterable[int]) -> None:
        for point in points:
            if point >= 0 and point not in frame.positions:
                queue.push(point, _ties(frame, point))

    offer(points)
    for point, rank in queue:
        loci = frame.loci(point)
        fix = locate(loci)
        if fix is None:
            continue
        if len(fix.positions) > 1:
            frame.ambiguous[point] = fix.positions
            continue
        if fix.doubt and rank > 0:
            queue.push(point, -fix.doubt)  # it waits once, behind all that are in less doubt
            continue
        position = fix.positions[0]
        if fix.agreeing < CONFIRMED or _ties(frame, point) < CONFIRMED:
            frame.unchecked.add(point)
        offer(frame.place({point: position}))
        if fix.agreeing < len(loci):
            _settle_dispute(frame, point)
        elif len(frame.positions) > frame.next_refit and cost(loci, position) > DRIFT:
            refit(frame)
        yield point


def _ties(frame: Frame, point: int) -> int:
    """The number of independent observations to placed points, counted up to WELL_TIED."""
    ties = 0
    for other, kinds in frame.plan.links[point].items():
        if other in frame.positions:
            ties += len(kinds)
            if ties >= WELL_TIED:
                return WELL_TIED
    return ties


def _settle_dispute(frame: Frame, point: int) -> None:
    """Place the neighbours of a disputed point again, now that more is known of them."""
    if not frame.suspects:
        frame.suspects = _unchecked_lines(frame, point)
    for other in frame.plan.links[point]:
        if other not in frame.positions or other in frame.given:
            continue
        loci = frame.loci(other)
        agreeing = sum(locus.agrees(frame.positions[other]) for locus in loci)
        if agreeing == len(loci):
            continue
        fix = locate(loci)
        if fix and fix.agreeing > agreeing:
            for bundle in frame.plan.bundles_touching(other):
                frame.orientations.pop(bundle, None)
            frame.place({other: fix.positions[0]})


def _unchecked_lines(frame: Frame, point: int) -> list[tuple[int, int]]:
    """The lines between placed points that nothing has confirmed, from the nearest on."""
    near = [point]
    lines = {}
    for start in islice(near, NEIGHBOURHOOD):  # the list grows as it is read
        for end in frame.plan.links[start]:
            if end < 0 or end not in frame.positions:
                continue
            if end not in near:
                near.append(end)
            ends = frozenset((start, end))
            if ends & frame.unchecked or ends <= frame.given:
                lines[ends] = start, end
    return list(lines.values())


def spread(frame: Frame, points: Iterable[int]) -> Iterator[int]:
    """Grow, and go on past each ambiguous point that the points behind it decide."""
    yield from grow(frame, points)
    size = 0
    while size < len(frame.positions):
        size = len(frame.positions)
        for point in list(frame.ambiguous):
            options = [{point: position} for position in frame.ambiguous.get(point, ())]
            choice = decide(frame, options)
            if choice:
                gaining = frame.place(choice)
                yield point
                yield from grow(frame, gaining)


def place_and_spread(frame: Frame, positions: Positions) -> None:
    """Put points down, and place all that follows from them."""
    for _ in spread(frame, frame.place(positions)):
        pass


def decide(frame: Frame, options: list[Positions]) -> Positions | None:
    """The way to go on that fits clearly better than every other, if there is one."""
    if len(options) < 2:
        return options[0] if options else None
    for depth in (0, DEPTH):
        trials = [_trial(frame, option, depth) for option in options]
        for option, trial in zip(options, trials, strict=True):
            if all(_clearly_better(trial, other) for other in trials if other is not trial):
                return option
    return None


def _trial(frame: Frame, option: Positions, depth: int) -> Costs:
    """The costs of some positions and of the next few points, placed in a copy of the frame."""
    trial = replace(
        frame,
        positions=dict(frame.positions),
        orientations=dict(frame.orientations),
        ambiguous={},
        unchecked=set(),
        next_refit=inf,
    )
    placed = list(option)
    placed.extend(islice(grow(trial, trial.place(option)), LOOK_AHEAD))
    costs = {point: cost(trial.loci(point), trial.positions[point]) for point in placed}

    neighbours = {other for point in placed for other in frame.plan.links[point]}
    for point in neighbours - trial.positions.keys():
        loci = trial.loci(point)
        if len({locus.anchor for locus in loci}) > 1:
            fix = locate(loci)
            costs[point] = cost(loci, fix.positions[0]) if fix else NO_CROSSING

    if depth and trial.ambiguous:
        point = max(trial.ambiguous, key=lambda point: (len(frame.plan.links[point]), point))
        one, two = (_trial(trial, {point: z}, depth - 1) for z in trial.ambiguous[point])
        total_of_one, total_of_two = _totals(one, two)
        costs.update(one if total_of_one <= total_of_two else two)
    return costs


def _clearly_better(one: Costs, two: Costs) -> bool:
    """A wrong choice is built upon, so the loser must cost twice as much, and a margin more."""
    ours, theirs = _totals(one, two)
    return theirs > 2 * ours + 3 * DECISIVE


def _totals(one: Costs, two: Costs) -> tuple[float, float]:
    """The costs of two trials, over the points that both reached and on which they differ."""
    points = [point for point in one if point in two and abs(one[point] - two[point]) > SAME_COST]
    return sum(one[point] for point in points), sum(two[point] for point in points)
