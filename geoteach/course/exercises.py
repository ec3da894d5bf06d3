"""Exercises whose answer is a number or a label."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from geoteach.course import answers


class Exercise:
    """An exercise that checks its answer, and gives a hint if it is wrong.

    A number may be rounded to two significant digits or more, if that moves it by at most ten
    times the tolerance and it cannot be taken for one of the mistakes. The other sign, and a
    percentage for a fraction or the reverse, get hints of their own. In a label, case, spaces
    round a dash and the kind of dash do not matter.

    Parameters
    ----------
    expected : float, array, str or set of str
        The right answer: numbers, a word or label, or labels in any order.
    hint : str
        The reply to a wrong answer that is none of the mistakes.
    tolerance : float
        How far a number may be off, in its own unit. With 0 it must be exact.
    mistakes : iterable of (answer, str)
        Likely wrong answers, each with its hint.
    directed : bool, optional
        True if the order of a label's points matters, as the direction 5-6 is not 6-5. False
        for a line, as C-E is E-C. If it is left out, labels with a digit count as directed.

    Examples
    --------
    >>> area = Exercise(3.1416, tolerance=0.01, hint="Use πr².", mistakes=[(6.283, "That is 2πr.")])
    >>> area.check(6.28)
    ✗ Not yet. That is 2πr.
    >>> area.check(3.1)
    ✓ Correct.
    >>> Exercise("C-E", directed=False, hint="Look at the map.").check("e – c")
    ✓ Correct.
    """

    def __init__(
        self,
        expected: Any,
        *,
        hint: str,
        tolerance: float = 0,
        mistakes: Iterable[tuple[Any, str]] = (),
        directed: bool | None = None,
    ) -> None:
        self._expected = expected
        self._hint = hint
        self._tolerance = float(tolerance)
        self._mistakes = list(mistakes)
        if isinstance(expected, str | set | frozenset):
            self._kind = "label" if isinstance(expected, str) else "labels"
            self._rules = answers.label_rules(expected, directed, self._mistakes)
        else:
            self._kind = "numbers"
            self._rules = answers.number_rules(expected, self._tolerance, self._mistakes)

    def __repr__(self) -> str:
        return "<exercise: give your answer to its check()>"

    def check(self, answer: Any) -> None:
        """Print whether the answer is right, with a hint if it is not.

        Parameters
        ----------
        answer : float, array, str or list of str
            The answer, in the unit that the question asks for. ``...`` stands for none yet.

        Examples
        --------
        >>> Exercise(0.25, tolerance=0.005, hint="Count the cases.").check(25)
        ✗ Not yet. That looks like a percentage. Give it as a fraction: 0.5 for 50%.
        """
        print(self._reply(answer))

    def _reply(self, answer: Any) -> str:
        if answer is ...:
            return answers.UNANSWERED
        if self._kind == "numbers":
            numbers = answers.as_numbers(answer)
            has_form = numbers is not None and numbers.shape == np.squeeze(self._expected).shape
            fitting = [
                rule
                for rule in self._rules
                if numbers is not None and answers.fits_numbers(numbers, rule)
            ]
            if not has_form:  # only a listed mistake may have another shape
                fitting = [rule for rule in fitting if len(rule["near"]) != np.size(self._expected)]
        else:
            labels = self._labels_in(answer)
            has_form = isinstance(answer, str) if self._kind == "label" else labels is not None
            fitting = [
                rule
                for rule in self._rules
                if labels is not None and answers.fits_labels(labels, rule)
            ]
        if fitting:
            return str(fitting[0]["reply"])
        return str(describe(self)["otherwise" if has_form else "wrong_form"])

    def _labels_in(self, answer: Any) -> set[str] | None:
        """The labels that an answer gives, or None if a list is wanted and this is none."""
        if self._kind == "label":
            return {answers.as_label(answer)}
        if isinstance(answer, str):
            answer = answer.split(",")
        try:
            return {answers.as_label(label) for label in answer}
        except TypeError:
            return None

    def _form(self) -> str:
        if self._kind == "label":
            return "text in quotes"
        if self._kind == "labels":
            return "a list"
        shape = np.squeeze(self._expected).shape
        if not shape:
            return "one number"
        return " × ".join(map(str, shape)) + " numbers"


def describe(exercise: Exercise) -> dict[str, Any]:
    """An exercise as plain data, for the answer box of an exported page.

    The first of the ``rules`` that fits an answer gives the reply. If none does, the reply is
    ``otherwise``, or ``wrong_form`` to an answer of another kind or count. This is no method,
    as the Tab key would then offer a student the answer.

    >>> describe(Exercise("C", hint="Look again."))["rules"][0]
    {'labels': [['c']], 'reply': '✓ Correct.'}
    """
    return {
        "kind": exercise._kind,
        "rules": exercise._rules,
        "otherwise": answers.NOT_YET + exercise._hint,
        "wrong_form": f"{answers.NOT_YET}Answer with {exercise._form()}. {exercise._hint}",
    }
