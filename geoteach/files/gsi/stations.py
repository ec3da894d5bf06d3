"""Which station each pointing of a GSI file was made from, where the file leaves it unsaid."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise

from geoteach.errors import listing
from geoteach.files.gsi.book import NOWHERE, FieldBook, Pointing, Position, Setup
from geoteach.survey.traits import LENGTHS

#: Two pointings show the same station within so many metres, and a grid's scale error.
_SAME_STATION = 0.02
_GRID_SCALE = 0.001
#: Coordinates further apart than so many metres belong to different points.
_OTHER_POINT = 0.5
#: A few names that fit two points are blunders to be found. So many are a count begun again.
_MANY_NAMES = 10
_STATION_LINE = "410001+00000021 42....+0000STN1 43....+00001500"


def usable_setups(book: FieldBook, control: set[str], notes: list[str]) -> list[Setup]:
    """The set-ups, each with a named station, less what no adjustment could place.

    ``control`` names the points in the survey's other files.
    """
    setups = []
    for setup in _with_free_stations(book, notes):
        measured = [pointing for pointing in setup.pointings if pointing.readings]
        if measured:
            setups += _split_where_moved(replace(setup, pointings=measured))
    setups = _named(book, setups, notes)
    setups = _with_reused_names_apart(book, setups, notes)
    setups = _tied(book.name, setups, control, notes)
    return _without_lone_rays(book.name, setups, control, notes)


def _with_free_stations(book: FieldBook, notes: list[str]) -> list[Setup]:
    """A free station is recorded after the sights that fix it, so they seem to be the last's.

    They stand out where the last station's own sights have coordinates, and they have none.
    The circle was not yet oriented, so they form a set-up of their own.
    """
    setups = []
    moved = []
    for setup, following in pairwise(book.setups):
        located = [row for row, one in enumerate(setup.pointings) if one.position != NOWHERE]
        own = located[-1] + 1 if located else len(setup.pointings)
        trailing = setup.pointings[own:]
        has_moved = following.position != NOWHERE and following.station != setup.station
        if not (has_moved and any(one.readings.keys() & set(LENGTHS) for one in trailing)):
            setups.append(setup)
            continue
        height = following.pointings[0].instrument_height if following.pointings else None
        sights = [one._replace(instrument_height=height) for one in trailing]
        setups.append(replace(setup, pointings=setup.pointings[:own]))
        setups.append(replace(following, pointings=sights))
        moved += [one.line for one in trailing]
    if moved:
        notes.append(
            f"{book.name}: the lines {listing(moved)} were read as the sights of the free station "
            "whose line follows them, as they have no coordinates yet."
        )
    return [*setups, book.setups[-1]]


def positions_in(book: FieldBook) -> dict[str, Position]:
    """The coordinates of each point: as a station, or else as listed, or else as first sighted."""
    positions: dict[str, Position] = {}
    for setup in book.setups:
        for pointing in setup.pointings:
            if pointing.position != NOWHERE and pointing.readings.keys() & set(LENGTHS):
                positions.setdefault(pointing.target, pointing.position)
    positions.update(book.listed)
    for setup in book.setups:
        if setup.station and setup.position != NOWHERE:
            positions[setup.station] = setup.position
    return positions


def _named(book: FieldBook, setups: list[Setup], notes: list[str]) -> list[Setup]:
    """Give a station that has no name that of the point it stands on, or else a new one."""
    at_position = defaultdict(list)
    for point, position in positions_in(book).items():
        at_position[position].append(point)
    named = []
    for setup in setups:
        if not setup.station:
            first = setup.pointings[0].line
            last = setup.pointings[-1].line
            where = f"{book.name}: no station is named for the lines {first} to {last}"
            twins = at_position[setup.position]
            station = twins[0] if len(twins) == 1 else f"station{book.at}{first}"
            reason = "which has its coordinates" if len(twins) == 1 else "a new point"
            notes.append(
                f"{where}, so it was taken to be {station}, {reason}. To name it, put a line "
                f"such as {_STATION_LINE} above them."
            )
            setup = replace(setup, station=station)
        named.append(setup)
    return named


def _tied(name: str, setups: list[Setup], listed: set[str], notes: list[str]) -> list[Setup]:
    """Leave out the stations that could turn freely, as they share one point at most.

    The points in a table count as shared. If no station is tied, the largest stays.
    """
    reach: dict[str, set[str]] = defaultdict(set)  # each station, and what it sights
    for setup in setups:
        reach[setup.station].update([setup.station], (one.target for one in setup.pointings))
    seen = Counter(point for points in reach.values() for point in points)
    loose: list[str] = []
    for station in sorted(reach, key=lambda station: len(reach[station])):
        shared = [point for point in reach[station] if seen[point] > 1 or point in listed]
        if len(shared) < 2 and len(loose) + 1 < len(reach):
            loose.append(station)
            seen.subtract(reach[station])
    if loose:
        notes.append(
            f"{name}: the sights from {listing(loose)} were left out, as fewer than two points "
            "tie them to the rest. To use them, list their control points in --points."
        )
    left_out = set(loose)
    return [setup for setup in setups if setup.station not in left_out]


def _split_where_moved(setup: Setup) -> list[Setup]:
    """Start a set-up where the recorded coordinates show another station, with no line for it.

    Two targets must agree on the station before the move, and two after it.
    """
    located = [(row, one) for row, one in enumerate(setup.pointings) if _station_of(one)]
    starts = [0]
    last_agreed = None  # a pointing whose station another target has confirmed
    for (row, pointing), (_, following) in pairwise(located):
        if pointing.target == following.target or not _share_station(pointing, following):
            continue
        if last_agreed and not _share_station(last_agreed, pointing):
            starts.append(row)
        last_agreed = following
    parts = [setup.pointings[start:end] for start, end in pairwise([*starts, None])]
    moved = [Setup(part[0].line, pointings=part) for part in parts[1:]]
    return [replace(setup, pointings=parts[0]), *moved]


def _station_of(pointing: Pointing) -> tuple[float, float, float] | None:
    """East and north of the station that a target was computed from, and the distance to it."""
    east, north, _ = pointing.position
    readings = pointing.readings
    if east is None or north is None or not {"direction", "zenith", "slope"} <= readings.keys():
        return None
    distance = readings["slope"].value * math.sin(readings["zenith"].value)  # below 0 in face II
    direction = readings["direction"].value
    station = (east - distance * math.sin(direction), north - distance * math.cos(direction))
    return *station, abs(distance)


def _share_station(first: Pointing, second: Pointing) -> bool:
    one = _station_of(first)
    other = _station_of(second)
    if not (one and other):
        return False
    return math.dist(one[:2], other[:2]) < _SAME_STATION + _GRID_SCALE * (one[2] + other[2])


def _with_reused_names_apart(book: FieldBook, setups: list[Setup], notes: list[str]) -> list[Setup]:
    """Tell apart the points of a detail survey whose numbering began again."""
    stations = {setup.station for setup in setups}
    sighted_from = defaultdict(set)
    for setup in setups:
        for pointing in setup.pointings:
            sighted_from[pointing.target].add(setup.line)
    first_at: dict[str, tuple[float, float]] = {}
    reused = {}  # the name on each line that gives it to another point
    for pointing in (one for setup in setups for one in setup.pointings):
        east, north, _ = pointing.position
        is_detail = len(sighted_from[pointing.target]) == 1 and pointing.target not in stations
        if is_detail and east is not None and north is not None and _station_of(pointing):
            first = first_at.setdefault(pointing.target, (east, north))
            if math.dist(first, (east, north)) > _OTHER_POINT:
                reused[pointing.line] = pointing.target
    if len(set(reused.values())) < _MANY_NAMES:
        return setups
    line, target = next(iter(reused.items()))
    notes.append(
        f"{book.name}: {len(reused)} names recur with other coordinates, and were read as other "
        f"points. Each has its line added, as in {target}{book.at}{line}."
    )

    def renamed(one: Pointing) -> Pointing:
        name = f"{one.target}{book.at}{one.line}"
        return one._replace(target=name) if one.line in reused else one

    return [replace(setup, pointings=list(map(renamed, setup.pointings))) for setup in setups]


def _without_lone_rays(
    name: str, setups: list[Setup], control: set[str], notes: list[str]
) -> list[Setup]:
    """Leave out the targets that one station sights without a distance, such as a far spire."""
    placed = control | {setup.station for setup in setups}
    sighted_from = defaultdict(set)
    for setup in setups:
        for pointing in setup.pointings:
            sighted_from[pointing.target].add(setup.station)
            if pointing.readings.keys() & set(LENGTHS):
                placed.add(pointing.target)
    lone = [point for point, seen in sighted_from.items() if len(seen) == 1 and point not in placed]
    if not lone or len(lone) == len(sighted_from):
        return setups
    notes.append(
        f"{name}: the sights to {listing(lone)} were left out, as angles from one station do "
        "not place a point. To use them, give its coordinates in --points."
    )
    left_out = set(lone)
    return [
        replace(setup, pointings=[one for one in setup.pointings if one.target not in left_out])
        for setup in setups
    ]
