"""``geoteach homework``: write the assignments as a course for nbgrader."""

import argparse
from pathlib import Path
from typing import Any

from geoteach.cli.terminal import say


def add_to(commands: Any) -> None:
    parser = commands.add_parser("homework", help="write the assignments as an nbgrader course")
    parser.add_argument("folder", type=Path, help="gets nbgrader_config.py and the folder source")
    parser.add_argument("--seed", metavar="TEXT", help="with a student's id, decides their data")


def run(options: argparse.Namespace) -> int:
    from geoteach.course.homework import homework

    seed = homework(options.folder, seed=options.seed)
    origin = "your" if options.seed else "the newly made"
    say(f"Wrote the course to {options.folder}, with {origin} seed {seed!r}.")
    config = (options.folder / "nbgrader_config.py").read_text("utf-8")
    print(config.split('"""')[1].strip())  # its docstring, which has the next commands
    return 0
