"""Which readings one fault can touch: a sight, a set-up, a target, a point, a group, or all."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geoteach.analysis.diagnosis.geometry import Geometry, combined, numbered, ranks
from geoteach.arrays import Array
from geoteach.survey.equations import BACK, END, START

NO_POINT = -1
MOST_OCCASIONS = 40  # after which a point is taken to have moved; more would cost their square


class Scope(NamedTuple):
    """The members of a family of faults. Entry k says that ``rows[k]`` is of ``owners[k]``.

    ``points`` holds the point that each owner is about. Where there are ``pools``, a fault may
    also be shared by some of the owners of one pool.
    """

    rows: Array
    owners: Array
    points: Array
    pools: Array | None = None

    def where(self, chosen: Array) -> "Scope":
        return Scope(*(None if field is None else field[chosen] for field in self))  # type: ignore[arg-type]

    def split(self, *labels: Array) -> "Scope":
        """Each owner divided by some labels of the network's rows."""
        return self._replace(owners=combined(self.owners, *(each[self.rows] for each in labels)))

    def with_several(self, labels: Array) -> "Scope":
        """Only the owners whose rows have more than one label."""
        is_further = ranks(self.owners, labels[self.rows]) > 0
        return self.where(np.isin(self.owners, self.owners[is_further]))


def whole(geometry: Geometry, types: Sequence[str]) -> Scope:
    """All readings of some types, as one owner."""
    rows = np.flatnonzero(geometry.network.of_type(*types))
    return Scope(rows, np.zeros_like(rows), np.full(len(rows), NO_POINT))


def groups(geometry: Geometry, types: Sequence[str]) -> Scope:
    """Each group of those readings, if they have several."""
    labels = numbered(row.group for row in geometry.network.observations)
    return whole(geometry, types).with_several(labels).split(labels)


def points(geometry: Geometry, types: Sequence[str], *roles: int) -> Scope:
    """Each point, with the readings in which it has one of these roles, or any."""
    ends = geometry.network.ends
    is_new = ends != np.roll(ends, 1, axis=1)  # a point that a reading lacks repeats the last one
    is_new[:, START] = True
    has_role = np.isin(range(3), roles or range(3))
    rows, role = np.nonzero(is_new & has_role & geometry.network.of_type(*types)[:, None])
    return Scope(rows, ends[rows, role], ends[rows, role])


def setups(geometry: Geometry, types: Sequence[str]) -> Scope:
    return points(geometry, types, START).split(geometry.setups)


def sets(geometry: Geometry, types: Sequence[str]) -> Scope:
    """Each set of a set-up that has several."""
    return setups(geometry, types).with_several(geometry.sets).split(geometry.sets)


def quantities(geometry: Geometry, types: Sequence[str]) -> Scope:
    """Each type of reading of each set-up, if it goes to several targets."""
    return setups(geometry, types).split(geometry.network.types).with_several(geometry.lines)


def targets(geometry: Geometry, types: Sequence[str]) -> Scope:
    return points(geometry, types, END, BACK)


def lines(geometry: Geometry, types: Sequence[str]) -> Scope:
    """Each target of each set-up."""
    return targets(geometry, types).split(geometry.setups)


def control(geometry: Geometry, types: Sequence[str], axes: str) -> Scope:
    """Each point that is fixed and observed: in plan, in height, or for "xyz" in both."""
    every = points(geometry, types)
    held = geometry.network.fixed[every.points]
    held &= geometry.derivatives[every.rows].any(axis=1)
    in_plan = np.isin(every.points, every.points[held[:, :2].any(axis=1)])
    in_height = np.isin(every.points, every.points[held[:, 2]])
    return every.where((in_plan | ("x" not in axes)) & (in_height | ("z" not in axes)))


def onwards(geometry: Geometry, types: Sequence[str]) -> Scope:
    """Each point from some set-up on, in the order of the input."""
    every = points(geometry, types)
    turn = ranks(every.owners, geometry.occasions[every.rows])
    entries, first = np.nonzero(turn[:, None] >= np.arange(1, MOST_OCCASIONS))
    later = every.where(entries)
    return later._replace(owners=combined(later.owners, first))


def checked_targets(geometry: Geometry, types: Sequence[str]) -> Scope:
    """The targets that are fixed or are observed more than once, if most targets are neither."""
    network = geometry.network
    again = points(geometry, list(network.rows_by_type)).with_several(geometry.occasions)
    every = whole(geometry, types)
    target = network.ends[every.rows, END]
    is_checked = np.isin(target, again.points) | network.fixed[target].any(axis=1)
    return every.where(is_checked & (2 * len(set(target[is_checked])) < len(set(target))))
