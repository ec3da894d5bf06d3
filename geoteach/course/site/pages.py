"""One lesson, with what was recorded of it, as the body of a page."""

import gzip
import json
import re
from base64 import b64encode
from html import escape
from pathlib import Path
from typing import Any

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from geoteach.course.outputs import is_our_widget
from geoteach.course.site import answer_boxes, lessons, prose

HEADING = re.compile(r"<h([1-6])>(.*?)</h\1>", re.DOTALL)


class Page:
    """``body`` is the HTML. ``sections`` has each heading's id and text, for the search."""

    def __init__(
        self, path: Path, cells: list[Any], recorded: dict[str, Any], solutions: bool
    ) -> None:
        self.file = page_name(path)
        first_heading = re.match(r"# (.+)", cells[0].source) if cells else None
        self.title = first_heading[1] if first_heading else path.stem
        self.sections = [{"id": "", "heading": self.title, "text": ""}]
        hidden = {"checks"} if solutions else {"checks", "solution"}
        parts = []
        for place, cell in enumerate(cells):
            if hidden & lessons.tags(cell):
                continue
            if cell.cell_type != "code":
                parts.append(self._prose(cell, lessons.is_beside_widget(cells, place)))
            elif lessons.is_exercise(cell):
                exercises = recorded["exercises"].get(str(place))
                exercises = exercises or answer_boxes.from_package(cell, cells)
                if not answer_boxes.is_bare(cell.source, exercises):
                    parts.append(_code(cell.source))
                parts.append(answer_boxes.boxes(exercises))
            else:
                self.sections[-1]["text"] += f" {cell.source}"
                parts.append(_code(cell.source))
                parts.append(_outputs(cell, recorded["widgets"].get(str(place), [])))
        self.body = "\n".join(parts)

    def _prose(self, cell: Any, is_beside_widget: bool) -> str:
        html = prose.markdown(cell.source, cell.get("attachments"))
        if is_beside_widget:
            html = prose.warn_of_mouse_work(html)
        before, *rest = HEADING.split(html)
        self.sections[-1]["text"] += f" {prose.plain_text(before)}"
        parts = [before]
        for level, heading, text in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
            name = escape(self._begin_section(prose.plain_text(heading), prose.plain_text(text)))
            link = f'<a class="anchor" href="#{name}" aria-label="Link to this section"></a>'
            parts.append(f'<h{level} id="{name}">{heading}{link}</h{level}>{text}')
        return "".join(parts)

    def _begin_section(self, heading: str, text: str) -> str:
        """Return the section's id, which is the one that JupyterLab's links use."""
        name = heading.replace(" ", "-")
        while any(section["id"] == name for section in self.sections):
            name += "-"
        self.sections.append({"id": name, "heading": heading, "text": text})
        return name


def page_name(lesson: Path) -> str:
    return f"{lesson.stem}.html"


def _code(source: str) -> str:
    return highlight(source, PythonLexer(), HtmlFormatter())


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
    return "".join(f'<div class="output">{part}</div>' for part in parts)


def _player(recording: dict[str, Any], still: str) -> str:
    """The recording, packed. Until player.js has unpacked it, the saved picture is shown."""
    text = json.dumps(recording, separators=(",", ":"))
    packed = b64encode(gzip.compress(text.encode(), compresslevel=6, mtime=0)).decode()
    return f'<div class="player"><script type="text/plain">{packed}</script>{still}</div>'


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
            return f'<img alt="{escape(alt)}" src="data:{kind};base64,{escape(content)}">'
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
