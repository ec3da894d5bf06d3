"""The report: one HTML page that needs no other file and no network."""

import base64
import warnings
from io import BytesIO
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING

import matplotlib
import numpy as np
from jinja2 import Environment, PackageLoader
from markupsafe import Markup
from matplotlib.figure import Figure

from geoteach import __version__
from geoteach.analysis import data, text
from geoteach.errors import listing
from geoteach.plots.findings import FindingsMap
from geoteach.plots.style import STYLE
from geoteach.saving import write_whole
from geoteach.theory.observation_tests import indistinguishable

if TYPE_CHECKING:
    from pandas import DataFrame

    from geoteach.analysis.check import Check

MOST_ROWS = 5000  # of one table; the CSV files hold them all
SHORT = 15  # rows of a table that shows the worst cases only


def save_page(analysis: "Check", path: Path, *, title: str | None, author: str | None) -> None:
    """Render the whole page first, then swap it in."""
    tables, network, labels = data.tables(analysis), analysis.network, analysis.network.labels
    misclosures = tables["misclosures"].sort_values("statistic", key=abs, ascending=False)
    weak = tables["observations"].iloc[list(analysis.reliability.weak)]
    tables["observations"] = tables["observations"].drop(columns=["type", "from", "to", "back"])
    pages = Environment(loader=PackageLoader("geoteach.analysis", "."), autoescape=True)
    pages.filters["table"] = _table
    page = pages.get_template("page.html").render(
        analysis=analysis,
        summary=text.summary(analysis),
        finding=text.headline(analysis),
        evidence=text.evidence(analysis),
        tables=tables,
        misclosures=misclosures,
        weak=weak[["r", "mdb", "unit", "sqrt_lambda_bar", "status"]],
        twins=[
            listing(labels[row] for row in rows) for rows in indistinguishable(analysis.adjustment)
        ],
        picture=_map(analysis),
        unplaced=listing(compress(network.ids, np.isnan(analysis.adjustment.coordinates[:, 0]))),
        short=SHORT,
        version=__version__,
    )
    write_whole(path, page)


def _table(table: "DataFrame", most: int = MOST_ROWS) -> Markup:
    """A table as HTML. pandas escapes every cell."""
    shown = table.head(most).replace(np.inf, np.nan).rename(columns=_HEADINGS).reset_index()
    metres = {axis: "{:z.4f}".format for axis in "xyz" if axis in shown}
    html = shown.to_html(
        index=False, border=0, na_rep="–", float_format="{:z.2f}".format, formatters=metres
    )
    if len(table) > most:
        html += f"<p class='small'>{most:,} of {len(table):,} rows. The CSV tables hold all.</p>"
    return Markup(f"<div class='table'>{html}</div>")


_HEADINGS = {"sqrt_lambda_bar": "√λ̄", "mdb": "detectable", "tau": "τ", "v": "residual"}
_HEADINGS |= {f"sigma_{axis}_mm": f"σ{axis} (mm)" for axis in "xyz"}
_HEADINGS |= {"a_mm": "a (mm)", "b_mm": "b (mm)", "azimuth_deg": "azimuth of a (°)"}


def _map(analysis: "Check") -> str:
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables still spell the name
        figure, sound, file = Figure(figsize=(9, 7)), analysis.without_suspects, BytesIO()
        drawn = FindingsMap(figure.subplots(), analysis.network, sound)
        drawn.show(sound, analysis.suspects, analysis.reliability.weak)
        figure.legend(loc="outside lower center", ncols=3)
        figure.savefig(
            file, format="png", dpi=130, bbox_inches="tight", metadata={"Software": None}
        )
    return base64.b64encode(file.getvalue()).decode()
