"""Lesson 14: a bias or extra noise in one round, and the test of every round."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geoteach.datasets.arch import arch_dam
from geoteach.monitoring.epochs import Comparison, compare
from geoteach.monitoring.planning import redundancy_classes
from geoteach.monitoring.power import round_power
from geoteach.monitoring.rounds import round_tests
from geoteach.plots.bars import StatisticBars
from geoteach.plots.maps import NetworkMap, trade_axes_for_bar
from geoteach.plots.marks import empty_line, map_and_charts
from geoteach.plots.style import BLUE, GREEN, INK, ORANGE, PURPLE
from geoteach.survey.traits import ANGLES
from geoteach.theory.levels import ALPHA
from geoteach.units import MGON, MM, quantity
from geoteach.widgets.machinery.base import Explorer
from geoteach.widgets.machinery.controls import choice, slider, steps

SAMPLES = 2000  # simulated surveys for each move of a slider
REACH = 3  # critical values: a longer scale would flatten the bars of all good rounds
MOST_NAMES = 12  # of stations that the map has room for


class RoundsExplorer(Explorer):
    """A map of the damage from one bad round, each round's test, and its chance of rejection.

    One observation gets a bias, or its round gets extra noise. Every round is tested by the
    quadratic form q² of its own residuals. The chance comes from a formula, and from a simulation.

    Parameters
    ----------
    epochs : result of ``monitoring.compare``, optional
        Two epochs of the simulated arch dam by default.

    Attributes
    ----------
    controls : dict
        The row of the ``sight``, its ``bias`` in mgon (mm for a length), the factor ``noise`` on
        its round's standard deviation, and the level ``alpha``.

    Examples
    --------
    >>> explorer = RoundsExplorer()
    >>> explorer.set(bias=0.0)
    >>> "by up to 0.0 mm" in explorer.verdict
    True
    """

    def __init__(self, epochs: Comparison | None = None) -> None:
        self._epochs = epochs or compare(arch_dam(0), arch_dam(1), 0.1 * MM)
        fit = self._epochs.fit
        network = self._epochs.before
        self._round_of = {}
        sights = []
        for name, rows in self._epochs.rounds.items():
            for row in rows:
                self._round_of[row] = name
                sights.append((f"{network.labels[row]} (rᵢ = {fit.redundancy[row]:z.2f})", row))
        first = sights[0][1] if epochs else network.index("PD2-PE2-4")

        self._angular = np.isin(network.types, ANGLES)
        units = "mgon" if self._angular.all() else "mgon, mm"
        draws = np.random.default_rng(0).normal(size=len(fit.v))
        self._noise = np.linalg.cholesky(fit.model.C.toarray()) @ draws
        super().__init__(
            sight=choice("angle" if self._angular.all() else "observation", first, sights),
            bias=slider(f"bias ({units})", 3.0, -6.0, 6.0, 0.1),
            noise=slider("noise factor", 1.0, 1.0, 4.0, 0.1),
            alpha=steps("α", ALPHA, [0.001, 0.005, 0.01, 0.02, ALPHA]),
        )

    def _draw(self, figure: Figure) -> None:
        plan, charts = map_and_charts(figure, map_share=0.44)
        top, bottom = charts.subplots(2)
        self._draw_map(plan)

        self._bars = StatisticBars(top, list(self._epochs.rounds), reach=REACH, signed=False)
        top.set(title="This survey: q² ÷ critical value", ylabel="", yticks=range(REACH + 1))
        bottom.sharex(top)
        bottom.set(title="In the long run: rejected (%)", ylim=(-8, 110), yticks=[0, 50, 100])
        bottom.tick_params("x", labelrotation=90, labelsize=11)
        top.tick_params(labelbottom=False)
        self._formula = empty_line(bottom, "_", color=ORANGE, ms=15, mew=4, label="formula")
        self._simulated = empty_line(bottom, "o", color=BLUE, ms=6, label="simulated")
        figure.legend(loc="outside lower center", ncols=5, columnspacing=1.2)

    def _draw_map(self, axes: Axes) -> None:
        network = self._epochs.before
        self._map = NetworkMap(axes, network, names=False)
        self._map.lines.set(alpha=0.3, linewidth=0.7)
        self._map.free.set_markersize(5)
        look: Any = {"textcoords": "offset points", "ha": "center", "size": 11, "parse_math": False}
        for station in np.unique(network.ends[:, 0])[:MOST_NAMES]:
            axes.annotate(network.ids[station], self._map.positions[station], (0, -15), **look)
        self._magnification = 0.03 * self._map.extent / MM
        self._map.scale_bar(self._magnification * 3 * MM, "3 mm", color=PURPLE)
        trade_axes_for_bar(self._map)
        self._sights = self._map.layer(colors=GREEN, linewidths=1.2, label="the round")
        self._sight = self._map.layer(colors=INK, linewidths=2.5, label="the sight")
        self._arrows = self._map.layer(colors=PURPLE, linewidths=2.5, label="damage")

    def _update(self, sight: int, bias: float, noise: float, alpha: float) -> str:
        epochs = self._epochs
        name = self._round_of[sight]
        rows = list(epochs.rounds[name])
        size = bias * (MGON if self._angular[sight] else MM)
        errors = np.zeros(len(self._noise))
        errors[rows] = np.sqrt(noise**2 - 1) * self._noise[rows]  # variances add
        errors[sight] += size
        contaminated = replace(epochs, fit=epochs.fit.with_errors(errors))
        tests = round_tests(contaminated, alpha)
        damage = contaminated.displacements - epochs.displacements
        power = round_power(
            epochs, bias={sight: size}, noise={name: noise}, alpha=alpha, samples=SAMPLES
        )

        formula, simulated = power.to_numpy().T
        lines = self._map.positions[epochs.before.ends[:, :2]]
        self._bars.show(np.array([test.statistic / test.critical for test in tests.tests]), limit=1)
        self._formula.set_data(self._bars.positions, 100 * formula)
        self._simulated.set_data(self._bars.positions, 100 * simulated)
        self._sights.set_segments(list(lines[rows]))
        self._sight.set_segments([lines[sight]])
        self._arrows.set_segments(self._map.arrows(damage, self._magnification))

        r = epochs.fit.redundancy[sight]
        largest = quantity(np.linalg.norm(damage, axis=1).max(), "mm", ".1f")
        text = (
            f"{tests}\n{epochs.before.labels[sight]} has rᵢ = {r:z.2f}: {redundancy_classes(r)}. "
            f"The added errors change a displacement by up to {largest}."
        )
        here = list(epochs.rounds).index(name)
        if np.isfinite(formula[here]):
            text += (
                f"\nIts round, {name}, is rejected in {simulated[here]:.0%} of {SAMPLES} "
                f"simulated surveys. The formula says {formula[here]:.0%}."
            )
        return text
