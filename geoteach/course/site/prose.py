"""A lesson's Markdown as HTML: formulas, links, headings, and what is for JupyterLab only."""

import re
import unicodedata
from functools import cache
from html import escape, unescape
from typing import Any

import ziamath
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

from geoteach.errors import InputError

LIVE_ONLY = re.compile(r"""<span class=["']live-only["']>.*?</span> ?""", re.DOTALL)
NEEDS_PYTHON = re.compile(r"""<span class=["']needs-python["']>(.*?)</span>""", re.DOTALL)
#: Telling the reader to use the mouse, unlike "the blunder drags the mean".
MOUSE_WORK = re.compile(r"\b(Drag|Click|(and|or|you|can|then) (drag|click)|by (dragg|click)ing)\b")
PARAGRAPH = re.compile(r"<(p|li)>((?:(?!<(?:p|li)>).)*?)</\1>", re.DOTALL)
FORMULA = re.compile(r'<span role="math" aria-label="([^"]*)".*?</svg></span>', re.DOTALL)


def markdown(source: str, attachments: Any = None) -> str:
    source = LIVE_ONLY.sub("", source)
    source = NEEDS_PYTHON.sub(rf"\1 {badge('needs Python')}", source)
    renderer = _Renderer(escape=False, exclude_anchor_links=True, attachments=attachments or {})
    return str(MarkdownWithMath(renderer=renderer).render(source))


def badge(text: str) -> str:
    return f'<small class="badge">{text}</small>'


def unmarked_mouse_work(source: str) -> list[str]:
    """The lines that ask for a drag or a click, outside the spans that are meant for it."""
    lines = NEEDS_PYTHON.sub("", LIVE_ONLY.sub("", source)).splitlines()
    return [line for line in lines if MOUSE_WORK.search(line)]


def warn_of_mouse_work(html: str) -> str:
    """Add a badge to each paragraph that asks for a drag or a click."""

    def with_badge(paragraph: re.Match[str]) -> str:
        tag, text = paragraph.groups()
        if MOUSE_WORK.search(text) and 'class="badge"' not in text:
            text += " " + badge("dragging or clicking the picture needs Python: use the controls")
        return f"<{tag}>{text}</{tag}>"

    return PARAGRAPH.sub(with_badge, html)


def plain_text(html: str) -> str:
    """The words of a piece of HTML, with each formula reduced to its letters."""
    html = FORMULA.sub(lambda formula: _letters(formula[1]), html)
    return " ".join(unescape(re.sub(r"<[^>]*>", "", html)).split())


def _letters(latex: str) -> str:
    def greek(command: re.Match[str]) -> str:
        name = command[1].replace("ambda", "amda")  # as Unicode spells it
        case = "CAPITAL" if name[0].isupper() else "SMALL"
        try:
            return unicodedata.lookup(f"GREEK {case} LETTER {name}")
        except KeyError:
            return " "

    return re.sub(r"[{}_^\\]", "", re.sub(r"\\([A-Za-z]+)", greek, latex))


@cache
def formula(latex: str, inline: bool) -> str:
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
        return formula(body, inline=True)

    def block_math(self, body: str) -> str:
        return formula(body, inline=False)

    def link(self, text: str, url: str, title: str | None = None) -> str:
        if "://" not in url:
            url = re.sub(r"\.ipynb(?=#|$)", ".html", url)
        return super().link(text, url, title)
