"""The reliability widget against closed forms and a fresh adjustment."""

import numpy as np
from scipy import stats

import geoteach
from geoteach.widgets import ReliabilityExplorer

DAM = geoteach.datasets.lohmuehle()


def test_the_numbers_follow_the_controls():
    explorer, clean = ReliabilityExplorer(), geoteach.adjust(DAM)
    assert "5-6 has r = 0.28. Its detectable error is 5.50″" in explorer.verdict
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
