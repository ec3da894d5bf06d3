"""The table of points."""

import re
from functools import lru_cache
from itertools import chain

from geoteach.errors import InputError, listing
from geoteach.files.tables.headers import COMPASS
from geoteach.files.tables.table import Table
from geoteach.files.values import located
from geoteach.files.vocabulary import LENGTH_UNITS, STATUS, word
from geoteach.survey.checks import AXES
from geoteach.survey.records import Observation, Point

_LETTERS = re.compile("(.*?)(xyz|xy|yx|z|xyh|enh|neh|en|ne|h|(?<=...)[xy])")


def read_points(
    table: Table, axes: str, notes: list[str], all_observed: bool = False
) -> tuple[list[Point], list[Observation], str]:
    """The points, the observed coordinates of the weighted ones, and the axes they are in."""
    columns, axes = _frame(table, axes, notes)
    points: dict[str, Point] = {}
    weighted: dict[str, list[Observation]] = {}
    positions = list(zip(*map(table.lengths, columns.values()), strict=True))
    for row, (name, place) in enumerate(zip(table.names("id"), table.places, strict=True)):
        with located(place):
            point, observed = _point(table, row, name, positions[row], columns, all_observed)
        if name not in points:
            points[name] = point
            weighted[name] = observed
        elif points[name] != point or weighted[name] != observed:
            raise InputError(
                f"{place}: point {name} is defined twice, and differently at "
                f"{points[name].place}. Keep one definition, or rename one."
            )
    if not any(weighted.values()) and any(name.startswith("sigma") for name in table.columns):
        notes.append(f"{table.name}: sigmas were not used, since no point is marked 'weighted'.")
    return list(points.values()), list(chain.from_iterable(weighted.values())), axes


def _frame(table: Table, axes: str, notes: list[str]) -> tuple[dict[str, str], str]:
    """The column of each of x, y and z, and where x and y point."""
    plane = [name for name in ("x", "y", "east", "north") if name in table.columns]
    if plane not in ([], ["x", "y"], ["east", "north"]):
        raise InputError(
            f"{table.name} has the columns {listing(plane)}. Give x and y, or east and north."
        )
    if plane == ["east", "north"] and axes in ("", "en"):
        return {"x": "east", "y": "north", "z": "z"}, "en"
    if plane == ["east", "north"] and axes == "ne":
        notes.append(
            f"{table.name}: with --axes ne, x is the column north and y the column east. "
            "If those columns are labelled the wrong way round, swap their headers."
        )
        return {"x": "north", "y": "east", "z": "z"}, "ne"
    named = (COMPASS.search(word(table.headers[name])) for name in plane)  # as in "x (north)"
    stated = "en" if "east" in plane else "".join(found[1][0] for found in named if found)
    if stated and (stated not in AXES or axes not in ("", stated)):
        headers = listing(repr(table.headers[name]) for name in plane)
        raise InputError(
            f"{table.name}: the headers {headers} contradict each other or --axes. "
            "Call the columns x and y, and say where they point with --axes."
        )
    return {"x": "x", "y": "y", "z": "z"}, stated or axes or "en"


def _point(
    table: Table,
    row: int,
    name: str,
    position: tuple[float | None, ...],
    columns: dict[str, str],
    all_observed: bool,
) -> tuple[Point, list[Observation]]:
    if not name:
        raise InputError("the point has no id. Fill it in, or delete the row.")
    given = {axis: value for axis, value in zip("xyz", position, strict=True) if value is not None}
    if ("x" in given) != ("y" in given):
        raise InputError(f"point {name} has only one of x and y. Give both, or neither.")
    status = _status(table["fixed"][row], "".join(given))
    place = table.places[row]
    fixed = status.get("fixed", "")
    weighted = given.keys() - set(fixed) if all_observed else status.get("weighted", "")
    observed = [
        Observation(axis, name, "", given[axis], _sigma(table, row, columns[axis]), place=place)
        for axis in sorted(weighted)
    ]
    datum = status.get("datum", "")
    return Point(name, *position, fixed=fixed, datum=datum, place=place), observed


@lru_cache(maxsize=256)
def _status(cell: str, given: str) -> dict[str, str]:
    """The coordinates under each status, from a cell such as ``yes`` or ``xy + datum z``."""
    status: dict[str, str] = {}
    typed = re.sub(r"[.,]0+$", "", cell)  # a spreadsheet writes 1 as 1.0
    for part in filter(None, map(word, re.split("[+;]", typed))):
        keyword, letters = _keyword_and_letters(part, given)
        if not keyword:
            raise InputError(
                f"fixed is {cell!r}, which is unclear. Use yes, no, xy, z, xyz, datum or weighted."
            )
        if keyword in ("fixed", "weighted") and not (letters and set(letters) <= set(given)):
            raise InputError(
                f"the point is {keyword} but lacks coordinates. Give them, or free it."
            )
        status[keyword] = "".join(sorted({*status.get(keyword, ""), *letters})) or "xyz"
    return status


def _keyword_and_letters(part: str, given: str) -> tuple[str, str]:
    """Split ``datumxy`` into its status and coordinates. Letters alone are fixed."""
    if part in STATUS:
        return STATUS[part], given
    match = _LETTERS.fullmatch(part)
    if not match:
        return "", given
    keyword = STATUS.get(match[1] or "fixed", "")
    return keyword, match[2].translate(str.maketrans("enh", "xyz"))


def _sigma(table: Table, row: int, coordinate: str) -> float:
    column = f"sigma {coordinate}" if table[f"sigma {coordinate}"][row] else "sigma"
    return table.notation.length(
        table[column][row], column, table.unit(column, LENGTH_UNITS) or "mm"
    )
