"""Finding the datum defect: the motions of the whole network that no observation can see."""

import numpy as np
from scipy import sparse

from geoteach.arrays import Array, Matrix
from geoteach.errors import listing
from geoteach.survey.network import Network
from geoteach.survey.traits import TRAITS
from geoteach.theory.datum import Datum

# Each motion is scaled to length 1. What counts as zero must then lie just above rounding.
UNSEEN = 1e-8  # a relative change of the observations
NO_MOTION = 1e-7  # a movement of all points, or of those that carry the datum
CONTROL_STAYS = 1e-12  # a movement of the fixed points, which may be few and close together

MARKED = "the datum points"
MOST_HEIGHT_DATUMS = 20  # each costs a column of G


def free_motions(
    design: Matrix,
    sets: Array,
    coordinates: Array,
    used: Array,
    free: Array,
    levels: Array,
    scale: float,
) -> Array:
    """The columns of G, with AG = 0. They have a row for each unknown.

    We list the motions that a network can make as a whole, and keep the combinations that move
    no fixed point and change no observation. Each of the ``levels``, from ``height_groups``, may
    also rise by itself. ``scale`` is that of the grid.
    """
    stretch = np.array([scale, scale, 1])  # the network is rigid on the ground, not on the grid
    motions = _motions(coordinates / stretch, used) * stretch[:, None]
    if len(levels) > 1:
        rises = levels.T[:, None, :] * np.array([0, 0, 1])[:, None]
        motions = np.concatenate([motions, rises], axis=2)
    lengths = np.linalg.norm(motions[used], axis=0)
    motions = motions / np.where(lengths > NO_MOTION, lengths, np.inf)
    moving, _ = _split(motions[used], NO_MOTION)
    motions = motions @ moving
    _, allowed = _split(motions[used & ~free], CONTROL_STAYS)
    motions = motions[free] @ allowed
    if motions.size == 0:
        return np.zeros((design.shape[1], 0))
    motions = np.linalg.qr(motions).Q
    by_coordinates = design[:, : len(motions)]
    change = by_coordinates @ motions

    # An orientation follows the mean change of its directions.
    in_set = sets >= 0
    members = sets[in_set]
    turns = np.zeros((design.shape[1] - len(motions), motions.shape[1]))  # 0 for extra unknowns
    np.add.at(turns, members, change[in_set] / np.bincount(members)[members, None])
    change[in_set] -= turns[members]

    reach = np.sqrt((by_coordinates * by_coordinates).sum(axis=1))
    _, unseen = _split(change / np.where(reach > 0, reach, 1)[:, None], UNSEEN)
    return np.vstack([motions, turns]) @ unseen


def linked_in_height(network: Network) -> Array:
    """A number for each point. Points that observations link in height have the same."""
    from scipy.sparse.csgraph import connected_components

    ends = network.ends[network.of_type(*(kind for kind in TRAITS if "z" in TRAITS[kind].axes))]
    lines = (ends[:, 0].repeat(2), ends[:, 1:].ravel())
    links = sparse.coo_array((np.ones(2 * len(ends)), lines), shape=(len(network.points),) * 2)
    return np.asarray(connected_components(links, directed=False)[1])


def height_groups(network: Network, used: Array) -> Array:
    """The points that share a height datum, as a row of True and False for each group.

    Heights that are linked among themselves, at points of the plan, may have a datum of their own.
    All other heights form one group, so that levelling that falls apart is still refused.
    """
    has_height = used[:, 2]
    in_both = has_height & used[:, 0]
    if not in_both.any():
        return has_height[None]
    numbers = linked_in_height(network)
    groups = numbers == np.unique(numbers[in_both])[:MOST_HEIGHT_DATUMS, None]
    others = has_height & ~groups.any(axis=0)
    return np.vstack([groups, others]) if others.any() else groups


def height_notes(network: Network, levels: Array) -> list[str]:
    """A note for each of several groups of heights, if it has no control."""
    control = network.fixed[:, 2].copy()
    control[network.ends[network.of_type("z")]] = True
    return [
        f"The heights of {listing(np.array(network.ids)[group])} are linked to no fixed height, "
        "nor to the other heights. They have a datum of their own: only their differences count."
        for group in levels
        if len(levels) > 1 and not control[group].any()
    ]


def free_datum(network: Network, motions: Array, free: Array) -> tuple[Datum, str]:
    """The datum of a free network, and in words the points that carry it.

    These are the points marked for it; failing those, the points with given coordinates;
    failing those too, all points.
    """
    marked = np.array([[axis in point.datum for axis in "xyz"] for point in network.points])
    choices = {
        MARKED: marked,
        "the points with given coordinates": marked | np.isfinite(network.coordinates),
        "all points": free,
    }
    for name, chosen in choices.items():  # noqa: B007
        anchors = np.zeros(len(motions), dtype=bool)
        anchors[: free.sum()] = chosen[free]
        _, not_stopped = _split(motions[anchors], NO_MOTION)
        if not_stopped.size == 0:
            break
    return Datum(motions, anchors), name


def datum_note(network: Network, carriers: str) -> str:
    """A note if points are marked for the datum, but ``free_datum`` had to choose others."""
    marked = [point.id for point in network.points if point.datum]
    if not marked or carriers in ("", MARKED):
        return ""
    return (
        f"The coordinates marked as datum, at {listing(marked)}, still leave the network free to "
        f"move. So the datum rests on {carriers} instead. To choose it yourself, mark more points."
    )


def _motions(coordinates: Array, used: Array) -> Array:
    """Three shifts, three rotations and two changes of scale, with the shape (points, 3, 8)."""
    given = np.where(used, coordinates, 0)
    centre = given.sum(axis=0) / np.maximum(used.sum(axis=0), 1)
    x, y, z = np.where(used, given - centre, 0).T
    zero = np.zeros_like(x)
    one = np.ones_like(x)
    shifts = [(one, zero, zero), (zero, one, zero), (zero, zero, one)]
    rotations = [(-y, x, zero), (zero, -z, y), (z, zero, -x)]
    scalings = [(x, y, zero), (zero, zero, z)]
    return np.array([*shifts, *rotations, *scalings]).transpose(2, 1, 0)


def _split(matrix: Array, tolerance: float) -> tuple[Array, Array]:
    """Orthonormal bases for the vectors that a matrix does not, and does, send to zero."""
    width = matrix.shape[1]
    tall = np.vstack([matrix, np.zeros((width, width))])  # so that every column gets a value
    _, values, vectors = np.linalg.svd(tall, full_matrices=False)
    return vectors[values > tolerance].T, vectors[values <= tolerance].T
