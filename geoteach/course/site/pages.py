"""One lesson or deck, with what was recorded of it, as HTML for each of its cells."""

import gzip
import json
import re
from base64 import b64encode
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import nbformat

from geoteach.course.outputs import is_our_widget
from geoteach.course.site import answer_boxes, lessons, prose

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


class Part(NamedTuple):
    """A cell, the code that the book shows of it, and its prose, outputs or answer boxes."""

    cell: Any
    code: str
    html: str


class Page:
    """``parts`` has the cells that a reader may see. ``problems`` names the missing images."""

    def __init__(
        self, folder: Path, path: Path, cells: list[Any], recorded: dict[str, Any], solutions: bool
    ) -> None:
        self.path = path
        self.file = page_name(folder, path)
        self.problems: list[str] = []
        self.parts = []
        hidden = {"checks"} if solutions else {"checks", "solution"}
        for place, cell in enumerate(cells):
            if hidden & lessons.tags(cell):
                continue
            if cell.cell_type != "code":
                code, html = "", prose.markdown(cell.source, cell.get("attachments"))
                if lessons.is_beside_widget(cells, place):
                    html = prose.warn_of_mouse_work(html)
            elif lessons.is_exercise(cell):
                exercises = recorded["exercises"].get(str(place))
                exercises = exercises or answer_boxes.from_package(cell, cells)
                code = "" if answer_boxes.is_bare(cell.source, exercises) else cell.source
                html = answer_boxes.boxes(exercises)
                cell = nbformat.from_dict(cell | {"outputs": [], "execution_count": None})
            else:
                code, html = cell.source, _outputs(cell, recorded["widgets"].get(str(place), []))
            html = prose.with_images(html, path.parent, folder, self.problems)
            self.parts.append(Part(cell, code, html))
        titles = re.findall("<h1>(.*?)</h1>", "".join(p.html for p in self.parts if not p.code))
        self.title = prose.plain_text("".join(titles[:1])) or path.stem

    def download(self) -> str:
        """The notebook, with only the cells that the page shows."""
        notebook = nbformat.v4.new_notebook(metadata={"kernelspec": KERNEL})
        notebook.cells = [part.cell for part in self.parts]
        return str(nbformat.v4.writes(notebook))


def page_name(folder: Path, notebook: Path) -> str:
    return notebook.relative_to(folder).with_suffix(".html").as_posix()


def _outputs(cell: Any, recordings: list[dict[str, Any]]) -> str:
    """The saved outputs. A widget's saved picture gives way to its recording, if there is one."""
    waiting = list(recordings)
    alts = lessons.alt_texts(cell)
    parts = []
    for output in cell.outputs:
        if output.get("metadata", {}).get("geoteach", {}).get("note"):
            continue  # how to wake a widget in JupyterLab
        if not is_our_widget(output, cell.source):
            alt = alts.pop(0) if alts and _picture(output) else ""
            parts.append(_picture(output, alt) or _output(output))
        elif waiting:
            parts.append(_player(waiting.pop(0), _still(output)))
        else:
            parts.append(_still(output))
    parts += [_player(recording, "") for recording in waiting]  # the cell was saved unrun
    has_widget = recordings or any(is_our_widget(output, cell.source) for output in cell.outputs)
    if lessons.shows_widget(cell) and not has_widget:
        parts.append('<p class="note">This widget was not saved. Showing it needs Python.</p>')
    return "".join(parts)


def _player(recording: dict[str, Any], still: str) -> str:
    """The recording, packed. Until player.js has unpacked it, the saved picture is shown."""
    text = json.dumps(recording, separators=(",", ":"))
    packed = b64encode(gzip.compress(text.encode(), compresslevel=6, mtime=0)).decode()
    player = f'<div class="player"><script type="text/plain">{packed}</script>{still}</div>'
    return f'<div class="geoteach-fill">{player}</div>'


def _still(output: Any) -> str:
    verdict = escape(output["data"].get("text/plain", ""))
    note = "This is a saved picture. Moving it needs Python: open the lesson in JupyterLab."
    return f'{_picture(output)}<p class="verdict">{verdict}</p><p class="note">{note}</p>'


def _picture(output: Any, alt: str = "") -> str:
    """An output's picture, or "" if it has none."""
    for kind in ("image/png", "image/jpeg", "image/svg+xml"):
        if kind in output.get("data", {}):
            content = output["data"][kind]
            if kind == "image/svg+xml":
                content = b64encode(content.encode()).decode()
            saved_alt = output.get("metadata", {}).get(kind, {}).get("alt")
            alt = alt or saved_alt or "The figure that the code above draws"
            return f'<p><img alt="{escape(alt)}" src="data:{kind};base64,{escape(content)}"></p>'
    return ""


def _output(output: Any) -> str:
    data = output.get("data", {})
    if "text/latex" in data:
        latex = data["text/latex"].strip("$").replace(r"\displaystyle", "")
        return prose.formula(latex, inline=False)
    if "text/html" in data:
        return str(data["text/html"])
    if "text/markdown" in data:
        return prose.markdown(data["text/markdown"])
    text = data.get("text/plain") or output.get("text") or output.get("evalue", "")
    return f"<pre>{escape(text)}</pre>"
