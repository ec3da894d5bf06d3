"""Lesson 07: the ten values of thesis §5.5, a group of suspects, and the three tests."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from geoteach.arrays import Array
from geoteach.plots.bars import StatisticBars
from geoteach.plots.style import BLUE, GREY, INK, ORANGE
from geoteach.theory.adjustment import Adjustment
from geoteach.theory.levels import ALPHA, b_method
from geoteach.theory.model import LinearModel
from geoteach.widgets.base import Explorer
from geoteach.widgets.controls import level_slider, several, slider

VALUES, SIGMA = (14.0, 19.0, 20.0, 20.0, 20.5, 20.0, 19.5, 19.0, 17.5, 21.0), 1.27
LOW, HIGH = 12.0, 27.0
NUMBERS = np.arange(1, len(VALUES) + 1)
LABELS = [f"ℓ{number}" for number in NUMBERS]


class GroupExplorer(Explorer):
    """Ten measurements that can be dragged, and the tests on quadratic forms of any group."""

    def __init__(self) -> None:
        sliders = {
            f"value{number}": slider(f"ℓ{number}", value, LOW, HIGH, 0.1)
            for number, value in zip(NUMBERS, VALUES, strict=True)
        }
        for control in sliders.values():  # three to a row, to keep the picture in view
            control.layout.width, control.style.description_width = "292px", "35px"
        group = several("group (Ctrl-click)", ["ℓ1"], LABELS)
        super().__init__(group=group, alpha=level_slider("α", ALPHA), **sliders)

    def _draw(self, figure: Figure) -> None:
        self._axes, right = figure.subplots(1, 2, width_ratios=(3, 2))
        left = self._axes
        left.set(title="Drag a value", xlabel="measurement", ylabel="value", xticks=NUMBERS)
        left.set(xlim=(0.4, 10.6), ylim=(LOW - 0.6, HIGH + 0.6), yticks=range(12, 28, 3))
        self._residuals = self._live(LineCollection([], colors=GREY, zorder=1))
        left.add_collection(self._residuals, autolim=False)
        self._group = self._live(left.plot([], [], "D", color=ORANGE, mec=INK, ms=11, zorder=3)[0])
        self._rest = self._live(left.plot([], [], "o", color=BLUE, ms=11, zorder=3)[0])
        self._means = [self._live(left.plot([], [], style, color=INK, lw=1.5)[0]) for style in "-:"]
        names = ["the group", "the rest", "mean of all", "mean of the rest"]
        handles = [self._group, self._rest, *self._means]
        figure.legend(handles, names, loc="outside lower center", ncols=4)
        self._bars = StatisticBars(right, ["q²\nall", "d\ngroup", "q̇²\nrest"], 5, signed=False)
        right.set(title="The three tests", ylabel="form ÷ its limit")
        self._live(*self._bars.artists)

    def _update(self, group: tuple[str, ...], alpha: float, **sliders: float) -> str:
        self._values = values = np.array(list(sliders.values()))
        fit, inside = Adjustment(LinearModel.mean(values, SIGMA)), np.isin(LABELS, group)
        self._group.set_data(NUMBERS[inside], values[inside])
        self._rest.set_data(NUMBERS[~inside], values[~inside])
        ends = zip(NUMBERS, values, strict=True)
        self._residuals.set_segments([[(x, y), (x, fit.x[0])] for x, y in ends])
        for line, members in zip(self._means, (values, values[~inside]), strict=True):
            line.set_data([0, 11], [members.mean() if members.size else np.nan] * 2)
        if not group:
            self._bars.show(np.full(3, np.nan), 1)
            return "The group is empty. Pick at least one measurement in the list."
        test = fit.group_test(sorted(group, key=LABELS.index), alpha)
        forms = (test.total, test.group, test.rest)
        self._bars.show(np.array([form.statistic / form.critical for form in forms]), 1)
        alpha0 = b_method(fit.dof, alpha=alpha).alpha0
        return f"{test}\n{fit.w_test(alpha0)}\n{fit.tau_test(alpha0)}"

    def _handles(self) -> tuple[Axes, Array]:
        return self._axes, np.column_stack([NUMBERS, self._values])

    def _drag(self, handle: int, x: float, y: float) -> None:
        self.set(**{f"value{handle + 1}": round(y, 1)})
