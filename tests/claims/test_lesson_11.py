"""Lesson 11's conclusions, by the package's estimators, on other seeds and on a network."""

import numpy as np
import pytest

from geoteach import LinearModel, adjust, datasets, robust

MONTHS = np.arange(1.0, 13)


def line(errors, months=MONTHS):
    return LinearModel(np.column_stack([np.ones(12), months]), errors, sigma=1)


def surveys(count, size, samples=5):
    """Errors with blunders in the last readings."""
    return np.random.default_rng(31).normal(size=(samples, 12)) + size * (12 - count < MONTHS)


def test_a_larger_blunder_does_not_move_hubers_line():
    for small, large in zip(surveys(1, 10), surveys(1, 1000), strict=True):
        assert robust.reweight(line(large)).x == pytest.approx(
            robust.reweight(line(small)).x, abs=1e-3
        )


@pytest.mark.parametrize("size", [100, 10_000])
def test_three_blunders_at_the_end_break_hubers_line_and_two_do_not(size):
    for two, three in zip(surveys(2, size, 2), surveys(3, size, 2), strict=True):
        assert abs(robust.reweight(line(two)).x[1]) < 1
        assert robust.reweight(line(three)).x[1] > size / 20


@pytest.mark.parametrize("size", [30, 1000])
def test_one_blunder_at_a_leverage_point_breaks_l1_but_not_snooping(size):
    for errors in surveys(1, size):
        model = line(errors, [*MONTHS[:-1], 40])
        assert robust.least_absolute(model).x[1] > size / 60
        assert adjust(model).snoop().rows[0] == 11


def test_in_a_network_too_huber_misses_blunders_where_the_redundancy_is_small():
    fit = adjust(datasets.lohmuehle())
    model, found = fit.model, []
    for row in (fit.redundancy.argmin(), fit.redundancy.argmax()):
        errors = np.random.default_rng(32).normal(size=(12, 27)) + 7 * (np.arange(27) == row)
        fits = [robust.reweight(model.with_values(each * model.sigmas)) for each in errors]
        found.append(sum(row in each.rows for each in fits))
    assert found[0] < 0.75 * found[1] and found[1] >= 11
