"""The rules that say which reply a student's answer gets.

The rules are plain data, so that the answer box of an exported page can apply the same ones.
"""

import re
from itertools import product
from typing import Any

import numpy as np

from geoteach.arrays import Array

Rule = dict[str, Any]
Mistakes = list[tuple[Any, str]]

CORRECT = "✓ Correct."
NOT_YET = "✗ Not yet. "
UNANSWERED = "Not answered yet. Replace the ... and run this cell again."
NOT_UNDERSTOOD = "Not marked: the form was not understood. "

MORE_DIGITS = "That is rounded too far to tell. Give more digits."
OTHER_SIGN = "The size is right. Check the sign."
PERCENTAGE = "That looks like a percentage. Give it as a fraction: 0.5 for 50%."
FRACTION = "That is 100 times too small. Did you give a fraction for a percentage?"
OTHER_WAY = "Mind the order of the points: a direction is named from its station to its target."

#: Two numbers that differ by less than this share are the same but for floating point.
EQUAL = 1e-12
#: A rounded answer may have about one digit fewer than the tolerance asks for.
ROUNDING_SLACK = 10
#: A tolerance reaches at most this share of the way to another listed answer.
SHORT_OF_HALF = 0.45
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


def number_rules(expected: Any, tolerance: float, mistakes: Mistakes, unit: bool) -> list[Rule]:
    """The rules for an answer of numbers, with or without a unit. The first that fits replies."""
    right = np.ravel(np.array(expected, float))
    wrongs = [(np.ravel(np.array(wrong, float)), NOT_YET + hint) for wrong, hint in mistakes]
    listed = [(right, CORRECT), *wrongs]
    near = [_near(values, _reach(values, listed, tolerance), reply) for values, reply in listed]
    rounded = [_or_rounded(rule, tolerance) for rule in near]

    # An exact answer, such as a count, has no tolerance and cannot be rounded.
    all_digits = DIGITS if tolerance else range(0)
    rules = [_near(values, 0, reply) for values, reply in listed]
    for (values, reply), digits in product(listed, all_digits[1:]):
        short = _rounded(values, digits)
        if any(fits_numbers(short, rule) for rule in rounded if rule["reply"] != reply):
            rules.append(_near(short, 0, NOT_YET + MORE_DIGITS))
    rules += near
    for digits in all_digits:
        short = _rounded(right, digits)
        is_shared = any(np.array_equal(short, _rounded(wrong, digits)) for wrong, _ in wrongs)
        if is_shared or not fits_numbers(short, rounded[0]):
            rules.append(_near(short, 0, NOT_YET + MORE_DIGITS))
    rules += rounded

    slips = [(-1.0, OTHER_SIGN)] if unit else [(-1.0, OTHER_SIGN), (0.01, FRACTION)]
    if not unit and is_share(right):
        slips.append((100, PERCENTAGE))
    for factor, hint in slips:
        allowed = abs(factor) * tolerance
        rules.append(_or_rounded(_near(factor * right, allowed, NOT_YET + hint), allowed))
    return rules


def is_share(values: Any) -> bool:
    """Whether all values lie between 0 and 1, as probabilities do."""
    return all(0 <= value <= 1 for value in np.ravel(values))


def _reach(values: Array, listed: list[tuple[Array, str]], tolerance: float) -> float:
    """The tolerance of one listed answer. The first listed is the right one.

    A mistake that is far smaller than the right answer has a tolerance as much smaller.
    """
    size, right_size = np.abs(values).max(), np.abs(listed[0][0]).max()
    if size < right_size:
        tolerance *= size / right_size
    distances = [np.abs(values - other).max() for other, _ in listed if other.size == values.size]
    return float(min([tolerance, *(SHORT_OF_HALF * each for each in distances if each)]))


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


def _or_rounded(near: Rule, tolerance: float) -> Rule:
    """The same rule, but each value may also be rounded, to two significant digits or more."""
    values = np.array(near["near"])
    rule = _near(values, near["tolerance"], near["reply"])
    for digits in DIGITS[1:]:
        for index, rounded in enumerate(_rounded(values, digits).tolist()):
            if near["tolerance"] < abs(rounded - values[index]) <= ROUNDING_SLACK * tolerance:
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
