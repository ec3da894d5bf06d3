"""What every network must satisfy, however it was made."""

import math
from collections.abc import Sequence
from numbers import Integral, Real

import numpy as np

from geoteach.errors import InputError, listing
from geoteach.survey.records import Correlation, Observation, Point
from geoteach.survey.traits import ANGLES, LENGTHS, TYPES
from geoteach.units import SMALL_UNITS

AXES = ("en", "ne", "es", "se", "wn", "nw", "ws", "sw")
LARGEST = 1e10  # metres or radians: far beyond the Earth, far below an overflow
SMALLEST_SIGMA = 1e-15  # below this, a sigma is lost in the rounding of its value
ROUNDING = 1e-9  # by which a typed correlation matrix may miss its symmetry and its ones
LARGEST_REFRACTION = 10  # just above hot ground, k reaches about −5
LARGEST_HEIGHT = 20_000  # metres: no mountain is higher, and no sea deeper
LARGEST_DISTORTION = 0.1  # of a grid; those in use stay within about 0.001
LARGEST_CENTRING = 1.0  # metres: anything more is millimetres, given as metres
ESTIMABLE = ("scale", "constant")
ANGLE_UNITS = SMALL_UNITS.keys() - {"mm"}


def check_frame(axes: str, curvature: float | None, reference_height: float, scale: float) -> None:
    """Refuse axes, a sphere or a grid scale that cannot be meant."""
    if axes not in AXES:
        raise InputError(f"axes is {axes!r}. Use one of {', '.join(AXES)}.")
    if curvature is not None and not _is_within(curvature, LARGEST_REFRACTION):
        raise InputError(
            f"curvature is {curvature!r}. Give the refraction coefficient k, such as 0.13, "
            "or None for a flat earth."
        )
    if not _is_within(reference_height, LARGEST_HEIGHT):
        raise InputError(f"reference_height is {reference_height!r}. Give a height in metres.")
    if reference_height and curvature is None:
        raise InputError(
            "A reference height has no meaning on a flat earth. Give the curvature as well "
            "(--curvature), or leave the reference height out."
        )
    if not isinstance(scale, Real) or not _is_within(scale - 1, LARGEST_DISTORTION):
        raise InputError(
            f"scale is {scale!r}. Give grid length ÷ ground length, a number near 1 such as 0.9996."
        )


def check_height_sigma(sigma: float) -> None:
    """Refuse a standard deviation of taped heights that cannot be meant."""
    if not _is_within(sigma, LARGEST_CENTRING) or sigma < 0:
        raise InputError(f"height_sigma is {sigma!r}. Give a sigma in metres, such as 0.002.")


def _is_within(number: object, limit: float) -> bool:
    if isinstance(number, bool) or not isinstance(number, Real):
        return False
    return abs(float(number)) < limit


def check_points(points: Sequence[Point]) -> None:
    """Refuse repeated ids, coordinates that are no numbers, and fixed ones that are missing."""
    seen: set[str] = set()
    for point in points:
        where = f"point {point.id}"
        if point.place:
            where = f"{point.place}: {where}"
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
        fault = fault_of(observation, ids)
        if fault:
            where = observation.place or f"observation {row}"
            raise InputError(f"{where}: {observation.name} {fault}")


def fault_of(observation: Observation, ids: set[str]) -> str:
    """What is wrong with an observation, as the end of a sentence. Empty if nothing is."""
    kind = observation.type
    value = observation.value
    points = observation.points
    if kind not in TYPES:
        return f"has an unknown type. Use one of {', '.join(TYPES)}."
    if not ids.issuperset(points):
        unknown = listing(repr(name) for name in points if name not in ids)
        return f"names the unknown point {unknown}. Add the point, or correct the name."
    if len(set(points)) < len(points):
        return "names the same point twice. Correct one of the names."
    heights = abs(observation.instrument_height) + abs(observation.target_height)
    if not abs(value) + heights < LARGEST:
        return "has a value or height that is not a finite number of usable size. Correct it."
    if not SMALLEST_SIGMA < observation.sigma < LARGEST:
        return "needs a sigma above zero. Give the standard deviation you expect of it."
    if kind in LENGTHS and value <= 0:
        return f"is {value:g} m long. A distance must be above zero."
    if kind == "zenith" and not 0 <= value <= math.tau:
        return "lies outside the circle. A zenith angle counts from 0, straight up."
    if kind in ANGLES and observation.unit not in ANGLE_UNITS:
        return f"has the unit {observation.unit!r}. Use ″, mgon or cc."
    if observation.face not in (0, 1, 2):
        return f"has the face {observation.face!r}. Use 1 or 2, or 0 if it is not known."
    if not 0 <= observation.centring < LARGEST_CENTRING:
        return f"has a centring of {observation.centring:g} m. Give its sigma, such as 1 mm."
    return ""


def check_correlations(blocks: Sequence[Correlation], count: int) -> None:
    """Refuse blocks that overlap, or that are no correlation matrices."""
    free = set(range(count))
    for block in blocks:
        where = block.place or f"The correlation block of observations {listing(block.rows)}"
        size = len(block.rows)
        matrix = np.asarray(block.matrix, dtype=float)
        if len(free.intersection(block.rows)) < size:
            raise InputError(f"{where}: its rows must exist, and belong to no other block.")
        free.difference_update(block.rows)
        if matrix.shape != (size, size) or not np.isfinite(matrix).all():
            raise InputError(f"{where}: give a {size} × {size} matrix of finite numbers.")
        asymmetry = np.abs(matrix - matrix.T).max()
        if asymmetry > ROUNDING or np.abs(matrix.diagonal() - 1).max() > ROUNDING:
            raise InputError(f"{where}: give a symmetric matrix with ones on its diagonal.")
        try:
            np.linalg.cholesky(matrix - 1e-12 * np.eye(size))  # with a margin for rounding
        except np.linalg.LinAlgError:
            raise InputError(
                f"{where}: the covariance matrix is not positive definite. "
                "Check the order, signs and units of its elements."
            ) from None


def check_estimate(estimate: Sequence[str]) -> None:
    """Refuse extra unknowns that are not known by name."""
    for name in estimate:
        if name not in ESTIMABLE:
            raise InputError(f"estimate names {name!r}. Use scale, constant, or both.")


def check_rejected(rejected: Sequence[tuple[int, Observation]]) -> None:
    """Refuse rejected readings with no position of their own. Their values may be anything."""
    taken: set[int] = set()
    for position, observation in rejected:
        if not isinstance(position, Integral) or position < 0 or position in taken:
            raise InputError(
                f"The rejected {observation.name} has the position {position!r}. "
                "Give each its own position among all values read, counted from 0."
            )
        taken.add(position)
