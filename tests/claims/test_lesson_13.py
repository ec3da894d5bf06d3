"""Lesson 13's conclusions, for other places, sizes and seeds."""

from dataclasses import replace

import numpy as np
import pytest

from geoteach import datasets, design, simulation

SKETCH = ["AP", "BP", "DP", "AQ", "BQ", "CQ", "CR", "DR", "PQ", "QR"]
RECOMMENDED = ["BP", "DP", "AQ", "BQ", "CR", "PQ", "QR", "AR", "BR", "CP", "DQ", "PR"]


def analysed(lines, place=(280, 280), sigma_of_last=0.002):
    *others, last = datasets.planned_layout().points
    sights = [("distance", *line, 0.002) for line in lines[:-1]]
    sights.append(("distance", *lines[-1], sigma_of_last))
    points = [*others, replace(last, x=place[0], y=place[1])]
    return design.preanalyse(design.plan(points, sights))


def worst_rate(analysis, size):
    """How often snooping names the line with the blunder and no other, for the worst line."""
    fit, rates = analysis.fit, []
    for blunder in np.eye(len(fit.v)):
        errors = np.random.default_rng(61).normal(size * blunder, 0.002, (1000, len(blunder)))
        rates.append(np.all(simulation.Snooper().flags(fit, errors) == blunder, axis=1).mean())
    return min(rates)


@pytest.mark.parametrize("size", [-0.025, 0.04])
def test_the_recommended_plan_locates_a_blunder_and_the_eleven_lines_do_not(size):
    assert worst_rate(analysed(RECOMMENDED), size) > 0.97
    assert worst_rate(analysed([*SKETCH, "BR"], (350, 280)), size) < 0.65


def test_three_lines_to_a_point_are_inseparable_wherever_it_stands():
    for place in np.random.default_rng(62).uniform(20, 300, (8, 2)):
        rho = analysed(SKETCH, place).fit.w_correlation("Q-R")
        assert abs(rho[[6, 7]]) == pytest.approx(1)


def test_coordinates_from_a_map_are_good_enough():
    exact = analysed(RECOMMENDED)
    for error in np.random.default_rng(63).normal(0, 2, (5, 2)):
        rough = analysed(RECOMMENDED, 280 + error)
        assert rough.mdb == pytest.approx(exact.mdb, rel=0.02)
        assert rough.worst_pair().correlation == pytest.approx(0.79, abs=0.01)


def test_the_widgets_last_step_meets_all_three_rules():
    analysis = analysed([*SKETCH, "BR", "PR"], (320, 70))
    assert not analysis.weak and analysis.worst_pair().correlation <= 0.8


@pytest.mark.parametrize("lines", [SKETCH, RECOMMENDED])
def test_a_less_precise_line_has_a_larger_redundancy_number_and_a_larger_mdb(lines):
    fine, rough = analysed(lines), analysed(lines, sigma_of_last=0.008)
    assert rough.fit.redundancy[-1] > fine.fit.redundancy[-1] and rough.mdb[-1] > fine.mdb[-1]
