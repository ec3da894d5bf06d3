"""What lesson 01b concludes, for other sights, matrices and distributions than it shows."""

import numpy as np
import pytest

import geoteach
from geoteach.units import ARCSEC, DEGREE, MM


@pytest.mark.parametrize("seed", range(3))
def test_the_law_holds_for_errors_that_are_not_normal(seed):
    random = np.random.default_rng(seed)
    J, mixing = random.normal(size=(2, 4)), random.normal(size=(4, 4))
    errors = mixing @ (random.exponential(size=(4, 100_000)) - 1)
    law = J @ mixing @ mixing.T @ J.T
    assert np.cov(J @ errors) == pytest.approx(law, abs=0.03 * law.max())


@pytest.mark.parametrize("seed", range(3))
def test_no_other_weights_give_a_more_precise_mean(seed):
    random = np.random.default_rng(seed)
    mixing = random.normal(size=(4, 4))
    C = mixing @ mixing.T
    best = geoteach.adjust(geoteach.LinearModel(np.ones((4, 1)), np.zeros(4), covariance=C))
    shares = random.normal(size=(5000, 4))
    shares /= shares.sum(axis=1, keepdims=True)
    assert np.sum(shares @ C * shares, axis=1).min() > best.sigma_x[0] ** 2


def shares_inside(distance, along, angular, factors):
    """Simulated points of a sight to the north, against the ellipse that the law gives."""
    random = np.random.default_rng(7)
    d, azimuth = random.normal([distance, 0], [along, angular], (40_000, 2)).T
    across = distance * angular
    radii = np.hypot(d * np.sin(azimuth) / across, (d * np.cos(azimuth) - distance) / along)
    return [np.mean(radii < factor) for factor in factors]


@pytest.mark.parametrize(("distance", "mm", "arcsec"), [(10, 5, 1), (82, 2, 5), (3000, 0.5, 10)])
def test_the_ellipses_hold_39_and_95_per_cent_for_any_total_station(distance, mm, arcsec):
    shares = shares_inside(distance, mm * MM, arcsec * ARCSEC, [1, 2.45])
    assert shares == pytest.approx([0.393, 0.95], abs=0.01)


@pytest.mark.parametrize("distance", [100, 500])
def test_a_hand_compass_bends_the_cloud_out_of_the_ellipse(distance):
    assert shares_inside(distance, 2 * MM, DEGREE, [2.45])[0] < 0.6


def test_the_steps_of_the_widget():
    explorer = geoteach.widgets.PropagationExplorer()
    for setting, told in [
        ({"distance": 82}, "2.00 mm along the sight, and 1.99 mm across"),
        ({"distance": 20}, "2.00 mm along the sight, and 0.48 mm across"),
        ({"distance": 300, "azimuth": 90}, "correlation is 0.00"),
        ({"distance_sigma": 0.5}, "7.27 mm across"),
        ({"azimuth_sigma": 2.5}, "3.64 mm across"),
    ]:
        explorer.set(**setting)
        assert told in explorer.verdict
