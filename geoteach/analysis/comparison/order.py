"""The order of epochs in time, as far as their labels tell it."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from itertools import product
from typing import Any

_MONTH = re.compile(
    r"jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?"
    r"|oct(ober)?|nov(ember)?|dec(ember)?"
)
_PLAIN = ("%Y %m %d", "%Y %m", "%m %Y", "%Y", "%d %b %Y", "%b %d %Y", "%Y %b %d", "%b %Y", "%Y %b")
#: The habits of writing a date. The labels of one survey are taken to keep to one of them.
_HABITS = (
    (*_PLAIN, "%d %m %Y", "%d %m %y", "%d %b %y", "%b %y"),
    (*_PLAIN, "%m %d %Y", "%m %d %y", "%b %d %y"),
)


def in_order(labels: Sequence[str]) -> tuple[list[int], bool]:
    """The places of the labels from the earliest to the latest, and whether they settle that.

    Where they do not, the given order is kept if any reading of them allows it.

    >>> in_order(["03.2025", "11.2024"]), in_order(["epoch10", "epoch2"])
    (([1, 0], True), ([1, 0], True))
    >>> in_order(["04/03/2025", "03/04/2025"])
    ([0, 1], False)
    """
    given = list(range(len(labels)))
    readings: list[Any] = times_of(labels)
    if not readings and len({re.sub(r"\d+", "0", label.casefold()) for label in labels}) == 1:
        readings = [[tuple(map(int, re.findall(r"\d+", label))) for label in labels]]
    orders = [sorted(given, key=times.__getitem__) for times in readings]
    if not orders:
        return given, False
    settled = orders.count(orders[0]) == len(orders) and len(set(readings[0])) == len(labels)
    return given if given in orders else orders[0], settled


def times_of(labels: Sequence[str]) -> list[list[Any]]:
    """Each way of reading all the labels as numbers or as dates."""
    readings: list[list[Any]] = [[_date(label, habit) for label in labels] for habit in _HABITS]
    if all(map(is_number, labels)) and not any(re.fullmatch(r"\d\d?\.\d{4}", k) for k in labels):
        readings.insert(0, [float(label) for label in labels])
    return [times for times in readings if None not in times]


def is_number(label: str) -> bool:
    """Whether a label is a plain decimal number."""
    return bool(re.fullmatch(r"-?\d+(\.\d+)?", label))


def _date(label: str, habit: Sequence[str]) -> datetime | None:
    """The date that the numbers and the month in a label spell. Other words are passed over."""
    with suppress(ValueError):
        return datetime.fromisoformat(label).replace(tzinfo=None)
    words = re.findall(r"\d+|[^\W\d_]+", label.casefold())
    parts = [word if word.isdigit() else word[:3] for word in words if _is_part(word)]
    for day, time in product(habit, ("", " %H %M") if ":" in label else ("",)):
        with suppress(ValueError):
            return datetime.strptime(" ".join(parts), day + time)
    return None


def _is_part(word: str) -> bool:
    return word.isdigit() or bool(_MONTH.fullmatch(word))
