import numpy as np
from pictures import (
    assert_picture,
    points,
)
from scipy import stats

from geoteach.widgets import GlobalTestExplorer


def test_numbers_match_the_closed_form():
    explorer = GlobalTestExplorer()
    for r, outcome in [(5, "fails"), (60, "passes")]:
        explorer.set(outlier=4.0 + (r == 5), redundancy=r)
        shift = (4.0 + (r == 5)) ** 2 * r / (r + 1)
        power = stats.ncx2.sf(stats.chi2.ppf(0.95, r), r, shift)
        assert f"{outcome}: {r - 1 + shift:.2f}" in explorer.verdict
        assert f"|w| = {shift**0.5:.2f}" in explorer.verdict
        assert f"rejects {100 * power:.3g}%" in explorer.verdict


def test_with_no_outlier_the_chances_are_the_significance_levels():
    explorer = GlobalTestExplorer()
    explorer.set(outlier=0.0)
    assert "rejects 5% of such samples, and the w-test 0.1%" in explorer.verdict
    assert "outlier" not in explorer.verdict


def test_the_picture():
    explorer, r = GlobalTestExplorer(), np.arange(2, 61)
    for outlier, here, alpha, alpha0 in [(5.0, 5, 0.05, 0.001), (3.1, 47, 0.01, 0.02)]:
        explorer.set(outlier=outlier, redundancy=here, alpha=alpha, alpha0=alpha0)
        shift = outlier**2 * r / (r + 1)
        vtpv, limit = r - 1 + shift, stats.chi2.isf(alpha, r)
        overall = 100 * stats.ncx2.sf(limit, r, shift)
        local = 100 * stats.ncx2.sf(stats.chi2.isf(alpha0, 1), 1, shift)
        passes, fails = (r == here) & (vtpv <= limit), (r == here) & (vtpv > limit)
        expected = {
            explorer._limit: points(r, limit - r),
            explorer._forms: points(r, vtpv - r),
            explorer._outcome.dots: points(r[passes], (vtpv - r)[passes]),
            explorer._outcome.crosses: points(r[fails], (vtpv - r)[fails]),
            explorer._global: points(r, overall),
            explorer._local: points(r, local),
            explorer._here: points(here, [overall[here - 2], local[here - 2]]),
        }
        assert_picture(explorer, expected)
