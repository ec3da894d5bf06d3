"""Every assignment in notebooks/homework: in this process, and the whole way through nbgrader.

``python tests/test_homework.py 300`` prints the table of docs/homework.md, for 300 students.
"""

import csv
import io
import os
import re
import shutil
import sys
import traceback
from collections import Counter
from contextlib import chdir, redirect_stdout, suppress
from functools import cache
from pathlib import Path
from unittest.mock import patch

import nbformat
import numpy as np
import pytest
from jupyter_core.application import NoStart

import geoteach
from geoteach.cli import main
from geoteach.course.editions import hand_out

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"
SOURCES = sorted(NOTEBOOKS.glob("homework/*/*.ipynb"))
FIRST = SOURCES[0].parent.name
CAMP = NOTEBOOKS / "homework/week-12/field-camp.ipynb"
SECRET = re.compile(r"BEGIN (SOLUTION|HIDDEN TESTS|MARK SCHEME)(.*?)END \1", re.S)

every_assignment = pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.parent.name)


@cache
def cells(path):
    return {cell.id: cell for cell in nbformat.read(path, as_version=4).cells}


def points(path):
    """The automatic marks of each question. Its test cell has the name of its answer."""
    found = {name: cell.metadata.get("nbgrader", {}) for name, cell in cells(path).items()}
    return {name: it["points"] for name, it in found.items() if it.get("grade") and it["points"]}


def run(path, cell, names):
    with redirect_stdout(io.StringIO()):
        exec(cells(path)[cell].source, names)
    return names


def paper(path, student):
    """The names that a student has after the data cell."""
    return run(path, "data", {"STUDENT": student})


def model_answers(path, names):
    """Each is computed from the data alone. Its own assertions check that it is no close call."""
    return {name: run(path, f"{name}-answer", dict(names))[name] for name in points(path)}


def marks(path, names, answers):
    earned = 0
    names.update(answers)
    for name, worth in points(path).items():
        with suppress(AssertionError, NameError):
            run(path, name, names)
            earned += worth
    return earned


def is_right(names, question, answer):
    with suppress(AssertionError):
        names["_paper"].require(question, answer)
        return True
    return False


def class_results(path, count):
    """Of the marks for computed answers: how many there are, and the mean earned by copying
    the next student's, and by giving to each question the answer that is most often right."""
    papers = [paper(path, f"student{number}") for number in range(count)]
    answers = [model_answers(path, names) for names in papers]
    for names, own in zip(papers, answers, strict=True):
        assert [name for name in own if not is_right(names, name, own[name])] == [], names[
            "STUDENT"
        ]
    computed = {
        name: worth for name, worth in points(path).items() if not callable(answers[0][name])
    }
    copied = constant = 0
    for name, worth in computed.items():
        given = [each[name] for each in answers]
        copied += worth * sum(map(is_right, papers, [name] * count, given[1:] + given[:1]))
        common = Counter(repr(each) for each in given).most_common(10)
        tried = [next(each for each in given if repr(each) == text) for text, _ in common]
        constant += worth * max(sum(is_right(it, name, each) for it in papers) for each in tried)
    return sum(computed.values()), copied / count, constant / count


def secret_lines(path):
    """The longer lines of solutions, hidden tests and marking guides that stand nowhere else."""
    text = "\n".join(cell.source for cell in cells(path).values())
    lines = {line.strip() for _, region in SECRET.findall(text) for line in region.splitlines()}
    return {line for line in lines if len(line) > 30 and line not in SECRET.sub("", text)}


@pytest.mark.parametrize("answer", [..., None, np.nan, np.array([]), "", "what?", 2.0, [1.0, 1.0]])
def test_require_raises_what_check_prints(answer, capsys):
    number = geoteach.Exercise(1.0, tolerance=0.1, hint="Count again.")
    function = geoteach.FunctionExercise(lambda x: 1.0, cases=[(0,)], hint="Count again.")
    label = geoteach.Exercise({"A"}, hint="Look again.")
    trials = [(number, answer), (label, answer), (function, answer), (function, lambda x: answer)]
    for exercise, given in trials:
        exercise.check(given)
        with pytest.raises(AssertionError) as raised:
            exercise.require(given)
        assert f"{raised.value}\n" == capsys.readouterr().out
    number.require(1.05), label.require(["a"]), function.require(lambda x: 1)
    assert capsys.readouterr().out == ""


