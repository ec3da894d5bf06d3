import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geoteach
from geoteach import Exercise
from geoteach.course.exercises import describe


@pytest.fixture
def reply(capsys):
    def to(answer, expected, **options):
        exercise = Exercise(expected, hint="Think.", **options)
        json.dumps(describe(exercise), allow_nan=False)
        exercise.check(answer)
        return capsys.readouterr().out

    return to


@pytest.mark.parametrize(
    ("expected", "answer", "words"),
    [
        (2.0, ..., "Not answered yet"),
        (2.0, 2.09, "✓"),
        (2.0, 2.11, "✗ Not yet. Think."),
        (2.0, float("nan"), "✗ Not yet. Think."),
        (2.0, [2.0, 2.0], "Answer with one number"),
        (2.0, None, "Answer with one number"),
        (2.0, 2 + 1j, "Answer with one number"),
        (2.0, 10**400, "✗"),
        (-1.8, "−1.8", "✓"),
        ([1, 2], 1, "Answer with 2 numbers"),
        ([1, 2], [1, ...], "Answer with 2 numbers"),
        (np.eye(2), [1, 0, 0, 1], "Answer with 2 × 2 numbers"),
        ("5-6", " 5-6 ", "✓"),
        ("4-2", "4 - 2", "✓"),
        ("4-2", "4–2", "✓"),
        ("4-2", "4 − 2", "✓"),
        ("5-6", "6-5", "✗ Not yet. Mind the order"),
        ("5-6", -1, 'Answer with one label, such as "7-8".'),
        ("C-E", "E-C", "✓"),
        ("dh C-E", "DH  e—c", "✓"),
        ("C-E", "E-B", "✗ Not yet. Think."),
        ({"A", "B"}, ["b", "a"], "✓"),
        ({"A", "B"}, "b, a", "✓"),
        ({"A", "B"}, ["A"], "✗"),
        ({"A", "B"}, ["A", "B", "C"], "✗"),
        ({"A", "B"}, 3, 'such as ["X", "Y"].'),
        ({"C-F", "F-D"}, ["D-F", "C-F"], "✓"),
        ({"C-F", "F-D"}, ["C-F", "F-C"], "✗"),
        ({"5-6", "4-2"}, ["6-5", "4-2"], "✗"),
    ],
)
def test_replies(expected, answer, words, reply):
    assert words in reply(answer, expected, tolerance=0.1)


def test_the_author_says_whether_direction_matters(reply):
    assert "Mind the order" in reply("E-C", "C-E", directed=True)
    assert "✓" in reply("4-1", "1-4", directed=False)
    assert "Other end" in reply("E-C", "C-E", mistakes=[("E-C", "Other end.")])
    assert "Next door" in reply("E-B", "C-E", mistakes=[("B-E", "Next door.")])


@pytest.mark.parametrize(
    ("expected", "tolerance", "answer", "words"),
    [
        (7.14, 0.02, 7.1, "✓"),
        (7.14, 0.02, 7.2, "Think."),
        (7.14, 0.02, 7.11, "Think."),
        (7.14, 0.02, 7, "Give more digits"),
        (2.25, 0.01, 2.3, "✓"),
        (102.315, 0.001, 100, "Give more digits"),
        (37, 0, 40, "Think."),
        ([1 / 6, 2 / 3], 0.001, [0.17, 0.667], "✓"),
        (7.14, 0.02, -7.1, "Check the sign"),
        (0.224, 0.001, 22.4, "looks like a percentage"),
        (0.224, 0.001, 22, "looks like a percentage"),
        (22.4, 0.1, 0.224, "a fraction for a percentage"),
        (7.14, 0.02, 714, "Think."),
    ],
)
def test_roundings_signs_and_percentages(expected, tolerance, answer, words, reply):
    assert words in reply(answer, expected, tolerance=tolerance)


def test_a_rounding_that_a_mistake_shares_is_not_accepted(reply):
    mistakes = [(7.06, "Old value."), (8.26, "Far."), (-7.14, "It opposes the error.")]
    options = {"tolerance": 0.02, "mistakes": mistakes}
    assert "Give more digits" in reply(7.1, 7.14, **options)
    assert "Far." in reply(8.3, 7.14, **options)
    assert "It opposes the error." in reply(-7.14, 7.14, **options)


@given(st.floats(0.01, 1000), st.floats(1e-3, 0.02), st.floats(0.8, 1.2), st.integers(1, 5))
def test_no_rounding_of_a_mistake_passes_unless_within_tolerance(right, share, factor, digits):
    tolerance, wrong = share * right, factor * right
    exercise = Exercise(right, tolerance=tolerance, hint="", mistakes=[(wrong, "")])
    answer = float(f"{wrong * (1 + 1e-12):.{digits}g}")
    if exercise._reply(answer).startswith("✓"):
        assert abs(answer - right) <= tolerance * 1.000001


def test_checks_are_found_by_lesson_number():
    assert dir(geoteach.exercises(4)) == dir(geoteach.exercises("04")) != []
    with pytest.raises(geoteach.InputError, match="no lesson '4z'. Use 00, 01"):
        geoteach.exercises("4z")
    with pytest.raises(AttributeError, match="Lesson 04 has no exercise nothing. It has"):
        geoteach.exercises("04").nothing  # noqa: B018


def test_neither_repr_nor_the_tab_key_shows_an_answer():
    exercises = geoteach.exercises("04")
    assert all(hasattr(getattr(exercises, name), "check") for name in dir(exercises))
    exercise = Exercise(1234.5, hint="")
    assert "1234" not in repr(exercise)
    assert [name for name in dir(exercise) if not name.startswith("_")] == ["check", "require"]
