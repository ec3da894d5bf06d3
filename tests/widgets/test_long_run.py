"""The long run against surveys that are simulated and adjusted one by one."""

import re

import numpy as np
import pytest
from by_hand import ARCSEC, W_LIMIT, ByHand, tau_limit
from pictures import drawn
from surveys import vector_survey

import geoteach
from geoteach import widgets
from geoteach.widgets.views import long_run
from geoteach.widgets.views.long_run import Surveys

DAM = geoteach.datasets.lohmuehle()
CLEAN = geoteach.adjust(DAM)


def outcome(sizes, critical, wrong):
    """0 for found, 1 for blamed on another and 2 for missed."""
    return 2 if sizes.max() <= critical else int(not wrong[sizes.argmax()])


@pytest.mark.parametrize(
    ("blunders", "removed", "sigma_known"),
    [({"5-6": 4.5}, [], True), ({"5-6": 6, "2-1": 3}, [23, 3], True), ({"4-2": 9}, [], False)],
)
def test_each_survey_ends_as_a_plain_adjustment_of_it_does(
    monkeypatch, blunders, removed, sigma_known
):
    monkeypatch.setattr(long_run, "SURVEYS", 40)
    surveys = Surveys(CLEAN)
    errors = np.array([blunders.get(label, 0) for label in DAM.labels]) * ARCSEC
    critical = W_LIMIT if sigma_known else tau_limit(0.001, 13)
    outcomes = []
    for number in range(1, 41):
        fit = ByHand(DAM, surveys.noise(number) + errors, removed)
        sizes = abs(fit.w if sigma_known else fit.tau)
        outcomes.append(outcome(sizes, critical, errors[fit.rows]))
    counts = np.bincount(outcomes, minlength=3)
    assert counts.min() > 0
    assert surveys.rates(errors, critical, removed, sigma_known) == pytest.approx(counts / 40)


@pytest.mark.parametrize("network", [DAM, vector_survey()])
def test_rates_agree_with_other_random_errors_even_if_correlated(network):
    fit = geoteach.adjust(network)
    A, C = fit.model.A.toarray(), fit.model.C.toarray()
    errors = 0.9 * fit.reliability().mdb * (np.arange(len(C)) == 5)
    root = np.linalg.cholesky(C)
    P = np.linalg.inv(C)
    M = np.eye(len(C)) - A @ np.linalg.pinv(np.linalg.solve(root, A)) @ np.linalg.inv(root)
    noise = np.random.default_rng(77).normal(size=(10_000, len(C))) @ root.T
    sizes = abs((noise + errors) @ (P @ M).T / np.sqrt(np.diag(P @ M)))
    counts = np.bincount([outcome(each, W_LIMIT, errors) for each in sizes])
    assert Surveys(fit).rates(errors, W_LIMIT) == pytest.approx(counts / 10_000, abs=0.02)


def test_the_three_legs_of_one_loop_share_the_blame():
    loop = geoteach.LinearModel([[1, 0], [-1, 1], [0, -1]], [5.0, 3, -8], sigma=[1, 1, 2])
    rates = Surveys(geoteach.adjust(loop)).rates(np.array([40.0, 0, 0]), W_LIMIT)
    assert rates == pytest.approx([1 / 3, 2 / 3, 0])


@pytest.mark.parametrize(
    ("name", "setting", "expected"),
    [
        ("BlunderExplorer", {"blunder": 4.5}, [48, 10, 42]),
        ("BlunderExplorer", {"blunder": 0}, [3, 97]),
        ("OutlierExplorer", {}, [48, 10, 42]),
        ("OutlierExplorer", {"removed": ("5-6",)}, [3, 97]),
        ("StrategyExplorer", {}, [76, 24, 0]),
        ("SnoopingExplorer", {}, [68, 8, 24]),
    ],
)
def test_a_widget_draws_and_states_rates_that_no_single_survey_changes(name, setting, expected):
    explorer = getattr(widgets, name)()
    explorer.set(**setting)
    given = explorer.verdict
    explorer.set(survey=3)
    assert explorer.verdict != given
    view = explorer._long_run
    lengths = [100 * bar[:, 0].max() for bar in drawn(view.bars)][-len(expected) :]
    assert lengths == pytest.approx(expected, abs=1.5)
    for words in (given, explorer.verdict, " ".join(text.get_text() for text in view.texts)):
        stated = [int(number) for number in re.findall(r"(\d+)%", words)]
        assert stated == pytest.approx(lengths, abs=0.51)
