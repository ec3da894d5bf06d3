"""The general test, against adjusting again with more unknowns, closed forms and simulation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse, stats
from surveys import random_model

from geoteach import InputError, LinearModel, adjust, datasets
from geoteach.theory.hypotheses import chance_of_mix_up


def solved(design, model):
    """Plain NumPy: the unknowns, their covariance, and vᵀPv."""
    weights = np.linalg.inv(model.C.toarray())
    cofactors = np.linalg.inv(design.T @ weights @ design)
    x = cofactors @ design.T @ weights @ model.observations
    v = design @ x - model.observations
    return x, cofactors, v @ weights @ v


@given(st.integers(0, 10**6), st.booleans(), st.integers(1, 3))
def test_equals_the_adjustment_with_the_sizes_as_unknowns(seed, correlated, count):
    model = random_model(seed, correlated)
    pattern = np.random.default_rng(seed + 1).normal(size=(14, count))
    x, cofactors, vtpv = solved(np.hstack([model.A, pattern]), model)
    test = adjust(model).test(pattern)
    assert test.dof == count
    assert test.statistic == pytest.approx(solved(model.A, model)[2] - vtpv, abs=1e-8)
    assert test.size == pytest.approx(x[5:])
    assert test.size_covariance == pytest.approx(cofactors[5:, 5:])
    assert test.p_value == pytest.approx(stats.chi2.sf(test.statistic, count))


def test_the_w_test_and_the_detectable_error_are_cases_of_it():
    fit = adjust(datasets.lohmuehle())
    unit = np.eye(27)
    for row in range(27):
        test = fit.test(unit[row])
        assert test.statistic == pytest.approx(fit.w[row] ** 2)
        assert test.detectable() == pytest.approx(fit.reliability().mdb[row])
        assert test.correlation(fit.test(unit[5])) == pytest.approx(abs(fit.w_correlation(5)[row]))


@pytest.mark.parametrize("direction", [None, (1, 0), (1, -2)])
def test_the_detectable_size_is_found_four_times_in_five(direction):
    model = random_model(3, True)
    pattern = np.random.default_rng(4).normal(size=(14, 2))
    fit = adjust(model)
    test = fit.test(pattern, 0.01)
    unit = np.linalg.eigh(test.size_covariance)[1][:, -1] if direction is None else direction
    errors = pattern @ (unit / np.linalg.norm(unit)) * test.detectable(0.8, direction)
    noise = np.random.default_rng(5).multivariate_normal(errors, model.C.toarray(), 1000)
    failed = [not fit.with_errors(e - model.observations).test(pattern, 0.01).passed for e in noise]
    assert np.mean(failed) == pytest.approx(0.8, abs=0.04)


def test_separability_is_what_the_rival_leaves_of_an_error_without_noise():
    model = random_model(8, True)
    own, rival = np.random.default_rng(9).normal(size=(2, 14, 2))
    spoilt = model.with_values(own @ [3.0, -1.0])
    fit = adjust(spoilt)
    left = solved(np.hstack([model.A, rival]), spoilt)[2]
    assert fit.test(own).separability(fit.test(rival)) == pytest.approx(left / fit.vtpv)
    wider = fit.test(np.hstack([own, rival]))
    assert fit.test(own).separability(wider) == pytest.approx(0, abs=1e-9)
    assert fit.test(own).correlation(wider) == pytest.approx(1)


def test_an_error_that_the_unknowns_absorb_is_not_passed():
    fit = adjust(LinearModel.mean([1, 2, 4], 1))
    test = fit.test([1, 1, 1])
    assert (test.dof, test.passed, test.detectable()) == (0, None, np.inf)
    assert "No test is possible" in test.verdict
    half_seen = fit.test(sparse.csr_array([[1, 1], [1, 0], [1, 0]]))
    assert (half_seen.dof, half_seen.detectable()) == (1, np.inf)
    assert half_seen.detectable(direction=[0, 1]) == pytest.approx(fit.reliability().mdb[0])


def test_chance_of_a_mix_up_agrees_with_simulation():
    w = np.random.default_rng(0).multivariate_normal([4, -3], [[1, -0.75], [-0.75, 1]], 100_000)
    mixed_up = np.mean(abs(w[:, 1]) > abs(w[:, 0]))
    assert chance_of_mix_up(4, -0.75) == pytest.approx(mixed_up, abs=0.003)


@pytest.mark.parametrize("matrix", [[1, 0], [[1], [0, 1], [0]], [1, np.nan, 0], "abc", [[]] * 3])
def test_a_bad_matrix_is_refused(matrix):
    with pytest.raises(InputError, match="The hypothesis"):
        adjust(LinearModel.mean([1, 2, 4], 1)).test(matrix)


def test_a_rival_from_another_adjustment_is_refused():
    one, other = (adjust(LinearModel.mean([1, 2, 4], sigma)).test([1, 0, 0]) for sigma in (1, 2))
    with pytest.raises(InputError, match="same adjustment"):
        one.correlation(other)
