"""The exercises that a cell checks, as plain data and as answer boxes for answers.js."""

import ast
import json
import re
from functools import reduce
from html import escape
from typing import Any

from geoteach.course.checks import exercises
from geoteach.course.exercises import Exercise, describe
from geoteach.errors import InputError

LOADING = re.compile(r"""^(\w+) = geoteach\.exercises\(["']?(\w+)["']?\)""", re.MULTILINE)
#: A cell that holds nothing but the gap for an answer and its check. The answer box replaces it.
BARE_EXERCISE = re.compile(r"\w+ = \.\.\.\n+[\w.]+\.check\(\w+\)\s*")
HOW_TO_ANSWER = {
    "numbers": "a number",
    "label": "a word or label",
    "labels": "labels, with commas between them",
}


def from_package(cell: Any, cells: list[Any]) -> list[dict[str, Any]]:
    """A cell's exercises, if all are the course's own. None of the lesson's code is run."""
    code = "\n".join(other.source for other in cells if other.cell_type == "code")
    try:
        variables = {name: exercises(lesson) for name, lesson in LOADING.findall(code)}
    except InputError:
        return []
    return from_variables(cell, variables)


def from_variables(cell: Any, variables: dict[str, Any]) -> list[dict[str, Any]]:
    """A cell's exercises, if all can be reached from these variables."""
    described = []
    for first, *attributes in _checked(cell.source):
        try:
            exercise = reduce(getattr, attributes, variables[first])
        except (KeyError, AttributeError):
            return []
        is_typed = isinstance(exercise, Exercise)
        described.append(describe(exercise) if is_typed else {"kind": "function"})
    return described


def is_bare(source: str, described: list[dict[str, Any]]) -> bool:
    """Whether the cell's code says nothing that its answer box does not."""
    has_box = any(each["kind"] in HOW_TO_ANSWER for each in described)
    return has_box and BARE_EXERCISE.fullmatch(source) is not None


def boxes(described: list[dict[str, Any]]) -> str:
    """A box for each exercise with a number or a label, and a note for the rest."""
    parts = [_box(each) for each in described if each["kind"] in HOW_TO_ANSWER]
    if not parts or len(parts) < len(described):
        parts.append('<p class="note">Checking this exercise needs Python.</p>')
    return "".join(parts)


def _box(exercise: dict[str, Any]) -> str:
    wanted = HOW_TO_ANSWER[exercise["kind"]]
    if exercise["kind"] == "numbers" and len(exercise["rules"][0]["near"]) > 1:
        wanted = f"{len(exercise['rules'][0]['near'])} numbers, with spaces between them"
    return (
        f'<form class="answer" data-exercise="{escape(json.dumps(exercise))}">'
        f'<label>Your answer ({wanted}) <input autocomplete="off" autocapitalize="off"></label>'
        "<button>Check</button><output></output></form>"
    )


def _checked(source: str) -> list[list[str]]:
    """The dotted name before each ``.check(…)`` in a cell.

    >>> _checked("answer = ...\\nexercises.limit.check(answer)")
    [['exercises', 'limit']]
    """
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except SyntaxError:
        return []
    calls = [ast.unparse(node.func).split(".") for node in nodes if isinstance(node, ast.Call)]
    dotted = [names for names in calls if all(name.isidentifier() for name in names)]
    return [names[:-1] for names in dotted if len(names) > 1 and names[-1] == "check"]
