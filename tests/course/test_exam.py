"""The exam is worked again from its printed numbers, with the package and SciPy."""

import re

import numpy as np
import pytest
from scipy import stats

import geoteach
from geoteach.cli import main
from geoteach.course.editions import course_files
from geoteach.course.exam import worked_exam


def numbers(text):
    return [float(each) for each in re.findall(r"(?<![\w.])[-+]?\d+(?:\.\d+)?", text)]


def bold(question, part):
    return re.findall(r"\*\*(.*?)\*\*", question["parts"][part][2])


def answers(question, part):
    return numbers(" ".join(bold(question, part)))


def close(given, wanted):
    assert given == pytest.approx(wanted, rel=0.003, abs=0.06)  # as printed, and from 4.13


def mean_of(values, sigmas):
    return geoteach.adjust(geoteach.LinearModel(np.ones((len(values), 1)), values, sigma=sigmas))


@pytest.fixture(scope="module")
def exams():
    return [worked_exam(f"seed {number}")["questions"] for number in range(25)]


def test_the_marks_of_the_steps_add_up(exams):
    parts = [part for question in exams[0] for part in question["parts"]]
    for marks, _, scheme in parts:
        assert sum(numbers(" ".join(re.findall(r"\[\d\]", scheme.replace("1 each", "2"))))) == marks
    assert sum(marks for marks, _, _ in parts) == 60


def test_the_polar_point(exams):
    for question, *_ in exams:
        angle, d, _ = numbers(question["text"])
        across = 1000 * d * np.tan(np.radians(angle / 3600))
        close(answers(question, 0), [across])
        [demand], [count] = numbers(question["parts"][1][1]), answers(question, 1)
        assert across / np.sqrt(count) <= demand < across / np.sqrt(count - 1)


def test_the_loop(exams):
    decisions = set()
    for _, question, *_ in exams:
        sigma, back, *pairs, fore = numbers(question["text"])
        rises = 1000 * (np.array([back, *pairs[::2]]) - [*pairs[1::2], fore])
        A = np.eye(4)[:, :3] - np.eye(4, k=-1)[:, :3]
        fit = geoteach.adjust(geoteach.LinearModel(A, rises, sigma=np.full(4, sigma)))
        close(answers(question, 0), [rises.sum()])
        assert bold(question, 1)[1] == ("fails" if abs(fit.w[0]) > 3.29 else "passes")
        decisions.add(bold(question, 1)[1])
    assert len(decisions) == 2


def test_the_weighted_mean(exams):
    for _, _, question, *_ in exams:
        heights, sigmas = np.reshape(numbers(question["text"]), (4, 2)).T
        fit = mean_of(1000 * heights, sigmas)
        suspect = abs(fit.w).argmax()
        assert answers(question, 0) == pytest.approx(fit.x / 1000, abs=5.1e-5)
        assert bold(question, 1) == ["ABCD"[suspect]] and suspect != abs(fit.v).argmax()
        others = mean_of(np.delete(1000 * heights, suspect), np.delete(sigmas, suspect))
        close(answers(question, 2), 1000 * heights[suspect] - others.x)


def test_the_table_has_every_critical_value_that_is_needed(exams):
    rows = worked_exam("any")["instructions"].splitlines()
    dofs, values = (numbers(row) for row in rows if row.startswith(("| Degrees", "| Critical")))
    assert values[1:] == pytest.approx(stats.chi2.isf(values[0], dofs), abs=0.005)
    for _, _, _, question, *_ in exams:
        dof = numbers(question["text"])[1]
        assert {dof, dof - 1} <= set(dofs)


def test_the_global_test(exams):
    for _, _, _, question, *_ in exams:
        count, dof, vtpv, largest = numbers(question["text"])
        rest = vtpv - largest**2
        assert stats.chi2.sf(vtpv, dof) < 0.05
        close(answers(question, 1), [rest / (dof - 1)])
        assert (bold(question, 1)[1] == "more is wrong") == (stats.chi2.sf(rest, dof - 1) < 0.05)
        close(answers(question, 2), [100 * stats.binom.sf(0, count, 0.05)])


def test_what_could_be_hiding(exams):
    for *_, question, _, _, _ in exams:
        _, sigmas, r = np.reshape(numbers(question["text"]), (3, 3)).T
        close(answers(question, 0), sigmas * np.sqrt(geoteach.noncentrality() / r))
        assert answers(question, 1) == [r.argmin() + 1]
        (sigma, wanted), count = numbers(question["parts"][2][1]), int(*answers(question, 2))
        enough, too_few = (
            mean_of(np.zeros(n), np.full(n, sigma)).reliability().mdb[0] for n in (count, count - 1)
        )
        assert enough <= wanted < too_few


def test_the_robust_mean(exams):
    for *_, question, _, _ in exams:
        *readings, sigma = numbers(question["text"])
        weights = geoteach.robust.Huber(1.5).weight((np.median(readings) - readings) / sigma)
        close(answers(question, 0), [np.mean(readings), np.median(readings)])
        close(answers(question, 1), [np.average(readings, weights=weights)])


def test_the_prism_constant(exams):
    for *_, question, _ in exams:
        *distances, sigma = numbers(question["text"])
        model = geoteach.LinearModel(
            np.array([[1.0, 0], [0, 1], [1, 1]]), 1000 * np.array(distances), sigma=[sigma] * 3
        )
        test = geoteach.adjust(model).test(np.ones(3))
        close(answers(question, 0), [test.size[0], np.sqrt(test.statistic)])
        assert test.p_value < 0.001


def test_the_movement(exams):
    decisions = set()
    for *_, question in exams:
        east, north, sigma = numbers(question["text"])
        omega = sum(mean_of([0, change], [sigma] * 2).vtpv for change in (east, north))
        close(answers(question, 0), [omega])
        assert (bold(question, 0)[1] == "significant") == (stats.chi2.sf(omega, 2) < 0.05)
        decisions.add(bold(question, 0)[1])
    assert len(decisions) == 2


def test_a_seed_makes_its_exam_again_and_the_paper_gives_nothing_away(tmp_path):
    for name, seed in ("one", "<i>May"), ("again", "<i>May"), ("resit", "August"):
        assert main(["exam", str(tmp_path / name), "--seed", seed]) == 0
    one, again, resit = (
        (tmp_path / name / "paper.html").read_text("utf-8") for name in ("one", "again", "resit")
    )
    scheme = (tmp_path / "one" / "marking-scheme.html").read_text("utf-8")
    assert one == again != resit
    assert "[1]" in scheme and "&lt;i&gt;May" in scheme
    assert "[1]" not in one and "May" not in one and "data:image/svg" in one
    assert not any("exam." in name for name in course_files())


def test_an_earlier_exam_is_kept(tmp_path, capsys):
    (tmp_path / "marking-scheme.html").write_text("mine")
    assert main(["exam", str(tmp_path)]) == 2
    assert "is there already" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
