"""What every network must satisfy, however it was made."""

import math
from collections.abc import Sequence

import numpy as np

from geoteach.errors import InputError, listing
from geoteach.survey.records import ANGLES, LENGTHS, TYPES, Correlation, Observation, Point
from geoteach.units import SMALL_UNITS

AXES = ("en", "ne", "es", "se", "wn", "nw", "ws", "sw")
LARGEST = 1e10  # metres or radians: far beyond the Earth, far below an overflow
SMALLEST_SIGMA = 1e-15


def check_points(points: Sequence[Point]) -> None:
    """Refuse repeated ids, coordinates that are no numbers, and fixed ones that are missing."""
    seen: set[str] = set()
    for point in points:
        where = f"{point.place}: " * bool(point.place) + f"point {point.id}"
        if not isinstance(point.id, str) or not point.id:
            raise InputError(f"{where} needs an id that is text, such as 'A' or '7'.")
        if point.id in seen:
            raise InputError(f"{where} is defined twice. Keep one definition, or rename one.")
        seen.add(point.id)
        if set(point.fixed + point.datum) - set("xyz"):
            raise InputError(f"{where}: fixed and datum take the letters x, y and z only.")
        for axis, value in zip("xyz", (point.x, point.y, point.z), strict=True):
            if value is None and axis in point.fixed:
                raise InputError(f"{where} is fixed but has no {axis}. Give it, or free the point.")
            if value is not None and not abs(value) < LARGEST:
                raise InputError(f"{where} has {axis} = {value}. Give a coordinate in metres.")


def check_observations(observations: Sequence[Observation], ids: set[str]) -> None:
    """Refuse the first observation that cannot be right."""
    if not observations:
        raise InputError("The network has no observations. Give at least one.")
    for row, observation in enumerate(observations):
        if fault := _fault(observation, ids):
            where = observation.place or f"observation {row}"
            raise InputError(f"{where}: {observation.name} {fault}")


def _fault(observation: Observation, ids: set[str]) -> str:
    kind, value, points = observation.type, observation.value, observation.points
    if kind not in TYPES:
        return f"has an unknown type. Use one of {', '.join(TYPES)}."
    if not ids.issuperset(points):
        unknown = listing(repr(name) for name in points if name not in ids)
        return f"names the unknown point {unknown}. Add the point, or correct the name."
    if len(set(points)) < len(points):
        return "names the same point twice. Correct one of the names."
    if (
        not abs(value) + abs(observation.instrument_height) + abs(observation.target_height)
        < LARGEST
    ):
        return "has a value or height that is not a finite number of usable size. Correct it."
    if not SMALLEST_SIGMA < observation.sigma < LARGEST:
        return "needs a sigma above zero. Give the standard deviation you expect of it."
    if kind in LENGTHS and value <= 0:
        return f"is {value:g} m long. A distance must be above zero."
    if kind == "zenith" and not 0 <= value <= math.tau:
        return "lies outside the circle. A zenith angle counts from 0, straight up."
    if kind in ANGLES and observation.unit not in SMALL_UNITS.keys() - {"mm"}:
        return f"has the unit {observation.unit!r}. Use ″, mgon or cc."
    return ""


def check_correlations(blocks: Sequence[Correlation], count: int) -> None:
    """Refuse blocks that overlap, or that are no correlation matrices."""
    free = set(range(count))
    for block in blocks:
        where = block.place or f"The correlation block of observations {listing(block.rows)}"
        size, matrix = len(block.rows), np.asarray(block.matrix, dtype=float)
        if len(free.intersection(block.rows)) < size:
            raise InputError(f"{where}: its rows must exist, and belong to no other block.")
        free.difference_update(block.rows)
        if matrix.shape != (size, size) or not np.isfinite(matrix).all():
            raise InputError(f"{where}: give a {size} × {size} matrix of finite numbers.")
        if np.abs(matrix - matrix.T).max() > 1e-9 or np.abs(matrix.diagonal() - 1).max() > 1e-9:
            raise InputError(f"{where}: give a symmetric matrix with ones on its diagonal.")
        try:
            np.linalg.cholesky(matrix - 1e-12 * np.eye(size))
        except np.linalg.LinAlgError:
            raise InputError(
                f"{where}: the covariance matrix is not positive definite. "
                "Check the order, signs and units of its elements."
            ) from None
