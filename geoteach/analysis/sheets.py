"""Result tables for spreadsheets, written so that no name can turn into a formula."""

import csv
import math
from collections.abc import Mapping
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geoteach.saving import make_folder, write_whole

if TYPE_CHECKING:
    from pandas import DataFrame


def save_tables(named: Mapping[str, "DataFrame"], folder: Path) -> None:
    """Write CSV files that a spreadsheet opens with its accents, and without running anything."""
    texts = {
        name: table.reset_index().map(_inert).to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC)
        for name, table in named.items()
    }
    make_folder(folder)
    for name, text in texts.items():
        write_whole(folder / f"result-{name}.csv", text.encode("utf-8-sig"))


def _inert(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@")) else cell


def save_workbook(named: Mapping[str, "DataFrame"], path: Path) -> None:
    """Write a sheet for each table. Unlike CSV, a workbook keeps 007 and 3-1 as they are."""
    from xlsxwriter import Workbook

    with Workbook(file := BytesIO(), {"in_memory": True}) as book:
        for name, table in named.items():
            sheet, flat = book.add_worksheet(name), table.reset_index()
            for row, cells in enumerate([flat.columns, *flat.itertuples(index=False)]):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str):
                        sheet.write_string(row, column, cell)
                    elif math.isfinite(cell):
                        sheet.write_number(row, column, cell)
            sheet.freeze_panes(1, 1)
            sheet.autofit()
    write_whole(path, file.getvalue())
