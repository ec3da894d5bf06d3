"""Lesson 02b: the iteration from any start, and a blunder that outgrows the linear model."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geoteach.arrays import Array
from geoteach.display import counted
from geoteach.plots.maps import NetworkMap
from geoteach.plots.marks import empty_line, empty_segments, map_and_charts
from geoteach.plots.style import BLUE, GREEN, INK, ORANGE, PURPLE, SKY
from geoteach.survey.adjustment import adjust
from geoteach.survey.iteration import MAX_ITERATIONS
from geoteach.survey.linearisation import Unknowns
from geoteach.survey.network import Network
from geoteach.survey.records import Observation, Point
from geoteach.units import MM, amount
from geoteach.widgets.machinery.base import Explorer, Handles
from geoteach.widgets.machinery.controls import slider, steps

PILLARS = {"A": (0, 0), "B": (250, 0), "C": (150, 40)}  # east and north, in metres
TRUE_PLACE = (90, 120)  # of the new point P
SIGMA = 2 * MM
BLUNDERS = (0, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100)  # metres
GRID = 10  # metres between the starts that the sliders offer
CONVERGED = 0.1 * MM  # a step far below σ ends the iteration
SAME_PLACE = 0.01  # metres: two iterations that end this close have found one minimum
SHORTEST, LONGEST = 1e-6, 1e3  # metres: the lengths that the charts have room for
LENGTH_TICKS = {1e-6: "1 µm", 1e-3: "1 mm", 1: "1 m", 1e3: "1 km"}


def _error_free_network() -> Network:
    points = [Point(name, *place, fixed="xy") for name, place in PILLARS.items()]
    distances = [
        Observation("distance", name, "P", math.dist(place, TRUE_PLACE), SIGMA)
        for name, place in PILLARS.items()
    ]
    return Network([*points, Point("P", *TRUE_PLACE)], distances)


def _walk(network: Network, start: tuple[int, int]) -> tuple[Array, Array]:
    """Linearise, solve and move P, with none of the safeguards of ``adjust``.

    Returns the places that P visits, and the residuals at the last.
    """
    unknowns = Unknowns(network)
    coordinates = network.coordinates.copy()
    places = [np.array(start, float)]
    for _ in range(MAX_ITERATIONS):
        coordinates[-1, :2] = places[-1]
        fit = adjust(unknowns.linearise(coordinates))
        places.append(places[-1] + fit.x)
        if np.linalg.norm(fit.x) < CONVERGED:
            break
    return np.array(places), fit.v


class LinearisationExplorer(Explorer):
    """A map of the steps to a new point, their lengths, and the error of the linear model.

    P is found from three error-free distances of σ = 2 mm, by linearising and solving again and
    again (Gauss–Newton). A blunder ∇ℓ can be added to A-P. The linear model at the true place
    predicts the residuals −M∇ℓ (Kavouras 1982, eq. 3.2), which are compared with the real ones.

    Attributes
    ----------
    controls : dict
        ``east`` and ``north`` of the start, and the ``blunder`` in A-P, all in metres.

    Examples
    --------
    >>> explorer = LinearisationExplorer()
    >>> explorer.set(east=100, north=100)
    >>> explorer.verdict.splitlines()[0]
    'After 4 steps P converges to (90.000, 120.000) m. The largest residual is 0.00 mm.'
    """

    _help = "Drag the square to move the start."

    def __init__(self) -> None:
        self._clean = adjust(_error_free_network())
        self._networks = {
            blunder: self._clean.network.with_blunder("A-P", mm=blunder / MM)
            for blunder in BLUNDERS
        }
        self._best = {blunder: _walk(self._networks[blunder], TRUE_PLACE) for blunder in BLUNDERS}
        super().__init__(
            east=slider("start east (m)", 250, -50, 300, GRID),
            north=slider("start north (m)", 200, -120, 220, GRID),
            blunder=steps("blunder in A-P (m)", 0, [(f"{size:g}", size) for size in BLUNDERS]),
        )

    def _misprediction(self, blunder: float) -> float:
        """The largest difference between the real residuals and those of the linear model."""
        predicted = self._clean.response(np.array([blunder, 0, 0]))
        _, real = self._best[blunder]
        return float(np.abs(real - predicted).max())

    def _draw(self, figure: Figure) -> None:
        plan, charts = map_and_charts(figure, map_share=0.4)
        self._draw_map(plan)
        left, right = charts.subplots(1, 2, sharey=True)
        left.set(title="Length of each step", xlabel="step", xlim=(0, 15), xticks=[1, 5, 10, 15])
        left.set(yscale="log", ylim=(SHORTEST, LONGEST))
        left.set_yticks(list(LENGTH_TICKS), list(LENGTH_TICKS.values()))
        self._lengths = empty_line(left, "-o", color=BLUE)

        sizes = BLUNDERS[1:]
        right.set(title="Error of −M∇ℓ", xlabel="blunder (m)", xscale="log")
        right.xaxis.set_major_formatter("{x:g}")
        right.plot(sizes, [self._misprediction(size) for size in sizes], color=PURPLE)
        right.axhline(SIGMA, color=INK, ls=":", lw=1.5, label="σ = 2 mm")
        self._here = empty_line(right, "D", color=PURPLE, ms=10)
        figure.legend(loc="outside lower center", ncols=6, columnspacing=1.2, handlelength=1.5)

    def _draw_map(self, axes: Axes) -> None:
        self._map = NetworkMap(axes, self._clean.network)
        axes.set(xlim=(-70, 320), ylim=(-140, 240))
        self._circles = empty_segments(axes, colors=SKY, linewidths=1.2, label="distances")
        self._start = empty_line(axes, "s", color=ORANGE, ms=12, label="start")
        self._path = empty_line(axes, "-o", color=BLUE, ms=4, label="steps")
        self._end = empty_line(axes, "*", color=GREEN, ms=17, label="end")
        look: dict[str, Any] = {"color": PURPLE, "ms": 15, "mew": 2.5}
        self._predicted = empty_line(axes, "+", label="linear prediction", **look)

    def _update(self, east: int, north: int, blunder: float) -> str:
        network = self._networks[blunder]
        turn = np.linspace(0, 2 * np.pi, 73)
        ring = np.column_stack([np.cos(turn), np.sin(turn)])
        circles = zip(PILLARS.values(), network.values, strict=True)
        self._circles.set_segments([centre + radius * ring for centre, radius in circles])
        self._start.set_data([east], [north])
        return f"{self._show_walk((east, north), blunder)}\n{self._show_prediction(blunder)}"

    def _show_walk(self, start: tuple[int, int], blunder: float) -> str:
        if start in PILLARS.values():
            for line in (self._path, self._end, self._lengths):
                line.set_data([], [])
            return "The start lies on a pillar. That sight has no direction, and so no row of A."

        places, v = _walk(self._networks[blunder], start)
        lengths = np.linalg.norm(np.diff(places, axis=0), axis=1)
        east, north = places[-1]
        self._path.set_data(*places.T)
        self._end.set_data([east], [north])
        self._lengths.set_data(np.arange(len(lengths)) + 1, lengths.clip(SHORTEST, LONGEST))

        count = counted(len(lengths), "step")
        if lengths[-1] >= CONVERGED:
            return f"After {count} the iteration has still not converged."
        text = (
            f"After {count} P converges to ({east:.3f}, {north:.3f}) m. "
            f"The largest residual is {amount(np.abs(v).max())}."
        )
        best_places, _ = self._best[blunder]
        if math.dist(places[-1], best_places[-1]) > SAME_PLACE:
            text += " This is a false minimum: another start gives a better fit."
        return text

    def _show_prediction(self, blunder: float) -> str:
        if not blunder:
            self._predicted.set_data([], [])
            self._here.set_data([], [])
            return "There is no blunder."

        east, north = TRUE_PLACE + self._clean.shift(np.array([blunder, 0, 0]))
        error = self._misprediction(blunder)
        self._predicted.set_data([east], [north])
        self._here.set_data([blunder], [error])
        outcome = "holds" if error < SIGMA else "fails"
        return (
            f"With {blunder:g} m in A-P, −M∇ℓ misses the residuals of the best fit by up to "
            f"{amount(error)}. Judged by σ, the linear model {outcome}."
        )

    def _handles(self) -> Handles:
        return self._map.axes, np.asarray(self._start.get_xydata())

    def _drag(self, handle: int, x: float, y: float) -> None:
        self.set(east=GRID * round(x / GRID), north=GRID * round(y / GRID))
