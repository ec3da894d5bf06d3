"""Lines of position: where one observation to a placed point puts a new point.

A position is the complex number north + i·east, so that the phase of a difference is an azimuth.
Each observation confines a new point to a locus: a ray, a circle, an arc or a line. Every locus
has an ``equation``, and a ``miss``: how far off a position is, as an angle or a share of the
length, with its gradient.
"""

import math
from cmath import phase
from dataclasses import dataclass, replace
from typing import NamedTuple

DISAGREEMENT = 0.02  # a larger miss is no mere roughness: about 1°, or 2 m in 100 m
TOUCHING = 1e-4  # metres: points closer than this have no direction between them
NOISE = 5  # sigmas that a poor observation may miss by on top of that


class Equation(NamedTuple):
    """quadratic·|z|² + Re(linear·z̄) + constant = 0, with z counted from the locus's anchor."""

    quadratic: float
    linear: complex
    constant: float


def dot(a: complex, b: complex) -> float:
    """The scalar product of two vectors in the plane."""
    return a.real * b.real + a.imag * b.imag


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
        miss, _ = self.miss(z)
        return abs(miss) < DISAGREEMENT + NOISE * self.sigma


@dataclass(slots=True)
class Ray(Locus):
    """An oriented direction. ``heading`` has length 1."""

    heading: complex

    def equation(self) -> Equation:
        return Equation(0.0, 1j * self.heading, 0.0)

    def miss(self, z: complex) -> tuple[float, complex]:
        sight = z - self.anchor
        if abs(sight) < TOUCHING:
            return math.pi, 0j
        return phase(sight / self.heading), 1j / sight.conjugate()


@dataclass(slots=True)
class Circle(Locus):
    """A distance."""

    radius: float

    def equation(self) -> Equation:
        return Equation(0.5 / self.radius, 0j, -0.5 * self.radius)

    def miss(self, z: complex) -> tuple[float, complex]:
        sight = z - self.anchor
        length = abs(sight)
        gradient = sight / (length * self.radius) if length else 0j
        return length / self.radius - 1, gradient


@dataclass(slots=True)
class Arc(Locus):
    """An angle at the new point, from the anchor to ``other``. ``turn`` is exp(i·angle)."""

    other: complex
    turn: complex

    def equation(self) -> Equation:
        chord = self.other - self.anchor
        return Equation(-self.turn.imag / abs(chord), 1j * chord / abs(chord) / self.turn, 0.0)

    def miss(self, z: complex) -> tuple[float, complex]:
        back = self.anchor - z
        fore = self.other - z
        if abs(back) < TOUCHING or abs(fore) < TOUCHING:
            return math.pi, 0j
        return phase(fore / back / self.turn), 1j * (1 / back - 1 / fore).conjugate()


@dataclass(slots=True)
class Line(Locus):
    """One coordinate. ``normal`` is its axis, divided by the length that scales a miss."""

    normal: complex

    def equation(self) -> Equation:
        return Equation(0.0, self.normal / abs(self.normal), 0.0)

    def miss(self, z: complex) -> tuple[float, complex]:
        return dot(z - self.anchor, self.normal), self.normal
