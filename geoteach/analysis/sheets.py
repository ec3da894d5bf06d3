"""Result tables for spreadsheets, written so that no name can turn into a formula."""

import csv
import math
from collections.abc import Iterable, Mapping
from io import BytesIO
from pathlib import Path
from typing import Any

from geoteach.analysis.replacing import check_results
from geoteach.display import Frame
from geoteach.saving import make_folder, write_whole

FORMULA_STARTS = ("=", "+", "-", "@")


def table_paths(names: Iterable[str], folder: Path) -> list[Path]:
    """The CSV file that each table is written to."""
    return [folder / f"result-{name}.csv" for name in names]


def save_tables(named: Mapping[str, Frame], folder: Path, inputs: Iterable[Path] = ()) -> None:
    """Write CSV files that a spreadsheet opens with its accents, and without running anything."""
    paths = table_paths(named, folder)
    check_results(inputs, tables=paths, folder=folder)
    contents = [_as_csv(table) for table in named.values()]
    make_folder(folder)
    for path, content in zip(paths, contents, strict=True):
        write_whole(path, content)


def _as_csv(table: Frame) -> bytes:
    text = table.reset_index().map(_inert).to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC)
    return text.encode("utf-8-sig", "backslashreplace")


def _inert(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    if isinstance(cell, str) and cell.lstrip().startswith(FORMULA_STARTS):
        return f"'{cell}"
    return cell


def save_workbook(named: Mapping[str, Frame], path: Path, inputs: Iterable[Path] = ()) -> None:
    """Write a sheet for each table. Unlike CSV, a workbook keeps 007 and 3-1 as they are."""
    from xlsxwriter import Workbook

    check_results(inputs, workbook=path)
    file = BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        for name, table in named.items():
            _fill(book.add_worksheet(name), table.reset_index())
    write_whole(path, file.getvalue())


def _fill(sheet: Any, table: Frame) -> None:
    """Write the headings and the rows. What is undefined or infinite stays empty."""
    for row, cells in enumerate([table.columns, *table.itertuples(index=False)]):
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                sheet.write_string(row, column, cell.encode(errors="backslashreplace").decode())
            elif cell is not None and math.isfinite(cell):
                sheet.write_number(row, column, cell)
    sheet.freeze_panes(1, 1)
    sheet.autofit()
