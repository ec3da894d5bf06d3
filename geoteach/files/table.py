"""From a sheet to a table: find the header, name the columns, keep the rows that hold data."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest

from geoteach.errors import InputError, listing
from geoteach.files import limits
from geoteach.files.sheets import DATE, TOP, Sheet
from geoteach.files.text import clean_name
from geoteach.files.values import Notation, proven_marks
from geoteach.files.vocabulary import (
    OBSERVATION_COLUMNS,
    POINT_COLUMNS,
    TYPES,
    UNITS,
    head_word,
    word,
)

_VOCABULARY = {"observations": OBSERVATION_COLUMNS, "points": POINT_COLUMNS}
_EXAMPLE = {"observations": "type,from,to,value,sigma", "points": "id,x,y,z,fixed"}
_NUMERIC = re.compile(r"[xyz]|east|north|value|ppm|length|.* height|(sigma|corr|cov)(?! unit).*")
_MATRIX = re.compile(r"(?i)(corr(?:elation)?|rho|cov(?:ariance)?)[\s_:.-]+(\S.*)")
_COMMENT = re.compile(r"#+(\s|$)")  # "#7" may be an id
_COMPASS = re.compile("(east|north|west|south)(?:ing)?")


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

    @cached_property
    def blank(self) -> list[str]:
        """A column of empty cells."""
        return [""] * len(self.places)

    def __getitem__(self, column: str) -> list[str]:
        return self.columns.get(column, self.blank)

    def names(self, column: str) -> list[str]:
        """A column of ids."""
        cleaned = {cell: clean_name(cell) for cell in set(self[column])}
        return [cleaned[cell] for cell in self[column]]

    def unit(self, column: str, among: Collection[str]) -> str:
        """The unit of this kind that a column's header gives, if any."""
        units = [unit for unit in self.units.get(column, ()) if unit in among]
        if len(set(units)) > 1:
            raise InputError(f"the header {self.headers[column]!r} gives two units. Keep one.")
        return units[0] if units else ""

    def length(self, column: str, row: int) -> float | None:
        """A cell as a length in metres, or None if it is empty."""
        cell = self[column][row]
        if cell in ("", "-", "–"):
            return None
        return self.notation.length(cell, column, self.unit(column, UNITS.values()) or "m")

    def compass(self, column: str) -> str:
        """The letter of the direction that a header such as ``x (north)`` names, if any."""
        found = _COMPASS.search(word(self.headers.get(column, "")))
        return found[1][0] if found else ""


def kind_of(sheet: Sheet) -> str:
    """Whether a sheet holds "observations", "points" or neither ("")."""
    for kind, needed in (("observations", {"type", "value"}), ("points", {"id"})):
        columns = set(_find_header(sheet, kind)[1]) - {""}
        if needed <= columns and columns & {"from", "x", "y", "z", "east", "north"}:
            return kind
    return ""


def read_table(sheet: Sheet, kind: str, decimal: str, notes: list[str]) -> Table:
    """Read a sheet of "observations" or "points". ``decimal`` is the user's mark, if given."""
    top, names = _find_header(sheet, kind)
    _check_header(sheet, kind, top, names)
    header = [cell.strip() for cell in sheet.rows[top]]
    rows = _data_rows(sheet, top, names, notes)
    first = min(rows, default=0)
    if rows and _is_units(rows[first], names):
        header = _with_units(header, rows.pop(first))
    if not rows:
        raise InputError(f"{sheet.name} has a header but no {kind} below it. Add them.")
    limits.check_limit(sheet.name, len(rows), limits.MOST_OBSERVATIONS, kind)
    limits.check_limit(sheet.name, len(rows) * len(header), limits.MOST_CELLS, "cells")
    table = Table(sheet.name, kind, [f"{sheet.name}, row {number}" for number in rows])
    ignored = []
    cells = zip_longest(*(row[: len(names)] for row in rows.values()), fillvalue="")
    for name, typed, column in zip_longest(names, header, cells, fillvalue=""):
        if name:
            _add_column(table, name, typed, [cell.strip() for cell in column] or table.blank)
        elif any(column):
            ignored.append(repr(typed))
    if ignored:
        notes.append(f"{sheet.name}: these columns were not used: {listing(ignored)}.")
    table.notation = _notation(table, sheet.separator, decimal, notes)
    return table


def _with_units(header: list[str], units: list[str]) -> list[str]:
    """Join a header and the row of units below it."""
    joined = list(header)
    for column, unit in enumerate(units[: len(header)]):
        if word(unit):
            joined[column] += f" ({unit})"
    return joined


