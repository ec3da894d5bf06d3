"""The search for stable points among many candidates: drop the worst, and take back what fits."""

import numpy as np

from geoteach.arrays import Array
from geoteach.monitoring.congruence import Congruence

#: A pivot below this share of its weight is rounding: the datum needs that coordinate.
NEEDED = 1e-8
#: Passes of reweighting in the robust fit that gives the second start.
PASSES = 30


def peel(start: Congruence) -> tuple[list[int], bool]:
    """Set the worst point free until the rest are congruent, or no more can be spared.

    Returns the points that are left, and whether they pass a test.
    """
    if not start.dof:
        return start.points, False
    limits = start.limits
    rows = start.differences.rows[start.points]
    present = rows >= 0
    columns = np.searchsorted(start.rows, rows)
    sizes = present.sum(axis=1)
    # Each point's 3 × 3 block of W and its part of Wd, scaled, with 0 for a missing axis.
    scale = present / np.sqrt(start.own_weights)[columns]
    blocks = start.weights[columns[:, :, None], columns[:, None, :]]
    blocks = blocks * scale[:, :, None] * scale[:, None, :]
    misfits = start.misfits[columns] * scale

    held = np.ones(len(rows), dtype=bool)
    omega = start.omega
    dof = start.dof
    eliminated = np.zeros((dof, len(start.rows)))  # W less its Gram matrix is the W that is left
    while True:
        forms, ranks = _forms(blocks, misfits)
        excess = np.where(held, forms / limits.of_point[ranks], 0)
        if omega <= limits.of_set(dof) and excess.max() <= 1:
            return np.array(start.points)[held].tolist(), True
        can_go = held & (ranks == sizes) & (sizes < dof)
        if not can_go.any():
            return np.array(start.points)[held].tolist(), False
        worst = np.argmax(np.where(can_go, excess, -1))
        held[worst] = False
        for axis in np.flatnonzero(present[worst]):  # one step of Gauss's elimination
            column = columns[worst, axis]
            done = eliminated[: start.dof - dof]
            row = start.weights[column] - done[:, column] @ done
            root = np.sqrt(row[column])
            eliminated[len(done)] = row / root
            step = row[columns] / root * scale
            misfit = misfits[worst, axis] / scale[worst, axis] / root
            blocks -= step[:, :, None] * step[:, None, :]
            misfits -= step * misfit
            omega -= misfit**2
            dof -= 1


def _forms(blocks: Array, misfits: Array) -> tuple[Array, Array]:
    """The decrease of Ω that setting each point free would give, and its dimension."""
    forms = np.zeros(len(blocks))
    ranks = np.zeros(len(blocks), dtype=int)
    for _ in range(3):
        seen = blocks[:, 0, 0] > NEEDED
        pivots = np.where(seen, blocks[:, 0, 0], np.inf)
        factors = blocks[:, 1:, 0] / pivots[:, None]
        forms += misfits[:, 0] ** 2 / pivots
        ranks += seen
        misfits = misfits[:, 1:] - factors * misfits[:, :1]
        blocks = blocks[:, 1:, 1:] - factors[:, :, None] * blocks[:, :1, 1:]
    return forms, ranks


def largest_found(whole: Congruence) -> Congruence | None:
    """The larger congruent set from two starts. None if neither ends in one.

    Dropping points one at a time goes astray when many moved together. So, short of a majority,
    the search starts again from the half that a robust fit agrees with best.
    """
    best = _settle(whole, whole)
    if best is None or not _is_majority(best, whole):
        best = _larger(best, _settle(whole.of(_better_half(whole)), whole))
    return best


def congruent_sets(whole: Congruence) -> list[Congruence]:
    """The largest congruent set that is found, and a group among the rest if there is one."""
    best = largest_found(whole)
    if best is None:
        return []
    left_over = whole.of(set(whole.points) - set(best.points))
    # A group among the rest is given room to grow only if it could outgrow the best set.
    other = _settle(left_over, left_over if _is_majority(best, whole) else whole)
    if other is None:
        return [best]
    if _larger(best, other) is other:
        best, other = other, best
    shared = set(best.points) & set(other.points)
    is_rival = len(shared) < len(other.points) / 2 and other.dof >= whole.dimension
    return [best, other] if is_rival else [best]


def _settle(start: Congruence, whole: Congruence) -> Congruence | None:
    """Peel, take back the candidates that fit the rest, and repeat while the set grows."""
    if not start.differences.carry_datum(start.points, start.free_scale):
        return None
    best = None
    while True:
        points, passed = peel(start)
        if not passed or (best is not None and len(points) <= len(best.points)):
            return best
        best = start.of(points)
        outside = set(whole.points) - set(points)
        fitting = [point for point in outside if not best.movements[point].significant]
        if not fitting:
            return best
        start = whole.of(points + fitting)


def _is_majority(part: Congruence, whole: Congruence) -> bool:
    return len(part.points) > len(whole.points) / 2


def _larger(one: Congruence | None, other: Congruence | None) -> Congruence | None:
    found = [each for each in (one, other) if each is not None]
    return min(found, key=lambda each: (-len(each.points), each.omega), default=None)


def _better_half(whole: Congruence) -> list[int]:
    """The points that lie closest after a fit with the least sum of distances."""
    motions = whole.motions[whole.rows]
    d = whole.differences.d[whole.rows]
    owners = np.nonzero(whole.differences.common[whole.points])[0]
    weights = np.ones(len(d))
    for _ in range(PASSES):
        datum = np.linalg.lstsq(motions * weights[:, None], d * weights)[0]
        distances = np.sqrt(np.bincount(owners, (d - motions @ datum) ** 2))
        weights = 1 / np.sqrt(distances[owners] + 1e-6)
    closest = np.argsort(distances, kind="stable")[: len(distances) // 2 + 1]
    return [whole.points[place] for place in closest]
