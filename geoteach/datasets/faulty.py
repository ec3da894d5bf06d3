"""Simulated total-station surveys with faults of a known cause.

The readings come from plain geometry, written out here, and not from the package's equations.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from geoteach.arrays import Array
from geoteach.survey.adjustment import adjust
from geoteach.survey.network import Network
from geoteach.survey.records import Observation, Point
from geoteach.survey.traits import SLOPING
from geoteach.theory.levels import noncentrality
from geoteach.units import ARCSEC, MM

CAUSES = (
    "blunder",
    "swap",
    "centring",
    "height",
    "fixed point",
    "scale",
    "constant",
    "curvature",
    "weights",
)
SIGMAS = {"direction": 1.5 * ARCSEC, "zenith": 2 * ARCSEC, "slope": 2 * MM, "distance": 2 * MM}
WIDTH = 400.0  # metres, of the site
TARGETS = 4  # the nearest points that each station sights; it also sights those that sight it
FIXED = 3
RADIUS = 6_371_000.0  # metres
REFRACTION = 0.13
SMALL = 1e-5  # a size of any fault at which its effect is still in proportion


@dataclass(frozen=True)
class Planted:
    """A fault that was put into a simulated survey.

    ``size`` is in metres or radians; for a scale it is a ratio, for weights a factor on the
    sigmas, and for curvature the width of the site. ``rows`` are those of a blunder, a swap or
    wrong sigmas. ``heading`` is the azimuth of an offset.
    """

    cause: str
    size: float
    point: str | None = None
    rows: tuple[int, ...] = ()
    heading: float = 0.0

    @property
    def offset(self) -> Array:
        """East and north."""
        return self.size * np.array([math.sin(self.heading), math.cos(self.heading)])


@dataclass(frozen=True, eq=False)
class Site:
    """The true places, the sights (type, station, target), and the heights of the tripods.

    The targets stand on the same tripods, unless ``pole`` gives one height for them all.
    """

    places: Array
    sights: list[tuple[str, int, int]]
    tripods: Array
    orientations: Array
    plane: bool
    pole: float | None = None

    @classmethod
    def drawn(cls, generator: np.random.Generator, plane: bool) -> "Site":
        count = int(generator.integers(7, 11))
        places: list[Array] = []
        while len(places) < count:
            place = generator.uniform(0, [WIDTH, WIDTH, 40])
            if all(math.dist(place[:2], other[:2]) > WIDTH / 5 for other in places):
                places.append(place)
        apart = np.linalg.norm(np.array(places)[:, None] - places, axis=2)
        is_near = apart <= np.sort(apart, axis=1)[:, [TARGETS]]
        lines = np.argwhere((is_near | is_near.T) & (apart > 0)).tolist()
        kinds = ("direction", "distance") if plane else ("direction", "zenith", "slope")
        sights = [(kind, station, target) for station, target in lines for kind in kinds]
        tripods = generator.uniform(1.4, 1.7, count).round(3)
        return cls(np.array(places), sights, tripods, generator.uniform(0, math.tau, count), plane)

    def fault(self, cause: str, strength: float, generator: np.random.Generator) -> Planted:
        """A fault of this cause, somewhere, at the given strength."""
        row = int(generator.integers(len(self.sights)))
        kind, station, target = self.sights[row]
        if cause == "weights":
            rows = [k for k, sight in enumerate(self.sights) if sight[0] == kind]
            return Planted(cause, 1 + strength * 2 / 3, rows=tuple(rows))
        if cause == "swap":
            others = {end for _, start, end in self.sights if start == station} - {target}
            pair = (target, generator.choice(sorted(others)))
            rows = [k for k, (_, at, to) in enumerate(self.sights) if at == station and to in pair]
            return Planted(cause, 0.0, _name(station), tuple(rows))

        small = generator.choice([-SMALL, SMALL])
        fault = Planted(cause, small, heading=generator.uniform(0, math.tau))
        if cause == "blunder":
            fault = replace(fault, rows=(row,))
        if cause in ("centring", "height"):
            fault = replace(fault, point=_name(station))
        if cause == "fixed point":
            fault = replace(fault, point=_name(row % FIXED))
        return self.sized(fault, strength)

    def sized(self, fault: Planted, strength: float) -> Planted:
        """A small fault, grown to this strength."""
        return replace(fault, size=float(fault.size * self.growth(fault, strength)))

    def growth(self, fault: Planted, strength: float) -> float:
        """The factor by which a fault must grow to have this strength. With no noise, λ = vᵀPv."""
        vtpv = adjust(self.network([fault], np.zeros(len(self.sights)))).vtpv
        return strength * math.sqrt(noncentrality() / vtpv)

    def network(self, faults: Sequence[Planted], noise: Array) -> Network:
        """The survey as it would be booked. ``noise`` is in units of each reading's sigma."""
        values = np.array([self._reading(*sight, faults) for sight in self.sights])
        errors = noise * [SIGMAS[kind] for kind, _, _ in self.sights]
        for fault in faults:
            if fault.cause == "weights":
                errors[list(fault.rows)] *= fault.size
        values += errors
        booked = list(range(len(values)))  # the reading that each row holds
        for fault in faults:
            rows = list(fault.rows)
            if fault.cause == "blunder":
                values[rows] += fault.size
            if fault.cause == "swap":
                for row, other in zip(rows, np.roll(rows, len(rows) // 2), strict=True):
                    booked[row] = other

        observations = []
        for (kind, station, target), row in zip(self.sights, booked, strict=True):
            value = values[row] % math.tau if kind == "direction" else values[row]
            reading = Observation(kind, _name(station), _name(target), float(value), SIGMAS[kind])
            if kind in SLOPING:
                instrument = self.tripods[station] + _total(faults, "height", station)
                aimed_at = self._target_height(self.sights[row][2])
                reading = replace(reading, instrument_height=instrument, target_height=aimed_at)
            observations.append(reading)
        points = [self._point(number, faults) for number in range(len(self.places))]
        return Network(points, observations, name="simulated survey")

    def _target_height(self, target: int) -> float:
        return self.tripods[target] if self.pole is None else self.pole

    def _point(self, number: int, faults: Sequence[Planted]) -> Point:
        place = self.places[number] + _offset(faults, "fixed point", number)
        is_fixed = number < FIXED
        east, north, height = (place if is_fixed else place.round()).tolist()
        axes = "xy" if self.plane else "xyz"
        z = None if self.plane else height
        return Point(_name(number), east, north, z, fixed=axes if is_fixed else "")

    def _reading(self, kind: str, station: int, target: int, faults: Sequence[Planted]) -> float:
        instrument = self.places[station] + _offset(faults, "centring", station)
        east, north, _ = self.places[target] - instrument
        if kind == "direction":
            return math.atan2(east, north) - self.orientations[station]

        low = instrument[2] + self.tripods[station]
        high = self.places[target, 2] + self._target_height(target)
        along = math.hypot(east, north)
        above = high - low
        bend = 0.0
        if any(fault.cause == "curvature" for fault in faults):
            angle = along / RADIUS
            along = (RADIUS + high) * math.sin(angle)
            above = (RADIUS + high) * math.cos(angle) - (RADIUS + low)
            bend = REFRACTION * angle / 2
        if kind == "zenith":
            return math.atan2(along, above) - bend
        length = along if kind == "distance" else math.hypot(along, above)
        return length * (1 + _total(faults, "scale")) + _total(faults, "constant")


def with_faults(
    site: Site, causes: Sequence[str], strength: float, generator: np.random.Generator
) -> tuple[Site, list[Planted]]:
    """A fault of each cause, and the site on which they have this strength."""
    faults = []
    if "curvature" in causes:  # the earth is as it is, so the site grows until that shows
        for _ in range(2):
            growth = site.growth(Planted("curvature", 0), strength)
            site = replace(site, places=site.places * [growth, growth, 1])
        faults.append(Planted("curvature", float(np.ptp(site.places[:, :2], axis=0).max())))
    faults += [site.fault(cause, strength, generator) for cause in causes if cause != "curvature"]
    return site, faults


def _name(number: int) -> str:
    return "ABCDEFGHJK"[number]


def _matching(faults: Sequence[Planted], cause: str, number: int | None) -> list[Planted]:
    point = None if number is None else _name(number)
    return [fault for fault in faults if fault.cause == cause and fault.point == point]


def _total(faults: Sequence[Planted], cause: str, number: int | None = None) -> float:
    return sum(fault.size for fault in _matching(faults, cause, number))


def _offset(faults: Sequence[Planted], cause: str, number: int) -> Array:
    offset = np.zeros(3)
    for fault in _matching(faults, cause, number):
        offset[:2] += fault.offset
    return offset
