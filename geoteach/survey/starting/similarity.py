"""Moving a local frame onto another by a similarity transformation, z → factor·z + shift."""

from itertools import combinations

from geoteach.survey.starting.frames import FULL_VOTE, Frame, Positions
from geoteach.survey.starting.intersections import ROUGH, locate
from geoteach.survey.starting.loci import TOUCHING, Circle, Locus
from geoteach.survey.starting.plan import NORTH, Vote, consensus

MOST_COMMON = 12  # points, as every pair of them has a vote


def transformed(frame: Frame, local: Positions, scaled: bool, free: bool) -> list[Positions]:
    """The points that are new to the frame, after each transformation that fits."""
    placed = frame.positions
    common = [point for point in local if point in placed][:MOST_COMMON]
    options = []
    for factor in _factors(frame, local, common, scaled, free):
        shift = _most_central([placed[point] - factor * local[point] for point in common])
        moved = {point: factor * z + shift for point, z in local.items() if point not in placed}
        options.append(moved)
    return options


def is_anchored(frame: Frame, local: Positions) -> bool:
    """Whether a common point and an azimuth leave a local frame no freedom to move."""
    has_common_point = any(point in frame.positions for point in local)
    return has_common_point and bool(_turns(frame, local))


def _most_central(shifts: list[complex]) -> complex:
    """The shift nearest to all others, which one wrong point cannot drag away."""
    return min(shifts, key=lambda one: sum(abs(one - other) for other in shifts), default=0j)


def _factors(
    frame: Frame, local: Positions, common: list[int], scaled: bool, free: bool
) -> list[complex]:
    """Rotation and scale: from common points, from azimuths and distances, or from a hinge."""
    votes = _common_lines(frame, local, common)
    if votes:
        return [_agreed(votes)]
    turns = _turns(frame, local)
    scales = [] if scaled else _scales(frame, local)
    scale_known = scaled or bool(scales)
    factor = _agreed(turns) * _agreed(scales)
    if common:
        if turns and scale_known and frame.scaled:
            return [factor]
        hinged = _hinge(frame, local, common[0], abs(factor) if scale_known else None)
        if hinged:
            return hinged
    return [factor] if free else []


def _agreed(votes: list[Vote]) -> complex:
    """The factor that most votes agree on, or 1 if there are none."""
    return consensus(votes)[0] if votes else 1 + 0j


def _common_lines(frame: Frame, local: Positions, common: list[int]) -> list[Vote]:
    """The factor according to each line between common points, the longest first."""
    votes = []
    for start, end in combinations(common, 2):
        local_line = local[start] - local[end]
        line = frame.positions[start] - frame.positions[end]
        if line and abs(local_line) > TOUCHING:
            votes.append((line / local_line, abs(local_line) ** 2))
    return sorted(votes, key=lambda vote: -vote[1])


def _hinge(frame: Frame, local: Positions, pivot: int, scale: float | None) -> list[complex]:
    """The factors that swing a local frame about one common point into its observations.

    The figure keeps its shape, so a locus of any of its points is also one of the farthest.
    """
    centre = frame.positions[pivot]
    arms = {point: z - local[pivot] for point, z in local.items() if z != local[pivot]}
    longest = max(arms.values(), key=abs)
    loci: list[Locus] = []
    for point, arm in arms.items():
        loci.extend(locus.turned(centre, longest / arm) for locus in frame.loci(point))
    if scale and frame.scaled:
        loci.append(Circle(centre, ROUGH, FULL_VOTE, scale * abs(longest)))
    fix = locate(loci)
    if fix is None:
        return []
    return [(z - centre) / longest for z in fix.positions if z != centre]


def _turns(frame: Frame, local: Positions) -> list[Vote]:
    """The rotation of a local frame, according to each azimuth within it."""
    votes = []
    for station in local:
        for bundle in filter(frame.is_azimuths, frame.plan.bundles_at[station]):
            for target, sight in bundle.sights.items():
                if target in local and local[target] != local[station]:
                    line = local[target] - local[station]
                    heading = sight / bundle.sights[NORTH]
                    votes.append((heading * abs(line) / line, abs(line) ** 2))
    return votes


def _scales(frame: Frame, local: Positions) -> list[Vote]:
    """The scale of a local frame, according to each distance within it."""
    votes: list[Vote] = []
    for start in local:
        for end, length, _ in frame.plan.distances[start]:
            if end in local and local[end] != local[start]:
                votes.append((length / abs(local[end] - local[start]), length))
    return votes
