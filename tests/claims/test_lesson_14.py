"""The conclusions of lesson 14, with other noise and, where they are general, another network."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import geoteach
from geoteach import datasets, monitoring
from geoteach.units import MGON, MM


@pytest.fixture(scope="module")
def dam():
    return monitoring.compare(datasets.arch_dam(0, seed=5), datasets.arch_dam(1, seed=5), 0.1 * MM)


@pytest.fixture(scope="module")
def grid():
    return monitoring.compare(datasets.grid(4, seed=1), datasets.grid(4, seed=2), 0.1 * MM)


def noise(epochs, count, seed):
    root = np.linalg.cholesky(epochs.fit.model.C.toarray())
    return np.random.default_rng(seed).normal(size=(count, len(root))) @ root.T


def membership(epochs):
    rows = range(len(epochs.fit.v))
    return np.array([np.isin(rows, each) for each in epochs.rounds.values()], float).T


def rejected(epochs, errors):
    member = membership(epochs)
    v = errors @ epochs.fit.M.T
    critical = stats.chi2.isf(0.05, epochs.fit.redundancy @ member)
    return (v * (v @ epochs.fit.model.P.toarray())) @ member > critical


def blunder(epochs, label, mgon):
    return mgon * MGON * np.eye(len(epochs.fit.v))[epochs.before.index(label)]


def test_subtracting_coordinates_gives_the_same_displacements(dam):
    before, after = (geoteach.adjust(each).coordinates for each in (dam.before, dam.after))
    assert np.allclose((after - before)[:, :2], dam.displacements[:, :2], atol=0.001 * MM)


def test_each_round_has_fewer_false_alarms_than_alpha_and_the_job_has_more(dam, grid):
    for epochs in (dam, grid):
        alarms = rejected(epochs, noise(epochs, 5000, 1))
        assert alarms.mean(axis=0).max() < 0.05 and alarms.any(axis=1).mean() > 0.2


@pytest.mark.parametrize(("mgon", "weak", "strong"), [(2, 0.25, 0.5), (3, 0.25, 0.25)])
def test_the_redundancy_number_decides_whether_a_blunder_is_found(dam, mgon, weak, strong):
    errors, own = noise(dam, 60, 2), membership(dam).argmax(axis=1)
    found = np.array(
        [
            rejected(dam, errors + blunder(dam, label, mgon))[:, own[row]].mean()
            for row, label in enumerate(dam.before.labels)
        ]
    )
    r = dam.fit.redundancy[: len(found)]
    assert found[r < weak].mean() < 0.2 and found[r >= strong].mean() > 0.9


@pytest.mark.parametrize("sigmas", [7, 14])
def test_a_rejected_round_is_seldom_alone(dam, grid, sigmas):
    for epochs in (dam, grid):
        count, own = len(epochs.before.labels), membership(epochs).argmax(axis=1)
        rows = np.random.default_rng(3).integers(count, size=2000)
        errors = noise(epochs, 2000, 3) + sigmas * np.diag(epochs.fit.model.sigmas)[rows]
        outcome = rejected(epochs, errors)
        found = outcome[np.arange(2000), own[rows]]
        assert np.mean(outcome[found].sum(axis=1) == 1) < 0.4


def test_the_long_run_of_the_steps_to_try(dam):
    biased = monitoring.round_power(dam, bias={"PE1-PD1-4": 6 * MGON}, seed=4)["simulated"]
    assert min(biased["PE1/2"], biased["PE3/2"]) > 2 * biased["PD1/2"]
    noisy = monitoring.round_power(dam, noise={"PE1/2": 3}, seed=4)
    assert noisy["simulated"]["PE3/2"] > 0.2
    assert noisy["approximate"]["PE3/2"] == pytest.approx(0.05)


def test_one_repeat_removes_a_blunder_of_today_and_repeats_can_hide_an_old_one(dam):
    def passed(old, new):
        first = noise(dam, 2000, 5) / np.sqrt(2) + old
        second = noise(dam, 2000, 6) / np.sqrt(2) + new
        for repeat in range(4):
            failed = rejected(dam, second - first)
            yield np.mean(~failed.any(axis=1))
            fresh = noise(dam, 2000, 7 + repeat) / np.sqrt(2)
            second = np.where(failed @ membership(dam).T > 0, fresh, second)

    assert list(passed(0, blunder(dam, "PD1-PE1-4", 3)))[1] > 0.8
    for label in ("PD1-PE1-4", "PD3-PE3-4"):
        at_once, *_, in_the_end = passed(blunder(dam, label, 2), 0)
        assert in_the_end > 2 * at_once and in_the_end > 0.2


def test_the_worst_unnoticed_angle_is_missed_as_a_rule_and_another_sight_checks_it(dam):
    errors = noise(dam, 2000, 8) + blunder(dam, "PD3-PE3-21", 3)
    assert rejected(dam, errors)[:, list(dam.rounds).index("PE3/3")].mean() < 0.05

    xy = dict(zip(dam.before.ids, dam.before.coordinates[:, :2], strict=True))
    angle = np.arctan2(*(xy["21"] - xy["PE1"])) - np.arctan2(*(xy["PD1"] - xy["PE1"]))
    sight = geoteach.Observation("angle", "PE1", "21", angle % (2 * np.pi), 0.3 * MGON, back="PD1")
    better = geoteach.adjust(replace(dam.before, observations=[*dam.before.observations, sight]))
    row = dam.before.index("PD3-PE3-21")
    assert better.redundancy[row] > 5 * dam.fit.redundancy[row]


def test_with_three_reference_points_any_one_explains_a_slide(dam):
    points = [replace(each, fixed="xy") if each.id == "PE2" else each for each in dam.before.points]
    fit = monitoring.compare(replace(dam.before, points=points), dam.after, 0.1 * MM).fit
    columns = np.eye(len(fit.v))[:, -6:]
    slid = fit.with_errors(fit.v + 3 * MM * columns[:, -2])
    statistics = [slid.test(columns[:, k : k + 2]).statistic for k in (0, 2, 4)]
    assert statistics == pytest.approx([slid.vtpv] * 3, rel=1e-4) and slid.vtpv > 10


@pytest.mark.parametrize("mgon", [4, 6])
def test_a_weakly_checked_blunder_can_fail_good_rounds_while_its_own_passes(dam, mgon):
    outcome = rejected(dam, noise(dam, 2000, 9) + blunder(dam, "PD3-PE3-23", mgon))
    rates = dict(zip(dam.rounds, outcome.mean(axis=0), strict=True))
    assert rates["PE3/3"] < 0.5 < min(rates["PD3/2"], rates["PD4/2"])
