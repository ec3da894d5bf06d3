import numpy as np
from pictures import (
    assert_picture,
    bars,
    points,
)
from scipy import stats

from geoteach.widgets import GroupExplorer


def squares(values):
    return np.var(values) * len(values) / 1.27**2


def test_numbers_match_sums_of_squares():
    explorer = GroupExplorer()
    explorer.set(value9=13.0, group=("ℓ9", "ℓ1"), alpha=0.01)
    values = np.array([14, 19, 20, 20, 20.5, 20, 19.5, 19, 13, 21])
    total, rest = squares(values), squares(np.delete(values, [0, 8]))
    for outcome, form, dof in [
        ("fails", total, 9),
        ("fails", total - rest, 2),
        ("passes", rest, 7),
    ]:
        limit = stats.chi2.ppf(0.99, dof)
        assert f"{outcome}: {form:.2f} against the critical value {limit:.2f}" in explorer.verdict
    w = (values.mean() - 13) / (1.27 * 0.9**0.5)
    assert f"|w| is {w:.2f}, on ℓ9" in explorer.verdict
    assert f"|τ| is {w / (total / 9) ** 0.5:.2f}" in explorer.verdict


def test_dragging_moves_the_slider_and_the_verdict():
    explorer = GroupExplorer()
    to_figure = explorer._axes.transData - explorer._figure.transFigure
    explorer._picture.pointer = [1.0, *to_figure.transform([(1, 14), (1.3, 19.5)]).ravel().tolist()]
    assert explorer.controls["value1"].value == 19.5
    assert "no sign of errors in ℓ1" in explorer.verdict


def test_no_group_and_all_in_the_group():
    explorer = GroupExplorer()
    explorer.set(group=())
    assert "empty" in explorer.verdict
    explorer.set(group=explorer.controls["group"].options)
    assert "(the rest): no test is possible" in explorer.verdict


def test_each_form_names_its_own_degrees_of_freedom():
    explorer = GroupExplorer()
    explorer.set(group=["ℓ1", "ℓ9"])
    total, group, rest = explorer.verdict.splitlines()[:3]
    assert "(r = 9," in total and "(r − p = 7," in rest
    assert group.startswith("T (the group)") and "(p = 2," in group


def test_the_picture():
    explorer, numbers = GroupExplorer(), np.arange(1, 11)
    for ninth, group, alpha in [(17.5, [1], 0.05), (26.0, [2, 9], 0.01)]:
        explorer.set(value9=ninth, group=[f"ℓ{number}" for number in group], alpha=alpha)
        values = np.array([14, 19, 20, 20, 20.5, 20, 19.5, 19, ninth, 21])
        inside = np.isin(numbers, group)
        total, rest = squares(values), squares(values[~inside])
        limits = stats.chi2.isf(alpha, [9, len(group), 9 - len(group)])
        expected = {
            explorer._group: points(group, values[inside]),
            explorer._rest: points(numbers[~inside], values[~inside]),
            explorer._residuals: [[(x, values[x - 1]), (x, values.mean())] for x in numbers],
            explorer._mean: points([0, 11], values.mean()),
            explorer._mean_of_rest: points([0, 11], values[~inside].mean()),
            **bars(explorer._bars, [total, total - rest, rest] / limits, 1),
        }
        assert_picture(explorer, expected)
