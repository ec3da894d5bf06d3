"""What lesson 04 concludes, on the dam and at other sizes than it shows."""

import numpy as np
import pytest

import geoteach


def test_the_distribution_and_the_power_hold_at_the_dam():
    fit = geoteach.adjust(geoteach.datasets.lohmuehle())
    sigmas = fit.model.sigmas
    M = fit.M * sigmas / sigmas[:, None]
    errors = np.random.default_rng(11).normal(size=(len(sigmas), 20_000))
    critical = geoteach.critical_chi2(0.05, fit.dof)
    for row, size in [(0, 0), (fit.redundancy.argmin(), 6), (fit.redundancy.argmax(), -4)]:
        sums = np.sum((M @ errors + size * M[:, [row]]) ** 2, axis=0)
        lam = fit.redundancy[row] * size**2
        power = geoteach.power_of_test(lam, 0.05, fit.dof)
        assert sums.mean() == pytest.approx(fit.dof + lam, abs=0.2)
        assert np.mean(sums > critical) == pytest.approx(power, abs=0.012)


@pytest.mark.parametrize("size", [2, 3, 4, 6])
def test_after_the_first_few_readings_more_of_them_lower_the_power(size):
    r = np.arange(6, 300)
    assert (np.diff(geoteach.power_of_test(size**2 * r / (r + 1), 0.05, r)) < 0).all()


@pytest.mark.parametrize("lam", [8, 18, 40])
def test_the_w_test_at_equal_false_alarms_ties_in_small_networks_and_wins_in_large(lam):
    def lead(r):
        return geoteach.power_of_test(lam, 0.05 / (2 * r)) - geoteach.power_of_test(lam, 0.05, r)

    assert abs(lead(5)) < 0.06 and abs(lead(10)) < 0.06 and lead(1000) > 0


def test_a_large_job_notices_a_sigma_that_is_a_little_too_small():
    true_over_a_priori = 1.2
    sums = true_over_a_priori**2 * np.random.default_rng(12).chisquare(200, 5000)
    assert np.mean(sums > geoteach.critical_chi2(0.05, 200)) > 0.95
    assert geoteach.power_of_test(0.5 * 4**2, 0.05, 200) < 0.15


def test_the_power_falls_below_a_half_at_about_a_hundred_observations():
    assert geoteach.power_of_test(18, 0.05, 40) > 0.5 > geoteach.power_of_test(18, 0.05, 60)


def test_the_steps_of_the_widget():
    explorer = geoteach.widgets.GlobalTestExplorer()
    for setting, told in [
        ({"redundancy": 30}, "global test fails"),
        ({"redundancy": 35}, "global test passes"),
        ({"redundancy": 60, "outlier": 4.5}, "global test passes"),
        ({"outlier": 4.6}, "global test fails"),
    ]:
        explorer.set(**setting)
        assert told in explorer.verdict and "w-test flags" in explorer.verdict
