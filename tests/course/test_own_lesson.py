"""A lecturer's own lesson, made from the template."""

import shutil
from pathlib import Path

import pytest

import geoteach
from geoteach.course import editions

TEMPLATE = Path(__file__).parents[2] / "notebooks" / "template"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(TEMPLATE, tmp_path / "notebooks"))
    return tmp_path / "notebooks"


def test_the_answers_follow_the_lecturers_network(folder):
    """In a loop, r is each line's share of the sum of the variances."""
    book = "From,To,dH (m),sigma dH (mm)\nBM,A,1,1\nA,B,1,2\nB,BM,-2,2\n"
    (folder / "my-lesson" / "observations.csv").write_text(book)
    (folder / "my-lesson" / "points.csv").write_text("Point,Height,Fixed\nBM,0,yes\n")
    exercises = geoteach.exercises("my-lesson/checks.py")
    exercises.weakest_mdb.require(4.132 / (1 / 9) ** 0.5)
    exercises.estimated_errors.require(lambda v, r: -v / r)
    with pytest.raises(AssertionError, match="square root of r"):
        exercises.weakest_mdb.require(4.13)
    with pytest.raises(AssertionError, match="negative residual"):
        exercises.estimated_errors.require(lambda v, r: v / r)


def test_the_answer_holds_for_angles_and_beside_an_unchecked_observation(folder):
    """Three equal angles of a triangle have r = 1/3, and nothing checks the polar point D."""
    rows = [f"angle,{corners},60 00 00,2" for corners in ("A,B,C", "B,C,A", "C,A,B")]
    book = ["type,from,back,to,value,sigma", *rows, "angle,A,B,D,90 00 00,2", "distance,A,,D,50,1"]
    points = "Point,East,North,Fixed\nA,0,0,yes\nB,0,100,yes\nC,86.6,50,no\nD,50,0,no\n"
    (folder / "my-lesson" / "observations.csv").write_text("\n".join(book))
    (folder / "my-lesson" / "points.csv").write_text(points)
    geoteach.exercises("my-lesson/checks.py").weakest_mdb.require(4.132 * 3**0.5)


def test_only_the_exercises_are_in_sight(folder):
    exercises = geoteach.exercises(Path("my-lesson", "checks.py"))
    assert dir(exercises) == ["estimated_errors", "weakest_mdb"]
    assert not any(sign.isdigit() for sign in repr(exercises) + repr(exercises.weakest_mdb))


def test_missing_checks_are_named(folder):
    with pytest.raises(geoteach.InputError, match="mine/checks.py is missing"):
        geoteach.exercises("mine/checks.py")


def test_a_lessons_folder_is_handed_out_with_it(folder, monkeypatch):
    (folder / "homework").mkdir()
    (folder / "homework" / "answers.py").write_text("")
    monkeypatch.setattr(editions, "bundled", lambda name: folder.parent / name)
    beside = {f"my-lesson/{name}" for name in ("checks.py", "observations.csv", "points.csv")}
    assert set(editions.course_files()) == {"my-lesson.ipynb", *beside}
