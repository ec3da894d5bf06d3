"""What follows the run of an answer cell: names are given back, and a SyntaxError is explained.

IPython calls this after the cell. ``check`` cannot, as a cell that fails never reaches it.
"""

import builtins
from typing import Any

from IPython import get_ipython

from geoteach.course.answers import NOT_UNDERSTOOD
from geoteach.course.names import statements
from geoteach.errors import listing

QUOTE_IT = 'If it is a label or has a unit, put it in straight quotes: "X" or "1.5 mm".'

#: What the lesson's first cell imported, and its exercises.
_imported: dict[str, Any] = {}


def watch_answer_cells() -> None:
    """Begin to watch, if this is a notebook."""
    shell: Any = get_ipython()
    if shell and _after_cell not in shell.events.callbacks["post_run_cell"]:
        shell.events.register("post_run_cell", _after_cell)


def _after_cell(run: Any) -> None:
    shell: Any = get_ipython()
    names = shell.user_ns
    source = run.info.raw_cell if run else ""
    if "geoteach.exercises(" in source:
        for each in statements([source]):
            if each.is_import or "geoteach.exercises(" in each.text:
                _imported.update({name: names[name] for name in each.binds & names.keys()})
    if ".check(" not in source:
        return
    if isinstance(run.error_before_exec, SyntaxError) and "def " not in source:
        print(NOT_UNDERSTOOD + QUOTE_IT)

    usual = {name: shell.user_ns_hidden.get(name, own) for name, own in vars(builtins).items()}
    meanings = {name: each for name, each in (usual | _imported).items() if name[0] != "_"}
    taken = {name: each for name, each in meanings.items() if names.get(name, each) is not each}
    if taken:
        names.update(taken)
        print(f"Later cells need {listing(taken)}, so the old meaning is back. Use another name.")
