import numpy as np
from pictures import assert_picture, boxes, points

from geoteach.widgets import LineFitExplorer


def drag(explorer, start, end):
    to_figure = explorer._axes.transData + explorer._figure.transFigure.inverted()
    explorer._picture.pointer = [1.0, *to_figure.transform([start, end]).ravel().tolist()]


def test_a_far_point_hides_its_error_as_polyfit_says():
    explorer = LineFitExplorer()
    explorer.set(x=40.0)
    x, y = np.array([2, 4, 6, 40, 10, 12, 14]), np.array([0, 0, 0, 6, 0, 0, 0])
    v = np.polyval(np.polyfit(x, y, 1), x) - y
    assert f"a residual of {v[3]:+.2f} mm" in explorer.verdict
    assert f"redundancy number is {-v[3] / 6:.2f}" in explorer.verdict
    assert f"{v[6]:+.2f} mm, on point 7, which has no error" in explorer.verdict


def test_a_drag_picks_the_point_and_moves_the_sliders():
    explorer = LineFitExplorer()
    drag(explorer, (14, 0), (30, -5))
    assert [control.value for control in explorer.controls.values()] == [7, 30, -5]
    assert explorer.verdict.startswith("Point 7, at 30.0 m, has an error of -5.0 mm")


def test_each_point_keeps_its_place_while_another_is_moved():
    explorer = LineFitExplorer()
    explorer.set(y=-3.0, point=1)
    assert explorer.verdict.startswith("Point 1, at 2.0 m, has an error of -3.0 mm")
    explorer.controls["point"].value = 4
    assert explorer.verdict.startswith("Point 4, at 8.0 m, has an error of +6.0 mm")


def test_points_at_one_place_fix_no_line_and_the_widget_lives_on():
    explorer = LineFitExplorer()
    for point in range(1, 8):
        explorer.set(point=point, x=8.0)
    assert "fix no line" in explorer.verdict
    explorer.set(x=8.1)
    assert "redundancy number is 0.00" in explorer.verdict


def test_the_picture():
    explorer = LineFitExplorer()
    x, y = np.arange(2.0, 15, 2), np.zeros(7)
    for point, place, error in [(4, 40.0, 6.0), (1, 21.0, -3.5)]:
        explorer.set(point=point, x=place, y=error)
        x[point - 1], y[point - 1] = place, error
        line = np.poly1d(np.polyfit(x, y, 1))
        r = 1 - 1 / 7 - (x - x.mean()) ** 2 / (7 * x.var())
        expected = {
            explorer._dots: points(x, y),
            explorer._held: points(place, error),
            explorer._line: points([0, 40], line([0, 40])),
            explorer._sticks: [[(a, b), (a, line(a))] for a, b in zip(x, y, strict=True)],
            explorer._bars: boxes(range(1, 8), r),
            explorer._top: points(point, r[point - 1]),
        }
        assert_picture(explorer, expected)
