"""One epoch, adjusted free, and carried into the frame of another.

A free epoch may lie anywhere: shifted, turned by any angle and, if it has only lengths, even
mirrored. It is moved only in ways that the observations of one of the two epochs cannot see.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from geoteach.arrays import Array, Matrix, dense
from geoteach.survey.adjustment import NetworkAdjustment
from geoteach.survey.network import Network
from geoteach.survey.traits import HANDED

#: A motion is part of the datum defect if less than this share of it lies outside.
OUTSIDE = 1e-4
#: A median misfit beyond this, in metres, is no movement: a mirror image is tried.
MISFIT = 0.1
#: Passes of reweighting, so that a few points far from their old places do not turn the rest.
PASSES = 15


@dataclass(frozen=True, eq=False)
class FreeEpoch:
    """A free adjustment, seen in a frame where a point x lies at ``turn @ x + shift``.

    The ``ignored`` points took part in the adjustment, but take none in a comparison.
    """

    fit: NetworkAdjustment
    turn: Array
    shift: Array
    ignored: Collection[str] = ()

    @classmethod
    def of(cls, fit: NetworkAdjustment, axes_of: Network | None = None) -> "FreeEpoch":
        """The epoch where its adjustment left it, in its own axes or in another network's."""
        turn = np.eye(3)
        if axes_of is not None:
            turn[:2, :2] = axes_of.compass @ fit.network.compass.T
        return cls(fit, turn, np.zeros(3))

    @cached_property
    def row_of(self) -> dict[str, int]:
        """The row of each point that may be compared."""
        ids = self.fit.network.ids
        return {name: row for row, name in enumerate(ids) if name not in self.ignored}

    @cached_property
    def known(self) -> Array:
        """For each point's x, y and z in the frame, whether this epoch determines it."""
        return ~self.fit.unknowns.free @ np.abs(self.turn.T) == 0

    @cached_property
    def coordinates(self) -> Array:
        """Each point in the frame, with NaN where it is not known."""
        own = np.where(self.fit.unknowns.free, self.fit.coordinates, 0)
        return np.where(self.known, own @ self.turn.T + self.shift, np.nan)

    @property
    def motions(self) -> Array:
        """The datum defect G: the changes of the unknowns that no observation sees."""
        datum = self.fit.model.datum
        return np.zeros((len(self.fit.x), 0)) if datum is None else datum.motions

    def selection(self, ids: list[str], wanted: Array) -> Matrix:
        """The matrix that turns the unknowns into the ``wanted`` coordinates of some points."""
        points, axes = np.nonzero(wanted)
        rows = np.array([self.row_of[name] for name in ids])[points]
        columns = self.fit.unknowns.columns[rows]
        entries, parts = np.nonzero(columns >= 0)
        values = self.turn[axes[entries], parts]
        shape = (len(points), len(self.fit.x))
        return sparse.csr_array((values, (entries, columns[entries, parts])), shape)

    def covariance(self, selection: Matrix) -> Array:
        """The covariance matrix of some coordinates, in a datum that leaves it regular.

        Which datum does not matter, since no test and no displacement depends on it.
        """
        normals = self.fit.normals
        wanted = np.unique(selection.indices)
        if len(wanted) < len(self.fit.x) / 3:
            return selection @ normals.solve(selection.T.toarray())
        # For so many, a dense factor is quicker. With the wanted unknowns last, its last block
        # is the factor of their reduced normal equations.
        order = np.append(np.delete(np.arange(len(self.fit.x)), wanted), wanted)
        scale = normals.scale[order]
        normal = dense((normals.A[:, order] * scale).T @ (normals.PA[:, order] * scale))
        normal[np.diag_indices(len(order))] += normals.held[order]
        root = linalg.cholesky(normal.T, lower=True, overwrite_a=True, check_finite=False)
        half = np.tril(linalg.lapack.dpotri(root[-len(wanted) :, -len(wanted) :], lower=True)[0])
        selection = sparse.csr_array(selection[:, wanted] * normals.scale[wanted])
        return selection @ (selection @ (half + np.tril(half, -1).T)).T

    @cached_property
    def freedoms(self) -> frozenset[str]:
        """The ways in which the epoch can be moved without changing any observation."""
        free = self.fit.unknowns.free
        own = np.where(free, self.fit.coordinates, 0)
        centre = own.sum(axis=0) / np.maximum(free.sum(axis=0), 1)
        x, y, z = (own - centre).T
        zero = np.zeros(len(own))
        in_plan = free & [True, True, False]
        in_height = free & [False, False, True]
        trials = {
            "shift": (in_plan, [zero + 1, zero + 2, zero]),
            "turn": (in_plan, [-y, x, zero]),
            "scale": (in_plan, [x, y, zero]),
            "lift": (in_height, [zero, zero, zero + 1]),
            "stretch": (in_height, [zero, zero, z]),
            "tilt": (free & free.all(axis=1, keepdims=True), [-z, -2 * z, x + 2 * y]),
        }
        found = set()
        for name, (where, motion) in trials.items():
            defect = self.motions[self.fit.unknowns.columns[where]]
            if _lies_in(np.transpose(motion)[where], defect):
                found.add(name)
        if not np.isin(self.fit.network.types, HANDED).any():
            found.add("mirror")
        return frozenset(found)

    def laid_on(self, other: "FreeEpoch", only: Collection[str] | None = None) -> "FreeEpoch":
        """The epoch, moved so that the common points, or ``only`` some, lie on another's."""
        ids = [name for name in other.row_of if name in self.row_of]
        if only is not None:
            ids = [name for name in ids if name in only]
        source = self.coordinates[[self.row_of[name] for name in ids]]
        target = other.coordinates[[other.row_of[name] for name in ids]]
        freedoms = self.freedoms | other.freedoms
        both = np.isfinite(source + target)
        turn = np.eye(3)
        shift = np.zeros(3)

        size = 3 if "tilt" in freedoms and both.all() else 2
        placed = both[:, :size].all(axis=1)
        if "shift" in freedoms and placed.any():
            part = _similarity(source[placed, :size], target[placed, :size], freedoms)
            turn[:size, :size], shift[:size] = part
        if size == 2 and "stretch" in freedoms:
            turn[2, 2] = np.linalg.norm(turn[0])
        if size == 2 and "lift" in freedoms and both[:, 2].any():
            shift[2] = np.nanmedian(target[:, 2] - turn[2, 2] * source[:, 2])
        return replace(self, turn=turn @ self.turn, shift=turn @ self.shift + shift)


