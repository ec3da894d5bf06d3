from functools import partial

import numpy as np
import pytest
from by_hand import W_LIMIT, ByHand
from pictures import assert_picture, curve, drawn, points
from scipy import stats

from geoteach import InputError, LinearModel
from geoteach.datasets import lohmuehle
from geoteach.widgets import PremiumExplorer


def test_numbers_for_a_mean_match_integration():
    explorer = PremiumExplorer(LinearModel.mean([0] * 10, 2.0))
    explorer.set(limit=2.5, blunder=5.0, observation="ℓ4")
    cost = 10 / 9 * 2 * stats.norm.expect(lambda w: w**2, lb=2.5)
    shift = 5 * 0.9**0.5
    kept = stats.norm.cdf(2.5, shift) - stats.norm.cdf(-2.5, shift)
    noise = 1 - stats.norm.expect(lambda w: (w - shift) ** 2, loc=shift, lb=-2.5, ub=2.5)
    gain = 1 - (9 + kept * shift**2 + noise) / (9 + shift**2)
    assert f"premium of {cost:.2%}" in explorer.verdict
    assert f"protection of {gain:.1%}" in explorer.verdict
    assert f"α₀ = 0.012, and the power is {1 - kept:.0%}" in explorer.verdict


def test_a_model_with_nothing_to_test_is_refused():
    with pytest.raises(InputError, match="redundant"):
        PremiumExplorer(LinearModel.mean([1], 1.0))


def test_the_picture():
    """Rejecting row i takes w · kᵢ off the coordinates, so squared errors are integrals over w."""
    explorer, dam = PremiumExplorer(), lohmuehle()
    fit = ByHand(dam)
    growth = np.array([np.sum(fit.shift(row, 1) ** 2) for row in range(27)])
    growth /= fit.r * np.trace(fit.Q)  # kᵢ², as a share of the trace

    def squares_kept(c, shift):
        """E(e²) over the surveys that pass, and their share, for w = shift + e."""
        w = np.linspace(-c, c, 2001)[:, None]
        density = stats.norm.pdf(w - shift)
        return (np.trapezoid(f * density, w, axis=0) for f in ((w - shift) ** 2, 1))

    def premium(limits):
        return [100 * growth.sum() * (1 - next(squares_kept(c, 0))[0]) for c in limits]

    def protection(c, row, blunders):
        shift = blunders * np.sqrt(fit.r[row])
        noise, passed = squares_kept(c, shift)
        with_rule = 1 + growth[row] * (passed * shift**2 + 1 - noise)
        return 100 * (1 - with_rule / (1 + growth[row] * shift**2))

    curve(premium, 2, 5, 1e-3)(drawn(explorer._cost.axes.lines[0]))
    for limit, label, blunder in [(3.0, "5-6", 8.0), (2.2, "3-1", 4.5)]:
        explorer.set(limit=limit, observation=label, blunder=blunder)
        row = dam.labels.index(label)
        expected = {
            explorer._ours: curve(partial(protection, limit, row), 0, 15, 1e-3),
            explorer._baarda: curve(partial(protection, W_LIMIT, row), 0, 15, 1e-3),
            explorer._cost: points(limit, premium([limit])),
            explorer._gain: points(blunder, protection(limit, row, blunder)),
        }
        assert_picture(explorer, expected)
