"""``geoteach analyse``: check one survey."""

import argparse
import sys
from pathlib import Path
from typing import Any

from geoteach.cli.json_text import json_text
from geoteach.cli.outputs import add_output_flags, check_output_flags, save_outputs
from geoteach.cli.progress import Progress
from geoteach.cli.reading import add_reading_flags, reading_keywords
from geoteach.cli.terminal import printable, wrapped
from geoteach.errors import InputError


def add_to(commands: Any) -> None:
    analyse = commands.add_parser("analyse", help="check a network for blunders")
    add = analyse.add_argument
    add("files", type=Path, nargs="+", metavar="FILE", help="one survey: CSV, xlsx, GSI, Gama XML")
    add("--points", type=Path, metavar="FILE", help="the table of points")
    add_output_flags(analyse)
    add("--alpha0", type=float, default=0.001, help="level of the w-test (default: 0.001)")
    add("--power", type=float, default=0.8, help="power for the MDB (default: 0.8)")
    add("--drop-undetermined", action="store_true", help="leave out undetermined points")
    add_reading_flags(analyse)


def run(options: argparse.Namespace) -> int:
    with Progress("Reading") as progress:
        from geoteach.analysis.analysis import analyse
        from geoteach.analysis.tables import TABLES
        from geoteach.files.reading import read_network

        check_output_flags(options, [*options.files, options.points], TABLES)
        network = read_network(options.files, options.points, **reading_keywords(options))

        progress.stage = f"Adjusting and testing {len(network.observations):,} observations"
        keywords = {
            name: getattr(options, name) for name in ("alpha0", "power", "drop_undetermined")
        }
        try:
            analysis = analyse(network, **keywords)
        except InputError as error:
            if options.json and error.closures:
                closures = [closure.as_dict() for closure in error.closures]
                print(json_text({"error": str(error), "closures": closures}), flush=True)
            raise

        progress.stage = "Weighing the causes"
        output = json_text(analysis.to_dict()) if options.json else wrapped(analysis.verdict)
        save_outputs(analysis, options, progress)
    if options.json:
        for note in analysis.adjustment.notes:
            print(f"Note: {printable(note)}", file=sys.stderr)
    print(output, flush=True)
    return 0
