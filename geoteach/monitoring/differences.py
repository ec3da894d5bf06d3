"""The differences of the coordinates between two free epochs: d, Q and H."""

from collections.abc import Collection

import numpy as np
from scipy import linalg

from geoteach.arrays import Array
from geoteach.monitoring.free_epoch import FreeEpoch
from geoteach.survey.traits import LENGTHS, LEVELLED

#: Two datum motions that differ by less than this share are one and the same.
SAME_MOTION = 1e-4
#: Points do not stop a motion if less than this share of it falls on them.
UNSTOPPED = 1e-7


class Differences:
    """Later minus first, on the coordinates that both epochs determine.

    If nothing moved, d = Ht + noise, with any t, and the noise has the covariance Q. The first
    epoch's factor on its variances, and the later's, are ``factors``.

    Attributes
    ----------
    ids : list of str
        The common points. Elsewhere in this package, a point is its place in this list.
    rows : array (points, 3)
        The row of d for each point's x, y and z, or −1.
    d, Q : array
        x₂ − x₁ in metres, and Q₁ + Q₂.
    H : array
        Orthonormal columns that span the union of the two datum defects.
    scale : array or None
        What lengths too long by 1 in the later epoch would add to d. None if H holds that.
    """

    def __init__(
        self, first: FreeEpoch, later: FreeEpoch, factors: tuple[float, float] = (1.0, 1.0)
    ) -> None:
        self.epochs = (first, later)
        self.factors = factors
        self.ids = common_points(first, later)
        places = [epoch.coordinates[[epoch.row_of[k] for k in self.ids]] for epoch in self.epochs]
        self.common = np.isfinite(places[0] + places[1])
        self.rows = np.where(self.common, np.cumsum(self.common).reshape(-1, 3) - 1, -1)
        self.coordinates = np.where(self.common, places[0], np.nan)
        self.d = (places[1] - places[0])[self.common]
        self.selections = [epoch.selection(self.ids, self.common) for epoch in self.epochs]

        self.Q = np.zeros((len(self.d), len(self.d)))
        for epoch, selection, factor in zip(self.epochs, self.selections, factors, strict=True):
            self.Q += factor * epoch.covariance(selection)
        self.H = self._union_of_defects(places)
        self.scale = self._scale_pattern()

    def rows_of(self, points: Collection[int]) -> Array:
        """The rows of d that belong to some points."""
        rows = self.rows[list(points)].ravel()
        return rows[rows >= 0]

    def motions(self, free_scale: bool) -> Array:
        """H, with a further column if the scale is to be free."""
        if not free_scale or self.scale is None:
            return self.H
        return np.column_stack([self.H, self.scale / np.linalg.norm(self.scale)])

    def carry_datum(self, points: Collection[int], free_scale: bool = False) -> bool:
        """Whether holding these points equal stops every motion of one epoch against the other."""
        motions = self.motions(free_scale)[self.rows_of(points)]
        if not motions.size:
            return motions.shape[1] == 0
        return bool(np.linalg.matrix_rank(motions, UNSTOPPED) == motions.shape[1])

    def _union_of_defects(self, places: list[Array]) -> Array:
        """Each defect is taken half-way between the epochs, where it holds for a finite turn."""
        centre = np.nan_to_num(self.coordinates).sum(axis=0) / np.maximum(self.common.sum(0), 1)
        half_way = self._similarities((places[0] + places[1]) / 2 - centre)
        bases = []
        for epoch, selection, place in zip(self.epochs, self.selections, places, strict=True):
            defect = selection @ epoch.motions
            here = self._similarities(place - centre)
            mix = np.linalg.lstsq(here, defect, rcond=1e-9)[0]
            bases.append(linalg.orth(defect + (half_way - here) @ mix, UNSTOPPED))
        return linalg.orth(np.hstack(bases), SAME_MOTION)

    def _similarities(self, places: Array) -> Array:
        """What three shifts, three turns and two changes of scale do to d, one in each column."""
        x, y, z = np.where(self.common, places, 0).T
        zero = np.zeros(len(x))
        one = np.ones(len(x))
        shifts = [(one, zero, zero), (zero, one, zero), (zero, zero, one)]
        turns = [(-y, x, zero), (zero, -z, y), (z, zero, -x)]
        scales = [(x, y, zero), (zero, zero, z)]
        return np.array(shifts + turns + scales).T[self.common]

    @property
    def levelling(self) -> bool:
        """Whether only heights are compared."""
        return not self.common[:, :2].any()

    def _scale_pattern(self) -> Array | None:
        """The scale is that of the distance meter or, among heights alone, of the staff."""
        kinds = LEVELLED if self.levelling else LENGTHS
        for epoch, selection in zip(self.epochs[::-1], self.selections[::-1], strict=True):
            network = epoch.fit.network
            lengths = np.where(np.isin(network.types, kinds), network.values, 0)
            pattern = selection @ epoch.fit.shift(lengths)
            beyond_datum = pattern - self.H @ (self.H.T @ pattern)
            if np.linalg.norm(beyond_datum) > SAME_MOTION * np.linalg.norm(pattern):
                return beyond_datum
        return None


def common_points(first: FreeEpoch, later: FreeEpoch) -> list[str]:
    """The points of which both epochs determine a coordinate, in the order of the first."""
    return [
        name
        for name, row in first.row_of.items()
        if name in later.row_of and (first.known[row] & later.known[later.row_of[name]]).any()
    ]
