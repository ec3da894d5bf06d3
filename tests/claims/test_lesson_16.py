"""The conclusions of lesson 16, with other samples and on other networks."""

import numpy as np
import pytest

import geoteach
from geoteach import datasets
from geoteach.simulation import Hekimoglu, Snooper, critical_maximum, success_rates

NETWORKS = {
    "horizontal": datasets.horizontal_network,
    "levelling": datasets.levelling_network,
    "GPS": datasets.gps_network,
}


def shares(fit, detector, samples=3000, **recipe):
    return success_rates(fit, detector, samples=samples, seed=7, **recipe).shares


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [("horizontal", 0.01, 0.04), ("levelling", -0.015, 0.015), ("GPS", 0.01, 0.04)],
)
def test_at_equal_false_alarms_the_gain_depends_on_the_network_and_the_outliers(name, low, high):
    fit = geoteach.adjust(NETWORKS[name](1))
    alarms = shares(fit, Hekimoglu(), 10_000, outliers=0)["over-flagged"]
    plain = Snooper(critical_maximum(fit, alarms, samples=10_000, seed=7).alpha0)
    ours, theirs = shares(fit, plain), shares(fit, Hekimoglu())
    gain = theirs["correct"] - ours["correct"]
    assert low < gain < high
    assert gain == pytest.approx(ours["over-flagged"] - theirs["over-flagged"], abs=0.015)

    ours, theirs = (shares(fit, each, 1000, outliers=2) for each in (plain, Hekimoglu()))
    assert theirs["correct"] < ours["correct"] - 0.015 and theirs["missed"] > ours["missed"]


def test_snooping_succeeds_in_a_third_to_three_fifths_of_the_samples():
    for network in (datasets.lohmuehle(), datasets.grid(3), datasets.grid(5, seed=1)):
        rates = shares(network, Snooper(), 2000)
        assert 1 / 3 < rates["correct"] < 0.6
        assert rates["missed"] > max(rates["over-flagged"], rates["wrong"])


def test_the_steps_to_try():
    fit = geoteach.adjust(datasets.levelling_network(2))
    usual, strong = Hekimoglu(), Hekimoglu(increase=2)
    assert shares(fit, strong, size=4.5)["correct"] > shares(fit, usual, size=4.5)["correct"]
    assert shares(fit, strong, outliers=0)["correct"] < shares(fit, usual, outliers=0)["correct"]
    for detector in (Snooper(), usual):
        assert shares(fit, detector, 500, size=8)["correct"] > 0.93
        assert shares(fit, detector, 500, size=12, outliers=4)["correct"] < 0.5


def test_the_three_sigma_rule_has_far_fewer_false_alarms_than_snooping():
    fit = geoteach.adjust(datasets.levelling_network())
    v = (np.random.default_rng(1).normal(size=(20_000, 18)) * fit.model.sigmas) @ fit.M.T
    alarms = (np.abs(v) > 3 * fit.model.sigmas).any(axis=1).mean()
    assert alarms < shares(fit, Snooper(), outliers=0)["over-flagged"] / 5


@pytest.mark.parametrize("name", ["horizontal", "GPS"])
def test_a_lower_critical_value_for_the_first_suspect_alone_gains_as_much(name):
    fit = geoteach.adjust(NETWORKS[name](1))
    sigmas, n = fit.model.sigmas, len(fit.v)
    alarms = shares(fit, Hekimoglu(), 10_000, outliers=0)["over-flagged"]
    lower = critical_maximum(fit, alarms, samples=10_000, seed=7).critical
    random = np.random.default_rng(8)
    planted = np.eye(n, dtype=bool)[random.integers(n, size=3000)]
    outliers = random.uniform(3, 6, (3000, 1))
    errors = sigmas * np.where(planted, outliers, random.normal(size=(3000, n)))

    w = abs(errors @ fit.M.T) / (sigmas * np.sqrt(fit.redundancy))
    first = np.eye(n, dtype=bool)[w.argmax(axis=1)] & (w > lower)
    flags = first | Snooper().flags(fit, errors), Hekimoglu().flags(fit, errors)
    plain, theirs = ((each == planted).all(axis=1).mean() for each in flags)
    assert plain == pytest.approx(theirs, abs=0.012)