@every_assignment
def test_an_assignment_has_all_its_parts(path):
    code = [cell for cell in cells(path).values() if cell.cell_type == "code"]
    assert 'STUDENT = ""' in code[0].source.splitlines() and "nbgrader" not in code[0].metadata
    assert (
        f'STUDENT, "{path.parent.name}", seed="seed-of-the-course")' in cells(path)["data"].source
    )
    assert "example data" in cells(path)["data"].outputs[0].text
    tasks = [cell for cell in cells(path).values() if cell.metadata.get("nbgrader", {}).get("task")]
    assert tasks and all("BEGIN MARK SCHEME" in cell.source for cell in tasks)
    total = sum(points(path).values()) + sum(cell.metadata.nbgrader.points for cell in tasks)
    text = "\n".join(cell.source for cell in cells(path).values())
    assert f"*Marks:* {total}." in text
    assert sum(map(int, re.findall(r"^## .*\((\d+) marks\)", text, re.M))) == total
    examples = [cell for name, cell in cells(path).items() if name.endswith("-example")]
    assert examples and all(cell.outputs[0].text == "✓ Correct.\n" for cell in examples)


@every_assignment
def test_every_student_can_get_full_marks_but_not_with_the_answers_of_another(path):
    possible, copied, constant = class_results(path, 5 if path == CAMP else 12)
    assert copied < 0.15 * possible and constant < 0.3 * possible


@every_assignment
def test_blank_and_wrong_answers_get_nothing(path):
    names = paper(path, "ann")
    right = model_answers(path, names)
    assert marks(path, dict(names), {}) == 0
    for empty in (None, ..., np.nan, [np.nan, np.nan], np.array([]), [], "", 0, True):
        assert marks(path, names, dict.fromkeys(right, empty)) == 0
        assert marks(path, names, dict.fromkeys(right, lambda *_, result=empty: result)) == 0
    assert marks(path, names, {name: nearly(each) for name, each in right.items()}) == 0


@pytest.mark.parametrize("path", SOURCES[:5], ids=lambda path: path.parent.name)
def test_the_example_warns_of_a_form_that_the_hidden_test_refuses(path, capsys):
    names = paper(path, "ann")
    (name,) = [each.removesuffix("-example") for each in cells(path) if each.endswith("-example")]
    right = run(path, f"{name}-answer", names)[name]

    def changing(first, *others):
        result = right(first, *others)
        first *= 2
        return result

    for function in (right, changing, lambda *inputs: np.reshape(right(*inputs), (1, -1))):
        exec(cells(path)[f"{name}-example"].source, names | {name: function})
        assert ("Correct" in capsys.readouterr().out) == is_right(names, name, function)


def test_validate_fails_a_released_paper_with_no_id(monkeypatch):
    monkeypatch.setenv("NBGRADER_VALIDATING", "1")
    released, source = (geoteach.Paper("", FIRST, seed="a") for _ in range(2))
    with pytest.raises(AssertionError, match="Put your id"):
        released.read(1.0, like=1.5)
    source.key(lambda: {})
    source.read(1.0, like=1.5)
    geoteach.Paper("ann", FIRST, seed="a").read(1.0, like=1.5)


def nearly(answer):
    """An answer that is a tenth too large, or has one label too many."""
    if callable(answer):
        return lambda *inputs: nearly(answer(*inputs))
    if isinstance(answer, dict):  # a camp's decisions, with a statement that is a tenth too small
        return answer | {"sign": answer["sign"] | {"hiding_mm": 0.9 * answer["sign"]["hiding_mm"]}}
    if np.asarray(answer).dtype.kind == "U":
        return [*np.ravel(answer), "Z"]
    return 1.1 * np.asarray(answer)


