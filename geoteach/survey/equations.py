"""The observation equations and their derivatives, for all observations of a type at once.

Each function takes the lines' (east, north, up) components, one row a line, and returns the
values and their gradients. Azimuths turn from the second axis towards the first.
"""

from collections.abc import Callable

import numpy as np

from geoteach.arrays import Array
from geoteach.survey.network import Network
from geoteach.survey.records import COORDINATES, TYPES

_LEVEL = np.array([1.0, 1.0, 0.0])


def wrap(angles: Array) -> Array:
    """Bring differences of angles into the range −π to π, across the 0/360° seam."""
    return angles - 2 * np.pi * np.round(angles / (2 * np.pi))


def _azimuth(line: Array) -> tuple[Array, Array]:
    east, north, up = line.T
    return np.arctan2(east, north), (np.array([north, -east, 0 * up]) / (east**2 + north**2)).T


def _slope(line: Array) -> tuple[Array, Array]:
    length = np.linalg.norm(line, axis=1)
    return length, line / length[:, None]


def _distance(line: Array) -> tuple[Array, Array]:
    return _slope(line * _LEVEL)


def _zenith(line: Array) -> tuple[Array, Array]:
    east, north, up = line.T
    level = np.hypot(east, north)
    lean = up / np.where(level > 0, level, np.inf)  # a plumb line leans no way in particular
    return np.arctan2(level, up), (
        np.array([east * lean, north * lean, -level]) / (level**2 + up**2)
    ).T


_SIGHTS: dict[str, Callable[[Array], tuple[Array, Array]]] = {
    "direction": _azimuth,
    "angle": _azimuth,
    "azimuth": _azimuth,
    "distance": _distance,
    "slope": _slope,
    "zenith": _zenith,
}


def evaluate(network: Network, coordinates: Array) -> tuple[Array, Array]:
    """What each observation would read at these coordinates, and its derivatives.

    Directions come out as azimuths, without their orientation. The derivatives have the shape
    (n, 3, 3): observation; start, end and back point; x, y and z. They are not finite for a
    sight between coincident points.
    """
    start, end, back = np.nan_to_num(coordinates)[network.ends.T]
    frame = np.eye(3)
    frame[:2, :2] = network.compass * [1 if network.clockwise else -1, 1]
    values, derivatives = np.zeros(len(start)), np.zeros((len(start), 3, 3))
    for kind, rows in network.rows_by_type.items():
        line = end[rows] - start[rows]
        if kind not in _SIGHTS:
            axis, observed_point = "xyz".index(TYPES[kind]), kind in COORDINATES
            values[rows] = start[rows, axis] if observed_point else line[:, axis]
            derivatives[rows, :2, axis] = (1, 0) if observed_point else (-1, 1)
            continue
        line[:, 2] += network.height_offsets[rows]
        with np.errstate(all="ignore"):
            value, gradient = _SIGHTS[kind](line @ frame)
            if kind == "zenith":  # a reading in the second face is the rest of the circle
                face = np.where(network.values[rows] > np.pi, -1, 1)
                value, gradient = face * value % (2 * np.pi), face[:, None] * gradient
            if kind == "angle":
                back_value, back_gradient = _azimuth((back[rows] - start[rows]) @ frame)
                value, derivatives[rows, 2] = value - back_value, -back_gradient @ frame.T
            values[rows], derivatives[rows, 1] = value, gradient @ frame.T
            derivatives[rows, 0] = -derivatives[rows, 1] - derivatives[rows, 2]
    return values, derivatives
