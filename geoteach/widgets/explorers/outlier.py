"""Lesson 10: put an error anywhere in a network, and watch the tests and the points respond."""

from collections.abc import Sequence
from math import ceil, floor, log10
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from geoteach.arrays import Array
from geoteach.datasets.stored import lohmuehle
from geoteach.plots.bars import short
from geoteach.plots.marks import empty_line, highlight, map_and_charts
from geoteach.plots.shifts import HeightMap, ShiftMap
from geoteach.plots.style import INK, ORANGE
from geoteach.survey.adjustment import adjust
from geoteach.survey.centring import centring_errors, stations
from geoteach.survey.network import Network
from geoteach.survey.traits import ANGLES
from geoteach.theory.levels import critical_w
from geoteach.theory.ranking import ranked
from geoteach.theory.withdrawal import Withdrawal
from geoteach.units import MM
from geoteach.widgets.explorers.scenes import weakest_row
from geoteach.widgets.machinery.base import Explorer, Handles
from geoteach.widgets.machinery.controls import choice, several, slider
from geoteach.widgets.views.long_run import LongRun, Surveys, survey_slider
from geoteach.widgets.views.three_tests import FEW, ThreeTests

NOTHING = ""  # the entry that clears the list of removals
FIRST_ERROR = 6.3  # σ: on the dam this is the thesis's 4.5″, which the w-test misses in survey 0
LARGEST_ERROR = 14  # σ: enough to be found where the redundancy number is only 0.1
LARGEST_OFFSET = 5  # of an instrument, in half-axes of the largest standard ellipse
LONGEST_PULL = 0.1  # of the map's extent: how far a knob is from its line at the largest error


