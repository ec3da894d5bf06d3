"""Lesson 11b: Setan's method at work on a network with up to six blunders."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from geoteach.data_files import read_toml
from geoteach.datasets.spatial import spatial_network
from geoteach.display import counted
from geoteach.errors import listing
from geoteach.plots.marks import Outcomes, empty_line
from geoteach.plots.style import BLUE, GREY, INK
from geoteach.robust import robustify
from geoteach.survey.adjustment import adjust
from geoteach.widgets.machinery.base import Explorer
from geoteach.widgets.machinery.controls import choice, slider, switch

#: The blunders of Setan's Table 1, in units of σ.
BLUNDERS = read_toml("datasets/networks.toml")["spatial_network"]["blunders"]
SAMPLES = 6
MOST_ADJUSTMENTS = 60  # the end of the axis: no setting needs more
REACH = 15  # of the axis of residuals


class SetanExplorer(Explorer):
    """The constant and the variance factor as Setan's method runs, and the residuals at its end.

    The network is the simulated spatial one, and each blunder is of 10σ.

    Attributes
    ----------
    controls : dict
        The number of ``blunders``, the ``sample`` of random errors, the ``scheme`` ("plain" for
        his eq. 28, or "standardised" for eq. 29), and whether to ``stop_early``.

    Examples
    --------
    >>> explorer = SetanExplorer()
    >>> explorer.set(stop_early=True)
    >>> explorer.verdict.splitlines()[0]
    'Both tests pass after 19 adjustments, at c = 2.1.'
    """

    def __init__(self) -> None:
        self._models = [adjust(spatial_network(seed=seed)).model for seed in range(SAMPLES)]
        super().__init__(
            blunders=slider("blunders", len(BLUNDERS), 0, len(BLUNDERS), 1),
            sample=slider("sample", 0, 0, SAMPLES - 1, 1),
            scheme=choice("scheme", "plain", ["plain", "standardised"]),
            stop_early=switch("stop early"),
        )

    def _draw(self, figure: Figure) -> None:
        left, middle, right = figure.subplots(1, 3, width_ratios=[2, 2, 3])
        for axes in (left, middle):
            axes.set(xlabel="adjustment", xlim=(0, MOST_ADJUSTMENTS))
            axes.xaxis.set_major_locator(MaxNLocator(3))
        left.set(title="The constant c", ylim=(1.4, 3.1))
        middle.set(title="Variance factor σ̂₀²", yscale="log", ylim=(0.07, 30))
        middle.yaxis.set_major_formatter("{x:g}")
        middle.axhline(1, color=GREY, linewidth=1)
        self._constants = empty_line(left, "o-", color=BLUE, ms=4)
        self._variance_factors = empty_line(middle, "o-", color=BLUE, ms=4)

        right.set(title="The residuals at the end", xlabel="observation (row)", ylabel="z = v/σ")
        right.set(xlim=(-3, len(self._models[0].labels) + 2), ylim=(-REACH, REACH))
        self._residuals = Outcomes(right, INK, size=4)
        self._residuals.dots.set_label("full weight")
        self._residuals.crosses.set_label("de-weighted")
        self._planted = empty_line(right, "o", color=BLUE, ms=17, mfc="none", label="true blunder")
        figure.legend(loc="outside lower right", ncols=3)

    def _update(self, blunders: int, sample: int, scheme: str, stop_early: bool) -> str:
        model = self._models[sample]
        sizes = dict(list(BLUNDERS.items())[:blunders])
        errors = np.array([sizes.get(label, 0) for label in model.labels]) * model.sigmas
        found = robustify(
            model.with_values(model.observations + errors),
            standardise=scheme == "standardised",
            stop_early=stop_early,
        )

        constants, variance_factors, _ = np.transpose(found.history)
        adjustments = np.arange(1, found.iterations + 1)
        self._constants.set_data(adjustments, constants)
        self._variance_factors.set_data(adjustments, variance_factors)

        z = found.v / model.sigmas
        rows = np.arange(len(z))
        planted = errors != 0
        suspect = found.factors < 1
        self._residuals.show(rows, z, suspect)
        self._planted.set_data(rows[planted], z[planted])

        ending = "Both tests pass" if found.converged else "The method gives up"
        good = [model.labels[row] for row in rows[suspect & ~planted]]
        return (
            f"{ending} after {counted(found.iterations, 'adjustment')}, at c = {found.c}.\n"
            f"Blunders de-weighted: {np.sum(suspect & planted)} of {blunders}.\n"
            f"Good observations de-weighted: {listing(good) if good else 'none'}."
        )
