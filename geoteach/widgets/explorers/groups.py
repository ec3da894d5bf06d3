"""Lesson 07: the ten values of thesis §5.5, a group of suspects, and the three tests."""

import numpy as np
from matplotlib.figure import Figure

from geoteach.plots.bars import StatisticBars
from geoteach.plots.marks import empty_line, empty_segments
from geoteach.plots.style import BLUE, GREY, INK, ORANGE
from geoteach.theory.adjustment import Adjustment
from geoteach.theory.levels import ALPHA, b_method
from geoteach.theory.model import LinearModel
from geoteach.widgets.machinery.base import Explorer, Handles
from geoteach.widgets.machinery.controls import level_slider, several, slider

VALUES = (14.0, 19.0, 20.0, 20.0, 20.5, 20.0, 19.5, 19.0, 17.5, 21.0)
SIGMA = 1.27
LOW, HIGH = 12.0, 27.0  # the ends of each value's slider
NUMBERS = np.arange(1, len(VALUES) + 1)
LABELS = [f"ℓ{number}" for number in NUMBERS]


class GroupExplorer(Explorer):
    """Ten measurements round their mean, and bars for the tests of all, a group and the rest.

    The sum of squares q² = vᵀPv splits into T, which a group of suspects accounts for, and q̇²,
    which is left without them. Each has a χ² test of its own (Kavouras 1982, §5.5).

    Attributes
    ----------
    controls : dict
        ``group``, a tuple of labels such as "ℓ1", the level ``alpha``, and ``value1`` to
        ``value10``.

    Examples
    --------
    >>> explorer = GroupExplorer()
    >>> explorer.set(value1=19.5)
    >>> "no sign of errors in ℓ1" in explorer.verdict
    True
    """

    _size = (11.0, 2.7)
    _help = "Drag a value up or down."

    def __init__(self) -> None:
        sliders = {
            f"value{number}": slider(f"ℓ{number}", value, LOW, HIGH, 0.1)
            for number, value in zip(NUMBERS, VALUES, strict=True)
        }
        group = several("group", ["ℓ1"], LABELS)
        super().__init__(group=group, alpha=level_slider("α", ALPHA), **sliders)

    def _draw(self, figure: Figure) -> None:
        left, right = figure.subplots(1, 2, width_ratios=(3, 2))
        self._axes = left
        left.set(title="The ten readings", xlabel="reading", ylabel="mm", xticks=NUMBERS)
        left.set(xlim=(0.4, 10.6), ylim=(LOW - 1.2, HIGH + 1.2), yticks=range(12, 28, 3))
        self._residuals = empty_segments(left, colors=GREY, zorder=1)
        self._group = empty_line(left, "D", color=ORANGE, mec=INK, ms=11, label="the group")
        self._rest = empty_line(left, "o", color=BLUE, ms=11, label="the rest")
        self._mean = empty_line(left, "-", color=INK, lw=1.5, label="mean of all")
        self._mean_of_rest = empty_line(left, ":", color=INK, lw=1.5, label="mean of the rest")

        names = ["q², all", "T, group", "q̇², rest"]
        self._bars = StatisticBars(right, names, reach=5, signed=False)
        right.set(title="The three tests", ylabel="÷ critical value")
        figure.legend(loc="outside right center")

    def _update(self, group: tuple[str, ...], alpha: float, **sliders: float) -> str:
        values = np.array(list(sliders.values()))
        fit = Adjustment(LinearModel.mean(values, SIGMA))
        inside = np.isin(LABELS, group)
        mean = fit.x[0]
        mean_of_rest = np.nan if inside.all() else values[~inside].mean()

        self._points = np.column_stack([NUMBERS, values])
        self._group.set_data(*self._points[inside].T)
        self._rest.set_data(*self._points[~inside].T)
        self._residuals.set_segments([[(x, y), (x, mean)] for x, y in self._points])
        self._mean.set_data([0, 11], [mean, mean])
        self._mean_of_rest.set_data([0, 11], [mean_of_rest, mean_of_rest])
        if not group:
            self._bars.show(np.full(3, np.nan), limit=1)
            return "The group is empty. Pick at least one reading in the list."

        test = fit.group_test(sorted(group, key=LABELS.index), alpha)
        forms = (test.total, test.group, test.rest)
        self._bars.show(np.array([form.statistic / form.critical for form in forms]), limit=1)
        alpha0 = b_method(fit.dof, alpha=alpha).alpha0
        return "\n".join([test.verdict, str(fit.w_test(alpha0)), str(fit.tau_test(alpha0))])

    def _handles(self) -> Handles:
        return self._axes, self._points

    def _drag(self, handle: int, x: float, y: float) -> None:
        self.set(**{f"value{handle + 1}": round(y, 1)})
