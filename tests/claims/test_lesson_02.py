"""What lesson 02 proves and concludes, on other models than the rail."""

import numpy as np
import pytest

import geoteach


def line_fit(places):
    design = np.column_stack([np.ones(len(places)), places])
    return geoteach.adjust(geoteach.LinearModel(design, np.zeros(len(places)), sigma=1.0))


@pytest.mark.parametrize(("n", "u"), [(3, 2), (8, 1), (15, 9)])
def test_the_projections_for_any_design_and_correlated_weights(n, u):
    random = np.random.default_rng(n)
    A, mixing, ell = random.normal(size=(n, u)), random.normal(size=(n, 2 * n)), random.random(n)
    C = mixing @ mixing.T
    fit = geoteach.adjust(geoteach.LinearModel(A, ell, covariance=C))
    U, M, P = fit.U, fit.M, np.linalg.inv(C)
    for left, right in [(U @ U, U), (M @ M, M), (M @ A, 0), (M.T @ P, P @ M), (M @ C, fit.Qv)]:
        np.testing.assert_allclose(left, right, atol=1e-9)
    assert M.trace() == pytest.approx(n - u) and not np.allclose(M, M.T)
    assert fit.v == pytest.approx(-M @ ell) and (U @ ell) @ P @ fit.v == pytest.approx(0)


@pytest.mark.parametrize("seed", range(5))
def test_the_bounds_of_uncorrelated_observations(seed):
    random = np.random.default_rng(seed)
    A, sigmas = random.standard_cauchy((7, 3)), random.uniform(0.1, 10, 7)
    fit = geoteach.adjust(geoteach.LinearModel(A, np.zeros(7), sigma=sigmas))
    scaled = fit.M * sigmas / sigmas[:, None]
    assert fit.redundancy.min() >= 0 and fit.redundancy.max() <= 1
    assert fit.redundancy == pytest.approx(np.sum(scaled**2, axis=0))
    assert np.abs(scaled - np.diag(fit.redundancy)).max() <= 0.5


def test_the_far_reading_of_the_rail_never_has_the_largest_residual():
    """Whatever the errors, its residual is a mixture of the others, with factors of sum 2/3."""
    M = line_fit([2, 4, 6, 8, 10, 24]).M
    factors = np.array([4, 2, 0, -2, -4]) / 18
    assert M[5] == pytest.approx(factors @ M[:5]) and np.abs(factors).sum() < 1


def test_the_steps_of_the_line_fit():
    before, far = line_fit([2, 4, 6, 8, 10, 12, 14]), line_fit([2, 4, 6, 40, 10, 12, 14])
    assert np.sum(far.redundancy > before.redundancy) == 5
    assert np.abs(far.M[:, 3]).argmax() == 6
    assert line_fit([2, 4, 6, 40, 10, 12, 40]).residual_correlation[3, 6] < -0.9


@pytest.mark.parametrize("sigmas", [(1, 1, 2), (0.3, 5, 2)])
def test_a_blunder_is_equally_easy_to_find_in_each_section_of_a_loop(sigmas):
    loop = geoteach.LinearModel([[1, 0], [-1, 1], [0, -1]], np.zeros(3), sigma=sigmas)
    assert np.ptp(geoteach.adjust(loop).reliability().mdb) < 1e-9
