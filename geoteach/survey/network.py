"""A survey network: points, observations, and the frame they are given in."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from geoteach.arrays import Array, Matrix, frozen
from geoteach.errors import InputError
from geoteach.labels import Key, find_row, find_rows
from geoteach.survey import checks
from geoteach.survey.records import ANGLES, COORDINATES, VECTOR, Correlation, Observation, Point
from geoteach.units import ARCSEC, MGON, MM

_COMPASS = {"e": (1, 0), "n": (0, 1), "w": (-1, 0), "s": (0, -1)}


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A local network in one, two or three dimensions. Every change returns a new one.

    ``axes`` says where x and y point: ``"en"`` is x east and y north. z points up. Horizontal
    angles turn clockwise unless ``clockwise`` is false, and azimuths count from north.
    ``notes`` holds what the reader of a file has to tell its user.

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

    def __post_init__(self) -> None:
        for name in ("points", "observations", "correlations", "notes"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        if self.axes not in checks.AXES:
            raise InputError(f"axes is {self.axes!r}. Use one of {', '.join(checks.AXES)}.")
        checks.check_points(self.points)
        checks.check_observations(self.observations, set(self.ids))
        checks.check_correlations(self.correlations, len(self.observations))

    def __repr__(self) -> str:
        return f"<{self.name}: {len(self.points)} points, {len(self.observations)} observations>"

    @cached_property
    def ids(self) -> tuple[str, ...]:
        """The ids of the points, in order."""
        return tuple(point.id for point in self.points)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """A unique name for each observation: ``5-6``, or ``distance 5-6`` among mixed types."""
        mixed = len(self.rows_by_type) > 1
        seen: Counter[str] = Counter()
        labels = []
        for observation in self.observations:
            name = observation.name if mixed else observation.name.split(" ", 1)[1]
            seen[name] += 1
            labels.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
        return tuple(labels)

    @cached_property
    def coordinates(self) -> Array:
        """The given x, y and z of each point, NaN where one is missing."""
        return frozen([(point.x, point.y, point.z) for point in self.points])

    @cached_property
    def types(self) -> Array:
        """The type of each observation."""
        return frozen([observation.type for observation in self.observations], str)

    @cached_property
    def rows_by_type(self) -> dict[str, Array]:
        """The rows of each type that occurs."""
        return {kind: np.flatnonzero(self.types == kind) for kind in np.unique(self.types).tolist()}

    @cached_property
    def height_offsets(self) -> Array:
        """Target height minus instrument height, for each observation."""
        return frozen([row.target_height - row.instrument_height for row in self.observations])

    @cached_property
    def values(self) -> Array:
        """The observed values ℓ."""
        return frozen([observation.value for observation in self.observations])

    @cached_property
    def sigmas(self) -> Array:
        """The standard deviations of the observations."""
        return frozen([observation.sigma for observation in self.observations])

    @cached_property
    def ends(self) -> Array:
        """Start, end and back of each observation, as rows of ``points``.

        Where there is no end the start is repeated, and where there is no back, the end.
        """
        number = {name: row for row, name in enumerate(self.ids)}
        named = (observation.points for observation in self.observations)
        return frozen([(number[p[0]], number[p[-1]], number[p[len(p) > 1]]) for p in named], int)

    @cached_property
    def covariance(self) -> Matrix:
        """The covariance matrix C of the observations, sparse."""
        alone = np.ones(len(self.observations), dtype=bool)
        parts = []
        for block in self.correlations:
            rows = np.array(block.rows)
            alone[rows] = False
            parts.append((rows.repeat(len(rows)), np.tile(rows, len(rows)), np.ravel(block.matrix)))
        parts.append((np.flatnonzero(alone), np.flatnonzero(alone), np.ones(alone.sum())))
        i, j, rho = map(np.concatenate, zip(*parts, strict=True))
        return sparse.csr_array((rho * self.sigmas[i] * self.sigmas[j], (i, j)))

    @property
    def compass(self) -> Array:
        """The 2 × 2 matrix that turns rows (x, y) into rows (east, north): ``xy @ compass``."""
        return np.array([_COMPASS[letter] for letter in self.axes], dtype=float)

    def index(self, observation: Key) -> int:
        """The row of an observation, given its label or its row."""
        return find_row(self.labels, observation)

    def sets(self) -> dict[tuple[str, str], list[int]]:
        """The rows of each set of directions, keyed by station and set."""
        sets: dict[tuple[str, str], list[int]] = {}
        for row, observation in enumerate(self.observations):
            if observation.type == "direction":
                sets.setdefault((observation.start, observation.set), []).append(row)
        return sets

    def vectors(self) -> dict[str, list[int]]:
        """The rows of each GNSS vector. The k-th dx, dy and dz of one line and set make one."""
        seen: Counter[tuple[str, ...]] = Counter()
        vectors: dict[tuple[object, ...], list[int]] = {}
        for row in np.flatnonzero(np.isin(self.types, VECTOR)).tolist():
            part = self.observations[row]
            line = (part.start, part.end, part.set)
            seen[*line, part.type] += 1
            vectors.setdefault((*line, seen[*line, part.type]), []).append(row)
        return {
            f"vector {self.labels[rows[0]].split(' ', 1)[-1]}": rows
            for rows in (sorted(rows, key=self.types.__getitem__) for rows in vectors.values())
            if len(rows) > 1
        }

    def groups(self) -> dict[str, list[int]]:
        """The rows of each group. An observation with no ``group`` joins those of its type."""
        kinds = dict.fromkeys(VECTOR, "vector") | dict.fromkeys(COORDINATES, "coordinate")
        groups: dict[str, list[int]] = {}
        for row, member in enumerate(self.observations):
            groups.setdefault(member.group or kinds.get(member.type, member.type), []).append(row)
        return groups

    def with_values(self, values: Iterable[float]) -> "Network":
        """The same network with other observed values, in metres and radians."""
        pairs = zip(self.observations, values, strict=True)
        return replace(self, observations=[replace(old, value=float(new)) for old, new in pairs])

    def with_blunder(
        self,
        observation: Key,
        *,
        mm: float | None = None,
        arcsec: float | None = None,
        mgon: float | None = None,
        sigmas: float | None = None,
    ) -> "Network":
        """Add an error to one observation, sized in one unit or in its own standard deviations."""
        row = self.index(observation)
        old = self.observations[row]
        sizes = {"mm": mm, "arcsec": arcsec, "mgon": mgon, "sigmas": sigmas}
        given = [(unit, size) for unit, size in sizes.items() if size is not None]
        units = {"arcsec": ARCSEC, "mgon": MGON} if old.type in ANGLES else {"mm": MM}
        units["sigmas"] = old.sigma
        if len(given) != 1 or given[0][0] not in units:
            raise InputError(f"Size the blunder in {old.name} with one of {'=, '.join(units)}=.")
        new = replace(old, value=old.value + given[0][1] * units[given[0][0]])
        rows = self.observations
        return replace(self, observations=[*rows[:row], new, *rows[row + 1 :]])

    def without(self, *observations: Key) -> "Network":
        """The network less some observations."""
        keep = np.ones(len(self.observations), dtype=bool)
        keep[find_rows(self.labels, observations)] = False
        new_row = np.cumsum(keep) - 1
        blocks = []
        for block in self.correlations:
            if (kept := keep[list(block.rows)]).sum() > 1:
                rows = tuple(new_row[list(block.rows)][kept].tolist())
                matrix = np.asarray(block.matrix)[np.ix_(kept, kept)]
                blocks.append(replace(block, rows=rows, matrix=matrix))
        left = [self.observations[row] for row in np.flatnonzero(keep).tolist()]
        return replace(self, observations=left, correlations=blocks)

    def freed(self) -> "Network":
        """The network with no point held. The points that were fixed now carry a free datum."""
        observed = set(self.ends.ravel().tolist())
        points = [
            replace(point, fixed="", datum=point.fixed) if row in observed else point
            for row, point in enumerate(self.points)
        ]
        return replace(self, points=points) if any(p.fixed for p in self.points) else self
