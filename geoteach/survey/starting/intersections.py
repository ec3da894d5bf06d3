"""Placing one point in the plane, where its lines of position meet.

A position is the complex number north + i·east, so that the phase of a difference is an azimuth.
Each observation to a placed point confines a new point to a locus: a ray, a circle, an arc or a
line. Every locus has an ``equation`` q·|z|² + Re(l·z̄) + c = 0, with z counted from its anchor,
and a ``miss``: how far off a position is, as an angle or a share of the length, and the gradient.
"""

import math
from cmath import phase
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

Equation = tuple[float, complex, float]

GROSS = 0.02  # a larger miss is a disagreement: about 1°, or 2 m in 100 m
ROUGH = 1e-4  # the miss that errors in the points placed before may cause
DECISIVE = 2.0  # the difference in cost that tells two solutions apart
TOUCHING = 1e-4  # metres: points closer than this have no direction between them
_MOST_PAIRS = 24


@dataclass(slots=True)
class Locus:
    """Where an observation from ``anchor`` puts a point. ``vote`` is its say in a dispute."""

    anchor: complex
    sigma: float
    vote: float

    def equation(self) -> Equation:
        raise NotImplementedError

    def miss(self, z: complex) -> tuple[float, complex]:
        raise NotImplementedError

    def turned(self, pivot: complex, factor: complex) -> "Locus":
        """The locus after a rotation and a change of scale about a pivot."""
        new = replace(self, anchor=pivot + (self.anchor - pivot) * factor)
        if isinstance(new, Ray):
            new.heading *= factor / abs(factor)
        elif isinstance(new, Circle):
            new.radius *= abs(factor)
        elif isinstance(new, Arc):
            new.other = pivot + (new.other - pivot) * factor
        elif isinstance(new, Line):
            new.normal /= factor.conjugate()
        return new

    def agrees(self, z: complex) -> bool:
        """Whether the position fits, give or take the errors of approximate coordinates."""
        return abs(self.miss(z)[0]) < GROSS + 5 * self.sigma


@dataclass(slots=True)
class Ray(Locus):
    """An oriented direction. ``heading`` has length 1."""

    heading: complex

    def equation(self) -> Equation:
        return 0.0, 1j * self.heading, 0.0

    def miss(self, z: complex) -> tuple[float, complex]:
        if abs(sight := z - self.anchor) < TOUCHING:
            return math.pi, 0j
        return phase(sight / self.heading), 1j / sight.conjugate()


@dataclass(slots=True)
class Circle(Locus):
    """A distance."""

    radius: float

    def equation(self) -> Equation:
        return 0.5 / self.radius, 0j, -0.5 * self.radius

    def miss(self, z: complex) -> tuple[float, complex]:
        length = abs(sight := z - self.anchor)
        return length / self.radius - 1, sight / (length * self.radius or 1)


@dataclass(slots=True)
class Arc(Locus):
    """An angle at the new point, from the anchor to ``other``. ``turn`` is exp(i·angle)."""

    other: complex
    turn: complex

    def equation(self) -> Equation:
        chord = self.other - self.anchor
        return -self.turn.imag / abs(chord), 1j * chord / abs(chord) / self.turn, 0.0

    def miss(self, z: complex) -> tuple[float, complex]:
        back, fore = self.anchor - z, self.other - z
        if abs(back) < TOUCHING or abs(fore) < TOUCHING:
            return math.pi, 0j
        return phase(fore / back / self.turn), 1j * (1 / back - 1 / fore).conjugate()


@dataclass(slots=True)
class Line(Locus):
    """One coordinate. ``normal`` is its axis, divided by the length that scales a miss."""

    normal: complex

    def equation(self) -> Equation:
        return 0.0, self.normal / abs(self.normal), 0.0

    def miss(self, z: complex) -> tuple[float, complex]:
        return _dot(z - self.anchor, self.normal), self.normal


class Fix(NamedTuple):
    """One position, or two that fit equally well. ``doubt`` grows as the fix gets poorer."""

    positions: list[complex]
    agreeing: int
    doubt: int


