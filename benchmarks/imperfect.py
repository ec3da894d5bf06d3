"""Simulated surveys of six kinds, with the ordinary imperfections and one clear fault.

The readings come from plain geometry, written out here. Every survey has, undeclared: 1 mm of
centring, sigmas that are off by up to two (GNSS: too small by up to five), control that is 5 to
10 mm out, and errors with heavy tails (Student's t with 5 degrees of freedom).
"""

import math
from dataclasses import dataclass, field

import numpy as np

from geoteach import Network, Observation, Point
from geoteach.analysis.finding import Finding
from geoteach.units import ARCSEC, MM

OF_SIGHTS = ("blunder", "pointing", "centring", "target", "moved", "prism", "fixed point", "name")
#: The faults that each kind of survey can have.
FAULTS = {
    "link traverse": (*OF_SIGHTS, "constant"),
    "loop traverse": ("blunder", "pointing", "centring", "target", "moved", "prism", "swap"),
    "levelling": ("blunder", "fixed point", "scale", "moved", "name"),
    "GNSS": ("blunder", "pointing", "height", "fixed point", "moved", "name"),
    "free stations": (*OF_SIGHTS[:2], *OF_SIGHTS[3:], "swap", "height", "constant"),
    "30 points": (*OF_SIGHTS, "swap", "scale", "constant"),
}
SIGMAS = {"direction": 2 * ARCSEC, "zenith": 2 * ARCSEC, "distance": 2 * MM, "slope": 1.5 * MM}
SIGMAS |= {"dh": 1 * MM, "dx": 2 * MM, "dy": 2 * MM, "dz": 4 * MM}


@dataclass
class Plan:
    """True places, the fixed points among them, and the lines in the order of observing."""

    places: np.ndarray
    fixed: list[int]
    lines: list[tuple[int, int]]
    types: tuple[str, ...]
    rounds: int = 1


@dataclass
class Truth:
    """What a right finding says: the cause, and the point or some of the rows."""

    cause: str
    point: str | None = None
    rows: set[int] = field(default_factory=set)

    def is_told_by(self, finding: Finding) -> bool:
        return finding.cause == self.cause and self.is_placed_by(finding)

    def is_placed_by(self, finding: Finding) -> bool:
        if self.point is not None and finding.cause == self.cause:
            return finding.point == self.point and bool(self.rows & {*finding.observations})
        return bool(self.rows & {*finding.observations})


def plan(kind: str, random: np.random.Generator) -> Plan:
    plane = ("direction", "distance")
    if kind == "link traverse":
        steps = random.uniform([80, -70, 0], [200, 70, 0], (10, 3))
        lines = [(k, k + step) for k in range(1, 9) for step in (-1, 1)]
        return Plan(steps.cumsum(axis=0), [0, 1, 8, 9], lines, plane)
    if kind == "loop traverse":
        turns = (np.arange(8) + random.uniform(-0.25, 0.25, 8)) * math.tau / 8
        places = random.uniform(170, 230, (8, 1)) * np.c_[np.sin(turns), np.cos(turns), np.zeros(8)]
        return Plan(places, [0, 1], [(k, (k + s) % 8) for k in range(8) for s in (-1, 1)], plane)
    if kind == "free stations":
        turns = (np.arange(6) + random.uniform(-0.3, 0.3, 6)) * math.tau / 6
        control = np.c_[90 * np.sin(turns), 70 * np.cos(turns), random.uniform(5, 12, 6)]
        wall = np.c_[np.arange(8) * 7 - 25, random.uniform(28, 32, 8), random.uniform(2, 11, 8)]
        stations = np.c_[[-30, 0, 30], random.uniform(-15, -5, 3), random.uniform(0, 3, 3)]
        lines = [
            (14 + k, int(target))
            for k in range(3)
            for target in [*random.permutation(6)[:5], *range(6 + (k == 2), 13 + (k > 0))]
        ]
        types = ("direction", "zenith", "slope")
        return Plan(np.vstack([control, wall, stations]), list(range(6)), lines, types, 2)
    across, along, spacing = {"levelling": (3, 4, 500), "GNSS": (3, 3, 2000)}.get(kind, (5, 6, 110))
    cells = np.array([(i, j) for i in range(across) for j in range(along)])
    places = np.c_[
        spacing * (cells + random.uniform(-0.25, 0.25, cells.shape)), np.zeros(len(cells))
    ]
    apart = np.linalg.norm(cells[:, None] - cells, axis=2)
    corners = [0, along - 1, len(cells) - along, len(cells) - 1]
    if kind == "30 points":
        lines = [(a, b) for a, b in np.argwhere((apart > 0) & (apart < 1.1)).tolist()]
        return Plan(places, corners, lines, plane)
    places[:, 2] = random.uniform(100, 160, len(cells))
    lines = [(a, b) for a, b in np.argwhere((apart > 0) & (apart < 1.5)).tolist() if a < b]
    if kind == "GNSS":
        return Plan(places, corners[:3], lines, ("dx", "dy", "dz"))
    return Plan(places, corners[:3], [line for line in lines if apart[line] < 1.1], ("dh",), 2)


