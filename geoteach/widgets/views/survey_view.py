"""What lesson 17's explorer shows of one survey: its map, its statistics and its tick boxes."""

from itertools import islice
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geoteach.analysis.analysis import Analysis
from geoteach.errors import InputError
from geoteach.plots.findings import FindingsMap
from geoteach.plots.maps import trade_axes_for_bar
from geoteach.plots.marks import empty_line, map_and_charts
from geoteach.plots.style import BLUE, GREY, INK, ORANGE, PURPLE, RED
from geoteach.theory.levels import critical_w
from geoteach.theory.reliability import LEAST_REDUNDANCY
from geoteach.widgets.machinery.controls import switch

MOST_BOXES = 40  # tick boxes
REACH = 10  # the top of the |w| axis
OF_SINGLE_READINGS = ("blunder", "swap")  # the causes that leaving out a reading can cure


class SurveyView:
    """One analysis, with a tick box for each observation that it casts doubt on."""

    def __init__(self, whole: Analysis) -> None:
        self._whole = whole
        self.name = whole.network.name
        self._latest: tuple[tuple[str, ...], Analysis] = ((), whole)
        labels = whole.network.labels
        self.controls: dict[str, Any] = {
            labels[row]: switch(f"use {labels[row]} ({role})", True)
            for row, role in islice(_doubted(whole).items(), MOST_BOXES)
        }

    @property
    def result(self) -> Analysis:
        """The analysis without the observations that are switched off."""
        off = tuple(label for label, box in self.controls.items() if not box.value)
        if not off:
            return self._whole
        if off != self._latest[0]:
            self._latest = off, self._whole.without(*off)
        return self._latest[1]

    @property
    def analysis(self) -> Analysis:
        """The same as ``result``."""
        return self.result

    def draw(self, figure: Figure) -> list[Artist]:
        """Draw all that stays, and return the artists that ``show`` moves."""
        plan, charts = map_and_charts(figure, map_share=0.42)
        self.map = FindingsMap(plan, self._whole.network, self._whole.corrected)
        trade_axes_for_bar(self.map)
        self.map.spread_names(0.7)  # the map is small, and its scale bars are near
        for name in self.map.names:
            name.set_fontsize(11)
        self.map.suspects.set_label("reading to check")
        self.map.rings.set_label("point to check")
        self.off = self.map.layer(colors=INK, linewidths=2.5, linestyles="--", label="switched off")
        self._draw_statistics(charts.subplots())
        figure.legend(loc="outside right center", handlelength=1.5)
        return [self.off, *self.map.artists, *self.map.names, self.others, self.spoilt, self.blamed]

    def _draw_statistics(self, axes: Axes) -> None:
        axes.set(xlabel="redundancy number", ylabel="|w|", xlim=(0, 1), ylim=(0, REACH))
        axes.set_title("Each observation", pad=12)
        axes.set_yticks(range(0, REACH + 1, 2), [*map(str, range(0, REACH, 2)), f"{REACH}+"])
        axes.axvspan(0, LEAST_REDUNDANCY, color=ORANGE, alpha=0.15, linewidth=0)
        limit = float(critical_w(self._whole.reliability.alpha0))
        axes.axhline(limit, color=GREY, linewidth=1.5, label="critical value")
        self.others = empty_line(axes, "o", color=BLUE, ms=5, clip_on=False)
        self.spoilt = empty_line(axes, "D", color=PURPLE, mec=INK, ms=7, clip_on=False)
        self.spoilt.set_label("part of a finding")
        self.blamed = empty_line(axes, "X", color=RED, mec=INK, ms=12, clip_on=False)

    def show(self) -> str:
        """Draw the analysis of the observations in use, and return its verdict."""
        network = self._whole.network
        off = [network.index(label) for label, box in self.controls.items() if not box.value]
        self.off.set_segments(self.map.segments(off))
        try:
            analysis = self.result
        except InputError as error:
            self.map.show(self._whole.corrected, [], [])
            self.map.ellipses.set_segments([])
            for marks in (self.map.rings, self.others, self.spoilt, self.blamed):
                marks.set_data([], [])
            return f"Too much is switched off. {error}"

        rows = np.delete(np.arange(len(network.labels)), off)  # of the whole, for those in use
        blamed = np.zeros(len(rows), bool)
        spoilt = np.zeros(len(rows), bool)
        points = []
        for finding in analysis.findings:
            # The data cannot separate the rivals. Those two would only repeat a sight, or mark all.
            rivals = [one for one in finding.rivals if one.cause not in ("target", "weights")]
            for explanation in (finding, *rivals):
                if explanation.cause in OF_SINGLE_READINGS:
                    blamed[list(explanation.observations)] = True
                else:
                    spoilt[list(explanation.observations)] = True
                    if explanation.point is not None:
                        points.append(explanation.point)
        self.map.show(
            analysis.corrected, rows[blamed].tolist(), rows[list(analysis.reliability.weak)]
        )
        self.map.mark_points(sorted(set(points)))

        fit = analysis.adjustment
        dots = np.array([np.clip(fit.redundancy, 0, 1), np.minimum(np.abs(fit.w), REACH)])
        self.blamed.set_data(dots[:, blamed])
        self.spoilt.set_data(dots[:, spoilt & ~blamed])
        self.others.set_data(dots[:, ~spoilt & ~blamed])
        return analysis.verdict


def _doubted(analysis: Analysis) -> dict[int, str]:
    """Each row that is in doubt, with the first reason for that."""
    roles: dict[int, str] = {}
    for number, finding in enumerate(analysis.findings, 1):
        for explanation in (finding, *finding.rivals):
            role = f"finding {number}" if explanation is finding else f"alternative to {number}"
            if explanation.cause in OF_SINGLE_READINGS:
                for row in explanation.observations:
                    roles.setdefault(row, role)
    for row in analysis.suspects:
        roles.setdefault(row, "suspect")
    for suspect in analysis.search.suspects:
        for row, _ in suspect.look_alikes:
            roles.setdefault(row, "not separable")
    return roles
