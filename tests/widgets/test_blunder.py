"""The first widget's verdicts against fresh adjustments."""

import numpy as np
import pytest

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
        ("5-6", 4.8, "The test blames 6-5, which is innocent"),
        ("6-3", 4.5, "Caught: 6-3"),
    ],
)
def test_verdicts(explorer, direction, blunder, finding):
    explorer.set(direction=direction, blunder=blunder)
    fit = geoteach.adjust(DAM.with_blunder(direction, arcsec=blunder))
    moves = np.hypot(*(fit.coordinates - geoteach.adjust(DAM).coordinates)[:, :2].T)
    assert explorer.verdict.startswith(finding)
    assert f"top score is {np.abs(fit.w).max():.2f}" in explorer.verdict
    assert f"{1000 * moves.max():.1f} mm" in explorer.verdict


def test_a_click_with_no_blunder(explorer):
    explorer.set(blunder=0)
    one, two = DAM.coordinates[:2, :2]
    to_page = explorer._map.axes.transData - explorer._figure.transFigure
    explorer._picture.pointer = [1, *to_page.transform(one + 0.35 * (two - one)).tolist() * 2]
    assert explorer.controls["direction"].value == "1-2"
    assert "There is no blunder" in explorer.verdict and "No point moves" in explorer.verdict
