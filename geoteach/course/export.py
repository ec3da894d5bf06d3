"""The course as linked HTML pages that need no kernel and no network."""

import re
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

import nbformat
import ziamath
from jinja2 import Environment, PackageLoader
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from geoteach.errors import InputError
from geoteach.saving import make_folder, write_whole


def export(lessons: Path, target: Path, solutions: bool = False) -> Path:
    """Write a page for each saved lesson in a folder, and return the path of the index."""
    paths = sorted(lessons.glob("*.ipynb"))
    if not paths:
        raise InputError(f"{lessons} holds no lessons. Name a folder of .ipynb files.")
    pages = [_page(path, solutions) for path in paths]
    template = Environment(loader=PackageLoader("geoteach.course", "."), autoescape=True)
    shared = {"pages": pages, "code_style": HtmlFormatter().get_style_defs(".highlight")}
    make_folder(target)
    for number, page in [*enumerate(pages), (None, {"file": "index.html", "title": "geoteach"})]:
        text = template.get_template("page.html").render(page=page, number=number, **shared)
        write_whole(target / page["file"], text)
    return target / "index.html"


def _page(path: Path, solutions: bool) -> dict[str, str]:
    try:
        cells = nbformat.read(path, as_version=4).cells
    except (OSError, ValueError, AttributeError, nbformat.ValidationError):
        raise InputError(f"{path} is not a readable notebook. Mend it or move it away.") from None
    hidden = {"checks"} if solutions else {"checks", "solution"}
    shown = [cell for cell in cells if not hidden & set(cell.metadata.get("tags", []))]
    title = re.match(r"# (.+)", cells[0].source) if cells else None
    body = "\n".join(map(_cell, shown))
    return {"file": f"{path.stem}.html", "title": title[1] if title else path.stem, "body": body}


def _cell(cell: Any) -> str:
    if cell.cell_type != "code":
        return _markdown(cell.source)
    outputs = [] if "exercise" in cell.metadata.get("tags", []) else cell.outputs
    shown = "".join(f'<div class="output">{_output(output)}</div>' for output in outputs)
    return highlight(cell.source, PythonLexer(), HtmlFormatter()) + shown


def _output(output: Any) -> str:
    data = output.get("data", {"text/plain": output.get("text", output.get("evalue", ""))})
    text = escape(data.get("text/plain", ""))
    if "image/png" in data:
        picture = (
            f'<img alt="The figure drawn above" src="data:image/png;base64,{data["image/png"]}">'
        )
        is_widget = not text.startswith("&lt;Figure")
        note = f'<p class="verdict">{text}</p><p class="note">This picture moves in JupyterLab.</p>'
        return picture + note * is_widget
    if "text/latex" in data:
        return _formula(data["text/latex"].strip("$").replace(r"\displaystyle", ""), inline=False)
    return data.get("text/html", f"<pre>{text}</pre>")


@cache
def _formula(latex: str, inline: bool) -> str:
    """A formula as SVG outlines, so that neither a script nor a font is needed to show it."""
    try:
        drawn = ziamath.Latex(" ".join(latex.split()), size=18, inline=inline, color="currentColor")
        svg = drawn.svg()
    except Exception as error:  # the typesetter has no error class of its own
        raise InputError(
            f"The formula {latex!r} cannot be typeset ({error!r}). Correct it."
        ) from None
    label = f'role="math" aria-label="{escape(latex)}"'
    if inline:
        return f'<span {label} style="vertical-align: {drawn.getyofst() - 1:.1f}px">{svg}</span>'
    return f'<span {label} class="formula">{svg}</span>'


class _Renderer(IPythonRenderer):
    def inline_math(self, body: str) -> str:
        return _formula(body, inline=True)

    def block_math(self, body: str) -> str:
        return _formula(body, inline=False)

    def link(self, text: str, url: str, title: str | None = None) -> str:
        local = url if "://" in url else re.sub(r"\.ipynb(?=#|$)", ".html", url)
        return super().link(text, local, title)


def _markdown(source: str) -> str:
    renderer = _Renderer(escape=False, exclude_anchor_links=True)
    return str(MarkdownWithMath(renderer=renderer).render(source))
