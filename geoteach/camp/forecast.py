"""What a plan will cost and achieve. Nothing here knows a measured value or the truth."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geoteach.arrays import Array
from geoteach.datasets.faulty import SIGMAS
from geoteach.design.planning import plan
from geoteach.design.preanalysis import Preanalysis, preanalyse
from geoteach.errors import InputError, UndeterminedError, listing
from geoteach.labels import find_rows
from geoteach.survey.network import Network
from geoteach.survey.records import Observation, Point
from geoteach.units import amount

TRAVEL = 30  # minutes for each visit
SET_UP = 20  # minutes
SIGHT = 10  # minutes
TYPES = ("direction", "distance")  # the readings of one sight
NEW = "DEFG"  # the wanted points


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Preanalysis):
    """A pre-analysis with its field time. ``labels`` name its rows as the whole field book does."""

    labels: list[str]
    minutes: int

    @cached_property
    def effects(self) -> Array:
        """For each reading, the most that a blunder of one MDB in it moves a point, in metres."""
        shifts = [self.fit.by_point(self.shift(row)) for row in range(len(self.labels))]
        return np.linalg.norm(shifts, axis=2).max(axis=1)

    @property
    def hiding(self) -> float:
        """The external reliability: the largest of the ``effects``. It may be infinite."""
        return float(self.effects.max())

    @property
    def unchecked(self) -> list[str]:
        """The new points without checked directions in two set-ups, where centring errors hide."""
        rows = np.flatnonzero(self.fit.controlled & self.fit.network.of_type("direction")).tolist()
        readings = [self.fit.network.observations[row] for row in rows]
        return [at for at in NEW if len({set_up(one) for one in readings if at in one.points}) < 2]

    @property
    def verdict(self) -> str:
        """The cost, the precision and the reliability, in words."""
        worst = self.labels[self.effects.round(7).argmax()]
        longest = amount(self.fit.ellipses[0].max())
        lines = [
            f"Field time: {self.minutes} minutes. Longest semi-axis of an ellipse: {longest}.",
            f"A hidden blunder in {worst} could move a point by {bound(self.hiding)}.",
        ]
        if self.unchecked:
            lines.append(f"A centring error could hide at {listing(self.unchecked)}.")
        return "\n".join(lines)


def forecast(points: Sequence[Point], *visits: list[str], without: Iterable[str] = ()) -> Forecast:
    """Judge some visits, less some readings. Every new point must be determined."""
    if not visits[0]:
        raise InputError("The plan has no sights. Choose some.")
    book = planned(points, *visits)
    gone = labels_named(book, without)
    kept = [label for label in book.labels if label not in gone]
    loose = [point for point in NEW if not any(point in label for label in kept)]
    if loose or (found := preanalyse(book.without(*gone))).fit.defect:
        raise UndeterminedError(f"More sights are needed for {listing(loose or NEW)}.", loose)
    return Forecast(found.fit, found.alpha0, found.power, kept, minutes(*visits))


def minutes(*visits: list[str]) -> int:
    """The field time of some visits, each a list of sights such as "A-D"."""
    set_ups = sum(len({sight[0] for sight in sights}) for sights in visits)
    return TRAVEL * sum(map(bool, visits)) + SET_UP * set_ups + SIGHT * sum(map(len, visits))


def planned(points: Sequence[Point], *visits: Sequence[str]) -> Network:
    """The field book of some visits, with no errors. Each set-up has its own orientation."""
    readings = [
        Observation(kind, sight[0], sight[-1], 1.0, SIGMAS[kind], set=str(visit), setup=str(visit))
        for visit, sights in enumerate(visits, 1)
        for sight in sights
        for kind in TYPES
    ]
    return plan(points, readings)


def set_up(reading: Observation) -> str:
    """The name of a reading's set-up: "set-up D2" is on the station D, in the second visit."""
    return f"set-up {reading.start}{reading.setup}"


def labels_named(book: Network, names: Iterable[str]) -> list[str]:
    """The labels of some readings and whole set-ups, in the order of the book."""
    rows: set[int] = set()
    for name in [names] if isinstance(names, str) else names:
        whole = [row for row, reading in enumerate(book.observations) if set_up(reading) == name]
        rows.update(whole or find_rows(book.labels, [name]))
    return [book.labels[row] for row in sorted(rows)]


def bound(metres: float) -> str:
    """A size that may be infinite, for a sentence."""
    return amount(metres) if np.isfinite(metres) else "any amount"
