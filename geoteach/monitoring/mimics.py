"""Blunders that their own epoch cannot see, and that would pass for a movement."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from geoteach.arrays import Array, dense
from geoteach.monitoring.congruence import Congruence, Movement
from geoteach.survey.records import Observation

#: So many of the blunders that would explain one point's movement are named.
MOST_MIMICS = 3
#: For each point so many blunders are looked at closely: those that, by their own epoch alone,
#: leave the least, and no more than ``LEEWAY`` times the critical value.
SHORT_LIST = 20
LEEWAY = 2


@dataclass(frozen=True)
class Mimic:
    """An error in one observation that would explain a point's displacement.

    Attributes
    ----------
    epoch : int
        0 for the first epoch, and 1 for the later.
    observation : Observation
        The reading that would be wrong.
    size : float
        By how much the observed value would be too large, in metres or radians.
    """

    epoch: int
    observation: Observation
    size: float


def find_mimics(held: Congruence, points: list[int]) -> dict[int, list[Mimic]]:
    """For each of some moved points, the single blunders that could be the cause instead.

    An error ∇ in one observation displaces the point by b∇. It also shows in the residuals of
    its own epoch and among the stable points, which estimate it as g/s, with the variance 1/s
    (eq. 5.13). Fitted to that and to the displacement u, with the covariance C, it leaves::

        uᵀC⁻¹u + g²/s − (bᵀC⁻¹u + g)² / (bᵀC⁻¹b + s)

    If that passes the point's own test, the data allow the blunder in place of the movement.
    """
    if not points:
        return {}
    gain = held.gain(points)
    candidates: dict[int, list[tuple[float, Mimic]]] = {point: [] for point in points}
    for epoch in (0, 1):
        for point, left, mimic in _in_epoch(held, epoch, points, gain):
            candidates[point].append((left, mimic))
    return {point: _best(found) for point, found in candidates.items() if found}


def _in_epoch(
    held: Congruence, epoch: int, points: list[int], gain: Array
) -> Iterator[tuple[int, float, Mimic]]:
    """Each point and blunder that pass, with the form that is left."""
    differences = held.differences
    fit = differences.epochs[epoch].fit
    factor = differences.factors[epoch]
    into_d = differences.selections[epoch] if epoch else -differences.selections[epoch]
    all_effects = fit.normals.PA @ fit.normals.solve(into_d.T @ gain.T)
    ends = np.cumsum(differences.common[points].sum(axis=1))
    effects = dict(zip(points, np.split(all_effects, ends[:-1], axis=1), strict=True))
    misfit = -np.where(fit.controlled, fit.Pv, 0) / factor
    information = fit.sensitivity / factor
    # The least information keeps rounding from deciding, where nothing feels an observation.
    information = np.maximum(information, fit.rounding_level * fit.model.P.diagonal() / factor)

    # What an error does to the stable points costs a solution, so only likely rows are asked.
    likely = np.zeros(len(misfit), dtype=bool)
    for point in points:
        movement = held.movements[point]
        left, _ = _fitted(movement, effects[point], misfit, information)
        best = np.argsort(left, kind="stable")[:SHORT_LIST]
        likely[best] |= left[best] <= LEEWAY * held.limits.of_point[movement.dof]
    rows = np.flatnonzero(likely)
    misfit = misfit[rows]
    information = information[rows]
    if held.dof and rows.size:
        shifts = into_d @ fit.normals.solve(dense(fit.normals.PA[rows]).T)
        shown = held.fit.response(held.whitening @ shifts[held.rows])
        misfit += held.fit.v @ shown
        information += (shown**2).sum(axis=0)

    for point in points:
        movement = held.movements[point]
        left, sizes = _fitted(movement, effects[point][rows], misfit, information)
        for place in np.flatnonzero(left <= held.limits.of_point[movement.dof]):
            observation = fit.network.observations[rows[place]]
            yield point, left[place], Mimic(epoch, observation, float(sizes[place]))


def _fitted(
    movement: Movement, effects: Array, misfit: Array, information: Array
) -> tuple[Array, Array]:
    """For each observation, what the best-fitting error leaves of the form, and its size."""
    weighted = effects @ np.linalg.inv(movement.covariance)
    joint_misfit = weighted @ movement.displacement + misfit
    sizes = joint_misfit / ((weighted * effects).sum(axis=1) + information)
    return movement.form + misfit**2 / information - sizes * joint_misfit, sizes


def _best(found: list[tuple[float, Mimic]]) -> list[Mimic]:
    """The few that leave the least. Of those that fit alike, the earlier come first."""
    in_order = sorted(found, key=lambda candidate: round(candidate[0], 2))
    return [mimic for _, mimic in in_order[:MOST_MIMICS]]
