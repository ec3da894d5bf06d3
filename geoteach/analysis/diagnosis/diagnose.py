"""The diagnosis of a network: search in the linear model, undo what was found, and check."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geoteach.analysis.diagnosis.candidates import Candidates
from geoteach.analysis.diagnosis.fault import Fault, Size
from geoteach.analysis.diagnosis.geometry import Geometry
from geoteach.analysis.diagnosis.gross import Seed
from geoteach.analysis.diagnosis.reading_faults import Blunder
from geoteach.analysis.diagnosis.search import FaultModel, explain
from geoteach.analysis.diagnosis.wording import findings_of
from geoteach.analysis.finding import Finding
from geoteach.errors import InputError
from geoteach.survey.adjustment import NetworkAdjustment, adjust
from geoteach.survey.network import Network
from geoteach.theory.least_squares import LeastSquares

MOST_SEARCHES = 6  # the second nearly always confirms the first
SAME_MISFIT = 0.1  # a difference of vᵀPv that changes no test, as does this share of a large one
SAME_SHARE = 1e-3


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """An explanation, and the adjustment ``undone`` in which its faults are taken off."""

    explanation: FaultModel
    undone: NetworkAdjustment

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        return findings_of(self.explanation)

    @cached_property
    def corrected(self) -> NetworkAdjustment:
        """The adjustment with the faults undone, and with the precision that is then left."""
        state = self.explanation.state
        network = self.explanation.weighting.applied_to(self.undone.network)
        for fault, size in zip(state.faults, state.sizes, strict=True):
            network = fault.left_open(network, state.geometry, size)
        blunders = [fault.rows for fault in state.faults if isinstance(fault, Blunder)]
        lone = [rows[0] for rows in blunders if len(rows) == 1]
        if lone:
            network = network.without(*lone)
        if network is self.undone.network:
            return self.undone
        try:
            return adjust(network, like=self.undone)
        except InputError:  # too little is left to stand on, unless the estimates are believed
            return self.undone


def diagnose(
    network: Network, adjustment: NetworkAdjustment, alpha0: float, seed: Seed | None = None
) -> Diagnosis:
    """Explain the residuals of a network's adjustment, starting from a gross fault if one is known.

    A large fault bends the linear model, and so leaves a misfit that looks like further faults.
    So the faults are undone exactly, and the search is repeated until that misfit is gone.
    """
    undone = seed.adjustment if seed else adjustment
    faults: Sequence[Fault] = [seed.fault] if seed else []
    sizes: Sequence[Size] = [seed.size] if seed else []
    for _ in range(MOST_SEARCHES):
        geometry = Geometry(network, undone.searchable.coordinates)
        fit = _with_errors(undone.searchable.fit, geometry, faults, sizes, 1)
        earlier = [fault for fault in faults if fault.level < 1]
        explanation = explain(fit, Candidates(geometry, alpha0), earlier)
        before = dict(zip(faults, sizes, strict=True))
        faults = explanation.state.faults
        pairs = zip(faults, explanation.state.sizes, strict=True)
        sizes = [_completed(size, before.get(fault)) for fault, size in pairs]
        if not faults and undone is adjustment:
            break

        try:
            undone = adjust(_without_faults(geometry, faults, sizes), like=undone)
        except InputError:
            break
        expected = _with_errors(fit, geometry, faults, sizes, -1).vtpv
        if abs(undone.vtpv - expected) < SAME_MISFIT + SAME_SHARE * expected:
            break
    return Diagnosis(explanation, undone)


def _without_faults(geometry: Geometry, faults: Sequence[Fault], sizes: Sequence[Size]) -> Network:
    """The network with its faults undone. Blunders may be many, so they go in one copy, last."""
    network = geometry.network
    blunders = np.zeros(len(network.observations))
    for fault, size in zip(faults, sizes, strict=True):
        if isinstance(fault, Blunder):
            blunders += fault.errors(geometry, size)
        else:
            network = fault.undone(network, geometry, size)
    return network.with_values(network.values - blunders) if blunders.any() else network


def _completed(size: Size, before: Size | None) -> Size:
    """A size whose unseen part stays as it was, or a far fixed point would swing the network."""
    if before is None:
        return size
    unseen = before.values - size.seen @ (size.seen.T @ before.values)
    return Size(size.values + unseen, size.covariance, size.seen)


def _with_errors(
    fit: LeastSquares, geometry: Geometry, faults: Sequence[Fault], sizes: Sequence[Size], sign: int
) -> LeastSquares:
    """The linear adjustment with the errors of some faults put on (sign 1) or taken off (−1)."""
    if not faults:
        return fit
    values = np.array(fit.model.observations)
    for fault, size in zip(faults, sizes, strict=True):
        values += sign * fault.errors(geometry, size)
    return LeastSquares(fit.model.with_values(values), fit.normals)
