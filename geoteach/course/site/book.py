"""The pages as a book, built by Sphinx, myst-nb and sphinx-book-theme.

Sphinx never parses an author's words. It gets prose and outputs as finished HTML, and headings
with all their punctuation escaped. So nothing in a lesson can become a directive or an include.
"""

import re
import unicodedata
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
from jinja2 import Environment, FileSystemLoader, select_autoescape
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output, new_raw_cell
from sphinx.application import Sphinx
from sphinx.search.en import SearchEnglish
from sphinx.util.docutils import docutils_namespace

from geoteach.course.site import lessons, prose
from geoteach.course.site.pages import Page
from geoteach.data_files import read_toml

HERE = Path(__file__).parent
WIDGETS = HERE.parents[1] / "widgets" / "machinery"
SLIDES = HERE.parent / "labextensions" / "geoteach" / "page"
SHARED = [*WIDGETS.glob("*.css"), WIDGETS / "large.js", *SLIDES.glob("slides.*")]
UNUSED = re.compile(r"^\.buildinfo|^objects\.inv$|^_static/(locales/|.*\.map$)")


class _Search(SearchEnglish):
    """Files each word under its plain spelling too, so that "tau" finds τ."""

    lang = "en-greek"

    def split(self, input: str) -> list[str]:
        spelt = re.sub("[α-ωΑ-Ω]", lambda letter: f" {_greek_name(letter[0])} ", input)
        plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spelt))
        return super().split(f"{input} {spelt} {plain}")


def _greek_name(letter: str) -> str:
    return unicodedata.name(letter, "?").split()[-1].replace("LAMDA", "LAMBDA")


def build(pages: list[Page], decks: list[Page]) -> dict[str, bytes]:
    """Every file of the site, by its path within the site's folder."""
    loader = FileSystemLoader(HERE / "templates")
    templates = Environment(loader=loader, autoescape=select_autoescape())
    parts = lessons.parts(
        [page.path.name for page in pages], [part.cell for part in pages[0].parts]
    )
    lectures = [(deck.file, deck.title) for deck in decks]
    index = templates.get_template("index.rst").render(parts=parts, lectures=lectures)
    settings = read_toml("course/site/book.toml") | {
        "templates_path": [str(HERE / "templates")],
        "html_static_path": [str(path) for path in [HERE / "static", *SHARED]],
        "html_search_scorer": str(HERE / "scorer.js"),
        "html_context": {"lectures": lectures, "default_mode": "auto"},
    }
    with TemporaryDirectory(prefix="geoteach-") as scratch, docutils_namespace():
        source, site, trees = (Path(scratch, name) for name in ("source", "site", "trees"))
        source.mkdir()
        (source / "index.rst").write_text(index, encoding="utf-8")
        for page in pages:
            nbformat.write(_for_sphinx(page), source / page.path.name, ensure_ascii=True)
        sphinx = Sphinx(source, None, site, trees, "html", settings, None, StringIO())
        sphinx.add_search_language(_Search)
        sphinx.build()
        built = {path.relative_to(site).as_posix(): path for path in site.rglob("*")}
        wanted = [name for name, path in built.items() if path.is_file() and not UNUSED.match(name)]
        files = {name: built[name].read_bytes() for name in wanted}

    texts = {f"_sources/{page.path.name}": page.download() for page in pages}
    texts |= {deck.file: templates.get_template("deck.html").render(deck=deck) for deck in decks}
    return files | {name: text.encode(errors="backslashreplace") for name, text in texts.items()}


def _for_sphinx(page: Page) -> Any:
    """A notebook in which only the headings are Markdown, and every output is HTML."""
    cells = [_heading(1, page.title)]
    for part in page.parts:
        if part.code:
            output = new_output("display_data", {"text/html": part.html})
            cells.append(new_code_cell(part.code, outputs=[output] if part.html else []))
            continue
        for level, heading, html in prose.sections(part.html):
            if level and (level, heading) != (1, page.title):
                cells.append(_heading(max(level, 2), heading))
            cells.append(new_raw_cell(html, metadata={"format": "text/html"}))
    language = {"name": "python", "pygments_lexer": "ipython3"}
    return new_notebook(cells=cells, metadata={"language_info": language})


def _heading(level: int, text: str) -> Any:
    escaped = re.sub(r"[^\w ]|_", lambda sign: f"&#{ord(sign[0])};", text)
    return new_markdown_cell(f"{'#' * level} {escaped}")
