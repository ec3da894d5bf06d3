"""The verdict in plain words, in the input's own units."""

from typing import TYPE_CHECKING

import numpy as np

from geoteach.display import counted
from geoteach.errors import listing
from geoteach.theory.chi_square_tests import ChiSquareTest
from geoteach.theory.observation_tests import no_test
from geoteach.theory.snooping import Suspect, describe_look_alikes
from geoteach.units import DEGREE, GON, SMALL_UNITS, quantity

if TYPE_CHECKING:
    from geoteach.analysis.check import Check

MOST_SUSPECTS, MOST_NOTES = 10, 10


def verdict(analysis: "Check") -> str:
    """A few short paragraphs: the network, the finding, the evidence, and the notes."""
    suspects, notes = analysis.strategy.suspects, analysis.adjustment.notes
    lines = [f"{k}. {_suspect(analysis, s)}" for k, s in enumerate(suspects[:MOST_SUSPECTS], 1)]
    lines += [_more(len(suspects) - MOST_SUSPECTS)]
    remarks = [*(f"Note: {note}" for note in notes[:MOST_NOTES]), _more(len(notes) - MOST_NOTES)]
    points = [f"- {line}" for line in evidence(analysis)]
    parts = [[summary(analysis)], [finding(analysis), *lines], points, remarks]
    return "\n\n".join(filter(None, ("\n".join(filter(None, part)) for part in parts)))


def _more(count: int) -> str:
    return f"… and {count:,} more: see the report." if count > 0 else ""


def summary(analysis: "Check") -> str:
    """The size and the datum of the network."""
    network, fit = analysis.network, analysis.adjustment
    fixed = [point.id for point in network.points if point.fixed]
    weighted = dict.fromkeys(row.start for row in network.observations if len(row.points) == 1)
    datum = [f"fixed on {listing(fixed, 4)}"] * bool(fixed)
    datum += [f"weighted on {listing(weighted, 4)}"] * bool(weighted)
    if fit.defect:
        datum.append(f"free (defect {fit.defect}), resting on {fit.unknowns.datum_points}")
    return (
        f"{network.name}: {counted(len(network.observations), 'observation')}, "
        f"{counted(len(network.points), 'point')}, redundancy {fit.dof:,}. "
        f"The datum is {'; '.join(datum)}."
    )


def finding(analysis: "Check") -> str:
    """The answer in a sentence or two."""
    found, fit = analysis.strategy, analysis.adjustment
    if not fit.controlled.any():
        return no_test("w", 0)
    control = any(step.kind == "control" and step.passed is False for step in found.steps)
    first = "The fixed points disagree with the observations: check them first. " * control
    last = " The sigmas do not match the residuals, which may change this finding."
    return first + _suspects_found(analysis) + last * bool(analysis.variance_factors.doubtful)


def _suspects_found(analysis: "Check") -> str:
    found, fit = analysis.strategy, analysis.adjustment
    if not found.suspects:
        row, largest, limit = found.largest_left
        start = (
            "No suspect." if fit.global_test().passed else "No suspect, but the global test fails."
        )
        return (
            f"{start} The largest |w| is {abs(largest):.2f}, on "
            f"{analysis.network.observations[row].name}, against the limit {limit:.2f}."
        )
    text = f"{counted(len(found.suspects), 'suspect')} to check. Nothing has been removed."
    if (chance := analysis.reliability.alpha0 * fit.controlled.sum()) >= 0.5:
        text += f" Among so many observations, chance alone flags about {chance:.0f}."
    if found.capped:
        text += " The search stopped at its cap: check the weights and the units first."
    elif len(found.suspects) > max(4, fit.dof / 2):
        text += " That is too many to be blunders: check the weights and the units first."
    return text


def _suspect(analysis: "Check", suspect: Suspect) -> str:
    fit, row = analysis.strategy.fit, suspect.row
    observation = analysis.network.observations[row]
    text = observation.name + f" ({observation.place})" * bool(observation.place)
    text += f": error about {_size(suspect.size, observation.error_unit)}"
    text += (
        f" ± {fit.model.show(row, suspect.size_sigma, '.1f')}, |w| = {abs(suspect.statistic):.2f}."
    )
    if observation.type in ("direction", "angle", "azimuth") and np.cos(suspect.size) < -0.9999:
        text += " That is half a circle: a reading in the wrong face?"
    if suspect.look_alikes:
        text += f" It could also be {describe_look_alikes(fit, suspect.look_alikes)}."
    return text


def _size(error: float, unit: str) -> str:
    """An error in its small unit or, once that takes five digits, in the large one."""
    if abs(error) < 1e4 * SMALL_UNITS[unit]:
        return quantity(error, unit, "+.1f")
    size, name = {"mm": (1, " m"), "″": (DEGREE, "°")}.get(unit, (GON, " gon"))
    return f"{error / size:+.4f}{name}"


def evidence(analysis: "Check") -> list[str]:
    """One line each on the global test, the control, vectors, weights and reliability."""
    fit, found = analysis.adjustment, analysis.strategy
    if not fit.dof:
        return []
    lines = [fit.global_test().verdict]
    if found.suspects:
        again = ChiSquareTest(
            "Without the suspects it", found.vtpv, found.dof, fit.global_test().alpha
        )
        lines[0] += f" {again.verdict}" if found.dof else " Without the suspects no check is left."
    lines += [step.reason for step in found.steps if step.kind == "control"]
    if tests := fit.vector_tests(analysis.reliability.alpha0):
        worst_first = sorted(tests, key=lambda test: -test.group.statistic)
        failed = [test.name for test in worst_first if test.group.passed is False]
        lines.append(f"Vectors that fail when tested as a whole: {listing(failed, 5) or 'none'}.")
    return [*lines, analysis.variance_factors.verdict, analysis.reliability.verdict]
