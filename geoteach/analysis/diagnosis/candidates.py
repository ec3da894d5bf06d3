"""The faults to try, and the significance level of each.

A large survey has thousands of stations, and a clean one must still pass. So each kind of fault
has a share of the whole risk of a false alarm, which is divided among all faults of that kind.
Only the few of each kind that a rough score favours are tested exactly.
"""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from geoteach.analysis.diagnosis.allowance import Allowance
from geoteach.analysis.diagnosis.causes import BLUNDER, UNEXPLAINED, kinds
from geoteach.analysis.diagnosis.fault import Fault, Kind
from geoteach.analysis.diagnosis.geometry import Geometry
from geoteach.analysis.diagnosis.patterns import Free
from geoteach.analysis.diagnosis.scopes import NO_POINT
from geoteach.arrays import Array

LARGE = 5000  # observations, from which each exact test takes a noticeable time
SHORTLIST = 6  # of each family, and LARGE_SHORTLIST in a large survey
LARGE_SHORTLIST = 2
MOST_LOOK_ALIKES = 500  # single readings to try, as a levelling line may have so many sections
CLOSE = 12  # in w²: a reading further behind the largest is no rival to it
POOL_WORK = 400_000  # members of a pool times observations
STARTS = 3  # members of a pool from which a subset is grown
LOOK_AHEAD = 4  # members that are added beyond the best subset so far
MOST_FREE = 150  # errors of one place that are left free


