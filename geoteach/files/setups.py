"""What a field book shows without saying it: faces, re-occupied stations and a turned circle."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from statistics import median

from geoteach.errors import listing
from geoteach.survey.records import Observation
from geoteach.units import DEGREE

#: Repeated readings agree far better than this, and a circle is turned by far more.
_TURN = 0.1 * DEGREE
#: So many other targets must show a turn, if there are that many among the next readings.
_WITNESSES = 2
_LOOK_AHEAD = 40
#: Few surveys have most of their sights this close to straight up or down.
_STEEP = 30 * DEGREE


def face_of(zenith: float) -> int:
    """The face that a zenith angle was read in."""
    return 2 if zenith > math.pi else 1


def count_from_horizon(zeniths: Iterable[float]) -> bool:
    """Whether these supposed zenith angles look like angles of elevation."""
    sines = [abs(math.sin(zenith)) for zenith in zeniths]
    return bool(sines) and median(sines) < math.sin(_STEEP)


def with_faces(observations: list[Observation]) -> list[Observation]:
    """Give each reading that states no face the face of the zenith angle in its row."""
    zeniths = {one.place: one.value for one in observations if one.type == "zenith"}
    return [
        replace(one, face=face_of(zeniths[one.place]))
        if one.place in zeniths and not one.face
        else one
        for one in observations
    ]


def with_occupations(
    name: str, observations: list[Observation], notes: list[str]
) -> list[Observation]:
    """Number the set-ups at each station that the field book returns to."""
    visits = defaultdict(list)
    stations = [(one.start, one.epoch) for one in observations]
    for key, rows in groupby(range(len(observations)), key=stations.__getitem__):
        visits[key].append(list(rows))
    numbered = list(observations)
    again = []
    for (station, _), runs in visits.items():
        if not _are_occupations([[observations[row] for row in run] for run in runs]):
            continue
        again.append(station)
        for number, run in enumerate(runs, 1):
            for row in run:
                one = observations[row]
                label = f"{number}/{one.set}".removesuffix("/")
                numbered[row] = replace(one, setup=str(number), set=label)
    if again:
        notes.append(
            f"{name}: the table returns to {listing(dict.fromkeys(again))}, and each visit was "
            "read as a set-up of its own. If the instrument stayed, say so in a column 'setup'."
        )
    return numbered


def _are_occupations(visits: list[list[Observation]]) -> bool:
    """Whether a station's rows lie apart because it was set up again, and not through sorting."""
    if len(visits) < 2:
        return False
    for visit in visits:
        if len({one.end for one in visit if one.type == "direction"}) < 2:
            return False
    labels = [label for visit in visits for label in {one.set for one in visit}]
    if len(set(labels)) == len(labels):  # the rounds are numbered through
        return False
    faces = [{one.face for one in visit} for visit in visits]
    return faces not in ([{1}, {2}], [{2}, {1}])


def with_turned_circles(
    name: str, observations: list[Observation], notes: list[str]
) -> list[Observation]:
    """Start a new set of directions wherever the circle was turned between rounds."""
    sets = defaultdict(list)
    for row, one in enumerate(observations):
        if one.type == "direction":
            sets[one.start, one.set].append(row)
    numbered = list(observations)
    turned = []
    for rows in sets.values():
        rounds = _rounds([observations[row] for row in rows])
        if rounds[-1] == 1:
            continue
        turned.append(observations[rows[0]].start)
        for row, number in zip(rows, rounds, strict=True):
            one = observations[row]
            numbered[row] = replace(one, set=f"{one.set}/{number}".removeprefix("/"))
    if turned:
        notes.append(
            f"{name}: the circle was turned between rounds at {listing(dict.fromkeys(turned))}, "
            "so each of those rounds has its own orientation."
        )
    return numbered


def _rounds(directions: list[Observation]) -> list[int]:
    """The number of each direction's circle setting.

    One reading that jumps may be a blunder. The circle was turned if the next targets that have
    been read before jump by as much.
    """
    first: dict[str, float] = {}  # the first reading to each target, less the turns before it
    turned = 0.0
    number = 1
    numbers = []
    for row, one in enumerate(directions):
        reading = one.value - turned
        jump = reading - first.setdefault(one.end, reading)
        if not _is_small(jump):
            jumps: dict[str, float] = {}
            for later in directions[row + 1 : row + _LOOK_AHEAD]:
                if later.end != one.end and later.end in first and len(jumps) < _WITNESSES:
                    jumps.setdefault(later.end, later.value - turned - first[later.end])
            if jumps and all(_is_small(other - jump) for other in jumps.values()):
                number += 1
                turned += jump
        numbers.append(number)
    return numbers


def _is_small(angle: float) -> bool:
    """Whether two readings that differ by this angle agree, in one face or the other."""
    return abs(math.remainder(angle, math.pi)) < _TURN
