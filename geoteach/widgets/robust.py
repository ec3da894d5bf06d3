"""Lesson 11: a line through readings with outliers, by least squares and by a robust estimator."""

import numpy as np
from matplotlib.figure import Figure

from geoteach.plots.style import BLUE, GREY, INK, ORANGE, RED
from geoteach.robust import L1, Danish, Hampel, Huber, least_absolute, reweight
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.model import LinearModel
from geoteach.widgets.base import Explorer
from geoteach.widgets.controls import choice, slider

RATE = 0.5  # the true settlement in mm a month
NOISE = np.random.default_rng(0).normal(size=12)  # σ = 1 mm
SPOILT = [11, 3, 7, 1, 9, 5, 6]  # the order in which readings become outliers
REACH = 16  # of the axis of residuals


class RobustExplorer(Explorer):
    """Twelve simulated readings of a settling benchmark, and a robust line through them.

    The first outlier is the last reading. Hampel's corners are c, 2c and 4c. L1 has no constant.
    """

    _size = (9.0, 4.2)

    def __init__(self) -> None:
        super().__init__(
            estimator=choice("estimator", "Huber", ["Huber", "Hampel", "Danish", "L1"]),
            constant=slider("constant c", 1.5, 0.5, 4.0, 0.1),
            size=slider("outlier size (mm)", 10.0, -15.0, 15.0, 0.5),
            outliers=slider("number of outliers", 1, 0, len(SPOILT), 1),
            last=slider("last reading (month)", 12, 12, 30, 1),
        )

    def _draw(self, figure: Figure) -> None:
        left, right = figure.subplots(1, 2, width_ratios=[3, 2])
        left.set(title="The readings", xlabel="month", ylabel="settlement (mm)")
        left.set(xlim=(0, 31), ylim=(-17, 33))
        left.plot([0, 31], [0, 31 * RATE], color=GREY, linewidth=6, alpha=0.5, label="truth")
        self._plain = self._live(left.plot([], [], "--", color=ORANGE, label="least squares")[0])
        self._robust = self._live(left.plot([], [], color=BLUE, label="robust")[0])
        right.set(title="The pull of each", xlabel="z = v/σ", ylabel="influence ψ(z)")
        right.set(xlim=(-REACH, REACH), ylim=(-5, 5))
        right.plot([-5, 5], [-5, 5], "--", color=ORANGE)
        self._curve = self._live(right.plot([], [], color=BLUE)[0])
        self._kept, self._flagged = (
            [
                self._live(axes.plot([], [], mark, color=colour, ms=size)[0])
                for axes in (left, right)
            ]
            for mark, colour, size in (("o", INK, 6), ("X", RED, 11))
        )
        self._kept[0].set_label("reading")
        self._flagged[0].set_label("suspect")
        figure.legend(loc="outside lower center", ncols=5)

    def _update(
        self, estimator: str, constant: float, size: float, outliers: int, last: int
    ) -> str:
        months, c = np.array([*range(1, 12), last]), constant
        values = RATE * months + NOISE + size * np.isin(range(12), SPOILT[:outliers])
        labels = [f"month {month}" for month in months]
        model = LinearModel(np.column_stack([np.ones(12), months]), values, sigma=1, labels=labels)
        norms = {"Huber": Huber(c), "Hampel": Hampel(c, 2 * c, 4 * c), "Danish": Danish(c)}
        norm, plain = norms.get(estimator, L1()), LeastSquares(model)
        found = least_absolute(model) if estimator == "L1" else reweight(model, norm)
        for line, (offset, rate) in ((self._plain, plain.x), (self._robust, found.x)):
            line.set_data([0, 31], [offset, offset + 31 * rate])
        self._curve.set_data(z := np.linspace(-REACH, REACH, 321), norm.influence(z))
        places = [(months, values), (np.clip(found.v, -REACH, REACH), norm.influence(found.v))]
        flagged = np.isin(range(12), found.suspects)
        for marks, rows in ((self._kept, ~flagged), (self._flagged, flagged)):
            for mark, (x, y) in zip(marks, places, strict=True):
                mark.set_data(x[rows], y[rows])
        return (
            f"The true rate is {RATE:.2f} mm a month. Least squares gives {plain.x[1]:z.2f}, "
            f"and {estimator} gives {found.x[1]:z.2f}.\n"
            + found.verdict.replace(found.method, estimator)
            + f"\nThe last reading has the redundancy number {plain.redundancy[-1]:.2f}."
        )
