from itertools import product

import numpy as np
import pytest
from matplotlib.path import Path
from pictures import assert_picture, drag, drawn, points, settings

from geoteach.widgets import ProjectionExplorer

PLACES = [0, 1, 2]


def fitted(readings):
    return np.polyval(np.polyfit(PLACES, readings, 1), PLACES)


def show(explorer, readings, **others):
    explorer.set(**dict(zip(("first", "second", "third"), readings, strict=True)), **others)


def camera(explorer):
    """What a reader takes from the three drawn axes: where a unit of each reading leads."""
    return np.array([end for _, end in drawn(explorer._axes)]) / 4.4


@pytest.mark.parametrize(("readings", "turn"), [((-2.0, 3.0, 2.0), 35), ((2.5, -1.0, 0.7), -60)])
def test_the_picture_is_a_true_view_of_the_fit(readings, turn):
    explorer, line = ProjectionExplorer(), fitted(readings)
    show(explorer, readings, turn=turn, twice=True)
    view = camera(explorer)
    assert view.T @ view == pytest.approx(np.eye(2))  # a view that distorts nothing
    origin, top, foot = np.array([(0, 0, 0), readings, line]) @ view
    assert top[0] == pytest.approx(foot[0])  # the residual stands upright

    def arrow(tail, tip):
        return lambda shapes: np.testing.assert_allclose(shapes[0][:2], [tail, tip], atol=1e-9)

    def right_angle(shapes):
        above, corner, inside = shapes[0] - foot
        assert corner == pytest.approx(above + inside)
        for side, towards in [(above, top - foot), (inside, -foot)]:
            assert side / np.hypot(*side) == pytest.approx(towards / np.hypot(*towards))

    expected = {
        explorer._readings: points(PLACES, readings),
        explorer._line: points(PLACES, line),
        explorer._sticks: [[(x, readings[x]), (x, line[x])] for x in PLACES],
        explorer._triangle: [[origin, top, foot]],
        explorer._arrows[0]: arrow(origin, top),
        explorer._arrows[1]: arrow(origin, foot),
        explorer._arrows[2]: arrow(top, foot),
        explorer._corner: right_angle,
        explorer._again: points(*foot),
    }
    names = [*explorer._names, *explorer._axis_names]
    scenery = [explorer._axes, explorer._floor, explorer._grid]
    assert_picture(explorer, expected, checked=names + scenery)
    for name, place in zip(explorer._names, [top, foot, (top + foot) / 2], strict=True):
        assert np.hypot(*(name.get_position() - place)) < 0.8
    assert "UUℓ = ({:.2f}, {:.2f}, {:.2f})".format(*line) in explorer.verdict


def test_the_verdict_has_the_residuals_and_pythagoras():
    verdict = ProjectionExplorer().verdict
    assert "v = (1.00, -2.00, 1.00)" in verdict  # adjusted minus observed
    assert "17.00 for ℓ, 11.00 for Uℓ and 6.00 for v" in verdict


def test_extreme_readings_stay_in_the_picture_and_project_on_to_the_floor():
    explorer = ProjectionExplorer()
    for readings, turn in product(product([-3.0, 3.0], repeat=3), [-90, 35, 65]):
        show(explorer, readings, turn=turn)
        _, top, foot = drawn(explorer._triangle)[0]
        assert Path(drawn(explorer._floor)[0]).contains_point(foot)
        assert abs(top[1]) < explorer._floor.axes.get_ylim()[1]


def test_readings_on_a_line_show_no_residual_and_no_right_angle():
    explorer = ProjectionExplorer()
    for readings in [(-2.0, 0.0, 2.0), (0.0, 0.0, 0.0)]:
        show(explorer, readings)
        assert "v = (0.00, 0.00, 0.00)" in explorer.verdict
        assert drawn(explorer._corner) == drawn(explorer._names[2]) == []


def test_a_drag_moves_one_reading_within_its_range():
    explorer = ProjectionExplorer()
    drag(explorer, (1, 3), (1.4, -1.5))
    drag(explorer, (2, 2), (2, 4.2))
    assert list(settings(explorer).values())[:3] == [-2, -1.5, 3]
