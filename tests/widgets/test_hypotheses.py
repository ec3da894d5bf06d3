import numpy as np
import pytest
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

    assert f"±{limit:.2f}" in explorer.verdict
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
