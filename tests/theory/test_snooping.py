import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from surveys import random_model, survey

from geoteach import InputError, LinearModel, adjust, datasets
from geoteach.theory.withdrawal import Withdrawal


def snoop_by_readjusting(model, sigma_known):
    picked = []
    while True:
        fit = adjust(model)
        t = stats.t.isf(0.005, fit.dof - 1)
        limit = (
            stats.norm.isf(0.005) if sigma_known else t * np.sqrt(fit.dof / (fit.dof - 1 + t**2))
        )
        sizes = np.abs(fit.w if sigma_known else fit.tau)
        if sizes.max() <= limit:
            return tuple(picked), fit
        picked.append(model.labels[sizes.argmax()])
        model = model.without(picked[-1])


@given(st.integers(0, 10**6), st.booleans(), st.booleans())
def test_snooping_equals_deleting_and_adjusting_again(seed, correlated, sigma_known):
    model = random_model(seed, correlated, n=25)
    model = model.with_values(model.observations + np.r_[60, -25, 9, np.zeros(22)])
    found = adjust(model).snoop(0.01, sigma_known=sigma_known)
    labels, last = snoop_by_readjusting(model, sigma_known)
    assert (found.labels, found.dof, found.vtpv) == (labels, last.dof, pytest.approx(last.vtpv))


@given(st.integers(0, 10**6), st.booleans())
def test_withdrawing_and_readmitting_equal_a_fresh_adjustment(seed, correlated):
    model = random_model(seed, correlated, n=25)
    state = Withdrawal(adjust(model), range(12))
    state.readmit(3)
    fresh, kept = adjust(model.without(*state.rows)), [3, *range(12, 25)]
    assert_allclose(state.x, fresh.x, atol=1e-8)
    assert_allclose(state.w[kept], fresh.w, atol=1e-7)
    assert_allclose(state.redundancy[kept], fresh.redundancy, atol=1e-8)


def test_the_estimated_error_is_the_one_put_in():
    network = survey(noise=0).with_blunder("distance C-D", mm=-40).with_blunder(1, arcsec=25)
    table = adjust(network).snoop().table()
    assert table["error"].to_dict() == pytest.approx(
        {"distance C-D": -40, "direction A-C": 25}, 1e-3
    )


def test_the_cap_is_reported():
    fit = adjust(survey(noise=20))
    found = fit.snoop(max_blunders=2)
    assert len(found.suspects) == 2 and found.capped and "stopped at its cap" in found.verdict
    with pytest.raises(InputError, match="alpha0"):
        fit.snoop(5)


def test_a_small_blunder_is_named_as_the_look_alike_of_the_observation_that_gets_the_blame():
    dam = datasets.lohmuehle()
    (suspect,) = adjust(dam.with_blunder("5-6", arcsec=5)).snoop().suspects
    look_alikes = dict(suspect.look_alikes)
    assert suspect.label == "6-5" and abs(look_alikes[dam.index("5-6")]) < 0.8
    (suspect,) = adjust(dam.with_blunder("5-6", arcsec=20)).snoop().suspects
    assert (suspect.label, suspect.look_alikes) == ("5-6", ())


@pytest.mark.parametrize(
    ("network", "least"), [(datasets.lohmuehle(), 0.8), (datasets.horizontal_network(), 0.6)]
)
def test_after_a_type_iii_error_the_observation_with_the_blunder_is_mostly_named(network, least):
    fit = adjust(network)
    random = np.random.default_rng(2024)
    rows = random.integers(len(fit.v), size=5000)
    errors = random.normal(0, fit.model.sigmas, (len(rows), len(fit.v)))
    errors[np.arange(len(rows)), rows] += fit.reliability().mdb[rows]
    sizes = abs(errors @ fit.M.T) / np.sqrt(fit.Qv.diagonal())
    wrongly_blamed = (sizes.max(axis=1) > 3.3) & (sizes.argmax(axis=1) != rows)
    named = []
    for row, error in zip(rows[wrongly_blamed], errors[wrongly_blamed], strict=True):
        (suspect,) = fit.with_errors(fit.v + error).snoop(max_blunders=1).suspects
        named.append(row in dict(suspect.look_alikes))
    assert len(named) > 100 and np.mean(named) > least


def test_another_observation_is_named_while_the_odds_against_it_are_below_19():
    """In a mean of three, w² is 1.5 v². With readings a, 0 and −b its lead is (a² − b²) / 2."""
    for lead, named in [(5.8, [2]), (6.0, [])]:
        readings = [np.sqrt(2 * lead + 3**2), 0, -3]
        (suspect,) = adjust(LinearModel.mean(readings, 1)).snoop().suspects
        assert [row for row, _ in suspect.look_alikes] == named


def test_a_second_blunder_of_the_same_size_is_a_suspect_and_no_alternative_to_the_first():
    found = adjust(LinearModel.mean([9, 0, 0, 0, 0, 0, -9], 1)).snoop()
    assert [(each.row, each.look_alikes) for each in found.suspects] == [(0, ()), (6, ())]


def test_with_tau_the_names_do_not_depend_on_the_scale_of_the_sigmas():
    model = adjust(datasets.lohmuehle().with_blunder("5-6", arcsec=8)).model
    names = []
    for factor in (1e-4, 1, 1e4):
        fit = adjust(model.reweighted(np.full(27, factor)))
        suspect = fit.snoop(sigma_known=False).suspects[0]
        names.append([model.labels[row] for row, _ in suspect.look_alikes])
    assert names == [["6-5"]] * 3


@pytest.mark.parametrize("correlated", [False, True])
def test_rows_that_were_expected_are_withdrawn_like_any_other(correlated):
    fit = adjust(random_model(3, correlated))
    rows = [4, 1, 2]
    prepared = Withdrawal(fit)
    prepared.expect(np.array([0, 1, 4]))
    for row in rows:
        prepared.withdraw(row)
    plain = Withdrawal(fit, rows)
    assert_allclose(prepared.sizes, plain.sizes)
    assert_allclose(prepared.w, plain.w)
