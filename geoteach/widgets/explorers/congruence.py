"""Lesson 20: move the points of a dam, choose the reference, and see what the comparison finds."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from geoteach.datasets.monitored import PILLARS, TARGETS, monitored_dam
from geoteach.errors import listing
from geoteach.monitoring.congruence import Congruence, Movement
from geoteach.monitoring.deformation import Deformation, find_deformation
from geoteach.monitoring.differences import Differences
from geoteach.monitoring.free_epoch import FreeEpoch
from geoteach.monitoring.variances import Limits
from geoteach.plots.bars import StatisticBars
from geoteach.plots.maps import NetworkMap
from geoteach.plots.marks import empty_line, map_and_charts
from geoteach.plots.style import BLUE, GREY, INK, ORANGE, RED
from geoteach.survey.adjustment import NetworkAdjustment, adjust
from geoteach.survey.network import Network
from geoteach.units import MM
from geoteach.widgets.machinery.base import Explorer, Handles
from geoteach.widgets.machinery.controls import choice, several, slider, switch

LARGEST_MOVE = 10.0  # mm, east and north
MAGNIFICATION = 8000  # a millimetre is drawn as eight metres
HIGHEST_BAR = 30
WITH_BLUNDER = "distance P6-D"
#: The pillars from which the target D is observed.
VIEWS = {"all pillars": tuple(PILLARS), "P5 and P6": ("P5", "P6"), "P6 alone": ("P6",)}


class CongruenceExplorer(Explorer):
    """A map of a dam's true and estimated displacements, beside a bar for each point's test.

    Two simulated epochs are adjusted free and compared. The random errors stay the same, whatever
    is moved. Unlike ``compare``, the explorer leaves a blunder in, even where its epoch shows it.

    Attributes
    ----------
    controls : dict
        A ``point``, with its true movement ``east`` and ``north`` in millimetres. Each point keeps
        the movement that it was last given. ``reference`` is a tuple of ids, among which the
        stable set is sought if ``search`` is true, and which are otherwise all held. ``blunder``
        is in millimetres, in the later distance P6-D, and ``seen_from`` says who observes D.

    Examples
    --------
    >>> explorer = CongruenceExplorer()
    >>> explorer.set(point="C", north=0.0)
    >>> explorer.verdict.splitlines()[0]
    'Found to have moved: none. Truly moved: none.'
    """

    _help = "Drag an orange diamond to set how far its point has truly moved."
    picker = ("point", ("east", "north"))

    def __init__(self) -> None:
        self._dam = monitored_dam(0)
        self._ids = self._dam.ids
        self._moves = np.zeros((len(self._ids), 2))  # mm
        self._first = {view: FreeEpoch.of(_adjusted(self._dam, view)) for view in VIEWS}
        point = choice("point", "C", self._ids)
        point.observe(self._pick, "value")
        super().__init__(
            reference=several("reference", PILLARS, self._ids),
            point=point,
            east=slider("east (mm)", 0.0, -LARGEST_MOVE, LARGEST_MOVE, 1.0),
            north=slider("north (mm)", -6.0, -LARGEST_MOVE, LARGEST_MOVE, 1.0),
            search=switch("test the reference", True),
            blunder=slider("blunder in P6-D (mm)", 0.0, -12.0, 12.0, 1.0),
            seen_from=choice("D is seen from", "all pillars", VIEWS),
        )

    def _pick(self, change: Any) -> None:
        east, north = self._moves[self._ids.index(change["new"])].tolist()
        self.set(east=east, north=north)

    def _draw(self, figure: Figure) -> None:
        axes, charts = map_and_charts(figure, 0.5)
        self._map = plan = NetworkMap(axes, self._dam.freed())
        plan.lines.set_visible(False)
        plan.free.set_markersize(5)
        plan.spread_names(1.5)
        crest = np.transpose(list(TARGETS.values()))
        axes.plot(*crest, color=GREY, linewidth=12, alpha=0.25, zorder=0)
        room = 1.1 * LARGEST_MOVE * MM * MAGNIFICATION
        west, south = plan.positions.min(axis=0) - room
        east, north = plan.positions.max(axis=0) + room
        axes.set(xlim=(west, east), ylim=(south + 0.08 * plan.extent, north))
        axes.set_axis_off()
        plan.scale_bar(5 * MM * MAGNIFICATION, "5 mm")

        self._held = empty_line(axes, "^", color=INK, ms=11, zorder=6, label="held")
        diamond: dict[str, Any] = {"color": ORANGE, "mfc": "none", "mew": 1.8, "zorder": 7}
        self._truth = empty_line(axes, "D", ms=8, label="true movement", **diamond)
        self._chosen = empty_line(axes, "D", ms=14, **diamond)
        self._quiet = plan.layer(colors=BLUE, linewidths=1.2, label="not significant")
        self._moved = plan.layer(colors=RED, linewidths=3, zorder=4, label="found to have moved")
        self._ellipses = plan.layer(colors=INK, linewidths=0.8)
        self._paths = plan.layer(colors=ORANGE, linewidths=1.5, linestyles=":")

        chart = charts.subplots()
        self._bars = StatisticBars(chart, self._ids, HIGHEST_BAR, signed=False)
        chart.set(ylabel="T / 2", title="Each point's test (× = not tested)")
        handles = [self._held, self._truth, self._quiet, self._moved]
        charts.legend(handles=handles, loc="outside lower center", ncols=2)

    def _handles(self) -> Handles:
        return self._map.axes, self._map.positions + self._moves * MM * MAGNIFICATION

    def _drag(self, handle: int, x: float, y: float) -> None:
        move = ([x, y] - self._map.positions[handle]) / (MM * MAGNIFICATION)
        east, north = (round(part) for part in move)
        self.set(point=self._ids[handle], east=east, north=north)

    def _update(
        self,
        reference: tuple[str, ...],
        point: str,
        east: float,
        north: float,
        search: bool,
        blunder: float,
        seen_from: str,
    ) -> str:
        chosen = self._ids.index(point)
        self._moves[chosen] = east, north
        _, diamonds = self._handles()
        self._truth.set_data(*diamonds.T)
        self._chosen.set_data(*diamonds[[chosen]].T)
        paths = np.stack([self._map.positions, diamonds], axis=1)
        self._paths.set_segments(list(paths[self._moves.any(axis=1)]))
        if len(reference) < 2:
            self._show((), {}, {})
            return "Pick two reference points or more. With fewer, the epochs could still turn."

        moves = dict(zip(self._ids, self._moves * MM, strict=True))
        survey = monitored_dam(1, moves=moves).with_blunder(WITH_BLUNDER, mm=blunder)
        first = self._first[seen_from]
        later = FreeEpoch.of(_adjusted(survey, seen_from))
        differences = Differences(first, later.laid_on(first))
        places = [self._ids.index(name) for name in reference]
        whole = Congruence(differences, places, Limits(), free_scale=False)

        if search:
            found = find_deformation(first, later, reference)
            movements = found.movements
            self._show(found.stable, movements, found.stable_tests)
            lines = [f"{_reference_test(whole)} {_stable_set(found)}", *_doubts(found)]
        else:
            movements = {self._ids[place]: each for place, each in whole.movements.items()}
            self._show(reference, movements, {})
            lines = [f"{_reference_test(whole)} It is held as it stands."]
        return "\n".join([self._outcome(movements), *lines, _own_check(later.fit)])

    def _show(
        self, held: tuple[str, ...], movements: dict[str, Movement], own_tests: dict[str, Movement]
    ) -> None:
        """Draw the held points, each other point's arrow and ellipse, and the bars."""
        plan = self._map
        shifts = np.zeros((len(self._ids), 2))
        ellipses = np.zeros((len(self._ids), 3))
        moved = np.zeros((len(self._ids), 1), dtype=bool)
        for name, movement in movements.items():
            row = self._ids.index(name)
            shifts[row] = movement.displacement
            ellipses[row] = movement.ellipse(self._dam.compass)
            moved[row] = movement.significant
        self._held.set_data(*plan.positions[np.isin(self._ids, held)].T)
        self._quiet.set_segments(plan.arrows(np.where(moved, 0, shifts), MAGNIFICATION))
        self._moved.set_segments(plan.arrows(np.where(moved, shifts, 0), MAGNIFICATION))
        major, minor, azimuth = ellipses.T
        rings = plan.outlines((major, minor, azimuth), MAGNIFICATION)
        steps = MAGNIFICATION * shifts[major > 0]
        self._ellipses.set_segments([ring + step for ring, step in zip(rings, steps, strict=True)])

        statistics = np.full(len(self._ids), np.nan)
        for name, test in (movements | own_tests).items():
            if test.dof == 2:  # one of only two held points cannot be set free
                statistics[self._ids.index(name)] = test.statistic
        self._bars.show(statistics, Limits().of_point[2] / 2)

    def _outcome(self, movements: dict[str, Movement]) -> str:
        """What the tests found, beside the truth."""
        found = [
            f"{name} ({movement.length / MM:.1f} mm)"
            for name, movement in movements.items()
            if movement.significant
        ]
        truly = [name for name, move in zip(self._ids, self._moves, strict=True) if move.any()]
        return f"Found to have moved: {_all(found)}. Truly moved: {_all(truly)}."


