"""Set-ups of many readings, whose C and P stay factored, against the same matrices in full."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from surveys import SPACE, survey

from geoteach import Correlation, adjust
from geoteach.survey import centring
from geoteach.theory.solver import normals
from geoteach.theory.solver.factored import Factored
from geoteach.units import MM


def rounds(count=9):
    """108 readings at each of five stations. Two of them are correlated as well."""
    surveys = [survey(SPACE, seed=seed) for seed in range(count)]
    rows = [
        replace(row, centring=MM, set=str(number))
        for number, one in enumerate(surveys)
        for row in one.observations
    ]
    block = Correlation((4, 17), [[1, 0.5], [0.5, 1]])
    network = replace(surveys[0], observations=rows, correlations=[block], height_sigma=2 * MM)
    return network.with_blunder(40, sigmas=9).with_blunder(200, sigmas=-7)


def results(network):
    fit = adjust(network)
    found = fit.snoop()
    reweighted = adjust(fit.model.reweighted(np.linspace(0.5, 2, len(fit.v))))
    numbers = [fit.coordinates.ravel(), fit.sigma_x / MM, fit.w, fit.redundancy, reweighted.w]
    return fit.model, found.rows, np.concatenate([*numbers, found.withdrawal.redundancy])


@pytest.mark.parametrize("is_sparse", [False, True])
def test_the_results_are_the_same_and_no_block_is_multiplied_out(monkeypatch, is_sparse):
    if is_sparse:
        monkeypatch.setattr(normals, "DENSE_UNKNOWNS", 0)
        monkeypatch.setattr(normals, "DENSE_SHARE", 1)
    network = rounds()
    with monkeypatch.context() as patch:
        patch.setattr(Factored, "_in_full", property(lambda _: pytest.fail("multiplied out")))
        model, suspects, numbers = results(network)
    monkeypatch.setattr(centring, "LARGE_SETUP", np.inf)
    plain, same_suspects, same_numbers = results(network)
    assert isinstance(model.P, Factored) and not isinstance(plain.P, Factored)
    assert {40, 200} <= set(suspects) and suspects == same_suspects
    assert_allclose(numbers, same_numbers, rtol=0, atol=1e-7)


@pytest.mark.parametrize(
    "use",
    [
        lambda matrix: matrix,
        lambda matrix: matrix.T,
        lambda matrix: 2 * matrix - matrix * matrix,
        lambda matrix: matrix + matrix @ matrix,
        lambda matrix: matrix + np.eye(6),
        lambda matrix: np.ones((2, 6)) @ matrix,
        lambda matrix: sparse.eye_array(6, k=1) @ matrix @ sparse.eye_array(6, k=-2),
        lambda matrix: matrix[[4, 1]][:, [0, 3]],
        lambda matrix: matrix[[4, 1], [0, 3]],
        lambda matrix: matrix[2],
        lambda matrix: np.append(matrix.diagonal(), matrix.diagonal(1)),
        lambda matrix: matrix != 0,
        lambda matrix: matrix.nnz,
        lambda matrix: matrix.copy(),
        lambda matrix: sparse.csc_array(matrix),
        lambda matrix: sparse.block_diag([matrix, matrix]),
        lambda matrix: pickle.loads(pickle.dumps(matrix)),
    ],
)
def test_a_factored_matrix_serves_as_a_sparse_one(use):
    random = np.random.default_rng(0)
    own = sparse.diags_array(random.uniform(1, 2, 6))
    left, right = (sparse.csr_array(random.normal(size=(6, 2))) for _ in range(2))
    found, expected = (
        use(Factored(own=own, left=left, right=right)),
        use(sparse.csr_array(own + left @ right.T)),
    )
    assert sparse.issparse(found) == sparse.issparse(expected)
    assert_allclose(*(one.toarray() if sparse.issparse(one) else one for one in (found, expected)))