class Family:
    """The faults of one kind: one for each owner in its scope."""

    def __init__(self, kind: Kind, geometry: Geometry, alpha0: float) -> None:
        self.kind = kind
        self._geometry = geometry
        self._scope = kind.scope(geometry)
        _, self._first, self._owners = np.unique(
            self._scope.owners, return_index=True, return_inverse=True
        )
        self.count = len(self._first)
        self._level = min(alpha0, kind.risk / max(self.count, 1))

    @cached_property
    def _columns(self) -> Array:
        return self.kind.pattern.columns(self._geometry, self._scope.rows, self._scope.points)

    def _fault(self, owners: list[int], choices: float = 1) -> Fault:
        entries = self._owners == owners[0] if len(owners) == 1 else np.isin(self._owners, owners)
        first, *others = set(self._scope.points[self._first[owners]].tolist())
        rows = tuple(self._scope.rows[entries].tolist())
        level = self._level / choices
        if len(rows) == 1 and self.kind.cause not in ("blunder", "fixed point"):
            level = min(level, self.kind.risk / len(self._geometry.computed))  # a blunder first
        return Fault(self.kind, rows, NO_POINT if others else first, level)

    def _scores(self, state: Allowance) -> Array:
        """T of each member, as if the w were independent."""
        rows = self._scope.rows
        if isinstance(self.kind.pattern, Free):
            return np.bincount(self._owners, state.squares[rows] - 1)
        scores = np.zeros(self.count)
        for column in self._columns.T:
            misfit = np.bincount(self._owners, column * state.Pv[rows])
            variance = np.bincount(self._owners, column**2 * state.sensitivity[rows])
            scores += misfit**2 / np.where(variance > 0, variance, np.inf)
        return scores

    def likeliest(self, state: Allowance, count: int) -> Iterator[Fault]:
        """The members with the highest score."""
        if self.count == 1:
            yield self._fault([0])
            return
        scores = self._scores(state)
        if self.kind is BLUNDER:
            scores *= scores >= scores.max() * (1 - 1e-9) - CLOSE
            count = MOST_LOOK_ALIKES
        yield from (self._fault([owner]) for owner in _highest(scores * self.kind.alone, count))
        if self._scope.pools is not None and scores.max() > CLOSE / 2:
            pools = self._scope.pools[self._first]
            for pool in _highest(np.bincount(pools, scores), count // 2):
                most = POOL_WORK // len(state.v) + 2
                own = scores * (pools == pool)
                yield from self._shared(state, _highest(own, most), max((own > 0).sum() - most, 0))

    def _shared(self, state: Allowance, owners: list[int], others: int) -> Iterator[Fault]:
        """The few of these owners that would best share one fault. The pool has some ``others``."""
        if len(owners) < 2:
            return
        entries = np.flatnonzero(np.isin(self._owners, owners))
        places = self._scope.rows[entries], np.searchsorted(owners, self._owners[entries])
        misfits, informations = [], []  # for each size
        for column in self._columns[entries].T:
            c = np.zeros((len(state.v), len(owners)))
            c[places] = column
            overlap = c.T @ state.taken
            misfits.append(c.T @ state.Pv)
            informations.append(c.T @ state.fit.sensitivity_times(c) - overlap @ overlap.T)
        for members, choices in _best_subsets(np.array(misfits), np.array(informations), others):
            yield self._fault([owners[member] for member in members], choices)


def _best_subsets(
    misfits: Array, informations: Array, others: int
) -> Iterator[tuple[list[int], int]]:
    """Grow a subset by the member that raises T most. Keep the size that pays for its choices.

    With each subset comes the number of those of its size, per member.
    """
    alone = np.diagonal(informations, axis1=1, axis2=2)
    floor = 1e-6 * alone.max()
    usable = alone.sum(axis=0) > floor
    count = int(usable.sum() + others)

    def grown(members: list[int]) -> Array:
        chosen = np.bincount(members, minlength=len(usable))
        across = informations @ chosen
        variances = (across @ chosen)[:, None] + 2 * across + alone
        sums = (misfits @ chosen)[:, None] + misfits
        falls = sums**2 / np.where(variances > floor, variances, np.inf)
        return np.where(usable & (chosen == 0), falls.sum(axis=0), -1)

    for start in _highest(grown([]), STARTS):
        members, best, size = [start], -np.inf, 1
        while len(members) < min(usable.sum(), size + LOOK_AHEAD):
            falls = grown(members)
            members.append(int(falls.argmax()))
            worth = falls.max() - 2 * math.log(math.comb(count + 1, len(members)))
            if worth > best:
                best, size = worth, len(members)
        if size > 1:
            yield members[:size], min(math.comb(count + 1, size) // count, 10**100)


class Candidates:
    """All faults that a network could have, of which ``likeliest`` picks those worth a test."""

    def __init__(self, geometry: Geometry, alpha0: float) -> None:
        self.geometry = geometry
        self._alpha0 = alpha0
        self._kinds = list(kinds(geometry))
        self._families: dict[Kind, Family] = {}
        self._count = SHORTLIST if len(geometry.computed) < LARGE else LARGE_SHORTLIST

    def likeliest(self, state: Allowance, breadth: int = 1) -> list[Fault]:
        """The faults to test. Of two that fit alike, the one that comes first here is taken."""
        return self._members(self._kinds, state, breadth * self._count)

    def alarming(self, state: Allowance) -> list[Fault]:
        """Those that are tried in every survey."""
        return self._members([kind for kind in self._kinds if kind.alarms], state, self._count)

    def places(self, state: Allowance) -> list[Fault]:
        """Free errors on the readings of the set-ups and points that fit worst."""
        sights = self.geometry.sights
        distinct: dict[tuple[tuple[int, ...], int], Fault] = {}
        for fault in self._members(UNEXPLAINED, state, LARGE_SHORTLIST):
            width = len(fault.rows)
            if not getattr(fault.kind.pattern, "each_reading", False):
                width = len(set(sights[fault.index]))
            if width <= MOST_FREE and len(fault.rows) < len(sights):  # a place has a rest
                distinct.setdefault((fault.rows, width), fault)
        return list(distinct.values())

    def _members(self, among: Iterable[Kind], state: Allowance, count: int) -> list[Fault]:
        faults: list[Fault] = []
        for kind in among:
            if kind not in self._families:
                self._families[kind] = Family(kind, self.geometry, self._alpha0)
            if self._families[kind].count:
                faults += self._families[kind].likeliest(state, count)
        return faults


def _highest(scores: Array, count: int) -> list[int]:
    """Where the highest scores above 0 stand, in the order of the input."""
    places = np.flatnonzero(scores > 0)
    if len(places) > count:
        places = places[np.argpartition(-scores[places], count)[:count]]
    return sorted(places.tolist())
