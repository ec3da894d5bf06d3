"""What lesson 03 concludes, tried on other noise, other lines and another network."""

from dataclasses import replace

import numpy as np
import pytest

import geoteach
from geoteach.datasets import levelling_loops, levelling_network
from geoteach.units import ARCSEC, MM

STATIONS = np.array([[0.0, 0], [180, 90], [330, -40], [540, -20], [600, 170]])


@pytest.mark.parametrize("network", [levelling_loops(), levelling_network()], ids=repr)
def test_residuals_find_more_than_conditions_at_the_same_risk_of_a_false_alarm(network):
    fit, found = geoteach.adjust(network), geoteach.misclosures(network)
    assert len(found.f) == fit.dof
    noise = np.random.default_rng(31).normal(0, network.sigmas, (4000, len(fit.v)))
    rows = np.flatnonzero(fit.controlled)
    sigmas_v = network.sigmas[rows] * np.sqrt(fit.redundancy[rows])
    powers = []
    for matrix in (found.B.toarray() / found.sigmas[:, None], fit.M[rows] / sigmas_v[:, None]):
        clean = noise @ matrix.T
        critical = np.quantile(abs(clean).max(axis=1), 0.99)
        shifts = matrix[:, rows].T * fit.reliability().mdb[rows, None]
        powers.append([np.mean(abs(clean + shift).max(axis=1) > critical) for shift in shifts])
    gain = np.diff(powers, axis=0)
    assert gain.mean() > 0.05 and gain.min() > -0.05


def test_the_two_loops_of_b_e_nearly_always_fail_together_at_twelve_sigma_but_not_at_seven():
    network = levelling_loops()
    found = geoteach.misclosures(network)
    noise = np.random.default_rng(32).normal(0, network.sigmas, (5000, 10))
    blunder = network.sigmas * (np.array(network.labels) == "B-E")
    for size, low, high in [(12, 0.98, 1.0), (7, 0.4, 0.55)]:
        failed = abs((noise + size * blunder) @ found.B.T) / found.sigmas > 3.29
        assert low < np.mean(failed[:, 0] & failed[:, 2]) <= high


@pytest.mark.parametrize("seed", range(3))
def test_a_scale_error_leaves_the_loops_and_tau_of_a_loop_stays_short(seed):
    network = levelling_loops(seed + 10)
    before = geoteach.misclosures(network).f
    after = geoteach.misclosures(network.with_values(1.001 * network.values)).f
    assert after[:4] == pytest.approx(1.001 * before[:4], abs=1e-9)
    assert after[4] - before[4] == pytest.approx(-12.9 * MM, abs=0.1 * MM)
    wrong = network.with_blunder("B-E", mm=1000)
    assert not geoteach.misclosures(wrong, sigma_known=False).flagged
    assert geoteach.adjust(wrong).tau[6] == pytest.approx(-np.sqrt(5), abs=0.001)


@pytest.mark.parametrize("station", range(4))
def test_a_length_slides_the_end_and_an_angle_swings_it(station):
    legs = np.diff(STATIONS, axis=0)
    azimuths, lengths = np.arctan2(*legs.T), np.hypot(*legs.T)

    def moved(azimuths, lengths):
        return np.array([np.sin(azimuths), np.cos(azimuths)]) @ lengths - STATIONS[-1]

    slid = moved(azimuths, lengths + 0.1 * (np.arange(4) == station))
    assert slid == pytest.approx(0.1 * legs[station] / lengths[station])
    swung = moved(azimuths + 100 * ARCSEC * (np.arange(4) >= station), lengths)
    x, y = STATIONS[-1] - STATIONS[station]
    assert swung == pytest.approx(100 * ARCSEC * np.array([y, -x]), abs=0.1 * MM)


def test_other_faults_give_the_same_misclosures_as_b_e_and_as_a_wrong_scale():
    network = levelling_loops(20)

    def f(network):
        return geoteach.misclosures(network).f / MM

    wrong_mark = network.with_blunder("A-B", mm=13.2).with_blunder("B-C", mm=-13.2)
    assert f(wrong_mark) == pytest.approx(f(network.with_blunder("B-E", mm=13.2)))
    points = [replace(p, z=p.z - 12.9 * MM) if p.id == "C" else p for p in network.points]
    scaled = network.with_values(1.001 * network.values)
    assert f(replace(network, points=points)) == pytest.approx(f(scaled), abs=0.05)
