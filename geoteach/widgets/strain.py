"""Lesson 12: the displacements that one blunder causes, and their strain."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Ellipse, Wedge
from matplotlib.text import Text
from matplotlib.transforms import AffineDeltaTransform, ScaledTranslation

from geoteach.arrays import Array
from geoteach.datasets.grids import grid
from geoteach.monitoring.strain import Strain, strain
from geoteach.plots.maps import NetworkMap
from geoteach.plots.style import BLUE, GREEN, INK, ORANGE, RED
from geoteach.survey.adjustment import adjust
from geoteach.survey.network import Network
from geoteach.units import ARCSEC, MM
from geoteach.widgets.base import Explorer
from geoteach.widgets.controls import choice, slider

MOST = 20.0  # the largest blunder on the slider, in σ
ARROW = 1.2  # the longest arrow, in units of the longest half-axis
STRETCHED: dict[str, Any] = {"color": BLUE, "linewidth": 3.5}
SQUEEZED: dict[str, Any] = {"color": ORANGE, "linewidth": 3.5, "linestyle": (0, (1.4, 0.5))}
FAN: dict[str, Any] = {"facecolor": GREEN, "alpha": 0.6}


class StrainExplorer(Explorer):
    """One blunder in a plane network: how the points move, and how the network is strained.

    It shows a simulated grid with a free datum, unless given another network. Each observation
    has its own magnification: see the scale bar and the key.
    """

    _size = (10.0, 6.6)

    def __init__(self, network: Network | None = None) -> None:
        self._fit = adjust(grid(5).freed() if network is None else network)
        labels = self._fit.network.labels
        first = "distance P2_1-P2_2" if network is None else labels[0]
        super().__init__(
            observation=choice("blunder in", first, labels),
            blunder=slider("blunder (σ)", 15.0, -MOST, MOST, 1.0),
        )

    def _field(self, row: int, blunder: float) -> tuple[Array, Strain]:
        fit, network = self._fit, self._fit.network
        moves = fit.by_point(fit.shift(blunder * network.sigmas * np.eye(1, len(fit.v), row)[0]))
        return moves, strain(network, moves, coordinates=fit.coordinates)

    def _draw(self, figure: Figure) -> None:
        fit = self._fit
        parts: Any = figure.subfigures(1, 2, width_ratios=[5, 9])
        (left, key), right = parts[0].subplots(2, height_ratios=[6, 5]), parts[1].subplots()
        parts[1].set_zorder(-1)  # drawn first, since the key takes its scale from this map
        self._maps = [NetworkMap(a, fit.network, fit.coordinates, False) for a in (left, right)]
        self._length, chart = self._maps[0].extent / 7, self._maps[1]
        left.set_ylim(np.add(left.get_ylim(), [-0.7 * self._length, 0.3 * self._length]))
        self._maps[0].scale_bar(ARROW * self._length, "")
        left.set_ylim(bottom=left.get_ylim()[0] - 0.3 * self._length)  # room for the large type
        self._scales = [self._live(left.texts[-1]), *self._draw_key(key, right)]
        self._scales[0].set_fontsize(15)
        left.set(title="Displacement")
        right.set(title="Strain and rotation")
        self._marks = [self._live(each.layer(zorder=2, linewidths=6)) for each in self._maps]
        self._arrows = self._live(self._maps[0].layer(colors=INK, linewidths=1.6, zorder=6))
        self._turns = self._live(PolyCollection([], zorder=3, **FAN))
        right.add_collection(self._turns, autolim=False)
        self._outlines, self._stretched, self._squeezed = (
            self._live(chart.layer(zorder=6, colors=look["color"], linewidths=look["linewidth"]))
            for look in ({"color": INK, "linewidth": 1.5}, STRETCHED, SQUEEZED)
        )
        self._squeezed.set_linestyle([SQUEEZED["linestyle"]])
        for each in self._maps:
            each.free.set_markersize(3)
            each.lines.set_alpha(0.5)

    def _draw_key(self, key: Axes, strains: Axes) -> list[Text]:
        """Draw a sample of each symbol at the strain map's scale, and return their captions."""
        key.set_axis_off()
        size, heights = self._length, (0.85, 0.59, 0.31, 0.06)
        metres: Any = strains.transData
        panel: Any = key.transAxes
        stretch, squeeze, turn, blunder = (
            AffineDeltaTransform(metres) + ScaledTranslation(0.1, y, panel) for y in heights
        )
        free: dict[str, Any] = {"clip_on": False, "in_layout": False}
        for place, look in ((stretch, STRETCHED), (squeeze, SQUEEZED)):
            key.add_artist(Line2D([-size, size], [0, 0], transform=place, **look, **free))
            key.add_artist(
                Ellipse((0, 0), 2 * size, 0.7 * size, transform=place, fill=False, lw=1.5, **free)
            )
        key.add_artist(
            Wedge((-0.2 * size, -0.4 * size), 0.75 * size, 45, 90, transform=turn, **FAN, **free)
        )
        key.add_artist(
            Line2D([-size / 2, size / 2], [0, 0], transform=blunder, color=RED, lw=6, **free)
        )
        texts = [key.text(0.42, y, "", size=15, va="center", in_layout=False) for y in heights]
        texts[-1].set_text("the blunder")
        return [self._live(text) for text in texts[:-1]]

    def _update(self, observation: str, blunder: float) -> str:
        row, chart = self._fit.network.index(observation), self._maps[1]
        moves, field = self._field(row, MOST)  # the largest blunder sets the scales
        sizes = (
            np.abs(moves[:, :2]).max(),
            np.abs(np.nan_to_num([field.major, field.rotation])).max(),
        )
        move, ratio = (float(f"{max(size, 1e-8):.2g}") for size in sizes)
        turn = float(f"{ratio / 2 / ARCSEC:.2g}")  # the key's fan is half of the widest
        captions = (
            f"{move / MM:g} mm",
            f"stretched\nby {ratio * 1e6:g} ppm",
            f"squeezed\nby {ratio * 1e6:g} ppm",
            f"turned {turn:g}″\nclockwise",
        )
        for scale, caption in zip(self._scales, captions, strict=True):
            scale.set_text(caption)
        moves, field = self._field(row, blunder)
        for mark in self._marks:
            mark.set_segments(chart.segments([row]))
        self._arrows.set_segments(chart.arrows(moves, ARROW * self._length / move))
        rings = np.reshape(chart.outlines(field.ellipses, self._length / ratio), (-1, 41, 2))
        self._outlines.set_segments(list(rings))
        diameters = np.concatenate([rings[:, [0, 20]], rings[:, [10, 30]]])
        stretched = np.array([field.major, field.minor])[:, field.ellipses[0] > 0].ravel() > 0
        self._stretched.set_segments(list(diameters[stretched]))
        self._squeezed.set_segments(list(diameters[~stretched]))
        turns = np.nan_to_num(field.rotation)
        sweep = np.outer(turns / ratio, np.linspace(0, np.pi / 2, 12))
        rims = 0.75 * self._length * np.stack([np.sin(sweep), np.cos(sweep)], axis=-1)
        self._turns.set_verts(list(chart.positions[:, None] + np.insert(rims, 0, 0, axis=1)))
        return (
            f"{blunder:+g}σ in {observation} moves a point by up to "
            f"{np.hypot(*moves.T[:2]).max() / MM:.1f} mm, and turns a neighbourhood by up to "
            f"{np.abs(turns).max() / ARCSEC:.1f}″.\n{field.verdict}"
        )
