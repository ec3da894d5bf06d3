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
from geoteach.camp.camp import Camp
from geoteach.camp.forecast import NEW, set_up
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


class CampExplorer(Explorer):
    """The map of a field camp, with what could hide in each sight, and its |w| once measured.

    The lists only try things out. The buttons take the steps, as the camp's own methods do.

    Parameters
    ----------
    camp : Camp, optional
        At any stage. After a step in code, the explorer follows when it is next used.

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
        super().__init__(**self._stage_controls())
        self._statement = text_field("could hide (mm)")
        self._file = text_field("file", "my-camp.json")
        steps = {"Measure": self._measure, "Sign": self._sign, "Save": self._save}
        measure, sign, save = (self._button(*step) for step in steps.items())
        self._surround(below=[ipywidgets.HBox([measure, self._statement, sign, self._file, save])])

    def _stage_controls(self) -> dict[str, Any]:
        self._seen, controls = self.camp.decisions, {}
        if not self._seen.keys() & {"measure_again", "sign"}:
            controls["sights"] = several("return" if self._seen else "plan", [], self.camp.sights)
        if self._seen and not self.camp.reply:
            book = self.camp.field_book
            names = [*dict.fromkeys(map(set_up, book.observations)), *book.labels]
            controls["without"] = several("leave out", [], names)
        return controls

    def _refresh(self, _change: object = None) -> None:
        if self._seen != self.camp.decisions and not self._paused:
            self._begin(self._stage_controls())
        else:
            super()._refresh()

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        self._refresh()
        return super()._repr_mimebundle_(**options)

    def _button(self, name: str, step: Callable[[], str | None]) -> Any:
        def press(_button: object) -> None:
            try:  # a step is never taken on a picture that is out of date
                note = step() if self._seen == self.camp.decisions else "The camp has moved on."
            except InputError as error:
                note = str(error)
            self._refresh()
            self._text.value = message(note or self.verdict, "geoteach-verdict")

        button = ipywidgets.Button(description=name, layout={"width": "auto", "flex": "none"})
        button.on_click(press)
        return button

    def _chosen(self, name: str) -> list[str]:
        return list(self.controls[name].value) if name in self.controls else []

    def _measure(self) -> None:
        if not (sights := self._chosen("sights")):
            raise InputError("No sight is chosen. There are two visits at most, before you sign.")
        (self.camp.measure_again if self._seen else self.camp.measure)(sights)

    def _sign(self) -> None:
        if self._chosen("sights"):
            raise InputError("The chosen sights are not measured. Measure them, or take them off.")
        stated = self._statement.value
        with suppress(ValueError):
            stated = float(stated.replace(",", ".").removesuffix("mm"))
        self.camp.sign(stated, self._chosen("without"))

    def _save(self) -> str:
        self.camp.save(self._file.value)
        return f"Saved. Go on later with geoteach.Camp.load({self._file.value!r})."

    def _draw(self, figure: Figure) -> None:
        camp, (axes, charts) = self.camp, map_and_charts(figure, map_share=0.5)
        whole = camp.plan(camp.sights).fit
        directions = whole.network.without(*whole.network.rows_by_type["distance"])
        self._map = plan = PlanMap(axes, directions, whole)
        plan.part_squares()
        plan.pair.set_linewidth(7)
        trade_axes_for_bar(plan)
        for *centre, radius in camp.woods:
            wood = axes.add_patch(Circle(centre, radius, color=GREEN, alpha=0.3, lw=0))
        key = {"wood": wood, "chosen": plan.on, "open": plan.off, "measured": plan.pair}
        key |= {"faulty" if camp.reply else "flagged": plan.weak}
        axes.figure.legend(key.values(), key, loc="outside left center", handlelength=1)
        self._live(*plan.artists)
        if camp.reply:
            _draw_errors(
                charts.subplots(), camp.reply.errors[-len(NEW) :] / MM, camp.tolerance / MM
            )
            return
        upper, *lower = charts.subplots(2 if self._seen else 1, sharex=True, squeeze=False).flat
        self._bars = [
            StatisticBars(each, camp.sights, 12, signed=False) for each in (upper, *lower)
        ]
        upper.set(title="Effect of a hidden blunder", ylabel="mm")
        self._live(*(artist for bars in self._bars for artist in bars.artists))

    def _handles(self) -> Handles:
        """The square of each sight, and then the points."""
        handles = np.vstack([self._map.squares, self._map.positions])
        return self._map.axes, handles if "sights" in self.controls else handles[:0]

    def _drag(self, handle: int, x: float, y: float) -> None:
        name = [*self.camp.sights, *self._map.network.ids][handle]
        hit, on = {s for s in self.camp.sights if s.startswith(name)}, {*self._chosen("sights")}
        if self._new_press:
            self.set(sights=sorted(on - hit if hit <= on else on | hit))

    def _by_sight(self, labels: list[str], values: Any) -> Array:
        """For each open sight, the largest size among its readings, or 0."""
        own = np.array([[sight in label for label in labels] for sight in self.camp.sights])
        return np.where(own, np.abs(np.nan_to_num(values)), 0).max(axis=1, initial=0)

    def _update(self, sights: tuple[str, ...] = (), without: tuple[str, ...] = ()) -> str:
        camp, plan = self.camp, self._map
        first, again = self._seen.get("measure"), self._seen.get("measure_again", [])
        plan.show_layout(plan.network.coordinates, np.isin(camp.sights, sights))
        plan.pair.set_segments(plan.segments(map(camp.sights.index, (first or []) + again)))
        if camp.reply:
            plan.weak.set_segments(
                plan.segments(np.flatnonzero(self._by_sight(camp.reply.faulty, 1)))
            )
            return camp.reply.verdict
        lines = [repr(camp)]
        for bars in self._bars:
            bars.show(np.zeros(len(camp.sights)), np.nan)
        try:
            known = camp.plan(first or sights, (again or sights) if first else [], without)
            self._bars[0].show(
                self._by_sight(known.labels, known.effects / MM), camp.tolerance / MM
            )
            plan.ellipses.set_segments(plan.outlines(known.fit.ellipses, plan.magnification))
            lines[0] += " This plan is over the budget." * (known.minutes > camp.budget)
            lines.append(known.verdict)
            if first:
                lines.append(self._tests(camp.plan(first, again, without).labels))
        except InputError as error:
            lines.append(str(error))
        return "\n".join(lines)

    def _tests(self, kept: list[str]) -> str:
        book, critical = self.camp.field_book, float(critical_w(ALPHA0))
        fit = adjust(book.without(*{*book.labels} - {*kept}))
        sizes = self._by_sight(kept, fit.w)
        self._bars[1].show(sizes, critical)
        self._map.weak.set_segments(self._map.segments(np.flatnonzero(sizes > critical)))
        flagged = [f"{kept[row]} ({fit.w[row]:+.1f})" for row in fit.w_test().flagged]
        return f"{fit.global_test(ALPHA0)}\nFlagged, with w: {listing(flagged, 3) or 'none'}."


def _draw_errors(axes: Axes, errors: Array, tolerance: float) -> None:
    """Each point's true error, in millimetres, in the circle of the tolerance."""
    reach = 1.25 * max(tolerance, np.abs(errors).max())
    axes.add_patch(Circle((0, 0), tolerance, fill=False, ls="--", lw=1.5))
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect=1)
    axes.set(title="Signed minus true", xlabel="east (mm)", ylabel="north (mm)")
    for name, error, marker in zip(NEW, errors, "osD^", strict=True):
        axes.plot(*error, marker, ms=9, label=name)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
