"""Lesson 15: when is it cheaper to update a solution than to adjust again?"""

import numpy as np
from matplotlib.figure import Figure

from geoteach.plots.marks import empty_line
from geoteach.plots.style import BLUE, INK, ORANGE
from geoteach.sequential.storage import operations
from geoteach.widgets.machinery.base import Explorer
from geoteach.widgets.machinery.controls import choice, steps

SIZES = (100, 225, 400, 625, 900, 1296, 2500, 4900, 10_000, 22_500, 40_000)
SHARES = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50)  # per cent
#: For each kind of normal matrix, the factor and the power in h = factor · u ** power.
BANDS = {"narrow band, h = √u": (1, 0.5), "wide band, h = 3√u": (3, 0.5), "full, h = u": (1, 1)}


class UpdatingExplorer(Explorer):
    """Curves of the work of updating and of adjusting again, and of where they break even.

    With u unknowns and the bandwidth h, a new adjustment takes about u·h² operations, and one
    update u·h. There are n = 2u observations. Operations are counted, and nothing is timed.

    Attributes
    ----------
    controls : dict
        ``unknowns``, the ``share`` of weights changed in per cent, and the kind of ``matrix``.

    Examples
    --------
    >>> explorer = UpdatingExplorer()
    >>> explorer.set(unknowns=2500, share=1)
    >>> explorer.verdict.split(":")[0]
    'A tie'
    """

    def __init__(self) -> None:
        super().__init__(
            unknowns=steps("unknowns u", 400, [(f"{u:,}", u) for u in SIZES]),
            share=steps("weights changed (%)", 1, [(f"{share:g}", share) for share in SHARES]),
            matrix=choice("normal matrix", "narrow band, h = √u", BANDS),
        )

    def _draw(self, figure: Figure) -> None:
        left, right = figure.subplots(1, 2)
        for axes in (left, right):
            axes.set(xscale="log", yscale="log", xlabel="unknowns u", xlim=(80, 50_000))
            axes.xaxis.set_major_formatter("{x:,.0f}")
            axes.minorticks_off()
        left.set(title="The work", ylabel="operations", ylim=(1e2, 2e14))
        self._again = empty_line(left, color=BLUE, label="adjust again")
        self._updating = empty_line(left, "--", color=ORANGE, label="update")
        self._work = empty_line(left, "o", color=INK, ms=8, label="your job")

        right.set(title="Which is cheaper?", ylabel="weights changed (%)", ylim=(0.03, 300))
        right.yaxis.set_major_formatter("{x:g}")
        right.text(100, 110, "above the line: adjust again")
        right.text(100, 0.04, "below the line: update")
        self._balance = empty_line(right, ":", color=INK, label="break-even")
        self._job = empty_line(right, "o", color=INK, ms=10)

    def _update(self, unknowns: int, share: float, matrix: str) -> str:
        factor, power = BANDS[matrix]
        u = np.array(SIZES, dtype=float)
        changes = np.maximum(1, np.round(2 * u * share / 100))
        again, updating = operations(u, factor * u**power, changes)
        affordable = changes * again / updating
        here = SIZES.index(unknowns)

        self._again.set_data(u, again)
        self._updating.set_data(u, updating)
        self._balance.set_data(u, 100 * affordable / (2 * u))
        self._work.set_data([unknowns, unknowns], [again[here], updating[here]])
        self._job.set_data([unknowns], [share])

        if np.isclose(updating[here], again[here]):
            outcome = "A tie"
        elif updating[here] < again[here]:
            outcome = "Updating wins"
        else:
            outcome = "Adjusting again wins"
        return (
            f"{outcome}: changing {changes[here]:,.0f} of {2 * unknowns:,} weights takes "
            f"{updating[here]:,.0f} operations, against {again[here]:,.0f} for a new adjustment.\n"
            f"One new adjustment costs as much as {affordable[here]:,.0f} updates."
        )
