"""By how much levelling runs and traverses fail to close, and what their sigmas allow."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geoteach.arrays import Array, Matrix
from geoteach.errors import UndeterminedError
from geoteach.survey.centring import covariance_at
from geoteach.survey.conditions import term_matrix
from geoteach.survey.equations import wrap
from geoteach.survey.legs import NORTH, Legs, Reduced
from geoteach.survey.network import Network
from geoteach.survey.runs import find_runs, find_traverses
from geoteach.survey.sphere import curvature_corrections
from geoteach.theory.levels import critical_chi2, critical_w
from geoteach.units import MM, SMALL_UNITS

CANCELLED = 1e-6  # a bearing enters the angles at both its ends, and leaves only this in their sum


class Closure(NamedTuple):
    """The "levelling", "angular" or "linear" closure along some points.

    ``value`` is observed minus required, and ``limit`` its critical value, both in ``unit``.
    ``length`` is in metres, and None unless that of every line is known.
    """

    kind: str
    points: tuple[str, ...]
    value: float
    unit: str
    limit: float
    length: float | None

    def as_dict(self) -> dict[str, object]:
        """Its entry in the JSON."""
        return self._asdict() | {"points": list(self.points)}

    @property
    def fails(self) -> bool:
        return abs(self.value) > self.limit

    @property
    def ratio(self) -> float:
        """The N of a linear closure's 1:N. NaN where there is none."""
        if self.kind != "linear" or not self.length or not self.value:
            return math.nan
        return self.length / abs(self.value * MM)


def find_closures(
    network: Network, alpha0: float, coordinates: Array | None = None
) -> list[Closure]:
    """The closures of all runs and traverses, each with its critical value at the level α₀.

    Only centring errors and the sphere need ``coordinates``. If none are given, they are found.
    """
    closures = list(_levelling(network, alpha0))
    traverses = find_traverses(network)
    if not traverses:
        return closures
    network = network.in_face_one()
    if coordinates is None:
        coordinates = _rough_coordinates(network)
    legs = Legs(network, network.values - curvature_corrections(network, coordinates))
    covariance = covariance_at(network, coordinates)
    for points in traverses:
        closures += _traverse(legs, points, covariance, alpha0)
    return [one for one in closures if math.isfinite(one.limit)]  # else centring needs a position


def _rough_coordinates(network: Network) -> Array:
    """Those of all points that can be placed, if anything depends on them."""
    from geoteach.survey.starting.approximate import approximate_coordinates  # slow to load

    if network.curvature is None and not network.has_setup_errors.any():
        return network.coordinates
    try:
        return approximate_coordinates(network)
    except UndeterminedError as error:
        loose = np.isin(network.ids, error.names)[network.ends].any(axis=1)
        return _rough_coordinates(network.without(*np.flatnonzero(loose).tolist()))


def _levelling(network: Network, alpha0: float) -> Iterator[Closure]:
    runs = find_runs(network)
    if not runs:
        return
    B = term_matrix([run.terms for run in runs], network)
    limits = critical_w(alpha0) * np.sqrt((B @ network.covariance * B).sum(axis=1))
    for run, total, limit in zip(runs, (B @ network.values).tolist(), limits.tolist(), strict=True):
        readings = [network.observations[term.row] for term in run.terms]
        lengths = [one.length or 0.0 for one in readings if one.end]
        length = sum(lengths) if all(lengths) else None
        yield Closure("levelling", run.points, (total - run.target) / MM, "mm", limit / MM, length)


def _traverse(
    legs: Legs, points: tuple[str, ...], covariance: Matrix, alpha0: float
) -> Iterator[Closure]:
    """The angular closure, and then the linear one with the angular shared out equally.

    A line is the complex number north + east·i, whose argument is its azimuth.
    """
    network = legs.network
    is_loop = points[0] == points[-1]
    back, opening, by_opening = (points[-2], 0.0, 0.0) if is_loop else legs.orientation(*points[:2])
    fore, closing, by_closing = (
        (NORTH, math.pi, 0.0) if is_loop else legs.orientation(points[-1], points[-2])
    )
    way = [back, *points] if is_loop else [back, *points, fore]
    angles = [legs.angle(points[k], way[k], way[k + 2]) for k in range(len(way) - 2)]
    sides = [legs.length(*leg) for leg in pairwise(points)]
    missing = np.array([angle is None for angle in angles])
    unoriented = not is_loop and missing[0] and missing[-1]
    if missing.sum() > 1 + unoriented:
        return
    turned, by_angles = _stacked(angles, network)
    lengths, by_lengths = _stacked(sides, network)
    length = None if None in sides else float(lengths.sum())

    def limit(*gradients: Array) -> float:
        """Where the first of some misclosures, with the others at 0, reaches their χ² test."""
        J = np.array(gradients)
        weights = np.linalg.inv(J @ (covariance @ J.T))
        return float(np.sqrt(critical_chi2(alpha0, len(J)) / weights[0, 0]))

    azimuths = opening + math.pi + np.cumsum(turned - math.pi)
    angular = float(wrap(azimuths[-1] - closing))
    by_angular = by_angles.sum(axis=0) + by_opening - by_closing
    if not missing.any() and np.abs(by_angular).max() > CANCELLED:
        unit = network.observations[np.abs(by_angular).argmax()].error_unit
        size = SMALL_UNITS[unit]
        sign = -1 if by_angular[network.of_type("angle")].sum() < 0 else 1  # booked fore to back
        most = limit(by_angular)
        yield Closure("angular", points, sign * angular / size, unit, most / size, length)
    if length is None:
        return

    shares = missing / missing.sum() if missing.any() else np.full(len(angles), 1 / len(angles))
    if unoriented:  # it may be turned at will
        shares = np.arange(len(angles)) == len(angles) - 1
    along = np.exp(1j * (azimuths - angular * np.cumsum(shares))[: len(sides)])
    lines = np.append(network.scale * lengths * along, 0)
    levers = np.cumsum(lines[::-1])[::-1][: len(angles)]  # from each station to the end
    required, by_required = (0, 0) if is_loop else legs.known_line(points[0], points[-1])
    turning = levers @ by_angles + levers[0] * by_opening - shares @ levers * by_angular
    gradient = 1j * turning + network.scale * along @ by_lengths
    if unoriented:  # so only its length is checked
        gradient = gradient / np.sign(levers[0]) - by_required / np.sign(required)
        linear, most = abs(levers[0]) - abs(required), limit(gradient.real)
    else:
        gradient = (gradient - by_required) / np.exp(1j * np.angle(levers[0] - required))
        linear, most = abs(levers[0] - required), limit(gradient.real, gradient.imag)
    yield Closure("linear", points, float(linear) / MM, "mm", most / MM, length)


def _stacked(reduced: list[Reduced | None], network: Network) -> tuple[Array, Matrix]:
    """The values, and their derivatives by all readings. What is missing counts as 0."""
    values, terms = zip(*(one or Reduced(0.0, []) for one in reduced), strict=True)
    return np.array(values), term_matrix(terms, network)
