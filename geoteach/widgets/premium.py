"""Lesson 12: what a rejection limit costs with no blunder, and what it saves with one."""

import numpy as np
from matplotlib.figure import Figure
from scipy import special

from geoteach.datasets.stored import lohmuehle
from geoteach.errors import InputError
from geoteach.plots.style import BLUE, GREY, INK, ORANGE
from geoteach.survey.adjustment import adjust
from geoteach.survey.network import Network
from geoteach.theory.levels import critical_w, power_of_test
from geoteach.theory.model import LinearModel
from geoteach.theory.premium import premium, protection
from geoteach.widgets.base import Explorer
from geoteach.widgets.controls import choice, slider

LIMITS, BLUNDERS = np.linspace(2, 5, 61), np.linspace(0, 15, 151)


class PremiumExplorer(Explorer):
    """The premium and the protection of a limit for |w|, beside those of Baarda's limit.

    It shows the reconstructed Lohmühle dam, unless given another network or model.
    """

    def __init__(self, subject: Network | LinearModel | None = None) -> None:
        self._fit = fit = adjust(lohmuehle() if subject is None else subject)
        labels = [fit.model.labels[row] for row in np.flatnonzero(fit.controlled)]
        if not labels:
            raise InputError("No observation is checked by another. Add redundant observations.")
        super().__init__(
            limit=slider("limit c for |w|", 3.0, 2.0, 5.0, 0.05),
            observation=choice("blunder in", "5-6" if subject is None else labels[0], labels),
            blunder=slider("blunder (σ)", 8.0, 0.0, 15.0, 0.5),
        )

    def _draw(self, figure: Figure) -> None:
        left, right = figure.subplots(1, 2)
        left.plot(LIMITS, 100 * premium(self._fit, LIMITS), color=ORANGE)
        left.axvline(float(critical_w()), color=INK, linestyle=":", linewidth=1.5)
        left.set(title="The cost, with no blunder", xlabel="limit c", ylabel="premium (%)")
        left.set(xlim=(2, 5), ylim=(0, None))
        right.set(title="The gain, with one", xlabel="blunder (σ)", ylabel="protection (%)")
        right.set(xlim=(0, 15), ylim=(-25, 100))
        right.axhline(0, color=GREY, linewidth=1)
        self._ours = self._live(right.plot([], [], color=BLUE, label="your limit")[0])
        label = f"Baarda's limit, {critical_w():.2f}"
        self._baarda = self._live(right.plot([], [], ":", color=INK, lw=1.5, label=label)[0])
        self._cost = self._live(left.plot([], [], "o", color=INK, ms=10, clip_on=False)[0])
        self._gain = self._live(right.plot([], [], "o", color=INK, ms=10, clip_on=False)[0])
        figure.legend(loc="outside lower center", ncols=2)

    def _update(self, limit: float, observation: str, blunder: float) -> str:
        fit, row = self._fit, self._fit.model.labels.index(observation)
        cost, gain = premium(fit, limit), protection(fit, limit, row, sigmas=blunder)
        for line, c in ((self._ours, limit), (self._baarda, critical_w())):
            line.set_data(BLUNDERS, 100 * protection(fit, c, row, sigmas=BLUNDERS))
        self._cost.set_data([limit], [100 * cost])
        self._gain.set_data([blunder], [100 * gain])
        alpha0 = 2 * special.ndtr(-limit)
        power = power_of_test((blunder * fit.model.sigmas[row]) ** 2 * fit.sensitivity[row], alpha0)
        return (
            f"The limit {limit:.2f} costs a premium of {cost:.2%}. Against {blunder:g}σ in "
            f"{observation} it gives a protection of {gain:z.1%}.\n"
            f"In the B-method's terms: α₀ = {alpha0:.2g}, and the power is {power:.0%}."
        )
