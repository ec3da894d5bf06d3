import numpy as np
import pytest
from scipy import stats

from geoteach import InputError, LinearModel, adjust
from geoteach.arrays import dense
from geoteach.datasets import lohmuehle, spatial_network
from geoteach.robust import robustify

BLUNDERS = {"slope 1-2": 10, "slope 1-5": -10, "direction 1-3": -10}
BLUNDERS |= {"direction 2-1": 10, "dh 2-3": 10, "dh 4-6": -10}


@pytest.fixture(scope="module")
def spoilt():
    network = spatial_network()
    for label, size in BLUNDERS.items():
        network = network.with_blunder(label, sigmas=size)
    return network


def test_the_simulated_network_scatters_as_it_claims():
    fits = [adjust(spatial_network(seed=seed)) for seed in range(20)]
    assert fits[0].dof == 54 - (18 - 4 + 6)
    assert np.mean([fit.variance_factor for fit in fits]) == pytest.approx(1, abs=0.16)


@pytest.mark.parametrize("standardise", [False, True])
def test_finds_the_planted_blunders_and_their_sizes(spoilt, standardise):
    found = robustify(spoilt, standardise=standardise)
    assert found.converged and set(found.labels) >= set(BLUNDERS)
    for label, size in BLUNDERS.items():
        assert found.table().loc[label, "v/sigma"] == pytest.approx(-size, abs=3)


@pytest.mark.parametrize("linear", [False, True])
def test_deweighting_to_zero_equals_deleting(spoilt, linear):
    found = robustify(adjust(spoilt).model if linear else spoilt)
    kept, deleted, rows = found.deweighted(), found.deleted(), found.suspects
    assert np.delete(kept.v, rows) == pytest.approx(deleted.v, abs=1e-8)
    assert kept.sigma_x == pytest.approx(deleted.sigma_x, rel=1e-6)
    assert kept.vtpv == pytest.approx(deleted.vtpv) and kept.dof == deleted.dof + len(rows)
    assert np.delete(kept.reliability().mdb, rows) == pytest.approx(found.reliability().mdb)


@pytest.mark.parametrize("standardise", [False, True])
def test_the_first_step_follows_equations_28_and_29(standardise):
    values = np.array([10.0, *np.tile([-0.5, 0.5], 10)])
    ratio = (values[0] - values.mean()) / values.std(ddof=1)
    ratio /= np.sqrt(20 / 21) if standardise else 1
    found = robustify(LinearModel.mean(values, 1.0), standardise=standardise, max_iterations=2)
    assert found.factors == pytest.approx([np.exp(-ratio / 3)] + [1] * 20)
    assert not found.converged and "still changing" in found.verdict


def test_c_falls_in_tenths_until_something_is_deweighted():
    values = np.array([9, 19, 20, 20, 20.5, 20, 19.5, 19, 19, 21])
    ratio = (values.mean() - values[0]) / values.std(ddof=1)
    assert robustify(LinearModel.mean(values, 1.0)).c == np.floor(10 * ratio) / 10 < 3


@pytest.mark.parametrize("standardise", [False, True])
def test_a_face_error_loses_all_its_weight(standardise):
    dam = lohmuehle()
    found = robustify(dam.with_blunder("6-3", arcsec=180 * 3600), standardise=standardise)
    assert found.converged and found.labels == ("6-3",)
    assert found.deweighted().vtpv == pytest.approx(adjust(dam.without("6-3")).vtpv, abs=0.01)


def test_a_blunder_that_bends_the_linearisation_is_outgrown():
    found = robustify(spatial_network().with_blunder("dh 2-3", mm=2e6))
    assert found.converged and found.labels == ("dh 2-3",)


def test_one_blunder_among_readings_that_agree_exactly():
    found = robustify(LinearModel.mean([5] * 9 + [50], 1.0))
    assert found.converged and found.suspects == (9,) and found.x == pytest.approx([5])


