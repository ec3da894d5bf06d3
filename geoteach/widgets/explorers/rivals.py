"""Lesson 19: a true fault in the quarry, and the p-values of the alternative hypotheses."""

import math
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from geoteach.analysis.explanations import JOB_RISK, PPM, Hypotheses, Score
from geoteach.arrays import Array, dense
from geoteach.datasets.faulty import Planted
from geoteach.datasets.quarries import PLACES, quarry, quarry_with
from geoteach.errors import listing
from geoteach.plots.bars import bar_outlines
from geoteach.plots.maps import NetworkMap, trade_axes_for_bar
from geoteach.plots.marks import empty_areas, empty_line, map_and_charts
from geoteach.plots.style import BLUE, GREEN, INK, ORANGE, RED
from geoteach.survey.adjustment import NetworkAdjustment, adjust
from geoteach.survey.network import Network
from geoteach.theory.chi_square_tests import ChiSquareTest
from geoteach.theory.levels import ALPHA, ALPHA0, critical_chi2
from geoteach.units import ARCSEC, MM
from geoteach.widgets.machinery.base import Explorer, Handles
from geoteach.widgets.machinery.controls import choice, slider, switch

CAUSES = ("blunder", "centring", "height", "fixed point", "scale", "constant")
UNLISTED = "tripod turns"
SURVEYS = ("as measured", "with the line A-C", "C is not fixed")
SECOND_FAULTS = {
    "none": [],
    "constant, 4 mm": [Planted("constant", 4 * MM)],
    "centring at F, 12 mm": [Planted("centring", 12 * MM, "F", heading=math.pi / 2)],
}
LARGEST = 40  # the end of the slider of the size
MAGNIFICATION = 2200  # of the arrow of an offset
REACH = 30  # of the bars, in −log₁₀ p
LABEL_ROOM = 24  # beside the bars, in the same unit


