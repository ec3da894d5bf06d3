"""Exercises whose answer is a number or a label."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import cycle, product
from typing import Any

import numpy as np

from geoteach.course import answer_forms, answers


class Exercise:
    """An exercise that checks its answer, and gives a hint if it is wrong.

    A number may be rounded to two significant digits or more, if that moves it by at most ten
    times the tolerance and it cannot be taken for one of the mistakes. The other sign, and a
    percentage for a fraction or the reverse, get hints of their own. In a label, case, spaces
    round a dash and the kind of dash do not matter. Text such as "0,5 cm", "4/15" or "A and B"
    is read as people mean it. What cannot be read is not marked, and gets no hint.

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
    unit : str or list of str, optional
        The unit of the numbers, such as "mm", "″" or "%", or one for each. An answer in another
        unit is converted. If it is left out, an answer with a unit is not marked.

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
        unit: str | Sequence[str] = "",
    ) -> None:
        self._expected = expected
        self._hint = hint
        self._tolerance = float(tolerance)
        self._mistakes = list(mistakes)
        if isinstance(expected, str | set | frozenset):
            self._kind = "label" if isinstance(expected, str) else "labels"
            self._rules = answers.label_rules(expected, directed, self._mistakes)
            listed = [spellings[0] for rule in self._rules for spellings in rule["labels"]]
            self._form = answer_forms.label_form(listed)
        else:
            self._kind = "numbers"
            self._rules = answers.number_rules(expected, tolerance, self._mistakes, bool(unit))
            self._units = np.broadcast_to(unit, np.size(expected)).tolist()
            self._form = answer_forms.number_form(self._units, answers.is_share(expected))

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

    def require(self, answer: Any) -> None:
        """As ``check``, but silent if the answer is right. Any other raises AssertionError."""
        if (reply := self._reply(answer)) != answers.CORRECT:
            raise AssertionError(reply)

    def _reply(self, answer: Any) -> str:
        if answer is ...:
            return answers.UNANSWERED
        fitting, has_form = (
            self._numbers(answer) if self._kind == "numbers" else self._labels(answer)
        )
        if fitting:
            return str(fitting[0]["reply"])
        return str(describe(self)["otherwise" if has_form else "wrong_form"])

    def _numbers(self, answer: Any) -> tuple[list[answers.Rule], bool]:
        """The rules that fit an answer, and whether it has the form that is asked for."""
        count = np.size(self._expected)
        numbers = None
        with suppress(TypeError, ValueError, OverflowError):
            if not isinstance(answer, str | None) and not np.iscomplexobj(answer):
                numbers = np.squeeze(np.array(answer, float))
        if numbers is None:
            numbers = np.array(answer_forms.read_numbers(_as_text(answer), self._form))
        elif numbers.size == count and numbers.shape != np.squeeze(self._expected).shape:
            return [], False
        fitting = [rule for rule in self._rules if answers.fits_numbers(numbers, rule)]
        return fitting, numbers.size == count

    def _labels(self, answer: Any) -> tuple[list[answers.Rule], bool]:
        """As ``_numbers``. A listed label is taken as it stands, whatever signs it holds."""
        text = answers.as_label(_as_text(answer))
        as_given = [text] if self._kind == "label" else re.split(" ?[,;] ?", text)
        labels = answer_forms.read_labels(text, self._form)
        readings = product([set(as_given), set(labels)], self._rules)
        fitting = [rule for reading, rule in readings if answers.fits_labels(reading, rule)]
        has_count = len(labels) == 1 or self._kind == "labels"
        is_readable = all(re.fullmatch(self._form["label"], label) for label in labels)
        return fitting, has_count and is_readable and answer is not None

    def _wanted(self) -> str:
        """The form of the answer, with an example that says nothing of its value."""
        if self._kind == "numbers":
            shape = np.squeeze(self._expected).shape
            count = " × ".join(map(str, shape)) + " numbers" if shape else "one number"
            units = " and ".join(filter(None, dict.fromkeys(self._units)))
            example = (np.arange(len(self._units)) + 1.5).reshape(shape).tolist()
            return f"{count} {'in ' + units if units else 'and no unit'}, such as {example}"
        letters, digits = cycle("XYZ"), cycle("789")
        model = next(iter(self._rules[0]["labels"]), ["x"])[0]
        first, second = (
            re.sub(r"(\d+)|[^\W\d]+", lambda name: next(digits if name[1] else letters), model)
            for _ in range(2)
        )
        if self._kind == "label":
            return f'one label, such as "{first}"'
        return f'a list of labels, such as ["{first}", "{second}"]'


def _as_text(answer: Any) -> str:
    """An answer as it would be typed into the box of a page."""
    with suppress(TypeError):
        return answer if isinstance(answer, str) else "; ".join(map(str, answer))
    return str(answer)


def describe(exercise: Exercise) -> dict[str, Any]:
    """An exercise as plain data, for the answer box of an exported page.

    The first of the ``rules`` that fits an answer gives the reply. If none does, the reply is
    ``otherwise``, or ``wrong_form`` to an answer that is not of the ``form``. This is no method,
    as the Tab key would then offer a student the answer.

    >>> describe(Exercise("C", hint="Look again."))["rules"][0]
    {'labels': [['c']], 'reply': '✓ Correct.'}
    """
    return {
        "kind": exercise._kind,
        "form": exercise._form,
        "rules": exercise._rules,
        "otherwise": answers.NOT_YET + exercise._hint,
        "wrong_form": f"{answers.NOT_UNDERSTOOD}Answer with {exercise._wanted()}.",
    }
