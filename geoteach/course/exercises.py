"""Exercises that check themselves."""

from collections.abc import Iterable
from typing import Any

import numpy as np


class Exercise:
    """An expected answer: a number or an array of them, a word or label, or a set of labels.

    Numbers may be off by ``tolerance``. ``mistakes`` pairs likely wrong answers with a hint for
    each, and ``hint`` serves for every other wrong answer.

    >>> area = Exercise(3.1416, tolerance=0.01, hint="Use πr².", mistakes=[(6.283, "That is 2πr.")])
    >>> area.check(6.28)
    ✗ Not yet. That is 2πr.
    >>> area.check(3.14)
    ✓ Correct.
    """

    def __init__(
        self,
        expected: Any,
        *,
        hint: str,
        tolerance: float = 0,
        mistakes: Iterable[tuple[Any, str]] = (),
    ) -> None:
        self._expected, self._tolerance = expected, tolerance
        self._hint, self._mistakes = hint, list(mistakes)

    def check(self, answer: Any) -> None:
        """Say whether the answer is right. ``...`` stands for no answer yet."""
        if answer is ...:
            print("Not answered yet. Replace the ... and run this cell again.")
        elif self._matches(answer, self._expected):
            print("✓ Correct.")
        else:
            hints = [hint for wrong, hint in self._mistakes if self._matches(answer, wrong)]
            print(f"✗ Not yet. {hints[0] if hints else self._wrong_form(answer) + self._hint}")

    def _matches(self, answer: Any, target: Any) -> bool:
        try:
            if isinstance(target, str):
                return _word(answer) == _word(target)
            if isinstance(target, set):
                return set(map(_word, answer)) == set(map(_word, target))
            given, wanted = np.squeeze(np.array(answer, float)), np.squeeze(np.array(target, float))
        except (TypeError, ValueError):
            return False
        return given.shape == wanted.shape and np.allclose(given, wanted, 1e-12, self._tolerance)

    def _wrong_form(self, answer: Any) -> str:
        """A sentence on the kind of answer wanted, if this one is of another kind."""
        if isinstance(self._expected, str):
            return "" if isinstance(answer, str) else "Answer with text in quotes. "
        if isinstance(self._expected, set):
            return "" if isinstance(answer, set | list | tuple) else "Answer with a list. "
        count = np.size(self._expected)
        try:
            if np.size(np.array(answer, float)) == count:
                return ""
        except (TypeError, ValueError):
            pass
        return f"Answer with {'one number' if count == 1 else f'{count} numbers'}. "


def _word(value: object) -> str:
    return str(value).strip().casefold()