def _adjusted(survey: Network, view: str) -> NetworkAdjustment:
    """The free adjustment of an epoch in which only some pillars observe D."""
    blocked = [
        row
        for row, sight in enumerate(survey.observations)
        if sight.end == "D" and sight.start not in VIEWS[view]
    ]
    return adjust(survey.without(*blocked).freed())


def _all(names: list[str] | tuple[str, ...]) -> str:
    return listing(names, len(names)) if names else "none"


def _reference_test(whole: Congruence) -> str:
    outcome = "passes" if whole.omega <= whole.limit else "fails"
    test = f"Ω = {whole.omega:.1f} against {whole.limit:.1f}, h = {whole.dof}"
    return f"The reference {outcome} the congruence test ({test})."


def _stable_set(found: Deformation) -> str:
    if not found.search.congruent:
        return f"No set is congruent, so the arrows are only relative to {_all(found.stable)}."
    if found.search.widened:
        return f"No part of it passes. Of all points, {_all(found.stable)} are taken as stable."
    return f"Taken as stable: {_all(found.stable)}."


def _doubts(found: Deformation) -> list[str]:
    """What else would give the same differences."""
    doubts = []
    if found.rivals:
        doubts.append(f"The data also allow that {_all(found.rivals[0])} stayed.")
    if found.scale and found.scale.allowed:
        doubts.append(f"A difference of scale of {found.scale.size * 1e6:+.1f} ppm is taken out.")
    if found.mimics:
        doubts.append(f"One fault could mimic the movement of {_all(list(found.mimics))}.")
    return [" ".join(doubts)] if doubts else []


def _own_check(fit: NetworkAdjustment) -> str:
    """Whether the later epoch, taken by itself, shows a blunder."""
    largest = np.nanmax(np.abs(fit.w))
    if largest <= fit.w_test().critical:
        return f"The later epoch by itself shows no blunder: its largest |w| is {largest:.1f}."
    return f"The later epoch by itself shows a blunder, with |w| = {largest:.1f}. Here it stays in."
