"""The course as linked HTML pages that need no kernel and no network."""

import sys
from contextlib import closing
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader
from pygments.formatters import HtmlFormatter
from tqdm import tqdm

from geoteach.course.site import frames
from geoteach.course.site.lessons import cells_to_visit, is_exercise, read_cells
from geoteach.course.site.ownership import refuse_to_replace_others, signed
from geoteach.course.site.pages import Page, page_name
from geoteach.course.site.running import nothing_recorded, run_lessons
from geoteach.datasets.stored import bundled
from geoteach.errors import InputError, listing
from geoteach.saving import check_outputs, make_folder, write_whole

INDEX = "index.html"


def export(lessons: Path, target: Path, solutions: bool = False, run: bool = False) -> Path:
    """Write a page for each saved lesson in a folder, and return the path of the index.

    A page's widgets are recorded by running its lesson. Code that geoteach does not
    ship is run only with ``run``. What could not be brought to life is told on standard error.
    """
    paths = sorted(path for path in lessons.glob("*.ipynb") if not path.name.startswith("."))
    if not paths:
        raise InputError(f"{lessons} holds no lessons. Name a folder of .ipynb files.")
    cells = {path: read_cells(path) for path in paths}
    files = [target / name for name in [INDEX, *map(page_name, paths)]]
    check_outputs(files, paths, folder=target)
    refuse_to_replace_others(files)

    alive = [path for path in paths if cells_to_visit(cells[path])]
    shipped = _shipped_code()
    to_run = [path for path in alive if run or _code_to_run(cells[path]) <= shipped]
    pages = {}
    remarks = []
    with (
        tqdm(total=len(paths), desc="Exporting", unit="lesson", disable=None) as progress,
        closing(run_lessons(to_run, frames.SECONDS, with_files=run)) as results,
    ):
        for path in paths:
            if path not in to_run:
                pages[path] = _page(path, cells[path], nothing_recorded(), solutions)
                progress.update()
        for path, recorded in results:
            pages[path] = _page(path, cells[path], recorded, solutions)
            remarks += [f"{path.name} is not all alive. {each}" for each in recorded["problems"]]
            progress.update()

    refuse_to_replace_others(files)  # again, as minutes have passed
    _write([pages[path] for path in paths], target)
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
    """The source of each code cell that export runs in the course's own lessons."""
    sources = {""}
    for path in bundled("notebooks").glob("*.ipynb"):
        sources |= _code_to_run(read_cells(path))
    return sources


def _page(path: Path, cells: list[Any], recorded: dict[str, Any], solutions: bool) -> Page:
    try:
        return Page(path, cells, recorded, solutions)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _write(pages: list[Page], target: Path) -> None:
    templates = Environment(loader=PackageLoader("geoteach.course.site", "."), autoescape=True)
    code_style = HtmlFormatter().get_style_defs(".highlight")
    make_folder(target)
    for number, page in enumerate(pages):
        text = templates.get_template("page.html").render(
            page=page,
            previous=pages[number - 1] if number > 0 else None,
            following=pages[number + 1] if number + 1 < len(pages) else None,
            code_style=code_style,
        )
        write_whole(target / page.file, signed(text))
    searched = [{"file": p.file, "title": p.title, "sections": p.sections} for p in pages]
    text = templates.get_template("index.html").render(pages=pages, searched=searched)
    write_whole(target / INDEX, signed(text))
