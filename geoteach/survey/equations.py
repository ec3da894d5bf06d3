"""The observation equations and their derivatives, for all observations of a type at once.

Each function takes the lines' (east, north, up) components, one row a line, and returns the
values and their gradients. Azimuths turn from the second axis towards the first.
"""

from collections.abc import Callable

import numpy as np

from geoteach.arrays import Array
from geoteach.survey.network import Network
from geoteach.survey.sphere import curvature_corrections
from geoteach.survey.traits import COORDINATES, TRAITS, WITH_BACKSIGHT

START, END, BACK = range(3)  # the points of an observation, as in ``Network.ends``


def wrap(angles: Array) -> Array:
    """Bring differences of angles into the range −π to π, across the 0/360° seam."""
    return angles - 2 * np.pi * np.round(angles / (2 * np.pi))


def _azimuth(line: Array) -> tuple[Array, Array]:
    east, north, up = line.T
    gradient = np.array([north, -east, np.zeros_like(up)]) / (east**2 + north**2)
    return np.arctan2(east, north), gradient.T


def _slope(line: Array) -> tuple[Array, Array]:
    east, north, up = line.T
    length = np.sqrt(east**2 + north**2 + up**2)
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
    points = np.nan_to_num(coordinates)
    values = np.zeros(len(network.observations))
    derivatives = np.zeros((len(values), 3, 3))
    for kind, rows in network.rows_by_type.items():
        with np.errstate(all="ignore"):
            values[rows], derivatives[rows] = _evaluate_type(network, kind, points)
    values += curvature_corrections(network, coordinates)

    # In face II the horizontal circle reads half a turn more, and the vertical one the rest of
    # the full turn.
    second = network.faces == 2
    values[second & network.of_type("direction")] += np.pi
    zeniths = np.flatnonzero(second & network.of_type("zenith"))
    values[zeniths] = 2 * np.pi - values[zeniths]
    derivatives[zeniths] *= -1
    return values, derivatives


def _evaluate_type(network: Network, kind: str, points: Array) -> tuple[Array, Array]:
    """The values and derivatives of the observations of one type, in face I on a flat earth."""
    rows = network.rows_by_type[kind]
    start, end, back = points.take(network.ends.take(rows, axis=0).T, axis=0)
    derivatives = np.zeros((len(rows), 3, 3))
    if kind in COORDINATES:
        axis = "xyz".index(kind)
        derivatives[:, START, axis] = 1
        return start[:, axis], derivatives

    line = end - start
    to_ground = _ground_frame(network)
    if kind in _SIGHTS:
        line[:, 2] += network.target_heights[rows] - network.instrument_heights[rows]
        values, gradient = _SIGHTS[kind](line @ to_ground)
        derivatives[:, END] = gradient @ to_ground.T
    else:  # a difference of coordinates
        axis = "xyz".index(TRAITS[kind].axes)
        values = line[:, axis]
        derivatives[:, END, axis] = 1
    if kind in WITH_BACKSIGHT:
        backsights, gradient = _azimuth((back - start) @ to_ground)
        derivatives[:, BACK] = -gradient @ to_ground.T
        values -= backsights
    # To move all points together changes nothing.
    derivatives[:, START] = -derivatives[:, END] - derivatives[:, BACK]
    return values, derivatives


def _ground_frame(network: Network) -> Array:
    """The matrix that turns rows (x, y, z) into (east, north, up), in metres on the ground."""
    frame = np.eye(3)
    frame[:2, :2] = network.compass / network.scale
    if not network.clockwise:
        frame[:, 0] *= -1  # in a mirror, the angles turn clockwise
    return frame
