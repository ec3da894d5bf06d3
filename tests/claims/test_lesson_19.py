"""Lesson 19's conclusions, for other places, sizes and seeds."""

import numpy as np
import pytest
from lesson_code import run
from scipy import stats

from geoteach import adjust, datasets
from geoteach.analysis.explanations import Hypotheses
from geoteach.units import ARCSEC

LARGE = [
    ("direction C-D", {"arcsec": 600}),
    ("zenith F-B", {"arcsec": -600}),
    ("slope E-C", {"mm": 1000}),
    ("slope C-F", {"mm": -10_000}),
]


@pytest.fixture(scope="module")
def lesson():
    return run("19", "c2b504fd", "ca9e8bfb", "03f7c6af", "6b832cc0", "log-p", "b34c9eeb")


def test_log_p_agrees_with_the_closed_forms(lesson):
    for T in 0.5, 40, 999, 1001, 1e5, 1e12:
        exact = np.array([np.log(2) + stats.norm.logsf(np.sqrt(T)), -T / 2]) / np.log(10)
        assert [lesson["log_p"](T, q) for q in (1, 2)] == pytest.approx(exact, abs=0.001)


@pytest.mark.parametrize(("label", "error"), LARGE)
def test_both_rankings_name_a_large_blunder(lesson, capsys, label, error):
    network = datasets.quarry(sound=True).with_blunder(label, **error)
    lesson["rank"](network, 1)
    assert f"blunder in {label}" in capsys.readouterr().out
    best, second, *_ = Hypotheses(adjust(network)).ranked()
    assert best.explanation == ("blunder", label) and not second.keeps_up_with(best)


def test_two_directions_of_one_station_stay_inseparable_at_any_size():
    network = datasets.quarry(sound=True).with_blunder("direction A-E", arcsec=600)
    best, second, *_ = Hypotheses(adjust(network)).ranked()
    assert {best.explanation.where, second.explanation.where} == {"direction A-D", "direction A-E"}
    assert second.keeps_up_with(best)


def test_the_list_is_safer_than_its_first_line_for_every_cause(lesson):
    fit, hypotheses = lesson["fit"], lesson["hypotheses"]
    sigmas = fit.network.sigmas[:, None]
    shown = [fit.M @ c.reshape(len(sigmas), -1) / sigmas for c in hypotheses.values()]
    bases = [np.linalg.qr(columns)[0] for columns in shown]
    noise = np.random.default_rng(191).normal(size=(len(sigmas), len(bases), 40))
    truth = np.arange(len(bases))
    errors = noise + 5 * np.array([basis[:, 0] for basis in bases]).T[:, :, None]
    T = [(np.tensordot(basis.T, errors, 1) ** 2).sum(axis=0) for basis in bases]
    p = np.array(
        [stats.chi2.sf(each, basis.shape[1]) for each, basis in zip(T, bases, strict=True)]
    )
    assert np.mean(p.argmin(axis=0) == truth[:, None]) < 0.95
    assert np.mean(p[truth, truth] <= 50 * p.min(axis=0)) > 0.98


@pytest.mark.parametrize("station", "CDF")
def test_free_errors_expose_a_turning_tripod_and_not_a_true_blunder(lesson, station):
    fit = lesson["fit"]
    sigmas = fit.network.sigmas[:, None]
    rows = list(fit.network.sets()[station, ""])
    shown = fit.M[:, rows] / sigmas
    free = np.linalg.qr(shown[:, 1:])[0]  # the orientation absorbs one of them
    noise = np.random.default_rng(192).normal(size=(len(sigmas), 2000))

    def failures(errors):
        v = noise + shown @ errors[:, None] * ARCSEC
        best = ((shown / np.linalg.norm(shown, axis=0)).T @ v) ** 2
        difference = ((free.T @ v) ** 2).sum(axis=0) - best.max(axis=0)
        return np.mean(difference > stats.chi2.isf(0.001, len(rows) - 2))

    assert max(failures(40 * blunder) for blunder in np.eye(len(rows))) < 0.005
    assert failures(np.linspace(0, 60, len(rows))) > 0.95
