"""Read a network from a file, recognising its format by its content."""

from __future__ import annotations

import gc
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from geoteach.errors import InputError
from geoteach.files import foreign
from geoteach.files.contents import Contents
from geoteach.files.options import Options, as_flags, choice, read_reductions, read_setup_sigma
from geoteach.files.sigmas import DefaultSigmas
from geoteach.files.tables.headers import kind_of
from geoteach.files.tables.reader import candidates, pick, read_listed, read_tables
from geoteach.files.tables.sheets import Sheet, split_text, split_workbook
from geoteach.files.text import decode, read_bytes
from geoteach.survey.checks import AXES
from geoteach.survey.network import Network
from geoteach.survey.records import Observation
from geoteach.survey.traits import SLOPING

_DECIMAL_MARKS = {"": "", "point": ".", "comma": ","}


class _File(NamedTuple):
    """A file's format ("XML", "GSI" or "tables"), with its text or its sheets."""

    name: str
    format: str
    text: str
    sheets: list[Sheet]


def read_network(
    path: str | PathLike[str],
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
    path : str or path
        A table with one value or one pointing a row, a workbook, a GSI file or a Gama file.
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
        With the place, the cause and the remedy.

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
    options = Options(
        angle_unit=choice("--angle-unit", angle_unit, ("gon", "deg", "dms")),
        axes=choice("--axes", axes, AXES),
        decimal_mark=_DECIMAL_MARKS[choice("--decimal", decimal, ("point", "comma"))],
        sigmas=DefaultSigmas(sigma),
        centring=read_setup_sigma("--centring", centring),
    )
    reductions = read_reductions(curvature, reference_height, scale, estimate)
    reductions["height_sigma"] = read_setup_sigma("--height-sigma", height_sigma)
    flags = as_flags(
        {
            "angle_unit": angle_unit,
            "axes": axes,
            "encoding": encoding,
            "decimal": decimal,
            "sigma": sigma,
            "centring": centring,
            "height_sigma": height_sigma,
            "curvature": curvature,
            "reference_height": reference_height,
            "scale": scale,
            "estimate": reductions["estimate"],
        }
    )
    data = read_bytes(Path(path))
    points_data = b"" if points is None else read_bytes(Path(points))
    sources = tuple(Path(source).resolve() for source in (path, points) if source is not None)
    notes: list[str] = []
    with _without_collection():
        file = _open(Path(path).name, data, encoding, points_data, notes)
        points_file = None
        if points is not None:
            points_file = _open(Path(points).name, points_data, encoding, data, notes)
        contents = _read(file, points_file, options, notes)
        notes += options.sigmas.notes()
        if options.centring and not any(one.centring for one in contents.observations):
            notes.append("--centring was not used: no angle or distance lacks its own.")
        if reductions["height_sigma"] and not any(map(_has_height, contents.observations)):
            notes.append("--height-sigma was not used: no slope or zenith angle has a height.")
        return contents.network(file.name, notes, sources=sources, options=flags, **reductions)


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


def _open(name: str, data: bytes, encoding: str | None, other: bytes, notes: list[str]) -> _File:
    """Recognise a file's format. ``other`` is its companion, which may tell the encoding."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or encrypted workbook. Save it as plain xlsx or CSV.")
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        sheets = [sheet for sheet in split_workbook(name, data) if sheet.rows]
        return _File(name, "tables", "", sheets)
    text = decode(name, data, encoding, other, notes)
    if re.match(r"\s*<[?!a-zA-Z]", text):
        foreign.refuse_other_xml(name, text)
        return _File(name, "XML", text, [])
    if not kind_of(split_text(name, text, only_top=True)):
        from geoteach.files.gsi.words import is_gsi

        if is_gsi(text):
            return _File(name, "GSI", text, [])
        foreign.refuse_known_text(name, text)
    return _File(name, "tables", "", [split_text(name, text)])


def _read(file: _File, points_file: _File | None, options: Options, notes: list[str]) -> Contents:
    """Hand the files to the reader of their format, which is loaded only when it is needed."""
    if file.format == "XML":
        from geoteach.files.gama.reader import read_gama

        if points_file:
            raise InputError(f"{file.name} is XML, which holds its own points. Leave out --points.")
        return read_gama(file.name, file.text, options, notes)

    points_sheet = None
    if points_file and points_file.format != "tables":
        raise foreign.points_refusal(points_file.name, points_file.format)
    if points_file:
        points_sheet = pick(points_file.name, points_file.sheets, "points")

    if file.format == "GSI":
        from geoteach.files.gsi.reader import read_gsi

        listed = read_listed(points_sheet, True, options, notes) if points_sheet else None
        return read_gsi(file.name, file.text, listed, options, notes)

    sheet = pick(file.name, file.sheets, "observations")
    if not points_file and len(file.sheets) > 1 and candidates(file.sheets, "points"):
        points_sheet = pick(file.name, file.sheets, "points")
    used = {one.name for one in (sheet, points_sheet) if one}
    notes.extend(f"{one.name} was not used." for one in file.sheets if one.name not in used)
    return read_tables(sheet, points_sheet, options, notes)
