"""The table of pointings: a field book with one row a sight, and a column for each reading.

It is rewritten with one value a row, which the reader of observations then takes.
"""

import math
import re
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from geoteach.errors import InputError, listing
from geoteach.files.options import Options
from geoteach.files.setups import (
    count_from_horizon,
    with_faces,
    with_occupations,
    with_turned_circles,
)
from geoteach.files.tables.observations import BY_LENGTH, read_observations
from geoteach.files.tables.table import EMPTY, SUM, Table
from geoteach.files.vocabulary import (
    ANGLE_UNITS,
    COMPASS_PARTS,
    LENGTH_UNITS,
    READING_COLUMNS,
    head_word,
    word,
)
from geoteach.survey.records import Observation
from geoteach.survey.traits import ANGLES, LENGTHS, LEVELLED, VECTOR

#: The columns that hold for every reading of a row.
_SHARED = (
    *("from", "to", "back", "set", "setup", "epoch", "group", "reject", "centring"),
    *("instrument height", "target height", "length"),
)
#: What a field book writes once, at the first sight from a station.
_OF_THE_STATION = ("instrument height", "setup", "set", "epoch")
#: A column of sigmas that serves a type which has none of its own.
_SERVED_BY = {"direction": "angle", "zenith": "angle", "angle": "direction", "slope": "distance"}


class _Reading(NamedTuple):
    """A column of readings, with the names of the columns that go with it."""

    column: str
    kind: str
    face: str
    sigma: str = ""


def read_pointings(
    table: Table, options: Options, notes: list[str]
) -> tuple[Table, list[Observation]]:
    """The table with one value a row, and the observation in each of those rows.

    They get the faces, set-ups and rounds that the columns do not state.
    """
    values = _one_value_a_row(table, notes)
    observations = read_observations(values, options, notes)
    headers = [header for name, header in table.headers.items() if name.startswith("zenith")]
    says_zenith = all(word(header).startswith("z") for header in headers)
    zeniths = (one.value for one in observations if one.type == "zenith")
    if not says_zenith and count_from_horizon(zeniths):
        raise InputError(
            f"{table.name}: {headers[0]!r} looks like angles above the horizon. Give zenith "
            "angles, which count from straight up. If they are, call the column 'zenith'."
        )
    kinds = Counter(one.type for one in observations)
    if kinds["angle"] >= kinds["azimuth"] > 2:
        notes.append(
            f"{table.name}: the bearings were taken as measured. If they follow from the angles, "
            "head the column 'Computed bearing'."
        )
    observations = with_faces(observations)
    if "setup" not in table.columns:
        observations = with_occupations(table.name, observations, notes)
    if "set" not in table.columns:
        observations = with_turned_circles(table.name, observations, notes)
    return values, observations


def without_totals(table: Table, notes: list[str]) -> Table:
    """The table without the rows of sums below its last target, and the checks below those."""
    last = len(table.places) - 1
    targets = table["to"] if "from" in table.columns else table.blank
    below = list(
        takewhile(lambda row: not targets[row] or SUM.fullmatch(targets[row]), range(last, 0, -1))
    )
    sums = [row for row in below if any(SUM.match(cells[row]) for cells in table.columns.values())]
    if below and not sums and not table["from"][last] + table["line"][last] + table["to"][last]:
        *lengths, total = table.numbers("distance")
        sums = [last] * math.isclose(sum(filter(None, lengths)), total or -1, abs_tol=0.01)
    return table.without_sums(range(min(sums, default=last + 1), last + 1), notes)


def _one_value_a_row(table: Table, notes: list[str]) -> Table:
    """The readings row by row, and from left to right. An empty cell is a reading not taken."""
    kinds = READING_COLUMNS.intersection(table.columns) - {"distance"}
    if kinds and kinds <= {*LEVELLED, *VECTOR} and _is_plain_distance(table, "distance"):
        notes.append(
            f"{table.name}: {table.headers['distance']!r} was read as the length of the line. "
            "If it is a measured horizontal distance, call the column HD."
        )
        table.rename("distance", "length")
    readings = _with_sigmas(table, _readings(table), notes)
    taken = _taken(table, readings, notes)
    shared = _filled_down(table, notes)
    columns = {name: [cells[row] for row, _ in taken] for name, cells in shared.items()}
    units = {reading: _units(table, reading) for reading in readings}
    own: dict[str, list[str]] = defaultdict(list)
    for row, reading in taken:
        head = head_word(table.headers[reading.column])
        own["type"].append(head if head in COMPASS_PARTS else reading.kind)
        own["column"].append(reading.column)
        own["value"].append(table[reading.column][row])
        own["source"].append(f"column {table.headers[reading.column]}")
        sigma = table[reading.sigma][row]
        own["sigma"].append("" if sigma in EMPTY else sigma)
        own["value unit"].append(units[reading][0])
        own["sigma unit"].append(units[reading][1])
        own["ppm"].append(table["sigma ppm"][row] if reading.kind in BY_LENGTH else "")
        own["face"].append(reading.face or table["face"][row])
        use_of_type = table[f"use {reading.column.partition(' ')[0]}"][row]
        own["use"].append(use_of_type or table["use"][row])
    return replace(
        table,
        places=[table.places[row] for row, _ in taken],
        columns=columns | own,
        headers={"use": "use", "face": "face"} | table.headers,
        units={name: table.units[name] for name in _SHARED if name in table.units},
    )


def _is_plain_distance(table: Table, column: str) -> bool:
    """Whether a header says "distance", but not which one."""
    return word(table.headers.get(column, "")).startswith(("dist", "strecke"))


