"""What lesson 00 concludes beyond its own cells, with other random errors."""

import numpy as np
import pytest

import geoteach
from geoteach.units import ARCSEC, MM

DAM = geoteach.datasets.lohmuehle()
CLEAN = geoteach.adjust(DAM)
NOISE = np.random.default_rng(100).normal(0, DAM.sigmas, (10_000, 27))


def blunder(label, arcsec):
    return arcsec * ARCSEC * np.eye(27)[DAM.index(label)]


def found(label, arcsec):
    sizes = abs((NOISE + blunder(label, arcsec)) @ CLEAN.M.T) / np.sqrt(CLEAN.Qv.diagonal())
    return np.mean((sizes.max(axis=1) > 3.29) & (sizes.argmax(axis=1) == DAM.index(label)))


def test_where_a_blunder_falls_matters_as_much_as_its_size():
    assert found("5-6", 8) > 0.95 and found("6-3", 4.5) > 0.95
    assert found("5-6", 4.5) == pytest.approx(0.48, abs=0.02)
    assert abs(CLEAN.shift(blunder("6-3", 4.5))[:8]).max() < 0.5 * MM


def test_point_4_has_two_weak_directions():
    assert [found(label, 5) for label in ("4-2", "4-6")] == pytest.approx([0.6, 0.6], abs=0.04)
    assert min(found(label, 5) for label in ("4-5", "4-1", "4-3")) > 0.9


@pytest.mark.parametrize("network", [DAM, geoteach.datasets.horizontal_network()])
def test_a_blunder_that_goes_unnoticed_still_does_all_its_harm(network):
    fit = geoteach.adjust(network)
    row = fit.redundancy.argmin()
    error = 0.8 * fit.reliability().mdb[row] * np.eye(len(fit.v))[row]
    errors = np.random.default_rng(101).normal(error, network.sigmas, (10_000, len(error)))
    unnoticed = (abs(errors @ fit.M.T) / np.sqrt(fit.Qv.diagonal())).max(axis=1) < 3.29
    excess = fit.shift(errors[unnoticed].mean(axis=0)) - fit.shift(error)
    assert unnoticed.mean() > 0.3 and (abs(excess) < 0.1 * fit.sigma_x).all()


def test_a_small_wrong_answer_is_not_said_to_be_in_radians(capsys):
    exercise = geoteach.exercises("00").target_off_its_mark
    for answer, in_radians in [(0.25, False), (2 * MM / 46, True)]:
        exercise.check(answer)
        assert ("in radians" in capsys.readouterr().out) == in_radians


def test_the_slider_of_surveys_reaches_all_three_outcomes():
    explorer = geoteach.widgets.BlunderExplorer()
    verdicts = []
    for survey in (1, 2, 12):
        explorer.set(blunder=4.5, survey=survey)
        verdicts.append(explorer.verdict)
    starts = ["Found: 5-6", "The blunder goes unnoticed", "The test blames"]
    assert all(map(str.startswith, verdicts, starts))
