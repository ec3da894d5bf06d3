"""``geoteach cases``: write surveys for a class to diagnose, and their key."""

import argparse
import gc
from pathlib import Path
from typing import Any

from geoteach.cli.progress import Progress
from geoteach.cli.terminal import say


def add_to(commands: Any) -> None:
    cases = commands.add_parser("cases", help="write surveys for a class to diagnose, and a key")
    add = cases.add_argument
    add("folder", type=Path, help="gets the folder handouts and, beside it, key.csv")
    add("--count", type=int, default=30, metavar="N", help="number of students (default: 30)")
    add("--mix", metavar="A,B", help="give each student one case of each of these causes, or all")
    add("--seed", metavar="TEXT", help="make an earlier set again: its key has the seed of the set")


def run(options: argparse.Namespace) -> int:
    from geoteach.course.casebook.sets import write_set
    from geoteach.display import counted

    gc.enable()  # the command line turns it off, which suits only short runs
    with Progress("Simulating and solving the cases"):
        handouts, key = write_set(options.folder, options.count, options.seed, options.mix)
    say(f"Hand out {handouts}, which has cases for {counted(options.count, 'student')}.")
    say(f"Keep {key} to yourself.")
    return 0
