"""The search for stable points among few candidates: Ω of every subset.

A set is congruent if Ω passes its test and none of its points fails its own.
"""

from __future__ import annotations

import numpy as np

from geoteach.arrays import Array
from geoteach.monitoring.congruence import Congruence

#: A pivot below this share of its first value is rounding: the datum needs that coordinate.
NEEDED = 1e-8
#: More rival sets than this are not listed.
MOST_RIVALS = 10


def every_subset(whole: Congruence) -> tuple[Array, Array, Array]:
    """Ω of each subset, its degrees of freedom, and whether it carries the datum.

    Bit k of a subset's index is set if it holds the k-th point. The points are taken in turn,
    and each doubles the subsets: it is set free in one half, and stays held in the other.
    Setting a coordinate free is one step of Gauss's elimination on W, Wd and Ω.
    """
    weights = whole.weights[:, :, None]  # the last axis runs over the subsets
    misfits = whole.misfits[:, None]
    omega = np.array([whole.omega])
    dof = np.array([whole.dof], np.int8)
    carries = np.array([True])
    floors = iter(NEEDED * (whole.whitening**2).sum(axis=0))
    for point in whole.points:
        size = whole.differences.common[point].sum()
        held = (weights[size:, size:], misfits[size:], omega, dof, carries)
        for _ in range(size):
            seen = weights[0, 0] > next(floors)
            pivot = np.where(seen, weights[0, 0], np.inf)
            factors = weights[1:, 0] / pivot
            omega = omega - misfits[0] ** 2 / pivot
            misfits = misfits[1:] - factors * misfits[0]
            weights = weights[1:, 1:] - factors[:, None] * weights[0, 1:]
            dof = dof - seen
            carries = carries & seen
        freed = (weights, misfits, omega, dof, carries)
        halves = zip(freed, held, strict=True)
        weights, misfits, omega, dof, carries = (np.concatenate(two, axis=-1) for two in halves)
    return omega, dof, carries


def congruent_sets(whole: Congruence) -> list[list[int]]:
    """The largest congruent set, and then its rivals. Empty if no set that has a test passes.

    Of equally large sets, the one with the least Ω comes first. A rival is as large and fits
    nearly as well, or fits so much better that it makes up for being smaller, or is a group of
    the remaining points that has kept its own shape.
    """
    omega, dof, carries = every_subset(whole)
    limits = whole.limits
    set_limits = limits.of_set(np.arange(whole.dof + 1))
    subsets = np.flatnonzero(carries & (dof > 0) & (omega <= set_limits[dof.clip(min=0)]))
    for bit in range(len(whole.points)):
        without = subsets & ~(1 << bit)
        fall = omega[subsets] - omega[without]
        subsets = subsets[fall <= limits.of_point[(dof[subsets] - dof[without]).clip(0, 3)]]
    if not subsets.size:
        return []

    sizes = np.bitwise_count(subsets).astype(int)
    order = np.lexsort((omega[subsets], -sizes))
    subsets = subsets[order]
    fewer = sizes.max() - sizes[order]
    best = subsets[0]
    dimension = whole.differences.common[whole.points].sum(axis=1).max()
    price = limits.of_point[dimension]  # of setting one more point free
    allowance = np.where(fewer == 0, price, -price * fewer)
    close = subsets[omega[subsets] - omega[best] <= allowance]
    found: list[int] = []
    while close.size and len(found) < MOST_RIVALS:
        found.append(close[0])
        close = close[close & ~close[0] != 0]  # a part of a listed set is no rival
    apart = subsets[(subsets & best == 0) & (dof[subsets] >= dimension)]
    if apart.size and all(apart[0] & ~listed for listed in found):
        found.append(apart[0])
    return [[p for bit, p in enumerate(whole.points) if subset >> bit & 1] for subset in found]
