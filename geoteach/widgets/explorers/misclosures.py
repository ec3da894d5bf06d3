"""Lesson 03: blunders, and the loops or triangles that they make fail."""

import numpy as np
from matplotlib.figure import Figure

from geoteach.arrays import Array
from geoteach.datasets.loops import levelling_loops
from geoteach.errors import InputError, listing
from geoteach.plots.bars import StatisticBars
from geoteach.plots.maps import NetworkMap
from geoteach.plots.marks import empty_areas
from geoteach.plots.style import INK, RED
from geoteach.survey.misclosures import misclosures
from geoteach.survey.network import Network
from geoteach.units import quantity
from geoteach.widgets.explorers.scenes import blunder_errors
from geoteach.widgets.machinery.base import Explorer
from geoteach.widgets.machinery.controls import choice, level_slider, slider, switch


class MisclosureExplorer(Explorer):
    """A map with the loops or triangles that fail, and a bar for each misclosure.

    One or two blunders are added to the network. Each misclosure f is divided by its standard
    deviation, and tested against the critical value of the normal distribution, or of τ
    (Kavouras 1982, eqs. 4.1 and 4.2).

    Parameters
    ----------
    network : Network, optional
        A network with loops or closed triangles. The simulated levelling loops by default.

    Attributes
    ----------
    controls : dict
        The labels ``first`` and ``second``, their blunders ``first_size`` and ``second_size`` in
        standard deviations, the level ``alpha0``, and ``sigma_known``.

    Examples
    --------
    >>> "loop A-B-E-A" in MisclosureExplorer().verdict
    True
    """

    def __init__(self, network: Network | None = None) -> None:
        if network is None:
            network = levelling_loops()
            first, second = "B-E", "A-E"
        else:
            first, second = network.labels[0], network.labels[-1]
        self._network = network
        self._conditions = misclosures(network).conditions
        if not self._conditions:
            raise InputError(f"{network.name} has no loop and no closed triangle to show.")
        super().__init__(
            first=choice("blunder in", first, network.labels),
            first_size=slider("its size (σ)", 12, -20, 20, 1),
            second=choice("second blunder in", second, network.labels),
            second_size=slider("its size (σ)", 0, -20, 20, 1),
            alpha0=level_slider(),
            sigma_known=switch("σ₀ is known (else use τ)", True),
        )

    def _draw(self, figure: Figure) -> None:
        left, right = figure.subplots(1, 2, width_ratios=[1, 1.1])
        self._map = NetworkMap(left, self._network)
        self._areas = empty_areas(left, facecolor=RED, alpha=0.2, zorder=0)
        self._failed = self._map.layer(linewidths=3.5, label="fails")
        self._wrong = self._map.layer(colors=INK, linewidths=7, ls=(0, (0.7, 0.7)), label="blunder")
        self._live(self._map.fixed, self._map.free)

        routes = [condition.name.split(" ", 1)[1] for condition in self._conditions]
        self._bars = StatisticBars(right, routes, reach=10, symbol="misclosure / its σ")
        self._bars.limits.set_label("critical value")
        right.set_yticks(range(-10, 11, 5))
        right.tick_params("x", labelsize=11)

    def _update(
        self,
        first: str,
        first_size: int,
        second: str,
        second_size: int,
        alpha0: float,
        sigma_known: bool,
    ) -> str:
        network = self._network
        errors = blunder_errors(network, [(first, first_size), (second, second_size)])
        contaminated = network.with_values(network.values + errors)
        found = misclosures(contaminated, alpha0, sigma_known=sigma_known)

        outlines = []
        for condition in found.conditions:
            if condition.name in found.flagged:
                corners = [network.ids.index(point) for point in condition.points]
                outlines.append(self._map.positions[corners])
        closed = [outline for outline in outlines if np.array_equal(outline[0], outline[-1])]
        self._failed.set_segments(outlines)
        self._areas.set_verts(closed)
        self._wrong.set_segments(self._map.segments(np.flatnonzero(errors)))
        self._bars.show(found.statistics, found.critical)

        labels = [first] if first == second else [first, second]
        added = listing(self._added(label, errors) for label in labels)
        return f"Added: {added}.\n{found.verdict}"

    def _added(self, label: str, errors: Array) -> str:
        row = self._network.index(label)
        if not errors[row]:
            return f"nothing in {label}"
        unit = self._network.observations[row].error_unit
        return f"{quantity(errors[row], unit, '+.1f')} in {label}"
