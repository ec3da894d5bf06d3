import re
from itertools import pairwise

import numpy as np
import pytest
from by_hand import W_LIMIT
from pictures import drawn
from scipy import stats

from geoteach import LinearModel
from geoteach.widgets import SuccessExplorer


def shown(explorer):
    """For each detector: correct, missed, over-flagged, wrong and false alarms, in per cent."""
    return np.array(re.findall(r"([\d.]+)%", explorer.verdict), float).reshape(3, 5)


@pytest.mark.parametrize(("increase", "size"), [(0.25, 4.0), (2.0, 3.0)])
def test_independent_pairs_follow_the_closed_forms(increase, size):
    """Raising one of two equal weights by Δp multiplies their w² by (1 + Δp)/(1 + Δp/2)."""
    explorer = SuccessExplorer(LinearModel(np.eye(8).repeat(2, axis=0), np.zeros(16), sigma=1))
    explorer.set(increase=increase, size=size)
    lowered = 3.2905 * np.sqrt((1 + increase / 2) / (1 + increase))
    for numbers, limit in zip(shown(explorer), (3.2905, lowered, lowered), strict=True):
        quiet = 1 - 2 * stats.norm.sf(limit)
        assert numbers[4] == pytest.approx(100 * (1 - quiet**8), abs=0.75)
        assert numbers[1] == pytest.approx(
            100 * stats.norm.cdf(limit * 2**0.5 - size) * quiet**7, abs=4
        )


def test_the_bars_are_the_numbers_and_more_outliers_are_harder():
    explorer = SuccessExplorer()
    one = shown(explorer)
    explorer.set(outliers=3)
    bars = [*explorer._bars, explorer._alarm_bars]
    widths = [[np.ptp(path.vertices[:, 0]) for path in each.get_paths()] for each in bars]
    assert np.transpose(widths) == pytest.approx(shown(explorer), abs=0.051)
    assert (shown(explorer)[:, 0] < one[:, 0] / 2).all() and one[1, 4] == one[2, 4]


def test_the_picture():
    """In eight separate pairs each outcome has a closed form. Which of a pair is blamed is luck."""
    explorer = SuccessExplorer(LinearModel(np.eye(8).repeat(2, axis=0), np.zeros(16), sigma=1))
    for increase, size in [(0.25, 5.0), (2.0, 3.0)]:
        explorer.set(increase=increase, size=size)
        lowered = W_LIMIT * np.sqrt((1 + increase / 2) / (1 + increase))
        for row, limit in enumerate([W_LIMIT, lowered, lowered]):
            quiet = 1 - 2 * stats.norm.sf(limit)
            found = stats.norm.sf(limit * 2**0.5 - size)  # the outlier replaces a random error
            others = quiet**7
            correct, missed, over = (
                found * others / 2,
                (1 - found) * others,
                found * (1 - others) / 2,
            )
            edges = 100 * np.cumsum([0, correct, missed, over, 1 - correct - missed - over])
            spans = [*pairwise(edges), (0, 100 * (1 - quiet**8))]
            for artist, span in zip(explorer._moving, spans, strict=True):
                x, y = drawn(artist)[row].T
                assert y.mean() == pytest.approx(row)
                assert (x.min(), x.max()) == pytest.approx(span, abs=4 if span[1] > 20 else 1.5)
