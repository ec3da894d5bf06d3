import numpy as np
import pytest
from pictures import (
    assert_picture,
    points,
)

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


def test_the_picture():
    explorer = UpdatingExplorer()
    u = np.array([100, 225, 400, 625, 900, 1296, 2500, 4900, 10_000, 22_500, 40_000])
    for here, share, matrix, h in [
        (2, 1, "wide band, h = 3√u", 3 * u**0.5),
        (8, 20, "full, h = u", u),
    ]:
        explorer.set(unknowns=u[here], share=share, matrix=matrix)
        again, updating = u * h**2, np.round(2 * u * share / 100) * u * h
        expected = {
            explorer._again: points(u, again),
            explorer._updating: points(u, updating),
            explorer._balance: points(u, 100 * h / (2 * u)),
            explorer._work: points(u[here], [again[here], updating[here]]),
            explorer._job: points(u[here], share),
        }
        assert_picture(explorer, expected)
