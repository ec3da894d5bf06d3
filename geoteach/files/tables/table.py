"""From a sheet to a table: columns by their standard names, of the rows that hold data."""

import re
from collections.abc import Callable, Collection, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import chain, zip_longest
from typing import TypeVar

from geoteach.errors import InputError, listing
from geoteach.files import limits
from geoteach.files.tables.headers import (
    EMPTY,
    NUMERIC,
    Header,
    check_header,
    find_header,
    header_units,
    is_units,
)
from geoteach.files.tables.neighbours import with_sigmas_owned
from geoteach.files.tables.sheets import DATE, UNCALCULATED, Sheet, uncalculated
from geoteach.files.text import clean_name
from geoteach.files.values import Notation, located, proven_marks
from geoteach.files.vocabulary import LENGTH_UNITS, TYPES, UNITS, word

Meaning = TypeVar("Meaning")

#: What opens a row of sums, and a row of the checks below it.
SUM = re.compile(r"(?i)[Σ∑]|(page |sub-?|grand )?(sums?|totals?|perimeter)\b(?! station)")
CHECK = re.compile(r"(?i).*(check|misclos|closure|error|diff|allow|permi|first|last)")

_COMMENT = re.compile(r"#+(\s|$)")  # "#7" may be an id


@dataclass
class Table:
    """Columns of text by their standard names, with each header as typed and its units."""

    name: str
    kind: str
    places: list[str]
    columns: dict[str, list[str]] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)
    units: dict[str, list[str]] = field(default_factory=dict)
    notation: Notation = Notation()
    title: Sequence[str] = ()  # the cells above the header

    @cached_property
    def blank(self) -> list[str]:
        """A column of empty cells."""
        return [""] * len(self.places)

    def __getitem__(self, column: str) -> list[str]:
        return self.columns.get(column, self.blank)

    def names(self, column: str) -> list[str]:
        """A column of ids."""
        cells = self[column]
        text = "".join(cells)
        if text.isascii() and text.isprintable() and "  " not in text:  # nothing to clean
            return list(cells)
        return self.convert(clean_name, cells)

    def unit(self, column: str, among: Collection[str]) -> str:
        """The unit of this kind that a column's header gives, if any."""
        units = [unit for unit in self.units.get(column, ()) if unit in among]
        if len(set(units)) > 1:
            raise InputError(f"the header {self.headers[column]!r} gives two units. Keep one.")
        return units[0] if units else ""

    def convert(self, read: Callable[..., Meaning], *columns: Sequence[Hashable]) -> list[Meaning]:
        """Apply ``read`` to each row's cells in these columns. Equal rows take one call."""
        if all(column is self.blank for column in columns):
            with located(self.places[0]):
                return [read(*[""] * len(columns))] * len(self.places)
        meaning_of = cache(read)
        meanings: list[Meaning] = []
        try:
            meanings.extend(map(meaning_of, *columns))
        except InputError as error:  # the rows above it have their meanings
            raise InputError(f"{self.places[len(meanings)]}: {error}") from None
        return meanings

    def lengths(self, column: str) -> list[float | None]:
        """A column of lengths in metres, with None for an empty cell."""

        def length(cell: str) -> float | None:
            return None if cell in EMPTY else self.notation.length(cell, column, unit)

        with located(self.places[0]):
            unit = self.unit(column, UNITS.values()) or "m"
        numbers = self.notation.plain_numbers(self[column])
        if numbers and unit in LENGTH_UNITS:
            return [number * LENGTH_UNITS[unit] for number in numbers]
        return self.convert(length, self[column])

    def numbers(self, column: str, cells: list[str] | None = None) -> list[float | None]:
        """Like ``lengths``, for what need not be used: a cell that is no length gives None."""

        def length(cell: str) -> float | None:
            with suppress(InputError):
                return self.notation.length(cell.partition("(")[0], column, unit)
            return None

        unit = self.unit(column, LENGTH_UNITS) or "m"
        return self.convert(length, cells or self[column])

    def take(self, rows: Sequence[int]) -> "Table":
        """The table of these rows."""
        columns = {name: [cells[row] for row in rows] for name, cells in self.columns.items()}
        return replace(self, places=[self.places[row] for row in rows], columns=columns)

    def rename(self, old: str, new: str) -> None:
        """Give a column another standard name, or drop it if that is empty."""
        self.columns = _renamed(self.columns, old, new)
        self.headers = _renamed(self.headers, old, new)
        self.units = _renamed(self.units, old, new)

    def without_sums(self, rows: Collection[int], notes: list[str]) -> "Table":
        """The table without these rows, which hold sums or checks."""
        if not rows:
            return self
        numbers = listing(self.places[row].rpartition(" ")[2] for row in rows)
        notes.append(f"{self.name}: these rows were left out, as sums and checks: {numbers}.")
        return self.take(sorted({*range(len(self.places))} - {*rows}))


def _renamed(entries: dict[str, Meaning], old: str, new: str) -> dict[str, Meaning]:
    return {new if key == old else key: one for key, one in entries.items() if new or key != old}


def points_in(cell: str, count: int) -> list[str]:
    """The points in a cell such as A-B, A to B or ABC, if it names so many."""
    separators = (r" (?:to|-) | ?(?:->|[→–—]) ?", " ?[-/] ?", " ", r"(?<=[\w'])(?=[A-Z])")
    splits = (re.split(separator, clean_name(cell)) for separator in separators)
    return next((names for names in splits if len(names) == count), [])


def line_ends(cell: str) -> list[str]:
    """The two points of a line, or two empty names for an empty cell."""
    if not (ends := points_in(cell, 2)) and cell not in EMPTY:
        raise InputError(f"the line {cell!r} does not name two points. Write it as 'A to B'.")
    return ends or ["", ""]


