"""Reliability against brute force: put the detectable error in, and adjust again."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from surveys import SPACE, levelling, random_model, survey, vector_survey

from geoteach import InputError, LinearModel, adjust
from geoteach.theory.reliability import error_ellipses

MODELS = {
    "plain": lambda: random_model(1, correlated=False),
    "correlated": lambda: random_model(2, correlated=True),
    "fixed": lambda: adjust(survey()).model,
    "free": lambda: adjust(survey().freed()).model,
    "free in space": lambda: adjust(survey(SPACE, fixed="ABC").freed()).model,
    "vectors": lambda: adjust(vector_survey()).model,
}


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(("alpha0", "power"), [(0.001, 0.8), (0.05, 0.95)])
def test_the_detectable_error_put_in(name, alpha0, power):
    model = MODELS[name]()
    fit, limit = adjust(model), stats.norm.isf(alpha0 / 2)
    reliability = fit.reliability(alpha0, power)
    wanted = np.delete(np.arange(len(fit.x)), model.nuisance)
    metric = np.linalg.pinv(fit.Qx[np.ix_(wanted, wanted)], rtol=1e-9)
    for row in range(0, len(fit.v), 3):
        errors = reliability.mdb[row] * np.eye(len(fit.v))[row]
        spoilt = adjust(model.with_values(model.observations + errors))
        mean, shift = spoilt.w[row] - fit.w[row], spoilt.x - fit.x
        assert stats.norm.sf(limit - mean) + stats.norm.sf(limit + mean) == pytest.approx(power)
        assert_allclose(reliability.shift(row), shift, atol=1e-7 * np.abs(shift).max())
        size = shift[wanted] @ metric @ shift[wanted]  # eq. 6.7
        assert reliability.lambda_bar[row] == pytest.approx(size, rel=1e-5)
        assert np.all(np.abs(shift[wanted]) <= np.sqrt(size) * fit.sigma_x[wanted] + 1e-12)


def test_simulated_power_with_correlated_observations():
    model = random_model(3, correlated=True)
    fit, rng = adjust(model), np.random.default_rng(0)
    errors = rng.multivariate_normal(np.zeros(14), model.C.toarray(), 20_000)
    errors[:, 4] += fit.reliability().mdb[4]
    a, p = np.asarray(model.A), model.P.toarray()
    pqp = p - p @ a @ np.linalg.solve(a.T @ p @ a, a.T @ p)
    w = errors @ pqp[4] / np.sqrt(pqp[4, 4])
    assert np.mean(np.abs(w) > 3.2905) == pytest.approx(0.8, abs=0.01)


def test_the_datum_changes_the_shifts_but_not_the_reliability():
    network = survey(["direction"])
    held, free = (
        adjust(network).reliability(),
        adjust(survey(["direction"], fixed="ABCDE").freed()).reliability(),
    )
    assert_allclose(held.mdb, free.mdb, rtol=1e-4)
    assert_allclose(held.lambda_bar, free.lambda_bar, rtol=1e-4)
    assert held.global_external == pytest.approx(free.global_external)
    assert not np.allclose(held.fit.by_point(held.shift(0)), free.fit.by_point(free.shift(0)))


def test_a_mean_meets_the_global_figures_exactly():
    reliability = adjust(LinearModel.mean([1, 2, 3, 4, 5], 2.0)).reliability()
    assert reliability.global_internal == pytest.approx(np.sqrt(17.0746 * 5 / 4), abs=1e-4)
    assert_allclose(reliability.mdb, 2 * reliability.global_internal)
    assert_allclose(reliability.table()["sqrt_lambda_bar"], reliability.global_external)
    assert reliability.weak == () and "4.6σ" in reliability.verdict


def test_an_uncontrolled_observation_can_do_any_harm_to_what_it_reaches():
    fit = adjust(levelling([("A", "B", 1), ("B", "C", 1), ("C", "A", -2), ("C", "D", 1)]))
    reliability = fit.reliability()
    assert np.isinf(reliability.mdb).tolist() == [False, False, False, True]
    assert reliability.shift("C-D").tolist() == [0, 0, np.inf]
    assert reliability.lambda_bar[3] == np.inf and reliability.weak == (3, 0, 1, 2)
    assert "Uncontrolled" in reliability.verdict


def test_an_error_that_a_nuisance_parameter_absorbs_does_no_harm():
    model = LinearModel([[1, 0], [1, 0], [1, 1]], [1, 2, 3], sigma=1, nuisance=[1])
    reliability = adjust(model).reliability()
    assert (reliability.mdb[2], reliability.lambda_bar[2]) == (np.inf, 0)


def test_no_redundancy_and_impossible_levels():
    fit = adjust(levelling([("A", "B", 1)]))
    assert "No test is possible" in fit.reliability().verdict
    assert fit.reliability().global_internal == np.inf
    with pytest.raises(InputError, match="must exceed"):
        fit.reliability(0.5, 0.2)


def test_ellipses_are_the_eigenvectors():
    roots = np.random.default_rng(0).normal(size=(20, 2, 2))
    blocks = roots @ roots.mT
    major, minor, angle = error_ellipses(blocks[:, 0, 0], blocks[:, 1, 1], blocks[:, 0, 1])
    values, vectors = np.linalg.eigh(blocks)
    assert_allclose(np.column_stack([minor, major]) ** 2, values, atol=1e-12)
    assert_allclose(np.tan(angle), vectors[:, 1, 1] / vectors[:, 0, 1])
