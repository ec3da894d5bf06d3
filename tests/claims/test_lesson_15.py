"""The conclusions of lesson 15, on terrains of other seeds and sizes, and on a grid."""

import numpy as np
import pytest

import geoteach
from geoteach import datasets, robust, sequential

CRITICAL = geoteach.critical_w(0.001)


def test_snooping_finds_nearly_all_blunders_with_about_alpha0_false_alarms():
    found = planted = alarms = heights = 0
    for side, seed in [(14, 1), (14, 2), (16, 3), (18, 4), (20, 5)]:
        land = datasets.terrain(side, seed=seed)
        suspects = set(sequential.snoop(sequential.SequentialAdjustment(land.model)).rows)
        found += len(suspects & set(land.blunders))
        alarms += len(suspects - set(land.blunders))
        planted += len(land.blunders)
        heights += len(land.truth)
    assert found / planted > 0.9 and alarms / heights < 0.003


@pytest.mark.parametrize("subject", [datasets.terrain(10, seed=1).model, datasets.grid(4)])
def test_popes_approximation_misses_blunders_where_the_redundancy_is_low(subject):
    fit = geoteach.adjust(subject)
    rough = fit.v / np.sqrt(sequential.qv_diagonal(fit, "pope"))
    assert np.allclose(rough, fit.w * np.sqrt(fit.redundancy / fit.redundancy.mean()))

    weak = np.argsort(fit.redundancy)[len(fit.v) // 20]
    errors = np.random.default_rng(1).normal(size=(2000, len(fit.v))) * fit.model.sigmas
    errors[:, weak] += fit.reliability().mdb[weak]
    v = np.abs(errors @ fit.M[weak])
    exact, pope = (sequential.qv_diagonal(fit, way)[weak] ** 0.5 for way in ("full", "pope"))
    assert np.mean(v / exact > CRITICAL) == pytest.approx(0.8, abs=0.03)
    assert np.mean(v / pope > CRITICAL) < 0.5


def test_a_robust_method_makes_most_of_its_many_updates_at_first():
    land = datasets.terrain(24, seed=1)
    bandwidth = np.max(np.subtract(*(land.model.A.T @ land.model.A).nonzero()))
    result = sequential.downweight(sequential.SequentialAdjustment(land.model), robust.Huber(2))
    assert result.changes[0] > bandwidth > result.changes[-1]
    assert sum(result.changes) > 3 * len(land.blunders)
    assert len(set(result.rows) & set(land.blunders)) > 0.9 * len(land.blunders)


def test_a_new_weight_divides_the_residual_by_g():
    fit = geoteach.adjust(datasets.levelling_network(3))
    for row, factor in [(0, 0.5), (7, 0.1), (12, 3)]:
        factors = np.where(np.arange(len(fit.v)) == row, factor, 1)
        g = 1 + (factor - 1) * (1 - fit.redundancy[row])
        assert geoteach.adjust(fit.model.reweighted(factors)).v[row] == pytest.approx(
            fit.v[row] / g
        )


def test_snooping_finds_nearly_all_blunders_at_random_places_too():
    model = datasets.terrain(20).model
    random = np.random.default_rng(15)
    found = 0
    for _ in range(3):
        errors = random.normal(0, 2, len(model.labels))
        rows = random.choice(len(errors), 36, replace=False)
        errors[rows] += random.choice([-15, 15], 36)
        state = sequential.SequentialAdjustment(model.with_values(errors))
        found += len(set(sequential.snoop(state).rows) & set(rows))
    assert found / (3 * 36) > 0.9
