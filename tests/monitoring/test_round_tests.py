import numpy as np
import pytest
from scipy import stats

from geoteach import InputError, Network, Observation, Point
from geoteach.datasets import arch_dam
from geoteach.monitoring import compare, repeat_rejected, round_power, round_tests
from geoteach.units import MGON, MM


def levelled(changes, sigmas=(1, 1, 1, 1, 1, 1)):
    """One height difference, measured three times in each of two sets. σ is of the change."""
    points = [Point("A", z=0, fixed="z"), Point("B", z=0)]
    rows = [
        Observation("dh", "A", "B", 0, s / 2**0.5, set="ab"[k // 3]) for k, s in enumerate(sigmas)
    ]
    before = Network(points, rows)
    return compare(before, before.with_values(changes), 1)


def test_closed_form():
    tests = round_tests(levelled([4, -2, 1, 1, 1, 1]))
    limit = stats.chi2.ppf(0.95, 2.5)
    numbers = tests.table().drop(columns="outcome").to_numpy()
    assert numbers == pytest.approx(np.array([[3, q, 2.5, limit, 5 / 6] for q in (18, 0)]))
    assert tests.rejected == ("A/a",) and tests.verdict == "Rejected: A/a."


def test_shares_of_the_dam_add_up(dam):
    table = round_tests(dam).table()
    assert (table.statistic.sum(), table.dof.sum()) == pytest.approx((dam.fit.vtpv, 64))
    blocks = [np.trace(dam.fit.M[np.ix_(rows, rows)]) for rows in dam.rounds.values()]
    assert list(table.dof) == pytest.approx(blocks)


def test_a_round_with_hardly_any_redundancy_is_not_tested():
    points = [Point("A", z=0, fixed="z"), Point("B", z=0)]
    lines = Network(points, [Observation("dh", "A", "B", 0, 1), Observation("dh", "B", "A", 0, 10)])
    epochs = compare(lines, lines.with_values([1, 1]), 1)
    assert "Too little redundancy for a test: A." in round_tests(epochs).verdict
    assert round_power(epochs).isna().to_numpy().tolist() == [[True, True], [False, False]]


def test_a_round_must_not_split_correlated_angles(dam):
    with pytest.raises(InputError, match="Round half is correlated"):
        round_tests(compare(dam.before, dam.after, MM, rounds={"half": [0, 1]}))


def test_power_of_a_single_round_is_that_of_the_global_test():
    two = levelled([0] * 6)
    one = compare(two.before, two.after, 1, rounds={"all": range(6)})
    found = round_power(one, bias={0: 4}, noise={"all": 1.5}, samples=41_000).loc["all"]
    exact = stats.ncx2.sf(stats.chi2.ppf(0.95, 5) / 1.5**2, 5, 16 * 5 / 6 / 1.5**2)
    assert list(found) == pytest.approx([exact, exact], abs=0.008)
    assert round_power(one).approximate["all"] == pytest.approx(0.05)


def test_simulated_power_against_a_weighted_sum_of_chi_squares():
    # About their own mean, three values give σ²χ²(2). Their mean differs from that of all six.
    random, limit = np.random.default_rng(5), stats.chi2.ppf(0.95, 2.5)
    offset = random.normal(3 / 3, np.sqrt((4 + 1) / 3), 400_000) / 2
    own = 4 * random.noncentral_chisquare(2, 9 * 2 / 3 / 4, 400_000) + 3 * offset**2
    other = random.chisquare(2, 400_000) + 3 * offset**2
    found = round_power(levelled([0] * 6), bias={1: 3}, noise={"A/a": 2}, samples=40_000)
    expected = [np.mean(own > limit), np.mean(other > limit)]
    assert list(found.simulated) == pytest.approx(expected, abs=0.008)


def test_good_rounds_are_rejected_less_often_than_alpha(dam):
    assert round_power(dam, samples=20_000).simulated.max() < 0.05


def test_three_mgon_at_low_middling_and_high_redundancy(dam):
    def usually_rejected(label):
        chances = round_power(dam, bias={label: 3 * MGON}, samples=2000).simulated
        return list(chances.index[chances > 0.5])

    assert usually_rejected("PE1-PD1-4") == []
    assert usually_rejected("PD1-PE1-4") == usually_rejected("PD3-PE3-4") == ["PE1/2", "PE3/2"]
    assert usually_rejected("PD2-PE2-4") == ["PE2/2"]


@pytest.mark.parametrize("mgon", [5, 200_000])
def test_repeating_cures_an_error_of_the_second_epoch(dam, mgon):
    spoilt = compare(dam.before, dam.after.with_blunder("PD1-PE1-4", mgon=mgon), 0.1 * MM)
    passes = repeat_rejected(spoilt, lambda name: dam.after.values[list(dam.rounds[name])])
    assert "PE1/2" in passes[0].rejected and len(passes) == 2 and not passes[-1].rejected
    assert passes[-1].epochs.displacements == pytest.approx(dam.displacements)


def test_repeating_gives_up_on_an_error_of_the_first_epoch(dam):
    spoilt, asked = compare(dam.before.with_blunder("PD2-PE2-4", mgon=5), dam.after, MM), []

    def measure(name):
        asked.append(name)
        return arch_dam(1, seed=len(asked)).values[list(dam.rounds[name])]

    passes = repeat_rejected(spoilt, measure, most=3)
    assert len(passes) == 4 and "PE2/2" in passes[-1].rejected
    assert asked == [name for tests in passes[:-1] for name in tests.rejected]
    with pytest.raises(InputError, match="must return a list of"):
        repeat_rejected(spoilt, lambda name: 0.5)


@pytest.mark.parametrize(
    "bad",
    [
        {"noise": {"PE9": 2}},
        {"noise": {"PE1/1": 0}},
        {"bias": {0: np.nan}},
        {"bias": {"x": 1}},
        {"samples": 0},
        {"alpha": 5},
    ],
)
def test_bad_input_for_power(dam, bad):
    with pytest.raises(InputError):
        round_power(dam, **bad)
