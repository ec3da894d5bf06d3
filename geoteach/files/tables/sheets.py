"""From CSV text or a workbook to sheets: plain grids of text cells."""

import csv
import datetime
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

from geoteach.errors import InputError
from geoteach.files import limits
from geoteach.files.vocabulary import OBSERVATION_COLUMNS, POINT_COLUMNS, READINGS, head_word

#: Opens the text of a cell that a spreadsheet holds as a date.
DATE = "\ufffcdate "
#: The text of a cell whose formula has only a stand-in for its result.
UNCALCULATED = "\ufffcformula"
#: The header must be among this many first rows.
TOP = 100

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_NO_RESULT = re.compile(rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_FORMULA = re.compile(
    rb'<c r="(?P<column>[A-Z]+)(?P<row>\d+)"[^<>]*><f\b(?:[^<>]*/>|[^<>]*>[^<]*</f>)'
    rb"<v>(?P<result>[^<]*)</v></c>"
)
#: How a program that does not calculate asks the spreadsheet to do so.
_CALCULATE_LATER = re.compile(rb'fullCalcOnLoad="(?:1|true)"|calcMode="manual"')


class Sheet(NamedTuple):
    """Rows of cells. ``separator`` is empty for a sheet of a workbook."""

    name: str
    rows: list[list[str]]
    separator: str = ""


def split_text(name: str, text: str, only_top: bool = False) -> Sheet:
    """Split CSV text at the separator that reveals the most column names.

    ``only_top`` is for a first look, at the rows that may hold the header.
    """
    top = text[:50_000]
    marks = [mark for mark in ",;\t" if mark in top] or [","]
    separator = marks[0]
    if len(marks) > 1:
        separator = max(marks, key=lambda mark: _column_names(top, mark))
    if only_top:
        return Sheet(name, list(islice(_rows(top, separator), TOP)), separator)
    lines = max(text.count("\n"), text.count("\r"))
    limits.check_limit(
        name, lines - TOP, limits.MOST_OBSERVATIONS, "rows of observations or points"
    )
    limits.check_limit(name, text.count(separator), limits.MOST_CELLS, "cells")
    rows: list[list[str]] = []
    try:
        rows.extend(_rows(text, separator))
    except csv.Error:
        raise _open_quote(name, len(rows) + 1) from None
    if '"' in text and len(rows) <= lines:
        for number, row in enumerate(rows, 1):  # a stray quote swallows the rows below it
            if any(_holds_rows(cell, separator) for cell in row):
                raise _open_quote(name, number)
    return Sheet(name, rows, separator)


def _holds_rows(cell: str, separator: str) -> bool:
    """Whether a cell has a line break, and more separators than a remark would have."""
    return cell.count(separator) > 2 and ("\n" in cell or "\r" in cell)


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _column_names(top: str, separator: str) -> int:
    """The most column names that a row shows when it is split at this separator."""
    known = OBSERVATION_COLUMNS.keys() | POINT_COLUMNS.keys() | READINGS.keys()
    most = 0
    for row in islice(_rows(top, separator), TOP):
        most = max(most, sum(head_word(cell) in known for cell in row))
    return most


def _open_quote(name: str, row: int) -> InputError:
    return InputError(
        f'{name}, row {row}: a cell runs on, as it does after a quote (") that is never closed. '
        "Close or remove the quote."
    )


def split_workbook(name: str, data: bytes) -> list[Sheet]:
    """The sheets of an xlsx workbook."""
    from python_calamine import CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(_repacked(name, data))
        sheets = map(book.get_sheet_by_name, book.sheet_names)
        return [_sheet(f"{name}, sheet {sheet.name}", sheet) for sheet in sheets]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine's Rust is not an Exception
        raise InputError(
            f"{name} is not a readable xlsx workbook ({error}). Save it again as xlsx or CSV."
        ) from None


def _repacked(name: str, data: bytes) -> io.BytesIO:
    """A checked copy of the archive, with error cells (#REF!) as text: they would read as empty."""
    import zipfile

    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(copy, "w") as target:
        source.getinfo("xl/workbook.xml")
        size = sum(part.file_size for part in source.infolist())
        limits.check_limit(name, size, limits.MOST_UNPACKED_BYTES, "bytes once unpacked")
        awaits_calculation = _CALCULATE_LATER.search(source.read("xl/workbook.xml"))
        cells = 0
        for part in source.infolist():
            with source.open(part) as file:
                content = file.read(part.file_size)
            if b"sheetData" in content:
                cells += _checked_cells(name, content)
                limits.check_limit(name, cells, limits.MOST_CELLS, "cells, the empty ones included")
                content = content.replace(b' t="e"', b' t="str"')
                if awaits_calculation:
                    content = _with_stand_ins_marked(content)
            target.writestr(part.filename, content)
    copy.seek(0)
    return copy


def _with_stand_ins_marked(xml: bytes) -> bytes:
    """Mark the formulas of each column in which all are stored as 0.

    A program that writes formulas without calculating them stores 0 for each. The mark does
    harm only in a cell that is read, so a workbook may still have such a row of totals.
    """
    calculated = {cell["column"] for cell in _FORMULA.finditer(xml) if cell["result"] != b"0"}

    def marked(cell: re.Match[bytes]) -> bytes:
        if cell["column"] in calculated:
            return cell[0]
        address = cell["column"] + cell["row"]
        return b'<c r="%b" t="str"><v>%b %b</v></c>' % (address, UNCALCULATED.encode(), address)

    return _FORMULA.sub(marked, xml)


def uncalculated(name: str, address: str) -> InputError:
    """The error for a formula that has no result."""
    return InputError(
        f"{name}, cell {address}: its formula was never calculated. "
        "Open the workbook in a spreadsheet, recalculate all of it, and save it."
    )


def _checked_cells(name: str, xml: bytes) -> int:
    """Count the cells up to a sheet's farthest one. Refuse too many rows, or a lacking value."""
    width = height = 0
    if cells := _FILLED_CELL.findall(xml):
        height = max(map(int, {row for _, row in cells}))
        width = max(map(_column_number, {letters for letters, _ in cells}))
    limits.check_limit(name, height - TOP, limits.MOST_OBSERVATIONS, "rows in a sheet")
    if b"<f>" in xml and (formula := _NO_RESULT.search(xml)):
        raise uncalculated(name, formula[1].decode())
    return width * height


def _column_number(letters: bytes) -> int:
    """Count A as 1 and AA as 27. Eight letters are already far past every limit."""
    number = 0
    for letter in letters.upper()[-8:]:
        number = 26 * number + letter - ord("A") + 1
    return number


def _sheet(name: str, sheet: Any) -> Sheet:
    rows = [[_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1]:  # a station or set, merged down its rows
            row[left : left + 1] = rows[top][left : left + 1]
    return Sheet(name, rows)


def _text(cell: object) -> str:
    """A cell as it was typed. A spreadsheet keeps the angle 83:26:10.42 as a time."""
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.date):
        return f"{DATE}{cell}"
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(abs(cell.total_seconds()), 60)
        hours, minutes = divmod(minutes, 60)
        sign = "-" if cell.days < 0 else ""
        return f"{sign}{hours:.0f}:{minutes:02.0f}:{seconds:09.6f}"
    return str(cell)