@every_assignment
def test_marks_depend_on_no_other_answer_and_no_overwritten_name(path):
    names = paper(path, "ann")
    right = model_answers(path, paper(path, "ann"))
    for name, value in names.items():
        if isinstance(value, np.ndarray):
            value[...] = 0
        if not name.startswith("_"):
            names[name] = None
    names.update(dict.fromkeys(["abs", "len", "list", "max", "min", "range", "sum", "zip"]))
    for name, worth in points(path).items():
        assert marks(path, dict(names), {name: right[name]}) == worth


@every_assignment
@pytest.mark.parametrize("student", ["bob", "", " ANN lee "])
def test_only_the_owner_of_a_paper_gets_marks(path, student, tmp_path):
    folder = tmp_path / "autograded" / "AnnLee" / path.parent.name
    folder.mkdir(parents=True)
    with chdir(folder), patch.dict(os.environ, NBGRADER_EXECUTION="autograde"):
        names = paper(path, student)
    earned = marks(path, names, model_answers(path, names))
    assert earned == (sum(points(path).values()) if "ANN" in student else 0)


def test_a_marked_paper_shows_the_answers_and_hints_but_no_hidden_test(tmp_path, capsys):
    folder = tmp_path / "autograded" / "ann" / CAMP.parent.name
    folder.mkdir(parents=True)
    with chdir(folder), patch.dict(os.environ, NBGRADER_EXECUTION="autograde"):
        names = paper(CAMP, "ann")
    names["own_plan"] = names["usual"]
    with pytest.raises(AssertionError, match="That takes over") as wrong:
        exec(cells(CAMP)["own_plan"].source, names)
    assert capsys.readouterr().out == f"Your answer: {names['usual']}\n"
    assert "good_plan" not in "".join(traceback.format_exception(wrong.value))


def test_a_false_alarm_in_a_repeated_reading_costs_no_marks():
    names = paper(CAMP, "student255")
    signature = model_answers(CAMP, names)["signature"]
    assert signature["sign"]["without"][-1].endswith("#2")
    assert is_right(names, "signature", signature)


def test_the_camp_marks_any_sound_decision_and_no_other():
    names = paper(CAMP, "student34")
    camp, usual, right = names["camp"], names["usual"], model_answers(CAMP, names)
    faulty, again = camp.reply.faulty, right["second_visit"]
    (flagged,) = set(right["signature"]["sign"]["without"]) - set(faulty)  # a false alarm

    def signed(without, again=again):
        hiding = 1000 * camp.plan(usual, again, without).hiding
        statement = {"hiding_mm": hiding, "without": without}
        return {"measure": usual, "measure_again": again, "sign": statement}

    good = next(label for label in camp.field_book.labels if label not in [*faulty, flagged])
    sound = {
        "own_plan": ["B C D F"],
        "second_visit": ["C"],
        "signature": [signed(faulty), signed([*faulty, flagged]), signed(faulty, again[:1])],
    }
    unsound = {
        "own_plan": [usual, usual[:2], "A B C E"],  # too long, too weak, and on the wet point
        "second_visit": [again[:1], usual],
        "signature": [signed(faulty[1:]), signed([*faulty, good]), signed(faulty, again=[])],
    }
    for name in sound:
        assert all(is_right(names, name, answer) for answer in sound[name]), name
        assert not any(is_right(names, name, answer) for answer in unsound[name]), name


def test_the_data_follow_the_id_the_assignment_and_the_seed():
    def draw(student="ann", assignment="week-02", seed="a"):
        return geoteach.Paper(student, assignment, seed=seed).random.randint(10**9)

    assert draw() == draw(" A nn\n") == draw("ａｎｎ") == 34624702  # released papers need this
    assert draw(123) == draw("123") and draw("") == draw("", seed="b")
    assert len({draw(), draw("anne"), draw(assignment="week-04"), draw(seed="b")}) == 4


