"""Read a network from its files, recognising the format of each by its content."""

from __future__ import annotations

import gc
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from geoteach.errors import InputError, listing, showing_notes
from geoteach.files import foreign, limits
from geoteach.files.change_points import with_own_change_points
from geoteach.files.contents import Contents
from geoteach.files.joining import joined, with_benchmarks, without_copies
from geoteach.files.names import complete_points
from geoteach.files.options import Options, as_flags, choice, read_reductions, read_setup_sigma
from geoteach.files.sigmas import DefaultSigmas
from geoteach.files.tables import reader as tables
from geoteach.files.tables.geographic import refuse_degrees, refuse_geographic
from geoteach.files.tables.headers import LEVELS, kind_of
from geoteach.files.tables.kinds import read_sheet
from geoteach.files.tables.sheets import Sheet, split_text, split_workbook
from geoteach.files.text import decode, read_bytes
from geoteach.survey.checks import AXES
from geoteach.survey.network import Network
from geoteach.survey.records import Observation
from geoteach.survey.traits import IN_PLAN, SLOPING

_DECIMAL_MARKS = {"": "", "point": ".", "comma": ","}


class _File(NamedTuple):
    """A file's format ("XML", "GSI" or "tables"), with its text or its sheets."""

    name: str
    data: bytes
    format: str
    text: str
    sheets: list[Sheet]


def read_network(
    path: str | PathLike[str] | Iterable[str | PathLike[str]],
    points: str | PathLike[str] | None = None,
    *,
    angle_unit: str | None = None,
    axes: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sigma: Mapping[str, str | float] | None = None,
    centring: str | float | None = None,
    height_sigma: str | float | None = None,
    curvature: bool | float | None = None,
    reference_height: str | float | None = None,
    scale: float | None = None,
    estimate: str | Iterable[str] | None = None,
) -> Network:
    """Read a network from CSV tables, an xlsx workbook, Leica GSI or GNU Gama's XML.

    The format is recognised by the content. Nothing is guessed silently: what is ambiguous is
    refused, and what is assumed or left out is listed in the network's ``notes``. The formats
    are described in docs/input.md.

    Parameters
    ----------
    path : str or path, or a list of them
        A table of readings, a workbook, a GSI file or a Gama file. Several files, and all sheets
        of a workbook, make one survey.
    points : str or path, optional
        The table of points, if it is a file of its own.
    angle_unit : {"gon", "deg", "dms"}, optional
        The unit of a table's angles that show none. ``"dms"`` is packed as DDD.MMSS.
    axes : str, optional
        Where x and y point, such as ``"ne"`` for x north and y east. Tables default to ``"en"``.
    encoding : str, optional
        The code page of text that is not Unicode, such as ``"cp1250"``.
    decimal : {"point", "comma"}, optional
        The decimal mark, where a number such as 1,234 is ambiguous.
    sigma : dict, optional
        By type, the standard deviation of one reading that states none: text such as ``"1.5″"``
        or ``"2 mm + 2 ppm"``, or a number in metres or radians.
    centring : str or float, optional
        The standard deviation of each instrument's and target's centring: text such as
        ``"1 mm"``, or a number in metres. A column ``centring`` wins.
    height_sigma : str or float, optional
        The standard deviation of each taped instrument and target height, given likewise.
    curvature : bool or float, optional
        Work on a sphere, with this coefficient of refraction. True means 0.13, and 0 means a
        sphere without refraction. By default the earth is flat.
    reference_height : str or float, optional
        With ``curvature``, the height in metres at which x and y are lengths. By default 0.
    scale : float, optional
        Grid length divided by the length at that height, such as 0.9996. By default 1.
    estimate : str or sequence of str, optional
        Further unknowns of the measured distances: ``"scale"``, ``"constant"`` or both.

    Returns
    -------
    Network
        In metres and radians, with the observations in the order they were read.

    Raises
    ------
    InputError
        With the place, the cause and the remedy. It carries the notes made so far.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     book = Path(folder, "book.csv")
    ...     _ = book.write_text("Station,Target,Hz,HD\\nA,B,0 00 00,500.000")
    ...     network = read_network(book, sigma={"direction": "1.5″", "distance": "2 mm + 2 ppm"})
    >>> network.labels
    ('direction A-B', 'distance A-B')
    >>> network.observations[1].sigma
    0.003
    """
    keywords = {name: value for name, value in locals().items() if name not in ("path", "points")}
    options = Options(
        angle_unit=choice("--angle-unit", angle_unit, ("gon", "deg", "dms")),
        axes=choice("--axes", axes, AXES),
        decimal_mark=_DECIMAL_MARKS[choice("--decimal", decimal, ("point", "comma"))],
        sigmas=DefaultSigmas(sigma),
        centring=read_setup_sigma("--centring", centring),
    )
    reductions = read_reductions(curvature, reference_height, scale, estimate)
    reductions["height_sigma"] = read_setup_sigma("--height-sigma", height_sigma)
    paths = [Path(path)] if isinstance(path, str | PathLike) else list(map(Path, path))
    if not paths:
        raise InputError("The list of files is empty. Name one or more.")
    sources = paths if points is None else [*paths, Path(points)]
    notes: list[str] = []
    with showing_notes(notes), _without_collection():
        files = _open_all(sources, encoding, notes)
        points_file = None if points is None else files.pop()
        contents, parts = _read(files, points_file, options, notes)
        notes += options.sigmas.notes()
        if options.centring and not any(one.centring for one in contents.observations):
            notes.append("--centring was not used: no angle or distance lacks its own.")
        if reductions["height_sigma"] and not any(map(_has_height, contents.observations)):
            notes.append("--height-sigma was not used: no slope or zenith angle has a height.")
        name = listing(dict.fromkeys(file.name for file in files), most=3)
        resolved = list(dict.fromkeys(source.resolve() for source in sources))
        used = {key: one for key, one in (sigma or {}).items() if key not in options.sigmas.unused}
        flags = as_flags(keywords | {"sigma": used, "estimate": reductions["estimate"]})
        network = contents.network(name, notes, sources=resolved, options=flags, **reductions)
        return with_benchmarks(network, parts)


