"""Letting go of an explorer when the cells that made and showed it are run again.

ipywidgets keeps every widget until it is closed, and IPython keeps every cell's result. Without
this module, each run of a cell would leave a whole figure behind.
"""

import gc
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, Protocol

import ipywidgets
from IPython import get_ipython


class Closable(Protocol):
    def close(self) -> None: ...


#: For the id of each notebook cell, the explorers that its latest run made or showed.
_held: defaultdict[str, set[Closable]] = defaultdict(set)


def hold(explorer: Closable) -> None:
    """Keep an explorer open until the running cell is run again."""
    shell: Any = get_ipython()
    if not hasattr(shell, "kernel"):
        return
    cell = shell.kernel.get_parent().get("metadata", {}).get("cellId")
    if cell is None:  # this front end does not tell its cells apart, so nothing is safe to close
        return
    if _release not in shell.events.callbacks["pre_run_cell"]:
        shell.events.register("pre_run_cell", _release)
    _held[cell].add(explorer)


def _release(run: Any) -> None:
    """Before a cell runs, close the explorers that no other cell holds."""
    unused = _held.pop(run.cell_id, set()).difference(*_held.values())
    if not unused:
        return
    while unused:
        _forget(unused.pop())
    gc.collect()  # a figure is full of reference cycles, which Python is slow to look for


def _forget(explorer: Closable) -> None:
    """Close an explorer, and take it out of IPython's ``Out[n]`` and ``_n``."""
    explorer.close()
    shell: Any = get_ipython()
    results = shell.history_manager.output_hist
    for number in [number for number, result in results.items() if result is explorer]:
        del results[number]
        for names in (shell.user_ns, shell.user_ns_hidden):
            names.pop(f"_{number}", None)


def parts(widget: Any) -> Iterator[Any]:
    """A widget and all the widgets that it is made of, each after its own parts."""
    for child in getattr(widget, "children", ()):
        yield from parts(child)
    for name in ("layout", "style"):
        part = getattr(widget, name, None)
        if isinstance(part, ipywidgets.Widget):
            yield part
    yield widget


def close(widget: Any) -> None:
    """Cut a widget and its parts off from the browser. In Python they go on working."""
    for part in reversed(list(parts(widget))):
        part.close()


def reopen(widget: Any) -> None:
    """Undo ``close``. A widget that is open stays as it is."""
    for part in parts(widget):
        part.open()