def locate(loci: Sequence[Locus]) -> Fix | None:
    """The position that most loci agree with, or None if no two of them cross."""
    best: list[tuple[float, complex, list[Locus]]] = []
    for crossing in islice(_crossings(loci), _MOST_PAIRS):
        backed = [(z, [locus for locus in loci if locus.agrees(z)]) for z in crossing]
        ranked = [(sum(locus.vote for locus in backers), z, backers) for z, backers in backed]
        ranked.sort(key=lambda candidate: -candidate[0])
        if not best or ranked[0][0] > best[0][0]:
            best = [candidate for candidate in ranked if candidate[0] == ranked[0][0]]
        if len(best[0][2]) == len(loci):
            break
    if not best:
        return None
    backers = best[0][2]
    polished = [_polish(z, agreeing) for _, z, agreeing in best]
    positions, weak = [z for z, _ in polished], polished[0][1] < 0.02
    if len(positions) == 2:
        return Fix(_choose(loci, *positions), len(backers), 2)
    disputed = len(backers) < len(loci) and len(backers) <= len(loci) / 2 + 1
    return Fix(positions, len(backers), 2 if weak else int(disputed))


def _choose(loci: Sequence[Locus], one: complex, two: complex) -> list[complex]:
    """The better of two solutions, or both if they are distinct and fit alike."""
    first, second = cost(loci, one), cost(loci, two)
    if abs(first - second) > DECISIVE or abs(one - two) < 10 * ROUGH * abs(one - loci[0].anchor):
        return [one if first <= second else two]
    return [one, two]


def cost(loci: Sequence[Locus], z: complex) -> float:
    """How badly a position fits. The logarithm keeps one blunder from outweighing the rest."""
    return sum(math.log1p((locus.miss(z)[0] / (3 * locus.sigma + ROUGH)) ** 2) for locus in loci)


def intersect(first: Locus, second: Locus) -> list[complex]:
    """The points two loci share. Loci that pass each other give their closest approach."""
    one, two = first.equation(), second.equation()
    if abs(one[0]) < abs(two[0]):
        first, second, one, two = second, first, two, one
    (q, slope, c), shift = one, first.anchor - second.anchor
    # Taking a multiple of the first equation from the second leaves a straight line.
    ratio = two[0] / q if q else 0.0
    normal = two[1] + 2 * two[0] * shift - ratio * slope
    offset = two[0] * abs(shift) ** 2 + _dot(two[1], shift) + two[2] - ratio * c
    if abs(normal) < 1e-9:
        return []
    foot, along = -offset / normal.conjugate(), 1j * normal / abs(normal)
    steps = _roots(q, _dot(slope, along), q * abs(foot) ** 2 + _dot(slope, foot) + c)
    return [first.anchor + foot + step * along for step in steps]


def _roots(a: float, b: float, c: float) -> list[float]:
    """Solve a·t² + b·t + c = 0 in the form that stays exact as a goes to 0."""
    if abs(a) < 1e-12:
        return [-c / b] if abs(b) > 1e-9 else []
    if (discriminant := b * b - 4 * a * c) <= 0:
        return [-b / (2 * a)]
    half = -(b + math.copysign(math.sqrt(discriminant), b)) / 2
    return [c / half, half / a]


def _crossings(loci: Sequence[Locus]) -> Iterator[list[complex]]:
    """The crossings of each pair, less those behind a ray or on the wrong part of a circle."""
    for gap in range(1, len(loci)):
        for first, second in zip(loci, loci[gap:], strict=False):
            crossing = intersect(first, second)
            if kept := [z for z in crossing if abs(first.miss(z)[0]) + abs(second.miss(z)[0]) < 1]:
                yield kept


def _polish(z: complex, loci: Sequence[Locus]) -> tuple[complex, float]:
    """Fit by least squares. Also give sin² of the angle of cut: 1 is ideal and 0 is none."""
    strength = 0.0
    for _ in range(4):
        trace, skew, pull, spread, worst = 0.0, 0j, 0j, 0j, 0.0
        for locus in loci:
            miss, gradient = locus.miss(z)
            row = gradient / locus.sigma
            trace += abs(row) ** 2
            skew += row * row
            pull += row * miss / locus.sigma
            spread += row / row.conjugate() if row else 0
            worst = max(worst, abs(gradient))
        strength = 1 - abs(spread / (len(loci) or 1)) ** 2
        if strength < 1e-6 or (determinant := trace**2 - abs(skew) ** 2) <= 0:
            break
        step = 2 * (skew * pull.conjugate() - trace * pull) / determinant
        if abs(step) * worst > 0.5:
            break
        z += step
        if abs(step) * worst < 1e-3:
            break
    return z, strength


def _dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag
