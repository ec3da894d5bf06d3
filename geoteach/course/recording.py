"""Check a lesson's declared steps: ``python -m geoteach.course.recording LESSON ...``.

This runs the lesson as ``geoteach export`` does, and prints the verdict that the page will show
at each step. It exits with 1 if anything is wrong.
"""

import sys
from os.path import commonpath
from pathlib import Path
from typing import Any

from geoteach.course.site.lessons import is_beside_widget, read_cells
from geoteach.course.site.prose import unmarked_mouse_work
from geoteach.course.site.running import run_lessons
from geoteach.errors import InputError


def prose_problems(cells: list[Any]) -> list[str]:
    """The lines beside a widget that would tell the reader of a page to drag or click."""
    problems = []
    for place, cell in enumerate(cells):
        if cell.cell_type == "markdown" and is_beside_widget(cells, place):
            for line in unmarked_mouse_work(cell.source):
                problems.append(f'Cell {place + 1} needs <span class="live-only">: {line}')
    return problems


def _print_steps(recording: dict[str, Any]) -> None:
    print(f"{recording['description']} ({len(recording['frames'])} frames for its steps)")
    for step in recording["steps"]:
        verdict = recording["pieces"][recording["frames"][step["frame"]][0]]
        print(f"  Step {step['number']}: " + verdict.replace("\n", "\n      "))


def main(paths: list[Path]) -> int:
    problems = {path: prose_problems(read_cells(path)) for path in paths}
    folder = Path(commonpath(path.parent for path in paths))
    for path, recorded in run_lessons(paths, seconds=0, files=folder):
        print(path.name)
        for recordings in recorded["widgets"].values():
            for recording in recordings:
                _print_steps(recording)
        problems[path] += recorded["problems"]
        for problem in problems[path]:
            print(f"PROBLEM: {problem}")
    return int(any(problems.values()))


if __name__ == "__main__":
    try:
        sys.exit(main([Path(name).resolve() for name in sys.argv[1:]]))
    except InputError as error:
        sys.exit(str(error))
