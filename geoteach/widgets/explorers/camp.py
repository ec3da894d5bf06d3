"""Lesson 22: plan, measure, test, measure again and sign."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import ipywidgets
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from geoteach.arrays import Array
from geoteach.camp.camp import EXPLORERS, Camp, visits
from geoteach.camp.forecast import NEW, forecast, labels_named, set_up
from geoteach.errors import InputError, listing
from geoteach.plots.bars import StatisticBars
from geoteach.plots.maps import trade_axes_for_bar
from geoteach.plots.marks import map_and_charts
from geoteach.plots.style import GREEN
from geoteach.survey.adjustment import adjust
from geoteach.theory.levels import ALPHA0, critical_w
from geoteach.units import MM
from geoteach.widgets.machinery.base import Explorer, Handles
from geoteach.widgets.machinery.controls import message, several, text_field
from geoteach.widgets.views.design_charts import PlanMap

CRITICAL = float(critical_w(ALPHA0))


class CampExplorer(Explorer):
    """The map of a field camp, with what could hide in each sight, and its |w| once measured.

    The lists only try things out. The buttons take the steps, as the camp's own methods do.

    Parameters
    ----------
    camp : Camp, optional
        At any stage. The explorer also follows the steps that you take in code.

    Attributes
    ----------
    controls : dict
        The ``sights`` of the next visit, while one is left, and what to sign ``without``.

    Examples
    --------
    >>> explorer = CampExplorer(Camp("Ada"))
    >>> explorer.set(sights=explorer.camp.sights)
    >>> "over the budget" in explorer.verdict
    True
    """

    _size = (11.0, 3.3)
    _help = "To plan a visit, click a square for one sight, or a point for all its sights."

    def __init__(self, camp: Camp | None = None) -> None:
        if not isinstance(camp, Camp | None):
            raise InputError('Give a camp: CampExplorer(geoteach.Camp("Ada 1")).')
        self.camp = camp or Camp("example")
        super().__init__(**self._stage_controls([]))
        EXPLORERS.add(self)
        self._statement = text_field("could hide (mm)")
        self._file = text_field("file", "my-camp.json")
        steps = {"Measure": self._measure, "Sign": self._sign, "Save": self._save}
        measure, sign, save = (self._button(*step) for step in steps.items())
        self._surround(below=[ipywidgets.HBox([measure, self._statement, sign, self._file, save])])

    def _stage_controls(self, without: list[str]) -> dict[str, Any]:
        camp = self.camp
        self._made = visits(camp.decisions)
        controls = {}
        if len(self._made) < 2 and not camp.reply:
            controls["sights"] = several("return" if self._made else "plan", [], camp.sights)
        if self._made and not camp.reply:
            set_ups = dict.fromkeys(map(set_up, camp.field_book.observations))
            controls["without"] = several("leave out", without, [*set_ups, *camp.field_book.labels])
        return controls

    def follow(self) -> None:
        """Show the camp's new stage. What was left out stays left out."""
        self._begin(self._stage_controls(self._chosen("without")))

    def _button(self, name: str, step: Callable[[], None]) -> Any:
        def press(_button: object) -> None:
            try:
                step()
            except InputError as error:
                self._say(str(error))

        button = ipywidgets.Button(description=name, layout={"width": "auto", "flex": "none"})
        button.on_click(press)
        return button

    def _say(self, note: str) -> None:
        self._text.value = message(f"{self.verdict}\n▶ {note}", "geoteach-verdict")

    def _chosen(self, name: str) -> list[str]:
        return list(self.controls[name].value) if name in self.controls else []

    def _measure(self) -> None:
        if not (sights := self._chosen("sights")):
            raise InputError("No sight is chosen. There are two visits at most, before you sign.")
        visit = self.camp.measure_again if self._made else self.camp.measure
        visit(sights)

    def _sign(self) -> None:
        if self._chosen("sights"):
            raise InputError("The chosen sights are not measured. Measure them, or take them off.")
        stated = self._statement.value
        with suppress(ValueError):
            stated = float(stated.replace(",", ".").removesuffix("mm"))
        self.camp.sign(stated, self._chosen("without"))

    def _save(self) -> None:
        self.camp.save(self._file.value)
        self._say(f"Saved. Go on later with geoteach.Camp.load({self._file.value!r}).")

    def _draw(self, figure: Figure) -> None:
        camp = self.camp
        axes, charts = map_and_charts(figure, map_share=0.5)
        whole = camp.plan(camp.sights).fit
        directions = whole.network.without(*whole.network.rows_by_type["distance"])
        self._map = plan = PlanMap(axes, directions, whole)
        plan.pair.set_linewidth(7)
        trade_axes_for_bar(plan)
        for *centre, radius in camp.woods:
            wood = axes.add_patch(Circle(centre, radius, color=GREEN, alpha=0.3, lw=0))
        key = {"wood": wood, "chosen": plan.on, "open": plan.off, "measured": plan.pair}
        key |= {"faulty" if camp.reply else "flagged": plan.weak}
        axes.figure.legend(key.values(), key, loc="outside left center", handlelength=1)
        self._live(*plan.artists)
        if camp.reply:
            return _draw_errors(charts.subplots(), camp.reply.errors, camp.tolerance)
        panels = charts.subplots(2 if self._made else 1, sharex=True, squeeze=False).ravel()
        self._bars = [StatisticBars(panel, camp.sights, 12, signed=False) for panel in panels]
        panels[0].set(title="Effect of a hidden blunder", ylabel="mm")

    def _handles(self) -> Handles:
        """The square of each sight, and then the points."""
        handles = np.vstack([self._map.squares, self._map.positions])
        return self._map.axes, handles if "sights" in self.controls else handles[:0]

    def _drag(self, handle: int, x: float, y: float) -> None:
        name = [*self.camp.sights, *self._map.network.ids][handle]
        hit = {sight for sight in self.camp.sights if sight.startswith(name)}
        on = set(self._chosen("sights"))
        if self._new_press:
            self.set(sights=sorted(on - hit if hit <= on else on | hit))

    def _by_sight(self, labels: list[str], values: Any) -> Array:
        """For each open sight, the largest size among its readings, or 0."""
        own = np.array([[sight in label for label in labels] for sight in self.camp.sights])
        return np.where(own, np.abs(np.nan_to_num(values)), 0).max(axis=1, initial=0)

    def _update(self, sights: tuple[str, ...] = (), without: tuple[str, ...] = ()) -> str:
        camp, plan = self.camp, self._map
        plan.show_layout(plan.network.coordinates, np.isin(camp.sights, sights))
        plan.pair.set_segments(plan.segments(map(camp.sights.index, sum(self._made, []))))
        if camp.reply:
            faulty = np.flatnonzero(self._by_sight(camp.reply.faulty, 1))
            plan.weak.set_segments(plan.segments(faulty))
            return camp.reply.verdict
        for bars, limit in zip(self._bars, (camp.tolerance / MM, CRITICAL), strict=False):
            bars.show(np.zeros(len(camp.sights)), limit)
        lines = [repr(camp)]
        try:
            known = forecast(camp.points, *self._made, sorted(sights), without=without)
            effects = self._by_sight(known.labels, (known.effects / MM).round(1))
            self._bars[0].show(effects, camp.tolerance / MM)
            plan.ellipses.set_segments(plan.outlines(known.fit.ellipses, plan.magnification))
            if known.minutes > camp.budget:
                lines[0] += " This plan is over the budget."
            lines.append(known.verdict)
            if self._made:
                lines.append(self._tests(without))
        except InputError as error:
            lines.append(str(error))
        return "\n".join(lines)

    def _tests(self, without: tuple[str, ...]) -> str:
        kept = forecast(self.camp.points, *self._made, without=without).labels
        book = self.camp.field_book
        fit = adjust(book.without(*labels_named(book, without)))
        sizes = self._by_sight(kept, fit.w)
        self._bars[1].show(sizes, CRITICAL)
        self._map.weak.set_segments(self._map.segments(np.flatnonzero(sizes > CRITICAL)))
        flagged = [f"{kept[row]} ({fit.w[row]:+.1f})" for row in fit.w_test().flagged]
        return f"{fit.global_test(ALPHA0)}\nFlagged, with w: {listing(flagged, 3) or 'none'}."


def _draw_errors(axes: Axes, errors: Array, tolerance: float) -> None:
    """Each new point's true error, in the circle of the tolerance."""
    reach = 1.25 * max(tolerance, np.abs(errors).max()) / MM
    axes.add_patch(Circle((0, 0), tolerance / MM, fill=False, ls="--", lw=1.5, label="tolerance"))
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect=1)
    axes.set(title="Signed minus true", xlabel="east (mm)", ylabel="north (mm)")
    for name, error, marker in zip(NEW, errors[-len(NEW) :], "osD^", strict=True):
        axes.plot(*error / MM, marker, ms=9, label=name)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
