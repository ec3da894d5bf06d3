"""What lesson 08 concludes beyond its own cells, with other random errors and a second network."""

from dataclasses import replace

import numpy as np
import pytest

import geoteach

DAM = geoteach.datasets.lohmuehle()
CLEAN = geoteach.adjust(DAM)
NOISE = np.random.default_rng(108).normal(size=(10_000, 27))


def sizes_of_w(blunders):
    errors = [blunders.get(label, 0) for label in DAM.labels]
    return abs((NOISE + errors) @ CLEAN.M.T) / np.sqrt(CLEAN.redundancy)


@pytest.mark.parametrize("network", [DAM, geoteach.datasets.horizontal_network()])
def test_a_blunder_shifts_every_w_by_rho_times_its_own_shift(network):
    fit = geoteach.adjust(network)
    change = geoteach.adjust(network.with_blunder(7, sigmas=9)).w - fit.w
    delta = -9 * np.sqrt(fit.redundancy[7])
    assert change == pytest.approx(delta * fit.residual_correlation[7], abs=0.01)


def test_the_four_strongest_correlations_belong_to_the_lines_that_turn_most_easily():
    lines = [(i, DAM.index(a[::-1])) for i, a in enumerate(DAM.labels) if a < a[::-1]]
    easiest = sorted(lines, key=lambda line: CLEAN.M[np.ix_(line, line)].sum())[:4]
    strongest = np.sort(abs(np.triu(CLEAN.residual_correlation, 1)), axis=None)[:-5:-1]
    assert [-CLEAN.residual_correlation[line] for line in easiest] == pytest.approx(strongest)


def test_opposite_blunders_on_one_line_are_certain_to_raise_a_flag_but_pass_for_one():
    assert (sizes_of_w({"2-4": 11, "4-2": -11}).max(axis=1) > 3.29).all()
    blunders = 11 * (np.eye(27)[DAM.index("2-4")] - np.eye(27)[DAM.index("4-2")])
    fits = [CLEAN.with_errors(CLEAN.v + (noise + blunders) * DAM.sigmas) for noise in NOISE[:50]]
    assert np.mean([len(fit.strategy().rows) == 1 for fit in fits]) > 0.6


def test_with_tau_two_well_separated_blunders_mask_each_other():
    assert abs(CLEAN.w_correlation("1-3")[DAM.index("4-1")]) < 0.3
    rates = []
    for blunders in ({"1-3": -11, "4-1": -11}, {"4-1": -11}):
        sizes = sizes_of_w(blunders)
        sigma0 = np.sqrt(sizes**2 @ CLEAN.redundancy / 13)
        rates.append(np.mean(sizes.max(axis=1) / sigma0 > geoteach.critical_tau(0.001, 13)))
    assert rates[0] < 0.35 and rates[1] > 0.95


def test_a_cap_of_two_is_mostly_enough_and_a_cap_of_four_is_better():
    blunders = -11 * np.isin(DAM.labels, ["1-3", "4-1"])
    right = []
    for noise in NOISE[:100]:
        fit = CLEAN.with_errors(CLEAN.v + (noise + blunders) * DAM.sigmas)
        right.append([{*fit.strategy(max_blunders=cap).labels} == {"1-3", "4-1"} for cap in (2, 4)])
    tight, roomy = np.mean(right, axis=0)
    assert 0.7 < tight < roomy


@pytest.mark.parametrize("seed", range(10, 16))
def test_a_sunken_benchmark_gets_good_lines_blamed_unless_it_is_set_free(seed):
    loops = geoteach.datasets.levelling_loops(seed)
    points = [replace(p, z=p.z + 0.012) if p.id == "C" else p for p in loops.points]
    fit = geoteach.adjust(replace(loops, points=points))
    assert fit.strategy(minimum_constraints=False).labels and not fit.strategy().labels


def test_type_three_errors_are_most_frequent_near_the_mdb():
    row = DAM.index("2-4")
    mdb = CLEAN.reliability().mdb[row] / DAM.sigmas[row]
    rates = []
    for times in (0.5, 1, 2):
        sizes = sizes_of_w({"2-4": times * mdb})
        rates.append(np.mean((sizes.max(axis=1) > 3.29) & (sizes.argmax(axis=1) != row)))
    assert rates[1] > 2 * max(rates[0], rates[2])


def test_testing_every_pair_finds_more_than_the_strategy_but_not_all():
    random = np.random.default_rng(109)
    i, j = np.triu_indices(27, 1)
    rho = CLEAN.residual_correlation[i, j]
    right = []
    for noise in NOISE[:250]:
        pair = random.choice(27, 2, replace=False)
        errors = noise.copy()
        errors[pair] += 11 * random.choice([-1, 1], 2)
        fit = CLEAN.with_errors(CLEAN.v + errors * DAM.sigmas)
        w = fit.w
        best = np.argmax((w[i] ** 2 + w[j] ** 2 - 2 * rho * w[i] * w[j]) / (1 - rho**2))
        right.append([{*fit.strategy().rows} == {*pair}, {i[best], j[best]} == {*pair}])
    by_strategy, by_pairs = np.mean(right, axis=0)
    assert by_strategy < by_pairs < 0.98
