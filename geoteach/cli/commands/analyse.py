"""``geoteach analyse``: check one survey."""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from geoteach.cli.progress import Progress
from geoteach.cli.reading import add_reading_flags, reading_keywords
from geoteach.cli.terminal import printable, wrapped
from geoteach.errors import InputError


def add_to(commands: Any) -> None:
    analyse = commands.add_parser("analyse", help="check a network for blunders")
    add = analyse.add_argument
    add("file", type=Path, help="observations or pointings (CSV, xlsx), Leica GSI, or GNU Gama XML")
    add("--points", type=Path, metavar="FILE", help="the table of points")
    add("--json", action="store_true", help="print JSON in place of the verdict")
    add("--report", type=Path, metavar="OUT.html", help="write a self-contained report")
    add("--title", metavar="TEXT", help="the title of the report")
    add("--author", metavar="NAME", help="the author of the report")
    add("--csv", type=Path, metavar="FOLDER", help="write the result tables as CSV")
    add("--xlsx", type=Path, metavar="OUT.xlsx", help="write the result tables as a workbook")
    add("--alpha0", type=float, default=0.001, help="level of the w-test (default: 0.001)")
    add("--power", type=float, default=0.8, help="power for detectable errors (default: 0.8)")
    add_reading_flags(analyse)
    analyse.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    with Progress("Reading") as progress:
        from geoteach.analysis.analysis import analyse
        from geoteach.files.reading import read_network

        _check_outputs(options)
        network = read_network(options.file, options.points, **reading_keywords(options))

        progress.stage = f"Adjusting and testing {len(network.observations):,} observations"
        analysis = analyse(network, alpha0=options.alpha0, power=options.power)

        progress.stage = "Weighing the causes"
        if options.json:
            output = json.dumps(analysis.to_dict(), allow_nan=False)
        else:
            output = wrapped(analysis.verdict)

        progress.stage = "Writing the tables"
        if options.csv:
            analysis.save_tables(options.csv)
        if options.xlsx:
            analysis.save_workbook(options.xlsx)
        if options.report:
            progress.stage = "Writing the report"
            analysis.save_report(options.report, title=options.title, author=options.author)
    if options.json:
        for note in analysis.adjustment.notes:
            print(f"Note: {printable(note)}", file=sys.stderr)
    print(output, flush=True)
    return 0


def _check_outputs(options: argparse.Namespace) -> None:
    from geoteach.analysis.sheets import table_paths
    from geoteach.analysis.tables import TABLES
    from geoteach.saving import check_outputs

    if not options.report and (options.title or options.author):
        raise InputError("--title and --author are for the report. Add --report OUT.html.")
    inputs = [path for path in (options.file, options.points) if path]
    outputs = [path for path in (options.report, options.xlsx) if path]
    if options.csv:
        outputs += table_paths(TABLES, options.csv)
    check_outputs(outputs, inputs, options.csv)
