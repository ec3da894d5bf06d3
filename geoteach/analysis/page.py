"""The report of an analysis, to read and to file. page.html holds its words and their order."""

from functools import partial
from itertools import compress
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from geoteach.analysis import page_tables, text
from geoteach.analysis.check import Check
from geoteach.analysis.opening import closure_lines
from geoteach.analysis.rendering import SHORT, picture, render
from geoteach.display import counted
from geoteach.errors import listing
from geoteach.plots.findings import FindingsMap
from geoteach.saving import write_whole
from geoteach.theory.levels import critical_w
from geoteach.theory.observation_tests import indistinguishable

COMPASS = {"e": "east", "n": "north", "w": "west", "s": "south"}
MAP_SIZE = (9, 6.5)  # inches
MOST_TAGS = 20  # findings that are numbered on the map
#: The steps of the search that say what its table of suspects does not.
TELLING_STEPS = ("readmit", "cap")


def save_page(
    check: Check, path: Path, *, title: str | None = None, author: str | None = None
) -> None:
    """Render the whole page first, then swap it in."""
    network = check.network
    reliability = check.reliability
    twins = indistinguishable(check.adjustment)
    steps = check.strategy.steps
    marked = {*check.suspects, *page_tables.rows_to_check(check)}
    page = render(
        "page.html",
        title=title or f"Check of {network.name}",
        author=author,
        networks=[network],
        options=text.levels(check),
        check=check,
        summary=text.summary(check),
        closures=closure_lines(check.closures, SHORT),
        headline=text.headline(check),
        suspects=counted(len(check.suspects), "suspect") if check.suspects else "no suspect",
        by_chance=reliability.alpha0 * check.adjustment.controlled.sum(),
        picture=picture(partial(_draw_map, check), MAP_SIZE),
        unplaced=listing(compress(network.ids, np.isnan(check.corrected.coordinates[:, 0]))),
        has_fixed_points=network.fixed.any(),
        tables=page_tables.for_paper(check),
        formats=page_tables.COLUMNS["formats"],
        control=[step.reason for step in steps if step.kind == "control"],
        steps=[step.reason for step in steps if step.kind in TELLING_STEPS],
        corrected_reliability=_corrected_reliability(check),
        twins=[listing(network.labels[row] for row in rows) for rows in twins],
        marked=[row in marked for row in range(len(network.observations))],
        critical=float(critical_w(reliability.alpha0)),
        axes=f"x {COMPASS[network.axes[0]]} and y {COMPASS[network.axes[1]]}",
        short=SHORT,
    )
    write_whole(path, page)


def _corrected_reliability(check: Check) -> str:
    """What allowing for the findings costs: each leaves the other observations less checked."""
    if not check.findings:
        return ""
    before = check.reliability
    after = check.corrected.reliability(before.alpha0, before.power)
    words = f"the redundancy is {check.corrected.dof:,}"
    words += f", with {counted(len(after.weak), 'weak spot')}"
    uncontrolled = int((~check.corrected.controlled).sum())
    if uncontrolled:
        words += f" ({uncontrolled:,} uncontrolled)"
    return f"{words}."


def _draw_map(check: Check, figure: Figure) -> None:
    """The network with its findings, each with its number. Some, such as a scale, have no place."""
    drawn = FindingsMap(figure.subplots(), check.network, check.corrected)
    rows = list(page_tables.rows_to_check(check))
    drawn.show(check.corrected, rows, check.reliability.weak)
    drawn.suspects.set_label("observation to check")

    points = []
    tags: dict[tuple[float, float], list[int]] = {}
    for number, finding in enumerate(check.findings, 1):
        if finding.cause in page_tables.OF_SINGLE_READINGS:
            place = drawn.segments(finding.observations)[0][-2:].mean(axis=0)
        elif finding.point is not None:
            points.append(finding.point)
            place = drawn.positions[check.network.ids.index(finding.point)]
        else:
            continue
        if number <= MOST_TAGS:
            tags.setdefault(tuple(place), []).append(number)
    drawn.mark_points(points)
    drawn.number({", ".join(map(str, numbers)): place for place, numbers in tags.items()})

    if np.isnan(drawn.suspects.get_xydata()).all():
        drawn.suspects.remove()
    if not check.reliability.weak:
        drawn.weak.remove()
    if drawn.axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower center", ncols=4, columnspacing=1.2)
