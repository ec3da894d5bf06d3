"""Answers are carried into a new edition by name, so a name must keep its answer."""

import json
from pathlib import Path

import pytest

import geoteach
from geoteach.course.fingerprints import first_release

# What the checks in the lessons of version 0.1.0 expected.
ANSWERS = json.loads(Path(__file__).with_name("released_answers.json").read_text())


@pytest.mark.parametrize("lesson", ANSWERS)
def test_an_exercise_that_keeps_its_name_keeps_its_answer(lesson, capsys):
    exercises = geoteach.exercises(lesson)
    names = first_release()["exercises"][lesson]
    assert names.keys() == ANSWERS[lesson].keys()
    for old, name in names.items():
        if name in dir(exercises):
            getattr(exercises, name).check(ANSWERS[lesson][old])
            assert capsys.readouterr().out == "✓ Correct.\n", name
