"""``geoteach compare``: find what has moved between epochs."""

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
    compare = commands.add_parser("compare", help="find what has moved between epochs")
    add = compare.add_argument
    add(
        "files",
        type=Path,
        nargs="+",
        metavar="EPOCH",
        help="the first epoch and the later ones, or one file with an epoch column",
    )
    add(
        "--points",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="the table of points: one for all epochs, or repeated, one for each",
    )
    add(
        "--reference",
        metavar="A,B,C",
        help="the points that ought to be stable (default: those marked fixed or datum, else all)",
    )
    add("--ignore", metavar="A,B", help="points that are not the same mark in each epoch")
    add("--estimate-sigma", action="store_true", help="take σ from the residuals, not as known")
    add("--keep-all", action="store_true", help="name each epoch's findings, but change nothing")
    add_output_flags(compare)
    add("--alpha0", type=float, default=0.001, help="level of the w-test (default: 0.001)")
    add("--power", type=float, default=0.8, help="power for detectable movements (default: 0.8)")
    add_reading_flags(compare)


def run(options: argparse.Namespace) -> int:
    with Progress("Reading") as progress:
        from geoteach.analysis.comparison.comparison import compare
        from geoteach.analysis.comparison.data import TABLES
        from geoteach.analysis.comparison.text import notes
        from geoteach.files.reading import read_network

        check_output_flags(options, [*options.files, *options.points], TABLES)
        keywords = reading_keywords(options)
        inputs = zip(options.files, _points_of_each(options), strict=True)
        networks = [read_network(file, points, **keywords) for file, points in inputs]

        progress.stage = "Checking and comparing the epochs"
        result = compare(
            *networks,
            reference=options.reference,
            ignore=options.ignore,
            sigma_known=not options.estimate_sigma,
            keep_all=options.keep_all,
            alpha0=options.alpha0,
            power=options.power,
        )
        output = json_text(result.to_dict()) if options.json else wrapped(result.verdict)
        save_outputs(result, options, progress)
    if options.json:
        for note in notes(result.comparisons):
            print(f"Note: {printable(note)}", file=sys.stderr)
    print(output, flush=True)
    return 0


def _points_of_each(options: argparse.Namespace) -> list[Path | None]:
    """The table of points that goes with each file of observations."""
    count = len(options.files)
    tables = options.points or [None]
    if len(tables) == 1:
        return tables * count
    if len(tables) != count:
        raise InputError(
            f"--points is given {len(tables)} times for {count} file(s) of observations. "
            "Give it once for all, or once for each, in the same order."
        )
    return tables
