"""The first widget's verdicts against fresh adjustments."""

import numpy as np
import pytest
from by_hand import (
    ARCSEC,
    W_LIMIT,
    ByHand,
)
from pictures import along, arrows, assert_picture, bars, drawn, ellipses, scale, upright

import geoteach
from geoteach.widgets import BlunderExplorer

DAM = geoteach.datasets.lohmuehle()


@pytest.fixture(scope="module")
def explorer():
    return BlunderExplorer()


@pytest.mark.parametrize(
    ("direction", "blunder", "finding"),
    [
        ("5-6", 4.5, "The blunder goes unnoticed"),
        ("5-6", 4.8, "The test blames 6-5, which is good"),
        ("6-3", 4.5, "Found: 6-3"),
    ],
)
def test_verdicts(explorer, direction, blunder, finding):
    explorer.set(direction=direction, blunder=blunder)
    fit = geoteach.adjust(DAM.with_blunder(direction, arcsec=blunder))
    moves = np.hypot(*(fit.coordinates - geoteach.adjust(DAM).coordinates)[:, :2].T)
    assert explorer.verdict.startswith(finding)
    assert f"largest |w| is {np.abs(fit.w).max():.2f}" in explorer.verdict
    assert f"{1000 * moves.max():.1f} mm" in explorer.verdict


def test_a_click_with_no_blunder(explorer):
    explorer.set(blunder=0)
    one, two = DAM.coordinates[:2, :2]
    to_page = explorer._map.axes.transData - explorer._figure.transFigure
    explorer._picture.pointer = [1, *to_page.transform(one + 0.35 * (two - one)).tolist() * 2]
    assert explorer.controls["direction"].value == "1-2"
    assert "There is no blunder" in explorer.verdict and "No point moves" in explorer.verdict


def test_a_flag_with_no_blunder_is_called_a_false_alarm(monkeypatch):
    explorer = BlunderExplorer()
    monkeypatch.setattr(explorer._surveys, "noise", lambda number: 9 * ARCSEC * np.eye(27)[0])
    explorer.set(blunder=0)
    assert explorer.verdict.startswith("A false alarm: 1-5")


def test_the_picture(explorer):
    clean = ByHand(DAM)
    knobs = np.array([along(clean.at, sight, 0.35)[1] for sight in DAM.observations])
    for direction, blunder in [("5-6", 8.0), ("6-3", 2.5), ("4-1", 10.0)]:
        explorer.set(direction=direction, blunder=blunder)
        row = DAM.labels.index(direction)
        fit = ByHand(DAM, blunder * ARCSEC * np.eye(27)[row])
        plan, checked = explorer._map, [explorer._long_run.bars, *explorer._long_run.texts]
        expected = {
            explorer._here: upright(row),
            plan.chosen: [along(clean.at, DAM.observations[row], 0.35)],
            plan.moves: arrows(clean.xy, scale(plan.axes) * (fit.xy - clean.xy)),
            plan.flags: [knobs[np.argsort(-abs(fit.w))[: np.sum(abs(fit.w) > W_LIMIT)]]],
        }
        assert_picture(explorer, expected | bars(explorer._bars, abs(fit.w), W_LIMIT), checked)


def test_the_standard_ellipses_are_to_the_scale_of_the_arrows(explorer):
    clean, axes = ByHand(DAM), explorer._map.axes
    (rings,) = (each for each in axes.collections if each.get_label() == "standard ellipse")
    squares = [scale(axes) ** 2 * square for square in clean.covariances().values()]
    ellipses(clean.xy[:4], squares)(drawn(rings))
