"""The verdict in plain words, in the input's own units."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy import special

from geoteach.analysis.check import Check
from geoteach.analysis.diagnosis.search import MOST_FAULTS
from geoteach.analysis.diagnosis.wording import SMALLER_MISFITS
from geoteach.analysis.finding import Finding
from geoteach.analysis.opening import closure_lines, options_line
from geoteach.analysis.undetermined import LEFT_OUT
from geoteach.display import counted
from geoteach.errors import listing
from geoteach.survey.parameters import has_other_scale
from geoteach.survey.traits import LENGTHS
from geoteach.theory.chi_square_tests import ChiSquareTest
from geoteach.theory.levels import ALPHA
from geoteach.theory.observation_tests import no_test
from geoteach.units import amount

SWITCHED_OFF = "Switched off"
MOST_LINES = 10  # findings, or notes; the report holds them all
MOST_RIVALS = 3
MOST_NAMED = 5  # suspects, vectors or rejected readings in one sentence
UNLIKELY = 0.01  # a number of suspects that chance gives less often is not put down to chance


def verdict(check: Check) -> str:
    """A few short paragraphs: network, closures, findings, warnings, evidence and notes."""
    findings = [f"{k}. {describe(finding)}" for k, finding in enumerate(check.findings, 1)]
    paragraphs = [
        [summary(check), options_line([*check.network.options, *levels(check)])],
        closure_lines(check.closures),
        [headline(check), *first_few(findings)],
        [f"Warning: {warning.text}" for warning in check.warnings],
        [f"- {line}" for line in evidence(check)],
        first_few([f"Note: {note}" for note in check.adjustment.notes]),
    ]
    return joined(paragraphs)


def joined(paragraphs: Iterable[Sequence[str]]) -> str:
    """The text of some paragraphs, less the empty ones and the empty lines."""
    return "\n\n".join("\n".join(filter(None, lines)) for lines in paragraphs if any(lines))


def first_few(lines: Sequence[str], most: int = MOST_LINES, indent: str = "") -> list[str]:
    """The lines, or the first of them and how many more there are."""
    if len(lines) <= most:
        return list(lines)
    return [*lines[:most], f"{indent}… and {len(lines) - most:,} more: see the report."]


def levels(check: Check) -> list[str]:
    """The level and the power of the tests, as flags."""
    return [f"--alpha0 {check.reliability.alpha0:g}", f"--power {check.reliability.power:g}"]


def summary(check: Check) -> str:
    """The size and the datum of the network."""
    network = check.network
    fit = check.adjustment
    fixed = [point.id for point in network.points if point.fixed]
    weighted = np.unique(network.ends[network.of_type("x", "y", "z")])
    datum = []
    if fixed:
        datum.append(f"fixed on {listing(fixed, 4)}")
    if weighted.size:
        datum.append(f"weighted on {listing((network.ids[row] for row in weighted), 4)}")
    if fit.defect:
        datum.append(f"free (defect {fit.defect}), resting on {fit.unknowns.datum_points}")
    return (
        f"{network.name}: {counted(len(network.observations), 'observation')}, "
        f"{counted(len(network.points), 'point')}, redundancy {fit.dof:,}. "
        f"The datum is {'; '.join(datum)}."
    )


def headline(check: Check) -> str:
    """The answer in a sentence or two."""
    if not check.adjustment.controlled.any():
        return no_test("w", 0)
    if not check.findings:
        return _no_finding(check)
    left = check.diagnosis.explanation.state
    text = f"{counted(len(check.findings), 'finding')} to check."
    if any(note.startswith((SWITCHED_OFF, LEFT_OUT)) for note in check.network.notes):
        text += " Only what the notes name has been left out."
    else:
        text += " Nothing has been removed."
    if len(left.faults) >= MOST_FAULTS:
        text += f" The search stopped at its cap of {MOST_FAULTS}: check units and sigmas first."
    elif len(left.faults) > max(3, left.dof):
        text += " So many faults would fit almost any data: look for one cause that they share."
    return text


def _no_finding(check: Check) -> str:
    if any(closure.fails for closure in check.closures):
        return "No finding in the residuals, but a closure fails. Check its readings and sigmas."
    if not check.adjustment.global_test().passed:
        return (
            "No finding, but the global test fails. One in 20 surveys free of outliers does that, "
            "and so do sigmas that are a little too small, or several small errors."
        )
    if any(warning.kind != "control" for warning in check.warnings):
        return "No finding in the residuals, but read the warning: they cannot show everything."
    return "No finding: the residuals give no reason to doubt the survey."


def describe(finding: Finding) -> str:
    """A finding, its other possible causes and its advice, on as few lines as they need."""
    if not finding.rivals or finding.text.startswith(SMALLER_MISFITS):  # which names them itself
        return f"{finding.text} {finding.advice}"
    lines = ["One of these, which the data cannot separate:"]
    lines += [f"   - {one.text}" for one in (finding, *finding.rivals[:MOST_RIVALS])]
    if len(finding.rivals) > MOST_RIVALS:
        lines.append(f"   - {len(finding.rivals) - MOST_RIVALS} more, which the report lists.")
    return "\n".join([*lines, f"   {finding.advice}"])


def evidence(check: Check) -> list[str]:
    """One line each on the global test, the suspects, the instrument, and the reliability."""
    if not check.adjustment.dof:
        lines = [_parameters(check), _rejected(check)]
    else:
        lines = [
            _global_tests(check),
            suspects_line(check),
            _vectors(check),
            _parameters(check),
            _rejected(check),
            _unchecked_scale(check),
            check.reliability.verdict,
        ]
    return [line for line in lines if line]


def _global_tests(check: Check) -> str:
    text = check.adjustment.global_test().verdict
    explanation = check.diagnosis.explanation
    left = explanation.state
    if left.faults and not left.dof:
        return f"{text} With the findings allowed for, no check is left."
    if left.faults and not explanation.weighting.factors:  # else it would pass by construction
        again = ChiSquareTest("With the findings allowed for, it", left.vtpv, left.dof, ALPHA)
        return f"{text} {again.verdict}"
    return text


def suspects_line(check: Check) -> str:
    """What the search for single blunders flags, and whether that says more than the findings."""
    found = check.search
    labels = check.network.labels
    if not found.suspects:
        row, largest, limit = found.largest_left
        return (
            f"No suspect. The largest |w| in data snooping is {abs(largest):.2f}, "
            f"on {labels[row]}, against the critical value {limit:.2f}."
        )
    named = [f"{one.label} (|w| = {abs(one.statistic):.2f})" for one in found.suspects]
    count = counted(len(named), "suspect")
    if found.capped:
        count += ", which is its cap"
    return f"Data snooping flags {count}: {listing(named, MOST_NAMED)}.{_meaning(check)}"


def _meaning(check: Check) -> str:
    """Whether the suspects are the findings again, their side effects, or chance."""
    blamed = {
        row
        for finding in check.findings
        for one in (finding, *finding.rivals)
        if one.cause == "blunder"
        for row in one.observations
    }
    others = set(check.suspects) - blamed
    if not others:
        return ""
    if any(finding.cause != "blunder" for finding in check.findings):
        return " Snooping knows only single blunders, so go by the findings."

    tests = int(check.adjustment.controlled.sum())
    expected = check.reliability.alpha0 * tests
    subject = "The others are" if blamed else "That is"
    chance = special.bdtrc(len(others) - 1, tests, check.reliability.alpha0)
    if chance < UNLIKELY and len(others) > 1:
        return (
            f" {subject} more than chance would flag (about {expected:.2g}), "
            "though none is large enough to be singled out."
        )
    if expected >= 1:
        return f" {subject} within chance, which alone flags about {expected:.0f} of so many."
    any_at_all = 1 - (1 - check.reliability.alpha0) ** tests
    return (
        f" {subject} within chance: {any_at_all:.0%} of surveys of this size have a suspect, "
        "even if they are free of outliers. "
        "A look at the field book does no harm."
    )


def _vectors(check: Check) -> str:
    tests = check.adjustment.vector_tests(check.reliability.alpha0)
    if not tests:
        return ""
    worst_first = sorted(tests, key=lambda test: -test.group.statistic)
    failed = [test.name for test in worst_first if test.group.passed is False]
    return f"Vectors that fail when tested as a whole: {listing(failed, MOST_NAMED) or 'none'}."


def _parameters(check: Check) -> str:
    """The instrument's errors, from the adjustment that no fault has bent."""
    names = check.adjustment.parameters
    if not names:
        return ""
    estimates = {**names, **check.corrected.parameters}
    return f"Estimated and allowed for: {listing(f'{name} {estimates[name]}' for name in names)}."


def _unchecked_scale(check: Check) -> str:
    network = check.network
    if not network.of_type(*LENGTHS).any() or has_other_scale(network, hold=True):
        return ""
    return "Only the distances give the scale, so an error of scale in all of them would not show."


def _rejected(check: Check) -> str:
    rejected = check.network.rejected
    if not rejected:
        return ""
    parts = []
    for (_, reading), misfit in zip(rejected, check.corrected.rejected_misfits(), strict=True):
        if np.isfinite(misfit):
            error = amount(-misfit, reading.error_unit, "+")
            parts.append(f"{reading.name} (it reads {error} against the others)")
        else:
            parts.append(f"{reading.name} (nothing to compare it with)")
    return f"Not used: {listing(parts, MOST_NAMED)}."
