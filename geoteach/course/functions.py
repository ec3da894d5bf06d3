"""Exercises in which the student writes a function."""

from __future__ import annotations

import inspect
import textwrap
import traceback
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from geoteach.course.answers import CORRECT, NOT_YET, UNANSWERED

Function = Callable[..., Any]

#: Two sound ways to compute a result differ by less than this share of its largest number.
ROUNDING = 1e-8
#: A value that prints longer than this is cut short in a hint.
MOST_LINES = 8


@dataclass(frozen=True)
class _Call:
    """What came of calling a function once."""

    result: Any = None
    error: BaseException | None = None
    changed: str = ""  # the name of an input that the call changed


class FunctionExercise:
    """An exercise that tries the student's function on several inputs, beside a reference.

    Parameters
    ----------
    reference : function
        A right solution. Its parameters name the inputs in a hint. It may return numbers,
        arrays, text or sets, or a tuple, list or dictionary of those.
    cases : iterable of tuple
        The arguments of each trial. A hint shows the first that fails, so begin with a small one.
    hint : str
        The advice for a wrong function that is none of the mistakes.
    tolerance : float
        How far a number may be off beyond rounding, in its own unit.
    mistakes : iterable of (function, str)
        Likely wrong functions. One that gives the same results in all cases gets that hint.

    Examples
    --------
    >>> mean = FunctionExercise(
    ...     lambda values: sum(values) / len(values),
    ...     cases=[([1, 2, 6],), ([4, 5],)],
    ...     hint="Add them up, and share the sum out.",
    ...     mistakes=[(np.median, "That is the median.")],
    ... )
    >>> mean.check(np.median)
    ✗ Not yet. That is the median.
    With
        values = [1, 2, 6]
    your function returned
        2
    and the right result is
        3
    >>> mean.check(np.mean)
    ✓ Correct.
    """

    def __init__(
        self,
        reference: Function,
        *,
        cases: Iterable[tuple[Any, ...]],
        hint: str,
        tolerance: float = 1e-10,
        mistakes: Iterable[tuple[Function, str]] = (),
    ) -> None:
        self._reference = reference
        self._cases = _copied(list(cases))  # a notebook may change its arrays later
        self._hint = hint
        self._tolerance = tolerance
        self._mistakes = list(mistakes)
        self._parameters = list(inspect.signature(reference).parameters)
        if not self._cases or not all(isinstance(case, tuple) for case in self._cases):
            raise TypeError("Give cases as a list of tuples of arguments, such as [(1,), (2,)].")

    def __repr__(self) -> str:
        return "<exercise: give your function to its check()>"

    def check(self, function: Any) -> None:
        """Print whether the function is right. If it is not, show an input on which it fails."""
        print(self._reply(function))

    def require(self, function: Any) -> None:
        """As ``check``, but silent if the function is right. Any other raises AssertionError."""
        if (reply := self._reply(function)) != CORRECT:
            raise AssertionError(reply)

    def _reply(self, function: Any) -> str:
        if function is ...:
            return UNANSWERED
        if not callable(function):
            return NOT_YET + "Give check the function itself: its name, with no ( ) after it."
        if not self._takes_the_inputs(function):
            return f"{NOT_YET}Your function must take ({', '.join(self._parameters)})."

        calls = [self._call(function, case) for case in self._cases]
        for case, call in zip(self._cases, calls, strict=True):
            expected = self._reference(*_copied(case))
            if call.error is None and not call.changed and self._same(call.result, expected):
                continue
            if _has_a_gap(function):
                return UNANSWERED
            if all(each.result is None and each.error is None for each in calls):
                return f"{UNANSWERED} Your function must end with return."
            return self._explained(case, call, expected, self._advice(calls))
        return CORRECT

    def _takes_the_inputs(self, function: Function) -> bool:
        try:
            signature = inspect.signature(function)
        except (TypeError, ValueError):  # some built-in functions do not tell
            return True
        try:
            for case in self._cases:
                signature.bind(*case)
        except TypeError:
            return False
        return True

    def _call(self, function: Function, case: tuple[Any, ...]) -> _Call:
        inputs = _copied(case)
        try:
            with warnings.catch_warnings(action="ignore"):  # a NaN will show in the hint
                result = function(*inputs)
        except (Exception, SystemExit) as error:
            return _Call(error=error)
        for name, before, after in zip(self._parameters, case, inputs, strict=False):
            if not _unchanged(before, after):
                return _Call(result, changed=name)
        return _Call(result)

    def _advice(self, calls: list[_Call]) -> str:
        """The hint of the mistake that behaves as these calls did, or else the general one."""
        for wrong, hint in self._mistakes:
            theirs = (self._call(wrong, case) for case in self._cases)
            if all(
                type(ours.error) is type(other.error) and self._same(ours.result, other.result)
                for ours, other in zip(calls, theirs, strict=True)
            ):
                return hint
        return self._hint

    def _explained(self, case: tuple[Any, ...], call: _Call, expected: Any, advice: str) -> str:
        inputs = zip(self._parameters, case, strict=False)
        lines = ["With", *(_shown(value, f"{name} = ") for name, value in inputs)]
        if call.changed and self._same(call.result, expected):
            return (
                f"{NOT_YET}The result is right, but your function changes its input "
                f"{call.changed}, which the caller may still need. Work on {call.changed}.copy()."
            )
        if call.error is not None:
            lines += ["your function stopped", _shown_error(call.error)]
        else:
            lines += ["your function returned", _shown(call.result)]
        lines += ["and the right result is", _shown(expected)]
        if call.error is None:
            lines += _remarks_on_form(call.result, expected)
        return "\n".join([NOT_YET + advice, *lines])

    def _same(self, result: Any, expected: Any) -> bool:
        """Whether a result is the expected one. A list may stand for an array, or for a set."""
        try:
            if expected is None or isinstance(expected, str):
                return isinstance(result, type(expected)) and result == expected
            if isinstance(expected, set | frozenset):
                return set(result) == expected
            if isinstance(expected, dict):
                return result.keys() == expected.keys() and all(
                    self._same(result[key], value) for key, value in expected.items()
                )
            if isinstance(expected, tuple | list):
                pairs = zip(result, expected, strict=True)
                return all(self._same(part, wanted) for part, wanted in pairs)
            return result is not None and self._same_numbers(result, expected)
        except (TypeError, ValueError, AttributeError, OverflowError):
            return False

    def _same_numbers(self, result: Any, expected: Any) -> bool:
        if np.iscomplexobj(result):
            return False
        given = np.atleast_1d(np.array(result, float))
        wanted = np.atleast_1d(np.array(expected, float))
        largest = np.abs(wanted[np.isfinite(wanted)]).max(initial=0)
        allowed = self._tolerance + ROUNDING * largest
        return given.shape == wanted.shape and np.allclose(given, wanted, 0, allowed, True)


