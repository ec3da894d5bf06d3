from dataclasses import replace

import numpy as np
import pytest
from by_hand import (
    ByHand,
)
from pictures import along, arrows, assert_picture, drawn, scale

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


def test_the_picture():
    explorer, dam = ErrorSplitExplorer(), datasets.lohmuehle()
    fit = ByHand(dam)
    stacks = explorer._frame.axes.collections
    tops = [[shape[1, 1] for shape in drawn(stack)] for stack in stacks]
    assert tops == pytest.approx(np.cumsum([fit.r, fit.u_k, fit.u_t], axis=0), abs=1e-6)
    for label, error in [("5-6", -10.0), ("2-1", 6.5)]:
        explorer.set(observation=label, error=error)
        row = dam.labels.index(label)
        steps = scale(explorer._map.axes) * fit.by_point(fit.shift(row, error))
        (frame,) = drawn(explorer._frame)
        assert frame[-1, 0] == row and abs(frame[:, 0] - row).max() < 0.5
        expected = {
            explorer._chosen: [along(fit.at, dam.observations[row], 0.45)],
            explorer._arrows: arrows(fit.xy, steps),
        }
        assert_picture(explorer, expected, checked=[explorer._frame])
