"""The reliability widget against closed forms and a fresh adjustment."""

import numpy as np
from by_hand import ByHand, detectable_shift
from pictures import along, arrows, assert_picture, bars, level, scale, upright
from scipy import stats

import geoteach
from geoteach.widgets import ReliabilityExplorer

DAM = geoteach.datasets.lohmuehle()


def test_the_numbers_follow_the_controls():
    explorer, clean = ReliabilityExplorer(), geoteach.adjust(DAM)
    assert "5-6 has rᵢ = 0.28. Its MDB is 5.50″" in explorer.verdict
    explorer.set(observation="3-5", alpha0=0.01, power=0.95)
    root = stats.norm.isf(0.005) + stats.norm.ppf(0.95)
    sigmas = root / np.sqrt(0.343)  # r and u_k are those of Table 7.2
    shift = geoteach.adjust(DAM.with_blunder("3-5", sigmas=sigmas)).coordinates - clean.coordinates
    assert f"{sigmas:.1f}σ (λ₀ = {root**2:.2f})" in explorer.verdict
    assert f"{1000 * np.hypot(*shift[:, :2].T).max():.1f} mm" in explorer.verdict
    assert f"√λ̄ = {sigmas * np.sqrt(0.407):.1f}" in explorer.verdict
    assert (
        f"{root * np.sqrt(27 / 13):.1f} internal, {root * np.sqrt(8 / 13):.1f}" in explorer.verdict
    )


def test_a_click_on_an_uncontrolled_direction():
    explorer = ReliabilityExplorer(DAM.without("6-4", "6-1", "6-3"))
    five, six = DAM.coordinates[4:, :2]
    to_page = explorer._map.axes.transData - explorer._figure.transFigure
    explorer._picture.pointer = [1, *to_page.transform(six + 0.35 * (five - six)).tolist() * 2]
    assert explorer.verdict.startswith("6-5 is uncontrolled")


def test_the_picture():
    explorer, fit = ReliabilityExplorer(), ByHand(DAM)
    plan = explorer._map
    for label, alpha0, power in [("5-6", 0.001, 0.8), ("3-5", 0.0001, 0.99)]:
        explorer.set(observation=label, alpha0=alpha0, power=power)
        row, root = DAM.labels.index(label), detectable_shift(alpha0, power)
        errors = root / np.sqrt(fit.r)
        shift = fit.shift(row, errors[row])
        bound = np.sqrt(shift @ np.linalg.solve(fit.Q, shift))
        expected = {
            explorer._here: upright(row),
            explorer._average: level(root / np.sqrt(13 / 27)),
            plan.chosen: [along(fit.at, DAM.observations[row], 0.35)],
            plan.moves: arrows(fit.xy, scale(plan.axes) * fit.by_point(shift)),
            plan.flags: [],
            **bars(explorer._errors, errors, np.nan),
            **bars(explorer._shifts, shift / np.sqrt(np.diag(fit.Q)), bound),
        }
        assert_picture(explorer, expected)
