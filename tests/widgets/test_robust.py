import numpy as np
import pytest
from pictures import assert_picture, curve, points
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


def hampel(z, c=1.5):
    return np.sign(z) * np.interp(abs(z), [0, c, 2 * c, 4 * c], [0, c, c, 0])


@pytest.mark.parametrize(
    ("estimator", "influence", "size", "wrong", "last"),
    [
        ("Huber", lambda z: np.clip(z, -1.5, 1.5), 10.0, [11], 12),
        ("Hampel", hampel, -14.0, [11, 3, 7], 13),
    ],
    ids=["Huber", "Hampel"],
)
def test_the_picture(estimator, influence, size, wrong, last):
    explorer = RobustExplorer()
    explorer.set(estimator=estimator, size=size, outliers=len(wrong), last=last)
    months, bad = np.array([*range(1, 12), last]), np.isin(range(12), wrong)
    values = 0.5 * months + np.random.default_rng(0).normal(size=12) + size * bad

    def normal_equations(line):
        return np.vander(months, 2).T @ influence(np.polyval(line, months) - values)

    line = optimize.fsolve(normal_equations, np.polyfit(months[~bad], values[~bad], 1))
    v = np.polyval(line, months) - values
    expected = {
        explorer._plain: points([0, 31], np.polyval(np.polyfit(months, values, 1), [0, 31])),
        explorer._robust: points([0, 31], np.polyval(line, [0, 31])),
        explorer._curve: curve(influence, -16, 16),
        explorer._readings.dots: points(months[~bad], values[~bad]),
        explorer._readings.crosses: points(months[bad], values[bad]),
        explorer._influences.dots: points(v[~bad], influence(v[~bad])),
        explorer._influences.crosses: points(v[bad].clip(-16, 16), influence(v[bad])),
    }
    assert_picture(explorer, expected)


def test_a_line_that_follows_the_outliers_is_said_to_be_far_from_the_truth():
    explorer = RobustExplorer()
    explorer.set(estimator="Hampel", outliers=7, size=15.0)
    departure = float(explorer.verdict.split("up to ")[1].split()[0])
    assert departure == pytest.approx(15, abs=1.5)
