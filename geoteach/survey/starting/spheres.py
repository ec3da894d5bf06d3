"""Points in space from slope distances alone."""

import math
from collections import deque
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.linalg import orthogonal_procrustes

from geoteach.arrays import Array
from geoteach.survey.starting.intersections import DECISIVE, ROUGH

MOST_SPHERES = 8  # to intersect for one point: among so many, three are free of blunders
MOST_CORNERS = 12  # neighbours of a point, among which a tetrahedron is sought
FLAT_TETRAHEDRON = 1e-3  # (thickness ÷ length)², below which it is too flat to build on
IN_LINE = 1e-6  # sin² of the angle between three centres, below which they are in line
OUT_OF_PLANE = 10  # errors by which known points must leave a plane to rule out a mirror image


class Sphere(NamedTuple):
    """A slope distance to another point.

    The centre lies ``lift`` above that point, on account of the instrument and target heights.
    """

    other: int
    radius: float
    sigma: float
    lift: float


Spheres = dict[int, list[Sphere]]


def trilaterate(xyz: Array, spheres: Spheres) -> set[int]:
    """Fill in points that lack a height. Returns those left with two solutions."""
    ambiguous = set()
    queue = deque(spheres)
    while queue:
        point = queue.popleft()
        if not math.isnan(xyz[point, 2]):
            continue
        solutions = _solutions(xyz, spheres[point], xyz[point, :2])
        if len(solutions) == 1:
            xyz[point] = solutions[0]
            queue.extend(sphere.other for sphere in spheres[point])
        elif solutions:
            ambiguous.add(point)
    return {point for point in ambiguous if math.isnan(xyz[point, 2])}


def trilaterate_locally(xyz: Array, spheres: Spheres) -> None:
    """Build the network from one tetrahedron, and move it onto the known points."""
    local = _tetrahedron(len(xyz), spheres)
    if local is None:
        return
    # A local frame does not know which way is up, so instrument heights count as errors.
    blur = max(sphere.sigma + abs(sphere.lift) for own in spheres.values() for sphere in own)
    blurred = {}
    for point, own in spheres.items():
        blurred[point] = [Sphere(sphere.other, sphere.radius, blur, 0) for sphere in own]
    trilaterate(local, blurred)

    given = ~np.isnan(xyz)
    common = ~np.isnan(local[:, 2]) & given.all(axis=1)
    if common.any():
        local -= local[common].mean(axis=0)
        centre = xyz[common].mean(axis=0)
        known = xyz[common] - centre
        if common.sum() > 2 and np.linalg.svdvals(known)[2] < OUT_OF_PLANE * blur:
            return  # the mirror image in the plane of the known points fits as well
        rotation, _ = orthogonal_procrustes(local[common], known)
        local = local @ rotation + centre
    holds_all_that_is_given = common.sum() == given.any(axis=1).sum()
    if common.sum() > 2 or holds_all_that_is_given:
        np.copyto(xyz, local, where=~given)


def _tetrahedron(size: int, spheres: Spheres) -> Array | None:
    """Coordinates for four points with all six distances, by classical scaling."""
    lengths = {}
    for point, own in spheres.items():
        lengths[point] = {sphere.other: sphere.radius for sphere in own}
    for apex in sorted(lengths, key=lambda point: -len(lengths[point])):
        for base in combinations(list(lengths[apex])[:MOST_CORNERS], 3):
            if not all(end in lengths[start] for start, end in combinations(base, 2)):
                continue
            edges = np.array([lengths[apex][end] for end in base])
            across = np.array([[lengths[start].get(end, 0) for end in base] for start in base])
            products = (edges**2 + edges[:, None] ** 2 - across**2) / 2  # the cosine rule
            values, vectors = np.linalg.eigh(products)
            if values[0] > FLAT_TETRAHEDRON * values[2]:
                local = np.full((size, 3), np.nan)
                local[apex] = 0
                local[list(base)] = vectors * np.sqrt(values)
                return local
    return None


def _solutions(xyz: Array, spheres: list[Sphere], xy: Array) -> list[Array]:
    """The position that the spheres agree on best, and its mirror image if that fits too."""
    usable = [sphere for sphere in spheres if not np.isnan(xyz[sphere.other]).any()]
    centres = np.array([xyz[sphere.other] + (0, 0, sphere.lift) for sphere in usable])
    radii = np.array([sphere.radius for sphere in usable])
    tolerances = 3 * np.array([sphere.sigma for sphere in usable]) + ROUGH * radii

    def cost(position: Array) -> float:
        misses = np.linalg.norm(position - centres, axis=1) - radii
        return float(np.log1p((misses / tolerances) ** 2).sum())

    pairs = _mirror_pairs(centres[:MOST_SPHERES], radii[:MOST_SPHERES], xy)
    if not pairs:
        return []
    best_pair = min(pairs, key=lambda pair: min(map(cost, pair)))
    better, worse = sorted(best_pair, key=cost)
    decided = cost(worse) - cost(better) > DECISIVE
    same_place = cost((better + worse) / 2) < cost(better) + DECISIVE
    return [better] if decided or same_place else best_pair


def _mirror_pairs(centres: Array, radii: Array, xy: Array) -> list[list[Array]]:
    """Where each three spheres meet or, if x and y are known, each sphere and the plumb line."""
    if not np.isnan(xy).any():
        return [_plumb_line(xy, *sphere) for sphere in zip(centres, radii, strict=True)]
    triples = map(list, combinations(range(len(radii)), 3))
    pairs = [_three_spheres(centres[triple], radii[triple]) for triple in triples]
    return [pair for pair in pairs if pair]


def _plumb_line(xy: Array, centre: Array, radius: float) -> list[Array]:
    rise = math.sqrt(max(radius**2 - math.dist(xy, centre[:2]) ** 2, 0))
    return [np.array([*xy, centre[2] + rise]), np.array([*xy, centre[2] - rise])]


def _three_spheres(centres: Array, radii: Array) -> list[Array]:
    """The two points at the given distances from three centres, unless those are in line."""
    sides = centres[1:] - centres[0]
    normal = np.cross(*sides)
    squares = (sides**2).sum(axis=1)
    if normal @ normal <= IN_LINE * squares.prod():
        return []
    along_sides = (radii[0] ** 2 - radii[1:] ** 2 + squares) / 2  # the cosine rule
    foot = sides.T @ np.linalg.solve(sides @ sides.T, along_sides)
    rise = normal * math.sqrt(max(radii[0] ** 2 - foot @ foot, 0) / (normal @ normal))
    return [centres[0] + foot + rise, centres[0] + foot - rise]
