import numpy as np
import pytest
from scipy import stats

from geoteach import InputError, LinearModel, adjust, critical_for_premium, premium, protection
from geoteach.datasets import spatial_network


def correlated_line():
    covariance = 4 * 0.4 ** np.abs(np.subtract.outer(range(6), range(6)))
    design = np.column_stack([np.ones(6), [0, 1, 2, 3, 4, 7]])
    return LinearModel(design, np.zeros(6), covariance=covariance, nuisance=[0])


def simulated_traces(model, critical, rows, blunder=0.0):
    """Mean squared errors without and with the rule. Each rejection is a fresh adjustment."""
    fit, n = adjust(model), len(model.labels)
    errors = np.linalg.cholesky(model.C.toarray()) @ np.random.default_rng(0).normal(
        size=(n, 6_000_000 // n)
    )
    errors[rows[0]] += blunder * model.sigmas[rows[0]]
    weights = model.P.toarray()
    w = (weights @ fit.M @ errors / np.sqrt(np.diag(weights @ fit.M))[:, None])[rows]
    worst, fails = np.abs(w).argmax(axis=0), np.abs(w).max(axis=0) > critical
    plain, ruled = fit.shift(errors), fit.shift(errors)
    for k, row in enumerate(rows):
        hit = fails & (worst == k)
        ruled[:, hit] = adjust(model.without(row)).shift(np.delete(errors[:, hit], row, axis=0))
    return [np.mean(np.delete(x, model.nuisance, axis=0) ** 2) for x in (plain, ruled)]


def test_premium_of_a_mean_is_anscombes_formula():
    fit = adjust(LinearModel.mean(np.zeros(8), 3.0))
    c = np.array([2.5, 3.5])
    assert premium(fit, c) == pytest.approx(8 / 7 * 2 * (c * stats.norm.pdf(c) + stats.norm.sf(c)))


def test_always_rejecting_costs_what_deleting_does():
    network = spatial_network().freed()
    fit, fewer = adjust(network), adjust(network.without("slope 1-4"))
    traces = [np.trace(each.Qx[:18, :18]) for each in (fit, fewer)]
    expected = traces[1] / traces[0] - 1
    assert premium(fit, 0, observation="slope 1-4") == pytest.approx(expected, rel=1e-3)


def test_premium_of_one_observation_by_simulation():
    plain, ruled = simulated_traces(correlated_line(), 2.0, [5])
    expected = premium(adjust(correlated_line()), 2.0, observation=5)
    assert ruled / plain - 1 == pytest.approx(expected, rel=0.03)


def test_premium_of_a_network_by_simulation():
    fit = adjust(spatial_network())
    plain, ruled = simulated_traces(fit.model, critical_for_premium(fit, 0.02), list(range(54)))
    assert 0.016 < ruled / plain - 1 < 0.021


@pytest.mark.parametrize("blunder", [0, 1, -4, 8])
def test_protection_by_simulation(blunder):
    plain, ruled = simulated_traces(correlated_line(), 2.5, [5], blunder)
    expected = protection(adjust(correlated_line()), 2.5, 5, sigmas=blunder)
    assert 1 - ruled / plain == pytest.approx(expected, abs=0.01)


def test_an_uncontrolled_observation_costs_and_gains_nothing():
    fit = adjust(LinearModel([[1, 0], [1, 0], [0, 1]], [0, 0, 0], sigma=1))
    assert premium(fit, 2, observation=2) == protection(fit, 2, 2, sigmas=9) == 0


@pytest.mark.parametrize(
    "call",
    [
        lambda fit: premium(fit, -1),
        lambda fit: premium(fit.model, 3),
        lambda fit: protection(fit, 3, 0, sigmas=np.nan),
        lambda fit: critical_for_premium(fit, 0),
        lambda fit: critical_for_premium(fit, 500),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(InputError):
        call(adjust(correlated_line()))
