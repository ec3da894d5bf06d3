"""Which reading of a traverse sheet closes on itself and on the control."""

import cmath
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from geoteach.errors import InputError
from geoteach.files.tables.angles import AngleReader
from geoteach.files.tables.table import EMPTY, Table
from geoteach.files.vocabulary import ANGLE_UNITS
from geoteach.survey.records import Observation, Point

#: Positions as north + i east, so that the phase of a line is its azimuth.
Control = dict[str, complex]
_COMPASS = {"n": 1, "e": 1j, "s": -1, "w": -1j}
#: A title that says which way the stations run, and not which way the angles turn.
_RUNS = re.compile(
    r"(?i)(?!.*(?:angle|turn|bearing|azimuth|\bnot\b))(?=.*(?:travers|loop|stations))"
    r".*?\b(anti|counter)?[- ]?clockwise"
)


def control_of(listed: Sequence[Point], axes: str) -> Control:
    """The positions of the points that have one."""
    x, y = (_COMPASS[letter] for letter in axes)
    return {p.id: p.x * x + p.y * y for p in listed if p.x is not None and p.y is not None}


def turn_on_paper(table: Table, angle_unit: str) -> int:
    """The turn of a loop by its bearings, coordinates or title: 1 clockwise, -1 against."""
    stations = {*table["from"]} - {""}
    rows = zip(table.numbers("north"), table.numbers("east"), strict=True)
    places = [complex(n, e) for n, e in rows if n is not None and e is not None]
    headings = [cmath.phase(b - a) for a, b in pairwise(places + places[:1]) if abs(b - a) > 1]
    cells = [cell for cell in table["azimuth"] if cell not in EMPTY]
    if len(cells) >= len(stations):
        reader = AngleReader(table.notation, angle_unit, cells)
        with suppress(InputError):  # which is raised again if the bearings are used
            unit = table.unit("azimuth", ANGLE_UNITS)
            headings = [reader.read(cell, unit, False, is_azimuth=True)[0] for cell in cells]
    turns = [math.remainder(b - a, math.tau) for a, b in pairwise(headings + headings[:1])]
    if len(headings) >= len(stations):
        return round(sum(turns) / math.tau)
    stated = next(filter(None, map(_RUNS.match, table.title)), None)
    return (-1 if stated[1] else 1) if stated else 0


def mirrored(observations: list[Observation]) -> list[Observation]:
    """The same traverse, with its angles turned the other way."""
    return [replace(one, value=-one.value % math.tau) if one.back else one for one in observations]


def best_fitting(readings: dict[str, list[list[Observation]]], control: Control) -> str:
    """Of two readings, the one that closes to 1:500 in some form, if the other clearly does not."""
    misfits = {
        name: min(_misfit(one, control) for one in forms) for name, forms in readings.items()
    }
    best, other = sorted(misfits, key=misfits.__getitem__)
    is_clear = misfits[best] < 1 / 500 and misfits[other] > max(10 * misfits[best], 1 / 1000)
    return best if is_clear else ""


def _misfit(observations: list[Observation], control: Control) -> float:
    """How far a traverse misses itself and the control, over its length. Infinite if unchecked."""
    angles = [one for one in observations if one.back]
    headings = {(one.start, one.end): one.value for one in observations if one.type == "azimuth"}
    if angles:
        headings = {(angles[0].back, angles[0].start): 0.0}
    for one in angles:
        heading = headings.get((one.back, one.start), math.nan) + math.pi + one.value
        headings.setdefault((one.start, one.end), heading)
    lengths = {frozenset(one.points): one.value for one in observations if one.type == "distance"}
    walked: Control = {}
    gaps = []
    for (start, end), heading in headings.items():
        apart = abs(control.get(end, math.nan) - control.get(start, math.nan))
        leg = lengths.get(frozenset((start, end)), apart) * cmath.exp(1j * heading)
        if not cmath.isnan(leg) and (start in walked or not walked):
            reached = walked.setdefault(start, 0) + leg
            if end in walked:
                gaps.append(abs(walked[end] - reached))
            walked.setdefault(end, reached)
    first, *others = [name for name in walked if name in control] or [""]
    lines = [(walked[name] - walked[first], control[name] - control[first]) for name in others]
    turn = cmath.phase(sum(own.conjugate() * known for own, known in lines)) if angles else 0
    gaps += [abs(own * cmath.exp(1j * turn) - known) for own, known in lines]
    return max(gaps, default=math.inf) / (sum(lengths.values()) or 1)
