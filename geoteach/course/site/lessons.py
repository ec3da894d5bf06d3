"""Reading a lesson, and telling which of its cells must run for its page to be alive."""

from pathlib import Path
from typing import Any

import nbformat

from geoteach.course.outputs import is_our_widget
from geoteach.course.site.answer_boxes import from_package
from geoteach.errors import InputError


def read_cells(path: Path) -> list[Any]:
    try:
        cells = list(nbformat.read(path, as_version=4).cells)
    except (OSError, ValueError, AttributeError, nbformat.ValidationError):
        raise InputError(f"{path} is not a readable notebook. Mend it or move it away.") from None
    for place, cell in enumerate(cells, start=1):
        if not isinstance(cell.metadata.get("geoteach", {}), dict):
            raise InputError(
                f'{path}, cell {place}: write its metadata as {{"geoteach": {{"steps": […]}}}}.'
            )
    return cells


def tags(cell: Any) -> set[str]:
    return set(cell.metadata.get("tags", []))


def declared_steps(cell: Any) -> Any:
    return cell.metadata.get("geoteach", {}).get("steps", [])


def alt_texts(cell: Any) -> list[str]:
    """What each of a cell's figures shows, as its author has put it."""
    texts = cell.metadata.get("geoteach", {}).get("alt", [])
    return [str(text) for text in texts] if isinstance(texts, list) else [str(texts)]


def shows_widget(cell: Any) -> bool:
    """Whether a cell showed a widget when it was saved, or looks as if it will."""
    if cell.cell_type != "code":
        return False
    was_shown = any(is_our_widget(output, cell.source) for output in cell.outputs)
    return was_shown or bool(declared_steps(cell)) or "Explorer(" in cell.source


def is_beside_widget(cells: list[Any], place: int) -> bool:
    return any(map(shows_widget, cells[max(place - 1, 0) : place + 2]))


def cells_to_visit(cells: list[Any]) -> dict[int, Any]:
    """The code cells by their place, as far as the last widget or exercise of the lesson's own."""
    code = {place: cell for place, cell in enumerate(cells) if cell.cell_type == "code"}
    last = -1
    for place, cell in code.items():
        if shows_widget(cell) or (is_exercise(cell) and not from_package(cell, cells)):
            last = place
    return {place: cell for place, cell in code.items() if place <= last}


def is_exercise(cell: Any) -> bool:
    """Whether a cell is for the reader's answer. Such a cell is never run."""
    return "exercise" in tags(cell)
