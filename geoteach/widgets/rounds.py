"""Lesson 14: a bias or extra noise in one round, and the test of every round."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from geoteach.datasets.arch import arch_dam
from geoteach.monitoring.epochs import Comparison, compare
from geoteach.monitoring.planning import redundancy_classes
from geoteach.monitoring.power import round_power
from geoteach.monitoring.rounds import round_tests
from geoteach.plots.bars import StatisticBars
from geoteach.plots.maps import NetworkMap
from geoteach.plots.style import BLUE, GREEN, INK, ORANGE, PURPLE
from geoteach.survey.records import ANGLES
from geoteach.theory.levels import ALPHA
from geoteach.units import MGON, MM, quantity
from geoteach.widgets.base import Explorer
from geoteach.widgets.controls import choice, slider, steps

SAMPLES = 2000


class RoundsExplorer(Explorer):
    """A bias on one sight, or extra noise in its round, as the tests of all rounds see it.

    ``epochs`` comes from ``monitoring.compare``. Without it, the simulated arch dam is shown.
    """

    _size = (9.6, 5.2)

    def __init__(self, epochs: Comparison | None = None) -> None:
        self._epochs = epochs or compare(arch_dam(0), arch_dam(1), 0.1 * MM)
        fit, network = self._epochs.fit, self._epochs.before
        self._round = {row: name for name, rows in self._epochs.rounds.items() for row in rows}
        sights = [
            (f"{name} → {network.observations[row].end} (rⱼ = {fit.redundancy[row]:z.2f})", row)
            for row, name in self._round.items()
        ]
        self._angular = np.isin(network.types, ANGLES)
        draws = np.random.default_rng(0).normal(size=len(fit.v))
        self._noise = np.linalg.cholesky(fit.model.C.toarray()) @ draws
        first = sights[0][1] if epochs else network.index("PD2-PE2-4")
        super().__init__(
            sight=choice("round → target", first, sights),
            bias=slider(f"bias (mgon{'' if self._angular.all() else ', mm'})", 3.0, -6.0, 6.0, 0.1),
            noise=slider("noise factor σᵢ", 1.0, 1.0, 4.0, 0.1),
            alpha=steps("α", ALPHA, [0.001, 0.005, 0.01, 0.02, ALPHA]),
        )

    def _draw(self, figure: Figure) -> None:
        panels = figure.subplot_mosaic("ab;ac", width_ratios=(1, 1.15))
        left, top, bottom = panels["a"], panels["b"], panels["c"]
        network, names = self._epochs.before, list(self._epochs.rounds)
        self._map = NetworkMap(left, network, names=False)
        self._map.lines.set(color="0.88", linewidth=0.7)
        self._map.free.set_markersize(5)
        look: Any = {"textcoords": "offset points", "ha": "center", "size": 11, "parse_math": False}
        for point in np.unique(network.ends[:, 0])[:12]:
            left.annotate(network.ids[point], self._map.positions[point], (0, -15), **look)
        self._zoom = 0.03 * self._map.extent / MM
        self._map.scale_bar(self._zoom * 3 * MM, "3 mm", color=PURPLE)
        self._sights = self._live(self._map.layer(colors=GREEN, linewidths=1.2, label="the round"))
        self._sight = self._live(self._map.layer(colors=INK, linewidths=2.5, label="the sight"))
        self._arrows = self._live(self._map.layer(colors=PURPLE, linewidths=2.5, label="damage"))
        self._bars = StatisticBars(top, names, 6, signed=False)
        top.set(title="This campaign", ylabel="q² ÷ its limit")
        self._live(*self._bars.artists)
        bottom.sharex(top)
        bottom.set(title="In the long run", ylabel="rejected (%)", ylim=(-5, 108))
        bottom.tick_params("x", labelrotation=90, labelsize=11)
        top.tick_params(labelbottom=False)
        (formula,) = bottom.plot([], [], "_", color=ORANGE, ms=15, mew=4, label="their formula")
        (simulated,) = bottom.plot([], [], "o", color=BLUE, ms=6, label="simulated")
        self._chances = self._live(formula), self._live(simulated)
        figure.legend(loc="outside lower center", ncols=5, columnspacing=1.2)

    def _update(self, sight: int, bias: float, noise: float, alpha: float) -> str:
        epochs, name = self._epochs, self._round[sight]
        rows, size = list(epochs.rounds[name]), bias * (MGON if self._angular[sight] else MM)
        errors = np.zeros(len(self._noise))
        errors[rows] = np.sqrt(noise**2 - 1) * self._noise[rows]  # variances add
        errors[sight] += size
        spoilt = replace(epochs, fit=epochs.fit.with_errors(errors))
        tests, damage = round_tests(spoilt, alpha), spoilt.displacements - epochs.displacements
        power = round_power(
            epochs, bias={sight: size}, noise={name: noise}, alpha=alpha, samples=SAMPLES
        )
        self._bars.show(np.array([test.statistic / test.critical for test in tests.tests]), 1)
        for marks, column in zip(self._chances, power, strict=True):
            marks.set_data(self._bars.positions, 100 * power[column].to_numpy())
        lines = self._map.positions[epochs.before.ends[:, :2]]
        self._sights.set_segments(list(lines[rows]))
        self._sight.set_segments([lines[sight]])
        self._arrows.set_segments(self._map.arrows(damage, self._zoom))
        r, shifts = epochs.fit.redundancy[sight], np.linalg.norm(damage, axis=1)
        formula, simulated = power.loc[name]
        return (
            f"{tests}\nThe sight has rⱼ = {r:z.2f}: {redundancy_classes(r)}. The added errors "
            f"falsify a displacement by up to {quantity(shifts.max(), 'mm', '.1f')}."
        ) + (
            f"\nIn the long run {name} is rejected in {simulated:.0%} of {SAMPLES} simulated "
            f"campaigns. Their formula says {formula:.0%}."
        ) * bool(np.isfinite(formula))
