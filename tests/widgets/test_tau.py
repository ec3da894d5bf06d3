import numpy as np
import pytest
from scipy import stats

from geoteach.widgets import TauExplorer


@pytest.mark.parametrize(
    ("outlier", "r", "ours", "students"),
    [
        (3.0, 6, "passes", "can never flag"),
        (30.0, 10, "flags", "can never flag"),
        (30.0, 11, "flags", "would flag it too"),
        (3.5, 15, "flags", "would pass it"),
        (30.0, 2, "passes", "can never flag"),
    ],
)
def test_numbers_match_eq_5_24(outlier, r, ours, students):
    explorer = TauExplorer()
    explorer.set(outlier=outlier, redundancy=r)
    t = np.array([outlier * np.sqrt(r / (r + 1)), stats.t.isf(0.005, r - 1)])
    size, limit = np.sqrt(r) * t / np.sqrt(r - 1 + t**2)
    assert f"{ours} the outlier: |τ| = {size:.3f} against the limit {limit:.3f}" in explorer.verdict
    assert students in explorer.verdict
    assert np.interp(outlier, *explorer._tau.get_data()) == pytest.approx(size)
