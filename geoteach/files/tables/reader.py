"""Which sheets of a file hold readings, which hold points, and how tables of points merge."""

import re
from dataclasses import replace

from geoteach.errors import InputError
from geoteach.files.contents import Contents
from geoteach.files.options import Options
from geoteach.files.tables.geographic import refuse_geographic
from geoteach.files.tables.headers import find_header, kind_of
from geoteach.files.tables.points import read_points
from geoteach.files.tables.sheets import Sheet
from geoteach.files.tables.table import read_table
from geoteach.files.vocabulary import READING_COLUMNS
from geoteach.survey.records import Observation, Point

#: The first sheets of the workbooks that ``analyse`` and ``compare`` write.
RESULT_SHEETS = (["suspects", "steps", "misclosures"], ["displacements", "stable", "rivals"])
_NUMBER = re.compile(r"\s*[-+−NS]?\s*\.?\d")


def is_called(sheet: Sheet, title: str) -> bool:
    """Whether this is the sheet of a workbook that has this title."""
    return sheet.name.casefold().endswith(f", sheet {title}")


def points_among(sheets: list[Sheet]) -> list[Sheet]:
    """The tables of points. Beside a sheet called "observations", one called "points" is all."""
    named = [sheet for sheet in sheets if is_called(sheet, "points")]
    if named and any(is_called(sheet, "observations") for sheet in sheets):
        return named
    return [sheet for sheet in sheets if sheet in named or kind_of(sheet) == "points"]


def sort_sheets(sheets: list[Sheet], notes: list[str]) -> tuple[list[Sheet], list[Sheet]]:
    """The sheets of one file that hold readings, and those that hold points."""
    tables = points_among(sheets)
    others = [sheet for sheet in sheets if sheet not in tables]
    named = [sheet for sheet in others if is_called(sheet, "observations")]
    readings = named or [sheet for sheet in others if _has_readings(sheet)]
    if not readings and not tables:
        readings = sheets[:1]  # its reader will say what it lacks
    for sheet in others:
        if sheet not in readings:
            notes.append(f"{sheet.name} was not used.")
            if named and kind_of(sheet):
                notes.append("To use all sheets of a workbook, call none of them 'observations'.")
    return readings, tables


def _has_readings(sheet: Sheet) -> bool:
    """Whether a sheet has numbers below a header of readings, even one that is incomplete."""
    header = find_header(sheet, "pointings")
    telling = set(header.names) & {"from", "to", "back", *READING_COLUMNS}
    cells = (cell for row in header.below for cell in row)
    return (len(telling) > 1 or bool(kind_of(sheet))) and any(map(_NUMBER.match, cells))


def read_listed(
    sheets: list[Sheet], preferred: list[Sheet], is_alone: bool, options: Options, notes: list[str]
) -> Contents:
    """The points of all these tables, and those of their coordinates that are observations.

    A sheet of a workbook gives way to a ``preferred`` table that has the same points. If the
    table ``is_alone``, with no readings beside it, sigmas make all its coordinates observations.
    """
    points: dict[str, Point] = {}
    observed: dict[tuple[str, str], Observation] = {}
    frames: dict[str, str] = {}  # a table in each pair of axes
    chosen: set[tuple[str, str]] = set()  # the coordinates that the preferred tables give
    for sheet in [*preferred, *(sheet for sheet in sheets if sheet not in preferred)]:
        refuse_geographic(sheet, needs_plane=False)
        table = read_table(sheet, "points", options.decimal_mark, notes)
        all_observed = is_alone and any(name.startswith("sigma") for name in table.columns)
        listed, weighted, axes = read_points(table, options.axes, notes, all_observed)
        given = {(point.id, axis) for point in listed for axis in _given(point)}
        if sheet in preferred:
            chosen |= given
        elif chosen & given and not sheet.separator:
            notes.append(f"{sheet.name} was not used, as {preferred[0].name} has its points.")
            continue
        if {"x", "east"} & table.columns.keys():
            frames.setdefault(axes, sheet.name)
        for point in listed:
            points[point.id] = _merged(points[point.id], point) if point.id in points else point
        for one in weighted:
            if (first := observed.setdefault((one.start, one.type), one)) != one:
                raise _conflict(f"the sigma of {one.name}", one.place, first.place)
    if len(frames) > 1:
        raise _conflict("the direction of the axes", *list(frames.values())[:2])
    axes = next(iter(frames), options.axes or "en")
    return Contents(list(points.values()), list(observed.values()), axes)


def _given(point: Point) -> dict[str, float]:
    """The coordinates that a point has, by their letter."""
    return {axis: getattr(point, axis) for axis in "xyz" if getattr(point, axis) is not None}


def _merged(first: Point, second: Point) -> Point:
    """One point from two tables, such as its position from one and its height from the other."""
    given = _given(first)
    for axis, value in _given(second).items():
        if given.setdefault(axis, value) != value:
            raise _conflict(f"{axis} of point {first.id}", second.place, first.place)
    x, y, z = map(given.get, "xyz")
    fixed = "".join(sorted({*first.fixed, *second.fixed}))
    datum = "".join(sorted({*first.datum, *second.datum} - {*fixed}))
    return replace(first, x=x, y=y, z=z, fixed=fixed, datum=datum)


def _conflict(subject: str, place: str, other_place: str) -> InputError:
    return InputError(f"{place}: {subject} differs from that in {other_place}. Keep one of them.")
