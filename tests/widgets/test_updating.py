import pytest

from geoteach.widgets import UpdatingExplorer


@pytest.mark.parametrize(
    ("unknowns", "share", "matrix", "outcome", "changes", "bandwidth"),
    [
        (400, 1, "narrow band, h = √u", "Updating wins", 8, 20),
        (2500, 1, "narrow band, h = √u", "A tie", 50, 50),
        (625, 2, "narrow band, h = √u", "A tie", 25, 25),
        (10_000, 2, "wide band, h = 3√u", "Adjusting again wins", 400, 300),
        (40_000, 20, "full, h = u", "Updating wins", 16_000, 40_000),
    ],
)
def test_the_counts_shown(unknowns, share, matrix, outcome, changes, bandwidth):
    explorer = UpdatingExplorer()
    explorer.set(unknowns=unknowns, share=share, matrix=matrix)
    assert explorer.verdict.startswith(f"{outcome}: changing {changes:,} of")
    assert f"takes {changes * unknowns * bandwidth:,} operations" in explorer.verdict
    assert f"against {unknowns * bandwidth**2:,} for" in explorer.verdict
    assert f"as {bandwidth:,} updates" in explorer.verdict
