"""Faults that their own epoch cannot see, and that would pass for a movement."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from geoteach.arrays import Array, Matrix, dense
from geoteach.monitoring.congruence import Congruence, Movement
from geoteach.survey.adjustment import NetworkAdjustment
from geoteach.survey.equations import evaluate
from geoteach.survey.records import Observation
from geoteach.survey.traits import LENGTHS, SLOPING

#: So many of the faults that would explain one point's movement are named.
MOST_MIMICS = 3
#: For each point so many faults are looked at closely: those that, by their own epoch alone,
#: leave the least, and no more than ``LEEWAY`` times what may be left.
SHORT_LIST = 20
LEEWAY = 2
#: Sigmas are often too small by up to 2. So a fault may leave up to so many times the critical
#: value, as long as that is only a small share of the displacement's form.
TOLERANCE = 4
SMALL_SHARE = 0.05


@dataclass(frozen=True)
class Mimic:
    """A fault that would explain a point's displacement.

    Attributes
    ----------
    epoch : int
        0 for the first epoch, and 1 for the later.
    observation : Observation
        The reading that would be wrong, or the first of several.
    size : float
        By how much the value in the input would be too large, in metres or radians.
    cause, place : str
        blunder, prism or height, and the words for what would be wrong.
    """

    epoch: int
    observation: Observation
    size: float
    cause: str
    place: str

    @property
    def unit(self) -> str:
        """The unit to report the size in."""
        return self.observation.error_unit if self.cause == "blunder" else "mm"


def find_mimics(held: Congruence, points: list[int]) -> dict[int, list[Mimic]]:
    """For each of some moved points, the single faults that could be the cause instead.

    A fault ∇ℓ = c∇ displaces the point by b∇. It also shows in the residuals of its own epoch
    and among the stable points, which estimate it as g/s, with the variance 1/s (eq. 5.13).
    Fitted to that and to the displacement u, with the covariance C, it leaves::

        uᵀC⁻¹u + g²/s − (bᵀC⁻¹u + g)² / (bᵀC⁻¹b + s)

    If that passes the point's own test, the data allow the fault in place of the movement.
    """
    if not points:
        return {}
    gain = held.gain(points)
    candidates: dict[int, list[tuple[float, Mimic]]] = {point: [] for point in points}
    for epoch in (0, 1):
        for point, left, mimic in _in_epoch(held, epoch, points, gain):
            candidates[point].append((left, mimic))
    return {point: _best(found) for point, found in candidates.items() if found}


def _shared_faults(fit: NetworkAdjustment, ids: list[str]) -> tuple[list[tuple[str, str]], Matrix]:
    """The cause and place of each fault that some sights of a point would share, and its c."""
    network = fit.network
    _, derivatives = evaluate(network, fit.coordinates)
    own = np.isin(network.ids, ids)[network.ends[:, :2]]
    faults: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)
    for row, end in np.argwhere(own).tolist():
        one = network.observations[row]
        point = network.ids[network.ends[row, end]]
        visit = f" (set-up {one.setup})" if one.setup else ""
        reversed_circle = one.type == "zenith" and network.faces[row] == 2
        faults["blunder", f"every {one.name}{visit}"][row] = -1 if reversed_circle else 1
        if one.type in LENGTHS:
            faults["prism", f"every distance {'to' if end else 'from'} {point}"][row] = 1
        heights = []
        if one.type == "dz":
            heights = [f"the antenna height on {point}" + f" (set {one.set})" * bool(one.set)]
        elif one.type in SLOPING and end and one.target_height:
            heights = [
                f"the target height on {point}{k}" for k in ("", f" from {one.start}{visit}")
            ]
        elif one.type in SLOPING and not end and one.instrument_height:
            heights = [f"the instrument height on {point}{visit}"]
        for height in heights:
            faults["height", height][row] = -derivatives[row, end, 2]
    distinct = {tuple(rows.items()): fault for fault, rows in faults.items() if len(rows) > 1}
    shared = list(distinct.values())
    patterns = sparse.lil_array((len(shared), len(fit.v)))
    for number, fault in enumerate(shared):
        patterns[number, list(faults[fault])] = list(faults[fault].values())
    return shared, sparse.csc_array(patterns.T)


def _in_epoch(
    held: Congruence, epoch: int, points: list[int], gain: Array
) -> Iterator[tuple[int, float, Mimic]]:
    """Each point and fault that pass, with the form that is left."""
    differences = held.differences
    fit = differences.epochs[epoch].fit
    shared, columns = _shared_faults(fit, [differences.ids[point] for point in points])
    faults = [*(("blunder", one.name) for one in fit.network.observations), *shared]
    patterns = sparse.hstack([sparse.eye_array(len(fit.v)), columns], format="csc")
    loads = sparse.csr_array(patterns.T) @ fit.normals.PA  # cᵀPA, a row for each fault

    into_d = differences.selections[epoch] if epoch else -differences.selections[epoch]
    all_effects = loads @ fit.normals.solve(into_d.T @ gain.T)
    ends = np.cumsum(differences.common[points].sum(axis=1))
    effects = dict(zip(points, np.split(all_effects, ends[:-1], axis=1), strict=True))
    misfit, information = np.divide(_own_evidence(fit, columns), differences.factors[epoch])

    # What a fault does to the stable points costs a solution, so only likely ones are asked.
    likely = np.zeros(len(misfit), dtype=bool)
    for point in points:
        movement = held.movements[point]
        left, _ = _fitted(movement, effects[point], misfit, information)
        best = np.argsort(left, kind="stable")[:SHORT_LIST]
        likely[best] |= left[best] <= LEEWAY * _may_be_left(movement)
    chosen = np.flatnonzero(likely)
    misfit = misfit[chosen]
    information = information[chosen]
    if held.dof and chosen.size:
        shifts = into_d @ fit.normals.solve(dense(loads[chosen]).T)
        shown = held.fit.response(held.whitening @ shifts[held.rows])
        misfit += held.fit.v @ shown
        information += (shown**2).sum(axis=0)

    for point in points:
        movement = held.movements[point]
        left, sizes = _fitted(movement, effects[point][chosen], misfit, information)
        for place in np.flatnonzero(left <= _may_be_left(movement)):
            first = fit.network.observations[patterns.indices[patterns.indptr[chosen[place]]]]
            mimic = Mimic(epoch, first, float(sizes[place]), *faults[chosen[place]])
            yield point, left[place], mimic


def _own_evidence(fit: NetworkAdjustment, shared: Matrix) -> tuple[Array, Array]:
    """g = −cᵀPv and s = cᵀPQ_vPc, for each single observation and then each shared fault."""
    columns = shared.toarray()
    misfit = -np.append(fit.Pv, fit.Pv @ columns)
    information = np.append(fit.sensitivity, (columns * fit.sensitivity_times(columns)).sum(axis=0))
    weights = np.append(fit.model.P.diagonal(), (columns * (fit.model.P @ columns)).sum(axis=0))
    # The least information keeps rounding from deciding, where nothing feels a fault.
    least = fit.rounding_level * weights
    return np.where(information > least, misfit, 0), np.maximum(information, least)


def _may_be_left(movement: Movement) -> float:
    critical = movement.limits.of_point[movement.dof]
    return float(np.clip(SMALL_SHARE * movement.form, critical, TOLERANCE * critical))


def _fitted(
    movement: Movement, effects: Array, misfit: Array, information: Array
) -> tuple[Array, Array]:
    """For each fault, what its best-fitting size leaves of the form, and that size."""
    weighted = effects @ np.linalg.inv(movement.covariance)
    joint_misfit = weighted @ movement.displacement + misfit
    sizes = joint_misfit / ((weighted * effects).sum(axis=1) + information)
    return movement.form + misfit**2 / information - sizes * joint_misfit, sizes


def _best(found: list[tuple[float, Mimic]]) -> list[Mimic]:
    """The few that leave the least. Of those that fit alike, the earlier come first."""
    in_order = sorted(found, key=lambda candidate: round(candidate[0], 2))
    return [mimic for _, mimic in in_order[:MOST_MIMICS]]
