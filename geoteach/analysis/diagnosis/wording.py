"""An explanation as findings: in words, with their rivals, the most important first."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from geoteach.analysis.diagnosis.allowance import Allowance
from geoteach.analysis.diagnosis.search import MOST_RECONSIDERED, FaultModel
from geoteach.analysis.diagnosis.weights import Component, Share
from geoteach.analysis.finding import Finding
from geoteach.analysis.warnings import Caution
from geoteach.errors import listing
from geoteach.survey.equations import END
from geoteach.survey.traits import LENGTHS, SIGHTS, TURNED
from geoteach.units import MM, amount

# In a large survey a few per cent are significant, but nobody knows a sigma so well.
TOO_SMALL = 1.1  # the least factor on the sigmas that is worth a finding
TOO_LARGE = 0.7  # and the same below 1, where a margin of safety is the custom
NOT_MEASURED = 0.1  # residuals below this share of all sigmas are those of computed values
FEW_CHECKS = 15  # a redundancy at which a few blunders can pass for a wide scatter
FROM_CENTRING = 12 * MM  # four times the σ of two centrings of 2 mm each
MOST_CHECKS = 3
NEGLIGIBLE = 0.1 * MM


def findings_of(explanation: FaultModel) -> tuple[Finding, ...]:
    """The faults and the wrong weights, in the order of what each takes off −2 ln L."""
    weighed = [*_faults(explanation), *_weights(explanation)]
    return tuple(finding for _, finding in sorted(weighed, key=lambda pair: -pair[0]))


def _faults(explanation: FaultModel) -> Iterator[tuple[float, Finding]]:
    state = explanation.state
    geometry = state.geometry
    falls = [trial.fall for trial in state.trials]
    if explanation.weighting.factors:  # to compare with the weights, judge by the given sigmas
        given = Allowance(explanation.weighting.given, geometry)
        falls = [given.trial(fault).fall for fault in state.faults]
    foremost = np.argsort(falls)[::-1][:MOST_RECONSIDERED].tolist()
    for place, (trial, size) in enumerate(zip(state.trials, state.sizes, strict=True)):
        finding = trial.fault.finding(geometry, size)
        if place in foremost or len(state.v) * len(falls) ** 3 < 1e9:
            finding = _with_rivals(finding, explanation, place)
        yield falls[place], finding


def _with_rivals(finding: Finding, explanation: FaultModel, place: int) -> Finding:
    geometry = explanation.state.geometry
    trials = explanation.rivals(place)
    rivals = [trial.fault.finding(geometry, trial.size) for trial in trials]
    faults = [explanation.state.faults[place], *(trial.fault for trial in trials)]
    checks = [fault.check(geometry) for fault in faults]
    weights = explanation.rival_weights(place)
    if weights is not None:
        component, share = weights
        rivals.append(_group_finding(explanation, component, share))
        checks.append("repeat a few readings to see their true scatter")
    if not rivals:
        return finding
    advice = f"To settle it, {'; or '.join(list(dict.fromkeys(checks))[:MOST_CHECKS])}."
    stakes = [explanation.at_stake(place, trial) for trial in trials[:MOST_CHECKS]]
    if max(stakes, default=0) > NEGLIGIBLE:
        advice += f" Until then, coordinates may be out by {amount(max(stakes), 'mm')}."
    return replace(finding, rivals=tuple(rivals), advice=advice)


def _weights(explanation: FaultModel) -> Iterator[tuple[float, Finding]]:
    weighting = explanation.weighting
    shares = weighting.shares(explanation.state)
    for component, factor in weighting.factors.items():
        share = Share(factor * shares[component].dof, shares[component].dof)
        if factor < TOO_SMALL**2:
            continue
        if component.sights is None:
            yield share.fall, _group_finding(explanation, component, share)
        else:
            yield share.fall, _sight_finding(explanation, component, share)

    if _looks_computed(explanation):
        return
    # Repeats always agree better than a network does, so their scatter alone lowers no sigma.
    needed = {component.group for component in weighting.factors}
    for component, share in shares.items():
        if component.sights is not None and share.factor > TOO_LARGE**2:
            needed.add(component.group)
    loose = {
        component: share
        for component, share in shares.items()
        if component.sights is None
        and not (needed & {"", component.group} if component.group else needed)
        and share.factor < TOO_LARGE**2
        and share.p_value < weighting.level
    }
    has_named_group = any(component.group for component in loose)
    for component, share in loose.items():
        if component.group or not has_named_group:
            yield 0.0, _group_finding(explanation, component, share)  # these last


def cautions_of(explanation: FaultModel) -> tuple[Caution, ...]:
    """The warnings on sigmas that leave the findings in doubt."""
    cautions = []
    if _looks_computed(explanation):
        text = (
            "The residuals are under a tenth of what the sigmas allow. Either the values were "
            "computed or adjusted before, and so test nothing, or the sigmas are far too large."
        )
        cautions.append(Caution("weights", text))
    if _may_be_centring(explanation):
        text = (
            "No centring error is allowed for. One of 1 or 2 mm at every set-up can pass for a "
            "horizontal fault of up to a centimetre. Try --centring before you act on those."
        )
        cautions.append(Caution("centring", text))
    return tuple(cautions)


def _may_be_centring(explanation: FaultModel) -> bool:
    """Whether a small horizontal fault stands among other misfits, with no centring in C."""
    state = explanation.state
    geometry = state.geometry
    network = geometry.network
    horizontal = network.of_type(*SIGHTS) & ~network.of_type("zenith")
    if network.centrings.any() or not horizontal.any():
        return False
    for component in explanation.weighting.factors:
        if component.sights is not None and horizontal[component.rows].any():
            return False  # the repeats have shown it, and it is allowed for
    rest_fits = Share(state.vtpv, state.dof).factor < TOO_SMALL**2
    if len(state.faults) == 1 and rest_fits and not explanation.weighting.factors:
        return False
    per_metre = np.linalg.norm(geometry.derivatives[horizontal, END], axis=1)
    for fault, size in zip(state.faults, state.sizes, strict=True):
        at_target = np.abs(fault.errors(geometry, size)[horizontal]) / per_metre
        if fault.cause != "height" and 0 < at_target.max() < FROM_CENTRING:
            return True
    return False


def _looks_computed(explanation: FaultModel) -> bool:
    """Whether the residuals are far too small to come from measuring with these sigmas."""
    state = explanation.state
    whole = Share(max(state.vtpv, 0), state.dof)
    is_significant = whole.p_value < explanation.weighting.level
    return is_significant and state.vtpv < NOT_MEASURED**2 * state.dof


def _group_finding(explanation: FaultModel, component: Component, share: Share) -> Finding:
    network = explanation.state.geometry.network
    ratio = float(np.sqrt(share.factor))
    group = f"the group {component.group}" if component.group else "all observations"
    text = f"The sigmas of {group} are too {'small' if ratio > 1 else 'large'}: "
    text += f"the residuals are {ratio:.2g} times what they allow"
    units = {network.observations[row].error_unit for row in component.rows.tolist()}
    if len(units) == 1:
        unit = units.pop()
        given = float(np.median(network.sigmas[component.rows]))
        text += f", as for {amount(given * ratio, unit)} in place of {amount(given, unit)}"
    if ratio > 1:
        advice = "Check the sigmas, and whether they cover centring."
        if share.dof < FEW_CHECKS:
            advice += " With so little redundancy, two or three blunders would look the same."
    else:
        advice = "With sigmas that fit, the tests would find smaller blunders."
    return _finding(component, share, f"{text}.", advice)


def _sight_finding(explanation: FaultModel, component: Component, share: Share) -> Finding:
    geometry = explanation.state.geometry
    readings = [geometry.network.observations[row] for row in component.rows.tolist()]
    own = float(np.sqrt(np.median(explanation.weighting.own_variances(component))))
    unit = readings[0].error_unit
    text = (
        f"The sigmas of the group {component.group} fit the repeats of a sight, but not the "
        f"network: all readings of a sight share an error of about {amount(own, unit)}"
    )
    per_metre = np.median(np.linalg.norm(geometry.derivatives[component.rows, END], axis=1))
    if unit != "mm":
        text += f", or {amount(own / per_metre, 'mm')} at the target"
    kinds = {reading.type for reading in readings}
    if kinds <= {*TURNED, *LENGTHS}:
        each = own / per_metre / np.sqrt(2) / MM  # the instrument and the target share it
        cause = f"Centring would do that: try --centring {each:.1g}."
    elif kinds == {"zenith"}:
        cause = "Taped instrument and target heights would do that, and so would refraction."
    else:
        cause = f"Look for what the repeats of {listing(sorted(kinds))} have in common."
    return _finding(component, share, f"{text}.", f"{cause} More rounds will not help.")


def _finding(component: Component, share: Share, text: str, advice: str) -> Finding:
    ratio = float(np.sqrt(share.factor))
    sigma = ratio / float(np.sqrt(2 * share.dof))
    return Finding("weights", tuple(component.rows.tolist()), None, ratio, sigma, "×", text, advice)
