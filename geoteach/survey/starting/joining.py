"""Placing a whole plane network: local frames grow where the known points do not reach."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import median_high
from typing import NamedTuple

from geoteach.survey.starting.frames import Frame, Positions
from geoteach.survey.starting.growing import decide, grow, place_and_spread, spread
from geoteach.survey.starting.plan import NORTH, ORIGIN, Plan
from geoteach.survey.starting.similarity import is_anchored, transformed

ENOUGH_COMMON = 6  # points that join a local frame safely, with a blunder among them
MOST_ATTEMPTS = 10  # each costs as much as the first
ONE_BLUNDER = 2  # disagreements: a distance counts at both ends
ANY_LENGTH = 100.0  # metres, for the first line of a frame that has no scale


class _Seed(NamedTuple):
    """What the first line of a local frame needs to have, and what the frame then knows."""

    needs: set[str]
    scaled: bool
    handed: bool


SEEDS = (  # the best first
    _Seed({"distance", "direction"}, scaled=True, handed=True),
    _Seed({"distance"}, scaled=True, handed=True),
    _Seed({"distance"}, scaled=True, handed=False),
    _Seed({"direction"}, scaled=False, handed=True),
)


def place_points(plan: Plan, known: Positions) -> Frame:
    """Place all that can be placed, from the known points and through local frames.

    A blunder in a line that had to be taken on trust misplaces all that is built on it. So
    while more observations disagree than one blunder explains, try again without such a line.
    """
    if not known and ORIGIN not in plan.links:
        known = _first_with_azimuth(plan)
    best = _attempt(plan, known)
    if not best.suspects:
        return best
    fewest = _disagreements(plan, best)
    for start, end in best.suspects[:MOST_ATTEMPTS]:
        if fewest <= ONE_BLUNDER:
            break
        other = _attempt(plan.without(start, end), known)
        disagreements = _disagreements(plan, other)
        if disagreements < fewest and len(other.positions) >= len(best.positions):
            best = other
            fewest = disagreements
    return best


def _first_with_azimuth(plan: Plan) -> Positions:
    """With no known point any shift will do, but azimuths fix the rotation. So start at one."""
    for station, bundles in plan.bundles_at.items():
        if any(NORTH in bundle.sights for bundle in bundles):
            return {station: 0j}
    return {}


def _disagreements(plan: Plan, frame: Frame) -> int:
    """How many observations do not fit."""
    fresh = Frame(plan)
    fresh.place(frame.positions)
    disagreements = 0
    for point, position in frame.positions.items():
        disagreements += sum(not locus.agrees(position) for locus in fresh.sightings(point))
    return disagreements


def _attempt(plan: Plan, known: Positions) -> Frame:
    frame = Frame(plan, given=frozenset({ORIGIN, *known}))
    place_and_spread(frame, {ORIGIN: 0j, **known})
    parts = _join_parts(frame)
    if parts and plan.chain_bundles():
        place_and_spread(frame, dict(frame.positions))
        parts = _join_parts(frame)
    if parts and len(frame.positions) <= 2:  # the origin and one point: the datum is free
        largest = max(parts, key=lambda part: len(part.positions))
        _join(frame, largest, free=True)
        _join_parts(frame)
    return frame


def _join_parts(frame: Frame) -> list[Frame]:
    """Grow local frames among the points still missing. Returns those that could not be joined."""
    parts: list[Frame] = []
    holding: dict[int, list[Frame]] = defaultdict(list)  # the parts that hold each point
    for part in _seeds(frame):
        start, end = part.positions
        if any(end in other.positions and _covers(other, part) for other in holding[start]):
            continue
        _grow_part(part, frame)
        overlapping = [other for point in part.positions for other in holding[point]]
        for other in dict.fromkeys(overlapping):
            _join(part, other)
        if _join(frame, part):
            while any(_join(frame, other) for other in parts):
                pass  # each part that joins may bring another within reach
        else:
            parts.append(part)
            for point in part.positions:
                holding[point].append(part)
    return [part for part in parts if _has_more(part, frame)]


def _has_more(part: Frame, frame: Frame) -> bool:
    return not part.positions.keys() <= frame.positions.keys()


def _covers(old: Frame, new: Frame) -> bool:
    """Whether a new frame on a line of an old one could only repeat it."""
    if old.scaled and old.handed and len(old.positions) > 2:
        return True
    return old.scaled == new.scaled and old.handed == new.handed


def _seeds(frame: Frame) -> Iterator[Frame]:
    """Local frames of two points, the first of which the frame still lacks."""
    plan = frame.plan
    missing = [point for point in plan.links if point not in frame.positions]
    missing.sort(key=lambda point: -len(plan.links[point]))
    for seed in SEEDS:
        for start in missing:
            if seed.handed and not plan.bundles_at[start]:
                continue
            for end, kinds in plan.links[start].items():
                if start not in frame.positions and end >= 0 and seed.needs <= kinds:
                    lengths = [line.length for line in plan.distances[start] if line.other == end]
                    length = median_high(lengths) if lengths else ANY_LENGTH
                    part = Frame(plan, north=False, scaled=seed.scaled, handed=seed.handed)
                    part.positions = {start: 0j, end: complex(length)}
                    yield part


def _grow_part(part: Frame, frame: Frame) -> None:
    """Grow a local frame from its first line, until it holds enough points of the main one."""
    gaining = part.place(dict(part.positions))
    if not part.handed:
        # Either side of the first line will do for the third point. Take the farthest from it.
        next(grow(part, gaining), None)
        if len(part.positions) == 2 and part.ambiguous:
            point = max(part.ambiguous, key=lambda point: abs(part.ambiguous[point][0].imag))
            part.place({point: part.ambiguous[point][0]})
        gaining = part.place(dict(part.positions))
    common = 0
    for point in spread(part, gaining):
        if point in frame.positions:
            common += 1
        if common == ENOUGH_COMMON:
            break


def _join(frame: Frame, part: Frame, free: bool = False) -> bool:
    """Take over the points of a local frame, and grow on from them.

    With ``free``, whatever nothing determines (shift, rotation, scale) is left as it comes.
    """
    if not _has_more(part, frame):
        return False
    options = transformed(frame, part.positions, part.scaled, free)
    if not (part.handed and frame.handed):
        mirrored = {point: z.conjugate() for point, z in part.positions.items()}
        options += transformed(frame, mirrored, part.scaled, free)
    choice = decide(frame, options)
    if free and not choice and not is_anchored(frame, part.positions):
        choice = options[0]
    if choice:
        frame.unchecked |= part.unchecked & choice.keys()
        frame.suspects = part.suspects or frame.suspects
        place_and_spread(frame, choice)
    elif options:
        one, two = options[:2]
        point = max(one, key=lambda point: abs(one[point] - two[point]))
        frame.ambiguous[point] = [one[point], two[point]]
    return bool(choice)
