"""What lesson 02b concludes, tried on other geometries."""

import numpy as np
import pytest

import geoteach
from geoteach import Network, Observation, Point
from geoteach.units import ARCSEC, MM

PILLARS = np.array([[0.0, 0], [250, 0], [150, 40]])
PLACE = np.array([90.0, 120])


def fit_of(pillars, place, start, blunder=0.0):
    points = [Point(name, *at, fixed="xy") for name, at in zip("ABC", pillars, strict=True)]
    lengths = np.linalg.norm(place - pillars, axis=1) + [blunder, 0, 0]
    sights = [
        Observation("distance", n, "P", d, 2 * MM) for n, d in zip("ABC", lengths, strict=True)
    ]
    return geoteach.adjust(Network([*points, Point("P", *start)], sights))


def linear_error(pillars, place, blunder):
    predicted = -fit_of(pillars, place, place).M[:, 0] * blunder
    return abs(fit_of(pillars, place, place, blunder).v - predicted).max()


@pytest.mark.parametrize("seed", range(4))
def test_the_linear_theory_fails_with_the_square_of_a_blunder_and_sooner_on_short_sights(seed):
    pillars = PILLARS + np.random.default_rng(seed).uniform(-20, 20, (3, 2))
    error = linear_error(pillars, PLACE, 0.1)
    assert error < 0.05 * MM
    assert linear_error(pillars, PLACE, 1.0) == pytest.approx(100 * error, rel=0.1)
    assert linear_error(pillars / 10, PLACE / 10, 0.1) == pytest.approx(10 * error, rel=0.1)


@pytest.mark.parametrize("start", [(100, -100), (0, -50), (250, -120)])
def test_adjust_leaves_a_false_minimum_unless_the_pillars_are_in_line(start):
    assert fit_of(PILLARS, PLACE, start).coordinates[3, :2] == pytest.approx(PLACE)
    mirrored = fit_of(PILLARS * [1, 0], PLACE, start)
    assert mirrored.coordinates[3, :2] == pytest.approx(PLACE * [1, -1])
    assert mirrored.vtpv < 1e-6


def test_the_orientation_takes_one_over_the_size_of_its_set():
    grid = geoteach.datasets.grid(3)
    fit = geoteach.adjust(grid)
    for rows in grid.sets().values():
        assert fit.absorption_nuisance[list(rows)] == pytest.approx(1 / len(rows))
    assert fit.absorption_desired.sum() == pytest.approx(10)  # five new points


def test_three_directions_to_known_points_and_a_set_of_one():
    places = {"S": (0, 0), "A": (0, 100), "B": (70, 0), "C": (-50, -50)}
    points = [Point(name, *place, fixed="xy") for name, place in places.items()]
    sights = [Observation("direction", "S", n, np.arctan2(*places[n]), ARCSEC) for n in "ABC"]
    alone = Observation("direction", "A", "B", 1.0, ARCSEC)
    fit = geoteach.adjust(Network(points, [*sights, alone]).with_blunder("S-A", arcsec=3))
    assert fit.v / ARCSEC == pytest.approx([-2, 1, 1, 0], abs=1e-6)
    assert fit.absorption_nuisance[3] == pytest.approx(1)
