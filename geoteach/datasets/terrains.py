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

KNOTS, PROFILES, SIGMA, BLUNDER = 100.0, 20.0, 2.0, 15.0  # metres


@dataclass(frozen=True, eq=False, repr=False)
class Terrain:
    """The ``model``, the heights' ``positions`` (east, north) and ``truth``, and spoilt rows."""

    model: LinearModel
    positions: Array
    truth: Array
    blunders: tuple[int, ...]


def terrain(side: int = 36, *, share: float = 0.02, seed: int = 0) -> Terrain:
    """Simulate heights (σ = 2 m) on a surface of side × side splines, with knots every 100 m.

    The heights lie at irregular steps along profiles 20 m apart. A ``share`` of them, evenly
    spread, are wrong by 15 m. The default is as large as the paper's terrain, which was real.

    >>> terrain().model
    <linear model: 6600 observations, 1296 unknowns>
    """
    if not (isinstance(side, Integral) and side >= 6 and 0 <= share <= 0.2):
        raise InputError("Give a whole side of 6 or more, and a share from 0 to 0.2.")
    random, length = np.random.default_rng(seed), KNOTS * (side - 3)
    steps = round((side - 3) * 40 / 33)
    profile, step = np.indices((round(length / PROFILES), steps)).reshape(2, -1)
    north = (step + random.random(len(step))) * length / steps
    positions = np.column_stack([(profile + 0.5) * PROFILES, north])
    knots = np.clip(KNOTS * np.arange(-3, side + 1), 0, length)
    basis = NdBSpline.design_matrix(positions, (knots, knots), 3)
    design = sparse.csr_array((basis.data, basis.indices, basis.indptr), (len(step), side**2))
    i, j = np.indices((side, side)).reshape(2, -1)
    hills = 700 + 90 * np.sin(i / 5) * np.cos(j / 7) + 40 * np.sin((i + 2 * j) / 6)
    truth = design @ (hills + random.normal(0, 8, side**2))
    heights = truth + random.normal(0, SIGMA, len(truth))
    k = np.arange(round(share * len(truth))) + 0.5
    lattice = length * np.column_stack([k / max(len(k), 1), k * (np.sqrt(5) - 1) / 2 % 1])
    rows = np.unique(KDTree(positions).query(lattice)[1])
    heights[rows] += BLUNDER * random.choice([-1, 1], len(rows))
    model = LinearModel(design, heights, sigma=SIGMA, labels=[f"h{n}" for n in range(len(truth))])
    return Terrain(model, frozen(positions), frozen(truth), tuple(rows.tolist()))
