"""What all reports share: one HTML page that needs no other file and no network."""

import base64
import math
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.figure import Figure

from geoteach import __version__
from geoteach.analysis.replacing import signed_report
from geoteach.display import Frame
from geoteach.plots.style import STYLE
from geoteach.survey.network import Network

MOST_ROWS = 5000  # of one table; the CSV files hold them all
SHORT = 15  # rows of a table that is kept on one sheet of paper
LONG_TEXT = 24  # characters, beyond which a cell may take more than one line
LARGE = 1000  # a number from which decimals only widen a table
DOTS_PER_INCH = 150  # sharp enough for paper


def render(
    template: str,
    *,
    title: str,
    author: str | None,
    networks: Sequence[Network],
    options: Iterable[str] = (),
    **values: Any,
) -> str:
    """Fill a template that extends layout.html. ``options`` join those of the networks."""
    pages = Environment(
        loader=PackageLoader("geoteach.analysis", "."), autoescape=True, undefined=StrictUndefined
    )
    pages.filters["table"] = html_table
    sources = [source for network in networks for source in network.sources]
    reading = [option for network in networks for option in network.options]
    page = pages.get_template(template).render(
        title=title,
        author=author,
        date=date.today().isoformat(),
        sources=_file_names(sources),
        options=list(dict.fromkeys([*reading, *options])),
        version=__version__,
        **values,
    )
    return signed_report(page)


def _file_names(sources: Iterable[Path]) -> list[str]:
    """The names alone, as a report is passed on; the whole paths if two files have one name."""
    paths = list(dict.fromkeys(sources))
    names = [path.name for path in paths]
    return names if len(set(names)) == len(names) else [str(path) for path in paths]


def html_table(
    table: Frame,
    most: int = MOST_ROWS,
    marked: Iterable[bool] = (),
    formats: Mapping[str, str] | None = None,
) -> Markup:
    """A table with its index, every cell escaped. Of a long one, the first and the marked rows.

    Small numbers get two decimals, unless ``formats`` has a pattern, like "{:.4f}", for the column.
    """
    marked_rows = {row for row, mark in enumerate(marked) if mark}
    rows = sorted(marked_rows.union(range(min(most, len(table)))))
    shown = table.iloc[rows].reset_index()
    headings = []
    columns = []
    for heading, column in shown.items():
        pattern = (formats or {}).get(heading)
        is_text = pattern is None and any(isinstance(cell, str) for cell in column)
        headings.append(_cell("th", heading, is_text))
        columns.append([_cell("td", _spelt(cell, pattern), is_text) for cell in column])

    lines = ["<div class='table short'>" if len(rows) <= SHORT else "<div class='table'>"]
    lines.append(f"<table><thead><tr>{''.join(headings)}</tr></thead><tbody>")
    for row, *cells in zip(rows, *columns, strict=True):
        opening = "<tr class='marked'>" if row in marked_rows else "<tr>"
        lines.append(f"{opening}{''.join(cells)}</tr>")
    lines.append("</tbody></table>")
    if len(rows) < len(table):
        lines.append(f"<p class='small'>{len(rows):,} of {len(table):,} rows. --csv gives all.</p>")
    lines.append("</div>")
    return Markup("\n".join(lines))


def _spelt(cell: Any, pattern: str | None) -> str:
    if cell is None or (isinstance(cell, float) and not math.isfinite(cell)):
        return "–"
    if isinstance(cell, float) and pattern:
        return pattern.format(cell)
    if isinstance(cell, float):
        return f"{cell:z.2f}" if abs(cell) < LARGE else f"{cell:.0f}"
    return str(cell)


def _cell(tag: str, text: Any, is_text: bool) -> str:
    look = ""
    if is_text:
        look = " class='text long'" if len(str(text)) > LONG_TEXT else " class='text'"
    return f"<{tag}{look}>{Markup.escape(text)}</{tag}>"


def picture(draw: Callable[[Figure], object], size: tuple[float, float] = (9, 7)) -> str:
    """Let a function draw on a figure of a size in inches, and return a PNG as a data URI."""
    file = BytesIO()
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables still spell the name
        figure = Figure(figsize=size)
        draw(figure)
        figure.savefig(
            file, format="png", dpi=DOTS_PER_INCH, bbox_inches="tight", metadata={"Software": None}
        )
    return f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"
