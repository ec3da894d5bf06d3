import numpy as np
import pytest
from pictures import assert_picture, drag, drawn, points, settings
from scipy import optimize

from geoteach.widgets import LinearisationExplorer

PILLARS = np.array([[0, 0], [250, 0], [150, 40]])
TRUTH = np.array([90, 120])
DESIGN = np.array([[0.6, 0.8], [-0.8, 0.6], [-0.6, 0.8]])  # three 3-4-5 triangles


def distances(blunder):
    return np.array([150 + blunder, 200, 100])


def minimum(start, blunder):
    """SciPy's own search, which shares no code with ours."""

    def residuals(place):
        return np.linalg.norm(place - PILLARS, axis=1) - distances(blunder)

    return optimize.least_squares(residuals, start, xtol=1e-14, ftol=1e-14, gtol=1e-14)


def walk(start, blunder):
    places = [np.array(start, float)]
    while len(places) < 2 or np.linalg.norm(places[-1] - places[-2]) >= 1e-4:
        sights = places[-1] - PILLARS
        lengths = np.linalg.norm(sights, axis=1)
        step = np.linalg.pinv(sights / lengths[:, None]) @ (distances(blunder) - lengths)
        places.append(places[-1] + step)
    return np.array(places)


@pytest.fixture(scope="module")
def explorer():
    return LinearisationExplorer()


@pytest.mark.parametrize(
    "east, north, blunder", [(250, 200, 0), (100, -100, 0), (-50, 220, 2), (300, -120, 100)]
)
def test_the_picture(explorer, east, north, blunder):
    explorer.set(east=east, north=north, blunder=blunder)
    places = walk((east, north), blunder)
    lengths = np.linalg.norm(np.diff(places, axis=0), axis=1)

    def circles(shapes):
        for ring, centre, radius in zip(shapes, PILLARS, distances(blunder), strict=True):
            assert np.linalg.norm(ring - centre, axis=1) == pytest.approx(radius)

    expected = {
        explorer._circles: circles,
        explorer._start: points(east, north),
        explorer._path: [places],
        explorer._end: points(*minimum(places[-1].round(), blunder).x),
        explorer._lengths: points(np.arange(len(lengths)) + 1, lengths.clip(0, 1000)),
        explorer._predicted: [],
        explorer._here: [],
    }
    if blunder:
        shift = np.linalg.pinv(DESIGN)[:, 0] * blunder
        error = minimum(TRUTH, blunder).fun - (DESIGN @ shift - [blunder, 0, 0])
        expected[explorer._predicted] = points(*(TRUTH + shift))
        expected[explorer._here] = points(blunder, np.abs(error).max())
    assert_picture(explorer, expected, tolerance=2e-4)


def test_a_minimum_is_called_false_only_if_another_fits_better(explorer):
    for blunder in explorer.controls["blunder"]._options_values:
        for north in (-100, 100):
            explorer.set(east=100, north=north, blunder=blunder)
            ((end,),) = drawn(explorer._end)
            costs = [minimum(start, blunder).cost for start in (TRUTH, (100, -100))]
            worse = minimum(end, blunder).cost > min(costs) + 1e-6
            assert ("false minimum" in explorer.verdict) == worse


def test_the_linear_model_fails_between_one_and_two_metres(explorer):
    explorer.set(blunder=1)
    assert explorer.verdict.endswith("holds.")
    explorer.set(blunder=2)
    assert explorer.verdict.endswith("fails.")


def test_a_start_on_a_pillar_is_explained_and_leaves_no_path(explorer):
    explorer.set(east=150, north=40)
    assert "lies on a pillar" in explorer.verdict
    assert drawn(explorer._path) == drawn(explorer._end) == []


def test_the_start_is_dragged_along_the_sliders_steps(explorer):
    explorer.set(east=250, north=200, blunder=0)
    drag(explorer, (250, 200), (33, -58))
    assert settings(explorer) == {"east": 30, "north": -60, "blunder": 0}
