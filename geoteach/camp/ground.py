"""What a seed decides: the site, the noise and the faults. Seeds are kept, so change no number."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from hashlib import sha256
from itertools import permutations
from typing import NamedTuple

import numpy as np

from geoteach.arrays import Array, frozen
from geoteach.camp.forecast import NEW, TYPES, forecast, planned
from geoteach.datasets.faulty import FIXED, Planted, Site
from geoteach.errors import UndeterminedError
from geoteach.survey.network import Network
from geoteach.survey.records import Point
from geoteach.units import MM, amount

IDS = "ABC" + NEW
SIZE = (480, 360)  # metres, of the site
APART = 110  # metres between two points, at least
CLEAR = 20  # metres from a point to a sight that passes it, at least
WOODS = 3
WOOD = ((70, 60, 22), (410, 300, 45))  # the least and the most east, north and radius
SIGHTS = (28, 30)  # that are open, in all
LEAST_SIGHTS = 6  # to and from each point
STATIONS = 4  # of the plan that shows a site to be feasible
RESERVE = 90  # minutes beyond that plan
TOLERANCES = (5, 6)  # millimetres
CHANCES = (0.8, 0.1)  # of a fault, in the first visit and in the return
SIZES = (12 * MM, 36 * MM)  # of a fault, at the target


class Ground(NamedTuple):
    """The true ``places``, and what a student is told."""

    places: Array
    points: tuple[Point, ...]
    woods: Array
    sights: tuple[str, ...]
    tolerance: float
    budget: int


def _generator(seed: str, purpose: str) -> np.random.RandomState:
    """NumPy promises that this older generator gives the same numbers in every version."""
    digest = sha256(f"{purpose} of {seed}".encode(errors="backslashreplace")).digest()
    return np.random.RandomState(np.frombuffer(digest, "<u4"))


@lru_cache
def ground(seed: str) -> Ground:
    """Draw sites until the stations that see most meet one of the tolerances."""
    generator = _generator(seed, "site")
    while True:
        spots: list[list[float]] = []
        for spot in generator.uniform(0, SIZE, (40, 2)).round(3).tolist():
            if len(spots) < len(IDS) and all(math.dist(spot, other) > APART for other in spots):
                spots.append(spot)
        places = frozen(spots)
        woods = frozen(generator.uniform(*WOOD, (WOODS, 3)).round())
        sights = _open_sights(places, woods) if len(places) == len(IDS) else ()
        if len(sights) not in SIGHTS:
            continue
        control = [Point(IDS[k], *spots[k], fixed="xy") for k in range(FIXED)]
        new = [Point(IDS[k], *map(round, spots[k])) for k in range(FIXED, len(IDS))]
        points = (*control, *new)
        stations = sorted(IDS, key=lambda name: -"".join(sights).count(name))[:STATIONS]
        with suppress(UndeterminedError):
            proof = forecast(points, [sight for sight in sights if sight[0] in stations])
            tolerance = float(np.ceil(proof.hiding / MM))
            budget = proof.minutes + RESERVE
            if tolerance in TOLERANCES and not proof.unchecked:
                return Ground(places, points, woods, sights, tolerance * MM, budget)


def _open_sights(places: Array, woods: Array) -> tuple[str, ...]:
    """The sights that miss every wood. None at all if a point is in the way, or has too few."""
    pairs = np.array(list(permutations(range(len(IDS)), 2)))
    lines = places[pairs[:, 1:]] - places[pairs[:, :1]]
    things = np.vstack([woods[:, :2], places]) - places[pairs[:, :1]]  # as seen from each station
    along = ((things * lines).sum(axis=2) / (lines**2).sum(axis=2)).clip(0, 1)
    gaps = np.linalg.norm(along[..., None] * lines - things, axis=2)
    is_open = (gaps[:, :WOODS] > woods[:, 2]).all(axis=1)
    touched = gaps[is_open, WOODS:] < CLEAR  # each sight touches its own two ends
    if touched.sum(axis=1).max(initial=0) > 2 or touched.sum(axis=0).min() < LEAST_SIGHTS:
        return ()
    return tuple(f"{IDS[start]}-{IDS[end]}" for start, end in pairs[is_open])


def draws(seed: str, visit: int) -> tuple[str | None, float, float, Array, Array, Array]:
    """What chance decides in a visit, on any site. The homework chooses its seeds by this."""
    generator = _generator(seed, f"visit {visit}")
    count = len(IDS)
    orientations = generator.uniform(0, math.tau, count)
    noise = generator.normal(size=(count, count, len(TYPES)))
    lots = generator.uniform(size=(count, count))
    cause = (*TYPES, "centring", "prism")[int(generator.uniform(0, 4))]
    size = generator.uniform(*SIZES)
    heading = generator.uniform(0, math.tau)
    has_fault = generator.uniform() <= CHANCES[visit]
    return cause if has_fault else None, size, heading, orientations, noise, lots


def observe(seed: str, visit: int, sights: list[str]) -> tuple[Array, list[int], str]:
    """The readings of a visit, counted from 0, with the rows and the description of its fault.

    The noise of a sight is the same in any plan. Each sight draws a lot, and the fault goes to
    the planned sight with the highest, or to its set-up.
    """
    cause, size, heading, orientations, noise, lots = draws(seed, visit)
    places = np.column_stack([ground(seed).places, np.zeros(len(IDS))])
    pairs = [(IDS.index(sight[0]), IDS.index(sight[-1])) for sight in sights]
    readings = [(kind, *pair) for pair in pairs for kind in TYPES]
    site = Site(places, readings, np.zeros(len(IDS)), orientations, True)
    noise = noise[tuple(np.transpose(pairs))].ravel()
    start, end = max(pairs, key=lots.__getitem__)
    if cause is None:
        return site.network([], noise).values, [], "no fault"

    rows = [row for row, reading in enumerate(readings) if reading[1] == start]
    station = IDS[start]
    size = math.copysign(size, heading - math.pi)
    unit = "″" if cause == "direction" else "mm"
    if cause == "direction":
        size /= math.dist(places[start], places[end])
    if cause == "centring":
        text = f"the instrument on {station} stood {amount(abs(size))} beside its mark"
    elif cause == "prism":
        rows = rows[1::2]
        text = f"a wrong prism constant added {amount(size, unit, '+')} at {station}"
    else:
        rows = [readings.index((cause, start, end))]
        text = f"a blunder of {amount(size, unit, '+')} in {cause} {station}-{IDS[end]}"
    fault = Planted(cause if cause == "centring" else "blunder", size, station, (*rows,), heading)
    return site.network([fault], noise).values, rows, text


def field_book(seed: str, *visits: list[str]) -> Network:
    """The readings of all visits."""
    values = [observe(seed, visit, sights)[0] for visit, sights in enumerate(visits)]
    book = planned(ground(seed).points, *visits).with_values(np.concatenate(values))
    return replace(book, name="simulated field book")
