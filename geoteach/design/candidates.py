"""The observations that could be added to a network, and what each would do."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from geoteach.arrays import Array, dense
from geoteach.survey.adjustment import NetworkAdjustment
from geoteach.survey.equations import evaluate
from geoteach.survey.linearisation import Unknowns
from geoteach.survey.records import Observation
from geoteach.survey.traits import ANGLES, COORDINATES, TRAITS, TURNED

#: Candidates are judged this many at a time, which bounds the memory.
BATCH = 500
#: A larger derivative, in radians a metre, belongs to a sight shorter than 0.1 µm.
STEEPEST = 1e7
#: A part of a row of A that is below this share of the whole is only rounding.
NEGLIGIBLE = 1e-7


def new_sights(fit: NetworkAdjustment, row: int, count: int = 25) -> list[Observation]:
    """What is not yet observed among the points nearest to a row, of the types already in use.

    Each gets its type's median σ. A direction joins a set, and an angle keeps a backsight.
    """
    network = fit.network
    near = _nearest_points(fit, row, count)
    patterns = {_pattern_key(old.type, old.start): old for old in network.observations}
    seen = {line(old) for old in network.observations}
    sights = []
    for kind, rows in network.rows_by_type.items():
        if kind in COORDINATES:
            continue
        sigma = float(np.median(network.sigmas[rows]))
        for start, end in permutations(near, 2):
            pattern = patterns.get(_pattern_key(kind, start))
            if pattern is None or end == pattern.back:
                continue
            sight = replace(pattern, start=start, end=end, sigma=sigma, place="")
            if line(sight) not in seen:
                seen.add(line(sight))
                sights.append(replace(sight, instrument_height=0.0, target_height=0.0))
    return sights


def _pattern_key(kind: str, station: str) -> tuple[str, str]:
    """A new sight copies an old one of its type: from the same station, if it is turned."""
    return (kind, station) if kind in TURNED else (kind, "")


def _nearest_points(fit: NetworkAdjustment, row: int, count: int) -> list[str]:
    """The points of a row and those nearest to its station, in the network's order."""
    network = fit.network
    starts, ends, _ = network.ends.T
    offsets = fit.coordinates - fit.coordinates[starts[row]]
    distances = np.hypot(offsets[:, 0], offsets[:, 1])
    if np.isnan(distances).any():  # with no map, count the lines between
        size = len(network.points)
        graph = csr_matrix((np.ones(len(starts)), (starts, ends)), (size, size))
        distances = csgraph.dijkstra(graph, directed=False, indices=starts[row], unweighted=True)
    distances[network.ends[row]] = -1
    nearest = np.argsort(distances, kind="stable")[:count]
    return [network.ids[point] for point in np.sort(nearest)]


def line(sight: Observation) -> tuple[object, ...]:
    """What repeats share. A distance read back is a repeat, and a direction read back is not."""
    station = sight.start if sight.type in ANGLES else ""
    return sight.type, station, frozenset(sight.points)


def gains(fit: NetworkAdjustment, row: int, sights: Sequence[Observation]) -> Array:
    """The increase of one redundancy number by each sight, added alone, without solving again.

    A new row b of A, with the variance σ², lowers Q_x by Q_x bᵀb Q_x / (σ² + b Q_x bᵀ) (Sherman
    and Morrison). Put that into rᵢ = 1 − (A Q_x AᵀP)ᵢᵢ (eqs. 3.10 and 3.11).
    """
    row_of_a = dense(fit.normals.A[[row]])[0]
    row_of_pa = dense(fit.normals.PA[[row]])[0]
    rises = np.zeros(len(sights))
    for first in range(0, len(sights), BATCH):
        batch = slice(first, first + BATCH)
        new = _weighted_rows(fit, sights[batch]).T  # bᵀ/σ, one in each column
        spread = fit.normals.solve(new)  # Q_x bᵀ/σ
        rises[batch] = (row_of_a @ spread) * (row_of_pa @ spread) / (1 + (new * spread).sum(axis=0))
    return rises


def _weighted_rows(fit: NetworkAdjustment, sights: Sequence[Observation]) -> Array:
    """The rows b/σ, in the unknowns of ``fit``. They are 0 for a sight that can check nothing."""
    count = len(sights)
    larger = replace(fit.network, observations=[*sights, *fit.network.observations])
    unknowns = Unknowns(larger)
    _, derivatives = evaluate(larger, fit.coordinates)
    rows = dense(unknowns.design(derivatives)[:count]) / larger.sigmas[:count, None]

    # A sight between unplaced or coincident points has no equation.
    needed = np.array([[axis in TRAITS[sight.type].axes for axis in "xyz"] for sight in sights])
    missing = np.isnan(fit.coordinates[larger.ends[:count]]).any(axis=1)
    unplaced = (missing & needed).any(axis=1)
    coincident = ~(np.abs(derivatives[:count]) < STEEPEST).all(axis=(1, 2))
    rows[unplaced | coincident] = 0

    # A sight is used up if it brings in something new: an orientation, a coordinate, or the
    # scale of a free network.
    column_of = {name: column for column, name in enumerate(unknowns.names)}
    known_columns = [column_of[name] for name in fit.model.unknowns]
    known = rows[:, known_columns]
    fresh = np.delete(rows, known_columns, axis=1)
    if fit.model.datum:
        fresh = np.hstack([fresh, known @ fit.model.datum.motions])
    used_up = np.linalg.norm(fresh, axis=1) > NEGLIGIBLE * np.linalg.norm(known, axis=1)
    known[used_up] = 0
    return known
