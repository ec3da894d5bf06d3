"""Run one lesson, and record its widgets and exercises. Each lesson gets a process of its own.

``python -m geoteach.course.site.worker RESULT SECONDS STORE`` reads the cells as JSON on standard
input, and writes JSON. Its "widgets" and "exercises" hold a list for each cell that has any, by
the cell's place. "problems" are sentences.
"""

import json
import sys
from pathlib import Path
from typing import Any

from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config
from traitlets.utils.bunch import Bunch

from geoteach.course.site import answer_boxes, lessons
from geoteach.course.site.frames import record
from geoteach.errors import InputError
from geoteach.widgets.machinery.base import Explorer


class _Shell(InteractiveShell):
    def enable_gui(self, gui: Any = None) -> None:
        """There is no window to serve, but ``%matplotlib inline`` asks."""


def run(cells: list[Any], seconds: float, store: Path) -> dict[str, Any]:
    shell: Any = _Shell.instance(config=Config(HistoryManager={"enabled": False}))
    shown: list[Explorer] = []
    shell.display_formatter.ipython_display_formatter.for_type(Explorer, shown.append)
    result: dict[str, Any] = {"widgets": {}, "exercises": {}, "problems": []}
    for place, cell in lessons.cells_to_visit(cells).items():
        if lessons.is_exercise(cell):
            result["exercises"][place] = answer_boxes.from_variables(cell, shell.user_ns)
            continue
        shown.clear()
        outcome = shell.run_cell(cell.source)
        error = outcome.error_before_exec or outcome.error_in_exec
        if error and "raises-exception" not in lessons.tags(cell):
            result["problems"].append(f"Cell {place + 1} failed ({error!r}), so the run ended.")
            break
        try:
            steps = lessons.declared_steps(cell)
            if shown:
                result["widgets"][place] = [record(each, steps, seconds, store) for each in shown]
            elif steps:
                raise InputError("It declares steps, but shows no widget.")
        except InputError as error:
            result["problems"].append(f"Cell {place + 1}: {error}")
        except Exception as error:  # a fault in one widget should not cost the whole lesson
            result["problems"].append(f"Cell {place + 1}: its widget failed ({error!r}).")
    return result


if __name__ == "__main__":
    target, share, store = sys.argv[1:]
    recorded = run(json.load(sys.stdin, object_hook=Bunch), float(share), Path(store))
    Path(target).write_text(json.dumps(recorded), encoding="utf-8")
