"""Lesson 11: a line through readings with outliers, by least squares and by a robust estimator."""

import numpy as np
from matplotlib.figure import Figure

from geoteach.plots.marks import Outcomes, empty_line
from geoteach.plots.style import BLUE, GREY, INK, ORANGE
from geoteach.robust import L1, Danish, Hampel, Huber, least_absolute, reweight
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.model import LinearModel
from geoteach.widgets.machinery.base import Explorer
from geoteach.widgets.machinery.controls import choice, slider

READINGS = 12
RATE = 0.5  # the true settlement in mm a month
NOISE = np.random.default_rng(0).normal(size=READINGS)  # σ = 1 mm
CONTAMINATED = [11, 3, 7, 1, 9, 5, 6]  # the order in which readings become outliers
SPAN = np.array([0, 31])  # the ends of the axis of months
REACH = 16  # of the axis of residuals


class RobustExplorer(Explorer):
    """Twelve readings with a least-squares line and a robust one, and the influence function.

    The readings are simulated, of a benchmark that settles by 0.5 mm a month, with σ = 1 mm. The
    first outlier is the last reading. Hampel's corners are c, 2c and 4c. L1 has no constant.

    Attributes
    ----------
    controls : dict
        ``estimator`` ("Huber", "Hampel", "Danish" or "L1") and its ``constant``, the ``size`` of
        each outlier in millimetres, the number of ``outliers``, and the ``last`` reading's month.

    Examples
    --------
    >>> explorer = RobustExplorer()
    >>> explorer.set(estimator="Hampel")
    >>> explorer.verdict.splitlines()[0]
    'The true rate is 0.50 mm a month. Least squares gives 0.82, and Hampel gives 0.42.'
    """

    def __init__(self) -> None:
        super().__init__(
            estimator=choice("estimator", "Huber", ["Huber", "Hampel", "Danish", "L1"]),
            constant=slider("constant c (not L1)", 1.5, 0.5, 4.0, 0.1),
            size=slider("outlier size (mm)", 10.0, -15.0, 15.0, 0.5),
            outliers=slider("number of outliers", 1, 0, len(CONTAMINATED), 1),
            last=slider("last reading (month)", READINGS, READINGS, 30, 1),
        )

    def _draw(self, figure: Figure) -> None:
        left, right = figure.subplots(1, 2, width_ratios=[3, 2])
        left.set(title="The readings", xlabel="month", ylabel="settlement (mm)")
        left.set(xlim=SPAN, ylim=(-17, 33))
        left.plot(SPAN, RATE * SPAN, color=GREY, linewidth=6, alpha=0.5, label="truth")
        self._plain = empty_line(left, "--", color=ORANGE, label="least squares")
        self._robust = empty_line(left, color=BLUE, label="robust")
        self._readings = Outcomes(left, INK, size=6)
        self._readings.dots.set_label("reading")
        self._readings.crosses.set_label("suspect")

        right.set(title="The influence of each", xlabel="z = v/σ", ylabel="influence ψ(z)")
        right.set(xlim=(-REACH, REACH), ylim=(-5, 5))
        right.plot([-5, 5], [-5, 5], "--", color=ORANGE)
        self._curve = empty_line(right, color=BLUE)
        self._influences = Outcomes(right, INK, size=6)

    def _update(
        self, estimator: str, constant: float, size: float, outliers: int, last: int
    ) -> str:
        months = np.array([*range(1, READINGS), last])
        values = RATE * months + NOISE
        values[CONTAMINATED[:outliers]] += size
        design = np.column_stack([np.ones(READINGS), months])
        model = LinearModel(design, values, sigma=1, labels=[f"month {month}" for month in months])
        plain = LeastSquares(model)
        norms = {
            "Huber": Huber(constant),
            "Hampel": Hampel(constant, 2 * constant, 4 * constant),
            "Danish": Danish(constant),
            "L1": L1(),
        }
        norm = norms[estimator]
        found = least_absolute(model) if estimator == "L1" else reweight(model, norm)

        z = np.linspace(-REACH, REACH, 321)
        flagged = np.isin(range(READINGS), found.suspects)
        self._plain.set_data(SPAN, plain.x[0] + plain.x[1] * SPAN)
        self._robust.set_data(SPAN, found.x[0] + found.x[1] * SPAN)
        self._curve.set_data(z, norm.influence(z))
        self._readings.show(months, values, flagged)
        self._influences.show(np.clip(found.v, -REACH, REACH), norm.influence(found.v), flagged)
        departure = abs(design @ found.x - RATE * months).max()
        return (
            f"The true rate is {RATE:.2f} mm a month. Least squares gives {plain.x[1]:z.2f}, "
            f"and {estimator} gives {found.x[1]:z.2f}.\n"
            f"{found.verdict.replace(found.method, estimator)}\n"
            f"At the readings, the robust line is up to {departure:.1f} mm from the truth. "
            f"The last reading has the redundancy number {plain.redundancy[-1]:.2f}."
        )
