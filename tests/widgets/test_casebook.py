import re

import numpy as np
import pytest
from by_hand import W_LIMIT, ByHand
from pictures import along, assert_picture, points

from geoteach import Case, InputError, adjust, datasets
from geoteach.course.casebook.solution import Solution
from geoteach.widgets import CaseExplorer


@pytest.mark.parametrize("cause", ["nothing", "blunder"])
def test_the_picture(cause):
    network = Solution("4").network
    explorer = CaseExplorer(network)
    explorer.set(cause=cause, point="G", target="E", type="zenith")
    hand = ByHand(network, without=[network.index("zenith G-E")] * (cause == "blunder"), axes="xyz")
    tested = list(zip(hand.sights, hand.w, strict=True))
    at = dict(zip(network.ids, network.coordinates, strict=True))
    flagged = [along(at, sight, 0.45) for sight, w in tested if abs(w) > W_LIMIT]
    assert flagged
    expected = {explorer._flagged_sights: flagged}

    def triangles(readings):
        def check(shapes):
            shapes = [shape for shape in shapes if np.ptp(shape, axis=0).any()]
            for (left, right, tip), (sight, w) in zip(shapes, readings, strict=True):
                middle = ((left + right) / 2 + tip) / 2
                cell = [network.ids.index(sight.end), network.ids.index(sight.start)]
                np.testing.assert_allclose(middle, cell, atol=1e-9)
                upwards = left[1] - tip[1]  # the stations run down the page
                assert 5 * upwards * abs(upwards) / 0.81 == pytest.approx(w.clip(-5, 5), abs=0.01)

        return check

    for kind, table in explorer._tables.items():
        own = [(sight, w) for sight, w in tested if sight.type == kind]
        expected[table.passed] = triangles([one for one in own if abs(one[1]) <= W_LIMIT])
        expected[table.flagged] = triangles([one for one in own if abs(one[1]) > W_LIMIT])
        expected[table.picked] = points(4, 6) if kind == "zenith" else []
        assert table.axes.yaxis_inverted()
    assert_picture(explorer, expected)


@pytest.mark.parametrize(
    ("seed", "setting"),
    [
        (4, {"cause": "height", "point": "E"}),
        (6, {"cause": "swap", "point": "B", "target": "F"}),
        (19, {"cause": "fixed point", "point": "A"}),
        (20, {"cause": "weights", "type": "zenith"}),
    ],
)
def test_the_truth_clears_the_misfit(seed, setting):
    explorer = CaseExplorer(Solution(str(seed)).network)
    assert "The global test fails" in explorer.verdict
    explorer.set(**setting)
    assert "The global test passes" in explorer.verdict


@pytest.mark.parametrize(("kind", "error"), [("slope", {"mm": 1000}), ("zenith", {"arcsec": 600})])
def test_a_large_blunder_is_given_with_its_sigma(kind, error):
    network = datasets.quarry(sound=True).with_blunder(f"{kind} D-E", **error)
    explorer = CaseExplorer(network)
    explorer.set(cause="blunder", point="D", target="E", type=kind)
    size, sigma = re.search(r"D-E: (\S+?)(?: mm|″) \(σ = ([\d.]+)", explorer.verdict).groups()
    redundancy = adjust(network).redundancy[network.index(f"{kind} D-E")]
    assert float(sigma) == pytest.approx(2 / np.sqrt(redundancy), abs=0.05)
    assert float(size) == pytest.approx(*error.values(), abs=3 * float(sigma))


def test_what_cannot_be_is_said():
    explorer = CaseExplorer()
    explorer.set(cause="fixed point", point="D")
    assert "cannot have the cause “fixed point D”" in explorer.verdict
    explorer.set(cause="swap", point="A", target="C")
    assert "needs a sight from A to C" in explorer.verdict
    with pytest.raises(InputError, match="NetworkExplorer"):
        CaseExplorer(datasets.lohmuehle())
    with pytest.raises(InputError, match="read_network"):
        CaseExplorer(Case(4))
