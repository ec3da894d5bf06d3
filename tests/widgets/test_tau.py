import numpy as np
import pytest
from by_hand import tau_limit
from pictures import assert_picture, drawn, level, points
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
    assert f"{ours} the outlier: |τ| = {size:.3f} against" in explorer.verdict
    assert f"the critical value {limit:.3f}" in explorer.verdict
    assert students in explorer.verdict
    assert np.interp(outlier, *explorer._tau.get_data()) == pytest.approx(size)


def test_the_picture():
    explorer, outliers = TauExplorer(), np.linspace(0, 30, 121)
    for outlier, r, alpha0 in [(3.0, 6, 0.01), (12.5, 17, 0.001)]:
        explorer.set(outlier=outlier, redundancy=r, alpha0=alpha0)
        w = outliers * np.sqrt(r / (r + 1))  # and Student's t too, as the rest have s = 1
        tau, limit = w * np.sqrt(r / (r - 1 + w**2)), tau_limit(alpha0, r)
        passes, fails = (
            (outliers == outlier) & (tau <= limit),
            (outliers == outlier) & (tau > limit),
        )
        density, size = drawn(explorer._density)[0][1:-1].T
        from_beta = stats.beta.pdf(size**2 / r, 0.5, (r - 1) / 2) * 2 * size / r  # τ²/r is beta
        assert density == pytest.approx(from_beta) and size[-1] > 0.99 * np.sqrt(r)
        expected = {
            explorer._w: points(outliers, w),
            explorer._tau: points(outliers, tau),
            explorer._outcome.dots: points(outliers[passes], tau[passes]),
            explorer._outcome.crosses: points(outliers[fails], tau[fails]),
            **dict.fromkeys(explorer._bound, level(np.sqrt(r))),
            **dict.fromkeys(explorer._tau_limit, level(limit)),
            **dict.fromkeys(explorer._t_limit, level(stats.t.isf(alpha0 / 2, r))),
        }
        assert_picture(explorer, expected, checked=[explorer._density])
