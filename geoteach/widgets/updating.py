"""Lesson 15: when is it cheaper to update a solution than to adjust again?"""

import numpy as np
from matplotlib.figure import Figure

from geoteach.plots.style import BLUE, INK, ORANGE
from geoteach.sequential.storage import operations
from geoteach.widgets.base import Explorer
from geoteach.widgets.controls import choice, steps

SIZES = (100, 225, 400, 625, 900, 1296, 2500, 4900, 10_000, 22_500, 40_000)
SHARES = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50)  # per cent
#: For each kind of normal matrix, the factor and the power in h = factor · u ** power.
BANDS = {"narrow band, h = √u": (1, 0.5), "wide band, h = 3√u": (3, 0.5), "full, h = u": (1, 1)}


class UpdatingExplorer(Explorer):
    """Updating against adjusting again, in counted operations, for n = 2u observations."""

    def __init__(self) -> None:
        super().__init__(
            unknowns=steps("unknowns u", 400, [(f"{u:,}", u) for u in SIZES]),
            share=steps("weights changed (%)", 1, [(f"{share:g}", share) for share in SHARES]),
            matrix=choice("normal matrix", next(iter(BANDS)), BANDS),
        )

    def _draw(self, figure: Figure) -> None:
        left, right = figure.subplots(1, 2)
        for axes in (left, right):
            axes.set(xscale="log", yscale="log", xlabel="unknowns u", xlim=(80, 50_000))
            axes.xaxis.set_major_formatter("{x:,.0f}")
            axes.minorticks_off()
        left.set(title="The work", ylabel="operations", ylim=(1e2, 2e14))
        right.set(title="Which is cheaper?", ylabel="weights changed (%)", ylim=(0.03, 300))
        right.yaxis.set_major_formatter("{x:g}")
        right.text(100, 110, "above the line: adjust again")
        right.text(100, 0.04, "below the line: update")
        self._again = self._live(left.plot([], [], color=BLUE, label="adjust again")[0])
        self._updating = self._live(left.plot([], [], "--", color=ORANGE, label="update")[0])
        self._balance = self._live(right.plot([], [], ":", color=INK, label="break-even")[0])
        self._work = self._live(left.plot([], [], "o", color=INK, ms=8, label="your job")[0])
        self._job = self._live(right.plot([], [], "o", color=INK, ms=10)[0])
        figure.legend(loc="outside lower center", ncols=4)

    def _update(self, unknowns: int, share: float, matrix: str) -> str:
        u, (factor, power), here = np.array(SIZES, float), BANDS[matrix], SIZES.index(unknowns)
        changes = np.maximum(1, np.round(2 * u * share / 100))
        again, updating = operations(u, factor * u**power, changes)
        affordable = changes * again / updating
        self._again.set_data(u, again)
        self._updating.set_data(u, updating)
        self._balance.set_data(u, 100 * affordable / (2 * u))
        self._work.set_data([unknowns] * 2, [again[here], updating[here]])
        self._job.set_data([unknowns], [share])
        ratio = round(updating[here] / again[here], 9)
        outcome = "Updating wins" if ratio < 1 else "Adjusting again wins" if ratio > 1 else "A tie"
        return (
            f"{outcome}: changing {changes[here]:,.0f} of {2 * unknowns:,} weights takes "
            f"{updating[here]:,.0f} operations, against {again[here]:,.0f} for a new adjustment.\n"
            f"One new adjustment costs as much as {affordable[here]:,.0f} updates."
        )