def _readings(table: Table) -> list[_Reading]:
    """The columns of readings. Headers that have two meanings are refused."""
    readings = []
    for column in table.columns:
        if column in READING_COLUMNS:
            kind, _, face = column.partition(" ")
            says_direction = word(table.headers[column]).startswith(("dir", "richtung"))
            if kind == "direction" and any(table["back"]) and not says_direction:
                kind = "angle"  # turned from the backsight
            readings.append(_Reading(column, kind, face if face.isdecimal() else ""))
    kinds = {reading.kind for reading in readings}
    for column, kind, _, _ in readings:
        header = table.headers[column]
        if kind == "distance" and _is_plain_distance(table, column) and "zenith" in kinds:
            raise InputError(
                f"{table.name}: {header!r} may be a slope or a horizontal distance. "
                "Call the column SD or HD."
            )
        if head_word(header) == "sd" and len(kinds) > 1 and "zenith" not in kinds:
            raise InputError(
                f"{table.name}: {header!r} may be a slope distance or a standard deviation. "
                "Call the column 'slope' or 'sigma'."
            )
    return readings


def _with_sigmas(table: Table, readings: list[_Reading], notes: list[str]) -> list[_Reading]:
    """Give each column of readings its column of sigmas, if it has one."""
    kinds = {reading.kind for reading in readings}
    if "sigma" in table.columns and len(kinds) > 1 and not kinds <= set(VECTOR):
        raise InputError(
            f"{table.name}: the column {table.headers['sigma']!r} cannot serve "
            f"{listing(sorted(kinds))} alike. Give each its own, as in 'sigma Hz' and 'sigma SD'."
        )
    found = []
    for reading in readings:
        owners = [reading.column, reading.kind]
        other = _SERVED_BY.get(reading.kind)
        if other and other not in kinds:
            owners.append(other)
        candidates = [*(f"sigma {owner}" for owner in owners), "sigma"]
        sigma = next((name for name in candidates if name in table.columns), "")
        found.append(reading._replace(sigma=sigma))
    used = {"sigma ppm", *(reading.sigma for reading in found)}
    for name, header in table.headers.items():
        if name.startswith("sigma") and name not in used:
            notes.append(f"{table.name}: the column {header!r} was not used.")
    return found


def _units(table: Table, reading: _Reading) -> tuple[str, str]:
    """The units that the headers give to a reading and its sigma."""
    among = [*ANGLE_UNITS] if reading.kind in ANGLES else [*LENGTH_UNITS]
    value_unit = table.unit(reading.column, among)
    sigma_unit = table.unit(reading.sigma, among + BY_LENGTH.get(reading.kind, []))
    for column, unit in ((reading.column, value_unit), (reading.sigma, sigma_unit)):
        if table.units.get(column) and not unit:
            raise InputError(
                f"{table.name}: the unit of {table.headers[column]!r} does not fit a "
                f"{reading.kind}. Correct the header."
            )
    return value_unit, sigma_unit


def _taken(table: Table, readings: list[_Reading], notes: list[str]) -> list[tuple[int, _Reading]]:
    """The row and column of every measurement.

    An instrument computes the horizontal distance and height difference from the slope distance
    and zenith angle. To take them as well would count one measurement twice.
    """
    taken = []
    computed = {}
    has_zero = False
    for row in range(len(table.places)):
        filled = []
        for reading in readings:
            cell = table[reading.column][row]
            if reading.kind in LENGTHS and re.fullmatch(r"0[.,]?0*", cell):
                has_zero = True
            elif cell not in EMPTY:
                filled.append(reading)
        kinds = {reading.kind for reading in filled}
        derived = set()
        if {"zenith", "slope"} <= kinds:
            derived = {"distance", "dh"}
        elif {"zenith", "distance"} <= kinds:
            derived = {"dh"}
        for reading in filled:
            if reading.kind in derived:
                computed[reading.kind] = repr(table.headers[reading.column])
            else:
                taken.append((row, reading))
    if not taken:
        raise InputError(f"{table.name} has a header but no readings below it. Add them.")
    unread = set(range(len(table.places))) - {row for row, _ in taken}
    for row in sorted(row for row in unread if table["to"][row])[:1]:
        notes.append(f"{table.places[row]} is the first that has a target but no reading.")
    if has_zero:
        notes.append(f"{table.name}: a distance of 0 was read as not measured.")
    if computed:
        notes.append(
            f"{table.name}: {listing(computed.values())} was not used in the rows where the "
            "zenith angle and distance already give it."
        )
    return taken


def _filled_down(table: Table, notes: list[str]) -> dict[str, list[str]]:
    """The shared columns, with the station and what belongs to it repeated in its later rows.

    A target is repeated only for the other face.
    """
    columns = {name: list(table[name]) for name in _SHARED if name in table.columns}
    stations = columns["from"]
    of_the_station = [name for name in _OF_THE_STATION if name in columns]
    of_the_target = [name for name in ("to", "target height") if name in columns]
    repeated = {}
    for row in range(1, len(stations)):
        if stations[row] not in ("", stations[row - 1]):
            continue
        faces = table["face"][row - 1 : row + 1]
        is_other_face = all(faces) and faces[0] != faces[1] and not columns["to"][row]
        for name in ("from", *of_the_station, *(of_the_target if is_other_face else ())):
            cells = columns[name]
            if not cells[row] and cells[row - 1]:
                cells[row] = cells[row - 1]
                repeated[name] = repr(table.headers[name])
    if repeated:
        headers = listing(repeated.values())
        notes.append(f"{table.name}: empty cells under {headers} repeat the station's row above.")
    return columns
