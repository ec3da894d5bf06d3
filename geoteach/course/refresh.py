"""Run the notebooks of the course, and save them as they are shipped.

    python -m geoteach.course.refresh [FILE ...]

Saved widget views would open as "model not found", so only their picture and verdict are kept.
Cells keep their ids, tags and metadata. A cell that draws a figure describes it in its metadata,
as ``{"geoteach": {"alt": "…"}}``, or with a list if it draws several.
"""

import base64
import sys
from io import BytesIO
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient
from PIL import Image

from geoteach.course.outputs import VIEW, is_our_widget, keep_picture
from geoteach.course.site.lessons import alt_texts
from geoteach.datasets.stored import bundled
from geoteach.saving import write_whole

KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}


def refresh(path: Path) -> None:
    """Run one lesson and save it. If a cell fails, the file stays as it was."""
    lesson = nbformat.read(path, as_version=4)
    NotebookClient(
        lesson,
        kernel_name="python3",
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
    ).execute(cwd=path.parent)
    lesson.metadata.update(kernelspec=KERNEL, language_info={"name": "python"})
    lesson.metadata.pop("widgets", None)
    for cell in lesson.cells:
        if cell.cell_type == "code":
            _tidy_outputs(cell)
    write_whole(path, nbformat.writes(lesson) + "\n")


def _tidy_outputs(cell: Any) -> None:
    figures = []
    for output in cell.outputs:
        data = output.get("data", {})
        if is_our_widget(output, cell.source):
            keep_picture(output)
        elif "image/png" in data:
            figures.append(output)
        data.pop(VIEW, None)
        if "image/png" in data:
            data["image/png"] = _smaller(data["image/png"])
    # A progress bar was only a view, and is empty without it.
    cell.outputs = [output for output in cell.outputs if output.get("data") != {}]

    for figure, text in zip(figures, alt_texts(cell), strict=False):
        figure.metadata.setdefault("image/png", {})["alt"] = text


def _smaller(encoded: str) -> str:
    """The picture with a palette of 256 colours, which takes a third of the room."""
    picture = Image.open(BytesIO(base64.b64decode(encoded))).convert("RGB")
    file = BytesIO()
    picture.quantize(256, Image.Quantize.MAXCOVERAGE).save(file, "png", optimize=True)
    return base64.b64encode(file.getvalue()).decode()


if __name__ == "__main__":
    named = [Path(name) for name in sys.argv[1:]]
    folder = bundled("notebooks")
    shipped = sorted(set(folder.rglob("*.ipynb")) - set(folder.rglob(".*/*.ipynb")))
    for lesson_path in named or shipped:
        print(lesson_path.name, flush=True)
        refresh(lesson_path)
