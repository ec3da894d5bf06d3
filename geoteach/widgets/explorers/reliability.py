"""Lesson 09: the error that can hide in one observation, and what it does to the coordinates."""

import numpy as np
from matplotlib.figure import Figure

from geoteach.datasets.stored import lohmuehle
from geoteach.plots.bars import StatisticBars, short
from geoteach.plots.marks import highlight, map_and_charts
from geoteach.plots.shifts import ShiftMap
from geoteach.plots.style import INK
from geoteach.survey.adjustment import adjust
from geoteach.survey.network import Network
from geoteach.theory.levels import POWER
from geoteach.theory.ranking import ranked, tolerance
from geoteach.widgets.explorers.scenes import weakest_row
from geoteach.widgets.machinery.base import Explorer, Handles
from geoteach.widgets.machinery.controls import choice, level_slider, slider

OFF_THE_SCALE = 1e3  # stands in for the infinite MDB of no redundancy at all


class ReliabilityExplorer(Explorer):
    """A map of the shifts from a missed error, with bars of the MDBs and of the shifts.

    The minimal detectable bias (MDB) of an observation is ∇₀ℓ = σ√(λ₀/rᵢ). If it is missed, it
    shifts no result by more than √λ̄ of that result's standard deviation (Kavouras 1982, ch. 6).

    Parameters
    ----------
    network : Network, optional
        A network with plan positions. The reconstructed Lohmühle dam by default.

    Attributes
    ----------
    controls : dict
        ``observation``, a label, the level ``alpha0``, and the ``power`` as a fraction.

    Examples
    --------
    >>> ReliabilityExplorer().verdict.splitlines()[0]
    '5-6 has rᵢ = 0.28. Its MDB is 5.50″, or 7.7σ (λ₀ = 17.07).'
    """

    _help = "Click a grey dot on the map to pick its observation."

    def __init__(self, network: Network | None = None) -> None:
        self._fit = fit = adjust(lohmuehle() if network is None else network)
        self._count = len(fit.x) - len(fit.model.nuisance)  # of coordinates, which come first
        labels = fit.model.labels
        super().__init__(
            observation=choice("observation", labels[weakest_row(fit)], labels),
            alpha0=level_slider(),
            power=slider("power", POWER, 0.5, 0.99, 0.01),
        )

    def _draw(self, figure: Figure) -> None:
        plan, charts = map_and_charts(figure, map_share=0.44)
        upper, lower = charts.subplots(2)
        model = self._fit.model
        self._map = ShiftMap(plan, self._fit)
        plan.set_title("If a blunder of one MDB is missed")

        self._errors = StatisticBars(upper, short(model.labels), reach=12, signed=False)
        self._average = upper.axhline(np.nan, color=INK, ls=":", lw=1.5)
        self._average.set_label("at average redundancy")
        self._here = highlight(upper, alpha=0.5, label="chosen")
        upper.set(title="Internal: minimal detectable bias", ylabel="MDB / σ")

        names = [name.replace(" of ", "", 1) for name in model.unknowns[: self._count]]
        self._shifts = StatisticBars(lower, short(names), reach=9)
        self._shifts.limits.set_label("bound ±√λ̄")
        lower.set(title="External: each coordinate's shift", ylabel="shift / σ")

    def _update(self, observation: str, alpha0: float, power: float) -> str:
        fit = self._fit
        model = fit.model
        row = fit.network.index(observation)
        reliability = fit.reliability(alpha0, power)
        average = min(reliability.global_internal, OFF_THE_SCALE)
        self._errors.show(reliability.mdb / model.sigmas, limit=np.nan)
        self._here.set_xdata([row, row])
        self._average.set_ydata([average, average])
        if not fit.controlled[row]:
            self._map.show(row, np.zeros_like(fit.coordinates))
            self._shifts.show(np.full(self._count, np.nan), limit=np.nan)
            return f"{observation} is uncontrolled: an error of any size in it goes unseen."

        shift = reliability.shift(row)
        moves = fit.by_point(shift)
        bound = np.sqrt(reliability.lambda_bar[row])
        sigmas = np.where(fit.sigma_x > 0, fit.sigma_x, np.inf)  # what the datum holds stays put
        ratios = (shift / sigmas)[: self._count]
        self._map.show(row, moves)
        self._shifts.show(ratios, bound + tolerance(bound))  # a shift may reach its bound exactly

        worst = ranked(ratios)[0]
        error = reliability.mdb[row]
        return (
            f"{observation} has rᵢ = {fit.redundancy[row]:z.2f}. Its MDB is "
            f"{model.show(row, error)}, or {error / model.sigmas[row]:.1f}σ "
            f"(λ₀ = {reliability.lambda0:.2f}).\n{self._map.largest(moves)} "
            f"The {model.unknowns[worst]} shifts by {abs(ratios[worst]):.1f} of its σ, "
            f"and no result by more than √λ̄ = {bound:.1f}.\nGlobal figures: "
            f"{reliability.global_internal:.1f} internal, "
            f"{reliability.global_external:.1f} external."
        )

    def _handles(self) -> Handles:
        return self._map.axes, self._map.knobs

    def _drag(self, handle: int, x: float, y: float) -> None:
        self.set(observation=self._fit.model.labels[handle])
