"""What lesson 09 concludes, tried on every observation and on a second network."""

import numpy as np
import pytest

import geoteach
from geoteach.units import ARCSEC, MM

DAM = geoteach.datasets.lohmuehle()
NETWORKS = pytest.mark.parametrize("network", [DAM, geoteach.datasets.grid(3)], ids=repr)


@NETWORKS
def test_every_mdb_is_flagged_four_times_in_five_and_identified_less_often(network):
    fit = geoteach.adjust(network)
    to_w = fit.M / (network.sigmas * np.sqrt(fit.redundancy))[:, None]
    clean = np.random.default_rng(91).normal(0, network.sigmas, (3000, len(fit.v))) @ to_w.T
    losses = []
    for row, mdb in enumerate(fit.reliability().mdb):
        w = abs(clean + mdb * to_w[:, row])
        flagged = w[:, row] > 3.29
        assert flagged.mean() == pytest.approx(0.8, abs=0.03)
        losses.append(np.mean(flagged & (w.argmax(axis=1) != row)))
    assert max(losses) > 0.02


@NETWORKS
def test_the_bound_is_the_largest_shift_of_any_result(network):
    fit = geoteach.adjust(network)
    reliability = fit.reliability()
    count = len(fit.x) - len(fit.model.nuisance)
    Q = fit.Qx[:count, :count]
    for row, bound in enumerate(np.sqrt(reliability.lambda_bar)):
        shift = reliability.shift(row)[:count]
        J = np.vstack([np.eye(count), np.linalg.solve(Q, shift)])
        in_sigmas = abs(J @ shift) / np.sqrt(np.sum(J @ Q * J, axis=1))
        assert in_sigmas.max() == pytest.approx(bound, abs=1e-5)


def test_the_runs_of_a_mean():
    def reliability(runs):
        return geoteach.adjust(geoteach.LinearModel.mean(np.zeros(runs), runs**0.5)).reliability()

    two, five, nine = (reliability(runs).shift(0)[0] for runs in (2, 5, 9))
    assert (two, five, nine / two) == pytest.approx((4.13, 4.13 / 2, 0.35), abs=0.005)


def test_the_widget_steps_and_the_solutions():
    fit = geoteach.adjust(DAM)
    reliability, labels = fit.reliability(), np.array(DAM.labels)
    assert fit.reliability(alpha0=0.0001).mdb / reliability.mdb == pytest.approx(1.145, abs=0.001)
    shifts = np.column_stack([reliability.shift(row)[:8] for row in range(27)])
    assert labels[abs(shifts[2] - shifts[0]).argmax()] != "5-6"
    far = np.hypot(shifts[0::2], shifts[1::2]).max(axis=0) > 2 * MM
    weak = fit.redundancy < 0.35
    assert (set(labels[far & weak]), set(labels[far & ~weak])) == ({"5-6"}, {"6-5", "6-4"})


def test_the_two_blunders_with_opposite_signs_are_practically_always_flagged():
    fit = geoteach.adjust(DAM)
    errors = np.random.default_rng(93).normal(0, DAM.sigmas, (2000, 27))
    errors[:, [DAM.index("5-6"), DAM.index("6-5")]] += 8 * ARCSEC, -6 * ARCSEC
    w = errors @ fit.M.T / np.sqrt(fit.Qv.diagonal())
    assert np.mean(abs(w).max(axis=1) > 3.29) > 0.999
