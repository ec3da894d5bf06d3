"""What lesson 07 concludes, tried on other groups, sizes and networks."""

import numpy as np
import pytest
from scipy import stats

import geoteach

DAM = geoteach.datasets.lohmuehle()


@pytest.mark.parametrize("network", [DAM, geoteach.datasets.grid(3, seed=5)], ids=repr)
def test_t_is_the_decrease_and_exceeds_the_own_terms_and_a_set_loses_one_degree(network):
    fit = geoteach.adjust(network)
    for rows in list(network.sets().values())[:4]:
        test = fit.group_test(rows).group
        without = geoteach.adjust(network.without(*rows))
        assert test.statistic == pytest.approx(fit.vtpv - without.vtpv, abs=0.01)
        assert test.statistic > np.sum((fit.v / network.sigmas)[list(rows)] ** 2)
        assert test.dof == len(rows) - 1 == fit.dof - without.dof


def test_all_that_touches_a_new_point_loses_three_degrees():
    rows = [row for row, label in enumerate(DAM.labels) if "4" in label]
    assert (len(rows), geoteach.adjust(DAM).group_test(rows).group.dof) == (10, 7)


@pytest.mark.parametrize(("dof", "members"), [(9, 2), (9, 3), (13, 3), (29, 5), (100, 5)])
def test_the_right_group_has_more_power_than_the_global_test(dof, members):
    noncentralities = np.array([2, 8.4, 20])
    group, whole = (
        stats.ncx2.sf(stats.chi2.isf(0.05, each), each, noncentralities) for each in (members, dof)
    )
    assert (group > whole).all()
    assert stats.ncx2.sf(stats.chi2.isf(0.05, 3), 3, 8.4) == pytest.approx(2 / 3, abs=0.02)
    assert stats.ncx2.sf(stats.chi2.isf(0.05, 9), 9, 8.4) < 0.5


@pytest.mark.parametrize("count", [6, 10, 30])
def test_a_good_companion_mostly_explains_too_and_picked_groups_raise_false_alarms(count):
    noise = np.random.default_rng(count).normal(size=(5000, count))

    def form(readings):
        return readings.shape[1] * readings.var(axis=1)

    readings = noise + 8 * (np.arange(count) == 0)
    total, rest = form(readings), form(readings[:, 2:])
    critical = stats.chi2.isf(0.05, [count - 1, 2, count - 3])
    assert (
        np.mean((total > critical[0]) & (total - rest > critical[1]) & (rest < critical[2])) > 0.9
    )

    order = np.argsort(-abs(noise - noise.mean(axis=1, keepdims=True)), axis=1)
    decrease = form(noise) - form(np.take_along_axis(noise, order, axis=1)[:, 3:])
    assert np.mean(decrease > stats.chi2.isf(0.05, 3)) > 0.1


@pytest.mark.parametrize("network", [DAM, geoteach.datasets.grid(3, seed=5)], ids=repr)
def test_after_a_knock_good_sets_fail_too_and_the_rest_picks_out_the_right_one(network):
    fit = geoteach.adjust(network)
    sets = sorted(network.sets().values(), key=len, reverse=True)
    knock = np.isin(range(len(fit.v)), sets[0][3:])
    good_rest_passes = []
    for size in (12, 4):
        noise = np.random.default_rng(size).normal(size=(30, len(fit.v)))
        fits = [fit.with_errors(fit.v + (each + size * knock) * network.sigmas) for each in noise]
        tests = [[each.group_test(rows) for rows in sets] for each in fits]
        fails = np.mean([[not test.group.passed for test in row] for row in tests], axis=0)
        passes = np.mean([[test.rest.passed for test in row] for row in tests], axis=0)
        good_rest_passes.append(passes[1:].mean())
        if size == 12:
            assert fails[0] == 1 and fails[1:].max() > 0.8
            assert passes[0] > 0.8 and passes[1:].max() < 0.2
    assert good_rest_passes[1] > good_rest_passes[0]


def test_with_half_the_true_sigma_the_rest_usually_fails():
    readings = np.random.default_rng(71).normal(0, 2, (5000, 8))
    assert np.mean(8 * readings.var(axis=1) > stats.chi2.isf(0.05, 7)) > 0.8
