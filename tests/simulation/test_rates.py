import io
import sys
import tracemalloc

import numpy as np
import pytest
from scipy import stats

from geoteach import InputError, LinearModel, adjust, datasets, power_of_test
from geoteach.simulation import Hekimoglu, Snooper, success_rates
from geoteach.simulation.samples import outliers_in_sigmas, random_errors

LEVELLING = adjust(datasets.levelling_network())
PAIR = LinearModel.mean([0, 0], 1)


def test_rates_for_two_readings_have_closed_forms():
    """Both |w| are equal, so snooping blames the first, and is right half of the time."""
    alarms = success_rates(PAIR, Snooper(0.05), outliers=0, samples=40_000)
    assert alarms.shares["over-flagged"] == pytest.approx(0.05, abs=0.004)
    added = success_rates(PAIR, Snooper(0.05), size=3, added=True, samples=40_000).shares
    power = power_of_test(9 / 2, 0.05)
    assert list(added.values()) == pytest.approx([power / 2, 1 - power, 0, power / 2], abs=0.008)
    replaced = success_rates(PAIR, Snooper(0.05), size=4, samples=40_000).shares
    assert replaced["missed"] == pytest.approx(stats.norm.cdf(1.96 * 2**0.5 - 4), abs=0.005)


def test_outcomes_of_detectors_that_ignore_the_data():
    def shares(answer, outliers):
        model = LinearModel.mean([0] * 4, 1)
        found = success_rates(model, lambda fit: answer, outliers=outliers, samples=600)
        return pytest.approx(list(found.shares.values()), abs=0.06)

    assert shares([], 1) == [0, 1, 0, 0]
    assert shares(range(4), 1) == [0, 0, 1, 0]
    assert shares(["ℓ1"], 2) == [0, 1 / 2, 0, 1 / 2]
    assert shares([0, 3], 2) == [1 / 6, 0, 0, 5 / 6]


@pytest.mark.parametrize("detector", [Snooper(), Hekimoglu(0.01, sigma_known=False)])
def test_a_plain_callable_sees_the_first_samples_of_a_longer_batched_run(detector):
    many = success_rates(LEVELLING, detector, outliers=2, samples=5000, seed=3)
    few = success_rates(LEVELLING, lambda fit: detector(fit), outliers=2, samples=100, seed=3)
    assert (few.overlooked == many.overlooked[:100]).all() and few.overlooked.any()
    assert (few.accused == many.accused[:100]).all() and few.accused.any()
    assert success_rates(LEVELLING, detector, outliers=2, samples=5000).shares != many.shares


def test_intervals_are_those_of_scipy():
    rates = success_rates(LEVELLING, Snooper(), size=9, samples=300)
    for outcome, share in rates.shares.items():
        expected = stats.binomtest(round(300 * share), 300).proportion_ci()
        assert rates.interval(outcome) == pytest.approx(tuple(expected), abs=1e-9)
        assert rates.table().loc[outcome].tolist() == pytest.approx(100 * np.r_[share, expected])
    assert f"{rates.shares['correct']:.1%} correct" in rates.verdict
    with pytest.raises(InputError, match="over-flagged"):
        rates.interval("right")


def test_noise_has_the_covariance_and_outliers_fall_evenly():
    C = np.array([[4, 0, 1.5, 0], [0, 1, 0, -2], [1.5, 0, 1, 0], [0, -2, 0, 9]])
    model = LinearModel(np.ones((4, 1)), np.zeros(4), covariance=C)
    assert np.cov(np.vstack(list(random_errors(model, 200_000, 0))).T) == pytest.approx(C, abs=0.06)
    sizes = outliers_in_sigmas(np.random.default_rng(0).random((20_000, 3, 3)), 5, 3, 6)
    assert (np.count_nonzero(sizes, axis=1) == 3).all()
    assert (sizes > 0).mean(axis=0) == pytest.approx([0.3] * 5, abs=0.012)
    assert stats.kstest(np.abs(sizes[sizes != 0]), stats.uniform(3, 3).cdf).pvalue > 0.001


@pytest.mark.parametrize(
    ("make", "samples"), [(datasets.gps_network, 50_000), (lambda: datasets.grid(15), 200)]
)
def test_memory_is_bounded(make, samples):
    """All the samples at once, or one n × n matrix, would take over 25 MB."""
    fit = adjust(make())
    success_rates(fit, Snooper(), samples=1)
    tracemalloc.start()
    success_rates(fit, Snooper(), samples=samples)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10e6


def test_the_bar_shows_on_a_terminal_only(capsys, monkeypatch):
    success_rates(PAIR, lambda fit: [], samples=7)
    assert capsys.readouterr() == ("", "")

    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    success_rates(PAIR, lambda fit: [], samples=7)
    assert "0/7" in terminal.getvalue()


@pytest.mark.parametrize(
    "options",
    [{"outliers": 3}, {"outliers": 0.5}, {"samples": 0}, {"size": (6, 3)}, {"size": 0}]
    + [{"size": "big"}, {"size": np.nan}, {"size": (1, 2, 3)}],
)
def test_bad_options_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        success_rates(PAIR, Snooper(), **options)


@pytest.mark.parametrize("answer", [None, True, [7], [False, True]])
def test_bad_answers_are_refused(answer):
    with pytest.raises(InputError):
        success_rates(PAIR, lambda fit: answer, samples=1)
