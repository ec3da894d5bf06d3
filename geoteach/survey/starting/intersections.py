"""Placing one point in the plane, where its lines of position (loci.py) meet."""

import math
from collections.abc import Iterator, Sequence
from enum import IntEnum
from itertools import islice
from typing import NamedTuple

from geoteach.survey.starting.loci import Locus, dot

ROUGH = 1e-4  # the miss that errors in the points placed before may cause
DECISIVE = 2.0  # the difference in cost that tells two solutions apart
MOST_PAIRS = 24  # of loci to cross: among so many, a pair is free of blunders
NARROW_CUT = 0.02  # sin² of the angle of cut, about 8°, below which a fix is weak
NO_CUT = 1e-6  # the same, below which the loci run parallel
SAME_PLACE = 10 * ROUGH  # two solutions this close, as a share of the sight, are one
WRONG_BRANCH = 1.0  # a miss this large lies behind a ray, or on the other part of a circle
POLISHING_STEPS = 4  # Gauss-Newton from a crossing needs no more
WILD_STEP = 0.5  # a step that changes a miss by more has left the linear range
SETTLED_STEP = 1e-3  # a step that changes no miss by more is the last
NEARLY_ZERO = 1e-9  # a linear coefficient, of order 1, that only rounding keeps from 0
NEARLY_STRAIGHT = 1e-12  # per metre: a curvature that only rounding keeps from 0


class Doubt(IntEnum):
    """How poor a fix is. The poorer ones wait longer for more observations."""

    NONE = 0
    DISPUTED = 1
    WEAK = 2


class Fix(NamedTuple):
    """One position, or two that fit equally well, and how many loci agree."""

    positions: list[complex]
    agreeing: int
    doubt: Doubt


class _Candidate(NamedTuple):
    position: complex
    backers: list[Locus]
    votes: float


def locate(loci: Sequence[Locus]) -> Fix | None:
    """The position that most loci agree with, or None if no two of them cross."""
    winners = _best_crossing(loci)
    if not winners:
        return None
    agreeing = len(winners[0].backers)
    position, strength = _polish(winners[0].position, winners[0].backers)
    if len(winners) == 2:
        rival, _ = _polish(winners[1].position, winners[1].backers)
        return Fix(_choose(loci, position, rival), agreeing, Doubt.WEAK)
    if strength < NARROW_CUT:
        return Fix([position], agreeing, Doubt.WEAK)
    clear_majority = agreeing == len(loci) or agreeing > len(loci) / 2 + 1
    return Fix([position], agreeing, Doubt.NONE if clear_majority else Doubt.DISPUTED)


def _best_crossing(loci: Sequence[Locus]) -> list[_Candidate]:
    """The crossing with most votes, and the other crossing of its pair if that has as many."""
    winners: list[_Candidate] = []
    for crossings in islice(_crossings(loci), MOST_PAIRS):
        candidates = []
        for position in crossings:
            backers = [locus for locus in loci if locus.agrees(position)]
            candidates.append(_Candidate(position, backers, sum(locus.vote for locus in backers)))
        most = max(candidate.votes for candidate in candidates)
        if not winners or most > winners[0].votes:
            winners = [candidate for candidate in candidates if candidate.votes == most]
        if len(winners[0].backers) == len(loci):
            break
    return winners


def _choose(loci: Sequence[Locus], one: complex, two: complex) -> list[complex]:
    """The better of two solutions, or both if they are distinct and fit alike."""
    cost_of_one = cost(loci, one)
    cost_of_two = cost(loci, two)
    same_place = abs(one - two) < SAME_PLACE * abs(one - loci[0].anchor)
    if same_place or abs(cost_of_one - cost_of_two) > DECISIVE:
        return [one if cost_of_one <= cost_of_two else two]
    return [one, two]


def cost(loci: Sequence[Locus], z: complex) -> float:
    """How badly a position fits. The logarithm keeps one blunder from outweighing the rest."""
    total = 0.0
    for locus in loci:
        miss, _ = locus.miss(z)
        tolerance = 3 * locus.sigma + ROUGH
        total += math.log1p((miss / tolerance) ** 2)
    return total


def intersect(first: Locus, second: Locus) -> list[complex]:
    """The points two loci share. Loci that pass each other give their closest approach."""
    curve = first.equation()
    other = second.equation()
    if abs(curve.quadratic) < abs(other.quadratic):
        return intersect(second, first)

    # Count the second equation from the first anchor too.
    shift = first.anchor - second.anchor
    linear = other.linear + 2 * other.quadratic * shift
    constant = other.quadratic * abs(shift) ** 2 + dot(other.linear, shift) + other.constant

    # Taking a multiple of the first equation from it leaves a straight line.
    ratio = other.quadratic / curve.quadratic if curve.quadratic else 0.0
    normal = linear - ratio * curve.linear
    offset = constant - ratio * curve.constant
    if abs(normal) < NEARLY_ZERO:
        return []

    # Put that line, foot + step·along, into the first equation.
    foot = -offset / normal.conjugate()
    along = 1j * normal / abs(normal)
    at_foot = curve.quadratic * abs(foot) ** 2 + dot(curve.linear, foot) + curve.constant
    steps = _roots(curve.quadratic, dot(curve.linear, along), at_foot)
    return [first.anchor + foot + step * along for step in steps]


def _roots(a: float, b: float, c: float) -> list[float]:
    """Solve a·t² + b·t + c = 0 in the form that stays exact as a goes to 0."""
    if abs(a) < NEARLY_STRAIGHT:
        return [-c / b] if abs(b) > NEARLY_ZERO else []
    discriminant = b * b - 4 * a * c
    if discriminant <= 0:
        return [-b / (2 * a)]
    half = -(b + math.copysign(math.sqrt(discriminant), b)) / 2
    return [c / half, half / a]


def _crossings(loci: Sequence[Locus]) -> Iterator[list[complex]]:
    """The crossings of each pair, less those behind a ray or on the wrong part of a circle."""
    for gap in range(1, len(loci)):
        for first, second in zip(loci, loci[gap:], strict=False):
            kept = []
            for z in intersect(first, second):
                if abs(first.miss(z)[0]) + abs(second.miss(z)[0]) < WRONG_BRANCH:
                    kept.append(z)
            if kept:
                yield kept


def _polish(z: complex, loci: Sequence[Locus]) -> tuple[complex, float]:
    """Fit by least squares. Also give sin² of the angle of cut: 1 is ideal and 0 is none.

    With complex rows a, the 2 × 2 normal matrix is held by its trace Σ|a|² and its skew Σa².
    """
    strength = 0.0
    for _ in range(POLISHING_STEPS):
        trace = steepest = 0.0
        skew = right_side = bearings = 0j
        for locus in loci:
            miss, gradient = locus.miss(z)
            row = gradient / locus.sigma
            trace += abs(row) ** 2
            skew += row * row
            right_side += row * miss / locus.sigma
            if row:
                bearings += row / row.conjugate()  # twice its bearing, so that opposites add up
            steepest = max(steepest, abs(gradient))
        strength = 1 - abs(bearings / max(len(loci), 1)) ** 2
        determinant = trace**2 - abs(skew) ** 2
        if strength < NO_CUT or determinant <= 0:
            break
        step = 2 * (skew * right_side.conjugate() - trace * right_side) / determinant
        if abs(step) * steepest > WILD_STEP:
            break
        z += step
        if abs(step) * steepest < SETTLED_STEP:
            break
    return z, strength