def _has_height(reading: Observation) -> bool:
    return reading.type in SLOPING and bool(reading.instrument_height or reading.target_height)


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


def _open_all(paths: list[Path], encoding: str | None, notes: list[str]) -> list[_File]:
    """Open the files, as long as their total keeps to the limits. Each has a name of its own."""
    contents: list[bytes] = []
    for path in paths:
        contents.append(read_bytes(path))
        limits.check_limit("The survey", sum(map(len, contents)), limits.MOST_BYTES, "bytes in all")
    files = []
    cells = 0
    for number, path in enumerate(paths):
        has_namesake = any(other.name == path.name and other != path for other in paths)
        companion = contents[number - 1] if len(paths) > 1 else b""
        name = str(path) if has_namesake else path.name
        files.append(_open(name, contents[number], encoding, companion, notes))
        cells += sum(len(row) for sheet in files[-1].sheets for row in sheet.rows)
        limits.check_limit("The survey", cells, limits.MOST_CELLS, "cells in all")
    return files


def _open(name: str, data: bytes, encoding: str | None, other: bytes, notes: list[str]) -> _File:
    """Recognise a file's format. ``other`` is its companion, which may tell the encoding."""
    foreign.refuse_known_bytes(name, data)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        sheets = [sheet for sheet in split_workbook(name, data) if sheet.rows]
        if not sheets:
            raise InputError(f"{name} is empty. Save or export it again.")
        return _File(name, data, "tables", "", sheets)
    text = decode(name, data, encoding, other, notes)
    if re.match(r"\s*<[?!a-zA-Z]", text):
        foreign.refuse_other_xml(name, text)
        return _File(name, data, "XML", text, [])
    if not kind_of(split_text(name, text, only_top=True)):
        from geoteach.files.gsi.words import is_gsi

        if is_gsi(text):
            return _File(name, data, "GSI", text, [])
        foreign.refuse_known_text(name, text)
    return _File(name, data, "tables", "", [split_text(name, text)])


