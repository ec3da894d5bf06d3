import numpy as np
import pytest
from pictures import assert_picture, curve, points, upright
from scipy import optimize, stats

from geoteach.widgets import HypothesisExplorer


def area(collection):
    corners = (path.vertices.T for path in collection.get_paths())
    return sum(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 for x, y in corners)


@pytest.mark.parametrize("alpha, shift", [(0.1, 0.5), (0.05, 3.0), (0.0001, 6.0)])
def test_numbers_and_shaded_areas_match_the_normal_distribution(alpha, shift):
    explorer, limit = HypothesisExplorer(), stats.norm.isf(alpha / 2)
    explorer.set(alpha=alpha, shift=shift)

    def missed(size):
        return stats.norm.cdf(limit - size) - stats.norm.cdf(-limit - size)

    assert f"critical value {limit:.2f}" in explorer.verdict
    assert f"missed {missed(shift):.2%}" in explorer.verdict
    assert f"power is {1 - missed(shift):.2%}" in explorer.verdict
    assert f"reach {optimize.brentq(lambda d: missed(d) - 0.2, 0, 9):.2f}σ" in explorer.verdict
    assert area(explorer._alarms) == pytest.approx(alpha, rel=0.05)
    assert area(explorer._misses) == pytest.approx(missed(shift), rel=0.01)


def test_no_blunder_cannot_be_missed():
    explorer = HypothesisExplorer()
    explorer.set(shift=0.0)
    assert "nothing to miss" in explorer.verdict and "Type II" not in explorer.verdict
    assert area(explorer._misses) == 0


def under(density, *spans):
    """A check that shapes fill the space under a density, each across its span."""

    def check(shapes):
        for shape, (low, high) in zip(shapes, spans, strict=True):
            assert shape[[0, -1]] == pytest.approx(np.array([(low, 0), (high, 0)]))
            curve(density, low, high)([shape[1:-1]])

    return check


def test_the_picture():
    explorer = HypothesisExplorer()
    for alpha, shift in [(0.05, 3.0), (0.001, 4.4)]:
        explorer.set(alpha=alpha, shift=shift)
        c = stats.norm.isf(alpha / 2)

        def power(delta, c=c):
            return 100 * (stats.norm.sf(c - delta) + stats.norm.cdf(-c - delta))

        expected = {
            explorer._shifted: curve(stats.norm(shift).pdf, -4.5, 9.5),
            explorer._alarms: under(stats.norm.pdf, (-4.5, -c), (c, 9.5)),
            explorer._misses: under(stats.norm(shift).pdf, (-c, c)),
            explorer._limits: upright(-c) + upright(c),
            explorer._curve: curve(power, 0, 6),
            explorer._here: points(shift, power(shift)),
        }
        assert_picture(explorer, expected)
