"""Read a network from a file, recognising its format by its content."""

from __future__ import annotations

import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from geoteach.errors import InputError, listing
from geoteach.files.correlations import read_correlations
from geoteach.files.observations import read_observations
from geoteach.files.points import complete_points, read_points
from geoteach.files.sheets import Sheet, split_text, split_workbook
from geoteach.files.table import kind_of, read_table
from geoteach.files.text import decode, read_bytes
from geoteach.survey.checks import AXES
from geoteach.survey.network import Network
from geoteach.survey.records import Observation

_DECIMAL = {"": "", "point": ".", "comma": ","}


@contextmanager
def _without_collection() -> Iterator[None]:
    """Reading makes many objects and no garbage: searching them costs a third of the time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_without_collection()
def read_network(
    path: str | PathLike[str],
    points: str | PathLike[str] | None = None,
    *,
    angle_unit: str | None = None,
    axes: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Network:
    """Read a network from CSV tables, an xlsx workbook or GNU Gama's XML (see docs/input.md).

    Parameters
    ----------
    path
        The table of observations, a workbook with a sheet for each table, or a Gama file.
    points
        The table of points, if it is a file of its own.
    angle_unit
        ``"gon"`` or ``"deg"``, for decimal angles that a table gives without a unit.
    axes
        Where x and y point, such as ``"ne"`` for x north and y east. Tables default to ``"en"``.
    encoding
        The code page of text that is not Unicode, such as ``"cp1250"``.
    decimal
        ``"point"`` or ``"comma"``, where a number such as 1,234 is ambiguous.

    Returns
    -------
    Network
        In metres and radians. Its ``notes`` tell what was left out or assumed.
    """
    angle_unit = _choice("--angle-unit", angle_unit, ("gon", "deg"))
    axes = _choice("--axes", axes, AXES)
    mark = _DECIMAL[_choice("--decimal", decimal, ("point", "comma"))]
    name = Path(path).name
    data = read_bytes(Path(path))
    points_data = b"" if points is None else read_bytes(Path(points))
    notes: list[str] = []
    content = _content(name, data, encoding, points_data, notes)
    if isinstance(content, str):
        from geoteach.files.gama import read_gama

        if points is not None:
            raise InputError(f"{name} is XML, which holds its own points. Leave out --points.")
        if angle_unit == "deg":
            notes.append(f"{name}: --angle-unit was not used. Gama's decimal angles are in gon.")
        return read_gama(name, content, axes, notes)
    sheets = {"observations": _pick(name, content, "observations")}
    if points is not None:
        more = _content(Path(points).name, points_data, encoding, data, notes)
        if isinstance(more, str):
            raise InputError(f"{Path(points).name} is XML. Give --points a table of points.")
        sheets["points"] = _pick(Path(points).name, more, "points")
    elif len(content) > 1 and _candidates(content, "points"):
        sheets["points"] = _pick(name, content, "points")
    used = {sheet.name for sheet in sheets.values()}
    notes.extend(f"{sheet.name} was not used." for sheet in content if sheet.name not in used)
    return _from_tables(name, sheets, angle_unit, axes, mark, notes)


def _choice(flag: str, value: str | None, choices: tuple[str, ...]) -> str:
    if value is not None and str(value).lower() not in choices:
        raise InputError(f"{flag} is {value!r}. Use one of {', '.join(choices)}.")
    return (value or "").lower()


def _content(
    name: str, data: bytes, encoding: str | None, other: bytes, notes: list[str]
) -> str | list[Sheet]:
    """The text of an XML file, or the sheets of any other."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or encrypted workbook. Save it as plain xlsx or CSV.")
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return [sheet for sheet in split_workbook(name, data) if sheet.rows]
    text = decode(name, data, encoding, other, notes)
    return text if re.match(r"\s*<[?!a-zA-Z]", text) else [split_text(name, text)]


def _candidates(sheets: list[Sheet], kind: str) -> list[Sheet]:
    """The sheet that is named after this kind of table, or else those that look like one."""
    named = [sheet for sheet in sheets if sheet.name.casefold().endswith(f", sheet {kind}")]
    return named or [sheet for sheet in sheets if kind_of(sheet) == kind]


def _pick(name: str, sheets: list[Sheet], kind: str) -> Sheet:
    if not sheets:
        raise InputError(f"{name} is empty. Save or export it again.")
    found = sheets if len(sheets) == 1 else _candidates(sheets, kind)
    if len(found) > 1:
        names = listing(sheet.name.removeprefix(f"{name}, sheet ") for sheet in found)
        raise InputError(f"{name} has {kind} in the sheets {names}. Call the right one {kind!r}.")
    return (found or sheets)[0]


def _from_tables(
    name: str, sheets: dict[str, Sheet], angle_unit: str, axes: str, mark: str, notes: list[str]
) -> Network:
    table = read_table(sheets["observations"], "observations", mark, notes)
    observations = read_observations(table, angle_unit, notes)
    listed = None
    weighted: list[Observation] = []
    if "points" in sheets:
        points_table = read_table(sheets["points"], "points", mark, notes)
        listed, weighted, axes = read_points(points_table, axes, notes)
    points = complete_points(listed, observations + weighted, notes)
    blocks = read_correlations(table, observations)
    observations += weighted
    return Network(
        points, observations, correlations=blocks, axes=axes or "en", name=name, notes=notes
    )
