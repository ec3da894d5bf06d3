"""``geoteach lab``: hand out the lessons and open them."""

import argparse
from pathlib import Path
from typing import Any

from geoteach.cli.terminal import printable
from geoteach.display import counted
from geoteach.errors import listing

INTERRUPTED = 130  # the exit code of a program that was stopped with Ctrl-C


def add_to(commands: Any) -> None:
    lab = commands.add_parser("lab", help="copy the lessons to a folder and open them")
    lab.epilog = (
        "A file that you have not changed is brought up to date. One that you have changed is "
        "kept, and its new edition is put beside it. Further options pass on to JupyterLab."
    )
    lab.add_argument("folder", nargs="?", type=Path, default=Path("geoteach-lessons"))
    lab.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    try:
        _say(f"Getting the lessons ready in {options.folder} …")
        _hand_out(options.folder)
    except KeyboardInterrupt:
        return INTERRUPTED
    from geoteach.course.lab import open_lab

    _say("Starting JupyterLab. It opens in your browser. To stop it, press Ctrl-C here.")
    return open_lab(options.folder, options.rest)


def _hand_out(folder: Path) -> None:
    from geoteach.course.editions import hand_out

    changes = hand_out(folder)
    if changes.copied:
        _say(f"Copied {counted(len(changes.copied), 'new file')} to {folder}.")
    if changes.updated:
        _say(f"Updated {listing(changes.updated)}, which you had not changed.")
    for name, offered in changes.offered.items():
        carried = ", with your work carried over," if name.endswith(".ipynb") else ""
        _say(f'Kept your {name}. Its new edition{carried} is "{offered}".')
    for problem in changes.problems:
        _say(problem)


def _say(text: str) -> None:
    print(printable(text), flush=True)