def _lies_in(vector: Array, columns: Array) -> bool:
    """Whether a vector other than zero is a mix of some columns."""
    if not columns.size:
        return False
    rest = vector - columns @ np.linalg.lstsq(columns, vector, rcond=1e-9)[0]
    return bool(np.linalg.norm(rest) < OUTSIDE * np.linalg.norm(vector))


def _similarity(source: Array, target: Array, freedoms: frozenset[str]) -> tuple[Array, Array]:
    """The turn and shift that lay most of some points on others, mirrored only if need be."""
    turn, shift, misfit = _robust_fit(source, target, freedoms, handedness=1)
    if {"mirror", "turn"} <= freedoms and misfit > MISFIT:
        mirrored, mirrored_shift, mirrored_misfit = _robust_fit(source, target, freedoms, -1)
        if mirrored_misfit < misfit / 2:
            return mirrored, mirrored_shift
    return turn, shift


def _robust_fit(
    source: Array, target: Array, freedoms: frozenset[str], handedness: int
) -> tuple[Array, Array, float]:
    """Kabsch's rotation, reweighted towards the least sum of distances, and the median of those."""
    count, size = source.shape
    weights = np.ones(count)
    turn = np.eye(size)
    for _ in range(PASSES):
        weights = weights / weights.sum()
        old = source - weights @ source
        new = target - weights @ target
        if "turn" in freedoms and count >= size:
            left, _, right = np.linalg.svd(new.T @ (weights[:, None] * old))
            left[:, -1] *= handedness * np.sign(np.linalg.det(left @ right))
            turn = left @ right
            if "scale" in freedoms:
                turn *= np.sqrt((weights @ new**2).sum() / (weights @ old**2).sum())
        distances = np.linalg.norm(new - old @ turn.T, axis=1)
        shift = weights @ target - turn @ (weights @ source)
        weights = 1 / np.maximum(distances, MISFIT / 10)
        if np.ptp(weights) == 0:
            break
    return turn, shift, float(np.median(distances))
