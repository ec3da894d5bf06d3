"""The crane rail's widget against a straight line from ``np.polyfit``."""

import numpy as np
import pytest
from pictures import assert_picture, bars, drag, points, settings
from scipy import stats

from geoteach.widgets import SnoopingExplorer

PLACES = np.array([2.0, 4, 6, 8, 10, 24])
OFFSETS = np.array([1.7, 1.2, 2.9, 2.3, 2.8, 5.9])
SPREAD = PLACES - PLACES.mean()
REDUNDANCY = 1 - 1 / 6 - SPREAD**2 / np.sum(SPREAD**2)


@pytest.fixture(scope="module")
def explorer():
    return SnoopingExplorer()


@pytest.mark.parametrize(
    ("point", "blunder", "alpha0", "survey"),
    [(6, 12, 0.001, 0), (2, -20, 0.05, 0), (4, 3, 0.01, 7)],
)
def test_the_picture_and_the_verdict(explorer, point, blunder, alpha0, survey):
    explorer.set(point=point, blunder=blunder, alpha0=alpha0, survey=survey)
    offsets = OFFSETS + explorer._surveys.noise(survey) + blunder * np.eye(6)[point - 1]
    v = np.polyval(np.polyfit(PLACES, offsets, 1), PLACES) - offsets
    w = v / np.sqrt(REDUNDANCY)
    critical = stats.norm.isf(alpha0 / 2)
    dashes = [
        [(x - 0.45, sign * y), (x + 0.45, sign * y)]
        for sign in (1, -1)
        for x, y in enumerate(critical * np.sqrt(REDUNDANCY))
    ]
    expected = {
        explorer._line: points(PLACES, offsets + v),
        explorer._points: points(PLACES, offsets),
        explorer._moved: points(PLACES[point - 1], offsets[point - 1]),
        explorer._critical_v: dashes,
        **bars(explorer._v, v, np.nan),
        **bars(explorer._w, w, critical),
    }
    assert_picture(explorer, expected, [explorer._long_run.bars, *explorer._long_run.texts])
    mdb = (critical + stats.norm.ppf(0.8)) / np.sqrt(REDUNDANCY[point - 1])
    for phrase in (f"|v| is {abs(v).max():.2f} mm", f"|w| is {abs(w).max():.2f}", f"{mdb:.2f} mm"):
        assert phrase in explorer.verdict


def test_dragging_a_point_puts_the_blunder_there(explorer):
    explorer.set(point=6, blunder=12, alpha0=0.001, survey=0)
    drag(explorer, (6, 2.9), (6, -4.1))
    assert settings(explorer) == {"point": 3, "blunder": -7, "alpha0": 0.001, "survey": 0}
