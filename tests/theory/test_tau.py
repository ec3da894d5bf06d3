import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import special, stats

from geoteach import LinearModel, adjust, critical_tau, tau

TABLE_5_2 = """
    1.410 1.645 1.757 1.814 1.848 1.870 1.885 1.896 1.904 1.910 1.915
    1.920 1.923 1.926 1.929 1.931 1.933 1.934 1.936 1.937 1.938 1.939
    1.940 1.941 1.942 1.943 1.945 1.947 1.949 1.951 1.953 1.955 1.956
"""
dofs = st.integers(2, 300) | st.floats(1.5, 20)


def test_table_5_2():
    r, printed = [*range(2, 28), 30, 35, 40, 50, 60, 80, 100], np.array(TABLE_5_2.split(), float)
    assert critical_tau(0.05, r) == approx(printed, abs=5e-4)
    assert tau.ppf(0.975, r) == approx(printed, abs=5e-4)


def test_the_limit_of_section_5_5_is_not_the_printed_2_25():
    assert critical_tau(0.002, 9) == approx(2.540, abs=5e-4)


@given(dofs, st.floats(-0.99, 0.99))
def test_the_density_is_eq_5_31(r, share):
    x = share * np.sqrt(r)
    constant = np.exp(special.gammaln(r / 2) - special.gammaln((r - 1) / 2)) / np.sqrt(np.pi * r)
    assert tau.pdf(x, r) == approx(constant * (1 - x**2 / r) ** ((r - 3) / 2), rel=1e-8)


@given(dofs, st.floats(-9, -0.1))
def test_limits_and_tails_follow_from_students_by_eq_5_24(r, exponent):
    level = 10**exponent
    t = stats.t.isf(level / 2, r - 1)
    limit = np.sqrt(r) * t / np.sqrt(r - 1 + t**2)
    assert [critical_tau(level, r), tau.isf(level / 2, r)] == approx([limit, limit])
    if t < 1000:  # beyond that, τ cannot be told from √r in floating point
        assert [tau.sf(limit, r), tau.cdf(-limit, r)] == approx([level / 2] * 2, rel=1e-6, abs=0)


def test_small_redundancies_are_the_arcsine_uniform_and_semicircle_laws():
    x = np.linspace(-2.5, 2.5, 41)
    laws = {2: stats.arcsine(-(2**0.5), 8**0.5), 3: stats.uniform(-(3**0.5), 12**0.5)}
    for r, law in (laws | {4: stats.semicircular(0, 2)}).items():
        assert tau.cdf(x, r) == approx(law.cdf(x))
        assert tau(r).support() == approx(law.support())
        assert tau(r).stats("mvsk") == approx(law.stats("mvsk"))


@pytest.mark.parametrize("r", [3.5, 13, 80])
def test_the_stated_moments_are_those_of_the_density(r):
    integrals = [tau(r).expect(lambda x, k=k: x**k) for k in range(5)]
    assert integrals == approx([1, *(tau.moment(k, r) for k in range(1, 5))], abs=1e-6)


def test_a_large_redundancy_gives_the_normal_law():
    x = np.linspace(-4, 4, 17)
    assert tau.cdf(x, 1e7) == approx(stats.norm.cdf(x), abs=1e-6)
    assert tau.pdf(x, 1e7) == approx(stats.norm.pdf(x), abs=1e-6)


def test_adjusted_residuals_follow_it_whatever_the_scale_and_correlation():
    rng, steps = np.random.default_rng(3), np.arange(6)
    covariance = 0.7 ** np.abs(steps[:, None] - steps)
    fit = adjust(LinearModel(np.vander(steps, 2), np.zeros(6), covariance=covariance))
    errors = 40 * rng.normal(size=(2000, 6)) @ np.linalg.cholesky(covariance).T
    sample = [fit.with_errors(row).tau[1] for row in errors]
    assert stats.kstest(sample, tau(4).cdf).pvalue > 0.01
    assert stats.kstest(sample, stats.t(4).cdf).pvalue < 0.01
    assert stats.ks_2samp(sample, tau.rvs(4, size=2000, random_state=rng)).pvalue > 0.01


@pytest.mark.parametrize("r", [1, 0, -2, np.nan])
def test_an_impossible_redundancy_gives_nan_as_in_scipy(r):
    assert np.isnan([tau.pdf(0.5, r), tau.cdf(0.5, r), tau.ppf(0.5, r)]).all()
