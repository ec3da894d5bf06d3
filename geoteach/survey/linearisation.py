"""From a network and approximate coordinates to the linear model (A, ℓ, C)."""

import numpy as np

from geoteach.arrays import Array, Matrix
from geoteach.errors import InputError, UndeterminedError, listing
from geoteach.survey.centring import covariance_at
from geoteach.survey.datum import free_datum, free_motions, height_groups, height_notes
from geoteach.survey.equations import BACK, END, START, evaluate, wrap
from geoteach.survey.network import Network
from geoteach.survey.parameters import extra_parameters
from geoteach.survey.solver.assembly import packed
from geoteach.survey.traits import ANGLES, COORDINATES, LEVELLED, TRAITS, WITH_BACKSIGHT
from geoteach.theory.model import LinearModel

STEEPEST = 1e7  # the derivative of an angle over 0.1 µm: such a sight has no length
SAME_WEIGHTS = 1e-4  # a relative change of the sights that the set-up errors need not follow


class Unknowns:
    """The unknowns of a network: its free coordinates, its orientations, then extra parameters.

    Without ``hold``, the fixed points are unknown too.

    Attributes
    ----------
    used, fixed, free : array of bool, (points, 3)
        For each x, y and z: whether an observation depends on it, whether it is control as well,
        and whether it is unknown.
    columns : array of int, (points, 3)
        Each coordinate's column of A, or −1.
    count : int
        The number of unknown coordinates.
    sets : array of int
        Each observation's set of directions, or −1.
    parameters : list of Parameter
        The extra unknowns, whose columns come last. ``notes`` tells of any that were left out.
    names : list of str
        A name for each column of A.
    """

    def __init__(self, network: Network, hold: bool = True) -> None:
        self.network = network
        self.angular = network.of_type(*ANGLES)
        self.used = np.zeros((len(network.points), 3), dtype=bool)
        for kind, rows in network.rows_by_type.items():
            for axis in TRAITS[kind].axes:
                self.used[network.ends[rows], "xyz".index(axis)] = True
        self._refuse_unobserved(np.flatnonzero(~(self.used | network.fixed).any(axis=1)))
        self.fixed = self.used & network.fixed
        self.free = self.used & ~network.fixed if hold else self.used
        self.count = int(self.free.sum())
        self.columns = np.full(self.free.shape, -1)
        self.columns[self.free] = np.arange(self.count)
        places = np.argwhere(self.free).tolist()
        self.names = [f"{'xyz'[axis]} of {network.ids[row]}" for row, axis in places]

        self.sets = np.full(len(network.observations), -1)
        for number, ((station, name), members) in enumerate(network.sets().items()):
            self.sets[members] = number
            self.names.append(f"orientation of {set_name(station, name)}")

        self.parameters, self.notes = extra_parameters(network, hold)
        self._levels = height_groups(network, self.used)
        self.notes += height_notes(network, self._levels)
        self.first_parameter = len(self.names)
        self.names += [parameter.name for parameter in self.parameters]
        self.datum_points = ""
        self._model: LinearModel | None = None
        self._weighted_at = np.zeros(0)  # the derivatives that the C of that model is for

    def by_point(self, x: Array) -> Array:
        """Lay a vector of unknowns out as (points, 3), with 0 for coordinates that are not free."""
        table = np.zeros(self.free.shape)
        table[self.free] = x[: self.count]
        return table

    def linearise(self, coordinates: Array) -> LinearModel:
        """The model for the corrections to these coordinates and to their orientations.

        The extra parameters are linear, so they need no approximate values.
        """
        network = self.network
        computed, derivatives = evaluate(network, coordinates)
        self.refuse_coincident(derivatives)
        misclosures = self.misclosures(computed)
        design = self.design(derivatives)
        motions = free_motions(
            design, self.sets, coordinates, self.used, self.free, self._levels, network.scale
        )
        datum = None
        if motions.size:
            datum, self.datum_points = free_datum(network, motions, self.free)
        if self._model is None or self._has_other_weights(derivatives):
            self._weighted_at = derivatives
            self._model = LinearModel(
                design,
                misclosures,
                covariance=covariance_at(network, coordinates),
                nuisance=range(self.count, len(self.names)),
                labels=network.labels,
                unknowns=self.names,
                units=[observation.error_unit for observation in network.observations],
            )
        return self._model.replaced(A=design, datum=datum).with_values(misclosures)

    def _has_other_weights(self, derivatives: Array) -> bool:
        """Whether C must be inverted again. Only its set-up errors depend on the geometry."""
        rows = np.flatnonzero(self.network.has_setup_errors)
        change = np.abs(derivatives[rows] - self._weighted_at[rows]).max(axis=(1, 2))
        return bool(np.any(change > SAME_WEIGHTS * np.abs(derivatives[rows]).max(axis=(1, 2))))

    def misclosures(self, computed: Array) -> Array:
        """Observed minus computed values, with an approximate orientation for each set.

        The orientation is a median, so that one wild direction does not contaminate its whole set.
        """
        misclosures = self.network.values - computed
        in_set = self.sets >= 0
        orientations = _median_angles(-misclosures[in_set], self.sets[in_set])
        misclosures[in_set] += orientations[self.sets[in_set]]
        return np.where(self.angular, wrap(misclosures), misclosures)

    def design(self, derivatives: Array) -> Matrix:
        """The matrix A: each derivative in the column of its unknown, and −1 for an orientation."""
        network = self.network
        count = len(network.observations)
        columns = self.columns.take(network.ends, axis=0)  # with the shape of the derivatives
        columns[~network.of_type(*WITH_BACKSIGHT), BACK] = -1
        columns[network.of_type(*COORDINATES), END] = -1
        columns[network.of_type(*LEVELLED), :, :2] = -1
        orientation = np.where(self.sets >= 0, self.count + self.sets, -1)
        columns = np.column_stack([columns.reshape(count, 9), orientation])
        values = np.column_stack([derivatives.reshape(count, 9), -np.ones(count)])
        return packed(values, columns, self.first_parameter, self.parameters)

    def refuse_coincident(self, derivatives: Array, among: Array | None = None) -> None:
        """Refuse a sight of no length. ``among`` marks the observations to look at."""
        broken = ~(np.abs(derivatives) < STEEPEST)
        broken[:, START] = False  # which follows from the other two
        if among is not None:
            broken[~among] = False
        if not broken.any():
            return
        row, which, _ = np.argwhere(broken)[0]
        sight = self.network.observations[row]
        other = sight.back if which == BACK else sight.end
        raise InputError(
            f"{sight.place or self.network.name}: {sight.name} runs between coincident points. "
            f"{sight.start} and {other} have the same coordinates: correct them, or give the two "
            "one name."
        )

    def _refuse_unobserved(self, rows: Array) -> None:
        """Refuse free points that nothing was measured to. A rejected reading is excuse enough."""
        excused = {name for _, reading in self.network.rejected for name in reading.points}
        rows = np.array([row for row in rows if self.network.ids[row] not in excused])
        if rows.size:
            raise self.loose(rows, "No observation reaches", "mark it fixed, ")

    def explained(self, error: InputError) -> InputError:
        """An error of the normal equations, with the points that are loose in place of columns."""
        if not isinstance(error, UndeterminedError):
            return error
        extra = [one.name for one in self.parameters if one.name in error.names]
        if extra:
            return UndeterminedError(
                f"{self.network.name}: the observations do not determine the extra unknown "
                f"{listing(map(repr, extra))}. Add observations or control, or estimate less.",
                extra,
            )
        moving = self.by_point(np.isin(self.names, error.names))
        points = np.flatnonzero(moving.any(axis=1))
        return self.loose(points, "the observations do not determine") if points.size else error

    def loose(self, rows: Array, cause: str, remedy: str = "") -> UndeterminedError:
        """The error for points that the observations do not determine.

        ``remedy`` is offered only for a single point.
        """
        network = self.network
        names = [network.ids[row] for row in rows]
        where = network.points[rows[0]].place
        sights = np.flatnonzero((network.ends == rows[0]).any(axis=1))
        if sights.size and not where:
            where = network.observations[sights[0]].place
        if len(names) == 1:
            subject = f"point {names[0]}"
            advice = f"Add observations that tie it to the rest, {remedy}or leave it out."
        else:
            subject = f"points {listing(names)}"
            advice = "Add observations that tie them to the rest, or leave them out."
        return UndeterminedError(f"{where or network.name}: {cause} {subject}. {advice}", names)


def set_name(station: str, name: str) -> str:
    """What a set of directions is called: ``A``, or ``A, set 2``."""
    return f"{station}, set {name}" if name else station


def _median_angles(angles: Array, sets: Array) -> Array:
    """The median of the angles of each set, taken about their mean so as to avoid the seam."""
    means = np.arctan2(np.bincount(sets, np.sin(angles)), np.bincount(sets, np.cos(angles)))
    offsets = wrap(angles - means[sets])
    # By set, and within a set by size: the offsets of a set span a full turn at most.
    in_order = offsets[np.argsort(4 * np.pi * sets + offsets)]
    counts = np.bincount(sets)
    middles = np.cumsum(counts) - counts // 2 - 1
    return means + in_order[middles]
