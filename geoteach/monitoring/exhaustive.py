"""The search for stable points among few candidates: Ω of every subset.

A set is congruent if Ω passes its test and none of its points fails its own.
"""

from typing import NamedTuple

import numpy as np

from geoteach.arrays import Array
from geoteach.monitoring.congruence import Congruence
from geoteach.monitoring.stepwise import NEEDED, largest_found

#: More alternative sets than this are not listed.
MOST_RIVALS = 10
#: Subsets are worked on together while their matrices hold fewer numbers, which keeps them small.
BATCH = 50_000


class Subsets(NamedTuple):
    """Subsets in rising order of their ``bits``, of which the k-th is set for the k-th point."""

    bits: Array
    omega: Array
    dof: Array
    carry_datum: Array


def every_subset(whole: Congruence, smallest: int = 0) -> Subsets:
    """Test every subset that has at least so many points.

    The points are taken in turn, and each doubles the subsets: it is set free in one half, and
    stays held in the other. Setting a coordinate free is one step of Gauss's elimination on W,
    Wd and Ω.
    """
    sizes = whole.differences.common[whole.points].sum(axis=1)
    floors = np.split(NEEDED * whole.own_weights, np.cumsum(sizes)[:-1])
    start = _Batch(
        whole.weights[:, :, None],
        whole.misfits[:, None],
        np.array([0], np.int32),
        np.array([whole.omega]),
        np.array([whole.dof], np.int8),
        np.array([True]),
    )
    waiting = [(0, start)]
    finished = []
    while waiting:
        place, batch = waiting.pop()
        if place == len(sizes):
            finished.append((batch.bits, batch.omega, batch.dof, batch.carry_datum))
            continue
        still_to_come = len(sizes) - place - 1
        can_spare = np.bitwise_count(batch.bits) >= max(smallest - still_to_come, 0)
        halves = [batch.only(can_spare).freeing(floors[place]), batch.holding(place, sizes[place])]
        if batch.weights.size < BATCH:
            halves = [_Batch(*(np.concatenate(two, axis=-1) for two in zip(*halves, strict=True)))]
        waiting += [(place + 1, half) for half in halves if half.bits.size]
    columns = [np.concatenate(parts) for parts in zip(*finished, strict=True)]
    order = np.argsort(columns[0], kind="stable")
    return Subsets(*(column[order] for column in columns))


class _Batch(NamedTuple):
    """Subsets along the last axis, with W and Wd of the points that are not yet decided."""

    weights: Array
    misfits: Array
    bits: Array
    omega: Array
    dof: Array
    carry_datum: Array

    def only(self, chosen: Array) -> "_Batch":
        return self if chosen.all() else _Batch(*(part.compress(chosen, axis=-1) for part in self))

    def holding(self, place: int, size: int) -> "_Batch":
        """With the next point, of so many coordinates, held."""
        weights = self.weights[size:, size:]
        bits = self.bits | 1 << place
        return self._replace(weights=weights, misfits=self.misfits[size:], bits=bits)

    def freeing(self, floors: Array) -> "_Batch":
        """With the next point set free. A pivot below its floor is needed for the datum."""
        weights, misfits, bits, omega, dof, carries = self
        for floor in floors:
            seen = weights[0, 0] > floor
            pivot = np.where(seen, weights[0, 0], np.inf)
            factors = weights[1:, 0] / pivot
            omega = omega - misfits[0] ** 2 / pivot
            misfits = misfits[1:] - factors * misfits[0]
            weights = weights[1:, 1:] - factors[:, None] * weights[0, 1:]
            dof = dof - seen
            carries = carries & seen
        return _Batch(weights, misfits, bits, omega, dof, carries)


def congruent_sets(whole: Congruence) -> list[list[int]]:
    """The largest congruent set, then its alternatives. Empty if no set with a test passes.

    Of equally large sets, the one with the least Ω comes first. An alternative is as large and fits
    nearly as well, or has one point fewer and fits so much better that it makes up for that, or
    is a group of the remaining points that has kept its own shape.
    """
    found = _largest_sets(whole)
    if not found:
        return []
    rest = whole.of(set(whole.points) - set(found[0]))
    if rest.dof > 0 and rest.differences.carry_datum(rest.points, rest.free_scale):
        for group in _largest_sets(rest)[:1]:
            is_new = not any(set(group) <= set(listed) for listed in found)
            if is_new and rest.of(group).dof >= whole.dimension:
                found.append(group)
    return found


def _largest_sets(whole: Congruence) -> list[list[int]]:
    """The best set, and those that come close to it."""
    known = largest_found(whole)
    if known is whole:
        return [whole.points]
    # No smaller set can be the largest, nor an alternative to it.
    bits, omega = _congruent(whole, len(known.points) - 1 if known else 1)
    if not bits.size:
        return []
    sizes = np.bitwise_count(bits).astype(int)
    fewer = sizes.max() - sizes
    order = np.lexsort((omega, fewer))
    price = whole.limits.of_point[whole.dimension]  # of setting one more point free
    allowance = np.select([fewer == 0, fewer == 1], [price, -price], -np.inf)
    is_close = omega - omega[order[0]] <= allowance
    close = bits[order[is_close[order]]]

    found: list[list[int]] = []
    while close.size and len(found) < MOST_RIVALS:
        found.append([point for bit, point in enumerate(whole.points) if close[0] >> bit & 1])
        close = close[close & ~close[0] != 0]  # a part of a listed set is no alternative
    return found


def _congruent(whole: Congruence, smallest: int) -> tuple[Array, Array]:
    """The bits and Ω of each congruent subset that has at least so many points."""
    bits, omega, dof, carries = every_subset(whole, smallest - 1)
    limits = whole.limits
    set_limits = limits.of_set(np.arange(whole.dof + 1))
    tested = carries & (dof > 0) & (np.bitwise_count(bits) >= smallest)
    passing = np.flatnonzero(tested & (omega <= set_limits[dof.clip(min=0)]))
    for bit in range(len(whole.points)):
        without = np.searchsorted(bits, bits[passing] & ~(1 << bit))
        fall = omega[passing] - omega[without]
        dimensions = (dof[passing] - dof[without]).clip(0, 3)
        passing = passing[fall <= limits.of_point[dimensions]]
    return bits[passing], omega[passing]
