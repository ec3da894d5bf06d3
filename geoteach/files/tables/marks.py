"""The columns that qualify a reading: whether it is in use, its face, and its centring."""

import re
from collections.abc import Callable

from geoteach.errors import InputError
from geoteach.files.options import Options
from geoteach.files.sigmas import LEAST_BARE_LENGTH
from geoteach.files.tables.table import EMPTY, Meaning, Table
from geoteach.files.vocabulary import LENGTH_UNITS, MARKS, word
from geoteach.survey.traits import SIGHTS


def read_rejected(table: Table, notes: list[str]) -> set[int]:
    """The rows that are marked ``no`` under ``use``, or ``yes`` under ``reject``."""
    if not {"use", "reject"} & table.columns.keys():
        return set()
    marks = zip(_marks(table, "use", notes), _marks(table, "reject", notes), strict=True)
    return {row for row, (use, reject) in enumerate(marks) if use == "no" or reject == "yes"}


def read_faces(table: Table, notes: list[str]) -> list[int]:
    """The face of each row: 1, 2, or 0 where none is stated."""
    return [int(face or 0) for face in _marks(table, "face", notes)]


def _marks(table: Table, column: str, notes: list[str]) -> list[str | None]:
    """The standard word for each cell under ``use``, ``reject`` or ``face``."""

    def meaning(cell: str) -> str:
        keyword = word(re.sub(r"[.,]0+$", "", cell))  # a spreadsheet writes 1 as 1.0
        if keyword in MARKS[column]:
            return MARKS[column][keyword]
        if column == "face":
            raise InputError(f"face is {cell!r}. Write 1 or 2, I or II, or L or R.")
        raise InputError(f"{column} is {cell!r}, which is unclear. Write yes or no.")

    return _read(table, column, meaning, notes)


def read_centrings(
    table: Table, kinds: list[str], options: Options, notes: list[str]
) -> list[float]:
    """The centring error of each row in metres. The column wins over the user's default."""

    def centring(cell: str) -> float:
        unit = table.unit("centring", LENGTH_UNITS)
        metres = table.notation.length(cell, "centring", unit or "mm")
        if not unit and cell[-1].isdecimal() and 0 < metres < LEAST_BARE_LENGTH:
            raise InputError(
                f"centring is {cell} mm, which is too small to believe. "
                "If it is in metres, call the column 'centring (m)'."
            )
        if metres < 0:
            raise InputError(f"centring is {cell!r}. Give a standard deviation, or 0.")
        return metres

    if not options.centring and "centring" not in table.columns:
        return [0.0] * len(kinds)
    centrings = []
    for kind, own in zip(kinds, _read(table, "centring", centring, notes), strict=True):
        if own and kind not in SIGHTS:
            notes.append(f"{table.name}: centring applies to angles and distances, not to {kind}.")
        stated = options.centring if own is None else own
        centrings.append(stated if kind in SIGHTS else 0.0)
    return centrings


def _read(
    table: Table, column: str, read: Callable[[str], Meaning], notes: list[str]
) -> list[Meaning | None]:
    """What the cells of a column mean, with None for empty ones.

    If the cells are all other words, as under a ``use`` that holds "traverse" and "detail", the
    column is a remark that happens to have this name.
    """
    filled = set(table[column]) - EMPTY
    if filled and all(_is_remark(cell, read) for cell in filled):
        notes.append(f"{table.name}: the column {table.headers[column]!r} was not used.")
        filled = set()
    if not filled:
        return [None] * len(table.places)
    return table.convert(lambda cell: None if cell in EMPTY else read(cell), table[column])


def _is_remark(cell: str, read: Callable[[str], object]) -> bool:
    try:
        read(cell)
    except InputError:
        return len(cell) > 1 and cell[0].isalpha()
    return False
