"""Lesson 12's conclusions, on other seeds, sizes and networks."""

import numpy as np
import pytest

from geoteach import LinearModel, adjust, datasets, premium, protection, strain

NETWORKS = {"dam": datasets.lohmuehle, "levelling": datasets.levelling_network}


@pytest.fixture(params=NETWORKS)
def fit(request):
    return adjust(NETWORKS[request.param]())


def simulated_premium(fit, critical):
    """The mean of g·w² over the rejections of the largest |w|, which the lesson derives."""
    sigmas = fit.model.sigmas
    errors = np.random.default_rng(51).normal(0, sigmas, (40_000, len(sigmas)))
    squares = (errors @ fit.M.T / sigmas) ** 2 / fit.redundancy
    g = np.array([premium(fit, 0, observation=row) for row in range(len(sigmas))])
    largest = squares.max(axis=1)
    return np.mean(g[squares.argmax(axis=1)] * largest * (largest > critical**2))


def test_the_formula_for_the_premium_is_close_at_baardas_value_and_far_too_high_at_2(fit):
    assert 0.7 < simulated_premium(fit, 3.29) / premium(fit, 3.29) < 1.05
    assert simulated_premium(fit, 2) / premium(fit, 2) < 0.7


def test_rejecting_one_of_four_readings_with_a_w_of_4():
    readings = np.array([3, -1, -1, -1]) * 4 / np.sqrt(3)
    fit = adjust(LinearModel.mean(readings, 2))
    assert abs(fit.w[0]) == pytest.approx(4)
    assert (readings[1:].mean() - fit.x[0]) ** 2 == pytest.approx(16 / 3)


def test_the_protection_is_negative_against_a_small_blunder_anywhere(fit):
    for row in range(len(fit.v)):
        assert protection(fit, 3, row, sigmas=1) < 0 < protection(fit, 3, row, sigmas=8)


def test_the_costs_weighted_by_the_redundancy_numbers_add_up_to_one(fit):
    g = np.array([premium(fit, 0, observation=row) for row in range(len(fit.v))])
    assert g @ fit.redundancy == pytest.approx(1)
    assert g.sum() == pytest.approx(len(g) / fit.dof, rel=0.3)


def test_on_another_grid_the_largest_strain_is_often_not_at_the_blunder():
    grid = datasets.grid(4, seed=52).freed()
    fit, hits, nearby = adjust(grid), [], []
    for row, errors in enumerate(np.diag(50 * grid.sigmas)):
        field = strain(grid, fit.by_point(fit.shift(errors)), coordinates=fit.coordinates)
        largest = np.argmax(abs(field.major))
        hits.append(largest in grid.ends[row])
        nearby.append(largest in grid.ends[np.isin(grid.ends, grid.ends[row]).any(axis=1)])
    assert 0.3 < np.mean(hits) < 0.8 and np.mean(nearby) > 0.95


@pytest.mark.parametrize("seed", [0, 53, 54])
def test_a_direction_shears_and_a_corner_is_strained_most(seed):
    grid = datasets.grid(5, seed=seed).freed()
    fit = adjust(grid)

    def field(label):
        errors = 15 * grid.sigmas * (np.array(grid.labels) == label)
        return strain(grid, fit.by_point(fit.shift(errors)), coordinates=fit.coordinates)

    sheared = field("direction P2_1-P2_2")
    largest = np.argmax(abs(sheared.major))
    assert sheared.major[largest] * sheared.minor[largest] < 0
    middle, corner = "distance P2_1-P2_2", "distance P0_0-P0_1"
    assert abs(field(corner).major).max() > 2 * abs(field(middle).major).max()
    assert fit.redundancy[grid.index(corner)] < fit.redundancy[grid.index(middle)]
