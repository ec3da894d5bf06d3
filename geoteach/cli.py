"""The ``geoteach`` command. Each subcommand imports what it needs, so that it starts quickly."""

import argparse
import gc
import io
import json
import os
import shutil
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path

from geoteach import __version__
from geoteach.errors import InputError, listing


def program() -> int:
    """``main`` as a process of its own. Searching for garbage would cost a fifth of its life."""
    gc.disable()
    code = main()
    gc.freeze()  # or Python searches once more as it exits
    return code


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0 when the command ran, whatever the tests found, and 2 on bad input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    parser, words = _parser(), list(sys.argv[1:] if arguments is None else arguments)
    if words[:1] == ["lab"] and not {"-h", "--help"} & set(words):
        own = 2 if words[1:] and not words[1].startswith("-") else 1  # the rest is JupyterLab's
        options = parser.parse_args(words[:own], argparse.Namespace(rest=words[own:]))
    else:
        options = parser.parse_args(words)
    try:
        return int(options.run(options))
    except InputError as error:
        print(f"geoteach: {_printable(str(error))}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("geoteach", description="Find blunders in survey networks.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    lab = commands.add_parser("lab", help="copy the lessons to a folder and open them")
    lab.epilog = "Files that are already there are kept. Further options pass on to JupyterLab."
    lab.add_argument("folder", nargs="?", type=Path, default=Path("geoteach-lessons"))
    lab.set_defaults(run=_lab)

    analyse = commands.add_parser("analyse", help="check a network for blunders")
    add = analyse.add_argument
    add("file", type=Path, help="observations as CSV, a workbook, or GNU Gama XML")
    add("--points", type=Path, metavar="FILE", help="the table of points")
    add("--json", action="store_true", help="print JSON in place of the verdict")
    add("--report", type=Path, metavar="OUT.html", help="write a self-contained report")
    add("--csv", type=Path, metavar="FOLDER", help="write the result tables as CSV")
    add("--xlsx", type=Path, metavar="OUT.xlsx", help="write the result tables as a workbook")
    add("--angle-unit", choices=["gon", "deg"], help="for decimal angles that name no unit")
    add("--axes", metavar="en|ne|…", help="where x and y point (default: en, east and north)")
    add("--alpha0", type=float, default=0.001, help="level of the w-test (default: 0.001)")
    add("--power", type=float, default=0.8, help="power for detectable errors (default: 0.8)")
    add("--encoding", help="the code page of a text file, such as cp1250")
    add("--decimal", choices=["point", "comma"], help="the decimal mark, where it is ambiguous")
    analyse.set_defaults(run=_analyse)

    export = commands.add_parser("export", help="write the course as HTML pages")
    export.add_argument("folder", nargs="?", type=Path, default=Path("geoteach-html"))
    export.add_argument("--solutions", action="store_true", help="include the solutions")
    export.add_argument("--lessons", type=Path, metavar="FOLDER", help="export your own copies")
    export.set_defaults(run=_export)
    return parser


def _lab(options: argparse.Namespace) -> int:
    from geoteach.course.lab import hand_out, open_lab

    copied, kept = hand_out(options.folder)
    print(f"Copied {len(copied)} new files to {options.folder}.", flush=True)
    if kept:
        print(f"Kept your {listing(kept)}. Rename a file to get a fresh copy.", flush=True)
    return open_lab(options.folder, options.rest)


def _analyse(options: argparse.Namespace) -> int:
    from geoteach.adjusting.analysis import analyse
    from geoteach.files.reading import read_network

    _protect_input(options)
    reading = {
        name: getattr(options, name) for name in ("angle_unit", "axes", "encoding", "decimal")
    }
    network = read_network(options.file, options.points, **reading)
    analysis = analyse(network, alpha0=options.alpha0, power=options.power)
    output = (
        json.dumps(analysis.to_dict(), allow_nan=False)
        if options.json
        else _wrapped(analysis.verdict)
    )
    if options.csv:
        analysis.save_tables(options.csv)
    if options.xlsx:
        analysis.save_workbook(options.xlsx)
    if options.report:
        analysis.save_report(options.report)
    for note in analysis.adjustment.notes if options.json else ():
        print(f"Note: {_printable(note)}", file=sys.stderr)
    print(output, flush=True)
    return 0


def _protect_input(options: argparse.Namespace) -> None:
    outputs = [path for path in (options.report, options.xlsx) if path]
    outputs += options.csv.glob("result-*.csv") if options.csv else []
    for output in filter(os.path.exists, outputs):
        for source in filter(None, (options.file, options.points)):
            if os.path.exists(source) and output.samefile(source):
                raise InputError(f"{output} is an input file. Choose another place for the output.")


def _export(options: argparse.Namespace) -> int:
    from geoteach.course.export import export
    from geoteach.datasets.stored import bundled

    index = export(options.lessons or bundled("notebooks"), options.folder, options.solutions)
    print(f"Open {index} in a browser.")
    return 0


def _printable(text: str) -> str:
    """Show control characters in names as escapes, so that they cannot steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def _wrapped(text: str) -> str:
    """The text folded to the terminal's width. Into a pipe or a file, lines stay whole."""
    width = min(shutil.get_terminal_size().columns, 100) if sys.stdout.isatty() else len(text) * 9
    lines = _printable(text).split("\n")
    folding = textwrap.TextWrapper(width, subsequent_indent="   ", break_on_hyphens=False)
    return "\n".join(map(folding.fill, lines))