def _read(
    files: list[_File], points_file: _File | None, options: Options, notes: list[str]
) -> tuple[Contents, dict[str, Contents]]:
    """All that the files hold, and the part that each sheet or file of readings adds to it.

    The reader of a format is loaded only when it is needed.
    """
    if gama := next((file for file in files if file.format == "XML"), None):
        from geoteach.files.gama.reader import read_gama

        if points_file or len(files) > 1:
            surplus = "--points" if points_file else "the other files"
            raise InputError(f"{gama.name} is XML, which is a whole survey. Leave out {surplus}.")
        return read_gama(gama.name, gama.text, options, notes), {}

    files = _distinct(files, notes)
    sheets, point_sheets, preferred = _sorted_sheets(files, points_file, notes)
    gsi = {file.name: file.text for file in files if file.format == "GSI"}
    is_alone = not (sheets or gsi or points_file)
    listed = tables.read_listed(point_sheets, preferred, is_alone, options, notes)
    if is_alone and listed.observations:
        return listed, {}
    if not (sheets or gsi):
        raise InputError(f"{files[0].name} holds points, not observations. Name the readings too.")

    options = replace(options, axes=listed.axes)
    parts = {sheet.name: read_sheet(sheet, listed.points, options, notes) for sheet in sheets}
    if gsi:
        from geoteach.files.gsi.reader import read_gsi

        parts |= read_gsi(gsi, [listed, *parts.values()], options, notes)
        if len(parts) == 1 and not point_sheets:  # it has all its points
            return parts.popitem()[1], {}
    order = (name for file in files for name in (file.name, *(one.name for one in file.sheets)))
    parts = without_copies({name: parts[name] for name in order if name in parts}, notes)
    kinds = {sheet.name: kind_of(sheet) for sheet in sheets}
    level_books = [name for name in parts if kinds.get(name) == LEVELS]
    parts = with_own_change_points(parts, level_books, listed.points, notes)
    readings = joined(parts)
    observations = [*readings.observations, *listed.observations]
    for sheet in point_sheets:
        refuse_geographic(sheet, any(one.type in IN_PLAN for one in observations))
        refuse_degrees(sheet.name, listed.points, observations)

    # A point that is not listed may be named only once: in a field book, as at an intermediate
    # sight, and in one of several parts if the table of points has nothing to do with that part.
    books = {name for name, kind in kinds.items() if kind not in ("observations", "pointings")}
    trusted = [
        part.names
        for name, part in parts.items()
        if name in books or (len(parts) > 1 and part.names.isdisjoint(listed.names))
    ]
    known = listed.points if point_sheets else None
    points = complete_points(known, observations, notes, readings.rejected, set().union(*trusted))
    return replace(readings, points=points, observations=observations, axes=listed.axes), parts


def _distinct(files: list[_File], notes: list[str]) -> list[_File]:
    """The files, less those that repeat an earlier one."""
    firsts: dict[bytes, _File] = {}
    for file in files:
        if (first := firsts.setdefault(file.data, file)) is not file:
            notes.append(f"{file.name} was read only once: it is the same as {first.name}.")
    return list(firsts.values())


def _sorted_sheets(
    files: list[_File], points_file: _File | None, notes: list[str]
) -> tuple[list[Sheet], list[Sheet], list[Sheet]]:
    """The sheets of readings, those of points, and those of points that the user singled out."""
    sheets: list[Sheet] = []
    point_sheets: list[Sheet] = []
    for file in files:
        titles = [sheet.name.removeprefix(f"{file.name}, sheet ") for sheet in file.sheets]
        if titles[:3] in tables.RESULT_SHEETS:
            raise InputError(f"{file.name} holds results of geoteach. Name the survey's own files.")
        readings, points = tables.sort_sheets(file.sheets, notes)
        sheets += readings
        point_sheets += points
    preferred = [sheet for sheet in point_sheets if tables.is_called(sheet, "points")]
    if points_file:
        if points_file.format != "tables":
            remedy = f"Give --points a table of points. {foreign.REMEDIES['points']}"
            raise InputError(f"{points_file.name} is {points_file.format}. {remedy}")
        found = tables.points_among(points_file.sheets) or points_file.sheets[:1]
        preferred = [sheet for sheet in found if tables.is_called(sheet, "points")] or found
        point_sheets += preferred
    return sheets, point_sheets, preferred
