"""How the search for misclosures scales where many observations meet in a few points."""

import math
from collections.abc import Callable

from timing import best_of, line

from geoteach import Network, Observation, Point, misclosures
from geoteach.units import ARCSEC, MM

SMALL = 1250
LARGE = 5000  # linear growth gives a ratio of 4, and quadratic growth 16


def network_of(observations: list[Observation]) -> Network:
    ids = dict.fromkeys(name for observation in observations for name in observation.points)
    return Network([Point(name) for name in ids], observations)


def from_two_bases(size: int, kinds: tuple[str, ...]) -> Network:
    observations = []
    for base in ("A", "B"):
        for point in range(size // 2):
            observations += [Observation(kind, base, f"P{point}", 0.0, MM) for kind in kinds]
    return network_of(observations)


def observed_heights(size: int) -> Network:
    """A levelling line on which every height is also observed."""
    observations = [Observation("z", f"P{point}", "", 0.0, MM) for point in range(size // 2)]
    for point in range(1, size // 2):
        observations.append(Observation("dh", f"P{point - 1}", f"P{point}", 0.0, MM))
    return network_of(observations)


def fan_of_triangles(size: int) -> Network:
    """Two stations that see each other and many more, each of which sees both."""
    lines = [("A", "B"), ("B", "A")]
    for point in range(size // 4):
        for station in ("A", "B"):
            lines += [(station, f"P{point}"), (f"P{point}", station)]
    return network_of([Observation("direction", *ends, math.pi, ARCSEC) for ends in lines])


def growth(name: str, build: Callable[[int], Network]) -> None:
    small = build(SMALL)
    large = build(LARGE)
    times = best_of(lambda: misclosures(large)), best_of(lambda: misclosures(small))
    line(f"{LARGE:,} / {SMALL:,} {name}", *times)


def main() -> None:
    growth("vectors from two bases", lambda size: from_two_bases(size, ("dx", "dy", "dz")))
    growth("levellings from two benchmarks", lambda size: from_two_bases(size, ("dh",)))
    growth("heights and their differences", observed_heights)
    growth("directions in a fan", fan_of_triangles)
