import numpy as np
import pytest
from scipy import stats
from surveys import levelling, survey, vector_survey

from geoteach import LinearModel, adjust

TEN = [14, 19, 20, 20, 20.5, 20, 19.5, 19, 17.5, 21]  # thesis §5.5
LOOP = [("A", "B", 1.0), ("B", "C", 1.0), ("C", "A", -2.02)]


def test_the_example_of_section_5_5():
    fit = adjust(LinearModel.mean(TEN, 1.27))
    found = fit.x[0], fit.variance_factor, fit.w[0], fit.tau[0]
    assert found == pytest.approx((19.05, 2.530, 4.191, 2.635), abs=5e-4)
    assert fit.w_test(0.002).flagged == fit.tau_test(0.002).flagged == (0,)
    assert fit.tau_test(0.002).critical == pytest.approx(2.540, abs=5e-4)


def test_a_spur_is_uncontrolled_and_never_passed():
    fit = adjust(levelling([*LOOP, ("A", "C", 2.0), ("C", "D", 999.0)]))
    for test in (fit.w_test(), fit.tau_test()):
        assert test.status[4] == "uncontrolled" and "not tested: 1 observation (C-D)" in str(test)
    assert fit.redundancy[4] == 0 and np.isinf(fit.reliability().mdb[4])
    assert "Uncontrolled" in fit.snoop().verdict


def test_without_redundancy_no_test_is_possible():
    fit = adjust(levelling(LOOP[:2]))
    for result in (fit.global_test(), fit.w_test(), fit.tau_test(), fit.snoop(), fit.strategy()):
        assert "test is possible" in result.verdict and "passes" not in result.verdict


def test_one_loop_has_no_tau_test_and_its_lines_are_indistinguishable():
    fit = adjust(levelling(LOOP))
    assert "with r = 1" in fit.tau_test().verdict and set(fit.tau_test().status) == {"no test"}
    assert "with r = 1" in fit.snoop(sigma_known=False).verdict
    assert "A-B, B-C and C-A cannot be separated" in fit.w_test().verdict
    assert "A-B cannot be separated from B-C and C-A" in fit.snoop().verdict


def test_only_lines_in_series_are_indistinguishable():
    lines = [*LOOP, ("A", "D", 3.0), ("D", "E", 1.0), ("E", "C", -2.0)]
    assert adjust(levelling(lines)).indistinguishable() == [(0, 1), (3, 4, 5)]


@pytest.mark.parametrize("network", [survey(), vector_survey()], ids=["independent", "correlated"])
def test_false_alarms_and_power_by_simulation(network):
    fit, row, samples = adjust(network), 4, 3000
    exact = fit.with_errors(fit.v)
    root = np.linalg.cholesky(fit.model.C.toarray())
    noise = np.random.default_rng(5).normal(size=(samples, len(root))) @ root.T
    blunder = np.eye(len(root))[row] * fit.reliability(0.05, 0.8).mdb[row]
    clean = [exact.with_errors(errors) for errors in noise]
    outcomes = [
        (0.05, [one.w_test(0.05).status[row] == "flagged" for one in clean]),
        (0.05, [one.tau_test(0.05).status[row] == "flagged" for one in clean]),
        (0.05, [not one.global_test(0.05).passed for one in clean]),
        (0.8, [abs(one.with_errors(blunder).w[row]) > stats.norm.isf(0.025) for one in clean]),
    ]
    for promised, flags in outcomes:
        assert stats.binomtest(int(sum(flags)), samples, promised).pvalue > 0.002


def test_the_level_of_tau_is_shared_among_the_controlled_observations_only():
    spurs = [("C", "D", 5.0), ("D", "E", 5.0), ("E", "F", 5.0)]
    test = adjust(levelling([*LOOP, ("A", "C", 2.0), *spurs])).tau_test(alpha=0.05)
    assert (1 - test.alpha0) ** 4 == pytest.approx(0.95)  # four lines are tested, not seven
