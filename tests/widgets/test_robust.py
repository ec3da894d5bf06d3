import numpy as np
import pytest
from scipy import optimize

from geoteach.widgets import RobustExplorer


@pytest.mark.parametrize(("last", "c", "suspect"), [(12, 3.0, "month 12"), (30, 1.5, "month 10")])
def test_rates_match_scipy(last, c, suspect):
    explorer = RobustExplorer()
    explorer.set(last=last, constant=c, size=10.0)
    months = np.array([*range(1, 12), last])
    values = 0.5 * months + np.random.default_rng(0).normal(size=12) + 10 * (months == last)
    huber = optimize.least_squares(
        lambda x: np.polyval(x, months) - values, [0, 0], loss="huber", f_scale=c, ftol=1e-14
    )
    plain = np.polyfit(months, values, 1)[0]
    assert f"gives {plain:.2f}, and Huber gives {huber.x[0]:.2f}" in explorer.verdict
    assert f"1 suspect: {suspect}." in explorer.verdict


def test_hampel_ignores_a_large_outlier():
    explorer = RobustExplorer()
    explorer.set(estimator="Hampel", size=-15.0)
    rate = 0.5 + np.polyfit(range(11), np.random.default_rng(0).normal(size=11), 1)[0]
    assert f"Hampel gives {rate:.2f}" in explorer.verdict
