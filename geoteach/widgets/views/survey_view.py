"""What lesson 17's explorer shows of one survey: its map, its statistics and its tick boxes."""

from collections.abc import Sequence
from itertools import islice
from operator import attrgetter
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
from geoteach.survey.network import Network
from geoteach.theory.levels import critical_w
from geoteach.theory.reliability import LEAST_REDUNDANCY
from geoteach.widgets.machinery.controls import switch

MOST_BOXES = 40  # tick boxes
REACH = 10  # the top of the |w| axis
OF_SINGLE_READINGS = ("blunder", "swap")  # the causes that leaving out a reading can cure
IDENTITY = attrgetter("name", "set", "value", "instrument_height", "target_height")  # of a reading


class SurveyView:
    """One analysis, with a tick box for each observation that it casts doubt on, or is ``off``."""

    def __init__(self, whole: Analysis, off: Sequence[int] = ()) -> None:
        self._whole = whole
        self.name = whole.network.name
        self._latest: tuple[list[str], Analysis] = ([], whole)
        labels = whole.network.labels
        roles = dict(islice(_doubted(whole).items(), MOST_BOXES))
        self.controls: dict[str, Any] = {
            labels[row]: switch(f"use {labels[row]} ({role})", row not in off)
            for row, role in (dict.fromkeys(off, "your choice") | roles).items()
        }

    @property
    def labels_off(self) -> list[str]:
        """The observations that are switched off."""
        return [label for label, box in self.controls.items() if not box.value]

    def find_again(self, network: Network, notes: list[str]) -> list[int]:
        """The rows that those observations have in a corrected network. The lost get a note."""
        rows = []
        earlier = self._whole.network
        readings: list[Any] = [IDENTITY(one) for one in network.observations]
        for label in self.labels_off:
            reading = IDENTITY(earlier.observations[earlier.index(label)])
            if reading in readings:
                rows.append(readings.index(reading))
                readings[rows[-1]] = None  # an equal reading must find a row of its own
            else:
                notes.append(f"No longer switched off, as it has changed or gone: {label}.")
        return rows

    @property
    def result(self) -> Analysis:
        """The analysis without the observations that are switched off."""
        off = self.labels_off
        if off and off != self._latest[0]:
            self._latest = off, self._whole.without(*off)
        return self._latest[1] if off else self._whole

    analysis = result

    def draw(self, figure: Figure) -> Sequence[Artist]:
        """Draw all that stays, and return the names, which ``show`` moves."""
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
        return self.map.names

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
        off = [network.index(label) for label in self.labels_off]
        self.off.set_segments(self.map.segments(off))
        try:
            analysis = self.result
        except InputError as error:
            self.map.show(self._whole.corrected, [], [])
            self.map.ellipses.set_segments([])
            for marks in (self.map.rings, self.others, self.spoilt, self.blamed):
                marks.set_data([], [])
            return f"Too much is switched off. {with_notes(error)}"

        left = np.delete(np.arange(network.positions[-1] + 1), network.positions[off])
        rows = np.searchsorted(network.positions, left[analysis.network.positions])  # in the whole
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


def with_notes(error: InputError) -> str:
    """An error's message, and below it the notes and closures of the run that it stopped."""
    return "\n".join([str(error), *(f"Note: {note}" for note in getattr(error, "__notes__", ()))])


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
