"""The same survey made many times with new random errors, and how often its test gets it right."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from geoteach.arrays import Array
from geoteach.plots.bars import bar_outlines
from geoteach.plots.marks import empty_areas
from geoteach.plots.style import BLUE, GREY, RED
from geoteach.simulation.samples import random_errors
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.withdrawal import Withdrawal
from geoteach.widgets.machinery.controls import slider

SURVEYS = 10_000
MOST_READINGS = 2_000_000  # in all surveys together, so that a large network still responds
LAST_SURVEY = 20  # the end of the slider
SAME = 1 - 1e-6  # a ratio of two |w| that is 1 but for rounding
PLACES = np.array([2, 1, 0])  # of the three bars, from the top


def survey_slider() -> Any:
    """The control that picks one survey. Number 0 is the survey as it was given."""
    return slider("survey no.", 0, 0, LAST_SURVEY, 1)


class Surveys:
    """Simulated repetitions of a survey. Their random errors are drawn once, from a fixed seed."""

    def __init__(self, fit: LeastSquares) -> None:
        self._fit = fit
        self.count = int(np.clip(MOST_READINGS // len(fit.v), LAST_SURVEY, SURVEYS))
        self._noise = np.vstack([*random_errors(fit.model, self.count, seed=0)]).T.copy()
        self._Pv = -fit.sensitivity_times(self._noise)  # one survey to a column

    def noise(self, number: int) -> Array:
        """What to add to the given observations to turn them into one of the surveys."""
        if number == 0:
            return np.zeros(len(self._fit.v))
        return self._fit.v + self._noise[:, number - 1]  # ℓ + v has no error of its own

    def rates(
        self, errors: Array, critical: float, removed: Sequence[int] = (), sigma_known: bool = True
    ) -> Array:
        """How often the largest |w| or |τ| flags a wrong observation, a good one, and nothing.

        ``errors`` are added to every survey. Observations that tie share the blame equally.
        """
        sizes = self._sizes(errors, list(removed), sigma_known)
        largest = sizes.max(axis=0)
        flagged = largest > critical
        on_top = sizes >= SAME * largest
        rightly = on_top[errors != 0].sum(axis=0) / on_top.sum(axis=0)
        found = np.mean(flagged * rightly)
        return np.array([found, flagged.mean() - found, 1 - flagged.mean()])

    def _sizes(self, errors: Array, removed: list[int], sigma_known: bool) -> Array:
        """Every |w| or |τ| of every survey, with 0 for an observation that cannot be tested."""
        fit = self._fit
        state = Withdrawal(fit, removed)
        Pv = self._Pv - fit.sensitivity_times(errors)[:, None]
        if state.rows:  # each removed observation gets an unknown error of its own
            columns = fit.sensitivity_rows(np.array(state.rows)).T
            Pv -= columns @ np.linalg.inv(columns[state.rows]) @ Pv[state.rows]
        variances = np.where(state.sensitivity > 0, state.sensitivity, np.inf)
        sizes = np.abs(Pv) / np.sqrt(variances)[:, None]
        if sigma_known or state.dof == 0:
            return sizes
        vtpv = -np.sum((self._noise + errors[:, None]) * Pv, axis=0)
        return sizes / np.sqrt(vtpv / state.dof)


class LongRun:
    """Three bars for the outcomes of many surveys."""

    def __init__(self, axes: Axes, surveys: Surveys, test: str = "w-test") -> None:
        self._title = f"{test} in {surveys.count:,} surveys"
        axes.set(xlim=(0, 1), ylim=(-0.2, 2.85))
        axes.set_title(self._title.replace(" in ", " in\n"), size=12)
        axes.set_axis_off()
        axes.barh(PLACES, 1, height=0.24, color=GREY, alpha=0.2)
        self.bars = empty_areas(axes, facecolors=[BLUE, RED, GREY])
        self.texts = [axes.text(0, place + 0.18, "", va="bottom", size=12) for place in PLACES]

    def show(self, rates: Array, any_error: bool) -> str:
        """Draw the three rates, and return a sentence on them."""
        self.bars.set_verts(list(bar_outlines(PLACES, rates, width=0.24)[:, :, ::-1]))
        names = ["found", "blamed on\nanother", "missed"]
        if not any_error:
            names = ["", "false alarm", "no alarm"]
        words = [
            f"{name} {rate:z.0%}" if name else "" for name, rate in zip(names, rates, strict=True)
        ]
        for text, phrase in zip(self.texts, words, strict=True):
            text.set_text(phrase)
        return f"The {self._title}: {', '.join(filter(None, words))}.".replace("\n", " ")
