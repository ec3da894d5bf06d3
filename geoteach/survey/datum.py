"""Finding the datum defect: the motions of the whole network that no observation can see."""

import numpy as np

from geoteach.arrays import Array, Matrix
from geoteach.survey.network import Network
from geoteach.theory.model import Datum

_UNSEEN = 1e-8  # the relative change of the observations below which a motion counts as free


def _motions(coordinates: Array, used: Array) -> Array:
    """Three shifts, three rotations and two changes of scale, with the shape (points, 3, 8)."""
    given = np.where(used, coordinates, 0)
    x, y, z = np.where(used, given - given.sum(axis=0) / np.maximum(used.sum(axis=0), 1), 0).T
    zero, one = 0 * x, 0 * x + 1
    shifts = [(one, zero, zero), (zero, one, zero), (zero, zero, one)]
    rotations = [(-y, x, zero), (zero, -z, y), (z, zero, -x)]
    return np.array([*shifts, *rotations, (x, y, zero), (zero, zero, z)]).transpose(2, 1, 0)


def _split(matrix: Array, tolerance: float) -> tuple[Array, Array]:
    """Orthonormal bases for the vectors that a matrix does not, and does, send to zero."""
    padded = np.vstack([matrix, np.zeros((matrix.shape[1],) * 2)])
    _, values, vectors = np.linalg.svd(padded, full_matrices=False)
    return vectors[values > tolerance].T, vectors[values <= tolerance].T


def free_motions(
    design: Matrix, sets: Array, coordinates: Array, used: Array, free: Array
) -> Array:
    """The columns of G, with AG = 0: a row for each free coordinate, then for each orientation."""
    motions = _motions(coordinates, used)
    motions = motions / np.maximum(np.linalg.norm(motions[used], axis=0), 1e-9)
    motions = motions @ _split(motions[used], 1e-7)[0]  # drop those that move nothing
    motions = motions[free] @ _split(motions[used & ~free], 1e-12)[1]  # and any that move control
    if motions.size == 0:
        return np.zeros((design.shape[1], 0))
    motions, design = np.linalg.qr(motions)[0], design[:, : len(motions)]
    change = design @ motions
    # An orientation follows the mean change of its directions.
    turns, in_set = np.zeros((sets.max() + 1, motions.shape[1])), sets >= 0
    np.add.at(turns, sets[in_set], change[in_set] / np.bincount(sets[in_set])[sets[in_set], None])
    change[in_set] -= turns[sets[in_set]]
    reach = np.sqrt((design * design).sum(axis=1))
    unseen = _split(change / np.where(reach > 0, reach, 1)[:, None], _UNSEEN)[1]
    return np.vstack([motions, turns]) @ unseen


def free_datum(network: Network, motions: Array, free: Array) -> tuple[Datum, str]:
    """The datum of a free network, and in words the points that carry it.

    These are the points marked for it; failing those, the points with given coordinates;
    failing those too, all points.
    """
    marked = np.array([[axis in point.datum for axis in "xyz"] for point in network.points])
    choices = {
        "the marked points": marked,
        "the points with given coordinates": marked | np.isfinite(network.coordinates),
        "all points": free,
    }
    for name, chosen in choices.items():  # noqa: B007
        anchors = np.zeros(len(motions), dtype=bool)
        anchors[: free.sum()] = chosen[free]
        if _split(motions[anchors], 1e-7)[1].size == 0:
            break
    return Datum(motions, anchors), name
