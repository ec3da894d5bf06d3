"""The congruence test, against a joint adjustment of both epochs and against brute force."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from monitored import LEVEL, PLANE, SPACE, deformation, epoch
from scipy import stats

from geoteach import Network, adjust
from geoteach.datasets import grid
from geoteach.design.planning import errorless
from geoteach.monitoring import exhaustive, stepwise
from geoteach.monitoring.variances import Limits, VarianceRatio
from geoteach.theory.hypotheses import HypothesisTest

MOVES = {"F": (6, -4, 5), "G": (-3, 0, -8)}
KINDS = [LEVEL, PLANE, SPACE, ("direction",), ("slope",), ("dx", "dy", "dz")]


def joint(first, later, held):
    """Both epochs as one network, in which each point that is not held has a twin."""

    def twin(name):
        return name if name in held else f"{name}'"

    rows = [replace(o, start=twin(o.start), end=twin(o.end), set="2") for o in later.observations]
    twins = [replace(p, id=twin(p.id)) for p in later.points if p.id not in held]
    return adjust(Network([*first.points, *twins], [*first.observations, *rows]))


@pytest.mark.parametrize(("old", "new"), [*zip(KINDS, KINDS, strict=True), (PLANE, ("direction",))])
def test_omega_and_displacements_are_those_of_a_joint_adjustment(old, new):
    first, later = epoch(0, old), epoch(1, new, MOVES)
    found = deformation(first, later, "ABCDE")
    both, apart = joint(first, later, "ABCDE"), [adjust(first), adjust(later)]
    held = found.search.held
    assert found.stable == tuple("ABCDE")
    assert held.omega == pytest.approx(both.vtpv - sum(fit.vtpv for fit in apart), abs=5e-3)
    assert held.dof == both.dof - sum(fit.dof for fit in apart)

    movement = found.movements["F"]
    axes = ["xyz".index(axis) for axis in movement.axes]
    rows = [both.network.ids.index(name) for name in ("F", "F'")]
    columns = both.unknowns.columns[rows][:, axes]
    difference = np.eye(len(both.x))[columns[1]] - np.eye(len(both.x))[columns[0]]
    expected = np.diff(both.coordinates[rows], axis=0)[0, axes]
    assert movement.displacement == pytest.approx(expected, abs=3e-6)
    assert movement.covariance == pytest.approx(
        difference @ both.Qx @ difference.T, rel=5e-3, abs=1e-10
    )
    fall = both.vtpv - joint(first, later, "BCDE").vtpv
    assert found.stable_tests["A"].form == pytest.approx(fall, abs=5e-3)


def test_displacements_are_the_sizes_of_the_general_test():
    found = deformation(epoch(0, SPACE), epoch(1, SPACE, MOVES), "ABCDE")
    whole = found.search.held.of(range(7))
    test = HypothesisTest(whole.fit, whole.whitening[:, found.differences.rows_of([5, 6])])
    ours = np.concatenate([found.movements[name].displacement for name in "FG"])
    assert test.size == pytest.approx(ours)
    assert test.statistic == pytest.approx(whole.omega - found.search.held.omega)


@pytest.mark.parametrize("kinds", KINDS[:4])
def test_every_subset_has_the_omega_of_its_own_adjustment(kinds):
    found = deformation(epoch(0, kinds), epoch(1, kinds, MOVES))
    whole = found.search.held.of(range(7))
    _, omega, dof, carries = exhaustive.every_subset(whole)
    for size in range(8):
        for points in combinations(range(7), size):
            index = sum(1 << point for point in points)
            assert carries[index] == found.differences.carry_datum(points)
            if carries[index]:
                assert omega[index] == pytest.approx(whole.of(points).omega, abs=1e-5)
                assert dof[index] == whole.of(points).dof


@pytest.mark.parametrize("seed", range(6))
def test_the_exhaustive_search_finds_what_brute_force_finds(seed):
    random = np.random.default_rng(seed)
    moves = {name: random.normal(0, 2, 3) for name in random.choice(list("ABCDEFG"), 4)}
    whole = deformation(epoch(0), epoch(seed + 1, moves=moves)).search.held.of(range(7))
    for size in range(7, 1, -1):
        sets = [whole.of(points) for points in combinations(range(7), size)]
        sets = [held for held in sets if held.omega <= held.limit]
        sets = [held for held in sets if not any(t.significant for t in held.own_tests().values())]
        if sets:
            break
    assert exhaustive.congruent_sets(whole)[0] == min(sets, key=lambda held: held.omega).points


@pytest.mark.parametrize("kinds", KINDS[:3])
def test_peeling_drops_the_moved_points(kinds):
    whole = deformation(epoch(0, kinds), epoch(1, kinds, MOVES)).search.held.of(range(7))
    assert stepwise.peel(whole) == ([0, 1, 2, 3, 4], True)


@pytest.mark.parametrize("moved", [range(14), range(0, 36, 5), range(22, 36)])
def test_the_stepwise_search_finds_a_block_or_scattered_points(moved):
    first = grid(6)
    places = np.array(adjust(first).coordinates)
    noise = np.random.default_rng(1).normal(0, first.sigmas)
    places[list(moved), 0] += 0.03
    later = first.with_values(errorless(first, places).values + noise)
    found = deformation(first, later)
    assert not found.search.exhaustive
    assert found.moved == tuple(first.ids[row] for row in moved)
    assert found.rivals == (found.moved,)


def test_the_limits_are_those_of_the_b_method():
    assert Limits().of_point[1:] / [1, 2, 3] == pytest.approx([10.828, 5.865, 4.211], abs=1e-3)
    estimated = Limits(dof=12)
    for size in (1, 2, 3):
        limit = estimated.of_point[size] / size
        assert stats.f.sf(limit, size, 12) == pytest.approx(Limits().point_levels[size])
        assert stats.ncf.sf(limit, size, 12, estimated.detectable[size]) == pytest.approx(
            0.8, abs=1e-4
        )


def test_variance_factors_are_pooled_only_if_they_agree():
    assert VarianceRatio((1.0, 2.0), (10, 30)).estimated() == ((1.75, 1.75), 40)
    uneven = VarianceRatio((1.0, 4.0), (20, 20))
    assert uneven.p_value == pytest.approx(2 * stats.f.sf(4, 20, 20))
    assert uneven.estimated() == ((1.0, 4.0), pytest.approx(25 / (17 / 20)))
    assert VarianceRatio((np.nan, 2.0), (0, 30)).estimated() == ((2.0, 2.0), 30)


def test_the_ellipse_points_along_the_weak_direction():
    """From A alone, with 1″ at 400 m, C is twice as uncertain across the sight as along it."""
    first, later = (epoch(number, stations="A") for number in (0, 1))
    movement = deformation(first, later, "BDEFG").movements["C"]
    major, minor, azimuth = movement.ellipse(first.compass)
    assert azimuth == pytest.approx(np.arctan2(340, 250) + np.pi / 2, abs=0.05)
    assert major / minor > 1.5
    assert movement.detectable == pytest.approx(major * np.sqrt(17.075 / 11.73), rel=1e-3)


def test_a_mimic_has_the_size_that_the_joint_adjustment_gives_that_blunder():
    first = epoch(0, stations="AB")
    later = epoch(1, stations="AB").with_blunder("distance A-F", mm=9)
    mimic = deformation(first, later, "ABCDE").mimics["F"][0]
    assert (mimic.epoch, mimic.observation.name) == (1, "distance A-F")
    both = joint(first, later, "ABCDEF")
    row = len(first.observations) + later.index("distance A-F")
    assert mimic.size == pytest.approx(both.test(np.eye(len(both.v))[row]).size[0], rel=1e-4)