class OutlierExplorer(Explorer):
    """A map of how an error shifts the points, bars of w and τ, and a gauge for the global test.

    The error is a blunder in one observation, an instrument set up off centre, or both. w and τ
    are tested at α₀ = 0.001, and vᵀPv at the B-method's α (Kavouras 1982, ch. 7). The shifts
    are measured from the same survey without the error. The long run is that of the w-test.

    Parameters
    ----------
    network : Network, optional
        A network of positions, or of heights alone. The reconstructed Lohmühle dam by default.

    Attributes
    ----------
    controls : dict
        ``observation``, a label, and its ``error`` in the unit on the slider; ``station``, and its
        offsets ``east`` and ``north`` in millimetres; ``removed``, a tuple of labels; and the
        ``survey``, where 0 is the given one and each other number has new random errors.
    blamed : str
        The label that the w-test flags first, or "" if it flags nothing.

    Examples
    --------
    >>> explorer = OutlierExplorer()
    >>> explorer.set(observation="5-6", error=4.8)
    >>> explorer.verdict.splitlines()[1].split(":")[0]
    'The w-test flags 6-5'
    """

    _size = (11.5, 3.6)
    _help = "Click a grey dot to move the error there, or drag it. Drag a station off centre."

    def __init__(self, network: Network | None = None) -> None:
        self._clean = adjust(lohmuehle() if network is None else network)
        self._stations = stations(self._clean.network)
        labels = self._clean.model.labels
        self._surveys = Surveys(self._clean)
        self._entries = [  # where the bars have numbers for want of room, the lists are their key
            (label if bar == label else f"{bar}: {label}", label)
            for bar, label in zip(short(labels), labels, strict=True)
        ]
        removed = several("remove", [NOTHING], [("nothing", NOTHING), *self._entries])
        removed.observe(_nothing_stands_alone, "value")
        controls = self._blunder_controls()
        if self._stations:
            controls["station"] = choice("at station", self._stations[0], self._stations)
        controls["removed"] = removed  # it is two rows high, so it must stand in the first
        if self._stations:
            reach = ceil(LARGEST_OFFSET * self._clean.ellipses[0].max() / MM)
            for way in ("east", "north"):
                controls[way] = slider(f"off centre, {way} (mm)", 0.0, -reach, reach, 0.1)
        super().__init__(**controls, survey=survey_slider())

    def _blunder_controls(self) -> dict[str, Any]:
        model = self._clean.model
        row = weakest_row(self._clean)
        sigmas = model.sigmas / model.unit_sizes
        units = " or ".join(dict.fromkeys(model.units))
        reach = ceil(LARGEST_ERROR * sigmas.max())
        decimals = 2 - floor(log10(reach))  # 100 to 1000 steps to either side
        size = round(FIRST_ERROR * sigmas[row], decimals)
        return {
            "observation": choice("observation", model.labels[row], self._entries),
            "error": slider(f"error ({units})", size, -reach, reach, 10.0**-decimals),
        }

    def _draw(self, figure: Figure) -> None:
        plan, charts = map_and_charts(figure, map_share=0.36)
        panels = charts.subplot_mosaic("wgr;tgr", width_ratios=[15, 1, 4.7])
        upper, gauge, rates, lower = panels.values()

        in_height = self._clean.by_point(self._clean.sigma_x)[:, 2].any()
        heights_alone = in_height and not self._clean.ellipses[0].any()
        self._map = (HeightMap if heights_alone else ShiftMap)(plan, self._clean)
        self._map.chosen.set_label("your error")
        self._map.flags.set_label("flagged by w")
        self._setup = empty_line(plan, "-D", color=ORANGE, mec=INK, ms=7, markevery=[1])
        self._setup.set(label="instrument" if self._stations else "", zorder=9)
        plan.set_title("What it does to the points")

        self._tests = ThreeTests(upper, lower, gauge, self._clean.model.labels, self._clean.dof)
        self._here = [highlight(upper), highlight(lower)]
        self._long_run = LongRun(rates, self._surveys)

    def _update(
        self,
        observation: str,
        error: float,
        removed: Sequence[str],
        survey: int,
        station: str = "",
        east: float = 0,
        north: float = 0,
    ) -> str:
        clean = self._clean
        network = clean.network
        row = network.index(observation)
        errors = np.zeros(len(clean.v))
        errors[row] = error * clean.model.unit_sizes[row]
        causes = []
        if error:
            causes.append(f"{clean.model.show(row, errors[row], '+.2f')} on {observation}")
        if station:
            offset = np.array([east, north]) * MM
            errors += centring_errors(network, station, offset, clean.coordinates)
            mark = self._mark(station)
            self._setup.set_data(*np.transpose([mark, mark + offset * self._map.magnification]))
            if offset.any():
                causes.append(f"station {station} off centre by {np.hypot(east, north):.1f} mm")

        removed_rows = [network.index(label) for label in removed if label != NOTHING]
        noise = self._surveys.noise(survey)
        state = Withdrawal(clean.with_errors(noise + errors), removed_rows)
        shifts = clean.by_point(state.x - clean.x - clean.shift(noise))
        flagged = np.flatnonzero(np.abs(state.w) > critical_w())
        self.blamed = network.labels[ranked(state.w)[0]] if flagged.size else ""
        self._map.show(row, shifts, flagged, bend=error * self._pull(row))
        for band in self._here:
            band.set_xdata([row, row])
        tests = self._tests.show(state)
        rates = self._surveys.rates(errors, float(critical_w()), state.rows)
        long_run = self._long_run.show(rates, bool(np.delete(errors, state.rows).any()))

        setting = f"With {' and '.join(causes) or 'no error'}"
        if state.rows:
            setting += f", and without {self._tests.names(state.rows, FEW)}"
        return "\n".join([f"{setting}. {self._map.largest(shifts)}", *tests, long_run])

    def _mark(self, station: str) -> Array:
        """Where a station is on the map."""
        return self._map.positions[self._clean.network.ids.index(station)]

    def _pull(self, row: int) -> Array:
        """How far a knob moves for one unit of error: across a sight, or along a distance."""
        network = self._clean.network
        start, end = self._map.positions[network.ends[row, :2]]
        east, north = end - start
        if not east and not north:  # a plumb line
            way = np.array([0, 1])
        elif network.types[row] not in ANGLES:
            way = np.array([east, north])
        elif network.clockwise:
            way = np.array([north, -east])
        else:
            way = np.array([-north, east])
        length = LONGEST_PULL * self._map.extent / self.controls["error"].max
        return way / np.hypot(*way) * length

    def _handles(self) -> Handles:
        """The knob of each observation, and then the instrument of each station."""
        knobs = self._map.knobs.copy()
        row = self.controls["observation"].index
        knobs[row] += self.controls["error"].value * self._pull(row)
        instruments = [self._mark(station) for station in self._stations]
        if instruments:
            instruments[self.controls["station"].index] = np.asarray(self._setup.get_xydata())[1]
        return self._map.axes, np.vstack([knobs, *instruments])

    def _drag(self, handle: int, x: float, y: float) -> None:
        """A click picks an observation or a station, and carries its error over. A drag adds."""
        if self._new_press:
            self._pressed_at = self._handles()[1][handle]
            self._before = {name: control.value for name, control in self.controls.items()}
        way = np.array([x, y]) - self._pressed_at
        count = len(self._map.knobs)
        if handle < count:
            pull = self._pull(handle)
            error = self._added("error", way @ pull / (pull @ pull))
            self.set(observation=self._clean.model.labels[handle], error=error)
        else:
            east, north = way / self._map.magnification / MM
            station = self._stations[handle - count]
            self.set(
                station=station, east=self._added("east", east), north=self._added("north", north)
            )

    def _added(self, name: str, change: float) -> float:
        """A slider's value at the time of the press, and a change in whole steps."""
        step = self.controls[name].step
        return round(self._before[name] + step * round(change / step), 9)


def _nothing_stands_alone(change: Any) -> None:
    """Ticking "nothing" clears the list of removals, and ticking anything else unticks it."""
    ticked = change["new"]
    if NOTHING in ticked and len(ticked) > 1:
        if set(ticked) - set(change["old"]) == {NOTHING}:
            change["owner"].value = (NOTHING,)
        else:
            change["owner"].value = tuple(label for label in ticked if label != NOTHING)