def files(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def test_the_seed_that_is_printed_makes_the_same_course_again(tmp_path, capsys):
    assert main(["homework", str(tmp_path / "new")]) == 0
    printed = capsys.readouterr().out
    assert f"nbgrader generate_assignment {FIRST}" in printed
    seed = re.search(r"newly made seed '(\w+)'", printed)[1]
    geoteach.homework(tmp_path / "again", seed=seed)
    geoteach.homework(tmp_path / "other", seed='"\n### BEGIN SOLUTION {ä}\\')
    new, again, other = (files(tmp_path / name) for name in ("new", "again", "other"))
    expected = {f"source/{path.parent.name}/{path.name}" for path in SOURCES}
    assert new == again and new.keys() == {"nbgrader_config.py", *expected}
    assert all(new[name] != other[name] for name in new)
    compile(other["nbgrader_config.py"], "config", "exec")


@pytest.mark.parametrize("name", ["nbgrader_config.py", f"source/{FIRST}/{SOURCES[0].name}"])
def test_nothing_is_overwritten(name, tmp_path, capsys):
    (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / name).write_text("mine")
    assert main(["homework", str(tmp_path)]) == 2
    assert "is there already" in capsys.readouterr().err
    assert files(tmp_path) == {name: b"mine"}


def test_lab_hands_out_no_homework(tmp_path):
    hand_out(tmp_path)
    handed = files(tmp_path)
    assert handed and not [name for name in handed if b"BEGIN SOLUTION" in handed[name]]


def test_export_leaves_out_the_homework_beside_the_lessons(tmp_path):
    lessons = tmp_path / "lessons"
    shutil.copytree(NOTEBOOKS / "homework", lessons / "homework")
    geoteach.homework(lessons)
    lesson = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell("# A lesson")])
    nbformat.write(lesson, lessons / "01-lesson.ipynb")
    assert main(["export", str(tmp_path / "book"), "--lessons", str(lessons), "--solutions"]) == 0
    book = files(tmp_path / "book")
    assert "01-lesson.html" in book and not [name for name in book if b"_paper" in book[name]]


@pytest.mark.parametrize("path", [*SOURCES, NOTEBOOKS / "exam/exam.ipynb"], ids=lambda it: it.stem)
def test_export_refuses_a_source_with_its_solutions(path, tmp_path, capsys):
    assert main(["export", str(tmp_path / "book"), "--lessons", str(path.parent)]) == 2
    assert "is homework or an exam" in capsys.readouterr().err and not files(tmp_path)


def nbgrader(folder, *words):
    """Its command line, in this process, as starting it takes longer than most commands do."""
    from nbgrader.apps.nbgraderapp import NbGraderApp

    app = NbGraderApp.instance()
    try:
        with chdir(folder), patch.object(sys, "excepthook"), suppress(NoStart):
            app.initialize(list(words))
            app.start()
    finally:
        app.reset()


def filled_in(released, path, student, **changes):
    """A released notebook with the model answers. A change replaces one question's solution."""
    notebook = nbformat.read(released, as_version=4)
    for cell in notebook.cells:
        cell.source = cell.source.replace('STUDENT = ""', f"STUDENT = {student!r}")
        if cell.metadata.get("nbgrader", {}).get("solution"):
            change = changes.get(cell.id.removesuffix("-answer"))
            cell.source = change or cells(path)[cell.id].source
    return notebook


