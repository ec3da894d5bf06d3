"""Approximate coordinates for the points that have none, for the adjustment to start from.

Heights (heights.py) and positions in the plane (intersections.py, frames.py, joining.py) are
found in turn, as each helps the other: a height reduces a slope distance, and a position gives a
zenith angle its length.
"""

import math
from cmath import phase, rect
from collections import defaultdict
from collections.abc import Iterator
from statistics import median_low

import numpy as np

from geoteach.arrays import Array
from geoteach.errors import UndeterminedError, listing
from geoteach.survey.network import Network
from geoteach.survey.records import TYPES, Observation
from geoteach.survey.starting import heights
from geoteach.survey.starting.frames import NORTH, ORIGIN, Bundle, Plan
from geoteach.survey.starting.joining import place_points

Row = tuple[int, int, Observation]


def approximate_coordinates(network: Network) -> Array:
    """The x, y and z of each point in the network's own axes, with the missing ones computed.

    Given coordinates come back unchanged, and those that no observation depends on stay NaN.
    Raises ``UndeterminedError`` for points that the observations do not place.

    >>> from geoteach.survey.records import Point
    >>> polar = Network([Point("A", 100.0, 200.0), Point("B")],
    ...                 [Observation("azimuth", "A", "B", math.pi / 2, 1e-5),
    ...                  Observation("distance", "A", "B", 50.0, 0.002)])
    >>> approximate_coordinates(polar)[1].round(3).tolist()
    [150.0, 200.0, nan]
    """
    survey, xyz = _Survey(network), network.coordinates.copy()
    ambiguous: set[int] = set()
    before = math.inf
    while 0 < (missing := (np.isnan(xyz) & survey.needed).sum()) < before:
        before = missing
        survey.find_heights(xyz)
        ambiguous = survey.find_positions(xyz)
        survey.find_heights(xyz)
        ambiguous |= heights.trilaterate(xyz, survey.spheres)
        if (np.isnan(xyz) & survey.needed).sum() == before:
            heights.trilaterate_locally(xyz, survey.spheres)
    if missing:
        raise _unplaced(network, np.isnan(xyz) & survey.needed, ambiguous)
    return np.where(survey.needed, xyz, network.coordinates)


