"""The flags that say what to write, and the writing."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from geoteach.cli.progress import Progress
from geoteach.errors import InputError


def add_output_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--json", action="store_true", help="print JSON in place of the verdict")
    add("--report", type=Path, metavar="OUT.html", help="write a self-contained report")
    add("--title", metavar="TEXT", help="the title of the report")
    add("--author", metavar="NAME", help="the author of the report")
    add("--csv", type=Path, metavar="FOLDER", help="write the result tables as CSV")
    add("--xlsx", type=Path, metavar="OUT.xlsx", help="write the result tables as a workbook")


def check_output_flags(
    options: argparse.Namespace, inputs: Iterable[Path | None], tables: Iterable[str]
) -> None:
    """Refuse, before the work, what could not be written. ``tables`` names the result tables."""
    from geoteach.analysis.replacing import check_results
    from geoteach.analysis.sheets import table_paths

    if not options.report and (options.title or options.author):
        raise InputError("--title and --author are for the report. Add --report OUT.html.")
    check_results(
        [path for path in inputs if path],
        report=options.report,
        workbook=options.xlsx,
        tables=table_paths(tables, options.csv) if options.csv else [],
        folder=options.csv,
    )


def save_outputs(result: Any, options: argparse.Namespace, progress: Progress) -> None:
    """Write the files that were asked for. The CSV folder comes first, as others may lie in it."""
    progress.stage = "Writing the tables"
    if options.csv:
        result.save_tables(options.csv)
    if options.xlsx:
        result.save_workbook(options.xlsx)
    if options.report:
        progress.stage = "Writing the report"
        result.save_report(options.report, title=options.title, author=options.author)
