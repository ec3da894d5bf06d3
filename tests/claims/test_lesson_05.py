"""What lesson 05 concludes beyond its own cells, with other random errors and a second network."""

import numpy as np
import pytest

import geoteach

LINE = np.column_stack([np.ones(6), [2.0, 4, 6, 8, 10, 24]])
RAIL = geoteach.adjust(geoteach.LinearModel(LINE, np.zeros(6), sigma=1.0))
DAM = geoteach.adjust(geoteach.datasets.lohmuehle())


def residuals(fit, row, size):
    errors = np.random.default_rng(105).normal(0, fit.model.sigmas, (20_000, len(fit.v)))
    errors[:, row] += size
    return -errors @ fit.M.T


def sizes_of_w(fit, row, size):
    return abs(residuals(fit, row, size)) / np.sqrt(fit.Qv.diagonal())


@pytest.mark.parametrize(("fit", "row"), [(RAIL, 0), (RAIL, 5), (DAM, 18), (DAM, 26)])
def test_the_b_method_gives_both_tests_the_same_power_against_one_mdb(fit, row):
    levels, mdb = geoteach.b_method(fit.dof), fit.reliability().mdb[row]
    vtpv = np.sum((residuals(fit, row, mdb) / fit.model.sigmas) ** 2, axis=1)
    flagged = sizes_of_w(fit, row, mdb)[:, row] > levels.critical_w
    assert np.mean(vtpv / fit.dof > levels.critical_f) == pytest.approx(0.8, abs=0.01)
    assert flagged.mean() == pytest.approx(0.8, abs=0.01)


def test_a_large_blunder_gets_good_points_flagged_until_it_is_set_aside():
    sizes = sizes_of_w(RAIL, 5, 25)
    assert np.mean(np.sum(sizes > 3.29, axis=1) > 1) > 0.99
    assert np.mean(sizes.argmax(axis=1) == 5) > 0.99


def test_the_steps_of_the_outlier_widget():
    assert np.mean(sizes_of_w(RAIL, 5, 8).max(axis=1) < 3.29) > 0.65
    assert np.mean(sizes_of_w(RAIL, 3, 8)[:, 3] > 3.29) > 0.99
    assert np.mean(sizes_of_w(RAIL, 0, 0).max(axis=1) > 1.96) == pytest.approx(0.2, abs=0.04)


def test_the_steps_of_the_nomogram():
    alphas = [geoteach.b_method(r).alpha for r in (1, 2, 10, 50, 200)]
    assert alphas == sorted(alphas) and alphas[0] == pytest.approx(0.001) and alphas[-1] > 0.5
    by_power = [geoteach.b_method(10, power=power).alpha for power in (0.5, 0.95)]
    by_level = [geoteach.b_method(10, alpha0=level).alpha for level in (0.0001, 0.1)]
    assert np.ptp(by_level) > 10 * np.ptp(by_power)
