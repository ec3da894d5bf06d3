"""Lesson 13: move the points of a plan, and choose its lines."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from geoteach.arrays import Array
from geoteach.datasets.layouts import planned_layout
from geoteach.design.candidates import line, new_sights
from geoteach.design.preanalysis import Preanalysis, preanalyse
from geoteach.errors import InputError, UndeterminedError, listing
from geoteach.survey.adjustment import NetworkAdjustment
from geoteach.survey.network import Network
from geoteach.units import MM
from geoteach.widgets.machinery.base import Explorer, Handles
from geoteach.widgets.machinery.controls import choice, several, slider
from geoteach.widgets.views.design_charts import PlanMap, ReliabilityCharts

MOST_LINES = 120  # more would bury the map
LEAST_STEPS = 50  # of a slider, across the network
ROOM = 1 / 25  # of the network's extent: how far outside it a point may go


class DesignExplorer(Explorer):
    """The map of a planned network, with bars of each line's redundancy number and MDB.

    Reliability needs no measured value, only the geometry and the standard deviations. A line
    breaks a rule if rᵢ < 0.35 or √λ̄ > 10, and the spare line that would help most is suggested.
    A band marks the two lines whose w are most strongly correlated, and so hardest to separate.

    Parameters
    ----------
    network : Network, optional
        A plan in which every point has x and y. The simulated quarry by default.

    Attributes
    ----------
    controls : dict
        ``lines``, a tuple of the labels that are on, and a ``point`` with its place ``east`` and
        ``north`` in metres. Each point stays where it was last put.

    Examples
    --------
    >>> explorer = DesignExplorer()
    >>> explorer.set(point="R", east=340, north=130)
    >>> explorer.verdict.splitlines()[0]
    'This layout cannot be solved.'
    """

    _size = (11.0, 3.8)
    _help = "Drag a point to move it. Click a square to switch its line on or off."
    picker = ("point", ("east", "north"))

    def __init__(self, network: Network | None = None) -> None:
        network = network or planned_layout()
        self._start = preanalyse(network).fit
        self._all = _with_spare_lines(network, self._start)
        self._places = self._start.coordinates[:, :2] @ network.compass
        extent = np.ptp(self._places, axis=0).max()
        if not extent > 0 or len(self._all.labels) > MOST_LINES:
            raise InputError(
                f"The map needs x and y of every point, and at most {MOST_LINES} possible lines. "
                "For this network, call design.preanalyse."
            )
        self._step = 10.0 ** float(np.floor(np.log10(extent / LEAST_STEPS)))

        low = self._snap(self._places.min(axis=0) - ROOM * extent)
        high = self._snap(self._places.max(axis=0) + ROOM * extent)
        east, north = self._places[-1]
        planned = self._all.labels[: len(network.labels)]
        point = choice("point", network.ids[-1], network.ids)
        point.observe(self._pick, "value")
        super().__init__(
            lines=several("lines that are on", planned, self._all.labels),
            point=point,
            east=slider("east (m)", east, low[0], high[0], self._step),
            north=slider("north (m)", north, low[1], high[1], self._step),
        )

    def _snap(self, metres: Any) -> Any:
        return np.round(metres / self._step) * self._step

    def _pick(self, change: Any) -> None:
        east, north = self._places[self._all.ids.index(change["new"])].tolist()
        self.set(east=east, north=north)

    def _draw(self, figure: Figure) -> None:
        plan, upper, lower = figure.subplot_mosaic("mr;ms", width_ratios=[5, 4]).values()
        self._map = PlanMap(plan, self._all, self._start)
        self._charts = ReliabilityCharts(upper, lower, self._all)
        self._live(*self._charts.artists, *self._map.artists)
        figure.legend(loc="outside right center", handlelength=1.5)

    def _handles(self) -> Handles:
        """The points, and then the square of each line."""
        return self._map.axes, np.vstack([self._places, self._map.squares])

    def _drag(self, handle: int, x: float, y: float) -> None:
        if handle < len(self._places):
            point = self._all.ids[handle]
            if np.hypot(*(self._places[handle] - [x, y])) < self._step / 2:
                self.set(point=point)  # a click must not round the place to the sliders' steps
            else:
                self.set(point=point, east=self._snap(x), north=self._snap(y))
        elif self._new_press:  # once for each press, however the hand trembles
            label = self._all.labels[handle - len(self._places)]
            self.set(lines=sorted({*self.controls["lines"].value} ^ {label}))

    def _update(self, lines: tuple[str, ...], point: str, east: float, north: float) -> str:
        chosen = self._all.ids.index(point)
        self._places[chosen] = east, north
        on = np.isin(self._all.labels, lines)
        xy = self._places @ self._all.compass.T
        self._map.show_layout(xy, on, chosen)
        try:
            analysis = self._analyse(xy, on)
        except InputError as error:
            loose = error.names if isinstance(error, UndeterminedError) else ()
            self._map.loose.set_data(*self._places[np.isin(self._all.ids, loose)].T)
            self._charts.clear()
            return f"This layout cannot be solved.\n{error}"

        self._map.show(analysis, np.flatnonzero(on))
        self._charts.show(analysis, np.flatnonzero(on))
        longest = analysis.fit.ellipses[0].max() / MM
        text = f"{analysis} The longest semi-axis of an ellipse is {longest:.1f} mm."
        if analysis.fit.controlled.sum() > 1:
            pair = analysis.worst_pair()
            self._map.pair.set_segments(self._map.segments(np.flatnonzero(on)[list(pair.rows)]))
            text += f"\n{pair}"
        if analysis.weak:
            text += f"\n{self._advise(analysis, np.flatnonzero(~on))}"
        return text

    def _analyse(self, xy: Array, on: Array) -> Preanalysis:
        points = [
            replace(point, x=x, y=y) for point, (x, y) in zip(self._all.points, xy, strict=True)
        ]
        if on.any():
            layout = replace(self._all, points=points).without(*np.flatnonzero(~on))
            analysis = preanalyse(layout)
            if analysis.fit.defect <= self._start.defect:
                return analysis
        loose = [point.id for point in points if not point.fixed]
        raise UndeterminedError(f"Too little holds {listing(loose)} in place. Add lines.", loose)

    def _advise(self, analysis: Preanalysis, off: Array) -> str:
        rows = {line(self._all.observations[row]): row for row in off}
        try:
            best = analysis.suggest(self._all.observations[row] for row in rows.values())
        except InputError:
            return "No line that is off would help the weakest. Move a point."
        self._map.suggested.set_segments(self._map.segments([rows[line(best.observation)]]))
        return best.verdict


def _with_spare_lines(network: Network, fit: NetworkAdjustment) -> Network:
    """The plan, and after it every further sight that could add to it."""
    free = {point.id for point in network.points if not point.fixed}
    spare = [
        sight
        for sight in new_sights(fit, 0)
        if sight.type == "direction" or free.intersection(sight.points)  # a direction orients too
    ]
    return replace(network, observations=[*network.observations, *spare])
