"""Lesson 08: two blunders, and the way the strategy takes through its flow chart."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from geoteach.datasets.stored import lohmuehle
from geoteach.errors import listing
from geoteach.plots.bars import StatisticBars, short
from geoteach.plots.marks import empty_line
from geoteach.plots.style import INK, ORANGE
from geoteach.survey.adjustment import adjust
from geoteach.survey.network import Network
from geoteach.theory.levels import ALPHA0
from geoteach.theory.snooping import Search
from geoteach.theory.withdrawal import Withdrawal
from geoteach.widgets.explorers.scenes import blunder_errors
from geoteach.widgets.machinery.base import Explorer
from geoteach.widgets.machinery.controls import choice, slider, switch
from geoteach.widgets.views.flow_chart import FlowChart
from geoteach.widgets.views.long_run import LongRun, Surveys, survey_slider

LAST = 25  # the end of the step slider, which shows the outcome however many steps there are
REACH = 10  # the longest bar


class StrategyExplorer(Explorer):
    """The strategy's flow chart with the present step framed, and a bar for each |w| or |τ|.

    Two blunders are added to a network, and the strategy of Kavouras (1982, §5.9) looks for them
    one step at a time. The long run counts what its first step would pick in many surveys.

    Parameters
    ----------
    network : Network, optional
        The reconstructed Lohmühle dam by default.

    Attributes
    ----------
    controls : dict
        The labels ``first`` and ``second``, their blunders ``first_size`` and ``second_size`` in
        standard deviations, the ``step`` shown, the ``cap`` on blunders, and ``sigma_known``;
        and the ``survey``, where 0 is the given one and each other number has new random errors.

    Examples
    --------
    >>> explorer = StrategyExplorer()
    >>> explorer.set(step=25)
    >>> explorer.verdict.endswith("Blunders missed: none. Wrongly blamed: none.")
    True
    """

    _size = (11.0, 3.8)

    def __init__(self, network: Network | None = None) -> None:
        if network is None:
            network = lohmuehle()
            first, second = "1-3", "4-1"
        else:
            first, second = network.labels[0], network.labels[-1]
        self._network = network
        self._surveys = Surveys(adjust(network).strategy(max_blunders=0).fit)
        super().__init__(
            first=choice("first blunder in", first, network.labels),
            first_size=slider("its size (σ)", -11, -20, 20, 1),
            second=choice("second blunder in", second, network.labels),
            second_size=slider("its size (σ)", -11, -20, 20, 1),
            step=slider("step", 1, 1, LAST, 1),
            cap=slider("cap on blunders", 4, 1, 5, 1),
            sigma_known=switch("σ₀ is known (else use τ)", True),
            survey=survey_slider(),
        )

    def _draw(self, figure: Figure) -> None:
        parts: Any = figure.subfigures(1, 2, width_ratios=[6, 1])
        above, below = (part.subplots() for part in parts[0].subfigures(2, 1))
        self._long_run = LongRun(parts[1].subplots(), self._surveys, "first pick")
        self._chart = FlowChart(above)
        self._bars = StatisticBars(below, short(self._network.labels), REACH, signed=False)
        self._bars.untested.set_label("withdrawn or\nunchecked")
        self._bars.limits.set_label("critical value")
        self._true = empty_line(below, "*", color=ORANGE, mec=INK, ms=15, label="true blunder")
        below.set(ylabel="|w| or |τ|", ylim=(0, 1.35 * REACH))
        self._live(self._chart.here)
        below.legend(loc="center left", bbox_to_anchor=(1, 0.5), handlelength=1.2)

    def _update(
        self,
        first: str,
        first_size: int,
        second: str,
        second_size: int,
        step: int,
        cap: int,
        sigma_known: bool,
        survey: int,
    ) -> str:
        network = self._network
        errors = blunder_errors(network, [(first, first_size), (second, second_size)])
        wrong = np.flatnonzero(errors)
        contaminated = network.with_values(network.values + self._surveys.noise(survey) + errors)
        found = adjust(contaminated).strategy(sigma_known=sigma_known, max_blunders=cap)
        count = len(found.steps)
        if step == LAST or step > count:
            step = count
        now = found.steps[step - 1]

        search = Search(found.fit, ALPHA0, sigma_known)
        state = Withdrawal(found.fit, now.withdrawn)
        self._bars.show(state.w if sigma_known else state.tau, search.limit(state.dof))
        self._true.set_data(wrong, np.full(len(wrong), 1.23 * REACH))
        self._chart.show(now.kind)
        rates = self._surveys.rates(errors, search.limit(found.fit.dof), sigma_known=sigma_known)
        long_run = self._long_run.show(rates, bool(errors.any()))

        text = f"Step {step} of {count}. {now.reason}\n"
        text += f"{long_run} Withdrawn: {self._names(now.withdrawn)}."
        if step == count:
            text += f" Blunders missed: {self._names(np.setdiff1d(wrong, found.rows))}."
            text += f" Wrongly blamed: {self._names(np.setdiff1d(found.rows, wrong))}."
        return text

    def _names(self, rows: Iterable[int]) -> str:
        return listing(self._network.labels[row] for row in rows) or "none"
