"""From a network and approximate coordinates to the linear model (A, ℓ, C)."""

import numpy as np
from scipy import sparse

from geoteach.arrays import Array, Matrix
from geoteach.errors import InputError, UndeterminedError, listing
from geoteach.survey.datum import free_datum, free_motions
from geoteach.survey.equations import evaluate, wrap
from geoteach.survey.network import Network
from geoteach.survey.records import ANGLES, TYPES
from geoteach.theory.model import LinearModel


class Unknowns:
    """The unknowns of a network: its free coordinates, point by point, then its orientations.

    ``used``, ``fixed`` and ``free`` mark, for each point's x, y and z, whether an observation
    depends on it, whether it is control as well, and whether it is unknown. ``columns`` holds its
    column of A, or −1. ``sets`` holds each observation's set of directions, or −1. Without
    ``hold``, fixed points are unknown too.
    """

    def __init__(self, network: Network, hold: bool = True) -> None:
        self.network = network
        self.used = np.zeros((len(network.points), 3), dtype=bool)
        for kind, rows in network.rows_by_type.items():
            self.used[network.ends[rows].ravel()] |= [axis in TYPES[kind] for axis in "xyz"]
        fixed = np.array([[axis in point.fixed for axis in "xyz"] for point in network.points])
        if (unseen := ~(self.used | fixed).any(axis=1)).any():
            raise self.loose(np.flatnonzero(unseen), "No observation reaches", "mark it fixed, ")
        self.fixed = self.used & fixed
        self.free = self.used & ~fixed if hold else self.used
        self.columns = np.where(self.free, np.cumsum(self.free).reshape(-1, 3) - 1, -1)
        self.count = int(self.free.sum())
        self.sets = np.full(len(network.observations), -1)
        self.names = [
            f"{'xyz'[axis]} of {network.ids[row]}" for row, axis in np.argwhere(self.free)
        ]
        for number, ((station, name), members) in enumerate(network.sets().items()):
            self.sets[members] = number
            self.names.append(f"orientation of {station}" + f", set {name}" * bool(name))
        self.angular = np.isin(network.types, ANGLES)
        self._blank: LinearModel | None = None
        self.datum_points = ""

    def loose(self, rows: Array, cause: str, remedy: str = "") -> UndeterminedError:
        """The error for points that the observations do not determine."""
        points = [self.network.points[row] for row in rows]
        first_row = np.flatnonzero((self.network.ends == rows[0]).any(axis=1))[:1]
        places = [points[0].place, *(self.network.observations[k].place for k in first_row)]
        where = next(filter(None, places), self.network.name)
        return UndeterminedError(
            f"{where}: {cause} point{'s' * (len(rows) > 1)} {listing(p.id for p in points)}. "
            f"Add observations that tie {'them' if len(rows) > 1 else 'it'} to the rest, "
            f"{remedy * (len(rows) == 1)}or leave {'them' if len(rows) > 1 else 'it'} out.",
            [point.id for point in points],
        )

    def by_point(self, x: Array) -> Array:
        """Lay a vector of unknowns out as (points, 3), with 0 for coordinates that are not free."""
        table = np.zeros(self.free.shape)
        table[self.free] = x[: self.count]
        return table

    def misclosures(self, computed: Array) -> tuple[Array, Array]:
        """Observed minus computed values, and the approximate orientation of each set.

        The orientation is a median, so that one wild direction does not spoil its whole set.
        """
        misclosures, in_set = self.network.values - computed, self.sets >= 0
        sets, offsets = self.sets[in_set], -misclosures[in_set]
        centre = np.arctan2(np.bincount(sets, np.sin(offsets)), np.bincount(sets, np.cos(offsets)))
        offsets, counts = wrap(offsets - centre[sets]), np.bincount(sets)
        middle = np.cumsum(counts) - counts // 2 - 1
        orientations = centre + offsets[np.lexsort((offsets, sets))][middle]
        misclosures[in_set] += orientations[sets]
        return np.where(self.angular, wrap(misclosures), misclosures), orientations

    def design(self, derivatives: Array) -> Matrix:
        """The sparse matrix A. A row stores zeros for the rest of its points' coordinates."""
        network, rows = self.network, np.arange(len(self.sets))
        columns = self.columns[network.ends]
        columns[network.types != "angle", 2] = -1
        columns[network.ends[:, 0] == network.ends[:, 1], 1] = -1
        columns[network.types == "dh", :, :2] = -1
        orientation = np.where(self.sets >= 0, self.count + self.sets, -1)
        columns = np.column_stack([columns.reshape(-1, 9), orientation])
        values = np.column_stack([derivatives.reshape(-1, 9), -np.ones(len(rows))])
        stored = columns >= 0
        starts = np.concatenate([[0], np.cumsum(stored.sum(axis=1))])
        return sparse.csr_array(
            (values[stored], columns[stored], starts), (len(rows), len(self.names))
        )

    def linearise(self, coordinates: Array) -> LinearModel:
        """The model for the corrections to these coordinates and to their orientations."""
        computed, derivatives = evaluate(self.network, coordinates)
        self.refuse_coincident(derivatives)
        design, datum = self.design(derivatives), None
        motions = free_motions(design, self.sets, coordinates, self.used, self.free)
        if motions.shape[1]:
            datum, self.datum_points = free_datum(self.network, motions, self.free)
        self._blank = self._blank or LinearModel(  # C is inverted once, for all iterations
            design,
            computed,
            covariance=self.network.covariance,
            nuisance=range(self.count, len(self.names)),
            labels=self.network.labels,
            unknowns=self.names,
            units=[observation.error_unit for observation in self.network.observations],
        )
        return self._blank.replaced(A=design, datum=datum).with_values(
            self.misclosures(computed)[0]
        )

    def refuse_coincident(self, derivatives: Array, among: Array | bool = True) -> None:
        """Refuse a sight of no length. ``among`` marks the observations to look at."""
        broken = ~(np.abs(derivatives[:, 1:]) < 1e7).all(axis=2)  # an angle over under 0.1 µm
        for row, other in np.argwhere(broken & np.reshape(among, (-1, 1)))[:1]:
            sight = self.network.observations[row]
            raise InputError(
                f"{sight.place or self.network.name}: {sight.name} runs between coincident "
                f"points. {sight.start} and {sight.back if other else sight.end} have the same "
                "coordinates: correct them, or give the two one name."
            )
