import numpy as np
import pytest

from geoteach.course.functions import FunctionExercise


def standardised(v, variances):
    return v / np.sqrt(variances)


CASES = [
    (np.array([1.0, -1.0]), np.array([1.0, 1.0])),
    (np.array([3.0, -2.0]), np.array([4.0, 0.25])),
    (np.arange(200.0), np.full(200, 9.0)),
]
W = FunctionExercise(
    standardised,
    cases=CASES,
    hint="Think.",
    mistakes=[(lambda v, variances: v / variances, "Take the root.")],
)


def stub(v, variances): ...


def half_done(v, variances):
    sigmas = ...
    return v / sigmas


def in_place(v, variances):
    v /= np.sqrt(variances)
    return v


def misspelt(v, variances):
    return v / sigma  # noqa: F821


def endless(v, variances):
    return endless(v, variances)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda a, b, extra=0: list(a * b**-0.5), "✓ Correct."),
        (..., "Not answered yet"),
        (stub, "Not answered yet"),
        (half_done, "Not answered yet"),
        (lambda v, variances: ..., "Not answered yet"),
        (np.ones(2), "Give check the function itself"),
        (lambda v: v, "must take (v, variances)"),
        (lambda v, variances: v / variances, "✗ Not yet. Take the root."),
        (lambda v, variances: standardised(v, variances)[:, None], "(2, 1), where an array of"),
        (lambda v, variances: 1.0, "Yours is one number"),
        (lambda v, variances: "w", "returned\n    'w'"),
        (lambda v, variances: v / 0, "[inf, -inf]"),
        (lambda v, variances: standardised(v, variances) * 1.0001, "Think."),
        (in_place, "changes its input v"),
        (misspelt, "return v / sigma  # noqa: F821\n    with NameError"),
        (endless, "RecursionError"),
    ],
)
def test_replies(function, words, capsys):
    W.check(function)
    assert words in capsys.readouterr().out
    assert CASES[1][0].tolist() == [3, -2]


def test_the_hint_shows_the_first_input_that_fails(capsys):
    W.check(lambda v, variances: v)
    assert capsys.readouterr().out.splitlines() == [
        "✗ Not yet. Think.",
        "With",
        "    v = [3, -2]",
        "    variances = [4, 0.25]",
        "your function returned",
        "    [3, -2]",
        "and the right result is",
        "    [1.5, -4]",
    ]


@pytest.mark.parametrize(
    ("expected", "right", "wrongs"),
    [
        ((np.ones(2), 3.0), [[1, 1], 3], [(np.ones(2),), (np.ones(2), 4), 3]),
        ([4, 2], np.array([4, 2]), [[2, 4], [4], 4]),
        ([], np.array([]), [[0], 0]),
        ({"A", "B"}, ["B", "A"], [["A"], 1]),
        ({"w": 1.0}, {"w": 1}, [{"v": 1}, [1]]),
        ("5-6", "5-6", ["6-5", np.ones(2)]),
        (True, np.True_, [False]),
        (np.array([np.nan, 1]), [np.nan, 1], [[0, 1]]),
        (None, None, [0]),
    ],
)
def test_kinds_of_result(expected, right, wrongs, capsys):
    exercise = FunctionExercise(lambda: expected, cases=[()], hint="")
    for result in [right, *wrongs]:
        exercise.check(lambda result=result: result)
        assert capsys.readouterr().out[0] == ("✓" if result is right else "✗")
