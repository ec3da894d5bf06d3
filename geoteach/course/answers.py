"""Reading a student's answer, and the rules that say which reply it gets.

The rules are plain data, so that the answer box of an exported page can apply the same ones.
"""

import re
from typing import Any

import numpy as np

from geoteach.arrays import Array

Rule = dict[str, Any]
Mistakes = list[tuple[Any, str]]

CORRECT = "✓ Correct."
NOT_YET = "✗ Not yet. "
UNANSWERED = "Not answered yet. Replace the ... and run this cell again."

MORE_DIGITS = "That is rounded too far to tell. Give more digits."
OTHER_SIGN = "The size is right. Check the sign."
PERCENTAGE = "That looks like a percentage. Give it as a fraction: 0.5 for 50%."
FRACTION = "That is 100 times too small. Did you give a fraction for a percentage?"
OTHER_WAY = "Mind the order of the points: a direction is named from its station to its target."

#: Two numbers that differ by less than this share are the same but for floating point.
EQUAL = 1e-12
#: A rounded answer may have about one digit fewer than the tolerance asks for.
ROUNDING_SLACK = 10
#: The numbers of significant digits to which an answer may have been rounded.
DIGITS = range(1, 10)

DASHES = re.compile(r"\s*[-‐‑‒–—―−]\s*")
LINE = re.compile(r"(?P<kind>.* )?(?P<start>[^ -]+)-(?P<end>[^ -]+)")


def as_label(value: object) -> str:
    """A label in the one spelling in which labels are compared.

    >>> as_label(" dz  HILL – Pier")
    'dz hill-pier'
    """
    return " ".join(DASHES.sub("-", str(value)).casefold().split())


def as_numbers(value: Any) -> Array | None:
    """A number or an array of them, or None if the value is neither."""
    if isinstance(value, str):
        value = DASHES.sub("-", value)
    try:
        if value is None or np.iscomplexobj(value):
            return None
        return np.squeeze(np.array(value, float))
    except (TypeError, ValueError, OverflowError):
        return None


def number_rules(expected: Any, tolerance: float, mistakes: Mistakes) -> list[Rule]:
    """The rules for an answer of numbers. The first that fits gives the reply."""
    right = np.ravel(np.array(expected, float))
    wrongs = [(np.ravel(np.array(wrong, float)), NOT_YET + hint) for wrong, hint in mistakes]
    rules = [_near(right, tolerance, CORRECT)]
    rules += [_near(wrong, tolerance, reply) for wrong, reply in wrongs]

    # An exact answer, such as a count, has no tolerance and cannot be rounded.
    roundings = [_rounded(right, digits) for digits in DIGITS] if tolerance else []
    for digits, rounded in zip(DIGITS, roundings, strict=False):
        if any(np.array_equal(rounded, _rounded(wrong, digits)) for wrong, _ in wrongs):
            rules.append(_near(rounded, 0, NOT_YET + MORE_DIGITS))
    rules += [_near_or_rounded(wrong, tolerance, reply) for wrong, reply in wrongs]
    rules.append(_near_or_rounded(right, tolerance, CORRECT))
    for rounded in roundings:
        if np.any(np.abs(rounded - right) > tolerance):
            rules.append(_near(rounded, 0, NOT_YET + MORE_DIGITS))

    rules.append(_near_or_rounded(-right, tolerance, NOT_YET + OTHER_SIGN))
    if np.all((right >= 0) & (right <= 1)):
        rules.append(_near_or_rounded(100 * right, 100 * tolerance, NOT_YET + PERCENTAGE))
    rules.append(_near_or_rounded(right / 100, tolerance / 100, NOT_YET + FRACTION))
    return rules


def fits_numbers(numbers: Array, rule: Rule) -> bool:
    """Whether each number is within the tolerance of its value, or is one of its roundings."""
    if numbers.size != len(rule["near"]):
        return False
    for number, value, roundings in zip(numbers.flat, rule["near"], rule["or"], strict=True):
        is_near = abs(number - value) <= rule["tolerance"] + EQUAL * abs(value)
        is_rounding = any(abs(number - each) <= EQUAL * abs(each) for each in roundings)
        if not (is_near or is_rounding):
            return False
    return True


def label_rules(expected: Any, directed: bool | None, mistakes: Mistakes) -> list[Rule]:
    """The rules for an answer of one label or several. The first that fits gives the reply."""
    if directed is None:  # the course names its lines by letters, and its directions by numbers
        directed = any(character.isdigit() for character in "".join(_labels(expected)))
    replies = [(expected, CORRECT)] + [(wrong, NOT_YET + hint) for wrong, hint in mistakes]
    rules = [
        {"labels": [[label] for label in _labels(target)], "reply": reply}
        for target, reply in replies
    ]
    if directed:
        replies = [(expected, NOT_YET + OTHER_WAY)]
    for target, reply in replies:
        rules.append({"labels": [_both_ways(label) for label in _labels(target)], "reply": reply})
    return rules


def fits_labels(labels: set[str], rule: Rule) -> bool:
    """Whether every label wanted is given in one of its spellings, and no other is."""
    wanted = [set(spellings) for spellings in rule["labels"]]
    return all(labels & spellings for spellings in wanted) and labels <= set().union(*wanted)


def _near(values: Array, tolerance: float, reply: str) -> Rule:
    nothing_else: list[list[float]] = [[] for _ in values]
    return {"near": values.tolist(), "tolerance": tolerance, "or": nothing_else, "reply": reply}


def _near_or_rounded(values: Array, tolerance: float, reply: str) -> Rule:
    """As ``_near``, but each value may also be rounded, to two significant digits or more."""
    rule = _near(values, tolerance, reply)
    for digits in DIGITS[1:]:
        for index, rounded in enumerate(_rounded(values, digits).tolist()):
            if tolerance < abs(rounded - values[index]) <= ROUNDING_SLACK * tolerance:
                rule["or"][index].append(rounded)
    return rule


def _rounded(values: Array, digits: int) -> Array:
    """Rounded to significant digits, with halves going up as people round them."""
    return np.array([float(f"{value * (1 + EQUAL):.{digits}g}") for value in values])


def _labels(target: Any) -> list[str]:
    if isinstance(target, str):
        return [as_label(target)]
    return sorted(map(as_label, target))


def _both_ways(label: str) -> list[str]:
    line = LINE.fullmatch(label)
    if line is None:
        return [label]
    return [label, line.expand(r"\g<kind>\g<end>-\g<start>")]
