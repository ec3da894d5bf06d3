"""Lesson 08: two blunders, and the way the strategy takes through its flow chart."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from geoteach.datasets.stored import lohmuehle
from geoteach.errors import listing
from geoteach.plots.bars import StatisticBars
from geoteach.plots.style import INK, ORANGE, SKY
from geoteach.survey.adjustment import NetworkAdjustment
from geoteach.survey.network import Network
from geoteach.theory.levels import ALPHA0
from geoteach.theory.snooping import Search
from geoteach.widgets.base import Explorer
from geoteach.widgets.controls import choice, slider, switch

LAST, REACH = 25, 10  # the end of the step slider, and of the axis of the bars
WIDTH, HEIGHT = 0.76, 0.56  # of a box
BOXES = {  # the kind of step: its column, its row and its words
    "datum": (0, 1, "minimum\nconstraints"),
    "global": (1, 1, "global\ntest"),
    "group": (2, 1, "test\ngroups"),
    "snoop": (3, 1, "test the\nlargest"),
    "end": (4, 1, "report\nsuspects"),
    "control": (5, 1, "test fixed\npoints"),
    "readmit": (1, 0, "re-admit or\nexchange"),
    "correlation": (2, 0, "warn of\nlook-alikes"),
    "withdraw": (3, 0, "withdraw\nit"),
    "cap": (4, 0, "stop at\nthe cap"),
}
ROUTES = (
    "datum global group snoop end control",
    "snoop withdraw correlation readmit global",
    "snoop cap end",
)


class StrategyExplorer(Explorer):
    """Two blunders in a network, and the strategy of §5.9 one step at a time.

    The network is the reconstructed Lohmühle dam unless another is given.
    """

    _size = (9.0, 5.6)

    def __init__(self, network: Network | None = None) -> None:
        self._network = lohmuehle() if network is None else network
        labels = self._network.labels
        first, second = ("1-3", "4-1") if network is None else (labels[0], labels[-1])
        super().__init__(
            first=choice("first blunder in", first, labels),
            first_size=slider("its size (σ)", -11, -20, 20, 1),
            second=choice("second blunder in", second, labels),
            second_size=slider("its size (σ)", -11, -20, 20, 1),
            step=slider("step", 1, 1, LAST, 1),
            cap=slider("cap on blunders", 4, 1, 5, 1),
            sigma_known=switch("σ₀ is known (else τ stands in for w)", True),
        )

    def _draw(self, figure: Figure) -> None:
        chart, below = figure.subplots(2, 1, height_ratios=[1, 1.05])
        _draw_flow_chart(chart)
        look = {"fc": SKY + "55", "ec": INK, "lw": 3.5}
        self._here = self._live(chart.add_patch(Rectangle((0, 0), WIDTH, HEIGHT, **look)))  # type: ignore[arg-type]
        self._bars = StatisticBars(below, self._network.labels, REACH, signed=False)
        self._live(*self._bars.artists)
        below.set(ylabel="|w| or |τ|", ylim=(0, 1.2 * REACH))
        (self._true,) = below.plot([], [], "*", color=ORANGE, mec=INK, ms=15, label="true blunder")
        self._live(self._true)
        self._bars.marks[2].set_label("withdrawn or unchecked")
        self._bars.limits.set_label("limit")
        figure.legend(loc="outside lower center", ncols=3)

    def _update(
        self,
        first: str,
        first_size: int,
        second: str,
        second_size: int,
        step: int,
        cap: int,
        sigma_known: bool,
    ) -> str:
        network, errors = self._network, np.zeros(len(self._network.labels))
        np.add.at(errors, [network.index(first), network.index(second)], [first_size, second_size])
        spoilt = network.with_values(network.values + errors * network.sigmas)
        found = NetworkAdjustment(spoilt).strategy(sigma_known=sigma_known, max_blunders=cap)
        count = len(found.steps)
        step = count if step == LAST else min(step, count)
        now, search = found.steps[step - 1], Search(found.fit, ALPHA0, sigma_known)
        for row in now.withdrawn:
            search.state.withdraw(row)
        state = search.state
        self._bars.show(state.w if sigma_known else state.tau, search.limit(state.dof))
        self._true.set_data(wrong := np.flatnonzero(errors), [1.13 * REACH] * len(wrong))
        self._here.set_xy(np.subtract(BOXES[now.kind][:2], [WIDTH / 2, HEIGHT / 2]))
        text = f"Step {step} of {count}. {now.reason}\n"
        text += f"Withdrawn: {self._names(now.withdrawn)}."
        if step == count:
            text += f" Blunders missed: {self._names(np.setdiff1d(wrong, found.rows))}."
            text += f" Wrongly blamed: {self._names(np.setdiff1d(found.rows, wrong))}."
        return text

    def _names(self, rows: Iterable[int]) -> str:
        return listing(self._network.labels[row] for row in rows) or "none"


def _draw_flow_chart(axes: Axes) -> None:
    """The boxes and arrows, after Figure 5.12 of the thesis."""
    half = np.array([WIDTH, HEIGHT]) / 2
    arrow = {"arrowstyle": "-|>", "color": INK, "shrinkA": 0, "shrinkB": 0}
    axes.set(xlim=(-0.42, 5.42), ylim=(-0.34, 1.72))
    axes.set_axis_off()
    for x, y, words in BOXES.values():
        axes.add_patch(Rectangle((x - half[0], y - half[1]), WIDTH, HEIGHT, fill=False, ec=INK))
        axes.text(x, y, words, ha="center", va="center", size=12)
    for route in ROUTES:
        for start, end in pairwise(np.array([BOXES[kind][:2] for kind in route.split()])):
            edge = (end - start) * half
            axes.annotate("", end - edge, start + edge, arrowprops=arrow)
    top = 1 + half[1]
    axes.plot([1, 1, 3], [top, 1.55, 1.55], color=INK, lw=1)
    axes.annotate("", (3, top), (3, 1.55), arrowprops=arrow)
    axes.text(2, 1.59, "passes, or groups already tested", ha="center", size=11)
    axes.text(2.95, 0.5, "fails", ha="right", va="center", size=11)
    axes.text(3.5, 1.38, "passes", ha="center", size=11)
