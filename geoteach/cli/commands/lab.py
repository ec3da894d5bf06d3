"""``geoteach lab``: hand out the lessons and open them."""

import argparse
from pathlib import Path
from typing import Any

from geoteach.errors import listing


def add_to(commands: Any) -> None:
    lab = commands.add_parser("lab", help="copy the lessons to a folder and open them")
    lab.epilog = "Files that are already there are kept. Further options pass on to JupyterLab."
    lab.add_argument("folder", nargs="?", type=Path, default=Path("geoteach-lessons"))
    lab.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from geoteach.course.lab import hand_out, open_lab

    copied, kept = hand_out(options.folder)
    print(f"Copied {len(copied)} new files to {options.folder}.", flush=True)
    if kept:
        print(f"Kept your {listing(kept)}. Rename a file to get a fresh copy.", flush=True)
    return open_lab(options.folder, options.rest)
