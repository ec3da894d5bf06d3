"""A written exam and its marking scheme, as two pages to print."""

from hashlib import sha256
from importlib.resources import files
from pathlib import Path
from typing import Any

import nbformat
from jinja2 import Environment

from geoteach.course.site.prose import markdown, with_images
from geoteach.datasets.stored import bundled
from geoteach.errors import InputError
from geoteach.saving import make_folder, refuse_to_replace, write_whole


def write_exam(folder: Path, seed: str) -> tuple[Path, Path]:
    """Write the paper and the marking scheme of this seed, and return both."""
    if not seed.strip() or not seed.isprintable():
        raise InputError(f"--seed is {seed!r}. Give some text, or leave it out for a new seed.")
    paper, scheme = folder / "paper.html", folder / "marking-scheme.html"
    refuse_to_replace(paper, scheme)

    environment = Environment(autoescape=True)
    environment.filters["markdown"] = markdown
    page = environment.from_string(files(__package__).joinpath("exam.html").read_text("utf-8"))
    exam = worked_exam(seed) | {"code": sha256(seed.encode()).hexdigest()[:4]}
    drawings = bundled("notebooks") / "exam"
    make_folder(folder)
    for path in (scheme, paper):
        html = page.render(exam, is_scheme=path == scheme)
        write_whole(path, with_images(html, drawings, drawings, []))
    return paper, scheme


def worked_exam(seed: str) -> dict[str, Any]:
    """Run the exam's notebook with this seed. It leaves its ``questions`` among its names."""
    names: dict[str, Any] = {"SEED": seed}
    for cell in nbformat.read(bundled("notebooks") / "exam" / "exam.ipynb", as_version=4).cells:
        if cell.cell_type == "code" and "parameters" not in cell.metadata.get("tags", []):
            exec(cell.source, names)
    return names
