"""The strategy against the slow way: adjusting afresh after every step."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from geoteach import InputError, LinearModel, adjust, tau
from geoteach.datasets import levelling_loops, lohmuehle

DAM = lohmuehle()
SWAMPED = DAM.with_blunder("1-3", sigmas=-11).with_blunder("4-1", sigmas=-11)


def kinds(found):
    return [step.kind for step in found.steps]


def reasons(found, kind):
    return [step.reason for step in found.steps if step.kind == kind]


def slow_strategy(model, sigma_known):
    """The suspects and the re-admitted rows, with nothing but fresh adjustments."""

    def excess(out):
        fit, sizes = adjust(model.without(*out)), np.zeros(len(model.labels))
        limit = stats.norm.isf(0.005) if sigma_known else tau.isf(0.005, fit.dof)
        kept = np.delete(np.arange(len(sizes)), out)
        sizes[kept] = np.abs(fit.w if sigma_known else fit.tau) / limit
        return np.nan_to_num(sizes)

    def put_back():
        return {k: excess([j for j in out if j != k]) for k in out if k not in back}

    out, back = [], []
    while True:
        if (sizes := excess(out)).max() <= 1:
            beaten = {k: trial for k, trial in put_back().items() if trial.max() > trial[k] + 1e-6}
            if not beaten:
                return out, back
            row, sizes = next(iter(beaten.items()))
            out.remove(row)
            back.append(row)
        out.append(int(sizes.round(7).argmax()))
        while cleared := [(trial[k], k) for k, trial in put_back().items() if trial[k] <= 1]:
            out.remove(min(cleared)[1])
            back.append(min(cleared)[1])


@pytest.mark.parametrize("sigma_known", [True, False])
def test_agrees_with_fresh_adjustments_of_correlated_observations(sigma_known):
    design, rows = adjust(DAM).model.A, np.arange(27)
    covariance, ways = 0.1 ** np.abs(rows - rows[:, None]), set()
    for partner, size in product(["1-5", "3-2", "4-1", "5-1"], [7, 9, 11, 24]):
        values = adjust(DAM).v / -DAM.sigmas
        values[[DAM.index("1-3"), DAM.index(partner)]] -= size
        model = LinearModel(design, values, covariance=covariance)
        found = adjust(model).strategy(0.01, sigma_known=sigma_known)
        back = [step.rows for step in found.steps if step.kind == "readmit"]
        assert (list(found.rows), [k for k, *_ in back]) == slow_strategy(model, sigma_known)
        assert found.vtpv == pytest.approx(adjust(model.without(*found.rows)).vtpv)
        ways |= set(map(len, back))
    assert ways == {1, 2}  # both a plain re-admission and an exchange have occurred


def test_a_look_alike_that_took_the_blame_is_exchanged():
    network = DAM.with_blunder("1-5", sigmas=-11).with_blunder("1-3", sigmas=-11)
    plain, found = adjust(network).snoop(), adjust(network).strategy()
    assert plain.labels == ("3-1", "1-5") and found.labels == ("1-5", "1-3")
    assert found.vtpv == pytest.approx(adjust(network.without("1-5", "1-3")).vtpv, abs=1e-3)
    assert found.vtpv < plain.vtpv


def test_clean_data_go_straight_through():
    found = adjust(DAM).strategy()
    assert kinds(found) == ["datum", "global", "snoop", "end"] and found.rows == ()
    assert list(found.log().step) == kinds(found)


def test_an_innocent_observation_is_withdrawn_and_then_readmitted():
    fit = adjust(SWAMPED)
    found, innocent = fit.strategy(), DAM.index("3-1")
    assert fit.snoop().labels == ("3-1", "4-1", "1-3") and found.labels == ("4-1", "1-3")
    step = found.steps[kinds(found).index("readmit")]
    assert step.rows == (innocent,) and step.withdrawn == found.rows
    rest = adjust(SWAMPED.without("4-1", "1-3"))
    assert f"|w| is {abs(rest.w[rest.network.index('3-1')]):.2f}" in step.reason
    rest = adjust(SWAMPED.without("4-1"))
    rho = rest.w_correlation("1-3")[rest.network.index("3-1")]
    assert dict(found.suspects[1].look_alikes)[innocent] == pytest.approx(rho, abs=1e-3)


def test_everything_is_retested_after_each_withdrawal():
    for step in adjust(SWAMPED).strategy().steps:
        fresh = adjust(SWAMPED.without(*step.withdrawn))
        if step.kind == "snoop":
            assert f"is {np.nanmax(np.abs(fresh.w)):.2f}," in step.reason
        if step.kind == "global":
            assert step.reason == fresh.global_test().verdict


def test_snooping_runs_although_the_global_test_passes():
    found = adjust(LinearModel.mean([4.0, *[0.0] * 20], 1.0)).strategy()
    assert found.steps[0].passed and found.rows == (0,) and "group" not in kinds(found)


def test_a_failed_global_test_calls_for_the_set_and_the_flagged_group():
    network = DAM.with_blunder("3-1", sigmas=11)
    fit = adjust(network)
    own, flagged = (step for step in fit.strategy().steps if step.kind == "group")
    assert list(own.rows) == network.sets()["3", ""] and flagged.rows == fit.w_test().flagged
    assert f"(the rest) passes: {adjust(network.without(*own.rows)).vtpv:.2f}" in own.reason


def test_a_named_group_is_tested_wherever_the_largest_w_lies():
    named = {"the two": ["1-3", "4-1"], "far away": ["5-6"]}
    found = adjust(SWAMPED).strategy(groups=named)
    assert reasons(found, "group")[-2].startswith("Errors in the two would explain")
    assert reasons(found, "group")[-1].startswith("Errors in far away are not shown")


def test_highly_correlated_residuals_bring_a_warning():
    found = adjust(DAM.with_blunder("3-1", sigmas=11)).strategy()
    assert "1-3 (ρ = -0.84)" in reasons(found, "correlation")[0]  # as in thesis chapter 7
    assert "correlation" not in kinds(adjust(DAM.with_blunder("6-1", sigmas=11)).strategy())


def test_the_network_is_neither_changed_nor_broken():
    network = levelling_loops().with_blunder("F-D", mm=30).with_blunder("F-G", mm=500)
    before = network.values.copy()
    found = adjust(network).strategy()
    assert found.labels == ("C-F",) and "F-D (inseparable)" in reasons(found, "correlation")[0]
    assert "nothing checks F-D." in found.verdict and "not tested: 1 observation" in found.verdict
    assert np.array_equal(network.values, before)
    assert adjust(network.without(*found.rows)).dof == 4


@pytest.mark.parametrize("cap", [0, 1, 2])
def test_the_cap_stops_the_search(cap):
    found = adjust(SWAMPED).strategy(max_blunders=cap)
    assert len(found.rows) == cap and found.capped and kinds(found)[-2:] == ["cap", "end"]


def test_a_cap_that_is_just_enough_is_not_reported():
    found = adjust(DAM.with_blunder("6-1", sigmas=11)).strategy(max_blunders=1)
    assert found.labels == ("6-1",) and not found.capped and "cap" not in kinds(found)


@pytest.mark.parametrize("sigma", [0.01, 100])
def test_tau_needs_no_sigma_and_has_no_global_test(sigma):
    values = [14, 19, 20, 20, 20.5, 20, 19.5, 19, 17.5, 21]  # thesis §5.5
    found = adjust(LinearModel.mean(values, sigma)).strategy(0.002, sigma_known=False)
    assert found.steps[0].passed is None and kinds(found).count("global") == 1
    assert found.rows == (0,) and found.suspects[0].statistic == pytest.approx(2.635, abs=5e-4)


def test_wrong_weights_are_suspected_when_nothing_is_left_to_blame():
    found = adjust(LinearModel.mean([2.0, -2.0] * 10, 1.0)).strategy()
    assert found.rows == () and "check the stochastic" in found.verdict


@pytest.mark.parametrize(
    ("values", "sigma_known"), [([1.0], True), ([0.0, 50.0], True), ([0.0, 50.0], False)]
)
def test_a_search_that_runs_out_of_redundancy_says_so(values, sigma_known):
    found = adjust(LinearModel.mean(values, 1.0)).strategy(sigma_known=sigma_known)
    assert "More observations are needed" in found.verdict and "nan" not in str(found.steps)


@pytest.mark.parametrize(
    "options", [{"alpha0": 0}, {"alpha": 5}, {"max_blunders": -1}, {"groups": {"a": ["9-9"]}}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        adjust(DAM).strategy(**options)


def test_an_observation_is_readmitted_by_the_tau_that_it_has_once_it_is_back():
    network = DAM.with_blunder("1-3", sigmas=-20).with_blunder("4-1", sigmas=-20)
    found = adjust(network).strategy(0.05, sigma_known=False)
    steps = [step for step in found.steps if step.kind == "readmit" and step.passed]
    assert steps
    for step in steps:
        fresh = adjust(found.fit.model.without(*step.withdrawn))
        row = fresh.model.labels.index(DAM.labels[step.rows[0]])
        assert f"|τ| is {abs(fresh.tau[row]):.2f}, within" in step.reason
        assert f"critical value {tau.isf(0.025, fresh.dof):.2f}." in step.reason
