"""An explanation as findings: in words, with their rivals, the most harmful first."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from geoteach.analysis.diagnosis.allowance import Allowance
from geoteach.analysis.diagnosis.causes import NO_CAUSE
from geoteach.analysis.diagnosis.rivals import Rivals, harm, rivals_of
from geoteach.analysis.diagnosis.search import ABOUT_AS_WELL, MOST_RECONSIDERED, FaultModel
from geoteach.analysis.diagnosis.weights import CONTROL, Component, Share, Weighting
from geoteach.analysis.diagnosis.words import FEW, Words
from geoteach.analysis.finding import Finding
from geoteach.analysis.warnings import Caution
from geoteach.arrays import Array
from geoteach.errors import listing
from geoteach.units import MM, amount

TOO_LARGE = 0.7  # a factor on the sigmas below this is worth a finding; a margin is the custom
NOT_MEASURED = 0.1  # residuals below this share of all sigmas are those of computed values
FEW_CHECKS = 15  # a redundancy at which a few blunders can pass for a wide scatter
FAR_TOO_LARGE = 0.1  # a variance factor that even the agreement of repeats does not explain
RIVAL_WORK = 1e8  # observations times faults cubed, up to which every fault gets its rivals
MOST_CHECKS = 3
NEGLIGIBLE = 0.1 * MM
OF_THE_INSTRUMENT = ("constant", "curvature")
SMALLER_MISFITS = "Smaller misfits remain"
ANOTHER_CAUSE = "for a reason that geoteach does not know"
NO_MISTAKE = "sigmas that are too small, or the usual small errors of centring and control"


def findings_of(
    models: Sequence[FaultModel], needed: Weighting, first: Sequence[Finding]
) -> list[Finding]:
    """After the ``first``, the clear faults by their harm, the stochastic model, and the rest."""
    state = models[0].state
    weighed = []
    for number, (fault, size) in enumerate(zip(state.faults, state.sizes, strict=True)):
        words = Words(fault, size, state.geometry)
        errors = fault.errors(state.geometry, size)
        is_foremost = (
            number < MOST_RECONSIDERED or len(state.v) * len(state.faults) ** 3 < RIVAL_WORK
        )
        rivals = rivals_of(fault, models) if is_foremost else Rivals([], False)
        finding = _with_rivals(words.finding(), words.check(), errors, rivals, state)
        # An instrument's error that shows in an otherwise faultless survey keeps its own line.
        stands = fault.cause in OF_THE_INSTRUMENT and not needed.factors
        stands &= all(one.cause != "fixed point" for one in finding.rivals)
        weighed.append((harm(state, errors), rivals.doubtful and not stands, finding))
    weighed.sort(key=lambda entry: -entry[0])
    findings = [*first, *(finding for _, in_doubt, finding in weighed if not in_doubt)]
    doubtful = [finding for _, in_doubt, finding in weighed if in_doubt]
    if not findings and doubtful:
        findings.append(doubtful.pop(0))
    weights = list(_too_small(needed, state))
    if weights and not findings:
        check = weights[0].advice[0].lower() + weights[0].advice[1:-1]
        rivals = rivals_of(None, models)
        weights[0] = _with_rivals(weights[0], check, np.zeros(len(state.v)), rivals, state)
    findings += weights
    if doubtful:
        findings.append(_minor(doubtful, state))
    return findings + list(_too_large(needed, state))


def _with_rivals(
    finding: Finding, check: str, errors: Array, rivals: Rivals, state: Allowance
) -> Finding:
    """The finding with its rivals, what would settle the matter, and what depends on that."""
    geometry = state.geometry
    words = [Words(trial.fault, trial.size, geometry) for trial in rivals.trials]
    others = [one.finding() for one in words]
    stakes = [harm(state, errors - one.fault.errors(geometry, one.size)) for one in words]
    if finding.cause != "unexplained":
        others = [replace(one, text=one.text.replace(NO_CAUSE, ANOTHER_CAUSE)) for one in others]
    if rivals.doubtful:
        own = set(finding.observations)
        groups = geometry.network.groups().values()
        rows = tuple(sorted(row for rows in groups if own & set(rows) for row in rows))
        text = f"No mistake, but {NO_MISTAKE}."
        advice = "Check the sigmas, and whether they cover centring."
        others.insert(0, Finding("weights", rows, None, None, None, "", text, advice))
        stakes.append(harm(state, errors))
    if not others:
        return finding
    checks = list(dict.fromkeys([check, *(one.check() for one in words)]))
    advice = f"To settle it, {'; then '.join(checks[:MOST_CHECKS])}."
    if max(stakes) > NEGLIGIBLE:
        at_stake = amount(max(stakes), "mm")
        advice += f" Depending on the cause, the right coordinates differ by up to {at_stake}."
    return replace(finding, rivals=tuple(others), advice=advice)


def _minor(findings: Sequence[Finding], state: Allowance) -> Finding:
    """One finding for the further faults that ordinary imperfections would explain as well."""
    labels = state.geometry.network.labels
    places = dict.fromkeys(one.point or labels[one.observations[0]] for one in findings)
    rows = tuple(sorted({row for one in findings for row in one.observations}))
    text = f"{SMALLER_MISFITS}, at {listing(places, FEW)}. They may come from {NO_MISTAKE}."
    advice = "Settle the other findings first, and analyse again."
    rivals = tuple(replace(one, rivals=()) for one in findings)
    return Finding("weights", rows, None, None, None, "", text, advice, rivals)


def needed_weights(model: FaultModel) -> Weighting:
    """The model's weighting with only those components that the residuals call for."""
    weighting = model.weighting
    while len(weighting.factors) > 1:
        losses = {}  # of −2 ln L, without each component
        for component in weighting.factors:
            less = weighting.with_factors(
                {one: factor for one, factor in weighting.factors.items() if one is not component}
            )
            losses[component] = model.state.within(less.fit).vtpv + less.spread - weighting.spread
        least = min(model.state.within(weighting.fit).vtpv + ABOUT_AS_WELL, max(losses.values()))
        if min(losses.values()) >= least:
            break
        kept = {one: weighting.factors[one] for one in losses if losses[one] >= least}
        weighting = weighting.with_factors(kept)
        weighting = weighting.settled(model.state.within(weighting.fit))
    return weighting


