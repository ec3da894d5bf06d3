"""Telling in which face of the instrument each direction was read.

In face II the horizontal circle reads half a turn more than in face I, and the vertical circle
reads the rest of the full turn. A zenith angle thus shows its own face, but a direction does not.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from geoteach.survey.records import Observation

SAME_SIGHT = 0.01  # radians: the two faces of one sight agree far better than this
ROUGH_SIGHT = 0.1  # radians: and rough coordinates agree with the readings about this well
#: One reading that lies half a turn from its repeats may be a blunder. On two lines, it is a habit.
FEWEST_LINES = 2
BY_ORDER = "The directions are in both faces, and each set is taken to begin in face I."

Line = list[int]  # the rows of the directions from one station and set to one target
Azimuth = Callable[[str, str], float]


class Faces(NamedTuple):
    """The face of each reading, or 0 if nothing tells, and what the user should know of it."""

    numbers: list[int]
    note: str = ""


def recognise_faces(readings: Sequence[Observation], azimuth: Azimuth) -> Faces:
    """The faces of directions and zenith angles. ``azimuth`` is rough, and NaN if not known.

    A direction's face is the one stated. Failing that, in a survey that was read in both faces,
    it is that of its zenith angle. Failing that too, the first reading of each line is in face I,
    unless the rough azimuths show otherwise.
    """
    faces = [0] * len(readings)
    directions = {}  # the station, set and target of each, by its row
    for row, reading in enumerate(readings):
        if reading.type == "zenith":
            faces[row] = 2 if reading.value > math.pi else 1
        elif reading.type == "direction" and math.isfinite(reading.value):
            faces[row] = reading.face
            directions[row] = (reading.start, reading.set, reading.end)
    if len(set(directions.values())) == len(directions):  # no line was read twice
        return Faces(faces)

    lines: dict[tuple[str, str, str], Line] = defaultdict(list)
    for row, key in directions.items():
        lines[key].append(row)
    repeated = {key: line for key, line in lines.items() if len(line) > 1}
    opposed = [key for key, line in repeated.items() if _has_opposites(readings, line)]

    if not opposed:
        if sum({1, 2} <= {faces[row] for row in line} for line in repeated.values()) < FEWEST_LINES:
            return Faces(faces)
        for line in lines.values():
            for row in line:
                faces[row] = 0
        return Faces(faces, "The directions in face II seem reduced to face I, and are taken so.")

    from_zeniths = _faces_of_zeniths(readings, faces)
    confirmed = any({1, 2} <= {from_zeniths.get(row) for row in lines[key]} for key in opposed)
    stated = any(faces[row] == 2 for line in lines.values() for row in line)
    if len(opposed) < FEWEST_LINES and not confirmed and not stated:
        return Faces(faces)
    for key in opposed:
        if _overrules(readings, lines[key], from_zeniths):
            for row in lines[key]:
                del from_zeniths[row]
    for row, face in from_zeniths.items():
        faces[row] = faces[row] or face

    sets: dict[tuple[str, str], list[Line]] = {(station, name): [] for station, name, _ in opposed}
    for (station, name, _), line in lines.items():
        if (station, name) in sets:
            sets[station, name].append(line)
    assumed = False
    for members in sets.values():
        untold = [line for line in members if not any(faces[row] for row in line)]
        for line in members:
            _complete(readings, line, faces)
        if untold:
            _align(readings, members, untold, faces, azimuth)
        assumed |= len(untold) == len(members)
    return Faces(faces, BY_ORDER if assumed else "")


def _is_near(angle: float, other: float, tolerance: float = SAME_SIGHT) -> bool:
    return abs(math.remainder(angle - other, math.tau)) < tolerance


def _has_opposites(readings: Sequence[Observation], line: Line) -> bool:
    """Whether two readings of a line lie half a turn apart."""
    values = [readings[row].value for row in line]
    return any(_is_near(one + math.pi, other) for one in values for other in values)


def _faces_of_zeniths(readings: Sequence[Observation], faces: list[int]) -> dict[int, int]:
    """Where a sight has as many zenith angles as directions, the k-th of each are one pointing."""
    rows: dict[tuple[str, str, str], list[int]] = defaultdict(list)
    for row, reading in enumerate(readings):
        rows[reading.type, reading.start, reading.end].append(row)
    found = {}
    for (kind, start, end), zeniths in rows.items():
        directions = rows.get(("direction", start, end), [])
        if kind == "zenith" and len(directions) == len(zeniths):
            for direction, zenith in zip(directions, zeniths, strict=True):
                found[direction] = faces[zenith]
    return found


def _overrules(readings: Sequence[Observation], line: Line, from_zeniths: dict[int, int]) -> bool:
    """Whether a line's directions pair off among themselves, but not as its zenith angles do.

    Then it is a zenith angle that is wrong, or out of order.
    """
    first = line[0]
    if first not in from_zeniths:
        return False
    same_half = [_is_near(readings[row].value, readings[first].value, math.pi / 2) for row in line]
    same_face = [from_zeniths[row] == from_zeniths[first] for row in line]
    return 2 * sum(same_half) == len(line) and same_half != same_face


def _complete(readings: Sequence[Observation], line: Line, faces: list[int]) -> None:
    """Give each reading of a line the face whose half of the circle it lies in."""

    def agreeing(row: int) -> int:  # doubled, the angles of both faces are the same
        doubled = 2 * readings[row].value
        return sum(_is_near(doubled, 2 * readings[other].value) for other in line)

    told = [row for row in line if faces[row]]
    if len(told) == len(line):
        return
    guide = max(told or line, key=agreeing)  # the first that is no blunder
    face = faces[guide] or 1
    for row in line:
        same_half = _is_near(readings[row].value, readings[guide].value, math.pi / 2)
        faces[row] = faces[row] or (face if same_half else _other(face))


def _align(
    readings: Sequence[Observation],
    members: list[Line],
    untold: list[Line],
    faces: list[int],
    azimuth: Azimuth,
) -> None:
    """Exchange the faces of the lines that the rough azimuths show to have begun in face II.

    A single reading is left as it is: nothing says that it is not a blunder.
    """

    def circle_zero(line: Line) -> float:
        reading = readings[line[0]]
        half_turn = math.pi if faces[line[0]] == 2 else 0
        return azimuth(reading.start, reading.end) - reading.value + half_turn

    placed = [line for line in members if len(line) > 1 and math.isfinite(circle_zero(line))]
    told = [line for line in placed if line not in untold]
    if not placed:
        return
    zero = cmath.phase(sum(cmath.rect(1, circle_zero(line)) for line in told or placed[:1]))
    if not all(_is_near(2 * circle_zero(line), 2 * zero, 2 * ROUGH_SIGHT) for line in placed):
        return  # the coordinates are too rough to tell
    for line in placed:
        if line in untold and not _is_near(circle_zero(line), zero, ROUGH_SIGHT):
            for row in line:
                faces[row] = _other(faces[row])


def _other(face: int) -> int:
    return 1 if face == 2 else 2
