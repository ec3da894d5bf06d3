"""The observation equations and their derivatives, for all observations of a type at once.

Each function takes the lines' (east, north, up) components, one row a line, and returns the
values and their gradients. Azimuths turn from the second axis towards the first.
"""

from collections.abc import Callable

import numpy as np

from geoteach.arrays import Array
from geoteach.survey.network import Network
from geoteach.survey.records import COORDINATES, TYPES
from geoteach.survey.sphere import curvature_corrections

START, END, BACK = range(3)  # the points of an observation, as in ``Network.ends``


def wrap(angles: Array) -> Array:
    """Bring differences of angles into the range −π to π, across the 0/360° seam."""
    return angles - 2 * np.pi * np.round(angles / (2 * np.pi))


def _azimuth(line: Array) -> tuple[Array, Array]:
    east, north, up = line.T
    gradient = np.array([north, -east, np.zeros_like(up)]) / (east**2 + north**2)
    return np.arctan2(east, north), gradient.T


def _slope(line: Array) -> tuple[Array, Array]:
    length = np.linalg.norm(line, axis=1)
    return length, line / length[:, None]


def _distance(line: Array) -> tuple[Array, Array]:
    return _slope(line * [1, 1, 0])


def _zenith(line: Array) -> tuple[Array, Array]:
    east, north, up = line.T
    level = np.hypot(east, north)
    lean = up / np.where(level > 0, level, np.inf)  # a plumb line leans no way in particular
    gradient = np.array([east * lean, north * lean, -level]) / (level**2 + up**2)
    return np.arctan2(level, up), gradient.T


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

    Directions come out as azimuths, without their orientation, and each reading in its own face.
    No extra unknown is in the values.

    The derivatives have the shape (n, 3, 3): observation; start, end and back point; x, y and z.
    They are not finite for a sight between coincident points. On the sphere they remain those of
    the plane, which are right to about a part in a thousand, and keep the datum defect exact.
    """
    start, end, back = np.nan_to_num(coordinates)[network.ends.T]
    to_ground = _ground_frame(network)
    corrections = curvature_corrections(network, coordinates)
    values = np.zeros(len(start))
    derivatives = np.zeros((len(start), 3, 3))
    for kind, rows in network.rows_by_type.items():
        line = end[rows] - start[rows]
        if kind in COORDINATES:
            axis = "xyz".index(kind)
            values[rows] = start[rows, axis]
            derivatives[rows, START, axis] = 1
            continue
        if kind in _SIGHTS:
            line[:, 2] += network.target_heights[rows] - network.instrument_heights[rows]
            with np.errstate(all="ignore"):
                value, gradient = _SIGHTS[kind](line @ to_ground)
                derivatives[rows, END] = gradient @ to_ground.T
                values[rows] = value + corrections[rows]
        else:  # a difference of coordinates
            axis = "xyz".index(TYPES[kind])
            values[rows] = line[:, axis]
            derivatives[rows, END, axis] = 1
        if kind == "angle":
            with np.errstate(all="ignore"):
                value, gradient = _azimuth((back[rows] - start[rows]) @ to_ground)
                derivatives[rows, BACK] = -gradient @ to_ground.T
                values[rows] -= value
        second = rows[network.faces[rows] == 2]
        if kind == "direction":  # in the second face, the circle reads half a turn more
            values[second] += np.pi
        if kind == "zenith":  # and the vertical circle reads the rest of the full turn
            values[second] = 2 * np.pi - values[second]
            derivatives[second] *= -1
        with np.errstate(all="ignore"):  # to move all points together changes nothing
            derivatives[rows, START] = -derivatives[rows, END] - derivatives[rows, BACK]
    return values, derivatives


def _ground_frame(network: Network) -> Array:
    """The matrix that turns rows (x, y, z) into (east, north, up), in metres on the ground."""
    frame = np.eye(3)
    frame[:2, :2] = network.compass / network.scale
    if not network.clockwise:
        frame[:, 0] *= -1  # in a mirror, the angles turn clockwise
    return frame
