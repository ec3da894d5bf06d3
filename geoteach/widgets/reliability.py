"""Lesson 09: the error that can hide in one observation, and what it does to the coordinates."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geoteach.arrays import Array
from geoteach.datasets.stored import lohmuehle
from geoteach.plots.bars import StatisticBars
from geoteach.plots.shifts import ShiftMap, short
from geoteach.plots.style import INK, ORANGE
from geoteach.survey.adjustment import NetworkAdjustment
from geoteach.survey.network import Network
from geoteach.theory.levels import POWER
from geoteach.theory.ranking import ranked
from geoteach.widgets.base import Explorer
from geoteach.widgets.controls import choice, level_slider, slider


class ReliabilityExplorer(Explorer):
    """One observation's detectable error, and the shift of each coordinate if it is missed.

    The network is the Lohmühle dam unless you give another. Click a dot to pick its observation.
    """

    _size = (10.0, 5.2)

    def __init__(self, network: Network | None = None) -> None:
        fit = self._fit = NetworkAdjustment(lohmuehle() if network is None else network)
        self._count = len(fit.x) - len(fit.model.nuisance)
        weakest = ranked(np.where(fit.controlled, 2 - fit.redundancy, np.nan))[0]
        super().__init__(
            observation=choice("observation", fit.model.labels[weakest], fit.model.labels),
            alpha0=level_slider(),
            power=slider("power", POWER, 0.5, 0.99, 0.01),
        )

    def _draw(self, figure: Figure) -> None:
        panels = figure.subplot_mosaic("ab;ac", width_ratios=[1.1, 1])
        plan, upper, lower = panels.values()
        model = self._fit.model
        self._map = ShiftMap(plan, self._fit)
        self._errors = StatisticBars(upper, short(model.labels), 12, signed=False)
        names = [name.replace(" of ", "", 1) for name in model.unknowns[: self._count]]
        self._shifts = StatisticBars(lower, short(names), 9)
        plan.set_title("If the detectable error is missed")
        upper.set(title="Internal: detectable errors", ylabel="∇₀ℓ / σ")
        lower.set(title="External: each coordinate's shift", ylabel="shift / its σ")
        self._shifts.limits.set_label("bound ±√λ̄")
        self._average = upper.axhline(0, color=INK, ls=":", lw=1.5, label="at average redundancy")
        self._here = upper.axvline(0, color=ORANGE, lw=11, alpha=0.5, zorder=0, label="chosen")
        self._live(self._here, self._average, *self._map.artists)
        self._live(*self._errors.artists, *self._shifts.artists)
        figure.legend(loc="outside lower center", ncols=5)

    def _update(self, observation: str, alpha0: float, power: float) -> str:
        fit, model, row = self._fit, self._fit.model, self._fit.network.index(observation)
        reliability = fit.reliability(alpha0, power)
        self._errors.show(reliability.mdb / model.sigmas, np.nan)
        self._here.set_xdata([row, row])
        self._average.set_ydata([min(reliability.global_internal, 1e3)] * 2)
        if not fit.controlled[row]:
            self._map.show(row, np.zeros_like(fit.coordinates))
            self._shifts.show(np.full(self._count, np.nan), np.nan)
            return f"{observation} is uncontrolled: an error of any size in it goes unseen."
        shift, bound = reliability.shift(row), np.sqrt(reliability.lambda_bar[row])
        ratios = (shift / np.where(fit.sigma_x > 0, fit.sigma_x, np.inf))[: self._count]
        self._map.show(row, fit.by_point(shift))
        self._shifts.show(ratios, bound + 1e-6)  # a shift may reach its bound exactly
        worst, error = ranked(ratios)[0], reliability.mdb[row]
        return (
            f"{observation} has r = {fit.redundancy[row]:z.2f}. Its detectable error is "
            f"{model.show(row, error)}, or {error / model.sigmas[row]:.1f}σ "
            f"(λ₀ = {reliability.lambda0:.2f}).\n{self._map.largest(fit.by_point(shift))} "
            f"The {model.unknowns[worst]} shifts by {abs(ratios[worst]):.1f} of its σ, "
            f"and no result by more than √λ̄ = {bound:.1f}.\nGlobal figures: "
            f"{reliability.global_internal:.1f} internal, "
            f"{reliability.global_external:.1f} external."
        )

    def _handles(self) -> tuple[Axes, Array]:
        return self._map.axes, self._map.knobs

    def _drag(self, handle: int, x: float, y: float) -> None:
        self.set(observation=self._fit.model.labels[handle])
