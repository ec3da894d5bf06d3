"""Placing a whole plane network: local frames grow where the known points do not reach."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, islice

from geoteach.survey.starting.frames import NORTH, ORIGIN, Frame, Plan, Positions, consensus
from geoteach.survey.starting.intersections import ROUGH, TOUCHING, Circle, locate

_ENOUGH_COMMON = 6  # points that join a local frame safely, with a blunder among them
_MOST_ATTEMPTS = 10


def place_points(plan: Plan, known: Positions) -> Frame:
    """Place all that can be placed, from the known points and through local frames.

    A blunder in a line that had to be taken on trust misplaces all that is built on it. So
    while more observations disagree than one blunder explains, try again without such a line.
    """
    if not known and ORIGIN not in plan.links:  # any shift will do, but azimuths fix the rotation
        oriented = (b for at in plan.bundles_at.values() for b in at if NORTH in b.sights)
        known = {bundle.station: 0j for bundle in islice(oriented, 1)}
    best = _attempt(plan, known)
    fewest = _disagreements(plan, best) if best.suspects else 0
    for line in best.suspects[:_MOST_ATTEMPTS]:
        if fewest <= 2:
            break
        other = _attempt(plan.without(*line), known)
        count = _disagreements(plan, other)
        if count < fewest and len(other.positions) >= len(best.positions):
            best, fewest = other, count
    return best


def _disagreements(plan: Plan, frame: Frame) -> int:
    """How many observations do not fit. A distance counts at both ends."""
    fresh, at = Frame(plan), frame.positions
    fresh.place(at)
    return sum(not locus.agrees(at[point]) for point in at for locus in fresh.sightings(point))


def _attempt(plan: Plan, known: Positions) -> Frame:
    frame = Frame(plan, given=frozenset({ORIGIN, *known}))
    list(frame.spread(frame.place({ORIGIN: 0j, **known})))
    parts = _join_parts(frame)
    if parts and plan.chain_bundles():
        list(frame.spread(frame.place(dict(frame.positions))))
        parts = _join_parts(frame)
    if parts and len(frame.positions) <= 2:  # the origin and one point: the datum is free
        _join(frame, max(parts, key=lambda part: len(part.positions)), free=True)
        _join_parts(frame)
    return frame


def _join_parts(frame: Frame) -> list[Frame]:
    """Grow local frames among the points still missing. Returns those that could not be joined."""
    parts: list[Frame] = []
    holding: dict[int, list[Frame]] = defaultdict(list)
    for part, start, end in _seeds(frame):
        if any(end in other.positions and _covers(other, part) for other in holding[start]):
            continue
        _grow_part(part, frame)
        for other in dict.fromkeys(p for point in part.positions for p in holding[point]):
            _join(part, other)
        if _join(frame, part):
            while any(_join(frame, other) for other in parts):
                pass
        else:
            parts.append(part)
            for point in part.positions:
                holding[point].append(part)
    return [part for part in parts if not part.positions.keys() <= frame.positions.keys()]


def _covers(old: Frame, new: Frame) -> bool:
    """Whether a new frame on a line of an old one could only repeat it."""
    if old.scaled and old.handed and len(old.positions) > 2:
        return True
    return (old.scaled, old.handed) == (new.scaled, new.handed)


def _seeds(frame: Frame) -> Iterator[tuple[Frame, int, int]]:
    """Local frames of two points: first on lines with a distance and a direction."""
    plan = frame.plan
    missing = [point for point in plan.links if point not in frame.positions]
    missing.sort(key=lambda point: -len(plan.links[point]))
    for kinds, scaled, handed in ((3, 1, 1), (1, 1, 1), (1, 1, 0), (2, 0, 1)):
        for start in (point for point in missing if plan.bundles_at[point] or not handed):
            for end, link in plan.links[start].items():
                if start not in frame.positions and end >= 0 and link & kinds == kinds:
                    lengths = sorted(d for other, d, _ in plan.distances[start] if other == end)
                    length = lengths[len(lengths) // 2] if lengths else 100.0
                    part = Frame(plan, False, bool(scaled), bool(handed))
                    part.positions = {start: 0j, end: complex(length)}
                    yield part, start, end


def _grow_part(part: Frame, frame: Frame) -> None:
    """Grow a local frame from its first line, until it holds enough points of the main one."""
    gaining = part.place(dict(part.positions))
    if not part.handed:
        list(islice(part.grow(gaining), 1))
        if len(part.positions) == 2 and part.ambiguous:
            point = max(part.ambiguous, key=lambda point: abs(part.ambiguous[point][0].imag))
            part.place({point: part.ambiguous[point][0]})
        gaining = part.place(dict(part.positions))
    common = (point for point in part.spread(gaining) if point in frame.positions)
    list(islice(common, _ENOUGH_COMMON))


def _join(frame: Frame, part: Frame, free: bool = False) -> bool:
    """Take over the points of a local frame, and grow on from them.

    With ``free``, whatever nothing determines (shift, rotation, scale) is left as it comes.
    """
    if part.positions.keys() <= frame.positions.keys():
        return False
    images = [part.positions]
    if not (part.handed and frame.handed):
        images.append({point: z.conjugate() for point, z in part.positions.items()})
    options = [moved for image in images for moved in _fits(frame, image, part.scaled, free)]
    choice = frame.decide(options)
    if free and not (_common(frame, part.positions) and _turns(frame, part.positions)):
        choice = choice or options[0]
    if choice:
        frame.unchecked |= part.unchecked & choice.keys()
        frame.suspects = part.suspects or frame.suspects
        list(frame.spread(frame.place(choice)))
    elif options:
        one, two = options[:2]
        point = max(one, key=lambda point: abs(one[point] - two[point]))
        frame.ambiguous[point] = [one[point], two[point]]
    return bool(choice)


def _common(frame: Frame, local: Positions) -> list[int]:
    return [point for point in local if point in frame.positions]


def _fits(frame: Frame, local: Positions, scaled: bool, free: bool) -> Iterator[Positions]:
    """The new points after each similarity transformation z → factor·z + shift that fits."""
    at, common = frame.positions, _common(frame, local)[:12]
    for factor in _factors(frame, local, common, scaled, free):
        shifts = [at[point] - factor * local[point] for point in common] or [0j]
        shift = min(shifts, key=lambda one: sum(abs(one - other) for other in shifts))
        yield {point: factor * z + shift for point, z in local.items() if point not in at}


def _factors(
    frame: Frame, local: Positions, common: list[int], scaled: bool, free: bool
) -> list[complex]:
    """Rotation and scale: from common points, from azimuths and distances, or from a hinge."""
    at = frame.positions
    votes = [
        ((at[a] - at[b]) / line, abs(line) ** 2)
        for a, b in combinations(common, 2)
        if abs(line := local[a] - local[b]) > TOUCHING and at[a] != at[b]
    ]
    if votes:
        return [consensus(sorted(votes, key=lambda vote: -vote[1]))[0]]
    unit = [(1 + 0j, 1.0)]
    turns, scales = _turns(frame, local), unit if scaled else _scales(frame, local)
    factor = consensus(turns or unit)[0] * consensus(scales or unit)[0]
    if common and turns and scales and frame.scaled:
        return [factor]
    hinged = _hinge(frame, local, common[0], abs(factor) * bool(scales)) if common else []
    return hinged or [factor] * free


def _hinge(frame: Frame, local: Positions, pivot: int, scale: float) -> list[complex]:
    """The factors that swing a local frame about one common point into its observations.

    The figure keeps its shape, so a locus of any of its points is also one of the farthest.
    A ``scale`` of 0 is unknown.
    """
    centre = frame.positions[pivot]
    arms = {point: z - local[pivot] for point, z in local.items() if z != local[pivot]}
    longest = max(arms.values(), key=abs)
    loci = [
        one.turned(centre, longest / arms[point]) for point in arms for one in frame.loci(point)
    ]
    if scale and frame.scaled:
        loci.append(Circle(centre, ROUGH, 3, scale * abs(longest)))
    fix = locate(loci)
    return [(z - centre) / longest for z in fix.positions if z != centre] if fix else []


def _turns(frame: Frame, local: Positions) -> list[tuple[complex, float]]:
    """The rotation of a local frame, according to each azimuth within it."""
    return [
        (sight / bundle.sights[NORTH] * abs(line) / line, abs(line) ** 2)
        for station in (local if frame.north else ())
        for bundle in frame.plan.bundles_at[station]
        if NORTH in bundle.sights
        for target, sight in bundle.sights.items()
        if target in local and (line := local[target] - local[station])
    ]


def _scales(frame: Frame, local: Positions) -> list[tuple[complex, float]]:
    """The scale of a local frame, according to each distance within it."""
    return [
        (length / abs(local[end] - local[start]), length)
        for start in local
        for end, length, _ in frame.plan.distances[start]
        if end in local and local[end] != local[start]
    ]
