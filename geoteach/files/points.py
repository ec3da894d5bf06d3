"""The table of points, and its match with the points that the observations name."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import chain

from geoteach.errors import InputError, listing
from geoteach.files.table import Table
from geoteach.files.vocabulary import LENGTH_UNITS, STATUS, word
from geoteach.survey.checks import AXES
from geoteach.survey.records import Observation, Point

_LETTERS = re.compile("(.*?)(xyz|xy|yx|z|xyh|enh|neh|en|ne|h|(?<=...)[xy])")
_MONTH = "(jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
_MANGLED = re.compile(  # what a spreadsheet makes of the ids 1-2, MAR1 and 1E5
    rf"(?i)\d\d?[-. ]+{_MONTH}([- ]\d+)?|{_MONTH}[- ]\d+"
    r"|\d{4}-\d\d-\d\d.*|\d\d?[./]\d\d?[./]\d{4}|\d[.,]\d+e\+\d+"
)


def read_points(
    table: Table, axes: str, notes: list[str]
) -> tuple[list[Point], list[Observation], str]:
    """The points, the observed coordinates of the weighted ones, and the axes they are in."""
    columns, axes = _frame(table, axes, notes)
    points: dict[str, Point] = {}
    weighted: dict[str, list[Observation]] = {}
    positions = list(zip(*map(table.lengths, columns.values()), strict=True))
    for row, (name, place) in enumerate(zip(table.names("id"), table.places, strict=True)):
        try:
            point, observed = _point(table, row, name, positions[row], columns)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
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
    stated = "en" if "east" in plane else table.compass("x") + table.compass("y")
    if stated and (stated not in AXES or axes not in ("", stated)):
        headers = listing(repr(table.headers[name]) for name in plane)
        raise InputError(
            f"{table.name}: the headers {headers} contradict each other or --axes. "
            "Call the columns x and y, and say where they point with --axes."
        )
    return {"x": "x", "y": "y", "z": "z"}, stated or axes or "en"


def _point(
    table: Table, row: int, name: str, position: tuple[float | None, ...], columns: dict[str, str]
) -> tuple[Point, list[Observation]]:
    if not name:
        raise InputError("the point has no id. Fill it in, or delete the row.")
    given = {axis: value for axis, value in zip("xyz", position, strict=True) if value is not None}
    if ("x" in given) != ("y" in given):
        raise InputError(f"point {name} has only one of x and y. Give both, or neither.")
    status = _status(table["fixed"][row], "".join(given))
    place = table.places[row]
    observed = [
        Observation(axis, name, "", given[axis], _sigma(table, row, columns[axis]), place=place)
        for axis in status.get("weighted", "")
    ]
    fixed = status.get("fixed", "")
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


def complete_points(
    listed: Sequence[Point] | None,
    observations: Sequence[Observation],
    notes: list[str],
    rejected: Collection[int] = (),
) -> list[Point]:
    """Add the points that only the observations name, unless a name looks like a slip.

    A point that only the ``rejected`` rows name is not added, as nothing would determine it.
    """
    known = {"", *(point.id for point in listed or ())}
    if all(one.start in known and one.end in known and one.back in known for one in observations):
        return list(listed or ())
    counts = Counter(name for observation in observations for name in observation.points)
    places: dict[str, str] = {}  # where each name that is not listed is first used
    for row, observation in enumerate(observations):
        for name in observation.points:
            if name not in known and row not in rejected:
                places.setdefault(name, observation.place)
    named = {name: counts[name] for name in places}
    alike = {_likeness(point.id): point.id for point in listed or ()}
    for name, count in named.items():
        twin = alike.setdefault(_likeness(name), name)
        if listed is not None:
            listed_twin = "" if twin in named else twin
            _check_unlisted(name, count, listed_twin, places[name])
        if twin != name:
            notes.append(f"{places[name]}: {name!r} and {twin!r} were taken to be two points.")
    if listed is not None and named:
        notes.append(f"Not in the points table, so added as new points: {listing(named)}.")
    return [*(listed or ()), *(Point(name, place=places[name]) for name in named)]


def _likeness(name: str) -> str:
    """An id less its letter case, accents, spaces, leading zeros and a spreadsheet's ``.0``."""
    plain = unicodedata.normalize("NFKD", name.casefold())
    return re.sub(r"[.,]0+$|(?<![\d.,])0+(?=\d)|[\s'\u0300-\u036f]", "", plain)


def _check_unlisted(name: str, count: int, twin: str, place: str) -> None:
    """Refuse a name that the points table lacks, if it is more likely a slip than a new point."""
    if twin:
        remedy = f"The points table has {twin!r}. Spell both alike, as text."
    elif _MANGLED.fullmatch(name):
        remedy = "A spreadsheet may have turned its id into a date or number. Retype it as text."
    elif count < 2:
        remedy = "Correct the name, or add it to the points table (coordinates may stay empty)."
    else:
        return
    raise InputError(f"{place}: unknown point {name!r}. {remedy}")