def _split_header(cell: str, vocabulary: dict[str, str]) -> tuple[str, str]:
    """The standard name of a column ("" if unknown), and the text that gives its unit."""
    cell = cell[:200].strip()
    if word(cell) in vocabulary:
        return vocabulary[word(cell)], ""
    head, *bracket = re.split(r"[(\[]", re.sub(r"(?i)sqrt\s*\(km\)", "√km", cell), maxsplit=1)
    unit = "".join(bracket)
    if vocabulary is POINT_COLUMNS and _COMPASS.search(word(cell)):  # x (north), east_y
        letter = _COMPASS.sub("", word(cell)).removesuffix("m")
        if letter in ("x", "y"):
            return letter, ""
        unit = _COMPASS.sub("", unit.casefold())
    if word(head) in vocabulary:
        return vocabulary[word(head)], unit
    if vocabulary is OBSERVATION_COLUMNS and (matrix := _MATRIX.fullmatch(head.strip())):
        prefix = "cov" if word(matrix[1]).startswith("cov") else "corr"
        return f"{prefix} {clean_name(matrix[2]).casefold()}", unit
    for gap in re.finditer(r"[\s_/]+(?:in )?", head):  # sigma_mm, value in gon
        name = vocabulary.get(word(head[: gap.start()]), "")
        unit = head[gap.end() :]
        if _NUMERIC.fullmatch(name) and word(unit) in UNITS:
            return name, unit
    return "", ""


def _find_header(sheet: Sheet, kind: str) -> tuple[int, list[str]]:
    """The row that names the most columns, and their standard names."""
    vocabulary = _VOCABULARY[kind]
    rows = [[_split_header(cell, vocabulary)[0] for cell in row[:5000]] for row in sheet.rows[:TOP]]
    if not rows:
        return 0, []
    top = max(range(len(rows)), key=lambda row: len(set(rows[row]) - {""}))
    names = rows[top]
    heads = [head_word(cell) for cell in sheet.rows[top][: len(names)]]
    taken = set(heads)
    for column, head in enumerate(heads):
        standard = word(names[column])
        if head != standard and standard in taken:  # beside "id", its synonym "name" is a remark
            names[column] = ""
    return top, names


def _check_header(sheet: Sheet, kind: str, top: int, names: list[str]) -> None:
    needed = ["type", "from", "value"] if kind == "observations" else ["id"]
    missing = [repr(name) for name in needed if name not in names]
    if kind == "points" and not {"x", "y", "z", "east", "north"}.intersection(names):
        missing.append("coordinates")
    if missing and (other := kind_of(sheet)):
        raise InputError(
            f"{sheet.name} holds {other}, not {kind}. "
            "Name the observations first, and the points after --points."
        )
    if missing:
        place = f"{sheet.name}, row {top + 1}" if any(names) else sheet.name
        raise InputError(
            f"{place}: no column was found for "
            f"{listing(missing)}. The {kind} need a header such as {_EXAMPLE[kind]}, "
            "split by commas, semicolons or tabs."
        )


def _data_rows(sheet: Sheet, top: int, names: list[str], notes: list[str]) -> dict[int, list[str]]:
    """The rows below the header by their number, less empty ones, comments and headers."""
    header = sheet.rows[top]
    rows = {}
    comments = []
    for number, row in enumerate(sheet.rows[top + 1 :], top + 2):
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
    if rows and _is_totals(rows[last], names):
        notes.append(f"{sheet.name}, row {last} was left out, as a row of totals.")
        del rows[last]
    if comments:
        notes.append(f"{sheet.name}: rows that start with # were left out: {listing(comments)}.")
    return rows


def _is_totals(row: list[str], names: list[str]) -> bool:
    """Whether a row says "total" in place of its type or id."""
    for name, cell in zip(names, row, strict=False):
        if name in ("type", "id"):
            return word(cell) in ("total", "totals", "sum")
    return False


def _overflows(row: list[str], names: list[str], separator: str) -> bool:
    """Whether a long row has surplus text, or a number that a decimal comma may have split."""
    if "".join(row[len(names) :]).strip():
        return True
    if separator != ",":
        return False
    for name, cell, after in zip(names, row, row[1:], strict=False):
        is_whole_number = _NUMERIC.fullmatch(name) and re.fullmatch(r"[^.]*\d", cell)
        if is_whole_number and after.isdecimal():
            return True
    return False


def _units(text: str) -> list[str]:
    """The units in a text such as ``mm / mgon``, with "" for each word that is none."""
    text = re.sub(r"/\s*(?=√|sqrt)", "", text)
    return [UNITS.get(word(part), "") for part in re.split(r"[,;/|(\[]| or ", text) if word(part)]


def _is_units(row: list[str], names: list[str]) -> bool:
    """Whether a row holds units where the numbers should be."""
    cells = zip(names, row, strict=False)
    units = [_units(cell) for name, cell in cells if _NUMERIC.fullmatch(name) and word(cell)]
    return bool(units) and all(all(unit) for unit in units)


def _add_column(table: Table, name: str, typed: str, cells: list[str]) -> None:
    if name in table.columns:
        both = f"{table.headers[name]!r} and {typed!r}"
        raise InputError(f"{table.name}: the columns {both} both give {name}. Rename one.")
    table.columns[name], table.headers[name] = cells, typed
    if _NUMERIC.fullmatch(name):
        table.units[name] = _units(_split_header(typed, _VOCABULARY[table.kind])[1])
        if not all(table.units[name]):
            raise InputError(
                f"{table.name}: the header {typed!r} has a unit that is not known. "
                "Use one such as m, mm, gon, deg, mgon, cc or arcsec, or remove it."
            )
    if name in ("set", "group", "block"):  # a day may well name these
        table.columns[name] = [cell.removeprefix(DATE).removesuffix(" 00:00:00") for cell in cells]
    elif DATE in "".join(cells):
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
