from dataclasses import replace

import numpy as np
import pytest

from geoteach import Correlation, InputError, Network, Observation, Point, adjust, datasets
from geoteach.widgets import ErrorSplitExplorer

LEGS = [("A", "B", 0.001), ("B", "C", 0.001), ("C", "A", 0.002), ("C", "D", 0.001)]
LOOP = Network(
    [Point("A", z=0.0, fixed="z"), Point("B"), Point("C"), Point("D")],
    [Observation("dh", start, end, 0.0, sigma) for start, end, sigma in LEGS],
)


def test_the_dam_splits_as_in_table_7_2_and_moves_as_a_fresh_adjustment_does():
    explorer, dam = ErrorSplitExplorer(), datasets.lohmuehle()
    explorer.set(observation="5-6", error=-10.0)
    for text in ("error of -7.10″", "2.02″ (28%)", "3.66″ (52%)", "1.42″ (20%)"):
        assert text in explorer.verdict
    moves = adjust(dam.with_blunder("5-6", sigmas=-10)).coordinates - adjust(dam).coordinates
    by = 1000 * np.hypot(*moves[dam.ids.index("2"), :2])
    assert f"Point 2 moves most, by {by:.2f} mm" in explorer.verdict


def test_a_levelling_loop_shares_by_variance_and_its_spur_is_uncontrolled():
    explorer = ErrorSplitExplorer(LOOP)
    explorer.set(observation="C-A", error=3.0)
    assert "shows 4.00 mm (67%)" in explorer.verdict and "uncontrolled" not in explorer.verdict
    explorer.set(observation="C-D")
    assert "Point D moves most, by 3.00 mm" in explorer.verdict
    assert "uncontrolled" in explorer.verdict


def test_correlated_observations_are_refused():
    block = Correlation((0, 1), np.array([[1, 0.5], [0.5, 1]]))
    with pytest.raises(InputError, match="correlated"):
        ErrorSplitExplorer(replace(LOOP, correlations=[block]))
