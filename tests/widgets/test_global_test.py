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
