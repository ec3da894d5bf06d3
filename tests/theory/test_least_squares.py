import tracemalloc

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import sparse
from surveys import random_model

from geoteach import InputError, LinearModel, UndeterminedError, adjust, datasets
from geoteach.theory.solver import normals

models = st.builds(random_model, st.integers(0, 10**6), st.booleans())


@given(models)
def test_solution_equals_statsmodels(model):
    fit, other = adjust(model), sm.GLS(model.observations, model.A, sigma=model.C.toarray()).fit()
    assert_allclose(fit.x, other.params, atol=1e-9)
    assert_allclose(fit.v, -other.resid, atol=1e-9)
    assert_allclose(fit.Qx, other.normalized_cov_params, atol=1e-9)
    assert_allclose(fit.sigma_x**2, other.normalized_cov_params.diagonal())
    assert (fit.dof, fit.variance_factor) == (other.df_resid, pytest.approx(other.scale))


@given(models)
def test_properties_of_m_and_u(model):
    fit, weights = adjust(model), model.P.toarray()
    assert_allclose(fit.M @ fit.M, fit.M, atol=1e-9)
    assert_allclose(fit.M @ model.A, 0, atol=1e-9)
    assert_allclose(fit.M @ model.observations, -fit.v, atol=1e-9)
    assert_allclose(weights @ fit.M, fit.M.T @ weights, atol=1e-8)
    assert_allclose(fit.Qv, model.C.toarray() - model.A @ fit.Qx @ model.A.T, atol=1e-9)
    assert_allclose(fit.redundancy, fit.M.diagonal(), atol=1e-9)
    shares = fit.redundancy, fit.absorption_desired, fit.absorption_nuisance
    assert_allclose(np.sum(shares, axis=1), [fit.dof, 3, 2])
    assert_allclose(np.sum(shares, axis=0), 1)


@given(models, st.integers(0, 13))
def test_w_squared_is_what_deleting_the_observation_takes_off_vtpv(model, row):
    fit = adjust(model)
    assert fit.w[row] ** 2 == pytest.approx(fit.vtpv - adjust(model.without(row)).vtpv, abs=1e-7)


def test_tau_is_the_studentised_residual_of_statsmodels():
    rng = np.random.default_rng(1)
    design, values = rng.normal(size=(12, 3)), rng.normal(size=12)
    influence = sm.OLS(values, design).fit().get_influence()
    fit = adjust(LinearModel(design, values, sigma=7.0))
    assert_allclose(fit.tau, -influence.resid_studentized_internal)
    assert_allclose(fit.absorption, influence.hat_matrix_diag)


def test_residuals_of_a_mean_are_negatively_correlated():
    assert adjust(LinearModel.mean(range(6), 1)).residual_correlation[0, 1] == pytest.approx(-1 / 5)


def test_results_cannot_be_changed_and_do_not_follow_their_input():
    values = np.array([1.0, 2.0, 4.0])
    fit = adjust(LinearModel.mean(values, 1))
    values[0] = 9
    assert fit.model.observations[0] == 1
    for array in (fit.x, fit.v, fit.M, fit.Qv, fit.redundancy, fit.model.observations):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


@pytest.mark.parametrize("free", [False, True])
def test_sparse_path_equals_a_dense_inverse(free, monkeypatch):
    network = datasets.grid(9).freed() if free else datasets.grid(9)
    lean = adjust(network)
    monkeypatch.setattr(normals, "DENSE_UNKNOWNS", 10**6)
    full = adjust(network)
    assert lean.normals.is_sparse and not full.normals.is_sparse and lean.defect == 3 * free
    design, weights = full.model.A.toarray(), full.model.P.diagonal()
    basis = np.linalg.svd(design * np.sqrt(weights)[:, None], full_matrices=False)[0]
    leverage = (basis[:, : len(full.x) - full.defect] ** 2).sum(axis=1)
    assert_allclose(lean.redundancy, 1 - leverage, atol=1e-9)
    assert_allclose(lean.w, full.w, atol=1e-6)
    assert_allclose(lean.sigma_x**2, full.Qx.diagonal(), rtol=1e-7)
    assert_allclose(lean.ellipses[:2], full.ellipses[:2], atol=1e-10)
    assert_allclose(lean.reliability().lambda_bar, full.reliability().lambda_bar, atol=1e-6)


def test_sparse_path_with_correlated_blocks():
    rng, u = np.random.default_rng(2), 200
    design = sparse.vstack(
        [sparse.eye_array(u), sparse.random_array((400, u), density=0.01, rng=rng)]
    )
    blocks = [root @ root.T + np.eye(3) for root in rng.normal(size=(200, 3, 3))]
    fit = adjust(LinearModel(design, rng.normal(size=600), covariance=sparse.block_diag(blocks)))
    a, p = design.toarray(), np.linalg.inv(sparse.block_diag(blocks).toarray())
    m = np.eye(600) - a @ np.linalg.solve(a.T @ p @ a, a.T @ p)
    assert fit.normals.is_sparse
    assert_allclose(fit.redundancy, m.diagonal(), atol=1e-9)
    seen = fit.controlled
    assert_allclose(fit.w[seen], (p @ fit.v)[seen] / np.sqrt((p @ m).diagonal()[seen]), atol=1e-7)


@pytest.mark.parametrize("free", [False, True])
def test_a_large_network_needs_no_dense_square_matrix(free):
    from geoteach import analyse

    network = datasets.grid(32).freed() if free else datasets.grid(32)
    tracemalloc.start()
    analysis = analyse(network)
    analysis.to_dict(), analysis.verdict
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * len(analysis.adjustment.x) ** 2 / 2
    assert analysis.adjustment.redundancy.sum() == pytest.approx(analysis.adjustment.dof)


def test_a_singular_model_names_its_unknowns():
    model = LinearModel([[1, 1, 0], [2, 2, 0], [0, 0, 1]], [1, 2, 3], sigma=1, unknowns="abc")
    with pytest.raises(UndeterminedError, match="do not determine a and b") as error:
        adjust(model)
    assert error.value.names == ("a", "b")


@pytest.mark.parametrize(
    ("values", "precision", "message"),
    [
        ([1, 2], {"sigma": 0}, "sigma is 0 in row 0"),
        ([1, 2], {"sigma": [1, -1]}, "sigma is -1 in row 1"),
        ([1, np.nan], {"sigma": 1}, "row 1 is not a finite number"),
        ([1, 2, 3], {"sigma": 1}, "Give 2 values"),
        ([1, 2], {}, "either sigma or covariance"),
        ([1, 2], {"covariance": [[1, 2], [2, 1]]}, "rows 0 and 1 is not symmetric and positive"),
        ([1, 2], {"covariance": [[1, 0.5], [0, 1]]}, "not symmetric"),
    ],
)
def test_bad_models_are_refused(values, precision, message):
    with pytest.raises(InputError, match=message):
        LinearModel([[1], [1]], values, **precision)
