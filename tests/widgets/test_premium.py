import pytest
from scipy import stats

from geoteach import InputError, LinearModel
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
