"""A simulated terrain, to be fitted by bicubic splines (after Bucciarelli and others, §6.3)."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np
from scipy import sparse
from scipy.interpolate import NdBSpline
from scipy.spatial import KDTree

from geoteach.arrays import Array, frozen
from geoteach.errors import InputError
from geoteach.theory.model import LinearModel

# All in metres.
KNOT_SPACING = 100.0
PROFILE_SPACING = 20.0
SIGMA = 2.0
BLUNDER = 15.0

DEGREE = 3  # of the splines: side of them span side − 3 intervals
HEIGHTS_PER_INTERVAL = 40 / 33  # along a profile, which gives the paper's 6600 heights


@dataclass(frozen=True, eq=False, repr=False)
class Terrain:
    """A simulated terrain, with the truth behind it.

    Attributes
    ----------
    model : LinearModel
        The measured heights, in metres, with the splines' coefficients as the unknowns.
    positions : array
        A row (east, north) for each height, in metres.
    truth : array
        The true heights, in metres.
    blunders : tuple of int
        The rows that hold a blunder.
    """

    model: LinearModel
    positions: Array
    truth: Array
    blunders: tuple[int, ...]


def terrain(side: int = 36, *, share: float = 0.02, seed: int = 0) -> Terrain:
    """Simulate heights (σ = 2 m) on a surface of side × side splines, with knots every 100 m.

    The heights lie at irregular steps along profiles 20 m apart. The default is as large as the
    terrain of Bucciarelli and others, §6.3, which was real.

    Parameters
    ----------
    side : int
        The number of splines each way, 6 or more.
    share : float
        The share of the heights that are wrong by 15 m, from 0 to 0.2. They are evenly spread.
    seed : int
        Another seed gives another terrain.

    Returns
    -------
    Terrain
        The ``model``, with the ``positions``, the ``truth`` and the rows of the ``blunders``.

    Examples
    --------
    >>> terrain().model
    <linear model: 6600 observations, 1296 unknowns>
    """
    if not (isinstance(side, Integral) and side >= 6 and 0 <= share <= 0.2):
        raise InputError("Give a whole side of 6 or more, and a share from 0 to 0.2.")
    random = np.random.default_rng(seed)
    length = KNOT_SPACING * (side - DEGREE)

    profiles = round(length / PROFILE_SPACING)
    steps = round((side - DEGREE) * HEIGHTS_PER_INTERVAL)
    profile, step = np.indices((profiles, steps)).reshape(2, -1)
    count = profiles * steps
    east = (profile + 0.5) * PROFILE_SPACING
    north = (step + random.random(count)) * length / steps
    positions = np.column_stack([east, north])

    knots = np.clip(KNOT_SPACING * np.arange(-DEGREE, side + 1), 0, length)
    basis = NdBSpline.design_matrix(positions, (knots, knots), DEGREE)
    design = sparse.csr_array((basis.data, basis.indices, basis.indptr), (count, side**2))

    i, j = np.indices((side, side)).reshape(2, -1)
    hills = 700 + 90 * np.sin(i / 5) * np.cos(j / 7) + 40 * np.sin((i + 2 * j) / 6)
    truth = design @ (hills + random.normal(0, 8, side**2))
    heights = truth + random.normal(0, SIGMA, count)

    _, nearest = KDTree(positions).query(length * _evenly_spread(round(share * count)))
    blunders = np.unique(nearest)
    heights[blunders] += BLUNDER * random.choice([-1, 1], len(blunders))

    model = LinearModel(design, heights, sigma=SIGMA, labels=[f"h{row}" for row in range(count)])
    return Terrain(model, frozen(positions), frozen(truth), tuple(blunders.tolist()))


def _evenly_spread(count: int) -> Array:
    """A golden-ratio lattice in the unit square: no two of its points lie close together."""
    steps = np.arange(count) + 0.5
    golden = (np.sqrt(5) - 1) / 2
    return np.column_stack([steps / max(count, 1), (steps * golden) % 1])
