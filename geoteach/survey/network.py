"""A survey network: points, observations, and the frame they are given in."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy import sparse

from geoteach.arrays import Array, Matrix, frozen
from geoteach.errors import InputError
from geoteach.labels import Key, find_row, find_rows
from geoteach.survey import checks
from geoteach.survey.faces import Faces, recognise_faces
from geoteach.survey.records import Correlation, Observation, Parameter, Point
from geoteach.survey.traits import ANGLES, COORDINATES, SIGHTS, SLOPING, VECTOR, WITH_BACKSIGHT
from geoteach.units import ARCSEC, MGON, MM

_COMPASS = {"e": (1, 0), "n": (0, 1), "w": (-1, 0), "s": (0, -1)}
_SEQUENCES = (
    "points",
    "observations",
    "correlations",
    "notes",
    "estimate",
    "parameters",
    "rejected",
    "sources",
    "options",
)


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A local network in one, two or three dimensions. Every change returns a new one.

    Parameters
    ----------
    points : sequence of Point
    observations : sequence of Observation
        The readings in use. Their order gives the rows of every result.
    correlations : sequence of Correlation
        Blocks of correlated observations.
    axes : str
        Where x and y point: ``"en"`` is x east and y north. z points up.
    clockwise : bool
        Whether horizontal angles turn clockwise. Azimuths count from north.
    name : str
        What messages call the network.
    notes : sequence of str
        What the reader of a file has to tell its user.
    curvature : float, optional
        The refraction coefficient k, for sights on a sphere of 6371 km. With None, the earth is
        flat.
    reference_height : float
        On the sphere, x and y are lengths at this height, in metres.
    scale : float
        A length in x and y, divided by that length on the ground or at the reference height.
    height_sigma : float
        The standard deviation of each instrument and target height that is not 0, in metres.
    estimate : sequence of str
        Errors of the measured distances to take as unknowns: "scale", "constant", or both.
    parameters : sequence of Parameter
        Further unknowns.
    rejected : sequence of (int, Observation)
        The readings that are not used, each with its position among all values read.
    sources, options : sequence of Path, sequence of str
        The files that it was read from, and how, for a report to cite.

    Examples
    --------
    >>> line = Network([Point("A", z=10.0, fixed="z"), Point("B")],
    ...                [Observation("dh", "A", "B", 1.5, 0.001)] * 2)
    >>> line.labels
    ('A-B', 'A-B #2')
    """

    points: Sequence[Point]
    observations: Sequence[Observation]
    _: KW_ONLY
    correlations: Sequence[Correlation] = ()
    axes: str = "en"
    clockwise: bool = True
    name: str = "network"
    notes: Sequence[str] = ()
    curvature: float | None = None
    reference_height: float = 0.0
    scale: float = 1.0
    height_sigma: float = 0.0
    estimate: Sequence[str] = ()
    parameters: Sequence[Parameter] = ()
    rejected: Sequence[tuple[int, Observation]] = ()
    sources: Sequence[Path] = ()
    options: Sequence[str] = ()

    def __post_init__(self) -> None:
        if isinstance(self.estimate, str):
            object.__setattr__(self, "estimate", self.estimate.replace(",", " ").split())
        for name in _SEQUENCES:  # as tuples, they cannot change under a cached property
            object.__setattr__(self, name, tuple(getattr(self, name)))
        checks.check_frame(self.axes, self.curvature, self.reference_height, self.scale)
        checks.check_height_sigma(self.height_sigma)
        checks.check_points(self.points)
        checks.check_observations(self.observations, set(self.ids))
        checks.check_correlations(self.correlations, len(self.observations))
        checks.check_estimate(self.estimate)
        checks.check_rejected(self.rejected)

    def __repr__(self) -> str:
        return f"<{self.name}: {len(self.points)} points, {len(self.observations)} observations>"

    @cached_property
    def ids(self) -> tuple[str, ...]:
        """The ids of the points, in order."""
        return tuple(point.id for point in self.points)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """A unique name for each observation: ``5-6``, or ``distance 5-6`` among mixed types."""
        names = [observation.name for observation in self.observations]
        if len(self.rows_by_type) == 1:
            names = [name.split(" ", 1)[1] for name in names]
        if len(set(names)) == len(names):
            return tuple(names)
        seen: Counter[str] = Counter()
        labels = []
        for name in names:
            seen[name] += 1
            labels.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
        return tuple(labels)

    @cached_property
    def positions(self) -> Array:
        """The position of each observation among all values read, the rejected ones included."""
        count = len(self.observations)
        taken = [position for position, _ in self.rejected]
        every = np.arange(count + len(taken))
        return frozen(every[~np.isin(every, taken)][:count], int)

    @cached_property
    def coordinates(self) -> Array:
        """The given x, y and z of each point, NaN where one is missing."""
        return frozen([(point.x, point.y, point.z) for point in self.points])

    @cached_property
    def fixed(self) -> Array:
        """True for each point's x, y and z that is held."""
        return frozen([[axis in point.fixed for axis in "xyz"] for point in self.points], bool)

    @cached_property
    def types(self) -> Array:
        """The type of each observation."""
        return frozen([observation.type for observation in self.observations], str)

    @cached_property
    def rows_by_type(self) -> dict[str, Array]:
        """The rows of each type that occurs."""
        kinds = sorted({observation.type for observation in self.observations})
        return {kind: np.flatnonzero(self.types == kind) for kind in kinds}

    def of_type(self, *types: str) -> Array:
        """True for each observation of one of these types."""
        chosen = np.zeros(len(self.observations), dtype=bool)
        for kind in self.rows_by_type.keys() & types:
            chosen[self.rows_by_type[kind]] = True
        return chosen

    @cached_property
    def instrument_heights(self) -> Array:
        """The height of the instrument above its mark, for each observation."""
        return frozen([observation.instrument_height for observation in self.observations])

    @cached_property
    def target_heights(self) -> Array:
        """The height of the target above its mark, for each observation."""
        return frozen([observation.target_height for observation in self.observations])

    @cached_property
    def values(self) -> Array:
        """The observed values ℓ, in metres and radians."""
        return frozen([observation.value for observation in self.observations])

    @cached_property
    def sigmas(self) -> Array:
        """The standard deviations of the readings. The adjustment adds centring errors to them."""
        return frozen([observation.sigma for observation in self.observations])

    @cached_property
    def centrings(self) -> Array:
        """The standard deviation of the centring for each observation. 0 unless it is a sight."""
        sigmas = [observation.centring for observation in self.observations]
        return frozen(np.where(self.of_type(*SIGHTS), sigmas, 0))

    @cached_property
    def height_sigmas(self) -> Array:
        """The σ of each observation's instrument and target height. 0 where none was taped."""
        heights = np.column_stack([self.instrument_heights, self.target_heights])
        return frozen(self.height_sigma * (heights != 0) * self.of_type(*SLOPING)[:, None])

    @cached_property
    def has_setup_errors(self) -> Array:
        """True for each observation that an error of centring or of a taped height enters."""
        taped = self.height_sigma > 0 and self.height_sigmas.any(axis=1)
        return frozen((self.centrings > 0) | taped, bool)

    @cached_property
    def faces(self) -> Array:
        """The face of each direction and zenith angle: 1, 2, or 0 where nothing tells."""
        return frozen(self._faces.numbers[: len(self.observations)], int)

    @property
    def face_note(self) -> str:
        """What had to be assumed about the faces, if anything."""
        return self._faces.note

    @cached_property
    def _faces(self) -> Faces:
        """The faces of the observations, then of the rejected readings, which help to tell them."""
        readings = [*self.observations, *(reading for _, reading in self.rejected)]
        if not self.rejected:
            return recognise_faces(readings, self._rough_azimuth)
        order = np.argsort([*self.positions, *(position for position, _ in self.rejected)])
        numbers, note = recognise_faces([readings[row] for row in order], self._rough_azimuth)
        return Faces([numbers[place] for place in np.argsort(order)], note)

    def _rough_azimuth(self, start: str, end: str) -> float:
        """The azimuth of a line by the given coordinates, in the sense of the angles."""
        if start not in self._point_rows or end not in self._point_rows:
            return math.nan
        line = self.coordinates[self._point_rows[end]] - self.coordinates[self._point_rows[start]]
        east, north = line[:2] @ self.compass
        return math.atan2(east if self.clockwise else -east, north)

    @cached_property
    def _point_rows(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self.ids)}

    @cached_property
    def ends(self) -> Array:
        """Start, end and back of each observation, as rows of ``points``.

        Where there is no end the start is repeated, and where there is no back, the end.
        """
        number = self._point_rows
        start = [number[observation.start] for observation in self.observations]
        end = [number.get(observation.end, -1) for observation in self.observations]
        for row in np.flatnonzero(self.of_type(*COORDINATES)).tolist():  # these have no end
            end[row] = start[row]
        back = end.copy()
        for row in np.flatnonzero(self.of_type(*WITH_BACKSIGHT)).tolist():
            back[row] = number[self.observations[row].back]
        return frozen(np.column_stack([start, end, back]), int)

    @cached_property
    def covariance(self) -> Matrix:
        """The covariance matrix C of the readings, sparse. Set-up errors are not in it."""
        alone = np.ones(len(self.observations), dtype=bool)
        entries = []  # each is the rows i, the columns j and the correlations of a part of C
        for block in self.correlations:
            rows = np.array(block.rows)
            alone[rows] = False
            size = len(rows)
            entries.append((rows.repeat(size), np.tile(rows, size), np.ravel(block.matrix)))
        rows = np.flatnonzero(alone)
        entries.append((rows, rows, np.ones(len(rows))))
        i, j, rho = map(np.concatenate, zip(*entries, strict=True))
        return sparse.csr_array((rho * self.sigmas[i] * self.sigmas[j], (i, j)))

    @property
    def compass(self) -> Array:
        """The 2 × 2 matrix that turns rows (x, y) into rows (east, north): ``xy @ compass``."""
        return np.array([_COMPASS[letter] for letter in self.axes], dtype=float)

    def index(self, observation: Key) -> int:
        """The row of an observation.

        Parameters
        ----------
        observation : str or int
            Its label, or its row.

        Returns
        -------
        int
            The row, counted from 0.
        """
        return find_row(self.labels, observation)

    def sets(self) -> dict[tuple[str, str], list[int]]:
        """The sets of directions, each of which has one orientation unknown.

        Returns
        -------
        dict
            The rows of each set, keyed by station and set.
        """
        return {key: list(rows) for key, rows in self._sets.items()}

    @cached_property
    def _sets(self) -> dict[tuple[str, str], list[int]]:
        sets = defaultdict(list)
        for row in np.flatnonzero(self.of_type("direction")).tolist():
            direction = self.observations[row]
            sets[direction.start, direction.set].append(row)
        return sets

    def vectors(self) -> dict[str, list[int]]:
        """The GNSS vectors. The k-th dx, dy and dz of one line and set make one.

        Returns
        -------
        dict
            The rows of each vector, keyed by a name such as ``vector A-B``.
        """
        seen: Counter[tuple[str, ...]] = Counter()
        parts: dict[tuple[object, ...], list[int]] = {}
        for row in np.flatnonzero(self.of_type(*VECTOR)).tolist():
            part = self.observations[row]
            line = (part.start, part.end, part.set)
            seen[*line, part.type] += 1
            repeat = seen[*line, part.type]
            parts.setdefault((*line, repeat), []).append(row)
        vectors = {}
        for rows in parts.values():
            if len(rows) > 1:
                rows.sort(key=lambda row: self.types[row])
                name = self.labels[rows[0]].split(" ", 1)[-1]
                vectors[f"vector {name}"] = rows
        return vectors

    def groups(self) -> dict[str, list[int]]:
        """The groups for variance factors. An observation with no ``group`` joins its type's.

        Returns
        -------
        dict
            The rows of each group, keyed by its name.
        """
        kinds = dict.fromkeys(VECTOR, "vector") | dict.fromkeys(COORDINATES, "coordinate")
        groups: dict[str, list[int]] = {}
        for row, member in enumerate(self.observations):
            name = member.group or kinds.get(member.type, member.type)
            groups.setdefault(name, []).append(row)
        return groups

    def with_faces_stated(self) -> Network:
        """The network with each recognised face written into its direction.

        A changed copy starts from this, as the readings that are left might no longer tell.
        """
        readings = [*self.observations, *(reading for _, reading in self.rejected)]
        changed = False
        for row, face in enumerate(self._faces.numbers):
            if face != readings[row].face and readings[row].type == "direction":
                readings[row] = replace(readings[row], face=face)
                changed = True
        if not changed:
            return self
        count = len(self.observations)
        positions = [position for position, _ in self.rejected]
        rejected = list(zip(positions, readings[count:], strict=True))
        return replace(self, observations=readings[:count], rejected=rejected)

    def in_face_one(self) -> Network:
        """The same rows, each with the value that a perfect instrument would show in face I."""
        if not (self.faces == 2).any():
            return self
        readings = list(self.observations)
        for row in np.flatnonzero(self.faces).tolist():
            value = readings[row].value
            if self.faces[row] == 2 and readings[row].type == "zenith":
                value = math.tau - value
            elif self.faces[row] == 2:
                value = (value - math.pi) % math.tau
            readings[row] = replace(readings[row], value=value, face=1)
        return replace(self, observations=readings, rejected=())

    def with_values(self, values: Iterable[float]) -> Network:
        """The same network with other observed values.

        Parameters
        ----------
        values : iterable of float
            One for each observation, in metres and radians.

        Returns
        -------
        Network
        """
        stated = self.with_faces_stated()
        pairs = zip(stated.observations, values, strict=True)
        changed = [
            old if old.value == new else replace(old, value=float(new)) for old, new in pairs
        ]
        return replace(stated, observations=changed)

    def with_blunder(
        self,
        observation: Key,
        *,
        mm: float | None = None,
        arcsec: float | None = None,
        mgon: float | None = None,
        sigmas: float | None = None,
    ) -> Network:
        """The same network with an error ∇ℓ added to one observation.

        Parameters
        ----------
        observation : str or int
            Its label or row.
        mm, arcsec, mgon, sigmas : float
            The size of the error, in just one of these units. ``sigmas`` counts in the
            observation's own standard deviations.

        Returns
        -------
        Network

        Examples
        --------
        >>> line = Network([Point("A"), Point("B")], [Observation("dh", "A", "B", 1.5, 0.001)])
        >>> line.with_blunder("A-B", mm=20).values
        array([1.52])
        """
        row = self.index(observation)
        stated = self.with_faces_stated()
        old = stated.observations[row]
        sizes = {"mm": mm, "arcsec": arcsec, "mgon": mgon, "sigmas": sigmas}
        given = {unit: size for unit, size in sizes.items() if size is not None}
        units = {"arcsec": ARCSEC, "mgon": MGON} if old.type in ANGLES else {"mm": MM}
        units["sigmas"] = old.sigma
        if len(given) != 1 or not given.keys() <= units.keys():
            raise InputError(f"Size the blunder in {old.name} with one of {'=, '.join(units)}=.")
        unit, size = given.popitem()
        observations = list(stated.observations)
        observations[row] = replace(old, value=old.value + size * units[unit])
        return replace(stated, observations=observations)

    def without(self, *observations: Key) -> Network:
        """The network less some observations, as if they had never been read.

        Parameters
        ----------
        *observations : str or int
            Their labels or rows.

        Returns
        -------
        Network

        Examples
        --------
        >>> twice = [Observation("dh", "A", "B", value, 0.001) for value in (1.5, 1.7)]
        >>> Network([Point("A"), Point("B")], twice).without("A-B #2").values
        array([1.5])
        """
        rows = find_rows(self.labels, observations)
        gone = self.positions[rows]
        stated = self.with_faces_stated()
        closed_up = [(place - int((gone < place).sum()), one) for place, one in stated.rejected]
        return stated._less(rows, closed_up)

    def rejecting(self, *observations: Key) -> Network:
        """Like ``without``, but the observations join ``rejected``, and all keep their position."""
        rows = find_rows(self.labels, observations)
        stated = self.with_faces_stated()
        rejected = dict(stated.rejected)
        for row in rows:
            rejected[int(self.positions[row])] = stated.observations[row]
        return stated._less(rows, sorted(rejected.items()))

    def _less(self, rows: list[int], rejected: list[tuple[int, Observation]]) -> Network:
        """Take rows out, also of the correlations and parameters that count by row."""
        keep = np.ones(len(self.observations), dtype=bool)
        keep[rows] = False
        new_row = np.cumsum(keep) - 1
        blocks = []
        for block in self.correlations:
            kept = keep[list(block.rows)]
            if kept.sum() > 1:
                left = tuple(new_row[list(block.rows)][kept].tolist())
                matrix = np.asarray(block.matrix)[np.ix_(kept, kept)]
                blocks.append(replace(block, rows=left, matrix=matrix))
        parameters = []
        for parameter in self.parameters:
            old_rows = np.asarray(parameter.rows)
            kept = keep[old_rows]
            coefficients = np.asarray(parameter.coefficients)[kept]
            if coefficients.any():
                new_rows = new_row[old_rows[kept]]
                parameters.append(replace(parameter, rows=new_rows, coefficients=coefficients))
        return replace(
            self,
            observations=[self.observations[row] for row in np.flatnonzero(keep).tolist()],
            correlations=blocks,
            parameters=parameters,
            rejected=rejected,
        )

    def freed(self) -> Network:
        """The network with no point held.

        Returns
        -------
        Network
            The points that were fixed carry its free datum.

        Examples
        --------
        >>> line = Network([Point("A", z=10.0, fixed="z"), Point("B")],
        ...                [Observation("dh", "A", "B", 1.5, 0.001)])
        >>> line.freed().points[0]
        Point(id='A', x=None, y=None, z=10.0, fixed='', datum='z')
        """
        if not self.fixed.any():
            return self
        points = list(self.points)
        for row in np.unique(self.ends).tolist():
            points[row] = replace(points[row], fixed="", datum=points[row].fixed)
        return replace(self, points=points)
