import numpy as np
import pytest

import geoteach
from geoteach import InputError, LinearModel
from geoteach.sequential import operations, qv_diagonal


@pytest.fixture(scope="module", params=["terrain", "free network"])
def case(request):
    terrain, network = geoteach.datasets.terrain(14).model, geoteach.datasets.grid(8).freed()
    fit = geoteach.adjust(terrain if request.param == "terrain" else network)
    sigmas = fit.model.sigmas
    basis = np.linalg.svd(fit.model.A.toarray() / sigmas[:, None], full_matrices=False)[0]
    return fit, sigmas**2 * (1 - (basis[:, : len(sigmas) - fit.dof] ** 2).sum(axis=1))


@pytest.mark.parametrize("method", ["full", "sparse"])
def test_the_exact_methods_are_exact(case, method):
    fit, exact = case
    assert qv_diagonal(fit, method) / exact == pytest.approx(1, rel=1e-6)


def test_popes_average_is_right_on_average(case):
    fit, exact = case
    variances = fit.model.sigmas**2
    assert qv_diagonal(fit, "pope") / variances == pytest.approx(np.mean(exact / variances))


def test_gruen_is_exact_near_the_limit_and_average_elsewhere(case):
    fit, exact = case
    pope = qv_diagonal(fit, "pope")
    rough = np.abs(fit.v) / np.sqrt(pope)
    near = (rough > 0.8 * 1.959964) & (rough < 1.2 * 1.959964)
    screened = qv_diagonal(fit, "grün", alpha0=0.05, tolerance=0.2)
    assert near.sum() > 20 and screened / np.where(near, exact, pope) == pytest.approx(1)


def test_bad_input_is_refused():
    fit = geoteach.adjust(LinearModel.mean([1, 2], 1))
    with pytest.raises(InputError, match="no method"):
        qv_diagonal(fit, "exact")
    with pytest.raises(InputError, match="tolerance"):
        qv_diagonal(fit, "grün", tolerance=-1)
    with pytest.raises(InputError, match="uncorrelated"):
        qv_diagonal(
            geoteach.adjust(LinearModel([[1], [1]], [1, 2], covariance=[[2, 1], [1, 2]])), "pope"
        )


@pytest.mark.parametrize(("share", "unknowns"), [(0.01, 2500), (0.02, 625)])
def test_the_counts_balance_where_the_paper_says(share, unknowns):
    again, updating = operations(unknowns, unknowns**0.5, share * 2 * unknowns)
    assert again == pytest.approx(updating)