def test_clean_data_are_left_alone():
    found = robustify(spatial_network())
    assert (found.suspects, found.iterations, found.converged) == ((), 1, True)


def test_wrong_weights_end_at_the_lowest_c_and_are_reported():
    found = robustify(LinearModel.mean([-5, 5] * 5, 1.0))
    assert (found.c, found.converged) == (1.5, False) and "NOT converged" in found.verdict


def test_too_little_redundancy_is_refused():
    with pytest.raises(InputError, match="r = 1"):
        robustify(LinearModel.mean([1, 2], 1.0))


def setan_by_hand(model, standardise, stop_early):
    """His steps (a) to (d) in plain NumPy. Returns the weight factors and the last c."""
    A, values = dense(model.A) / model.sigmas[:, None], model.observations / model.sigmas
    n = len(values)
    dof = n - np.linalg.matrix_rank(A)
    t = stats.t.isf(0.05 / n / 2, dof - 1)
    tau_limit, chi2_limit = t * np.sqrt(dof / (dof - 1 + t**2)), stats.chi2.isf(0.05, dof)

    def adjusted(p):
        root = np.sqrt(p)
        solver = np.linalg.pinv(A * root[:, None], rcond=1e-10)
        z = A @ solver @ (values * root) - values
        r = 1 - np.einsum("ij,ji->i", A * root[:, None], solver)
        sigma0 = np.sqrt(p @ z**2 / dof)
        tau = np.abs(z) * root / np.sqrt(r) / sigma0
        passes = p @ z**2 <= chi2_limit and tau.max() <= tau_limit
        return np.abs(z) / sigma0 / (np.sqrt(r) if standardise else 1), passes

    p, tenths = np.ones(n), 30
    ratios, passes = adjusted(p)
    done = passes
    while not done:
        f = ratios / (tenths / 10)
        lowered = np.where(f > 1, np.maximum(p * np.exp(-f), 1e-10), p)
        if (lowered < p).any():
            p = lowered
            ratios, passes = adjusted(p)
            done = passes and stop_early
        elif passes or tenths == 15:
            done = True
        else:
            tenths -= 1
    return p, tenths / 10


def samples_with_six_blunders(count):
    model = adjust(spatial_network()).model
    planted = [BLUNDERS.get(label, 0) for label in model.labels]
    errors = np.random.default_rng(7).normal(planted, 1, (count, len(planted))) * model.sigmas
    return [model.with_values(sample) for sample in errors]


@pytest.mark.parametrize("stop_early", [False, True])
@pytest.mark.parametrize("standardise", [False, True])
def test_both_stopping_rules_equal_the_steps_by_hand(standardise, stop_early):
    for sample in samples_with_six_blunders(5):
        found = robustify(sample, standardise=standardise, stop_early=stop_early)
        factors, c = setan_by_hand(sample, standardise, stop_early)
        assert found.converged and found.c == c
        assert found.factors == pytest.approx(factors, rel=1e-5, abs=0)


def test_stopping_early_cuts_the_same_run_short_and_spares_good_observations():
    spared = 0
    for sample in samples_with_six_blunders(8):
        early, late = robustify(sample, stop_early=True), robustify(sample)
        assert early.iterations < late.iterations
        assert early.history == late.history[: early.iterations]
        assert set(BLUNDERS) <= set(early.labels) <= set(late.labels)
        spared += len(late.rows) - len(early.rows)
    assert spared > 0


def test_an_early_stop_in_a_network_is_finished_by_deweighting(spoilt):
    found = robustify(spoilt, stop_early=True)
    assert set(found.labels) == set(BLUNDERS)
    assert found.factors[list(found.rows)].max() > 0.01, "a suspect keeps some weight"
    clean = adjust(spoilt.without(*BLUNDERS))
    assert found.deweighted().coordinates == pytest.approx(clean.coordinates, rel=0, abs=1e-7)