@pytest.mark.filterwarnings("ignore:Object of type:RuntimeWarning")  # from nbgrader's database
def test_the_whole_way_through_nbgrader(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", os.defpath)  # as where the environment is not active
    course, home, first = tmp_path / "my course", tmp_path / "home", SOURCES[0]
    geoteach.homework(course, seed="test")
    with (course / "nbgrader_config.py").open("a") as config:  # not to wait a minute for the loop
        config.write("c.Execute.timeout_func = lambda cell: 1 if 'while 1' in cell.source else 300")
    for source in course.glob("source/*/*.ipynb"):  # only the map needs these slow imports
        drawing = "import matplotlib.pyplot as plt|from geoteach import plots"
        source.write_text(re.sub(drawing, "", source.read_text("utf-8")), "utf-8")
    nbgrader(course, "generate_assignment", "*")
    released = {path: course / "release" / path.parent.name / path.name for path in SOURCES}
    for path in SOURCES:
        notebook = nbformat.read(released[path], as_version=4)
        text = "\n".join(cell.source for cell in notebook.cells)
        assert len(secret_lines(path)) > 20 and not any(line in text for line in secret_lines(path))
        assert "BEGIN" not in text and not any(cell.get("outputs") for cell in notebook.cells)

    def hand_in(student, notebook, path=first):
        folder = course / "submitted" / student / path.parent.name
        folder.mkdir(parents=True)
        notebook.cells = [cell for cell in notebook.cells if cell.id != "map"]  # slow to draw
        nbformat.write(notebook, folder / path.name)

    me = "ann"
    if sys.platform == "win32":  # where nbgrader has no exchange
        hand_in(me, filled_in(released[first], first, me))
    else:
        from nbgrader.utils import get_username

        me = get_username()
        home.mkdir()
        exchange = "--course=geoteach", f"--Exchange.root={course / 'exchange'}"
        nbgrader(course, "release_assignment", FIRST)
        nbgrader(home, "fetch_assignment", FIRST, *exchange)
        mine = home / FIRST / first.name
        nbformat.write(filled_in(mine, first, me), mine)
        nbgrader(home, "submit", FIRST, *exchange, f"--Exchange.cache={tmp_path / 'cache'}")
        nbgrader(course, "collect", FIRST)
    for path in SOURCES[1:]:
        hand_in(me, filled_in(released[path], path, me), path)

    function, crashing, looping, *others = worth = points(first)
    noisy = cells(first)[f"{function}-answer"].source.replace(
        "### BEGIN SOLUTION", "import sys; print('here', file=sys.stderr)"
    )
    troubles = {function: noisy, crashing: "1 / 0", looping: "while 1: pass"}
    wrong = {name: f"{name} = 1.0" for name in worth} | {function: f"{function} = lambda *_: 1.0"}
    wrong |= dict.fromkeys(others[:1], "raise NotImplementedError()")  # left blank, as released
    hand_in("0-borrowed", filled_in(released[first], first, me))
    hand_in("0-wrong", filled_in(released[first], first, "0-wrong", **wrong))
    hand_in("0-loops", filled_in(released[first], first, "0-loops", **troubles))
    dies = nbformat.read(released[first], as_version=4)
    dies.cells.insert(0, nbformat.v4.new_code_cell("import os; os._exit(1)"))
    hand_in("0-dies", dies)
    with pytest.raises(SystemExit):  # at the end, as one paper could not be marked
        nbgrader(course, "autograde", "*")
    nbgrader(course, "export")

    with (course / "grades.csv").open(newline="") as table:
        rows = list(csv.DictReader(table))
    scores = {(row["student_id"], row["assignment"]): float(row["score"]) for row in rows}
    expected = {(me, path.parent.name): sum(points(path).values()) for path in SOURCES}
    expected["0-loops", FIRST] = sum(worth[name] for name in [function, *others])
    assert {key: score for key, score in scores.items() if score} == expected
    marked = {path.parent.name for path in course.glob(f"autograded/*/{FIRST}")}
    assert marked == {me, "0-borrowed", "0-wrong", "0-loops"}

    nbgrader(course, "generate_feedback", FIRST, "--student=0-borrowed")
    (page,) = course.glob("feedback/0-borrowed/*/*.html")
    feedback = page.read_text(encoding="utf-8")
    seen_by_marker = (course / "autograded/0-borrowed" / FIRST / first.name).read_text("utf-8")
    assert feedback.count("handed this in, but STUDENT is") > len(worth)
    for secret in ("Marking guide", "def reference("):
        assert secret in seen_by_marker and secret not in re.sub("<[^>]+>", "", feedback)


if __name__ == "__main__":
    for source in SOURCES:
        results = class_results(source, int(sys.argv[1]))
        print(source.parent.name, "of {} marks: copied {:.2f}, constant {:.2f}".format(*results))
