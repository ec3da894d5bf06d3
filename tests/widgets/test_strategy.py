import numpy as np
from by_hand import (
    W_LIMIT,
    ByHand,
    tau_limit,
)
from pictures import assert_picture, bars, points

from geoteach import adjust
from geoteach.datasets import levelling_loops, lohmuehle
from geoteach.widgets import StrategyExplorer
from geoteach.widgets.views.flow_chart import BOXES

CONTAMINATED = lohmuehle().with_blunder("1-3", sigmas=-11).with_blunder("4-1", sigmas=-11)


def heights(explorer):
    bars = explorer._bars.passed.get_paths() + explorer._bars.flagged.get_paths()
    return np.array([y for _, y in sorted(tuple(bar.vertices[1]) for bar in bars)])


def test_each_step_shows_its_box_and_the_w_of_a_fresh_adjustment():
    explorer = StrategyExplorer()
    for number, step in enumerate(adjust(CONTAMINATED).strategy().steps, 1):
        explorer.set(step=number)
        assert step.reason in explorer.verdict
        assert np.allclose(explorer._chart.here.get_center(), BOXES[step.kind][:2])
        fresh = np.abs(adjust(CONTAMINATED.without(*step.withdrawn)).w).clip(0, 10)
        assert np.allclose(np.delete(heights(explorer), step.withdrawn), fresh, atol=0.01)
    assert explorer.verdict.endswith("Blunders missed: none. Wrongly blamed: none.")


def test_a_tight_cap_leaves_a_good_one_blamed():
    explorer = StrategyExplorer()
    explorer.set(cap=2, step=25)
    assert explorer.verdict.endswith("Blunders missed: 1-3. Wrongly blamed: 3-1.")


def test_tau_is_shown_when_sigma_is_unknown():
    explorer = StrategyExplorer()
    explorer.set(sigma_known=False)
    assert np.allclose(heights(explorer), np.abs(adjust(CONTAMINATED).tau))


def test_takes_another_network():
    explorer = StrategyExplorer(levelling_loops())
    explorer.set(step=25)
    assert "fixed points passes" in explorer.verdict and "missed: F-G." in explorer.verdict


def test_the_picture():
    explorer, dam = StrategyExplorer(), lohmuehle()
    for first, size, step, known, words, withdrawn in [
        ("1-3", -11, 1, True, "minimum constraints", []),
        ("1-3", -11, 25, True, "report suspects", ["1-3", "4-1"]),
        ("2-5", 0, 25, False, "report suspects", ["4-1"]),
        ("6-3", 20, 2, False, "global test", []),
    ]:
        explorer.set(first=first, first_size=size, step=step, sigma_known=known)
        sizes = np.zeros(27)
        sizes[[dam.labels.index(first), dam.labels.index("4-1")]] = size, -11
        fit = ByHand(dam, sizes * dam.sigmas, [dam.labels.index(label) for label in withdrawn])
        values = np.full(27, np.nan)
        values[fit.rows] = abs(fit.w if known else fit.tau)
        texts = explorer._chart.here.axes.texts
        (box,) = (text for text in texts if text.get_text().replace("\n", " ") == words)
        expected = {
            explorer._chart.here: [[box.get_position()]],
            explorer._true: points(np.flatnonzero(sizes), 12.3),
            **bars(explorer._bars, values, W_LIMIT if known else tau_limit(0.001, fit.dof)),
        }
        assert_picture(explorer, expected, [explorer._long_run.bars, *explorer._long_run.texts])
