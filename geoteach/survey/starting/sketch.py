"""The observations as a sketch would use them: as rises, as a plan, and as spheres."""

import math
from cmath import phase, rect
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from geoteach.arrays import Array
from geoteach.survey.network import Network
from geoteach.survey.records import Observation
from geoteach.survey.starting.heights import Rise
from geoteach.survey.starting.plan import NORTH, ORIGIN, Bundle, Plan
from geoteach.survey.starting.spheres import Sphere, Spheres
from geoteach.survey.traits import PLAN_VECTOR, TRAITS

PLUMB = 1e-3  # sine of a zenith angle so steep that a horizontal length gives no rise
LEVEL = 0.02  # cosine of one so flat that a rise gives no horizontal length
ROUGH_COORDINATE = 0.01  # metres: the sigma of a given coordinate, or of a height found here


class Sketch:
    """The observations of a network by type and by line. Points are rows of the network."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.by_type: dict[str, list[tuple[int, int, Observation]]] = defaultdict(list)
        self.by_line: dict[tuple[str, int, int], list[Observation]] = defaultdict(list)
        for (start, end, _), one in zip(network.ends.tolist(), network.observations, strict=True):
            self.by_type[one.type].append((start, end, one))
            self.by_line[one.type, start, end].append(one)
        #: For each point, the coordinates that some observation depends on.
        self.needed = np.zeros((len(network.points), 3), dtype=bool)
        for kind, rows in network.rows_by_type.items():
            self.needed[network.ends[rows]] |= [axis in TRAITS[kind].axes for axis in "xyz"]
        east = 1j if network.clockwise else -1j
        #: The x and y axes as complex numbers, whose phase is an azimuth.
        self.axes = network.compass @ (east, 1)

    def along(self, kind: str, start: int, end: int) -> Observation | None:
        """The median observation of one type on a line, taken from its start if possible."""
        found = self.by_line.get((kind, start, end)) or self.by_line.get((kind, end, start))
        if not found:
            return None
        return sorted(found, key=lambda one: one.value)[len(found) // 2]

    def spheres(self) -> Spheres:
        """Each slope distance, seen from both its ends."""
        spheres: Spheres = defaultdict(list)
        for start, end, slope in self.by_type["slope"]:
            spheres[start].append(Sphere(end, slope.value, slope.sigma, -_lift(slope)))
            spheres[end].append(Sphere(start, slope.value, slope.sigma, _lift(slope)))
        return spheres

    def rises(self, xyz: Array) -> Iterator[Rise]:
        """Height differences as observed, and from each zenith angle that has a length."""
        for start, end, one in self.by_type["dh"] + self.by_type["dz"]:
            yield start, end, one.value
        for start, end, zenith in self.by_type["zenith"]:
            sine = abs(math.sin(zenith.value))
            cosine = math.cos(zenith.value)
            slope = self.along("slope", start, end)
            if slope:
                yield start, end, slope.value * cosine + _lift(zenith)
                continue
            distance = self.along("distance", start, end)
            length = distance.value if distance else math.dist(xyz[start, :2], xyz[end, :2])
            if sine > PLUMB and not math.isnan(length):
                yield start, end, length * cosine / sine + _lift(zenith)

    def plan(self, xyz: Array) -> Plan:
        """All that bears on x and y, given the heights known so far."""
        plan = Plan()
        heights = xyz[:, 2].tolist()
        for start, end, distance in self.by_type["distance"]:
            plan.add_distance(start, end, distance.value, distance.sigma)
        self._add_slopes(plan, heights)
        self._add_lone_zeniths(plan, heights)
        self._add_directions(plan)
        self._add_angles(plan)
        self._add_vectors(plan)
        self._add_coordinates(plan, xyz)
        return plan

    def _add_slopes(self, plan: Plan, heights: list[float]) -> None:
        """Slope distances, made horizontal by a zenith angle or else by the heights."""
        for start, end, slope in self.by_type["slope"]:
            zenith = self.along("zenith", start, end)
            rise = heights[end] - heights[start] - _lift(slope)
            if zenith:
                length = slope.value * abs(math.sin(zenith.value))
                from_zenith = slope.value * math.cos(zenith.value) * zenith.sigma
                plan.add_distance(start, end, length, math.hypot(slope.sigma, from_zenith))
            elif not math.isnan(rise):
                length = math.sqrt(max(slope.value**2 - rise**2, 0))
                plan.add_distance(start, end, length, 2 * slope.sigma)  # the heights err too

    def _add_lone_zeniths(self, plan: Plan, heights: list[float]) -> None:
        """A zenith angle between known heights gives a length where none was measured."""
        for start, end, zenith in self.by_type["zenith"]:
            measured = self.along("slope", start, end) or self.along("distance", start, end)
            cosine = math.cos(zenith.value)
            if measured or abs(cosine) <= LEVEL:
                continue
            slope = (heights[end] - heights[start] - _lift(zenith)) / cosine
            if slope > 0:
                sigma = (slope * zenith.sigma + ROUGH_COORDINATE) / abs(cosine)
                plan.add_distance(start, end, slope * abs(math.sin(zenith.value)), sigma)

    def _add_directions(self, plan: Plan) -> None:
        ends = self.network.ends.tolist()
        observations = self.network.observations
        for rows in self.network.sets().values():
            station = ends[rows[0]][0]
            sights = {ends[row][1]: rect(1, observations[row].value) for row in rows}
            sigma = max(observations[row].sigma for row in rows)
            plan.add_bundle(Bundle(station, sights, sigma))

    def _add_angles(self, plan: Plan) -> None:
        ends = self.network.ends.tolist()
        for (start, end, back), one in zip(ends, self.network.observations, strict=True):
            if one.type == "angle":
                plan.add_angle(start, back, end, one.value, one.sigma)
            elif one.type == "azimuth":
                plan.add_angle(start, NORTH, end, one.value, one.sigma)

    def _add_vectors(self, plan: Plan) -> None:
        """A dx with its dy makes an azimuth and a distance. Alone, each makes a line."""
        axes = dict(zip(PLAN_VECTOR, self.axes.tolist(), strict=True))
        for (kind, start, end), found in self.by_line.items():
            if kind not in axes:
                continue
            partners = self.by_line.get(("dy" if kind == "dx" else "dx", start, end), [])
            for lone in found[len(partners) :]:
                plan.add_offset(start, end, axes[kind], lone.value, lone.sigma)
            if kind == "dx":
                for dx, dy in zip(found, partners, strict=False):
                    line = dx.value * axes["dx"] + dy.value * axes["dy"]
                    sigma = max(dx.sigma, dy.sigma)
                    plan.add_distance(start, end, abs(line), sigma)
                    plan.add_angle(start, NORTH, end, phase(line), sigma / max(abs(line), sigma))

    def _add_coordinates(self, plan: Plan, xyz: Array) -> None:
        """Observed coordinates, given ones without their partner, and 0 where any would do."""
        incomplete = np.isnan(xyz[:, :2]).any(axis=1) & self.needed[:, :2].any(axis=1)
        for column, axis in enumerate(self.axes.tolist()):
            for point, _, one in self.by_type["xy"[column]]:
                plan.add_offset(ORIGIN, point, axis, one.value, one.sigma)
            values = np.where(self.needed[:, column], xyz[:, column], 0.0)
            for point in np.flatnonzero(incomplete & ~np.isnan(values)).tolist():
                plan.add_offset(ORIGIN, point, axis, float(values[point]), ROUGH_COORDINATE)


def _lift(observation: Observation) -> float:
    """What the instrument and target heights add to the rise of the line of sight."""
    return observation.instrument_height - observation.target_height
