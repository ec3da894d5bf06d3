"""Lesson 20's conclusions, for other places, sizes and seeds."""

import numpy as np
import pytest
from lesson_code import run

from geoteach import compare
from geoteach.datasets import monitored_dam


@pytest.fixture(scope="module")
def lesson():
    return run("20", "d46b5aa0", "3fb4b445", "994b6577", "d2ee3f43", "eb98fd12", "edfc96b1")


def noise(lesson, count):
    sigmas = np.sqrt(2) * lesson["spring"].sigmas
    errors = np.random.default_rng(201).normal(0, sigmas, (count, len(sigmas)))
    fit = lesson["first"]
    return 1000 * (errors @ (fit.model.P @ fit.model.A) @ fit.Qx)[:, :20]


@pytest.mark.parametrize("count", [2, 6, 10])
def test_omega_follows_chi_square(lesson, count):
    changes = noise(lesson, 5000)
    weights, critical = lesson["weights_of"](lesson["ids"][:count])
    omega = np.sum(changes @ weights * changes, axis=1)
    assert omega.mean() == pytest.approx(2 * count - 3, rel=0.05)
    assert np.mean(omega > critical) == pytest.approx(0.01, abs=0.005)


def test_the_largest_set_is_better_for_the_other_bank_too(lesson):
    ids, stayed = lesson["ids"], ("P1", "P2", "P3", "P4", "A", "B")
    changes = noise(lesson, 30) + np.outer(~np.isin(ids, stayed), (0, -9)).ravel()
    stepwise, largest = (
        np.mean([lesson[search](ids, each) == stayed for each in changes])
        for search in ("one_at_a_time", "largest_set")
    )
    assert stepwise < 0.5 and largest > 0.85


@pytest.mark.parametrize("offset", [0, 1e4, 5e6])
@pytest.mark.parametrize("unit", [1, 0.001])
def test_the_students_omega_depends_on_neither_origin_nor_unit(lesson, offset, unit):
    congruence = run("20", "d46b5aa0", "ecfc4d99")["congruence"]
    motions = np.vstack([[[1, 0, y], [0, 1, -x]] for x, y in lesson["centred"] + offset])
    omega, h = congruence(unit * lesson["dx"], unit**2 * lesson["Q"], motions)
    assert (omega, h) == (pytest.approx(350.5, abs=0.05), 17)


@pytest.mark.parametrize("target", "ABC")
def test_a_wrong_prism_gives_no_sure_movement(target):
    spring, still = monitored_dam(2), monitored_dam(3)
    to_it = np.array([one.end == target and one.type == "distance" for one in still.observations])
    for size in 0.003, 0.030:
        (result,) = compare(spring, still.with_values(still.values + size * to_it)).comparisons
        assert set(result.moved) <= set(result.doubtful)
    assert not result.moved


def test_a_true_movement_is_sometimes_in_doubt_while_it_is_small():
    def in_doubt(epoch, north):
        later = monitored_dam(epoch + 1, moves={"B": (0, north)})
        (result,) = compare(monitored_dam(epoch), later).comparisons
        assert result.moved == ("B",)
        return bool(result.doubtful)

    assert 0 < sum(in_doubt(epoch, 0.003) for epoch in (0, 2, 4, 6)) < 4
    assert not in_doubt(2, 0.006)
