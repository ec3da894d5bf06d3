"""What lesson 01 concludes, at other sizes, costs and seeds than it shows."""

import numpy as np
import pytest
from scipy import stats

import geoteach

LEVELS = np.geomspace(1e-7, 0.9, 600)


def costs(share, shift, alarm, miss, levels=LEVELS):
    missed = 1 - geoteach.power_of_test(shift**2, levels)
    return (1 - share) * levels * alarm + share * missed * miss


def test_the_twenty_readings_are_a_typical_sample():
    noise = np.random.default_rng(2).normal(size=20)
    assert 0.1 < stats.chi2.cdf(19 * noise.var(ddof=1), 19) < 0.9


@pytest.mark.parametrize("shift", [0.5, 3, 6])
def test_lowering_one_risk_raises_the_other(shift):
    assert (np.diff(geoteach.power_of_test(shift**2, LEVELS[LEVELS < 0.2])) > 0).all()


@pytest.mark.parametrize("level", [0.05, 0.01, 0.001])
def test_a_blunder_at_the_critical_value_is_found_half_of_the_time(level):
    power = geoteach.power_of_test(geoteach.critical_w(level) ** 2, level)
    assert power == pytest.approx(0.5, abs=0.001)


@pytest.mark.parametrize(("share", "shift"), [(0.01, 4), (0.001, 3), (0.05, 6)])
def test_cheaper_false_alarms_call_for_a_larger_level(share, shift):
    cheapest = [costs(share, shift, alarm, 2000).argmin() for alarm in (1, 5, 50, 500)]
    assert (np.diff(cheapest) < 0).all()


def test_the_custom_costs_three_times_as_much_for_the_bolts():
    custom, best = costs(0.02, 3, 200, 20_000, np.array([0.001, 0.05]))
    assert custom > 3 * best and geoteach.power_of_test(9, 0.001) < 0.5


def test_most_alarms_are_false_at_one_level_and_true_at_the_other():
    def false_for_each_true(level):
        return 0.99 * level / (0.01 * geoteach.power_of_test(16, level))

    assert round(false_for_each_true(0.05)) == 5 and false_for_each_true(0.001) < 1


@pytest.mark.parametrize("n", [10, 200])
def test_what_each_broken_assumption_does_to_the_false_alarms(n):
    random = np.random.default_rng(n)
    jobs = random.normal(size=(8000, n))
    critical = geoteach.critical_w(geoteach.sidak(0.05, n))

    def alarms(statistics):
        return np.mean(np.abs(statistics).max(axis=1) > critical)

    mixed = jobs * np.where(random.random(jobs.shape) < 0.1, 2.5, 1)  # good and bad conditions
    assert alarms(jobs) == pytest.approx(0.05, abs=0.01)
    assert alarms(1.25 * jobs) > 0.15
    assert alarms(mixed / mixed.std()) > 0.1
    assert alarms((jobs + random.normal(size=(8000, 1))) / np.sqrt(2)) < 0.045
