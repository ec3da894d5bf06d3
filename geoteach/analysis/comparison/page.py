"""The report of a comparison."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from geoteach.analysis.comparison import data, pictures, text
from geoteach.analysis.comparison.cautions import GRAVE, cautions, describe_mimic
from geoteach.analysis.comparison.pair import Pair
from geoteach.analysis.rendering import render
from geoteach.data_files import read_toml
from geoteach.saving import write_whole

HEADINGS = read_toml("analysis/columns.toml")["comparison_headings"]


def save_page(
    pairs: Sequence[Pair],
    path: Path,
    options: Sequence[str],
    title: str | None,
    author: str | None,
) -> None:
    """Render the whole page first, then swap it in."""
    epochs = text.epochs_of(pairs)
    limits = pairs[0].deformation.search.held.limits
    histories, not_drawn = pictures.histories(pairs)
    summary = data.tables(pairs)["epochs"].rename(columns=HEADINGS).reset_index()
    summary.index = (summary.index + 1).rename("no.")
    page = render(
        "comparison/page.html",
        title=title or "Comparison of epochs",
        author=author,
        networks=[epoch.network for epoch in epochs],
        options=options,
        sections=[_section(pair) for pair in pairs],
        epochs=summary,
        findings=[(epoch.name, finding) for epoch in epochs for finding in epoch.findings],
        notes=text.notes(pairs),
        histories=histories,
        not_drawn=not_drawn,
        limits=limits,
    )
    write_whole(path, page)


def _section(pair: Pair) -> dict[str, Any]:
    """What the page says of one later epoch."""
    tables = data.tables([pair])
    displacements = tables["displacements"].drop(
        columns=["epoch", "doubtful", "mimic"], errors="ignore"
    )
    if pair.doubtful:
        displacements.loc[list(pair.doubtful), "status"] = "in doubt"
    if pair.deformation.differences.levelling:
        displacements = displacements.drop(columns="length_mm", errors="ignore")
    doubts = cautions(pair)
    mimics = pair.mimics.items()
    return {
        "title": text.title(pair),
        "headline": text.headline(pair),
        "alarm": bool(pair.moved) or any(doubt.kind in (*GRAVE, "together") for doubt in doubts),
        "cautions": [doubt.text for doubt in doubts],
        "evidence": text.evidence(pair),
        "plan": pictures.plan(pair),
        "profile": pictures.profile(pair),
        "displacements": displacements.rename(columns=HEADINGS),
        "moved": list(displacements.index.isin(pair.moved)),
        "stable": tables["stable"].drop(columns="epoch").rename(columns=HEADINGS),
        "rivals": pair.rivals,
        "mimics": {name: [describe_mimic(pair, one) for one in found] for name, found in mimics},
    }
