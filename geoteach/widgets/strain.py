"""Lesson 12: the displacements that one blunder causes, and their strain."""

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from geoteach.adjusting.network_result import adjust
from geoteach.arrays import Array
from geoteach.datasets.grids import grid
from geoteach.network.network import Network
from geoteach.network.strain import Strain, strain
from geoteach.plots.maps import NetworkMap
from geoteach.plots.style import BLUE, GREEN, INK, ORANGE
from geoteach.units import ARCSEC, MM
from geoteach.widgets.base import Explorer
from geoteach.widgets.controls import choice, slider

MOST = 20.0  # the largest blunder on the slider, in σ


class StrainExplorer(Explorer):
    """One blunder in a plane network: how the points move, and how the network is strained.

    It shows a simulated grid with a free datum, unless given another network. Each observation
    has its own magnification: see the scale bars.
    """

    _size = (9.0, 5.4)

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
        fit, (left, right) = self._fit, figure.subplots(1, 2)
        self._maps = [NetworkMap(a, fit.network, fit.coordinates, False) for a in (left, right)]
        self._length = self._maps[0].extent / 7
        for each in self._maps:
            each.scale_bar(self._length, "")
        self._scales = [self._live(axes.texts[-1]) for axes in (left, right)]
        left.set(title="Displacement")
        right.set(title="Strain and rotation", ylabel="")
        self._marks = [self._live(each.layer(zorder=2)) for each in self._maps]
        self._marks[0].set_label("blunder")
        self._arrows = self._live(self._maps[0].layer(colors=INK, linewidths=1.6, zorder=6))
        self._turns = self._live(
            PolyCollection([], fc=GREEN, alpha=0.35, label="rotation", zorder=3)
        )
        right.add_collection(self._turns, autolim=False)
        self._outlines, self._stretched, self._squeezed = (
            self._live(self._maps[1].layer(colors=colour, linewidths=width, zorder=6, **look))
            for colour, width, look in (
                (INK, 1, {}),
                (BLUE, 2.5, {"label": "stretched"}),
                (ORANGE, 2.5, {"label": "squeezed", "linestyles": [(0, (1.5, 0.6))]}),
            )
        )
        for each in self._maps:
            each.free.set_markersize(4)
            each.lines.set_alpha(0.5)
        figure.legend(loc="outside lower center", ncols=4)

    def _update(self, observation: str, blunder: float) -> str:
        row, chart = self._fit.network.index(observation), self._maps[1]
        moves, field = self._field(row, MOST)  # the largest blunder sets the scales
        sizes = (
            np.abs(moves[:, :2]).max(),
            np.abs(np.nan_to_num([field.major, field.rotation])).max(),
        )
        move, ratio = (float(f"{max(size, 1e-8):.0e}") for size in sizes)
        self._scales[0].set_text(f"{move / MM:g} mm")
        self._scales[1].set_text(f"{ratio * 1e6:g} ppm; 90° shows {ratio / ARCSEC:.2g}″")
        moves, field = self._field(row, blunder)
        for mark in self._marks:
            mark.set_segments(chart.segments([row]))
        self._arrows.set_segments(chart.arrows(moves, self._length / move))
        rings = np.reshape(chart.outlines(field.ellipses, self._length / ratio), (-1, 41, 2))
        self._outlines.set_segments(list(rings))
        diameters = np.concatenate([rings[:, [0, 20]], rings[:, [10, 30]]])
        stretched = np.array([field.major, field.minor])[:, field.ellipses[0] > 0].ravel() > 0
        self._stretched.set_segments(list(diameters[stretched]))
        self._squeezed.set_segments(list(diameters[~stretched]))
        turns = np.nan_to_num(field.rotation)
        sweep = np.outer(turns / ratio, np.linspace(0, np.pi / 2, 12))
        rims = 0.7 * self._length * np.stack([np.sin(sweep), np.cos(sweep)], axis=-1)
        self._turns.set_verts(list(chart.positions[:, None] + np.insert(rims, 0, 0, axis=1)))
        return (
            f"{blunder:+g}σ in {observation} moves a point by up to "
            f"{np.hypot(*moves.T[:2]).max() / MM:.1f} mm, and turns a neighbourhood by up to "
            f"{np.abs(turns).max() / ARCSEC:.1f}″.\n{field.verdict}"
        )