def _has_a_gap(function: Function) -> bool:
    """Whether the function's code still holds a ``...`` in place of a value."""
    return inspect.isfunction(function) and any(each is ... for each in function.__code__.co_consts)


def _copied(value: Any) -> Any:
    """A copy of all that a function could change. Networks and results cannot be changed."""
    if type(value) in (list, tuple, set):
        return type(value)(map(_copied, value))
    if isinstance(value, dict):
        return {key: _copied(each) for key, each in value.items()}
    if isinstance(value, np.ndarray):
        return value.copy()
    return value


def _unchanged(before: Any, after: Any) -> bool:
    if before is after:
        return True
    if type(before) is not type(after):
        return False
    if isinstance(before, list | tuple):
        return len(before) == len(after) and all(map(_unchanged, before, after))
    if isinstance(before, dict):
        return _unchanged(list(before.items()), list(after.items()))
    if isinstance(before, np.ndarray):
        return before.shape == after.shape and before.tobytes() == after.tobytes()
    return bool(before == after)


def _remarks_on_form(result: Any, expected: Any) -> list[str]:
    """A sentence on the count or shape of a result, if that is not the expected one."""
    if isinstance(expected, tuple):
        if not isinstance(result, tuple | list) or len(result) != len(expected):
            return [f"Return {len(expected)} things, with commas between them."]
        for part, wanted in zip(result, expected, strict=True):
            if remarks := _remarks_on_form(part, wanted):
                return remarks
    are_numbers = all(isinstance(each, np.ndarray | float) for each in (result, expected))
    if are_numbers and np.shape(result) != np.shape(expected):
        return [f"Yours is {_form(result)}, where {_form(expected)} is wanted."]
    return []


def _form(value: Any) -> str:
    return f"an array of shape {np.shape(value)}" if np.ndim(value) else "one number"


def _shown(value: Any, name: str = "") -> str:
    """A value as an indented block of a hint."""
    first, *rest = _text(value).splitlines() or [""]
    if len(rest) >= MOST_LINES:
        rest = [*rest[: MOST_LINES - 1], "…"]
    lines = [name + first, *(" " * len(name) + line for line in rest)]
    return textwrap.indent("\n".join(lines), "    ")


def _text(value: Any) -> str:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return f"{value:z.7g}"
    if isinstance(value, np.ndarray):
        numbers: Any = {"float_kind": _text}
        return np.array2string(value, 80, separator=", ", threshold=50, formatter=numbers)
    if type(value) in (list, tuple):
        parts = [_text(part) for part in value]
        between = ",\n" if any("\n" in part for part in parts) else ", "
        opening, closing = "[]" if isinstance(value, list) else "()"
        return opening + between.join(parts) + closing
    return repr(value)


def _shown_error(error: BaseException) -> str:
    """The error, and the line of the student's function at which it arose."""
    lines = [f"with {type(error).__name__}: {error}"]
    _, *theirs = traceback.extract_tb(error.__traceback__)  # the first frame is our own call
    if theirs and theirs[0].line:
        lines.insert(0, f"in line {theirs[0].lineno}: {theirs[0].line}")
    return textwrap.indent("\n".join(lines), "    ")
