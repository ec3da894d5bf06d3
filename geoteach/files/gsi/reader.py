"""Networks in Leica's GSI-8 and GSI-16, as total stations record them (see docs/gsi.md)."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache

from geoteach.errors import listing
from geoteach.files import limits
from geoteach.files.contents import Contents
from geoteach.files.gsi.book import NOWHERE, FieldBook, Position, Setup
from geoteach.files.gsi.stations import positions_in, usable_setups
from geoteach.files.names import complete_points
from geoteach.files.options import Options
from geoteach.files.setups import count_from_horizon, face_of, with_turned_circles
from geoteach.survey.records import Observation, Point
from geoteach.survey.traits import LENGTHS, SLOPING

#: Coordinates that miss a measured length by more metres than this are not in one frame.
_ROUGH = 0.5


def read_gsi(
    texts: dict[str, str], tables: list[Contents], options: Options, notes: list[str]
) -> dict[str, Contents]:
    """Read GSI files, given by their names. ``tables`` are the rest of the survey.

    Only a file that is the whole survey returns its points.
    """
    books = [FieldBook(name, text, notes, len(texts) == 1) for name, text in texts.items()]
    in_tables = {name for table in tables for name in table.names}
    parts = {}
    for book in books:
        others = [other.names for other in books if other is not book]
        elsewhere = set(map(_bare, in_tables)).union(*others)
        positions = positions_in(book)
        observations = _as_listed(_read_book(book, elsewhere, options, notes), in_tables)
        points = []
        if len(books) == 1 and not in_tables:
            points = _points(book.name, observations, positions, options.axes, notes)
        elif positions:
            notes.append(f"{book.name}: its coordinates were not used, as it is not the only file.")
        parts[book.name] = Contents(points, observations, options.axes)
    return parts


def _read_book(
    book: FieldBook, elsewhere: set[str], options: Options, notes: list[str]
) -> list[Observation]:
    """The readings of one file. The points that are named ``elsewhere`` may tie its stations."""
    name = book.name
    setups = usable_setups(book, elsewhere, notes)
    observations = with_turned_circles(name, _observations(name, setups, options, notes), notes)
    if count_from_horizon(one.value for one in observations if one.type == "zenith"):
        notes.append(
            f"{name}: word 22 was read as a zenith angle, which makes most sights very steep. "
            "If the instrument counted from the horizon, convert the angles in a table."
        )
    if options.angle_unit:
        notes.append(f"{name}: --angle-unit was not used. Each GSI word states its own unit.")
    return observations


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
                is_spatial = kind in SLOPING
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


def _as_listed(observations: list[Observation], listed: set[str]) -> list[Observation]:
    """GSI pads names with zeros, so it cannot tell 007 from 7. Take the table's spelling."""
    spellings = defaultdict(list)
    for name in listed:
        spellings[_bare(name)].append(name)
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
