"""Lesson 02: an error splits between its residual, the coordinates and the orientations."""

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from geoteach.datasets.stored import lohmuehle
from geoteach.errors import InputError
from geoteach.plots.bars import bar_outlines
from geoteach.plots.maps import NetworkMap
from geoteach.plots.style import BLUE, INK, ORANGE, SKY
from geoteach.survey.adjustment import adjust
from geoteach.survey.network import Network
from geoteach.theory.ranking import ranked
from geoteach.units import MM
from geoteach.widgets.base import Explorer
from geoteach.widgets.controls import slider, steps

LARGEST = 10.0  # the largest error on the slider, in standard deviations
PARTS = [
    {"label": "residual, $r_i$", "facecolor": BLUE},
    {"label": "coordinates, $u_k$", "facecolor": ORANGE, "hatch": ".."},
    {"label": "orientation, $u_t$", "facecolor": SKY},
]


class ErrorSplitExplorer(Explorer):
    """Where an error in one observation goes: rᵢ + u_k + u_t = 1 (eq. 3.17).

    ``network`` is any network of uncorrelated observations; the Lohmühle dam unless given.
    """

    _size = (9.0, 4.4)

    def __init__(self, network: Network | None = None) -> None:
        self._network = lohmuehle() if network is None else network
        self._fit = fit = adjust(self._network)
        if fit.model.correlated:
            raise InputError(
                "The network has correlated observations, whose shares can lie outside 0 to 1. "
                "Read them from redundancy, absorption_desired and absorption_nuisance instead."
            )
        shares = [fit.redundancy, fit.absorption_desired, fit.absorption_nuisance]
        self._shares = np.clip(shares, 0, 1)
        labels = self._network.labels
        super().__init__(
            observation=steps("observation", labels[0], labels),
            error=slider("error (σ)", 5.0, -LARGEST, LARGEST, 0.5),
        )

    def _draw(self, figure: Figure) -> None:
        left, right = figure.subplots(1, 2, width_ratios=[1, 1.35])
        few = len(self._network.points) <= 12
        self._map = NetworkMap(left, self._network, self._fit.coordinates, names=few)
        self._chosen = self._live(self._map.layer(colors=INK))
        self._arrows = self._live(self._map.layer(colors=ORANGE, linewidths=3, zorder=7))
        room = 0.15 * self._map.extent * np.array([-1, 1])  # for arrows that point outwards
        left.set(xlim=left.get_xlim() + room, ylim=left.get_ylim() + room)
        typical = np.nan_to_num(self._fit.ellipses[0]).max() or MM
        unit = float(f"{LARGEST * typical / 3:.0e}")
        self._magnification = 0.2 * self._map.extent / unit
        if not self._map.schematic:
            self._map.scale_bar(0.2 * self._map.extent, f"{unit / MM:g} mm", color=ORANGE)
        left.set_title("How the points move")
        labels, rows = self._network.labels, np.arange(len(self._network.labels))
        bottoms = self._shares.cumsum(axis=0) - self._shares
        for share, bottom, look in zip(self._shares, bottoms, PARTS, strict=True):
            outlines = bar_outlines(rows, share) + bottom[:, None, None] * [0, 1]
            right.add_collection(PolyCollection(list(outlines), linewidth=0, **look))  # type: ignore[arg-type]
        right.set(title="Where an error goes", ylabel="share of the error")
        right.set(xlim=(-0.7, len(rows) - 0.3), ylim=(0, 1.1))
        if len(rows) <= 28 and max(map(len, labels)) <= 14:
            right.set_xticks(rows, labels, rotation=90, size=11, parse_math=False)
        else:
            right.set_xlabel("observation, counted from 0")
        self._frame = self._live(right.plot([], [], "-v", color=INK, ms=11, markevery=[-1])[0])
        figure.legend(loc="outside lower center", ncols=3)

    def _update(self, observation: str, error: float) -> str:
        fit, row = self._fit, self._network.index(observation)
        errors = np.zeros(len(fit.v))
        errors[row] = size = error * fit.model.sigmas[row]
        shifts = fit.by_point(fit.shift(errors))
        self._chosen.set_segments(self._map.segments([row]))
        self._arrows.set_segments(self._map.arrows(shifts, self._magnification))
        self._frame.set_data(
            row + 0.42 * np.array([0, -1, -1, 1, 1, 0, 0]), [1, 1, 0, 0, 1, 1, 1.05]
        )
        shown, desired, nuisance = (
            f"{fit.model.show(row, abs(size) * share)} ({share:.0%})"
            for share in self._shares[:, row]
        )
        moves = np.linalg.norm(shifts, axis=1) / MM
        top = ranked(moves)[0]
        most = f"Point {self._network.ids[top]} moves most, by {moves[top]:.2f} mm."
        return (
            f"Of an error of {fit.model.show(row, size, '+.2f')} in {observation}, its residual "
            f"shows {shown}.\nThe coordinates absorb {desired} and the orientation {nuisance}.\n"
            + (most if moves[top] >= 0.005 else "No point moves.")
            + " Nothing checks this observation: it is uncontrolled." * (not fit.controlled[row])
        )
