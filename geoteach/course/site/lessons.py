"""Reading a lesson, and telling which of its cells must run for its page to be alive."""

import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from geoteach.course.outputs import is_our_widget
from geoteach.course.site.answer_boxes import from_package
from geoteach.errors import InputError

#: A row of the map of a course: a part's name or nothing, and then a link to a lesson.
MAP_ROW = re.compile(r"^\|([^|\n]*)\|[^|\n]*\]\(([^)\n]+\.ipynb)\)", re.MULTILINE)


def notebooks(folder: Path) -> list[Path]:
    paths = sorted(path for path in folder.glob("*.ipynb") if not path.name.startswith("."))
    for path in paths:
        if path.stem in ("self", "genindex", "modindex") or not path.name.isprintable():
            raise InputError(f"Sphinx cannot name a page after {path.name!r}. Rename the file.")
    return paths


def parts(names: list[str], first: list[Any]) -> list[tuple[str, list[str]]]:
    """Each part's name and lessons, by the map in the first lesson. The other lessons follow."""
    found: list[tuple[str, list[str]]] = [("", [])]
    left = list(names)
    for part, link in MAP_ROW.findall("\n".join(cell.source for cell in first)):
        if part.strip():
            found.append((" ".join(part.strip(" *_").split()), []))
        if unquote(link) in left:
            found[-1][1].append(left.pop(left.index(unquote(link))))
    if names[0] in left:
        found[0][1].insert(0, left.pop(0))
    found.append(("More" if found[1:] else "", left))
    return [(part, members) for part, members in found if members]


def read_cells(path: Path) -> list[Any]:
    import nbformat  # it takes seconds to load, which each worker is spared

    try:
        cells = list(nbformat.read(path, as_version=4).cells)
    except (OSError, ValueError, AttributeError, nbformat.ValidationError):
        raise InputError(f"{path} is not a readable notebook. Mend it or move it away.") from None
    for place, cell in enumerate(cells, start=1):
        if re.search("BEGIN (SOLUTION|HIDDEN TESTS|MARK SCHEME)", cell.source):
            raise InputError(f"{path} is homework or an exam, with solutions. Move it away.")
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
