"""Lesson 12: what a critical value costs with no blunder, and what it saves with one."""

import numpy as np
from matplotlib.figure import Figure
from scipy import special

from geoteach.datasets.stored import lohmuehle
from geoteach.errors import InputError
from geoteach.plots.marks import empty_line
from geoteach.plots.style import BLUE, GREY, INK, ORANGE
from geoteach.survey.adjustment import adjust
from geoteach.survey.network import Network
from geoteach.theory.levels import critical_w, power_of_test
from geoteach.theory.model import LinearModel
from geoteach.theory.premium import premium, protection
from geoteach.widgets.machinery.base import Explorer
from geoteach.widgets.machinery.controls import choice, slider

LIMITS = np.linspace(2, 5, 61)  # for |w|
BLUNDERS = np.linspace(0, 15, 151)  # σ


class PremiumExplorer(Explorer):
    """Curves of the premium over the critical value, and of the protection over the blunder.

    The premium is the share of variance that a test adds to the results, by rejecting good
    observations. The protection is the share of squared error that it takes away when there is
    a blunder, if no other observation is blamed. Baarda's critical value is drawn beside yours.

    Parameters
    ----------
    subject : Network or LinearModel, optional
        The reconstructed Lohmühle dam by default.

    Attributes
    ----------
    controls : dict
        ``limit``, the critical value of |w|; ``observation``, a label; and its ``blunder`` in σ.

    Examples
    --------
    >>> PremiumExplorer().verdict.splitlines()[0]
    'The critical value 3.00 costs a premium of 7.28%.'
    """

    def __init__(self, subject: Network | LinearModel | None = None) -> None:
        self._fit = fit = adjust(lohmuehle() if subject is None else subject)
        labels = [fit.model.labels[row] for row in np.flatnonzero(fit.controlled)]
        if not labels:
            raise InputError("No observation is checked by another. Add redundant observations.")
        super().__init__(
            limit=slider("critical value c", 3.0, 2.0, 5.0, 0.05),
            observation=choice("blunder in", "5-6" if subject is None else labels[0], labels),
            blunder=slider("blunder (σ)", 8.0, 0.0, 15.0, 0.5),
        )

    def _draw(self, figure: Figure) -> None:
        left, right = figure.subplots(1, 2)
        left.plot(LIMITS, 100 * premium(self._fit, LIMITS), color=ORANGE)
        left.axvline(float(critical_w()), color=INK, linestyle=":", linewidth=1.5)
        left.set(title="With no blunder", xlabel="critical value c", ylabel="premium (%)")
        left.set(xlim=(2, 5), ylim=(0, None))
        self._cost = empty_line(left, "o", color=INK, ms=10, clip_on=False)

        right.set(title="With one blunder", xlabel="blunder (σ)", ylabel="protection (%)")
        right.set(xlim=(0, 15), ylim=(-25, 100))
        right.axhline(0, color=GREY, linewidth=1)
        self._ours = empty_line(right, color=BLUE, label="your critical value")
        self._baarda = empty_line(right, ":", color=INK, lw=1.5)
        self._baarda.set_label(f"Baarda's, {critical_w():.2f}")
        self._gain = empty_line(right, "o", color=INK, ms=10, clip_on=False)

    def _update(self, limit: float, observation: str, blunder: float) -> str:
        fit = self._fit
        row = fit.model.labels.index(observation)
        cost = premium(fit, limit)
        gain = protection(fit, limit, row, sigmas=blunder)

        self._ours.set_data(BLUNDERS, 100 * protection(fit, limit, row, sigmas=BLUNDERS))
        self._baarda.set_data(BLUNDERS, 100 * protection(fit, critical_w(), row, sigmas=BLUNDERS))
        self._cost.set_data([limit], [100 * cost])
        self._gain.set_data([blunder], [100 * gain])

        alpha0 = 2 * special.ndtr(-limit)
        noncentrality = (blunder * fit.model.sigmas[row]) ** 2 * fit.sensitivity[row]
        power = power_of_test(noncentrality, alpha0)
        return (
            f"The critical value {limit:.2f} costs a premium of {cost:.2%}.\n"
            f"Against {blunder:g}σ in {observation} it gives a protection of {gain:z.1%}, "
            "if no other observation is blamed.\n"
            f"In the B-method's terms: α₀ = {alpha0:.2g}, and the power is {power:.0%}."
        )
