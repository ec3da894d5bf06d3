import numpy as np
import pytest
import statsmodels.api as sm

from geoteach import InputError, LinearModel, adjust
from geoteach.datasets import spatial_network
from geoteach.robust import L1, Danish, Hampel, Huber, least_absolute, reweight, robustify


def regression():
    random = np.random.default_rng(1)
    design = np.column_stack([np.ones(41), random.normal(size=(41, 2))])
    sigmas, errors = random.uniform(0.5, 2, 41), random.normal(size=41)
    errors[:4] += [12, -6, 5, 20]
    return LinearModel(design, design @ [1, 2, 3] + sigmas * errors, sigma=sigmas)


def correlated():
    covariance = 0.5 ** np.abs(np.subtract.outer(range(8), range(8)))
    values = [0.3, -0.2, 0.5, 30, 0.1, -0.6, 0.4, 0]
    return LinearModel(np.ones((8, 1)), values, covariance=covariance)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (Huber(1.345), sm.robust.norms.HuberT(1.345)),
        (Hampel(2, 4, 8), sm.robust.norms.Hampel(2, 4, 8)),
    ],
)
def test_agrees_with_statsmodels(ours, theirs):
    model = regression()
    other = sm.RLM(model.observations / model.sigmas, model.A / model.sigmas[:, None], M=theirs)
    other = other.fit(scale_est=lambda *_: 1.0, conv="coefs", tol=1e-12)
    found = reweight(model, ours, start=None)
    assert found.converged and other.scale == pytest.approx(1)
    assert found.x == pytest.approx(other.params, abs=1e-5)
    assert found.factors == pytest.approx(other.weights, abs=1e-4)
    assert found.suspects[:2] == (3, 0) and set(found.rows) == {0, 1, 2, 3}


def test_linear_programming_agrees_with_reweighting():
    exact, iterated = least_absolute(regression()), reweight(regression(), L1())
    assert exact.converged and iterated.converged
    assert exact.x == pytest.approx(iterated.x, abs=2e-3)
    assert np.sum(np.abs(exact.v) < 1e-9) == 3


def test_l1_of_repeated_readings_is_their_median():
    values = np.random.default_rng(2).standard_cauchy(15) + 5e6
    assert least_absolute(LinearModel.mean(values, 0.01)).x[0] == pytest.approx(
        np.median(values), abs=1e-7
    )


@pytest.mark.parametrize("free", [False, True])
@pytest.mark.parametrize("mm", [100, 3000, 100_000])
def test_danish_equals_deleting_in_a_network(mm, free):
    network = spatial_network().with_blunder("slope 2-4", mm=mm)
    network = network.freed() if free else network
    found, fresh = reweight(network, Danish(3)), adjust(network.without("slope 2-4"))
    assert found.labels == ("slope 2-4",)
    assert np.delete(found.v, found.suspects) == pytest.approx(fresh.v, abs=2e-6)
    assert found.coordinates == pytest.approx(fresh.coordinates, abs=1e-4)
    assert found.table().loc["slope 2-4", "v"] == pytest.approx(-mm, abs=15)


def test_l1_does_not_depend_on_the_datum():
    network = spatial_network().with_blunder("direction 4-2", arcsec=80)
    held, free = least_absolute(network), least_absolute(network.freed())
    assert held.labels[0] == free.labels[0] == "direction 4-2"
    assert np.abs(held.v / network.sigmas).sum() == pytest.approx(
        np.abs(free.v / network.sigmas).sum(), rel=1e-4
    )


def test_no_weight_equals_deleting_a_correlated_observation():
    found = reweight(correlated(), Hampel())
    assert found.suspects == (3,)
    assert found.x == pytest.approx(adjust(correlated().without(3)).x, abs=1e-7)


@pytest.mark.parametrize("method", [least_absolute, robustify, lambda m: reweight(m, L1())])
def test_methods_for_independent_observations_refuse_others(method):
    with pytest.raises(InputError, match="uncorrelated"):
        method(correlated())


def test_failure_to_converge_is_reported():
    found = reweight(regression(), L1(), max_iterations=2)
    assert not found.converged and "NOT converge in 2 iterations" in found.verdict


def test_a_solution_that_rejects_everything_says_so():
    found = reweight(LinearModel.mean([0, 0, 0, 1000], 1.0), Danish(), start=None)
    assert len(found.suspects) == 4 and "do not trust" in found.verdict


@pytest.mark.parametrize(
    "options", [{"norm": "huber"}, {"norm": Huber}, {"limit": -1}, {"max_iterations": 0}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        reweight(regression(), **options)
