"""What is kept of a widget when its lesson is saved: the picture and the verdict.

A widget lives in its kernel. Once that has gone, a saved view of it opens as "model not found".
"""

import re
from typing import Any

VIEW = "application/vnd.jupyter.widget-view+json"

#: How other libraries' widgets and figures print, such as ``Canvas(toolbar=…`` or ``<Figure …``.
FOREIGN_TEXT = re.compile(r"\w+\(|<")

WAKE_UP = (
    "*This is a saved picture. To bring it to life, select this cell and choose "
    "**Run ▸ Run All Above Selected Cell**. Then press **Shift+Enter**.*"
)


def is_our_widget(output: Any, source: str) -> bool:
    """Whether an output of a cell with this source shows one of the course's widgets."""
    data = output.get("data", {})
    if "geoteach" in data.get(VIEW, {}) or _mark(output).get("widget"):
        return True
    # Version 0.1.0 left no mark. Its widgets are a picture with a verdict, and nothing else.
    if data.keys() - {VIEW} != {"image/png", "text/plain"}:
        return False
    has_verdict = not FOREIGN_TEXT.match("".join(data["text/plain"]))
    return has_verdict and (VIEW in data or "geoteach.widgets." in source)


def keep_picture(output: Any) -> None:
    """Take the live view out of a widget's output, and mark what is left as a widget."""
    view = output["data"].pop(VIEW, {})
    metadata = output.setdefault("metadata", {})
    metadata["geoteach"] = {"widget": True}
    if "geoteach" in view:
        metadata["image/png"] = {"alt": view["geoteach"].get("alt", "")}


def put_to_sleep(notebook: Any) -> None:
    """Show each of our widgets as its picture, followed by its verdict and how to wake it."""
    for cell in notebook.get("cells", []):
        if "outputs" not in cell:
            continue
        outputs = []
        for output in cell["outputs"]:
            if _mark(output).get("note"):
                continue
            outputs.append(output)
            if is_our_widget(output, "".join(cell.get("source", ""))):
                keep_picture(output)
                outputs += _notes("".join(output["data"].get("text/plain", "")))
        cell["outputs"] = outputs


def _notes(verdict: str) -> list[dict[str, Any]]:
    """JupyterLab shows one form of an output, so the picture hides the verdict saved with it."""
    return [
        {"output_type": "display_data", "data": data, "metadata": {"geoteach": {"note": True}}}
        for data in ({"text/plain": verdict}, {"text/markdown": WAKE_UP})
    ]


def _mark(output: Any) -> dict[str, Any]:
    return dict(output.get("metadata", {}).get("geoteach", {}))