class RivalsExplorer(Explorer):
    """A map of the sights that a fault changes, and a bar for the best hypothesis of each kind.

    The fault is simulated in the geometry of ``datasets.quarry``. Each hypothesis is tested by
    eqs. 5.11 to 5.14 of Kavouras (1982), and its bar is −log₁₀ of its p-value.

    Attributes
    ----------
    controls : dict
        The true ``cause``, its ``point``, its ``size`` (in mm; in ppm for a scale, and in ″ for a
        tripod that turns during its round), the ``azimuth`` of an offset in degrees, a ``second``
        fault, the ``survey``, and whether it has ``noise``.

    Examples
    --------
    >>> explorer = RivalsExplorer()
    >>> explorer.set(cause="height", point="D", size=10)
    >>> "Best: height at D" in explorer.verdict
    True
    """

    _size = (10.0, 3.5)
    _help = "Drag the tip of the arrow, where the fault has one."

    def __init__(self) -> None:
        causes = [*((cause, cause) for cause in CAUSES), (f"{UNLISTED} (not listed)", UNLISTED)]
        super().__init__(
            cause=choice("true cause", "centring", causes),
            point=choice("point", "E", PLACES),
            size=slider("size (mm, ppm or ″)", 12, 0, LARGEST, 1),
            azimuth=slider("azimuth (°)", 35, 0, 355, 5),
            second=choice("second fault", "none", SECOND_FAULTS),
            survey=choice("survey", SURVEYS[0], SURVEYS),
            noise=switch("noise", True),
        )

    def _draw(self, figure: Figure) -> None:
        plan, charts = map_and_charts(figure, map_share=0.34)
        self._map = NetworkMap(plan, quarry())
        plan.set_title("Affected sights")
        plan.set(xlim=(-90, 350), ylim=(-90, 340))  # room for the longest arrow
        trade_axes_for_bar(self._map)
        self._map.scale_bar(20 * MM * MAGNIFICATION, "20 mm", color=GREEN)
        self._affected = self._map.layer(colors=ORANGE, linewidths=4)
        self._arrow = self._map.layer(colors=GREEN, linewidths=2.5, zorder=7)
        self._live(self._map.lines, self._map.fixed, self._map.free)

        axes = charts.subplots()
        axes.set_xlabel("−log₁₀ p, for the best of each kind", loc="left")
        axes.set(xlim=(0, REACH + LABEL_ROOM), ylim=(len(CAUSES) - 0.4, -0.6))
        axes.set_yticks(range(len(CAUSES)), CAUSES)
        axes.set_xticks([0, 10, 20, REACH], ["0", "10", "20", f"{REACH}+"])
        axes.spines["bottom"].set_bounds(0, REACH)
        look = {"facecolor": RED, "edgecolor": INK, "hatch": "//", "linewidth": 0.8}
        self._leaders = empty_areas(axes, label="best, or about as good", **look)
        self._others = empty_areas(axes, facecolor=BLUE)
        self._limit = empty_line(axes, "--", color=INK, lw=1.5, label="critical value")
        self._labels = [
            axes.text(REACH + 1, row, "", va="center", size=12) for row in range(len(CAUSES))
        ]
        charts.legend(loc="outside upper center", ncols=2)

    def _update(
        self, cause: str, point: str, size: int, azimuth: int, second: str, survey: str, noise: bool
    ) -> str:
        heading = math.radians(azimuth)
        clean = _surveyed([], survey, noise)
        faults = [*_planted(clean, cause, point, size, heading), *SECOND_FAULTS[second]]
        network = _surveyed(faults, survey, noise)
        if cause == UNLISTED:
            network = _with_turning_tripod(network, point, size * ARCSEC)
        fit = adjust(network)
        hypotheses = Hypotheses(fit)
        ranked = [score for score in hypotheses.ranked() if score.explanation.cause in CAUSES]
        limit = -math.log10(JOB_RISK / len(ranked))
        leaders = []
        if _height(ranked[0]) > limit:
            leaders = [score for score in ranked if score.keeps_up_with(ranked[0])]

        is_given = cause != "fixed point" or point in _fixed(clean)
        has_arrow = cause in ("centring", "fixed point") and is_given
        offset = size * MM * np.array([math.sin(heading), math.cos(heading)])
        self._show_map(network, clean, point, offset if has_arrow else None)
        self._show_bars(ranked, leaders, limit)
        verdict = _verdict(fit, hypotheses, ranked[0], leaders)
        if not is_given:
            return f"{point} is not fixed, so its coordinates cannot be wrong.\n{verdict}"
        return verdict

    def _show_map(self, network: Network, clean: Network, point: str, offset: Array | None) -> None:
        self._map.network = network
        self._map.move(clean.coordinates)
        moved = (network.coordinates != clean.coordinates).any(axis=1)
        is_affected = (network.values != clean.values) | moved[network.ends].any(axis=1)
        is_affected |= network.instrument_heights != clean.instrument_heights
        sights = np.unique(np.flatnonzero(is_affected) // 3)  # each has three readings
        self._affected.set_segments(self._map.segments(3 * sights))  # the direction is the first

        number = network.ids.index(point)
        shifts = np.zeros((len(network.ids), 2))
        self._tail = self._map.positions[number]
        self._tip = np.full(2, np.nan)
        if offset is not None:
            shifts[number] = offset
            self._tip = self._tail + MAGNIFICATION * offset
        self._arrow.set_segments(self._map.arrows(shifts, MAGNIFICATION))

    def _show_bars(self, ranked: list[Score], leaders: list[Score], limit: float) -> None:
        best = [next(one for one in ranked if one.explanation.cause == cause) for cause in CAUSES]
        lengths = np.minimum([_height(score) for score in best], REACH)
        outlines = bar_outlines(np.arange(len(best)), lengths)[:, :, ::-1]  # on their side
        is_leader = np.array([score in leaders for score in best])
        self._leaders.set_verts(list(outlines[is_leader]))
        self._others.set_verts(list(outlines[~is_leader]))
        self._limit.set_data([limit, limit], [-1, len(best)])
        for label, score in zip(self._labels, best, strict=True):
            parts = [f"T = {score.test.statistic:.1f}", score.explanation.where]
            label.set_text(", ".join(filter(None, parts)))

    def _handles(self) -> Handles:
        return self._map.axes, self._tip[None]

    def _drag(self, handle: int, x: float, y: float) -> None:
        east, north = (np.array([x, y]) - self._tail) / MAGNIFICATION / MM
        azimuth = 5 * round(math.degrees(math.atan2(east, north)) / 5) % 360
        self.set(size=min(round(math.hypot(east, north)), LARGEST), azimuth=azimuth)


def _fixed(network: Network) -> list[str]:
    return [point.id for point in network.points if point.fixed]


def _planted(clean: Network, cause: str, point: str, size: int, heading: float) -> list[Planted]:
    """The true fault. A booked value is wrong by the opposite of where the thing really stands."""
    if cause == "blunder":  # in the station's first distance
        row = next(k for k, name in enumerate(clean.labels) if name.startswith(f"slope {point}"))
        return [Planted(cause, size * MM, rows=(row,))]
    if cause == "centring":
        return [Planted(cause, size * MM, point, heading=heading)]
    if cause == "height" or (cause == "fixed point" and point in _fixed(clean)):
        return [Planted(cause, -size * MM, point, heading=heading)]
    if cause in ("scale", "constant"):
        return [Planted(cause, size * (PPM if cause == "scale" else MM))]
    return []


def _surveyed(faults: list[Planted], survey: str, noise: bool) -> Network:
    network = quarry_with(faults, ["AC"] if survey == "with the line A-C" else [], noise)
    if survey != "C is not fixed":
        return network
    points = [replace(point, fixed="") if point.id == "C" else point for point in network.points]
    return replace(network, points=points)


def _with_turning_tripod(network: Network, station: str, angle: float) -> Network:
    """The circle turns evenly, by this angle from the station's first direction to its last."""
    rows = network.sets()[station, ""]
    values = np.array(network.values)
    values[rows] += np.linspace(0, angle, len(rows))
    return network.with_values(values)


def _height(score: Score) -> float:
    """−log₁₀ p."""
    return score.surprise / (2 * math.log(10))


def _verdict(
    fit: NetworkAdjustment, hypotheses: Hypotheses, best: Score, leaders: list[Score]
) -> str:
    if not leaders:
        whole = ChiSquareTest("The global test", fit.vtpv, fit.dof, ALPHA)
        return f"No hypothesis is significant.\n{whole}"
    left = max(fit.vtpv - best.test.statistic, 0)
    after = ChiSquareTest(
        "With it allowed for, the global test", left, fit.dof - best.test.dof, ALPHA
    )
    rivals = [
        f"{rival.explanation} (|ρ| = {best.test.correlation(rival.test):.2f})"
        for rival in leaders[1:]
    ]
    others = f"About as good: {listing(rivals, 4)}." if rivals else "No other hypothesis is close."
    doubt = _left_at_station(fit, best) or others
    return f"Best: {best.explanation}, {hypotheses.size_in_words(best)}. {doubt}\n{after}"


def _left_at_station(fit: NetworkAdjustment, best: Score) -> str:
    """Where before why: a sentence, if free errors at its station fit far better than a cause."""
    network = fit.network
    stations = np.array([reading.start for reading in network.observations])
    is_changed = dense(best.test.matrix).any(axis=1)
    station, *others = set(stations[is_changed])
    if others:
        return ""
    is_in_scope = (stations == station) & np.isin(network.types, network.types[is_changed])
    free = fit.test(np.eye(len(stations))[:, is_in_scope])
    if free.dof <= best.test.dof:
        return ""
    further = free.statistic - best.test.statistic
    critical = critical_chi2(ALPHA0, free.dof - best.test.dof)
    if further <= critical:
        return ""
    return (
        f"But the readings at {station} still do not fit ({further:.1f} against {critical:.1f}), "
        "so the cause is not known."
    )
