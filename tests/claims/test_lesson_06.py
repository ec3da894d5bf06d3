"""What lesson 06 concludes from repeated readings, tried at the dam and at other levels."""

import numpy as np
import pytest
from scipy import stats

import geoteach


@pytest.fixture(scope="module")
def dam():
    return geoteach.adjust(geoteach.datasets.lohmuehle())


def scaled_projection(fit):
    return fit.M * fit.model.sigmas / fit.model.sigmas[:, None]


def simulate(fit, blunders=()):
    """w and τ of many surveys, one in each column. A blunder is (row, size in σ)."""
    errors = np.random.default_rng(21).normal(size=(len(fit.v), 20_000))
    for row, size in blunders:
        errors[row] += size
    v = -scaled_projection(fit) @ errors
    w = v / np.sqrt(fit.redundancy)[:, None]
    return w, w / np.sqrt(np.sum(v**2, axis=0) / fit.dof)


def test_tau_is_a_cosine_with_unequal_weights_too():
    random = np.random.default_rng(20)
    sigmas = random.uniform(0.5, 5, 9)
    model = geoteach.LinearModel(random.normal(size=(9, 4)), random.normal(size=9), sigma=sigmas)
    fit = geoteach.adjust(model)
    M, v = scaled_projection(fit), fit.v / sigmas
    cosines = v @ M / (np.linalg.norm(M, axis=0) * np.linalg.norm(v))
    assert fit.tau == pytest.approx(np.sqrt(5) * cosines)


def test_w_is_independent_of_the_rest_and_popes_level_holds(dam):
    w, tau = simulate(dam)
    rest = dam.dof * (w[0] / tau[0]) ** 2 - w[0] ** 2
    assert abs(np.corrcoef(w[0] ** 2, rest)[0, 1]) < 0.025
    assert stats.kstest(w[0] / np.sqrt(rest / 12), stats.t(12).cdf).pvalue > 0.01
    alarms = np.abs(tau).max(axis=0) > dam.tau_test(alpha=0.05).critical
    assert alarms.mean() == pytest.approx(0.05, abs=0.008)


@pytest.mark.parametrize("level", [0.05, 0.01, 0.001, 0.0001])
def test_students_table_corrects_in_the_wrong_direction(level):
    r = np.arange(2, 500)
    assert geoteach.critical_tau(level, r).max() < geoteach.critical_w(level)
    assert stats.t.isf(level / 2, r).min() > geoteach.critical_w(level)


@pytest.mark.parametrize(("row", "size"), [(0, 4), (10, 6), (20, -5)])
def test_a_smaller_critical_value_does_not_give_tau_more_power_than_w(dam, row, size):
    w, tau = simulate(dam, [(row, size)])
    by_tau = np.mean(np.abs(tau[row]) > geoteach.critical_tau(0.002, dam.dof))
    assert by_tau < np.mean(np.abs(w[row]) > geoteach.critical_w(0.002)) - 0.03


def test_two_blunders_often_mask_each_other_from_tau_at_the_dam(dam):
    M, critical = scaled_projection(dam), dam.tau_test(alpha=0.05).critical
    first, second = np.triu_indices(len(M), 1)
    v = 20 * (M[:, first] + M[:, second])
    v += M @ np.random.default_rng(22).normal(size=v.shape)
    largest_w = np.abs(v / np.sqrt(dam.redundancy)[:, None]).max(axis=0)
    largest_tau = largest_w / np.sqrt(np.sum(v**2, axis=0) / dam.dof)
    assert np.mean(largest_tau < critical) > 0.25 and np.mean(largest_w > 3.29) > 0.99


def test_two_equal_blunders_among_twenty_are_flagged_and_three_are_not():
    for count, flagged in [(2, True), (3, False)]:
        fit = geoteach.adjust(geoteach.LinearModel.mean([1] * count + [0] * (20 - count), 1.0))
        assert (abs(fit.tau[0]) > fit.tau_test(alpha=0.05).critical) == flagged
