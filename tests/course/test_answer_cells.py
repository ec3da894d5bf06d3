"""Answer cells in a real IPython shell, which has a process of its own."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from geoteach.course.names import statements

LESSONS = sorted((Path(__file__).parents[2] / "notebooks").glob("[0-9]*.ipynb"))
FIRST = """import numpy as np
import geoteach
from geoteach.units import MM
exercises = geoteach.exercises("00")
survey = 1"""
CHECK = "\nexercises.two_measurements.check(answer)"
LATER = "print(sum([1, 2]), max(1, 2), np.sqrt(4), MM, survey, type(exercises).__name__)"
CELLS = {
    "first": FIRST,
    "plain": "survey = answer = 10" + CHECK,
    "rebinding": "sum = max = print = np = MM = answer = 10" + CHECK,
    "after rebinding": LATER,
    "exercises": "exercises = answer = 10" + CHECK,
    "after exercises": LATER,
    "scratch": "sum = 10",
    "first again": FIRST.replace("survey = 1", ""),
    "from scratch": "answer = sum" + CHECK,
    "after scratch": LATER,
    "curly": "answer = “10”" + CHECK,
    "seconds": "answer = 9″" + CHECK,
    "unit": "answer = 10 mm" + CHECK,
    "function": "def answer(x)\n    return x" + CHECK,
    "no answer": "x = 10 mm",
}
SHELL = """
import json, sys
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
shell = InteractiveShell.instance()
printed = {}
for name, source in json.load(sys.stdin).items():
    with capture_output() as captured:
        shell.run_cell(source)
    printed[name] = captured.stdout
print(json.dumps(printed))
"""


@pytest.fixture(scope="module")
def printed():
    command = [sys.executable, "-c", SHELL]
    return json.loads(subprocess.check_output(command, input=json.dumps(CELLS).encode()))


def test_an_ordinary_answer_gets_no_notice(printed):
    assert printed["first"] == printed["first again"] == printed["scratch"] == ""
    assert printed["plain"] == "✓ Correct.\n"


@pytest.mark.parametrize(
    ("cell", "names"), [("rebinding", "sum max print np MM"), ("from scratch", "sum")]
)
def test_the_answer_is_marked_and_then_one_line_names_what_is_given_back(printed, cell, names):
    mark, notice = printed[cell].splitlines()
    assert mark == "✓ Correct."
    assert set(names.split()) <= set(notice.replace(",", "").split())


@pytest.mark.parametrize("cell", ["rebinding", "exercises", "scratch"])
def test_later_cells_find_the_usual_names_and_the_students_own(printed, cell):
    assert printed[f"after {cell}"] == "3 2 2.0 0.001 10 Exercises\n"


def test_a_typed_answer_that_python_cannot_read_is_told_to_use_straight_quotes(printed):
    told = {name for name, text in printed.items() if "straight quotes" in text}
    assert told == {"curly", "seconds", "unit"}


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_no_lesson_rebinds_a_name_that_would_be_given_back(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    first, *rest = ["".join(cell["source"]) for cell in cells if "outputs" in cell]
    kept = {name for each in statements([first]) if each.is_import for name in each.binds}
    bound = {name for each in statements(rest) if not each.is_import for name in each.binds}
    assert bound & (kept | set(__builtins__)) == set()
