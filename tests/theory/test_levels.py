import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from geoteach import (
    InputError,
    b_method,
    critical_chi2,
    critical_tau,
    critical_w,
    noncentrality,
    power_of_test,
    sidak,
    significance,
)

levels = st.floats(-8, -0.7).map(lambda exponent: 10**exponent)
powers = st.floats(0.3, 0.999)
dofs = st.integers(1, 5000) | st.floats(1, 50)


@pytest.mark.parametrize(
    ("alpha0", "power", "exact", "printed"),
    [
        (0.05, 0.8, (7.8489, 0.3070, 1.960, 1.168), (7.85, 0.30, 1.96, 1.17)),
        (0.05, 0.9, (10.5074, 0.3464, 1.960, 1.114), (10.50, 0.35, 1.96, 1.12)),
        (0.001, 0.8, (17.0746, 0.0404, 3.291, 1.899), (17.00, 0.04, 3.29, 1.90)),
        (0.001, 0.9, (20.9039, 0.0459, 3.291, 1.858), (20.90, 0.05, 3.29, 1.83)),
    ],
)
def test_table_5_1(alpha0, power, exact, printed):
    found = b_method(10, alpha0=alpha0, power=power)
    ours = (found.lambda0, found.alpha, found.critical_w, found.critical_f)
    assert ours[:2] == approx(exact[:2], abs=5e-5) and ours[2:] == approx(exact[2:], abs=5e-4)
    assert np.all(np.abs(np.subtract(ours, printed)) < [0.08, 0.008, 0.005, 0.03])  # chart readings


@pytest.mark.parametrize(
    ("dof", "alpha0", "limit", "chi2"),
    [(9, 0.00184, 3.114, 16.92), (5, 0.00614, 2.740, 11.07), (10, 0.00143, 3.188, 18.31)],
)
def test_the_levels_of_sections_5_5_and_5_7(dof, alpha0, limit, chi2):
    found = b_method(dof, alpha=0.05)
    assert found.alpha0 == approx(alpha0, abs=5e-6)
    assert found.critical_w == approx(limit, abs=5e-4)
    assert critical_chi2(0.05, dof) == approx(chi2, abs=0.005)


def test_eq_5_19_needs_the_one_sided_quantile():
    assert noncentrality() == approx((stats.norm.isf(0.0005) + stats.norm.ppf(0.8)) ** 2)
    as_printed = (stats.norm.isf(0.0005) + np.sqrt(stats.chi2.ppf(0.8, 1))) ** 2
    assert power_of_test(as_printed, 0.001) == approx(0.9)


@given(levels, st.floats(0, 10))
def test_the_power_of_the_w_test_is_two_normal_tails(alpha0, shift):
    limit = stats.norm.isf(alpha0 / 2)
    tails = stats.norm.sf(limit - shift) + stats.norm.sf(limit + shift)
    assert critical_w(alpha0) == approx(limit)
    assert power_of_test(shift**2, alpha0) == approx(tails, rel=1e-6)


@given(levels, powers, dofs)
def test_the_b_method_goes_there_and_back(alpha0, power, dof):
    there = b_method(dof, alpha0=alpha0, power=power)
    back = b_method(dof, alpha=there.alpha, power=power)
    assert (back.alpha0, back.lambda0) == approx((alpha0, there.lambda0), rel=1e-6, abs=0)
    assert back.critical_w == approx(stats.norm.isf(alpha0 / 2))
    assert stats.ncx2.sf(dof * there.critical_f, dof, there.lambda0) == approx(power)
    assert alpha0 * (1 - 1e-9) <= there.alpha < power


@given(levels, powers, dofs)
def test_any_two_of_level_power_and_noncentrality_give_the_third(alpha, power, dof):
    shift = noncentrality(alpha, power, dof)
    assert power_of_test(shift, alpha, dof) == approx(power)
    assert significance(shift, power, dof) == approx(alpha, rel=1e-6, abs=0)


def test_both_tests_find_the_boundary_value_equally_often_in_a_simulation():
    found = b_method(10, alpha0=0.01, power=0.7)
    samples = np.random.default_rng(1).normal(size=(100_000, 10))
    assert np.mean((samples**2).mean(axis=1) > found.critical_f) == approx(found.alpha, abs=0.004)
    samples[:, 0] += np.sqrt(found.lambda0)
    assert np.mean(np.abs(samples[:, 0]) > found.critical_w) == approx(0.7, abs=0.005)
    assert np.mean((samples**2).mean(axis=1) > found.critical_f) == approx(0.7, abs=0.005)


@given(levels, st.integers(1, 10_000))
def test_sidak_gives_the_overall_level_and_is_near_bonferroni(alpha, count):
    each = sidak(alpha, count)
    assert stats.binom.sf(0, count, each) == approx(alpha, rel=1e-9, abs=0)
    assert 1 - 1e-12 <= each * count / alpha < 1.2


def test_lists_broadcast():
    table = noncentrality([[0.05], [0.001]], [0.8, 0.9])
    assert table == approx(np.array([[7.8489, 10.5074], [17.0746, 20.9039]]), abs=1e-4)


def test_no_blunder_and_an_endless_one():
    assert power_of_test([0, 1e12, np.inf], 0.05, 7) == approx([0.05, 1, 1])
    assert significance([0, 1e12, np.inf], 0.8, 7) == approx([0.8, 0, 0])


def test_a_huge_network_still_has_a_limit_for_w():
    found = b_method(1_000_000, alpha=0.05)
    assert found.critical_w == approx(np.sqrt(found.lambda0) - stats.norm.ppf(0.8))
    assert "critical value 58.50" in repr(found)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: critical_w(5), "alpha0 is 5.*5 % is 0.05"),
        (lambda: critical_w([0.01, 0]), "between 0 and 1"),
        (lambda: critical_w(np.nan), "between 0 and 1"),
        (lambda: critical_w("0.05"), "alpha0 is '0.05'. Give a number"),
        (lambda: critical_chi2(None, 3), "alpha is None. Give a number"),
        (lambda: critical_chi2(0.05, 0), "unless r > 0"),
        (lambda: critical_tau(0.05, [5, 1]), "unless r > 1"),
        (lambda: critical_tau(0.05, np.inf), "finite"),
        (lambda: power_of_test(-1, 0.05), "λ is a square"),
        (lambda: significance(-1), "λ is a square"),
        (lambda: significance(np.nan), "non-centrality is nan"),
        (lambda: noncentrality(0.05, 0.05), "must exceed the significance level"),
        (lambda: sidak(0.05, -3), "count is -3"),
        (lambda: b_method(10, power=80), "power is 80"),
        (lambda: b_method(0), "unless r > 0"),
        (lambda: b_method("ten"), "redundancy is 'ten'"),
        (lambda: b_method([5, 10]), "single numbers"),
        (lambda: b_method(10, alpha0=0.001, alpha=0.05), "not both"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
