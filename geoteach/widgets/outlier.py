"""Lesson 10: put an error anywhere in a network, and watch the tests and the points respond."""

from collections.abc import Sequence
from math import ceil, floor, log10
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geoteach.arrays import Array
from geoteach.datasets.stored import lohmuehle
from geoteach.errors import listing
from geoteach.plots.bars import StatisticBars
from geoteach.plots.shifts import ShiftMap, short
from geoteach.plots.style import BLUE, INK, ORANGE, RED
from geoteach.survey.adjustment import NetworkAdjustment
from geoteach.survey.centring import centring_errors, stations
from geoteach.survey.network import Network
from geoteach.survey.records import ANGLES
from geoteach.theory.chi_square_tests import ChiSquareTest
from geoteach.theory.levels import ALPHA, ALPHA0, b_method, critical_tau, critical_w
from geoteach.theory.observation_tests import no_test
from geoteach.theory.ranking import ranked
from geoteach.theory.withdrawal import Withdrawal
from geoteach.units import MM
from geoteach.widgets.base import Explorer
from geoteach.widgets.controls import choice, several, slider

GAUGE = 4  # the global test's scale ends at this σ̂₀²


class OutlierExplorer(Explorer):
    """A blunder or a centring error in a network: w, τ, the global test and the shifts.

    The network is the Lohmühle dam unless you give another. Click or drag a dot on a line to
    spoil that observation, or drag a station off centre. Either clears the other error, while
    the sliders can set both. w and τ are tested at α₀ = 0.001, and vᵀPv at the B-method's α.
    """

    _size = (10.0, 5.5)

    def __init__(self, network: Network | None = None) -> None:
        fit = self._clean = NetworkAdjustment(lohmuehle() if network is None else network)
        labels, self._stations = fit.model.labels, stations(fit.network)
        sigmas, units = fit.model.sigmas / fit.model.unit_sizes, dict.fromkeys(fit.model.units)
        weakest = ranked(np.where(fit.controlled, 2 - fit.redundancy, np.nan))[0]
        digits = 2 - floor(log10(reach := ceil(14 * sigmas.max())))
        size, step = round(6.3 * sigmas[weakest], digits), 10.0**-digits
        controls = {
            "observation": choice("observation", labels[weakest], labels),
            "error": slider(f"error ({' or '.join(units)})", size, -reach, reach, step),
        }
        if self._stations:
            reach = ceil(5 * fit.ellipses[0].max() / MM)
            for way in ("east", "north"):
                controls[way] = slider(f"off centre, {way} (mm)", 0.0, -reach, reach, 0.1)
            controls["station"] = choice("at station", self._stations[0], self._stations)
        options = [("nothing", ""), *zip(labels, labels, strict=True)]
        self._press = np.nan
        super().__init__(**controls, removed=several("remove", [""], options))

    def _draw(self, figure: Figure) -> None:
        left, right = np.ravel(figure.subfigures(1, 2, width_ratios=[1.1, 1]))  # type: ignore
        (plan, gauge), (upper, lower) = left.subplots(2, height_ratios=[14, 1]), right.subplots(2)
        self._map = ShiftMap(plan, self._clean)
        self._map.chosen.set_label("your error")
        self._map.flags.set_label("flagged by w")
        (self._setup,) = plan.plot([], [], "-D", color=ORANGE, mec=INK, ms=7, markevery=[1])
        self._setup.set(label="instrument", zorder=9)
        labels, dof = short(self._clean.model.labels), max(self._clean.dof, 1)
        self._w = StatisticBars(upper, labels, 7, signed=False)
        self._tau = StatisticBars(lower, labels, min(np.sqrt(dof), 7), "τ", signed=False)
        band: dict[str, Any] = {"color": ORANGE, "lw": 11, "alpha": 0.35, "zorder": 0}
        self._here = [axes.axvline(0, **band) for axes in (upper, lower)]
        plan.set_title("What the error does to the points")
        upper.set_title("Baarda's test and its limit")
        lower.set_title("Pope's test and its limit")
        gauge.set(xlim=(0, GAUGE), ylim=(-1, 1), yticks=[], xlabel="global test: σ̂₀² and its limit")
        (self._form,) = gauge.plot([], [], lw=8, solid_capstyle="butt", markevery=[1], ms=15)
        self._form.set(markeredgecolor=INK, clip_on=False)
        self._limit = gauge.axvline(0, color=INK, ls="--", lw=1.5, zorder=3)
        self._live(*self._here, *self._map.artists, self._setup, self._form, self._limit)
        self._live(*self._w.artists, *self._tau.artists)
        figure.legend(*plan.get_legend_handles_labels(), loc="outside lower center", ncols=5)

    def _update(
        self,
        observation: str,
        error: float,
        removed: Sequence[str],
        station: str = "",
        east: float = 0,
        north: float = 0,
    ) -> str:
        clean, network = self._clean, self._clean.network
        row, errors = network.index(observation), np.zeros(len(clean.v))
        errors[row] = error * clean.model.unit_sizes[row]
        causes = [f"{clean.model.show(row, errors[row], '+.2f')} on {observation}"] * bool(error)
        if station:
            offset = np.array([east, north]) * MM
            errors += centring_errors(network, station, offset, clean.coordinates)
            mark = self._map.positions[network.ids.index(station)]
            self._setup.set_data(*np.transpose([mark, mark + offset * self._map.magnification]))
            if distance := np.hypot(east, north):
                causes.append(f"station {station} off centre by {distance:.1f} mm")
        state = Withdrawal(clean.with_errors(errors), map(network.index, filter(None, removed)))
        shifts, flagged = clean.by_point(state.x - clean.x), np.abs(state.w) > critical_w()
        self._map.show(row, shifts, np.flatnonzero(flagged), error * self._pull(row))
        for band in self._here:
            band.set_xdata([row, row])
        out = f", and without {self._names(state.rows)}" * bool(state.rows)
        story = f"With {' and '.join(causes) or 'no error'}{out}. {self._map.largest(shifts)}"
        return "\n".join([story, *self._tests(state)])

    def _tests(self, state: Withdrawal) -> list[str]:
        """Show the three tests, and word them."""
        alpha = b_method(state.dof).alpha if state.dof else ALPHA
        test = ChiSquareTest("The global test", state.vtpv, state.dof, alpha)
        ratio, limit = np.minimum(np.divide([test.statistic, test.critical], state.dof or 1), GAUGE)
        self._form.set(data=([0, ratio], [0, 0]), visible=state.dof > 0)
        self._form.set(color=BLUE if test.passed else RED, marker="o" if test.passed else "X")
        self._limit.set_xdata([limit, limit])
        tau_limit = float(critical_tau(ALPHA0, state.dof)) if state.dof > 1 else np.nan
        lines = [
            self._local(self._w, "w", state.w, float(critical_w()), state),
            self._local(self._tau, "τ", state.tau, tau_limit, state),
            test.verdict,
        ]
        if blind := [
            k for k, seen in enumerate(state.sensitivity) if not seen and k not in state.rows
        ]:
            lines.append(f"Uncontrolled, so neither tested nor removed: {self._names(blind)}.")
        return list(dict.fromkeys(lines))

    def _local(
        self, bars: StatisticBars, symbol: str, values: Array, limit: float, state: Withdrawal
    ) -> str:
        bars.show(values, limit)
        if np.isnan(values).all():
            return no_test(symbol, state.dof)
        order = ranked(values)
        twins = np.flatnonzero(np.abs(state.w_correlation(order[0])) > 1 - 1e-6).tolist()
        return (
            f"The {symbol}-test flags {self._names(order[np.abs(values[order]) > limit])}: the "
            f"largest |{symbol}| is {abs(values[order[0]]):.2f}, on {self._names(twins)}"
            f"{' (indistinguishable)' * (len(twins) > 1)}, against the limit {limit:.2f}."
        )

    def _names(self, rows: Sequence[int] | Array) -> str:
        return listing(self._clean.model.labels[row] for row in rows) or "nothing"

    def _pull(self, row: int) -> Array:
        """How far a knob moves for one unit of error: across a sight, or along a distance."""
        network, positions = self._clean.network, self._map.positions
        east, north = positions[network.ends[row, 1]] - positions[network.ends[row, 0]]
        turn = np.array([north, -east]) * (1 if network.clockwise else -1)
        way = turn if network.types[row] in ANGLES else np.array([east, north])
        way = way / np.hypot(*way) if way.any() else np.array([0, 1])
        return way * 0.1 * self._map.extent / self.controls["error"].max

    def _handles(self) -> tuple[Axes, Array]:
        network, knobs = self._clean.network, self._map.knobs.copy()
        row = self.controls["observation"].index
        knobs[row] += self.controls["error"].value * self._pull(row)
        marks = self._map.positions[[network.ids.index(name) for name in self._stations]]
        if self._stations:
            marks[self.controls["station"].index] = np.asarray(self._setup.get_xydata())[1]
        return self._map.axes, np.vstack([knobs, marks])

    def _drag(self, handle: int, x: float, y: float) -> None:
        network, count = self._clean.network, len(self._map.knobs)
        if handle >= count:
            station = self._stations[handle - count]
            offset = [x, y] - self._map.positions[network.ids.index(station)]
            east, north = (offset / self._map.magnification / MM).round(1).tolist()
            return self.set(station=station, east=east, north=north, error=0)
        error, pull = self.controls["error"], self._pull(handle)
        if self._press != self._grip[0]:  # a click carries the error over, and a drag adds to it
            self._press = self._grip[0]
            self.rounding_level = self._handles()[1][handle] - error.value * pull
        steps = round(float(([x, y] - self.rounding_level) @ pull / (pull @ pull)) / error.step)
        centred = {"east": 0, "north": 0} if self._stations else {}
        self.set(observation=network.labels[handle], error=round(steps * error.step, 9), **centred)
