"""Reading the data back out of an explorer's picture, and working it with a pointer."""

import re

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle


def drawn(artist):
    """What an artist shows, as a list of arrays of (x, y): one for each line or shape."""
    if not artist.get_visible():
        return []
    if isinstance(artist, Line2D):
        return [artist.get_xydata()] if len(artist.get_xydata()) else []
    if isinstance(artist, PolyCollection):
        return [path.vertices[:-1] for path in artist.get_paths()]
    if isinstance(artist, LineCollection):
        return [path.vertices for path in artist.get_paths()]
    if isinstance(artist, Rectangle):
        return [np.array([artist.get_center()])]
    return [np.array([artist.get_position()])]


def assert_picture(explorer, expected, checked=(), tolerance=1e-3):
    """Every moving artist shows what is expected of it, unless the test has ``checked`` it."""
    assert set(explorer._moving) >= {*expected, *checked}, "an artist would not be redrawn"
    others = set(explorer._moving) - {*expected, *checked}
    assert not any(map(drawn, others)), "a moving artist has no check"
    for artist, wanted in expected.items():
        shapes = drawn(artist)
        if callable(wanted):
            wanted(shapes)
            continue
        wanted = [shape for shape in wanted if len(shape)]
        assert len(shapes) == len(wanted), artist
        for shape, corners in zip(shapes, wanted, strict=True):
            np.testing.assert_allclose(shape, corners, 1e-6, tolerance, err_msg=str(artist))


def points(x, y):
    """One line, or one set of markers."""
    return [np.column_stack(np.broadcast_arrays(np.atleast_1d(x), y))]


def level(y):
    """A line across the axes."""
    return points([0, 1], y)


def upright(x):
    """A line up the axes."""
    return points(x, [0, 1])


def curve(function, start, end, tolerance=1e-4):
    """A check that one line follows y = function(x) all the way from start to end."""

    def check(shapes):
        ((x, y),) = (shape.T for shape in shapes)
        np.testing.assert_allclose([x[0], x[-1]], [start, end], atol=1e-6)
        np.testing.assert_allclose(y, function(x), 1e-4, tolerance)
        assert len(x) > 10

    return check


def boxes(x, heights):
    """Upright bars."""
    return [
        [(at - 0.35, 0), (at - 0.35, top), (at + 0.35, top), (at + 0.35, 0)]
        for at, top in zip(x, heights, strict=True)
    ]


def bars(chart, values, limit):
    """All that a ``StatisticBars`` should show for these values."""
    values = np.asarray(values, float)
    x = np.arange(len(values))
    reach = chart.reach
    assert reach <= chart.passed.axes.get_ylim()[1]
    heights = np.nan_to_num(values).clip(-reach, reach)
    beyond = np.abs(values) > limit
    return {
        chart.passed: boxes(x[~beyond], heights[~beyond]),
        chart.flagged: boxes(x[beyond], heights[beyond]),
        chart.limits: points([-1, len(x)], limit) + points([-1, len(x)], -limit),
        chart.above: points(x[values > reach], 1.03 * reach),
        chart.below: points(x[values < -reach], -1.03 * reach),
        chart.untested: points(x[np.isnan(values)], 0),
    }


def scale(axes, unit=1e-3):
    """The magnification that a reader would take from a map's scale bar and its caption."""
    *_, caption = (text for text in axes.texts if re.search(r"\d( mm| ppm|″)", text.get_text()))
    (bar,) = (line for line in axes.lines if tuple(line.get_xydata()[-1:].ravel()) == caption.xy)
    number = float(re.search(r"[\d.]+", caption.get_text())[0])
    return np.ptp(bar.get_xdata()) / (number * unit)


def arrows(tails, steps, tolerance=0.02):
    """A check that each step is an arrow from its tail. Only a speck may be left out."""

    def check(shapes):
        tips = np.array(tails)
        for tail, tip, *_ in shapes:
            distances = np.hypot(*(tails - tail).T)
            assert distances.min() < tolerance
            tips[distances.argmin()] = tip
        missing = (tips == tails).all(axis=1)
        np.testing.assert_allclose(tips[~missing], (tails + steps)[~missing], atol=tolerance)
        assert (np.hypot(*steps[missing].T) < 0.0021 * np.ptp(tails, axis=0).max()).all()

    return check


def ellipses(centres, squares):
    """A check that each closed line is the ellipse dᵀS⁻¹d = 1 round its centre."""

    def check(shapes):
        for ring, centre, square in zip(shapes, centres, squares, strict=True):
            offsets = ring[:-1] - centre
            moments = 2 * offsets.T @ offsets / len(offsets)
            np.testing.assert_allclose(moments, square, atol=2e-3 * np.trace(square))

    return check


def along(at, sight, share=1.0):
    """The line from a sight's station, for a share of the way to its target."""
    start, end = at[sight.start][:2], at[sight.end][:2]
    return np.array([start, start + share * (end - start)])


def drag(explorer, start, *places):
    """Press at a place in the data of the explorer's axes, and move through further places."""
    to_page = explorer._handles()[0].transData - explorer._figure.transFigure
    press = (explorer._picture.pointer or [0])[0] + 1
    for place in (start, *places):
        explorer._picture.pointer = [press, *to_page.transform([start, place]).ravel().tolist()]


def settings(explorer):
    """The value of each control."""
    return {name: control.value for name, control in explorer.controls.items()}
