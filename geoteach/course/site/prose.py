"""A lesson's Markdown as HTML: formulas, links, images, and what is for JupyterLab only."""

import re
import unicodedata
from base64 import b64encode
from functools import cache
from html import escape, unescape
from os.path import realpath
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import ziamath
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

from geoteach.errors import InputError

LIVE_ONLY = re.compile(r"""<span class=["']live-only["']>.*?</span> ?""", re.DOTALL)
NEEDS_PYTHON = re.compile(r"""<span class=["']needs-python["']>(.*?)</span>""", re.DOTALL)
#: Telling the reader to use the mouse, unlike "the blunder drags the mean".
MOUSE_WORK = re.compile(r"\b(Drag|Click|(and|or|you|can|then) (drag|click)|by (dragg|click)ing)\b")
PARAGRAPH = re.compile(r"<(p|li)>((?:(?!<(?:p|li)>).)*?)</\1>", re.DOTALL)
HEADING = re.compile(r"<h([1-6])>(.*?)</h\1>", re.DOTALL)
CONTAINER = re.compile(r"<(/?)(?:blockquote|details|div|ol|table|ul)\b")
IMAGE = re.compile(r"""<img\b[^>]*?\ssrc=(?!["']?data:)("[^"]*"|'[^']*'|[^\s>]+)[^>]*>""", re.I)
IMAGE_TYPES = {".svg": "svg+xml", ".jpg": "jpeg"} | {
    f".{t}": t for t in ("png", "jpeg", "gif", "webp")
}
EM = 16  # the size of the text round a formula, where the formula's is 18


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


def with_images(html: str, here: Path, folder: Path, problems: list[str]) -> str:
    """Put the images into the HTML itself. Only image files within ``folder`` are read."""

    def embedded(image: re.Match[str]) -> str:
        address = unescape(image[1].strip("\"'"))
        path = Path(realpath(here / unquote(address)))
        kind = IMAGE_TYPES.get(path.suffix.lower())
        if not (kind and path.is_relative_to(realpath(folder)) and path.is_file()):
            problems.append(f"{address} is left out. Put it into {folder}, as an image file.")
            return badge(f"image left out: {escape(address)}")
        source = f'src="data:image/{kind};base64,{b64encode(path.read_bytes()).decode()}"'
        return image[0].replace(f"src={image[1]}", source)

    return IMAGE.sub(embedded, html)


def sections(html: str) -> list[tuple[int, str, str]]:
    """The level and words of each heading, and the HTML below it. What comes first has level 0."""
    before, *rest = HEADING.split(html)
    found = [(0, "", before)]
    for level, heading, below in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        outer, words, text = found[-1]
        if sum(-1 if closes else 1 for closes in CONTAINER.findall(text)) > 0:  # as in a quote
            found[-1] = (outer, words, f"{text}<h{level}>{heading}</h{level}>{below}")
        else:
            name = escape(plain_text(heading).replace(" ", "-"))  # as in JupyterLab's links
            found.append((int(level), plain_text(heading), f'<a id="{name}"></a>{below}'))
    return found


def plain_text(html: str) -> str:
    return " ".join(unescape(re.sub(r"<[^>]*>", "", html)).split())


def _letters(latex: str) -> str:
    """A formula as plain text, for headings and the search."""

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
    svg = re.sub(r'"([\d.]+)"', lambda size: f'"{float(size[1]) / EM:.2f}em"', svg, count=2)
    depth = f'style="vertical-align: {(drawn.getyofst() - 1) / EM:.2f}em"'
    label = f'role="math" aria-label="{escape(latex)}" ' + (depth if inline else 'class="formula"')
    return f"<span {label}><span hidden>{escape(_letters(latex))}</span>{svg}</span>"


class _Renderer(IPythonRenderer):
    def inline_math(self, body: str) -> str:
        return formula(body, inline=True)

    def block_math(self, body: str) -> str:
        return formula(body, inline=False)

    def link(self, text: str, url: str, title: str | None = None) -> str:
        if "://" not in url:
            url = re.sub(r"\.ipynb(?=#|$)", ".html", url)
        return super().link(text, url, title)
