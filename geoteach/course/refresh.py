"""Run lessons and save them as they are shipped: ``python -m geoteach.course.refresh [FILE ...]``.

Saved widget views would open as "model not found", so only their picture and verdict are kept.
"""

import base64
import sys
from io import BytesIO
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image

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
    lesson.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    for output in (output for cell in lesson.cells for output in cell.get("outputs", [])):
        data = output.get("data", {})
        data.pop("application/vnd.jupyter.widget-view+json", None)
        if "image/png" in data:
            data["image/png"] = _smaller(data["image/png"])
    for cell in (cell for cell in lesson.cells if "outputs" in cell):  # a progress bar is now empty
        cell.outputs = [output for output in cell.outputs if output.get("data") != {}]
    write_whole(path, nbformat.writes(lesson) + "\n")


def _smaller(encoded: str) -> str:
    """The picture with a palette of 256 colours, which takes a third of the room."""
    picture, file = Image.open(BytesIO(base64.b64decode(encoded))).convert("RGB"), BytesIO()
    picture.quantize(256, Image.Quantize.MAXCOVERAGE).save(file, "png", optimize=True)
    return base64.b64encode(file.getvalue()).decode()


if __name__ == "__main__":
    named = [Path(name) for name in sys.argv[1:]]
    for lesson_path in named or sorted(bundled("notebooks").glob("*.ipynb")):
        print(lesson_path.name, flush=True)
        refresh(lesson_path)
