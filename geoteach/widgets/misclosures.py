"""Lesson 03: blunders, and the loops or triangles that they spoil."""

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from geoteach.arrays import Array
from geoteach.datasets.loops import levelling_loops
from geoteach.errors import InputError, listing
from geoteach.plots.bars import StatisticBars
from geoteach.plots.maps import NetworkMap
from geoteach.plots.style import INK, RED
from geoteach.survey.misclosures import misclosures
from geoteach.survey.network import Network
from geoteach.units import quantity
from geoteach.widgets.base import Explorer
from geoteach.widgets.controls import choice, level_slider, slider, switch


class MisclosureExplorer(Explorer):
    """One or two blunders, as the misclosures of loops or triangles show them.

    The network is the simulated levelling loops unless another is given.
    """

    _size = (9.0, 4.4)

    def __init__(self, network: Network | None = None) -> None:
        self._network = levelling_loops() if network is None else network
        self._conditions = misclosures(self._network).conditions
        if not self._conditions:
            raise InputError(f"{self._network.name} has no loop and no closed triangle to show.")
        labels = self._network.labels
        first, second = ("B-E", "A-E") if network is None else (labels[0], labels[-1])
        super().__init__(
            first=choice("blunder in", first, labels),
            first_size=slider("its size (σ)", 12, -20, 20, 1),
            second=choice("second blunder in", second, labels),
            second_size=slider("its size (σ)", 0, -20, 20, 1),
            alpha0=level_slider(),
            sigma_known=switch("σ₀ is known (else use τ)", True),
        )

    def _draw(self, figure: Figure) -> None:
        left, right = figure.subplots(1, 2, width_ratios=[1.1, 1])
        self._map = NetworkMap(left, self._network)
        self._areas = PolyCollection([], facecolor=RED, alpha=0.2, zorder=0)
        left.add_collection(self._areas, autolim=False)
        self._failed = self._map.layer(linewidths=3.5, label="fails")
        self._wrong = self._map.layer(colors=INK, linewidths=7, ls=(0, (0.7, 0.7)), label="blunder")
        self._live(self._areas, self._failed, self._wrong, self._map.fixed, self._map.free)
        names = [one.name.split(" ", 1)[1] for one in self._conditions]
        self._bars = StatisticBars(right, names, 10, "misclosure / its σ")
        right.set_yticks(range(-10, 11, 5))
        right.tick_params("x", rotation=90, labelsize=12)
        self._live(*self._bars.artists)
        self._bars.limits.set_label("limit")
        figure.legend(loc="outside lower center", ncols=3)

    def _update(
        self,
        first: str,
        first_size: int,
        second: str,
        second_size: int,
        alpha0: float,
        sigma_known: bool,
    ) -> str:
        network, errors = self._network, np.zeros(len(self._network.labels))
        np.add.at(errors, [network.index(first), network.index(second)], [first_size, second_size])
        spoilt = network.with_values(network.values + errors * network.sigmas)
        found = misclosures(spoilt, alpha0, sigma_known=sigma_known)
        self._bars.show(found.statistics, found.critical)
        failed = [one.points for one in found.conditions if one.name in found.flagged]
        outlines = [self._map.positions[list(map(network.ids.index, way))] for way in failed]
        self._failed.set_segments(outlines)
        self._areas.set_verts([way for way in outlines if np.array_equal(way[0], way[-1])])
        self._wrong.set_segments(self._map.segments(np.flatnonzero(errors)))
        added = (self._added(label, errors) for label in dict.fromkeys([first, second]))
        return f"Added: {listing(added)}.\n{found.verdict}"

    def _added(self, label: str, errors: Array) -> str:
        one = self._network.observations[row := self._network.index(label)]
        size = quantity(errors[row] * one.sigma, one.error_unit, "+.1f")
        return f"{size if errors[row] else 'nothing'} in {label}"