def reading(kind: str, line: np.ndarray) -> float:
    east, north, up = line
    level = math.hypot(east, north)
    values = {"direction": math.atan2(east, north), "zenith": math.atan2(level, up)}
    values |= {"distance": level, "slope": math.hypot(level, up)}
    return (values | {"dh": up, "dx": east, "dy": north, "dz": up})[kind]


def survey(kind: str, fault: str | None, seed: int) -> tuple[Network, Truth | None]:
    """One survey. An offset or a length is wrong by 40 to 100 mm, and a scale by 500 to 900 ppm."""
    random = np.random.default_rng(seed)
    site = plan(kind, random)
    axes = {"levelling": "z", "GNSS": "xyz", "free stations": "xyz"}.get(kind, "xy")
    size = random.uniform(40, 100) * MM * random.choice([-1, 1])
    turn = random.uniform(0, math.tau)
    offset = size * np.array([0, 0, 1] if axes == "z" else [math.sin(turn), math.cos(turn), 0])
    lines = np.array(site.lines)
    counts = np.bincount(lines.ravel())
    chosen = int(random.choice(np.flatnonzero(counts[lines].min(axis=1) > 1)))
    station, target = site.lines[chosen]
    if fault == "fixed point":
        target = int(random.choice(site.fixed))

    # What the fault does to each line, as an offset of its far end, and which lines it touches.
    sign = (lines[:, 1] == target).astype(float) - (lines[:, 0] == target)
    touched = np.arange(len(lines)) == chosen
    if fault == "centring":
        target, touched, sign = station, lines[:, 0] == station, -np.ones(len(lines))
    elif fault == "height" and kind == "GNSS":  # two vectors of one occupation; else one target
        touched = np.isin(range(len(lines)), random.permutation(np.flatnonzero(sign))[:2])
    elif fault == "moved":
        touched = (sign != 0) & (np.arange(len(lines)) >= random.choice(np.flatnonzero(sign)[1:]))
        if "direction" in site.types:  # not in the middle of a set-up
            touched = (sign != 0) & (lines[:, 0] >= lines[touched, 0][0])
            touched &= lines[:, 0] > lines[sign != 0, 0][0]
    elif fault in ("prism", "fixed point"):
        touched = lines[:, 1] == target if fault == "prism" else sign != 0
    elif fault in ("scale", "constant"):
        touched[:] = True
    if fault == "height":
        offset = np.array([0, 0, 2 * size])
    booked = lines.copy()
    if fault == "name":
        booked[chosen, 1] = random.choice(np.setdiff1d(range(len(counts)), [station, target]))
    if fault == "swap":
        other = random.choice(np.flatnonzero((lines[:, 0] == station) & ~touched))
        booked[[chosen, other], 1] = lines[[other, chosen], 1]
        touched[other] = True

    factors = {one: 2 ** random.uniform(-1, 1) for one in site.types}
    if kind == "GNSS":
        factors = dict.fromkeys(site.types, random.uniform(1, 5))
    centring = random.normal(0, MM, (len(counts) + len(lines), 3)) * [1, 1, 0]
    zeros = random.uniform(0, math.tau, len(counts))
    wrong_type = random.choice(site.types)
    ratio = random.uniform(5e-4, 9e-4)
    observations: list[Observation] = []
    rows = set()
    for number, (start, end) in enumerate(site.lines):
        line = site.places[end] - site.places[start] + centring[-1 - number] - centring[start]
        if touched[number] and fault in ("centring", "target", "moved", "height"):
            line = line + sign[number] * offset
        for repeat in range(site.rounds):
            for one in site.types:
                value = reading(one, line) - (one == "direction") * zeros[start]
                value += SIGMAS[one] * factors[one] * random.standard_t(5) * math.sqrt(3 / 5)
                per_metre = 1 / np.linalg.norm(line) if one in ("direction", "zenith") else 1
                is_length = one in ("distance", "slope", "dh")
                errors = {
                    "blunder": size * per_metre * (one == wrong_type and not repeat),
                    "pointing": size * per_metre * random.choice([-1, 1]) * (not repeat),
                    "prism": size * is_length,
                    "constant": size * is_length,
                    "scale": value * ratio * is_length,
                }
                if touched[number] and errors.get(fault or "", 1):
                    value += errors.get(fault or "", 0)
                    rows.add(len(observations))
                value = value % math.tau if one == "direction" else value
                at, to = (f"P{point}" for point in booked[number])
                observations.append(Observation(one, at, to, float(value), SIGMAS[one]))

    points = []
    for number, place in enumerate(site.places):
        given = place.round()
        if number in site.fixed:
            error = random.normal(size=3) * [axis in axes for axis in "xyz"]
            given = place + error / np.linalg.norm(error) * random.uniform(5, 10) * MM
            given += offset * (fault == "fixed point" and number == target)
        x, y, z = (float(given[k]) if axis in axes else None for k, axis in enumerate("xyz"))
        points.append(Point(f"P{number}", x, y, z, fixed=axes * (number in site.fixed)))
    network = Network(points, observations, name=f"simulated {kind}")
    if fault is None:
        return network, None
    has_point = fault in ("centring", "target", "moved", "height", "fixed point")
    cause = "blunder" if fault == "pointing" else fault
    return network, Truth(cause, f"P{target}" if has_point else None, rows)