class _Survey:
    """The observations by type, and their reduction to heights and to the plane."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.rows: dict[str, list[Row]] = defaultdict(list)
        self.lines: dict[tuple[str, int, int], list[Observation]] = defaultdict(list)
        for (start, end, _), one in zip(network.ends.tolist(), network.observations, strict=True):
            self.rows[one.type].append((start, end, one))
            self.lines[one.type, start, end].append(one)
        self.needed = np.zeros((len(network.points), 3), dtype=bool)
        for kind in self.rows:
            self.needed[network.ends[network.types == kind]] |= [a in TYPES[kind] for a in "xyz"]
        #: The x and y axes as complex numbers, whose phase is an azimuth.
        self.axes = network.compass @ (1j if network.clockwise else -1j, 1)
        self.spheres: heights.Spheres = defaultdict(list)
        for start, end, slope in self.rows["slope"]:
            self.spheres[start].append((end, slope.value, slope.sigma, -_lift(slope)))
            self.spheres[end].append((start, slope.value, slope.sigma, _lift(slope)))

    def along(self, kind: str, start: int, end: int) -> Observation | None:
        """The median observation of one type on a line, taken from its start if possible."""
        found = self.lines.get((kind, start, end)) or self.lines.get((kind, end, start))
        return sorted(found, key=lambda one: one.value)[len(found) // 2] if found else None

    def find_heights(self, xyz: Array) -> None:
        z = xyz[:, 2]
        if not (np.isnan(z) & self.needed[:, 2]).any():
            return
        for point, _, one in self.rows["z"]:
            if math.isnan(z[point]):
                z[point] = median_low(same.value for same in self.lines[one.type, point, point])
        rises = list(self._rises(xyz))
        if rises and np.isnan(z[self.needed[:, 2]]).all():
            z[rises[0][0]] = 0.0
        heights.level(z, rises)

    def _rises(self, xyz: Array) -> Iterator[tuple[int, int, float]]:
        for start, end, one in self.rows["dh"] + self.rows["dz"]:
            yield start, end, one.value
        for start, end, zenith in self.rows["zenith"]:
            sine, cosine = abs(math.sin(zenith.value)), math.cos(zenith.value)
            distance = self.along("distance", start, end)
            length = distance.value if distance else math.dist(xyz[start, :2], xyz[end, :2])
            if slope := self.along("slope", start, end):
                yield start, end, slope.value * cosine + _lift(zenith)
            elif sine > 1e-3 and not math.isnan(length):
                yield start, end, length * cosine / sine + _lift(zenith)

    def find_positions(self, xyz: Array) -> set[int]:
        """Fill in x and y. Returns the points left with two solutions."""
        xy = xyz[:, :2]
        if not (np.isnan(xy) & self.needed[:, :2]).any():
            return set()
        known = np.flatnonzero(~np.isnan(xy).any(axis=1) & self.needed[:, :2].any(axis=1))
        start = dict(zip(known.tolist(), (xy[known] @ self.axes).tolist(), strict=True))
        frame = place_points(self._plan(xyz), start)
        points = [point for point in frame.positions if point >= 0]
        found = np.outer([frame.positions[point] for point in points], self.axes.conj()).real
        xy[points] = np.where(np.isnan(xy[points]), found, xy[points])
        return set(frame.ambiguous)

    def _plan(self, xyz: Array) -> Plan:
        plan, ends = Plan(), self.network.ends.tolist()
        for start, end, length, sigma in self._horizontal_distances(xyz[:, 2].tolist()):
            plan.add_distance(start, end, length, sigma)
        for rows in self.network.sets().values():
            readings = [(ends[row][1], self.network.observations[row]) for row in rows]
            sights = {end: rect(1, one.value) for end, one in readings}
            plan.add_bundle(Bundle(ends[rows[0]][0], sights, max(o.sigma for _, o in readings)))
        for (start, end, back), one in zip(ends, self.network.observations, strict=True):
            if one.type in ("angle", "azimuth"):
                back = back if one.type == "angle" else NORTH
                plan.add_angle(start, back, end, one.value, one.sigma)
        self._add_vectors(plan)
        self._add_coordinates(plan, xyz)
        return plan

    def _horizontal_distances(self, z: list[float]) -> Iterator[tuple[int, int, float, float]]:
        for start, end, one in self.rows["distance"]:
            yield start, end, one.value, one.sigma
        for start, end, slope in self.rows["slope"]:
            rise = z[end] - z[start] - _lift(slope)
            if zenith := self.along("zenith", start, end):
                sigma = math.hypot(slope.sigma, slope.value * math.cos(zenith.value) * zenith.sigma)
                yield start, end, slope.value * abs(math.sin(zenith.value)), sigma
            elif not math.isnan(rise):
                yield start, end, math.sqrt(max(slope.value**2 - rise**2, 0)), 2 * slope.sigma
        for start, end, zenith in self.rows["zenith"]:
            rise, cosine = z[end] - z[start] - _lift(zenith), math.cos(zenith.value)
            measured = self.along("slope", start, end) or self.along("distance", start, end)
            if not measured and abs(cosine) > 0.02 and rise / cosine > 0:
                length = rise / cosine * abs(math.sin(zenith.value))
                yield start, end, length, (abs(rise / cosine) * zenith.sigma + 0.01) / abs(cosine)

    def _add_vectors(self, plan: Plan) -> None:
        """A dx with its dy makes an azimuth and a distance. Alone, each makes a line."""
        x_axis, y_axis = self.axes.tolist()
        for (kind, start, end), found in self.lines.items():
            if kind in ("dx", "dy"):
                partners = self.lines.get(("dy" if kind == "dx" else "dx", start, end), [])
                for one in found[len(partners) :]:
                    axis = x_axis if kind == "dx" else y_axis
                    plan.add_offset(start, end, axis, one.value, one.sigma)
                for dx, dy in zip(found, partners, strict=False) if kind == "dx" else ():
                    line, sigma = dx.value * x_axis + dy.value * y_axis, max(dx.sigma, dy.sigma)
                    plan.add_distance(start, end, abs(line), sigma)
                    plan.add_angle(start, NORTH, end, phase(line), sigma / max(abs(line), sigma))

    def _add_coordinates(self, plan: Plan, xyz: Array) -> None:
        """Observed coordinates, given ones without their partner, and 0 where any would do."""
        incomplete = np.isnan(xyz[:, :2]).any(axis=1) & self.needed[:, :2].any(axis=1)
        for column, axis in enumerate(self.axes.tolist()):
            for point, _, one in self.rows["xy"[column]]:
                plan.add_offset(ORIGIN, point, axis, one.value, one.sigma)
            values = np.where(self.needed[:, column], xyz[:, column], 0.0)
            for point in np.flatnonzero(incomplete & ~np.isnan(values)).tolist():
                plan.add_offset(ORIGIN, point, axis, float(values[point]), 0.01)


def _lift(observation: Observation) -> float:
    """What the instrument and target heights add to the rise of the line of sight."""
    return observation.instrument_height - observation.target_height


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
            "too few observations lead there from the other points. Check the names, "
            "add observations, or give rough coordinates."
        )
    else:
        cause = (
            "no height difference or zenith angle leads there from a known height. "
            "Check the names, add one, or give a rough height."
        )
    row = np.flatnonzero((network.ends == (twofold or points)[0]).any(axis=1))[0]
    where = network.observations[row].place or f"observation {row}"
    subject = f"point{'s' * (len(names) > 1)} {listing(names)}"
    return UndeterminedError(f"{where}: cannot compute coordinates for {subject}: {cause}", names)
