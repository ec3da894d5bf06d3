"""Lesson 13: move the points of a plan, and choose its lines."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geoteach.arrays import Array
from geoteach.datasets.layouts import planned_layout
from geoteach.design.candidates import line, new_sights
from geoteach.design.preanalysis import Preanalysis, preanalyse
from geoteach.errors import InputError, UndeterminedError, listing
from geoteach.plots.bars import StatisticBars, bar_outlines
from geoteach.plots.maps import NetworkMap
from geoteach.plots.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED
from geoteach.survey.network import Network
from geoteach.survey.records import ANGLES
from geoteach.theory.reliability import LARGEST_EFFECT, LEAST_REDUNDANCY
from geoteach.units import MM
from geoteach.widgets.base import Explorer
from geoteach.widgets.controls import choice, several, slider

MOST, REACH = 120, 20  # the most lines on the map, and the top of the lower panel


class DesignExplorer(Explorer):
    """A planned network: drag its points, and click a square to switch its line on or off."""

    _size = (9.6, 5.2)

    def __init__(self, network: Network | None = None) -> None:
        self._start = fit = preanalyse(network := network or planned_layout()).fit
        free = {point.id for point in network.points if not point.fixed}
        spare = [s for s in new_sights(fit, 0) if s.type == "direction" or free & set(s.points)]
        self._all = replace(network, observations=[*network.observations, *spare])
        self._places = places = fit.coordinates[:, :2] @ network.compass
        if not (extent := np.ptp(places, axis=0).max()) > 0 or len(self._all.labels) > MOST:
            limits = f"x and y of every point, and at most {MOST} possible lines"
            raise InputError(f"The map needs {limits}. For this network, call design.preanalyse.")
        self._step, self._clicked = 10.0 ** float(np.floor(np.log10(extent / 50))), np.nan
        ends = self._snap(np.array([places.min(0) - extent / 25, places.max(0) + extent / 25]))
        point = choice("point", network.ids[-1], network.ids)
        point.observe(self._select, "value")
        super().__init__(
            lines=several("lines that are on", self._all.labels[: len(fit.v)], self._all.labels),
            point=point,
            east=slider("east (m)", places[-1, 0], ends[0, 0], ends[1, 0], self._step),
            north=slider("north (m)", places[-1, 1], ends[0, 1], ends[1, 1], self._step),
        )

    def set(self, **values: Any) -> None:
        """Move controls. ``east`` and ``north`` apply to ``point``, in whatever order they come."""
        super().set(**dict(sorted(values.items(), key=lambda item: item[0] != "point")))

    def _snap(self, metres: Any) -> Any:
        return np.round(metres / self._step) * self._step

    def _select(self, change: Any) -> None:
        paused, self._paused = self._paused, True
        place = self._places[self._all.ids.index(change["new"])]
        self.controls["east"].value, self.controls["north"].value = place.tolist()
        self._paused = paused

    def _draw(self, figure: Figure) -> None:
        plan, upper, lower = figure.subplot_mosaic("mr;ms", width_ratios=[3, 2]).values()
        self._map = chart = NetworkMap(plan, self._all, self._start.coordinates)
        chart.lines.set(linestyle=":")
        self._layers = [
            chart.layer(colors=BLUE, linewidths=1.8, zorder=2),
            chart.layer(label="breaks a rule"),
            chart.layer(colors=GREEN, linestyles="--", label="suggested"),
            chart.layer(colors=PURPLE, linewidths=2.2, zorder=4),
        ]
        bar = float(f"{self._start.ellipses[0].max() or MM:.1g}")
        self._zoom = 0.06 * chart.extent / bar
        chart.scale_bar(self._zoom * bar, f"{bar / MM:g} mm in the standard ellipses", color=PURPLE)
        self._marks = [
            *plan.plot([], [], "s", color=BLUE, ms=8, zorder=4, label="on"),
            *plan.plot([], [], "s", color=GREY, mfc="white", ms=8, zorder=4, label="off"),
            *plan.plot([], [], "o", color=INK, ms=9, zorder=5.5),
            *lower.plot([], [], "D", color=ORANGE, mec=INK, clip_on=False, label="√λ̄ (rule: ≤ 10)"),
            *plan.plot([], [], "X", color=RED, ms=17, zorder=6),
        ]
        self._bars = [StatisticBars(a, self._all.labels, 1, signed=False) for a in (upper, lower)]
        upper.set(title="Redundancy number", ylabel="rᵢ", xticks=[], yticks=[0, 0.35, 1])
        lower.set(title="Detectable error, and √λ̄", ylabel="multiples of σ", ylim=(0, REACH))
        lower.tick_params("x", labelsize=min(12, 240 / len(lower.get_xticks())))
        for axes, limit in ((upper, LEAST_REDUNDANCY), (lower, LARGEST_EFFECT)):
            self._live(axes.axhline(limit, color=INK, ls="--", lw=1.5))
        self._live(chart.lines, chart.fixed, chart.free, *chart.names, *self._marks, *self._layers)
        self._live(*[part for bars in self._bars for part in bars.artists])
        figure.legend(loc="outside lower center", ncols=5)

    def _handles(self) -> tuple[Axes, Array]:
        seen, shares = Counter[object](), []
        for row, sight in enumerate(self._all.observations):  # each gets a square of its own
            seen[key := (sight.start * (sight.type in ANGLES), frozenset(sight.points))] += 1
            middle = 0.42 + 0.08 * seen[key] + 0.1 * (row >= len(self._start.v))
            shares.append(0.4 - 0.1 * seen[key] if key[0] else middle)
        start, end = self._places[self._all.ends[:, :2].T]
        return self._map.axes, np.vstack([self._places, start + np.c_[shares] * (end - start)])

    def _drag(self, handle: int, x: float, y: float) -> None:
        if handle < len(self._places):
            self.set(point=self._all.ids[handle], east=self._snap(x), north=self._snap(y))
        elif self._clicked != self._grip[0]:  # once for each press, however the hand trembles
            self._clicked, label = self._grip[0], self._all.labels[handle - len(self._places)]
            self.set(lines=sorted({*self.controls["lines"].value} ^ {label}))

    def _update(self, lines: tuple[str, ...], point: str, east: float, north: float) -> str:
        self._places[chosen := self._all.ids.index(point)] = east, north
        on, xy = np.isin(self._all.labels, lines), self._places @ self._all.compass.T
        self._move(xy, on, chosen)
        try:
            analysis = self._analyse(xy, on)
        except InputError as error:
            loose = np.isin(self._all.ids, getattr(error, "names", ()))
            self._marks[4].set_data(*self._places[loose].T)
            return f"This layout cannot be solved.\n{error}"
        self._show(analysis, np.flatnonzero(on))
        largest = (
            f"The longest half-axis of an ellipse is {analysis.fit.ellipses[0].max() / MM:.1f} mm."
        )
        advice = self._advise(analysis, np.flatnonzero(~on)) if analysis.weak else ""
        return f"{analysis}\n{largest}\n{advice}".strip()

    def _move(self, xy: Array, on: Array, chosen: int) -> None:
        """Draw the layout, and clear all results."""
        self._map.move(xy)
        squares, boxes = self._handles()[1][len(xy) :], []
        spots = squares[on], squares[~on], self._places[[chosen]], squares[:0], squares[:0]
        for mark, where in zip(self._marks, spots, strict=True):
            mark.set_data(*where.T)
        for layer in [*self._layers, *(part for bars in self._bars for part in bars.artists[:2])]:
            layer.set(paths=[])
        self._layers[0].set_segments(self._map.segments(np.flatnonzero(on)))
        for name in self._map.names:  # of names that collide, the first is shown
            name.set_visible(True)
            boxes.append(name.get_window_extent(self._canvas.get_renderer()))
            name.set_visible(not boxes[-1].count_overlaps(boxes[:-1]))

    def _show(self, analysis: Preanalysis, rows: Array) -> None:
        fit, weak = analysis.fit, np.isin(np.arange(len(rows)), analysis.weak)
        self._layers[1].set_segments(self._map.segments(rows[weak]))
        self._layers[3].set_segments(self._map.outlines(fit.ellipses, self._zoom))
        self._marks[3].set_data(rows, np.minimum(np.sqrt(analysis.lambda_bar), REACH))
        sizes = np.minimum([fit.redundancy, analysis.mdb / fit.model.sigmas], REACH)
        for bars, heights in zip(self._bars, sizes, strict=True):
            bars.passed.set_verts(list(bar_outlines(rows, heights)[~weak]))
            bars.flagged.set_verts(list(bar_outlines(rows, heights)[weak]))

    def _analyse(self, xy: Array, on: Array) -> Preanalysis:
        points = [replace(p, x=x, y=y) for p, (x, y) in zip(self._all.points, xy, strict=True)]
        loose = [point.id for point in points if not point.fixed]
        if on.any():
            analysis = preanalyse(replace(self._all, points=points).without(*np.flatnonzero(~on)))
            if analysis.fit.defect <= self._start.defect:
                return analysis
        raise UndeterminedError(f"Too little holds {listing(loose)} in place. Add lines.", loose)

    def _advise(self, analysis: Preanalysis, off: Array) -> str:
        rows = {line(self._all.observations[row]): row for row in off}
        try:
            best = analysis.suggest(self._all.observations[row] for row in rows.values())
        except InputError:
            return "No line that is off would help the weakest. Move a point."
        self._layers[2].set_segments(self._map.segments([rows[line(best.observation)]]))
        return best.verdict
