"""The observations that could be added to a network, and what each would do."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations, product

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from geoteach.arrays import Array, dense
from geoteach.survey.adjustment import NetworkAdjustment
from geoteach.survey.equations import evaluate
from geoteach.survey.linearisation import Unknowns
from geoteach.survey.records import ANGLES, COORDINATES, TYPES, Observation

TURNED = ("direction", "angle")  # these need a station that is already occupied


def new_sights(fit: NetworkAdjustment, row: int, count: int = 25) -> list[Observation]:
    """What is not yet observed among the points nearest to a row, of the types already in use.

    Each gets its type's median σ. A direction joins a set, and an angle keeps a backsight.
    """
    network, (start, end, _) = fit.network, fit.network.ends.T
    away = np.hypot(*(fit.coordinates - fit.coordinates[start[row]])[:, :2].T)
    if np.isnan(away).any():  # with no map, count the lines between
        graph = csr_matrix((np.ones(len(start)), (start, end)), (len(away), len(away)))
        away = csgraph.dijkstra(graph, directed=False, indices=start[row], unweighted=True)
    away[network.ends[row]] = -1
    near = [network.ids[k] for k in np.sort(np.argsort(away, kind="stable")[:count])]
    sigmas = {kind: np.median(network.sigmas[rows]) for kind, rows in network.rows_by_type.items()}
    models = {(old.type, old.start * (old.type in TURNED)): old for old in network.observations}
    sights, seen = [], set(map(line, network.observations))
    for kind, (first, last) in product(sigmas, permutations(near, 2)):
        like = models.get((kind, first)) or models.get((kind, ""))
        if like and kind not in COORDINATES and last != like.back:
            sight = replace(like, start=first, end=last, sigma=float(sigmas[kind]), place="")
            if line(sight) not in seen:
                sights.append(replace(sight, instrument_height=0.0, target_height=0.0))
            seen.add(line(sight))
    return sights


def line(sight: Observation) -> tuple[object, ...]:
    """What repeats share. A distance read back is a repeat, and a direction read back is not."""
    return sight.type, sight.start * (sight.type in ANGLES), frozenset(sight.points)


def gains(fit: NetworkAdjustment, row: int, sights: Sequence[Observation]) -> Array:
    """The rise of one redundancy number by each sight, added alone, without solving again.

    A new row b of A, with the variance σ², lowers Q_x by Q_x bᵀb Q_x / (σ² + b Q_x bᵀ) (Sherman
    and Morrison). Put that into rᵢ = 1 − (A Q_x AᵀP)ᵢᵢ (eqs. 3.10 and 3.11).
    """
    (a,), (pa,), rises = dense(fit.normals.A[[row]]), dense(fit.normals.PA[[row]]), [np.zeros(0)]
    for first in range(0, len(sights), 500):
        new = _weighted_rows(fit, sights[first : first + 500]).T
        spread = fit.normals.solve(new)
        rises.append((a @ spread) * (pa @ spread) / (1 + (new * spread).sum(axis=0)))
    return np.concatenate(rises)


def _weighted_rows(fit: NetworkAdjustment, sights: Sequence[Observation]) -> Array:
    """The rows b/σ. They are 0 for a sight between unplaced or coincident points, and for one
    that is used up on something new: an orientation, a coordinate, a free network's scale."""
    larger = replace(fit.network, observations=[*sights, *fit.network.observations])
    unknowns, count = Unknowns(larger), len(sights)
    derivatives = evaluate(larger, fit.coordinates)[1]
    needed = np.array([[axis in TYPES[sight.type] for axis in "xyz"] for sight in sights])
    useless = (np.isnan(fit.coordinates[larger.ends[:count]]).any(axis=1) & needed).any(axis=1)
    useless |= ~(np.abs(derivatives[:count]) < 1e7).all(axis=(1, 2))
    rows = dense(unknowns.design(derivatives)[:count]) / larger.sigmas[:count, None]
    rows[useless] = 0
    column = {name: k for k, name in enumerate(unknowns.names)}
    known = [column[name] for name in fit.model.unknowns]
    fresh, rows = np.delete(rows, known, axis=1), rows[:, known]
    fresh = np.hstack([fresh, rows @ fit.model.datum.motions]) if fit.model.datum else fresh
    return rows * (np.linalg.norm(fresh, axis=1) <= 1e-7 * np.linalg.norm(rows, axis=1))[:, None]
