"""Reading a student's diagnosis, and the reply to it."""

import re
from collections.abc import Iterable

from geoteach.analysis.explanations import Explanation, Score
from geoteach.course.answers import as_label
from geoteach.course.casebook.solution import NOTHING, Solution
from geoteach.datasets.comparable import FURTHER_CAUSES
from geoteach.datasets.faulty import CAUSES
from geoteach.errors import InputError, listing
from geoteach.survey.network import Network

ANSWERS = ("nothing", *CAUSES, *FURTHER_CAUSES)
OTHER_NAMES = {"none": "nothing", "centering": "centring"}
IDENTICAL = 0.999  # a correlation at which no error of a likely size would separate two hypotheses


def read_causes(causes: str | Iterable[str], place: str) -> list[str]:
    """The causes in a list, or in a text with commas. "all" stands for each of them once."""
    found: list[str] = []
    for name in map(as_label, causes.split(",") if isinstance(causes, str) else causes):
        found += ANSWERS if name == "all" else [OTHER_NAMES.get(name, name)]
    if not found or not set(found) <= set(ANSWERS):
        choices = listing(ANSWERS, len(ANSWERS))
        raise InputError(f"{place} is {causes!r}. Give 'all', or a list from {choices}.")
    return found


def read_answer(solution: Solution, cause: object, where: object) -> Explanation:
    """The explanation that is meant. What is refused depends on the layout, never on the fault."""
    name, place_in_cause = _split(cause)
    if place_in_cause and as_label(where):
        raise InputError(f"{cause!r} has its place, so nothing is committed. Leave {where!r} out.")
    where = place_in_cause or where
    allowed = ANSWERS if solution.is_comparable else ("nothing", *CAUSES)
    if name not in allowed:
        raise InputError(
            f"{cause!r} is no cause of this case, so nothing is committed. "
            f"Choose among {listing(allowed, len(allowed))}."
        )
    places = _places(solution.network, name)
    for place in places:
        if as_label(where) == as_label(place):
            return Explanation(name, place)
    if places == [""]:
        raise InputError(f"{name!r} takes no place, so nothing is committed. Leave {where!r} out.")
    raise InputError(
        f"{name!r} needs one of this survey's places, and {where!r} is none, so nothing is "
        f"committed. Choose among {listing(places, 3 if name == 'blunder' else 10)}."
    )


def _split(answer: object) -> tuple[str, str]:
    """The cause and the place in an answer as it is printed, such as "centring at A"."""
    text = as_label(answer)
    parts = re.fullmatch(r"(fixed point|\w+)(?: at| in| of)? (.+)", text)
    name, place = parts.groups() if parts and text not in CAUSES else (text, "")
    return OTHER_NAMES.get(name, name), place


def _places(network: Network, cause: str) -> list[str]:
    if cause == "blunder":
        return list(network.labels)
    if cause == "weights":
        return list(network.rows_by_type)
    if cause == "fixed point":
        return [point.id for point in network.points if point.fixed]
    if cause in ("name", "target"):
        return list(dict.fromkeys(f"{one.start}-{one.end}" for one in network.observations))
    if cause in ("centring", "height", "swap", "moved", "prism", "unexplained"):
        return list(dict.fromkeys(reading.start for reading in network.observations))
    return [""]


def reply(solution: Solution, answer: Explanation) -> str:
    """The mark and its reason, the truth, and what the program finds."""
    paragraphs = [
        f"Your answer: {answer}.\n{_mark(solution, answer)}",
        f"The truth: {solution.truth}. {solution.story}",
        f"The program: {solution.program}",
    ]
    return "\n\n".join(paragraphs)


def _mark(solution: Solution, answer: Explanation) -> str:
    if answer == solution.truth and not solution.rivals:
        return "✓ Correct."
    if answer == solution.truth:
        return (
            f"✓ Correct. But {listing(solution.rivals)} would have been right too, and belongs "
            f"in your report. {_likeness(solution, solution.rivals[0])}"
        )
    if answer in solution.rivals:
        return (
            "✓ Correct, as far as the data go: they cannot tell your answer from the truth. "
            + _likeness(solution, answer)
        )
    return f"✗ Not this time. {_objection(solution, answer)}"


def _likeness(solution: Solution, rival: Explanation) -> str:
    ours = solution.hypotheses.score(rival)
    truth = solution.hypotheses.score(solution.truth)
    correlation = truth.test.correlation(ours.test)
    reason = "With this noise, a fault of this size was too small to separate them."
    if correlation > IDENTICAL:
        reason = "They can leave the same residuals. Only another measurement separates them."
    return f"{_evidence(ours)}, and {_evidence(truth)}. Their |ρ| is {correlation:.3f}. {reason}"


def _objection(solution: Solution, answer: Explanation) -> str:
    """What the student could have seen."""
    hypotheses = solution.hypotheses
    truth = solution.truth
    if truth.cause == "swap":
        return "The readings to two targets of one station are grossly wrong, in opposite senses."
    if truth.cause == "name":
        return "All three readings of one sight are grossly wrong, and they fit another point."
    if truth.cause == "weights":
        return f"The w of the {truth.where} readings are too large all over, and in no pattern."
    if truth != NOTHING and answer in hypotheses.columns:
        ours = _evidence(hypotheses.score(answer))
        return f"{ours}, but {_evidence(hypotheses.score(truth))}."
    if truth != NOTHING:
        return f"One hypothesis explains the misfit. {_evidence(hypotheses.score(truth))}."
    if answer not in hypotheses.columns:
        return "All of the misfit is chance."
    ours_p = hypotheses.score(answer).test.p_value
    count = len(hypotheses.columns)
    text = f"Yours has p = {ours_p:.2g}, and with {count} hypotheses each has the level "
    text += f"{solution.level:.2g}."
    if answer in solution.false_alarms:
        text += " So you reasoned well: this is a false alarm, as up to one good survey in 20 has."
    return text


def _evidence(score: Score) -> str:
    return f"T = {score.test.statistic:.1f} (q = {score.test.dof}) for {score.explanation}"
