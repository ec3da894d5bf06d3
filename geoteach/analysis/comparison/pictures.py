"""The pictures of a comparison's report."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from geoteach.analysis.comparison.order import times_of
from geoteach.analysis.comparison.pair import Pair
from geoteach.analysis.comparison.text import epochs_of
from geoteach.analysis.rendering import picture
from geoteach.plots.displacements import Field, draw_arrows, draw_history, draw_profile
from geoteach.plots.marks import shared_legend

#: One picture of movements against time has so many panels, in so many columns.
PANELS = 12
COLUMNS = 4
#: So many points get a panel, those that moved most first.
MOST_HISTORIES = 60
#: So many characters fit under a panel.
LABEL_ROOM = 20
#: A longer name of an epoch would crowd the panels, so the epochs are numbered.
LONGEST_LABEL = 10


def field_of(pair: Pair) -> Field:
    """The displacements of a pair, with a row for each point of the first epoch."""
    network = pair.first.adjustment.network
    shifts, reaches, ellipses = np.full((3, len(network.ids), 3), np.nan)
    displacements = pair.displacements
    for row, name in enumerate(network.ids):
        shifts[row] = [displacements.get(name, {}).get(axis, np.nan) for axis in "xyz"]
        movement = pair.deformation.movements.get(name)
        if movement is None:
            reaches[row] = 0
        else:
            reaches[row] = movement.reach * np.sqrt(movement.in_space()[1].diagonal())
            ellipses[row] = movement.ellipse(network.compass)
    stable = np.isin(network.ids, pair.stable)
    moved = np.isin(network.ids, pair.moved)
    return Field(network.ids, shifts, reaches, ellipses, stable, moved)


def plan(pair: Pair) -> str | None:
    """The map of arrows and ellipses. None where only heights are compared."""
    differences = pair.deformation.differences
    if not differences.common[:, :2].all(axis=1).any():
        return None
    first = differences.epochs[0]

    def draw(figure: Figure) -> None:
        draw_arrows(figure.subplots(), first.fit.network, first.coordinates, field_of(pair))
        shared_legend(figure)

    places = first.coordinates[:, :2] @ pair.first.network.compass
    width, height = np.nanmax(places, axis=0) - np.nanmin(places, axis=0)
    return picture(draw, (9, float(np.clip(2.2 + 7 * height / max(width, 1e-3), 4, 8))))


def profile(pair: Pair) -> str | None:
    """The changes of height. None where no height is compared."""
    if not pair.deformation.differences.common[:, 2].any():
        return None

    def draw(figure: Figure) -> None:
        draw_profile(figure.subplots(), field_of(pair))
        shared_legend(figure)

    return picture(draw, (9, 4))


def histories(pairs: Sequence[Pair]) -> tuple[list[str], int]:
    """Pictures of each point's movement against time, and how many points found no room."""
    if len(pairs) < 2:
        return [], 0
    fields = [field_of(pair) for pair in pairs]
    shifts = np.array([field.shifts for field in fields])
    compared = np.flatnonzero(np.isfinite(shifts).any(axis=(0, 2))).tolist()
    moved = np.any([field.moved for field in fields], axis=0)
    largest = np.linalg.norm(np.nan_to_num(shifts), axis=2).max(axis=0)
    rows = sorted(compared, key=lambda row: (not moved[row], -largest[row]))[:MOST_HISTORIES]
    pictures = []
    for start in range(0, len(rows), PANELS):
        chosen = rows[start : start + PANELS]
        lines = -(-len(chosen) // COLUMNS)
        draw = partial(_draw_panels, pairs=pairs, fields=fields, rows=chosen, lines=lines)
        pictures.append(picture(draw, (9, 0.6 + 1.9 * lines)))
    return pictures, len(compared) - len(rows)


def _draw_panels(
    figure: Figure, pairs: Sequence[Pair], fields: list[Field], rows: list[int], lines: int
) -> None:
    times, labels = _time_axis(pairs)
    # Long labels, such as dates, have room only at the two ends.
    fits = len(labels) * (max(map(len, labels)) + 1) <= LABEL_ROOM
    named = range(len(labels)) if fits else (0, -1)
    panels = figure.subplots(lines, COLUMNS, sharey=True, squeeze=False).ravel()
    for axes, row in zip(panels, rows, strict=False):
        draw_history(axes, times, fields, row)
        axes.set_xticks(times, minor=True)
        axes.set_xticks([times[k] for k in named], [labels[k] for k in named], parse_math=False)
        if not fits:
            for label, side in zip(axes.get_xticklabels(), ("left", "right"), strict=True):
                label.set(horizontalalignment=side, size=8)
    for axes in panels[len(rows) :]:
        axes.remove()
    figure.supylabel("displacement (mm)", size=12)
    shared_legend(figure)


def _time_axis(pairs: Sequence[Pair]) -> tuple[list[Any], list[str]]:
    """Dates and numbers are drawn to scale. Other epochs are spaced evenly."""
    epochs = epochs_of(pairs)
    labels = [epoch.network.observations[0].epoch or epoch.name for epoch in epochs]
    rising = (times for times in times_of(labels) if times == sorted(set(times)))
    numbers = list(range(1, len(epochs) + 1))
    if max(map(len, labels)) > LONGEST_LABEL:
        labels = [str(number) for number in numbers]
    return next(rising, numbers), labels
