import numpy as np
import pytest
from by_hand import tau_limit
from pictures import assert_picture, points
from scipy import stats

from geoteach import adjust
from geoteach.datasets import spatial_network
from geoteach.widgets import SetanExplorer

CONTAMINATED = ["slope 1-2", "slope 1-5", "direction 1-3", "direction 2-1", "dh 2-3", "dh 4-6"]
SIZES = [10, -10, -10, 10, 10, -10]


def by_hand(B, y, standardise, stop_early):
    """Setan's method for observations of unit σ: each (c, σ̂₀²), the last residuals and weights."""
    dof = len(y) - B.shape[1]
    p, history = np.ones(len(y)), []
    tenths = 30
    while True:
        hat = B @ np.linalg.solve(B.T * p @ B, B.T * p)
        z, r = hat @ y - y, 1 - hat.diagonal()
        variance = p @ z**2 / dof
        history.append((tenths / 10, variance))
        tau = np.abs(z) * np.sqrt(p / r / variance)
        passed = dof * variance < stats.chi2.isf(0.05, dof)
        passed &= tau.max() < tau_limit(1 - 0.95 ** (1 / len(y)), dof)
        ratio = np.abs(z) / np.sqrt(variance * r if standardise else variance)
        largest = ratio[p > 1e-10].max()
        if passed and (stop_early or largest < tenths / 10):
            return np.array(history), z, p
        while largest < tenths / 10:
            tenths -= 1
        f = ratio / (tenths / 10)
        p = np.where(f > 1, np.maximum(p * np.exp(-f), 1e-10), p)


@pytest.mark.parametrize(
    ("blunders", "sample", "scheme", "stop_early", "good"),
    [
        (6, 1, "plain", False, "direction 1-4 and direction 3-1"),
        (4, 2, "standardised", True, "none"),
    ],
)
def test_the_picture(blunders, sample, scheme, stop_early, good):
    explorer = SetanExplorer()
    explorer.set(blunders=blunders, sample=sample, scheme=scheme, stop_early=stop_early)
    model = adjust(spatial_network(seed=sample)).model
    planted = [model.labels.index(label) for label in CONTAMINATED[:blunders]]
    y = model.observations / model.sigmas
    y[planted] += SIZES[:blunders]
    B = model.A.toarray() / model.sigmas[:, None]
    history, z, p = by_hand(B, y, scheme == "standardised", stop_early)

    steps, rows = np.arange(1, len(history) + 1), np.arange(len(y))
    expected = {
        explorer._constants: points(steps, history[:, 0]),
        explorer._variance_factors: points(steps, history[:, 1]),
        explorer._residuals.dots: points(rows[p == 1], z[p == 1]),
        explorer._residuals.crosses: points(rows[p < 1], z[p < 1]),
        explorer._planted: points(sorted(planted), z[sorted(planted)]),
    }
    assert_picture(explorer, expected)
    assert explorer.verdict.splitlines()[1:] == [
        f"Blunders de-weighted: {blunders} of {blunders}.",
        f"Good observations de-weighted: {good}.",
    ]


def test_the_longest_run_stays_within_the_axes():
    explorer = SetanExplorer()
    explorer.set(blunders=5, sample=1)
    for artist in explorer._moving:
        corners = artist.axes.viewLim
        assert all(corners.contains(*point) for point in artist.get_xydata())
