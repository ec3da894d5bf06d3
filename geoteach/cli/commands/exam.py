"""``geoteach exam``: write an exam to print, and its marking scheme."""

import argparse
import secrets
from pathlib import Path
from typing import Any

from geoteach.cli.terminal import say


def add_to(commands: Any) -> None:
    exam = commands.add_parser("exam", help="write an exam to print, and its marking scheme")
    add = exam.add_argument
    add("folder", type=Path, help="gets paper.html and marking-scheme.html")
    add("--seed", metavar="TEXT", default=secrets.token_hex(8), help="picks the numbers (random)")


def run(options: argparse.Namespace) -> int:
    from geoteach.course.exam import write_exam

    paper, scheme = write_exam(options.folder, options.seed)
    say(f"Open {paper} in a browser, and print it.")
    say(f"Keep {scheme} to yourself. It has the seed.")
    return 0
