"""Change points whose numbering began again: many level books have a CP1, each in its own place."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from geoteach.errors import listing
from geoteach.files.contents import Contents
from geoteach.survey.records import Observation, Point
from geoteach.units import MM

CHANGE_POINT = re.compile(r"(?i)[CT]\.?P[. -]*\d+")
_SAME_MARKS = 20 * MM  # two levellings between them agree better than this


def with_own_change_points(
    parts: dict[str, Contents], books: Sequence[str], listed: Sequence[Point], notes: list[str]
) -> dict[str, Contents]:
    """The parts, with new names for change points that are not where they were before.

    A run passes over the earlier marks if at least half of its height differences fit them. A
    point that is listed, or that anything but the level ``books`` names, is always one point.
    """
    lasting = {point.id for point in listed}
    for name, part in parts.items():
        lasting |= {point.id for point in part.points} if name in books else part.names
    heights = {point.id: point.z or 0.0 for point in listed if "z" in point.fixed}
    repeats: Counter[str] = Counter()
    parts = dict(parts)
    for book in books:
        changes = set(filter(CHANGE_POINT.fullmatch, parts[book].names - lasting))
        readings = []
        for run in _runs(parts[book].observations, changes):
            lines = [_renamed(one, repeats) for one in run]
            again = [one for one in lines if one.start in heights and one.end in heights]
            misfits = [abs(heights[one.start] + one.value - heights[one.end]) for one in again]
            passed = {one.start for one in run} - {run[0].start, run[-1].end}
            reused = sorted(passed & changes & heights.keys())
            if reused and 2 * sum(misfit > _SAME_MARKS for misfit in misfits) > len(misfits):
                repeats.update(reused)
                lines = [_renamed(one, repeats) for one in run]
                notes.append(
                    f"{run[0].place}: an earlier run has {listing(reused)} at another height, so "
                    f"this one got its own, as in {_name(reused[0], repeats)}. If the marks are "
                    "the same, list them in the table of points."
                )
            for one in lines:
                heights.setdefault(one.end, heights.setdefault(one.start, 0.0) + one.value)
            readings += lines
        parts[book] = replace(parts[book], observations=readings)
    return parts


def _runs(sights: Sequence[Observation], changes: set[str]) -> Iterator[list[Observation]]:
    """The sights in their order, cut at each backsight that is on none of the change points."""
    run: list[Observation] = []
    for sight in sights:
        if run and sight.start not in changes and sight.start != run[-1].start:
            yield run
            run = []
        run.append(sight)
    yield run


def _renamed(line: Observation, repeats: Counter[str]) -> Observation:
    return replace(line, start=_name(line.start, repeats), end=_name(line.end, repeats))


def _name(booked: str, repeats: Counter[str]) -> str:
    return f"{booked}@{repeats[booked] + 1}" if repeats[booked] else booked
