"""Networks in Leica's GSI-8 and GSI-16, as total stations record them (see docs/gsi.md)."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise

from geoteach.errors import InputError, listing
from geoteach.files import limits
from geoteach.files.contents import Contents
from geoteach.files.gsi_book import NOWHERE, FieldBook, Position, Setup
from geoteach.files.options import Options
from geoteach.files.points import complete_points
from geoteach.files.setups import count_from_horizon, face_of, with_turned_circles
from geoteach.survey.records import LENGTHS, Observation, Point

#: Coordinates that miss a measured length by more metres than this are not in one frame.
_ROUGH = 0.5
_STATION_LINE = "410001+00000021 42....+0000STN1 43....+00001500"


def read_gsi(
    name: str, text: str, listed: Contents | None, options: Options, notes: list[str]
) -> Contents:
    """Read the text of a GSI file. ``listed`` is what a table of points holds, if there is one."""
    book = FieldBook(name, text, notes)
    setups = _with_free_stations(book, notes)
    setups = [setup for setup in setups if any(one.readings for one in setup.pointings)]
    if not setups:
        raise InputError(
            f"{name} is GSI, but holds no angles or distances (words 21, 22, 31 and 32). "
            "Export the job's measurements, and not only its coordinates."
        )
    positions = _positions(book)
    setups = _named(name, setups, positions, notes)
    control = {_bare(point.id) for point in listed.points} if listed else set()
    setups = _tied(name, setups, control, notes)
    observations = with_turned_circles(name, _observations(name, setups, options, notes), notes)
    if count_from_horizon(one.value for one in observations if one.type == "zenith"):
        notes.append(
            f"{name}: word 22 was read as a zenith angle, which makes most sights very steep. "
            "If the instrument counted from the horizon, convert the angles in a table."
        )
    if options.angle_unit:
        notes.append(f"{name}: --angle-unit was not used. Each GSI word states its own unit.")

    if listed is None:
        axes = options.axes or "en"
        return Contents(_points(name, observations, positions, axes, notes), observations, axes)
    if positions:
        notes.append(f"{name}: its coordinates were not used, as there is a table of points.")
    observations = [*_as_listed(observations, listed.points), *listed.observations]
    return Contents(complete_points(listed.points, observations, notes), observations, listed.axes)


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


def _positions(book: FieldBook) -> dict[str, Position]:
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


def _named(
    name: str, setups: list[Setup], positions: dict[str, Position], notes: list[str]
) -> list[Setup]:
    """Give a station that has no name that of the point it stands on, or else a new one."""
    at_position = defaultdict(list)
    for point, position in positions.items():
        at_position[position].append(point)
    named = []
    for setup in setups:
        if not setup.station:
            first = setup.pointings[0].line
            where = (
                f"{name}: no station is named for the lines {first} to {setup.pointings[-1].line}"
            )
            twins = at_position[setup.position]
            station = twins[0] if len(twins) == 1 else f"station@{first}"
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


def _observations(
    name: str, setups: list[Setup], options: Options, notes: list[str]
) -> list[Observation]:
    """Every reading, in the order of the file. Each set-up has its own orientation."""
    kinds = [kind for setup in setups for one in setup.pointings for kind in one.readings]
    limits.check_limit(name, len(kinds), limits.MOST_OBSERVATIONS, "observations")
    options.sigmas.require(kinds, name, "GSI holds none, so give")
    sigma_of = cache(options.sigmas.sigma)
    occupations = Counter(setup.station for setup in setups)
    visits: Counter[str] = Counter()
    lacking: dict[str, dict[str, None]] = defaultdict(dict)  # the stations that lack each height
    observations = []
    for setup in setups:
        visits[setup.station] += 1
        label = str(visits[setup.station]) if occupations[setup.station] > 1 else ""
        for pointing in setup.pointings:
            zenith = pointing.readings.get("zenith")
            heights = {"instrument": pointing.instrument_height, "target": pointing.target_height}
            for kind, (value, written_in) in pointing.readings.items():
                is_spatial = kind in ("slope", "zenith")
                for which, height in heights.items():
                    if is_spatial and height is None:
                        lacking[which][setup.station] = None
                sigma = sigma_of(kind, written_in)
                observation = Observation(
                    kind,
                    setup.station,
                    pointing.target,
                    value,
                    sigma.at(abs(value)),
                    set=label,
                    instrument_height=(heights["instrument"] or 0.0) if is_spatial else 0.0,
                    target_height=(heights["target"] or 0.0) if is_spatial else 0.0,
                    unit=sigma.unit,
                    face=face_of(zenith.value) if zenith else 0,
                    centring=options.centring,
                    setup=label,
                    place=f"{name}, line {pointing.line}",
                )
                observations.append(observation)
    for which, stations in lacking.items():
        notes.append(f"{name}: no {which} height is given at {listing(stations)}, so 0 was used.")
    return observations


def _bare(name: str) -> str:
    return name.lstrip("0") or "0"


def _as_listed(observations: list[Observation], listed: Sequence[Point]) -> list[Observation]:
    """GSI pads names with zeros, so it cannot tell 007 from 7. Take the table's spelling."""
    spellings = defaultdict(list)
    for point in listed:
        spellings[_bare(point.id)].append(point.id)
    names = {bare: ids[0] for bare, ids in spellings.items() if len(ids) == 1 and ids != [bare]}
    if not names:
        return observations
    return [
        replace(one, start=names.get(one.start, one.start), end=names.get(one.end, one.end))
        for one in observations
    ]


def _points(
    name: str,
    observations: list[Observation],
    positions: dict[str, Position],
    axes: str,
    notes: list[str],
) -> list[Point]:
    """The points, none of them fixed. The file's coordinates start them, if they fit the sights."""
    points = complete_points(None, observations, notes)
    if not positions:
        return points
    remedy = "To hold control points, list them in --points."
    if axes not in ("en", "ne") or not _fit(positions, observations):
        notes.append(
            f"{name}: its coordinates were not used, as they do not all fit the distances, or "
            f"the axes. The network is free, in a frame of its own. {remedy}"
        )
        return points
    notes.append(f"{name}: its coordinates are approximate values, and none is fixed. {remedy}")
    placed = []
    for point in points:
        east, north, height = positions.get(point.id, NOWHERE)
        x, y = (east, north) if axes == "en" else (north, east)
        if x is None or y is None:
            x = y = None
        placed.append(replace(point, x=x, y=y, z=height))
    return placed


def _fit(positions: dict[str, Position], observations: list[Observation]) -> bool:
    """Whether the measured lengths bear the coordinates out. Many jobs set every station to 0."""
    misses = []
    for one in observations:
        if one.type not in LENGTHS:
            continue
        ends = zip(positions.get(one.start, NOWHERE), positions.get(one.end, NOWHERE), strict=True)
        parts = [end - start for start, end in ends if start is not None and end is not None]
        if one.type == "distance" and len(parts) >= 2:
            misses.append(math.hypot(*parts[:2]) - one.value)
        elif len(parts) == 3:
            parts[2] += one.target_height - one.instrument_height
            misses.append(math.hypot(*parts) - one.value)
    stations = {one.start for one in observations}
    places = [positions[station] for station in stations if station in positions]
    are_apart = len(set(places)) == len(places)
    return are_apart and all(abs(miss) < _ROUGH for miss in misses)
