"""Approximate heights, and points in space from slope distances alone."""

import heapq
import math
from collections import defaultdict, deque
from collections.abc import Iterable
from itertools import combinations, islice
from statistics import median_low

import numpy as np
from scipy.linalg import orthogonal_procrustes

from geoteach.arrays import Array
from geoteach.survey.starting.intersections import DECISIVE, ROUGH

#: For each point: the other end, the slope distance, its sigma, and how far above the other end
#: the centre of the sphere lies, on account of the instrument and target heights.
Spheres = dict[int, list[tuple[int, float, float, float]]]


def level(heights: Array, rises: Iterable[tuple[int, int, float]]) -> None:
    """Fill in heights from (start, end, rise). Each is the median of what its neighbours say."""
    lines = defaultdict(list)
    for start, end, rise in rises:
        lines[start].append((end, rise))
        lines[end].append((start, -rise))
    found = {point: float(heights[point]) for point in lines if not math.isnan(heights[point])}
    new = []
    says: dict[int, list[float]] = defaultdict(list)
    queue = [(-math.inf, point) for point in found]
    heapq.heapify(queue)
    while queue:
        rank, point = heapq.heappop(queue)
        if point not in found:
            found[point] = median_low(says[point])
            new.append(point)
        elif rank > -math.inf:
            continue
        for other, rise in lines[point]:
            if other not in found:
                says[other].append(found[point] + rise)
                heapq.heappush(queue, (-len(says[other]), other))
    for point in new:  # now that every neighbour has a say, a blunder is outvoted
        says[point] = [found[point], *(found[other] - rise for other, rise in lines[point])]
        heights[point] = found[point] = median_low(says[point])


def trilaterate(xyz: Array, spheres: Spheres) -> set[int]:
    """Fill in points that lack a height. Returns those left with two solutions."""
    ambiguous = set()
    queue = deque(spheres)
    while queue:
        if math.isnan(xyz[point := queue.popleft(), 2]):
            solutions = _solutions(xyz, spheres[point], xyz[point, :2])
            if len(solutions) == 1:
                xyz[point] = solutions[0]
                queue.extend(other for other, *_ in spheres[point])
            elif solutions:
                ambiguous.add(point)
    return {point for point in ambiguous if math.isnan(xyz[point, 2])}


def trilaterate_locally(xyz: Array, spheres: Spheres) -> None:
    """Build the network from one tetrahedron, and move it onto the known points."""
    if (local := _tetrahedron(len(xyz), spheres)) is None:
        return
    # A local frame does not know which way is up, so instrument heights count as errors.
    blur = max(sigma + abs(lift) for lines in spheres.values() for *_, sigma, lift in lines)
    trilaterate(local, {p: [(*line[:2], blur, 0) for line in spheres[p]] for p in spheres})
    placed = ~np.isnan(local[:, 2])
    common = placed & ~np.isnan(xyz).any(axis=1)
    if common.any():
        local -= local[common].mean(axis=0)
        centre = xyz[common].mean(axis=0)
        if common.sum() > 2 and np.linalg.svd(xyz[common] - centre)[1][2] < 10 * blur:
            return  # the mirror image in the plane of the known points fits as well
        local = local @ orthogonal_procrustes(local[common], xyz[common] - centre)[0] + centre
    if common.sum() > 2 or common.sum() == (~np.isnan(xyz)).any(axis=1).sum():
        np.copyto(xyz, local, where=np.isnan(xyz))


def _tetrahedron(size: int, spheres: Spheres) -> Array | None:
    """Coordinates for four points with all six distances, by classical scaling."""
    lengths = {point: {other: s for other, s, *_ in lines} for point, lines in spheres.items()}
    for first in sorted(lengths, key=lambda point: -len(lengths[point])):
        for rest in combinations(list(lengths[first])[:12], 3):
            if all(b in lengths[a] for a, b in combinations(rest, 2)):
                edges = np.array([lengths[first][a] for a in rest]) ** 2
                across = np.array([[lengths[a].get(b, 0) for b in rest] for a in rest]) ** 2
                values, vectors = np.linalg.eigh((edges + edges[:, None] - across) / 2)
                if values[0] > 1e-3 * values[2]:
                    local = np.full((size, 3), np.nan)
                    local[[first, *rest]] = np.vstack([np.zeros(3), vectors * np.sqrt(values)])
                    return local
    return None


def _solutions(xyz: Array, lines: list[tuple[int, float, float, float]], xy: Array) -> list[Array]:
    """The position that the spheres agree on best, and its mirror image if that fits too."""
    rows = np.array([(*xyz[other], s, sigma, lift) for other, s, sigma, lift in lines])
    rows = rows[~np.isnan(rows).any(axis=1)]
    centres, radii, sigmas = rows[:, :3] + rows[:, 5:] * (0, 0, 1), rows[:, 3], rows[:, 4]
    if np.isnan(xy).any():
        triples = (list(triple) for triple in combinations(range(len(rows))[:8], 3))
        pairs = [pair for t in triples if (pair := _three_spheres(centres[t], radii[t]))]
    else:
        pairs = [_plumb_line(xy, *sphere) for sphere in islice(zip(centres, radii, strict=True), 8)]
    if not pairs:
        return []
    twins: Array = np.array(pairs)
    twins = np.concatenate([twins, twins.mean(axis=1, keepdims=True)], axis=1)
    misses = np.linalg.norm(twins[:, :, None] - centres, axis=3) - radii
    costs = np.log1p((misses / (3 * sigmas + ROUGH * radii)) ** 2).sum(axis=2)
    best = costs[:, :2].min(axis=1).argmin()
    one, two, between = costs[best]
    if abs(one - two) > DECISIVE or between < min(one, two) + DECISIVE:
        return [twins[best, int(two < one)]]
    return list(twins[best, :2])


def _plumb_line(xy: Array, centre: Array, radius: float) -> list[Array]:
    rise = math.sqrt(max(radius**2 - math.dist(xy, centre[:2]) ** 2, 0))
    return [np.array([*xy, centre[2] + sign * rise]) for sign in (1, -1)]


def _three_spheres(centres: Array, radii: Array) -> list[Array]:
    """The two points at the given distances from three centres, unless those are in line."""
    sides = centres[1:] - centres[0]
    normal = np.cross(*sides)
    squares = (sides**2).sum(axis=1)
    if normal @ normal <= 1e-6 * squares.prod():
        return []
    foot = sides.T @ np.linalg.solve(
        sides @ sides.T, (radii[0] ** 2 - radii[1:] ** 2 + squares) / 2
    )
    rise = normal * math.sqrt(max(radii[0] ** 2 - foot @ foot, 0) / (normal @ normal))
    return [centres[0] + foot + rise, centres[0] + foot - rise]
