from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from geoteach import Network, Observation, Point, adjust
from geoteach.datasets import grid, levelling_loops
from geoteach.units import MM

both_ways = pytest.mark.parametrize("minimum", [True, False])
GRID = grid(4)


def moved(network, name, axis, metres):
    points = [
        replace(point, **{axis: getattr(point, axis) + metres}) if point.id == name else point
        for point in network.points
    ]
    return replace(network, points=points)


def control(network, minimum=False, **options):
    step = adjust(network).strategy(minimum_constraints=minimum, **options).steps[-1]
    assert step.kind == "control"
    return step


def rise(network):
    return adjust(network).vtpv - adjust(network.freed()).vtpv


def levelling(heights, fixed, lines):
    points = [Point(name, z=z, fixed="z" * (name in fixed)) for name, z in heights.items()]
    return Network(points, [Observation("dh", a, b, heights[b] - heights[a], MM) for a, b in lines])


@both_ways
def test_the_rise_is_that_of_two_fresh_adjustments(minimum):
    step = control(GRID, minimum)
    assert step.passed
    assert (
        f"by {rise(GRID):.2f}, against the critical value {stats.chi2.ppf(0.95, 5):.2f}"
        in step.reason
    )


@both_ways
@pytest.mark.parametrize("size", [{"sigmas": 15}, {"sigmas": 1000}, {"mgon": 200_000}])
def test_a_blunder_does_not_fail_the_control(minimum, size):
    network = GRID.with_blunder(0, **size)
    step = control(network, minimum)
    assert step.passed and step.reason.startswith(f"Without {GRID.labels[0]},")
    assert f"by {rise(network.without(0)):.2f}," in step.reason


@both_ways
@pytest.mark.parametrize("metres", [0.03, 1, 30])
def test_a_wrong_fixed_point_is_named_beside_a_blunder(minimum, metres):
    step = control(moved(GRID, "P0_3", "x", metres).with_blunder(40, sigmas=12), minimum)
    assert step.passed is False and "Check the fixed point P0_3." in step.reason
    assert step.reason.startswith(f"Without {GRID.labels[40]},")


def test_minimum_constraints_keep_a_wrong_fixed_point_from_framing_observations():
    fit = adjust(moved(GRID, "P0_3", "x", 0.05))
    free, held = fit.strategy(), fit.strategy(minimum_constraints=False)
    assert free.rows == () and held.rows
    assert f"the search does not flag {held.labels[0]}" in held.verdict
    assert "set free" in free.steps[0].reason and "It is held" in held.steps[0].reason


def test_of_two_benchmarks_either_may_be_wrong():
    step = control(moved(levelling_loops(), "C", "z", 0.02))
    assert step.passed is False and "Check the fixed points A and C." in step.reason


@both_ways
def test_the_control_tells_apart_what_the_free_network_cannot(minimum):
    """Free, the lines of one loop are indistinguishable. Held, only the two of a half are."""
    network = levelling(dict(A=0, B=1, C=2, D=3), "AC", ["AB", "BC", "CD", "DA"])
    assert control(network.with_blunder("C-D", mm=20), minimum).passed


def test_a_line_that_only_the_control_checks_is_named_as_a_rival():
    network = levelling(dict(A=0, B=1, C=2, D=3), "AD", ["AB", "BC", "CA", "CD"])
    step = control(network.with_blunder("C-D", mm=20))
    assert step.passed is False and "An error in C-D could be the cause instead." in step.reason


def test_wrong_weights_are_not_laid_on_the_control():
    rows = [replace(row, sigma=row.sigma / 3) for row in GRID.observations]
    network = replace(GRID, observations=rows)
    assert "check their sigmas first" in control(network, alpha0=1e-200).reason
    step = control(network, sigma_known=False)
    free = adjust(network.freed())
    assert step.passed
    assert f"{5 * stats.f.ppf(0.95, 5, free.dof) * free.variance_factor:.2f}" in step.reason


def test_without_sigma_a_wrong_fixed_point_is_still_found():
    assert "point P0_3." in control(moved(GRID, "P0_3", "x", 0.05), sigma_known=False).reason


def test_false_alarms_come_at_the_level():
    clean, random = levelling_loops(), np.random.default_rng(0)
    true = clean.values + adjust(clean).v
    samples = (clean.with_values(random.normal(true, clean.sigmas)) for _ in range(150))
    failed = sum(not control(sample, alpha=0.3).passed for sample in samples)
    assert stats.binomtest(failed, 150, 0.3).pvalue > 0.01


@pytest.mark.parametrize(
    ("fixed", "lines", "words"),
    [
        ("", ["AB", "BC", "CA"], "No point is held"),
        ("A", ["AB", "BC", "CA"], "is the minimum"),
        ("AC", ["AB", "BC"], "would look like a blunder"),
    ],
)
def test_control_that_cannot_be_tested_says_why(fixed, lines, words):
    steps = adjust(levelling(dict(A=0, B=1, C=2), fixed, lines)).strategy().steps
    assert words in steps[0].reason and steps[-1].kind == "end"


def test_a_resection_keeps_its_control():
    corners = {"A": (0, 0), "B": (60, 0), "C": (60, 80), "D": (0, 80)}
    points = [*(Point(k, *xy, fixed="xy") for k, xy in corners.items()), Point("P", 30, 40)]
    rows = [Observation("distance", "P", name, 50.0, MM) for name in corners]
    assert "cannot be checked without" in adjust(Network(points, rows)).strategy().steps[0].reason