def _too_small(weighting: Weighting, found: Allowance) -> Iterator[Finding]:
    if not weighting.factors:
        return
    state = found.within(weighting.fit)
    shares = weighting.shares(state)
    for component, factor in sorted(weighting.factors.items(), key=lambda pair: -pair[1]):
        finding = _group_finding if component.effects is None else _shared_finding
        yield finding(state, component, float(np.sqrt(factor)), shares[component].dof)


def _too_large(weighting: Weighting, state: Allowance) -> Iterator[Finding]:
    """Repeats always agree better than a network does, so their scatter alone lowers no sigma."""
    if weighting.factors or _looks_computed(state, weighting):
        return
    whole = Component("", np.arange(len(state.v)))
    for shares in (weighting.shares(state), {whole: Share(state.vtpv, state.dof)}):
        loose = [
            _group_finding(state, group, float(np.sqrt(share.factor)), share.dof)
            for group, share in shares.items()
            if share.factor < TOO_LARGE**2
            and share.p_value < weighting.level
            and state.geometry.repeated[group.rows].mean() < 0.5 + (share.factor < FAR_TOO_LARGE)
        ]
        if loose:
            yield from loose
            return


def cautions_of(model: FaultModel) -> tuple[Caution, ...]:
    """The warning on sigmas that leaves every test in doubt."""
    if not _looks_computed(model.state, model.weighting):
        return ()
    text = (
        "The residuals are under a tenth of what the sigmas allow. Either the values were "
        "computed or adjusted before, and so test nothing, or the sigmas are far too large."
    )
    return (Caution("weights", text),)


def _looks_computed(state: Allowance, weighting: Weighting) -> bool:
    """Whether the residuals are far too small to come from measuring with these sigmas."""
    is_significant = Share(max(state.vtpv, 0), state.dof).p_value < weighting.level
    return is_significant and state.vtpv < NOT_MEASURED**2 * state.dof


def _group_finding(state: Allowance, group: Component, ratio: float, dof: float) -> Finding:
    network = state.geometry.network
    name = f"the group {group.name}" if group.name else "all observations"
    text = f"The sigmas of {name} are too {'small' if ratio > 1 else 'large'}: "
    text += f"the residuals are {ratio:.2g} times what they allow"
    unit, *others = {network.observations[row].error_unit for row in group.rows.tolist()}
    if not others:
        given = float(np.median(network.sigmas[group.rows]))
        text += f", as for {amount(given * ratio, unit)} in place of {amount(given, unit)}"
    advice = "With sigmas that fit, the tests would find smaller blunders."
    if ratio > 1:
        advice = "Check the sigmas, and whether they cover centring."
        if dof < FEW_CHECKS:
            text += ". With so little redundancy, two or three blunders would look the same"
    sigma = ratio / float(np.sqrt(2 * max(dof, 1)))
    return Finding(
        "weights", tuple(group.rows.tolist()), None, ratio, sigma, "×", f"{text}.", advice
    )


def _shared_finding(state: Allowance, component: Component, ratio: float, dof: float) -> Finding:
    """Errors of control, centring or heights. The size is their standard deviation."""
    cause, point = "weights", None
    size = ratio  # in mm, as the usual value is 1 mm
    text = f"The sigmas do not cover {component.name}: each instrument and target seems to be "
    text += f"out by about {size:.1f} mm."
    flag = "--centring" if component.name == "centring" else "--height-sigma"
    advice = f"Try {flag} {size:.1g}, as more rounds will not help."
    if not state.geometry.repeated[component.rows].any():  # then the two can hardly be separated
        advice = f"Try {flag} {size:.1g}, or larger sigmas for the sights."
    if component.name == "control" and component.effects is not None:
        pulls = (component.effects.T @ state.Pv).reshape(-1, 3)
        cause = "fixed point"
        point = state.geometry.network.ids[np.linalg.norm(pulls, axis=1).argmax()]
        size = ratio * CONTROL / MM
        text = f"The fixed points disagree with the survey by about {size:.0f} mm, {point} most."
        advice = "Give the control a sigma, as so much is usual for control."
    sigma = size / float(np.sqrt(2 * max(dof, 1)))
    return Finding(cause, tuple(component.rows.tolist()), point, size, sigma, "mm", text, advice)
