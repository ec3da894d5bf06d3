"""The diagnosis of a network: search in the linear model, undo what was found, and check."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geoteach.analysis.diagnosis.candidates import Candidates
from geoteach.analysis.diagnosis.fault import Fault, Size
from geoteach.analysis.diagnosis.geometry import Geometry
from geoteach.analysis.diagnosis.gross import Seed
from geoteach.analysis.diagnosis.names import Named
from geoteach.analysis.diagnosis.search import FaultModel, explain
from geoteach.analysis.diagnosis.weights import Weighting
from geoteach.analysis.diagnosis.wording import findings_of, needed_weights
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
    """The names put right, the explanations of the rest, and the adjustment without the faults."""

    named: Named
    models: tuple[FaultModel, ...]
    undone: NetworkAdjustment

    @property
    def explanation(self) -> FaultModel:
        return self.models[0]

    @cached_property
    def weighting(self) -> Weighting:
        """The one answer on the stochastic model."""
        return needed_weights(self.explanation)

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        findings = findings_of(self.models, self.weighting, self.named.findings)
        for name in self.named.possible:
            for number, finding in enumerate(findings):
                rows = {row for one in (finding, *finding.rivals) for row in one.observations}
                if finding.cause != "weights" and rows & {*name.observations}:
                    findings[number] = replace(finding, rivals=(name, *finding.rivals))
        return tuple(findings)

    @cached_property
    def corrected(self) -> NetworkAdjustment:
        """The adjustment with the faults undone, and with the precision that is then left."""
        state = self.explanation.state
        network = self.weighting.applied_to(self.undone.network)
        lone: list[int] = []  # to leave one reading out is the same as a further unknown
        for fault, size in zip(state.faults, state.sizes, strict=True):
            if fault.cause == "blunder" and len(fault.rows) == 1:
                lone += fault.rows
            else:
                network = fault.left_open(network, state.geometry, size)
        if lone:
            network = network.without(*lone)
        if network is self.undone.network:
            return self.undone
        try:
            return adjust(network, like=self.undone)
        except InputError:  # too little is left to stand on, unless the estimates are believed
            return self.undone


def diagnose(
    named: Named, adjustment: NetworkAdjustment, alpha0: float, seed: Seed | None = None
) -> Diagnosis:
    """Explain the residuals of a network's adjustment, starting from a gross fault if one is known.

    A large fault bends the linear model, and so leaves a misfit that looks like further faults.
    So the faults are undone exactly, and the search is repeated until that misfit is gone.
    """
    undone = seed.adjustment if seed else adjustment
    faults: Sequence[Fault] = [seed.fault] if seed else []
    sizes: Sequence[Size] = [seed.size] if seed else []
    for _ in range(MOST_SEARCHES):
        geometry = Geometry(named.network, undone.searchable.coordinates)
        fit = _with_errors(undone.searchable.fit, geometry, faults, sizes, 1)
        earlier = [fault for fault in faults if fault.level < 1]
        models = explain(fit, Candidates(geometry, alpha0), earlier)
        before = dict(zip(faults, sizes, strict=True))
        faults = models[0].state.faults
        pairs = zip(faults, models[0].state.sizes, strict=True)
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
    return Diagnosis(named, models, undone)


def _without_faults(geometry: Geometry, faults: Sequence[Fault], sizes: Sequence[Size]) -> Network:
    """The network with its faults undone. Those in the readings go in one copy, last."""
    network = geometry.network
    errors = np.zeros(len(network.observations))
    for fault, size in zip(faults, sizes, strict=True):
        changed = fault.kind.pattern.undone(network, fault.point, size.values)
        if changed is None:
            errors += fault.exact_errors(geometry, size)
        network = changed or network
    return network.with_values(network.values - errors) if errors.any() else network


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
