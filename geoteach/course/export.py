"""The course as a book and as decks of slides, which need no kernel and no network."""

import sys
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import Any

from tqdm import tqdm

from geoteach.course.site import book, frames
from geoteach.course.site.lessons import (
    cells_to_visit,
    is_exercise,
    notebooks,
    read_cells,
    shows_widget,
)
from geoteach.course.site.ownership import refuse_to_replace_others, write_all
from geoteach.course.site.pages import Page, page_name
from geoteach.course.site.running import nothing_recorded, run_lessons
from geoteach.datasets.stored import bundled
from geoteach.errors import InputError, listing

INDEX, SEARCH, LECTURES = "index.html", "search.html", "lectures"


def export(lessons: Path, target: Path, solutions: bool = False, run: bool = False) -> Path:
    """Write the saved lessons in a folder as a book, and return the path of its first page.

    The decks in the subfolder ``lectures`` become slides. Widgets are recorded by running their
    notebook. Code that geoteach does not ship is run only with ``run``. What could not be brought
    to life is told on standard error.
    """
    chapters, decks = notebooks(lessons), notebooks(lessons / LECTURES)
    if not chapters:
        raise InputError(f"{lessons} holds no lessons. Name a folder of .ipynb files.")
    cells = {path: read_cells(path) for path in chapters + decks}
    refuse_to_replace_others(target, [INDEX, SEARCH, *(page_name(lessons, path) for path in cells)])

    alive = [path for path in cells if cells_to_visit(cells[path])]
    shipped = _shipped_code() if alive and not run else set()
    to_run = [path for path in alive if run or _code_to_run(cells[path]) <= shipped]
    widgets = sum(shows_widget(cell) for path in to_run for cell in cells[path])
    seconds = min(frames.SECONDS, frames.ALL_SECONDS / max(widgets, 1))
    still = [(path, nothing_recorded()) for path in cells if path not in to_run]
    pages = {}
    remarks = []
    with closing(run_lessons(to_run, seconds, lessons if run else None)) as results:
        for path, recorded in tqdm(chain(still, results), "Exporting", len(cells), disable=None):
            try:
                pages[path] = Page(lessons, path, cells[path], recorded, solutions)
            except InputError as error:
                raise InputError(f"{path}: {error}") from None
            remarks += [f"{path.name} is not all alive. {each}" for each in recorded["problems"]]
            remarks += [f"{path.name}: {each}" for each in pages[path].problems]

    write_all(
        target, book.build([pages[path] for path in chapters], [pages[path] for path in decks])
    )
    not_run = [path.name for path in alive if path not in to_run]
    if not_run:
        remarks.append(
            f"Not run, as geoteach does not ship the code: {listing(not_run)}. The widgets on "
            "such pages stand still. If you trust the code, add --run."
        )
    for remark in remarks:
        print(remark, file=sys.stderr)
    return target / INDEX


def _code_to_run(cells: list[Any]) -> set[str]:
    visited = cells_to_visit(cells).values()
    return {cell.source.strip() for cell in visited if not is_exercise(cell)}


def _shipped_code() -> set[str]:
    """The source of each code cell that export runs in the course's own lessons and decks."""
    sources = {""}
    for path in notebooks(bundled("notebooks")) + notebooks(bundled("notebooks") / LECTURES):
        sources |= _code_to_run(read_cells(path))
    return sources
