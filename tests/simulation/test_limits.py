import numpy as np
import pytest

from geoteach import InputError, LinearModel, adjust, critical_tau, critical_w, datasets, sidak
from geoteach.simulation import Snooper, critical_maximum, identifiable_errors, success_rates


def pairs(count):
    """Quantities measured twice: 2·count tests, of which only count differ, and independently."""
    return LinearModel(np.eye(count).repeat(2, axis=0), np.zeros(2 * count), sigma=1)


def test_the_largest_w_of_independent_pairs_obeys_sidak():
    limit = critical_maximum(pairs(6))
    assert limit.low < critical_w(sidak(0.05, 6)) < limit.high < limit.low + 0.03
    assert critical_w(limit.alpha0) == pytest.approx(limit.critical)


def test_the_largest_tau_obeys_bonferroni_where_only_one_can_fail():
    limit = critical_maximum(LinearModel.mean(np.zeros(6), 1), sigma_known=False)
    assert limit.critical == pytest.approx(critical_tau(0.05 / 6, 5), abs=0.005)
    assert critical_tau(limit.alpha0, 5) == pytest.approx(limit.critical)


@pytest.mark.parametrize("sigma_known", [True, False])
def test_the_level_gives_that_false_alarm_rate_on_fresh_samples(sigma_known):
    fit = adjust(datasets.levelling_network())
    detector = Snooper(
        critical_maximum(fit, 0.1, sigma_known=sigma_known).alpha0, sigma_known=sigma_known
    )
    rates = success_rates(fit, detector, outliers=0, samples=50_000, seed=1)
    assert rates.shares["over-flagged"] == pytest.approx(0.1, abs=0.005)


@pytest.mark.parametrize("rho", [0, 0.6])
def test_an_identifiable_error_is_picked_first_with_the_given_power(rho):
    C = rho ** np.abs(np.subtract.outer(np.arange(4), np.arange(4))) * np.outer(*[[1, 1, 3, 4]] * 2)
    fit = adjust(LinearModel(np.ones((4, 1)), np.zeros(4), covariance=C))
    sizes, mdb = identifiable_errors(fit, 0.01, 0.7), fit.reliability(0.01, 0.7).mdb
    assert (sizes >= mdb - 1e-4).all() and (sizes > 1.1 * mdb).any()
    noise, S = (
        np.random.default_rng(5).multivariate_normal(np.zeros(4), C, 40_000),
        fit.model.P @ fit.M,
    )
    for row, size in enumerate(sizes):
        w = np.abs((noise + size * np.eye(4)[row]) @ S) / np.sqrt(S.diagonal())
        assert np.mean((w.argmax(axis=1) == row) & (w[:, row] > 2.576)) == pytest.approx(
            0.7, abs=0.012
        )


def test_with_no_rival_it_is_the_detectable_error_and_with_a_twin_infinite():
    model = LinearModel([[0, 0], [1, 0], [1, 0], [0, 1]], np.zeros(4), sigma=2)
    assert np.isinf(identifiable_errors(model)).tolist() == [False, True, True, True]
    alone = LinearModel([[0], [1]], [0, 0], sigma=2)
    assert identifiable_errors(alone)[0] == pytest.approx(2 * 17.0746**0.5, abs=1e-4)


def test_what_cannot_be_simulated_is_refused():
    with pytest.raises(InputError, match="r = 1"):
        critical_maximum(pairs(1), sigma_known=False)
    with pytest.raises(InputError, match="samples is 500"):
        critical_maximum(pairs(2), 0.001, samples=500)
    with pytest.raises(InputError, match="power"):
        identifiable_errors(pairs(2), power=80)
