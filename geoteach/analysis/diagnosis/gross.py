"""Faults too large for the linear model: a fixed point that is far out, or feet read as metres.

With such a fault the adjustment settles in a wrong shape, or not at all. So each is tried for
real, and the one that leaves the fewest gross misfits gives the coordinates to linearise at.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from geoteach.analysis.diagnosis.causes import DISTANCE_SCALE, FIXED_POINT
from geoteach.analysis.diagnosis.fault import Fault, Size
from geoteach.analysis.diagnosis.patterns import with_point
from geoteach.arrays import Array
from geoteach.errors import InputError
from geoteach.survey.adjustment import NetworkAdjustment, adjust
from geoteach.survey.network import Network
from geoteach.survey.starting.misreading import solutions_in_feet
from geoteach.survey.starting.soundness import is_sound, sound_solution
from geoteach.survey.traits import LENGTHS
from geoteach.theory.withdrawal import Withdrawal

MOST_TRIED = 12  # fixed points, as each costs an adjustment
PATIENCE = 100_000  # adjustments times observations


class Seed(NamedTuple):
    """A fault with its size, and the adjustment of the network in which it is undone."""

    fault: Fault
    size: Size
    adjustment: NetworkAdjustment


def gross_misfits(adjustment: NetworkAdjustment | None) -> float:
    """How many observations had to be set aside, or infinity if even that did not help."""
    if adjustment is None:
        return np.inf
    if adjustment.searchable.left_out or is_sound(adjustment.searchable):
        return len(adjustment.searchable.left_out)
    return np.inf


def gross_fault(network: Network, adjustment: NetworkAdjustment | None) -> Seed | None:
    """The fault whose undoing leaves fewer gross misfits than ``adjustment`` has, if any does."""
    misfits = gross_misfits(adjustment)
    if not misfits:
        return None
    seeds = list(_wrong_fixed_points(network, adjustment))
    if misfits > 2 and all(gross_misfits(seed.adjustment) for seed in seeds):
        seeds += _wrong_unit(network)
    seeds = [seed for seed in seeds if gross_misfits(seed.adjustment) < misfits]
    if not seeds:
        return None
    fewest = min(gross_misfits(seed.adjustment) for seed in seeds)
    seeds = [seed for seed in seeds if gross_misfits(seed.adjustment) == fewest]
    least = min(map(_misfit, seeds))
    alike = [seed for seed in seeds if _misfit(seed) < least + 1]
    return min(alike, key=lambda seed: _disagreement(network, seed.adjustment.coordinates))


def _misfit(seed: Seed) -> float:
    solution = seed.adjustment.searchable
    return Withdrawal(solution.fit, solution.left_out).vtpv


def _disagreement(network: Network, coordinates: Array) -> float:
    """How far the points end from their given coordinates, the rough ones included."""
    return float(np.nansum(np.abs(coordinates - network.coordinates)))


def _wrong_fixed_points(network: Network, adjustment: NetworkAdjustment | None) -> Iterator[Seed]:
    """Each fixed point in turn, put where the observations and the other fixed points say."""
    points = np.intersect1d(np.flatnonzero(network.fixed.any(axis=1)), network.ends)
    if len(points) < 2:
        return
    left_out = list(adjustment.searchable.left_out) if adjustment else []
    blame = np.bincount(network.ends[left_out, :2].ravel(), minlength=len(network.points))
    points = points[np.argsort(-blame[points], kind="stable")]
    count = min(MOST_TRIED, PATIENCE // len(network.observations) + 1)
    for point in points[:count].tolist():
        axes = "".join(sorted(network.points[point].fixed))
        rows = tuple(np.flatnonzero((network.ends == point).any(axis=1)).tolist())
        fault = Fault(FIXED_POINT[axes if axes in FIXED_POINT else "xyz"], rows, point)
        loosened = with_point(network, point, fixed="", **dict.fromkeys(axes))
        is_isolated = blame[point] > len(rows) / 2  # which is worth a rescue from other blunders
        with suppress(InputError):
            if is_isolated:
                yield _relocated(fault, network, adjust(loosened), points)
            elif solution := sound_solution(loosened):  # the rescue would take far longer
                yield _relocated(fault, network, NetworkAdjustment(solution), points)


def _relocated(fault: Fault, network: Network, loose: NetworkAdjustment, control: Array) -> Seed:
    """The seed that fixes the point where the adjustment ``loose``, which had it free, puts it."""
    point = fault.point or 0
    place = np.array(loose.searchable.coordinates[point])
    like: NetworkAdjustment | None = loose
    if loose.defect and len(control) == 2:  # only its distance from the other one is known
        pivot = network.coordinates[control[control != point][0], :2]
        given = network.coordinates[point, :2] - pivot
        if np.isnan(network.coordinates[:, :2]).any() and np.linalg.norm(given) > 0:
            place[:2] = pivot + given * np.linalg.norm(place[:2] - pivot) / np.linalg.norm(given)
            like = None  # it stands turned by an arbitrary angle
    errors = np.nan_to_num(network.coordinates[point] - place) * network.fixed[point]
    size = _exactly(errors[fault.kind.pattern.axes])
    moved = fault.kind.pattern.undone(network, point, size.values)
    return Seed(fault, size, adjust(moved or network, like=like))


def _wrong_unit(network: Network) -> Iterator[Seed]:
    """The distances in feet and the control in metres, or the other way round."""
    fault = Fault(DISTANCE_SCALE, tuple(np.flatnonzero(network.of_type(*LENGTHS)).tolist()))
    for ratio, solution in solutions_in_feet(network):
        yield Seed(fault, _exactly(np.array([1 - ratio])), NetworkAdjustment(solution))


def _exactly(values: Array) -> Size:
    count = len(values)
    return Size(values, np.zeros((count, count)), np.eye(count))
