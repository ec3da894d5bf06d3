"""Lesson 21: the w of an unlabelled survey, with a diagnosis of the student's allowed for."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from geoteach.analysis.explanations import Explanation, Hypotheses, Score
from geoteach.arrays import Array, dense
from geoteach.datasets.faulty import CAUSES
from geoteach.datasets.quarries import quarry
from geoteach.errors import InputError, listing
from geoteach.plots.maps import NetworkMap, trade_axes_for_bar
from geoteach.plots.marks import empty_areas, empty_line, map_and_charts
from geoteach.plots.style import BLUE, GREY, INK, ORANGE, RED
from geoteach.survey.adjustment import adjust
from geoteach.survey.equations import END, wrap
from geoteach.survey.network import Network
from geoteach.survey.traits import ANGLES
from geoteach.theory.adjustment import Adjustment
from geoteach.theory.levels import ALPHA0, critical_w
from geoteach.theory.model import LinearModel
from geoteach.units import ARCSEC, MM, PPM
from geoteach.widgets.machinery.base import Explorer
from geoteach.widgets.machinery.controls import choice

TYPES = ("direction", "zenith", "slope")
OF_THE_WHOLE = ("scale", "constant", "curvature")  # the causes that have no place
MOST_POINTS = 12  # that the tables have room for
FULL = 5  # the |w| whose triangle fills its cell
TRIANGLE = np.array([(-0.5, 0.5), (0.5, 0.5), (0, -0.5)])  # points up, as the stations run down


class CaseExplorer(Explorer):
    """A map, and each reading's w as a triangle in a table of stations and targets for its type.

    Choose a diagnosis, and the tables show what is left once it is allowed for. The explorer does
    not know the truth.

    Parameters
    ----------
    network : Network, optional
        The survey of a ``Case``: up to 12 points, and for each sight one direction, zenith angle
        and slope distance. By default it is ``datasets.quarry()``.

    Attributes
    ----------
    controls : dict
        The ``cause`` to allow for, and the ``point``, ``target`` and ``type`` that it is about.

    Examples
    --------
    >>> explorer = CaseExplorer()
    >>> explorer.set(cause="centring", point="E")
    >>> "The global test passes" in explorer.verdict
    True
    """

    _size = (11.0, 3.7)

    def __init__(self, network: Network | None = None) -> None:
        self._network = quarry() if network is None else network
        _check_layout(self._network)
        self._hypotheses = Hypotheses(adjust(self._network))
        self._fit = Adjustment(self._hypotheses.fit.model)
        first = self._network.observations[0]
        super().__init__(
            cause=choice("allow for", "nothing", ["nothing", *CAUSES]),
            point=choice("point", first.start, self._network.ids),
            target=choice("target", first.end, self._network.ids),
            type=choice("type", TYPES[0], TYPES),
        )

    def _draw(self, figure: Figure) -> None:
        plan, charts = map_and_charts(figure, map_share=0.25)
        self._map = NetworkMap(plan, self._network)
        plan.set_ylim(bottom=plan.get_ylim()[0] - 0.15 * self._map.extent)  # for the bar
        trade_axes_for_bar(self._map)
        self._flagged_sights = self._map.layer(linewidths=3)
        self._tables = {}
        for kind, axes in zip(TYPES, charts.subplots(1, len(TYPES)), strict=True):
            self._tables[kind] = _Table(axes, kind, self._network)
        self._tables[TYPES[0]].axes.set_ylabel("station")
        key = [
            Line2D([], [], ls="", marker="^", color=BLUE, ms=9, label="w > 0"),
            Line2D([], [], ls="", marker="v", color=BLUE, ms=9, label="w < 0"),
            Line2D([], [], ls="", marker="^", color=RED, mec=INK, ms=15, label="flagged"),
            Line2D([], [], ls="", marker="s", mfc="none", mec=ORANGE, mew=2, ms=15, label="picked"),
        ]
        charts.legend(handles=key, loc="outside lower center", ncols=len(key))

    def _update(self, cause: str, point: str, target: str, type: str) -> str:
        network = self._network
        label = f"{type} {point}-{target}"
        try:
            fit, text = self._allowed_for(cause, point, target, type)
        except InputError as error:
            fit, text = self._fit, f"{error} Nothing is allowed for."

        limit = float(critical_w(ALPHA0))
        w = np.nan_to_num(fit.w)
        for kind, table in self._tables.items():
            table.show(w, limit)
            table.picked.set(data=([network.ids.index(target)], [network.ids.index(point)]))
            table.picked.set_visible(kind == type)
        flagged = np.flatnonzero(np.abs(w) > limit)
        self._flagged_sights.set_segments(self._map.segments(flagged))

        largest = int(np.abs(w).argmax())
        tests = f"Largest |w|: {abs(w[largest]):.1f}, on {network.labels[largest]}."
        if label in network.labels:
            tests += f" Picked: {label}, w = {w[network.index(label)]:z.1f}."
        return f"{text}\n{fit.global_test()}\n{tests}"

    def _allowed_for(
        self, cause: str, point: str, target: str, kind: str
    ) -> tuple[Adjustment, str]:
        """The linear adjustment with one diagnosis allowed for, and what that has estimated."""
        fit = self._fit
        if cause == "nothing":
            return fit, "Nothing is allowed for."
        if cause == "weights":
            return self._reweighted(kind)
        if cause == "swap":
            return self._swapped(point, target)
        place = f"{kind} {point}-{target}" if cause == "blunder" else point
        explanation = Explanation(cause, "" if cause in OF_THE_WHOLE else place)
        if explanation not in self._hypotheses.columns:
            raise InputError(f"This survey cannot have the cause “{explanation}”.")
        score = self._hypotheses.score(explanation)
        design = np.column_stack([dense(fit.model.A), score.test.matrix])
        wider = LinearModel(design, fit.model.observations, sigma=fit.model.sigmas)
        size = f"{self._hypotheses.size_in_words(score)} (σ = {_sigma(score, kind)})"
        decrease = f"T = {score.test.statistic:.1f} (q = {score.test.dof})"
        return Adjustment(wider), f"Allowed for {explanation}: {size}. {decrease}."

    def _reweighted(self, kind: str) -> tuple[Adjustment, str]:
        """Scale the sigmas of one type by their own residuals, in one step."""
        fit = self._fit
        rows = self._network.of_type(kind)
        factor = np.sqrt(np.sum((fit.v * fit.Pv)[rows]) / fit.redundancy[rows].sum())
        model = fit.model.reweighted(np.where(rows, factor**-2, 1))
        text = (
            f"Each {kind}'s σ is multiplied by {factor:.2f}. That hides any fault among them, "
            "so look at whether the signs are in a pattern."
        )
        return Adjustment(model), text

    def _swapped(self, station: str, target: str) -> tuple[Adjustment, str]:
        """Exchange this target with the other one of its station that then fits best."""
        network = self._network
        targets = [one.end for one in network.observations if one.start == station]
        others = sorted(set(targets) - {target})
        if target not in targets or not others:
            raise InputError(f"A swap needs a sight from {station} to {target}, and another one.")
        fits = {}
        for other in others:
            labels = [f"{kind} {station}-{end}" for end in (target, other) for kind in TYPES]
            rows = np.array([network.index(label) for label in labels])
            partners = np.roll(rows, len(TYPES))
            errors = np.zeros(len(network.labels))
            errors[rows] = network.values[rows] - network.values[partners]
            errors = np.where(network.of_type(*ANGLES), wrap(errors), errors)
            raised = network.target_heights[partners] - network.target_heights[rows]
            errors[rows] += self._hypotheses.geometry.derivatives[rows, END, 2] * raised
            fits[other] = self._fit.with_errors(-errors)
        best = min(others, key=lambda other: fits[other].vtpv)
        return fits[best], f"At {station}, {target} is exchanged with {best}, its best partner."


class _Table:
    """The readings of one type: a row for each station, and a column for each target."""

    def __init__(self, axes: Axes, kind: str, network: Network) -> None:
        self.axes = axes
        self._rows = network.rows_by_type[kind]
        self._cells = network.ends[self._rows][:, [1, 0]]
        count = len(network.ids)
        axes.set(title=kind, xlabel="target", aspect="equal")
        axes.set(xlim=(-0.6, count - 0.4), ylim=(count - 0.4, -0.6))
        axes.set_xticks(range(count), network.ids, parse_math=False)
        axes.set_yticks(range(count), network.ids, parse_math=False)
        axes.tick_params(length=0, labelsize=12)
        square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * 0.47
        read = empty_areas(axes, facecolor=GREY, alpha=0.15, linewidth=0)
        read.set_verts(list(self._cells[:, None] + square))
        self.picked = empty_line(axes, "s", mfc="none", mec=ORANGE, mew=2, ms=160 / count)
        self.passed = empty_areas(axes, facecolor=BLUE, linewidth=0)
        self.flagged = empty_areas(axes, facecolor=RED, edgecolor=INK, linewidth=1.2)

    def show(self, w: Array, limit: float) -> None:
        """A triangle's area grows with |w|, until it fills its cell."""
        own = w[self._rows]
        sides = np.sign(own) * np.sqrt(np.minimum(np.abs(own) / FULL, 1))
        triangles = self._cells[:, None] + 0.9 * sides[:, None, None] * TRIANGLE
        self.passed.set_verts(list(triangles[np.abs(own) <= limit]))
        self.flagged.set_verts(list(triangles[np.abs(own) > limit]))


def _sigma(score: Score, kind: str) -> str:
    """The standard deviation of each estimated size, with its unit."""
    cause = score.explanation.cause
    unit, name = {"scale": (PPM, " ppm"), "curvature": (1, "")}.get(cause, (MM, " mm"))
    if cause == "blunder" and kind != "slope":
        unit, name = ARCSEC, "″"
    return listing(f"{sigma / unit:#.2g}".rstrip(".") + name for sigma in score.test.size_sigma)


def _check_layout(network: Network) -> None:
    if not isinstance(network, Network):
        raise InputError("Give a case's network: CaseExplorer(read_network(*case.save(folder))).")
    sights = {(reading.start, reading.end) for reading in network.observations}
    wanted = {f"{kind} {start}-{end}" for start, end in sights for kind in TYPES}
    is_plain = not network.correlations and not network.centrings.any()
    if set(network.labels) != wanted or len(network.ids) > MOST_POINTS or not is_plain:
        raise InputError(
            f"CaseExplorer takes up to {MOST_POINTS} points, with one direction, zenith angle and "
            "slope distance for each sight, all uncorrelated. For others use NetworkExplorer."
        )