def read_table(sheet: Sheet, kind: str, decimal: str, notes: list[str]) -> Table:
    """Read a sheet of one kind. ``decimal`` is the user's mark, if given."""
    found = find_header(sheet, kind)
    names = found.names
    if kind in ("observations", "points"):
        check_header(sheet, kind, found)
    else:
        names = with_sigmas_owned(names)
    header = [cell.strip() for cell in found.cells]
    rows = _data_rows(sheet, found, notes)
    first = min(rows, default=0)
    if rows and is_units(rows[first], names):
        pairs = zip_longest(header, rows.pop(first)[: len(header)], fillvalue="")
        header = [f"{head} ({unit})" if word(unit) else head for head, unit in pairs]
    if not rows:
        raise InputError(f"{sheet.name} has a header but no {kind} below it. Add them.")
    limits.check_limit(sheet.name, len(rows), limits.MOST_OBSERVATIONS, kind)
    limits.check_limit(sheet.name, len(rows) * len(header), limits.MOST_CELLS, "cells")
    table = Table(sheet.name, kind, [f"{sheet.name}, row {number}" for number in rows])
    table.title = list(chain(*sheet.rows[: found.top]))
    ignored = []
    columns = zip_longest(header, *rows.values(), fillvalue="")
    for name, (typed, *below) in zip(names, columns, strict=False):
        cells = list(map(str.strip, below))
        if name:
            _add_column(table, name, typed, cells)
        elif any(cells):
            ignored.append(repr(typed))
    if ignored:
        notes.append(f"{sheet.name}: these columns were not used: {listing(ignored)}.")
    table.notation = _notation(table, sheet.separator, decimal, notes)
    return table


def _data_rows(sheet: Sheet, found: Header, notes: list[str]) -> dict[int, list[str]]:
    """The rows below the header by their number, less empty ones, comments and headers."""
    top, header, names, _ = found
    rows = {}
    comments = []
    for number, row in enumerate(sheet.rows[top + 1 :], top + 2):
        if len(row) == len(header) and row[0][:1].isalnum() and row != header:  # as most are
            rows[number] = row
            continue
        text = "".join(row).strip().strip("-")
        if not text or row == header or text in ("```", "\x1a"):
            continue
        if text[0] == "#" and (_COMMENT.match(row[0]) or word(row[0]) in TYPES):
            comments.append(number)
            continue
        if len(row) > len(header) and _overflows(row, names, sheet.separator):
            raise InputError(
                f"{sheet.name}, row {number} has more cells than the header. If its numbers have "
                "decimal commas, put them in quotes, or separate the cells by semicolons."
            )
        rows[number] = row
    last = max(rows, default=0)
    key = next((name for name in ("type", "id", "from") if name in names), "")
    cells = dict(zip(names, rows.get(last, ()), strict=False))
    if word(cells.get(key, "")) in ("total", "totals", "sum"):
        notes.append(f"{sheet.name}, row {last} was left out, as a row of totals.")
        del rows[last]
    if comments:
        notes.append(f"{sheet.name}: rows that start with # were left out: {listing(comments)}.")
    return rows


def _overflows(row: list[str], names: list[str], separator: str) -> bool:
    """Whether a long row has surplus text, or a number that a decimal comma may have split."""
    if "".join(row[len(names) :]).strip():
        return True
    return separator == "," and any(
        NUMERIC.fullmatch(name) and re.fullmatch(r"[^.]*\d", cell) and after.isdecimal()
        for name, cell, after in zip(names, row, row[1:], strict=False)
    )


def _add_column(table: Table, name: str, typed: str, cells: list[str]) -> None:
    if name in table.columns:
        both = f"{table.headers[name]!r} and {typed!r}"
        raise InputError(f"{table.name}: the columns {both} both give {name}. Rename one.")
    table.columns[name], table.headers[name] = cells, typed
    if NUMERIC.fullmatch(name):
        table.units[name] = header_units(typed, table.kind)
        if not all(table.units[name]):
            raise InputError(
                f"{table.name}: the header {typed!r} has a unit that is not known. "
                "Use one such as m, mm, gon, deg, mgon, cc or arcsec, or remove it."
            )
    text = "".join(cells)
    if UNCALCULATED in text:
        cell = next(cell for cell in cells if UNCALCULATED in cell)
        raise uncalculated(table.name, cell.split()[-1])
    if name in ("set", "setup", "epoch", "group", "block"):  # a day may well name these
        table.columns[name] = [cell.removeprefix(DATE).removesuffix(" 00:00:00") for cell in cells]
    elif DATE in text:
        row = next(row for row, cell in enumerate(cells) if DATE in cell)
        raise InputError(
            f"{table.places[row]}: the spreadsheet has turned {typed!r} into the "
            f"{cells[row][1:]}. Format the column as text, and type the cell again."
        )


def _notation(table: Table, separator: str, decimal: str, notes: list[str]) -> Notation:
    """Settle what 1,234 and 1.234 mean, from the user's word and the table's other numbers."""
    numbers = " ".join(" ".join(table[name]) for name in table.units)
    if "," not in numbers:
        return Notation(".")
    marks = proven_marks(numbers)
    if not separator:  # a workbook's own numbers have points
        marks += "."
    if decimal:
        thousands = "," if decimal == "." else "."
        return Notation(marks + decimal, thousands)
    if not marks and separator == ";" and "." not in numbers:
        notes.append(f"{table.name}: commas were read as decimals. If not, use --decimal point.")
        return Notation(",")
    return Notation(marks or ".")
