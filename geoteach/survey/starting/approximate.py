"""Approximate coordinates for the points that have none, for the adjustment to start from.

Heights and positions in the plane are found in turn, as each helps the other: a height reduces a
slope distance, and a position gives a zenith angle its length.
"""

import math
from statistics import median_low

import numpy as np

from geoteach.arrays import Array
from geoteach.errors import UndeterminedError, listing
from geoteach.survey.datum import height_groups
from geoteach.survey.network import Network
from geoteach.survey.starting.heights import level
from geoteach.survey.starting.joining import place_points
from geoteach.survey.starting.sketch import Sketch
from geoteach.survey.starting.spheres import trilaterate, trilaterate_locally


def approximate_coordinates(network: Network) -> Array:
    """Compute the coordinates that a network lacks, well enough to start an adjustment.

    The classical methods (polar point, intersection, resection, traverse) are tried point by
    point, and a blunder is outvoted where spare observations allow.

    Parameters
    ----------
    network : Network
        Any of its points may lack coordinates.

    Returns
    -------
    array of shape (points, 3)
        x, y and z in metres, in the network's own axes. Given coordinates come back unchanged,
        and those that no observation depends on stay NaN.

    Raises
    ------
    UndeterminedError
        For points that the observations do not place.

    Examples
    --------
    >>> from geoteach.survey.records import Observation, Point
    >>> polar = Network([Point("A", 100.0, 200.0), Point("B")],
    ...                 [Observation("azimuth", "A", "B", math.pi / 2, 1e-5),
    ...                  Observation("distance", "A", "B", 50.0, 0.002)])
    >>> approximate_coordinates(polar)[1].round(3).tolist()
    [150.0, 200.0, nan]
    """
    sketch = Sketch(network)
    spheres = sketch.spheres()
    xyz = network.coordinates.copy()

    def missing() -> Array:
        return np.isnan(xyz) & sketch.needed

    while missing().any():
        before = missing().sum()
        _find_heights(sketch, xyz)
        ambiguous = _find_positions(sketch, xyz)
        _find_heights(sketch, xyz)
        ambiguous |= trilaterate(xyz, spheres)
        if missing().sum() == before:
            trilaterate_locally(xyz, spheres)
        if missing().sum() == before:
            raise _unplaced(network, missing(), ambiguous)
    return np.where(sketch.needed, xyz, network.coordinates)


def _find_heights(sketch: Sketch, xyz: Array) -> None:
    """Fill in z."""
    heights = xyz[:, 2]
    needed = sketch.needed[:, 2]
    if not np.isnan(heights[needed]).any():
        return
    for point, _, _ in sketch.by_type["z"]:
        if math.isnan(heights[point]):
            heights[point] = median_low(one.value for one in sketch.by_line["z", point, point])
    rises = list(sketch.rises(xyz))
    for group in height_groups(sketch.network, sketch.needed):
        if np.isnan(heights[group]).all():  # no height is known, so the first is 0
            heights[[start for start, _, _ in rises if group[start]][:1]] = 0.0
    level(heights, rises)


def _find_positions(sketch: Sketch, xyz: Array) -> set[int]:
    """Fill in x and y. Returns the points left with two solutions."""
    xy = xyz[:, :2]
    needed = sketch.needed[:, :2]
    if not np.isnan(xy[needed]).any():
        return set()
    known = np.flatnonzero(~np.isnan(xy).any(axis=1) & needed.any(axis=1))
    start = dict(zip(known.tolist(), (xy[known] @ sketch.axes).tolist(), strict=True))
    frame = place_points(sketch.plan(xyz), start)
    points = [point for point in frame.positions if point >= 0]
    found = np.outer([frame.positions[point] for point in points], sketch.axes.conj()).real
    xy[points] = np.where(np.isnan(xy[points]), found, xy[points])
    return set(frame.ambiguous)


def _unplaced(network: Network, missing: Array, ambiguous: set[int]) -> UndeterminedError:
    points = np.flatnonzero(missing.any(axis=1)).tolist()
    twofold = [point for point in points if point in ambiguous]
    names = [network.ids[point] for point in points]
    if twofold:
        cause = (
            f"two positions of {listing(network.ids[point] for point in twofold)} fit the "
            "observations equally well. Give rough coordinates, or add an observation that decides."
        )
    elif missing[:, :2].any():
        cause = (
            "too few observations lead there from the other points. "
            "Add observations, or give rough coordinates."
        )
    else:
        cause = (
            "no height difference or zenith angle leads there from a known height. "
            "Add one, or give a rough height."
        )
    first = twofold[0] if twofold else points[0]
    row = np.flatnonzero((network.ends == first).any(axis=1))[0]
    where = network.observations[row].place or f"observation {row}"
    noun = "points" if len(names) > 1 else "point"
    message = f"{where}: cannot compute coordinates for {noun} {listing(names)}: {cause}"
    return UndeterminedError(message, names)
