"""Displacements between epochs: as arrows on a map, as a profile of heights, and against time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from geoteach.arrays import Array
from geoteach.plots.maps import CROWD, NetworkMap
from geoteach.plots.style import BLUE, GREEN, GREY, INK, PURPLE, RED
from geoteach.survey.network import Network
from geoteach.units import MM

#: The longest arrow with its ellipse takes this share of the map, or less where points crowd.
LONGEST_ARROW = 0.22
#: No semi-axis of an ellipse takes more than this share.
LARGEST_ELLIPSE = 0.07
#: The colour and marker of x, y and z against time.
AXIS_LOOKS = ((BLUE, "o"), (GREEN, "s"), (PURPLE, "D"))


@dataclass(frozen=True, eq=False)
class Field:
    """The displacements of some points, in metres, with NaN for what is not compared.

    Attributes
    ----------
    ids : sequence of str
    shifts, reaches : array (points, 3)
        Along x, y and z: the displacement, and half the width of its confidence region.
    ellipses : array (points, 3)
        That region from above: a, b and the azimuth of a.
    stable, moved : array of bool
    """

    ids: Sequence[str]
    shifts: Array
    reaches: Array
    ellipses: Array
    stable: Array
    moved: Array


def draw_arrows(axes: Axes, network: Network, coordinates: Array, field: Field) -> None:
    """Map a field that has a row for each point of the network. Each ellipse is at an arrow's tip.

    So a point has moved in plan if its ellipse does not reach back to it.
    """
    points = [
        replace(point, x=0.0, y=0.0, z=0.0, fixed="xy" if stable else "")
        for point, stable in zip(network.points, field.stable, strict=True)
    ]
    sheet = NetworkMap(axes, replace(network, points=points), coordinates)
    sheet.lines.set(alpha=0.35, linewidth=0.6)
    sheet.fixed.set(label="held as stable", markersize=0.75 * sheet.fixed.get_markersize())
    sheet.free.set_markersize(0.6 * sheet.free.get_markersize())
    sheet.favour(list(compress(field.ids, field.moved)))
    for name in sheet.names:
        name.set(size=10, weight="normal")

    shifts = np.nan_to_num(field.shifts[:, :2])
    major, minor, azimuth = np.nan_to_num(field.ellipses).T
    longest = (np.hypot(*shifts.T) + major).max()
    if not longest:
        return
    magnification = sheet.extent * min(LONGEST_ARROW, 1.2 / np.sqrt(len(shifts))) / longest
    magnification = min(magnification, LARGEST_ELLIPSE * sheet.extent / major.max())
    steps = magnification * shifts @ network.compass
    groups = (
        (~field.moved & (major > 0), BLUE, 1.0, "not significant"),
        (field.moved & (major > 0), RED, 2.2, "moved"),
    )
    for chosen, colour, width, label in groups:
        if not chosen.any():
            continue
        arrows = sheet.arrows(shifts * chosen[:, None], magnification)
        sheet.layer(colors=colour, linewidths=width, label=label, zorder=4).set_segments(arrows)
        rings = np.array(sheet.outlines((major * chosen, minor, azimuth), magnification))
        rings += steps[chosen, None]
        sheet.layer(colors=colour, linewidths=0.9).set_segments(list(rings))
        _make_room(axes, rings.reshape(-1, 2), 0.04 * sheet.extent)
    size = MaxNLocator(2, steps=[1, 2, 5, 10]).tick_values(0, longest)[1]
    sheet.scale_bar(size * magnification, f"{size / MM:g} mm")


def _make_room(axes: Axes, places: Array, margin: float) -> None:
    corners = np.transpose([axes.get_xlim(), axes.get_ylim()])
    low = np.minimum(corners[0], places.min(axis=0) - margin)
    high = np.maximum(corners[1], places.max(axis=0) + margin)
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))


def draw_profile(axes: Axes, field: Field) -> None:
    """Each point's change of height with its confidence interval, in the order of the points."""
    rows = np.flatnonzero(np.isfinite(field.shifts[:, 2]))
    heights = field.shifts[rows, 2] / MM
    reaches = field.reaches[rows, 2] / MM
    stable = field.stable[rows]
    moved = field.moved[rows]
    places = np.arange(len(rows))
    size = 7 if len(rows) <= CROWD else 3
    axes.axhline(0, color=GREY, linewidth=1)
    if stable.any():
        axes.plot(
            places[stable], heights[stable], "^", color=INK, ms=size + 2, label="held as stable"
        )
    groups = ((~stable & ~moved, BLUE, "white", "not significant"), (moved, RED, RED, "moved"))
    for chosen, colour, face, label in groups:
        if chosen.any():
            look: dict[str, Any] = {"color": colour, "mfc": face, "ms": size, "capsize": size / 2}
            values = (places[chosen], heights[chosen], reaches[chosen])
            axes.errorbar(*values, fmt="o", elinewidth=1.3, label=label, **look)
    named = places[:: -(-len(rows) // CROWD)]
    names = [field.ids[rows[place]] for place in named]
    crowded = len(names) * (max(map(len, names)) + 1) > 70  # characters that fit side by side
    axes.set_xticks(named, names, rotation=90 if crowded else 0, size=11, parse_math=False)
    axes.set(xlabel="point", ylabel="change of height (mm)")
    axes.grid(axis="y")


def draw_history(axes: Axes, times: Sequence[Any], fields: Sequence[Field], row: int) -> None:
    """One point's displacement against time. ``times`` starts with the first epoch, at 0."""
    shifts = np.array([field.shifts[row] for field in fields]) / MM
    reaches = np.array([field.reaches[row] for field in fields]) / MM
    axes.axhline(0, color=GREY, linewidth=1)
    for axis, (colour, marker) in enumerate(AXIS_LOOKS):
        values = np.append(0, shifts[:, axis])
        bars = np.append(0, reaches[:, axis])
        known = np.isfinite(values)
        if known.sum() > 1:
            look: dict[str, Any] = {"color": colour, "marker": marker, "ms": 4, "capsize": 2}
            when = np.array(times)[known]
            axes.errorbar(when, values[known], bars[known], lw=1.3, label="xyz"[axis], **look)
    title = fields[0].ids[row]
    if any(field.moved[row] for field in fields):
        axes.set_title(f"{title}: moved", color=RED, size=11, weight="bold", parse_math=False)
    elif all(field.stable[row] for field in fields):
        axes.set_title(f"{title}: stable", size=11, parse_math=False)
    else:
        axes.set_title(title, size=11, parse_math=False)
    axes.tick_params(labelsize=10)
