"""Lesson 21's tools, on other cases and on blunders of any size."""

from itertools import product

import pytest
from lesson_code import run

from geoteach import adjust
from geoteach.course.casebook.solution import Solution
from geoteach.widgets import CaseExplorer


@pytest.fixture(scope="module")
def lesson():
    cells = ["8958d405", "6d13168b", "20c6ec27", "229c229c", "cf1488bc", "units", "17b9a404"]
    names = run("21", *cells, "hypotheses-solution", "report-solution")
    names["hypothesis_test"] = run("19", "c2b504fd", "c33ec1b8")["hypothesis_test"]
    return names


def reported(lesson, network):
    fit = adjust(network)
    tests = {name: fit.test(c) for name, c in lesson["all_hypotheses"](network).items()}
    pairs = {name: (test.statistic, test.dof) for name, test in tests.items()}
    return lesson["names_to_report"](pairs, 0.05)


@pytest.mark.parametrize(
    ("label", "error"),
    [
        ("direction E-A", {"arcsec": 600}),
        ("zenith A-C", {"arcsec": -600}),
        ("slope A-C", {"mm": 1000}),
    ],
)
def test_a_large_blunder_is_named(lesson, capsys, label, error):
    network = Solution("12").network.with_blunder(label, **error)
    assert reported(lesson, network) == {f"blunder in {label}"}
    lesson["ranking"](network, lesson["all_hypotheses"](network))
    assert capsys.readouterr().out.splitlines()[1].startswith(f"blunder in {label}:")


@pytest.mark.parametrize("seed", ["1", "4", "7", "22"])
def test_the_students_list_holds_the_truth(lesson, seed):
    solution = Solution(seed)
    assert str(solution.truth) in reported(lesson, solution.network)


def test_the_explorer_alone_solves_case_19():
    network = Solution("19").network
    explorer = CaseExplorer(network)
    passing = set()
    for cause, point in product(("centring", "height", "fixed point"), network.ids):
        explorer.set(cause=cause, point=point)
        if "The global test passes" in explorer.verdict:
            passing.add((cause, point))
    assert passing == {("centring", "A"), ("fixed point", "A")}


def test_half_of_a_wrong_instrument_height_goes_into_the_point():
    survey = Solution("4").network
    model = adjust(survey.freed()).model
    column = model.A.toarray()[:, model.unknowns.index("z of E")]
    fit = adjust(survey)
    shift = fit.shift(column * [one.start == "E" for one in survey.observations])
    assert shift[fit.model.unknowns.index("z of E")] == pytest.approx(0.5, abs=0.05)
