"""Errors of the instrument and of the model, which two epochs are likely to share.

Such an error may be found in one epoch and hide in the other. To correct only the one would turn
the error that hides into a movement. So it is allowed for in both.
"""

from dataclasses import replace

import numpy as np

from geoteach.analysis.comparison.preparation import Epoch, needs_correcting
from geoteach.analysis.finding import Finding
from geoteach.errors import InputError
from geoteach.monitoring.deformation import Deformation
from geoteach.survey.adjustment import adjust
from geoteach.survey.network import Network
from geoteach.survey.parameters import instrument_effects
from geoteach.survey.records import Parameter

#: An error may stay in if it changes no displacement by this share of the detectable movement.
SMALL_CHANGE = 0.5


def _name(finding: Finding) -> str | None:
    """The instrument's error that a finding is about, if it is about one."""
    if finding.cause != "constant":
        return None
    return "constant" if finding.unit == "mm" else "index error"


def _names(findings: list[Finding]) -> list[str]:
    return sorted({name for name in map(_name, findings) if name})


def with_errors_of(epoch: Epoch, other: Epoch) -> Epoch:
    """An epoch with the errors that were found in another as unknowns of its own."""
    rivals = [rival for finding in other.findings for rival in finding.rivals]
    own = [*_names(list(epoch.findings)), *epoch.adjustment.parameters]
    missing = [name for name in _names([*other.findings, *rivals]) if name not in own]

    network = epoch.adjustment.network
    curved = any(finding.cause == "curvature" for finding in other.findings)
    if curved and network.curvature is None:
        sphere = other.adjustment.network
        network = replace(
            network, curvature=sphere.curvature, reference_height=sphere.reference_height
        )
        epoch = _readjusted(epoch, network, "curvature", other)
    for name in missing:
        network = epoch.adjustment.network
        effects = instrument_effects(network)[name]
        rows = np.flatnonzero(effects)
        if rows.size:
            unknown = Parameter(f"{name} as in {other.name}", rows, effects[rows])
            network = replace(network, parameters=[*network.parameters, unknown])
            epoch = _readjusted(epoch, network, name, other)
    return epoch


def _readjusted(epoch: Epoch, network: Network, name: str, other: Epoch) -> Epoch:
    try:
        return replace(epoch, adjustment=adjust(network, like=epoch.adjustment))
    except InputError:
        doubt = (
            f"{epoch.name} cannot be checked for the {name} that {other.name} shows. "
            "If it has that error too, it may pass for a movement."
        )
        return replace(epoch, doubts=(*epoch.doubts, doubt))


def within_the_sigmas(epoch: Epoch) -> bool:
    """Whether all there is to correct is a constant or an index error that the sigmas cover."""
    findings = [finding for finding in epoch.findings if needs_correcting(finding)]
    covered = epoch.analysis.adjustment.global_test().passed is not False
    return not epoch.doubts and all(map(_name, findings)) and (covered or not findings)


def changes(plain: Deformation, corrected: Deformation) -> dict[str, float]:
    """How far the corrections change each displacement, in metres, with the same stable set."""
    return {
        name: float(np.linalg.norm(corrected.movements[name].displacement - one.displacement))
        for name, one in plain.movements.items()
    }


def may_stay_in(plain: Deformation, corrected: Deformation) -> bool:
    """Whether the errors, left in, neither pass for a movement nor could hide a large one."""
    same_points = (plain.compared, plain.stable) == (corrected.compared, corrected.stable)
    if not same_points or plain.search.held.free_scale != corrected.search.held.free_scale:
        return False
    if not set(plain.moved) <= set(corrected.moved):
        return False
    found = changes(plain, corrected)
    return all(found[name] < SMALL_CHANGE * plain.movements[name].detectable for name in found)
