import numpy as np
import pytest

from geoteach import InputError
from geoteach.datasets import levelling_loops, lohmuehle
from geoteach.widgets import MisclosureExplorer


def test_the_largest_statistic_matches_a_loop_added_by_hand():
    network, explorer = levelling_loops(), MisclosureExplorer()
    rows = [network.index(label) for label in ("C-F", "F-D", "D-E", "C-E")]
    values, sigmas = network.values[rows], network.sigmas[rows]
    explorer.set(first="F-D", first_size=-15)
    statistic = (values @ [1, 1, 1, -1] - 15 * sigmas[1]) / np.linalg.norm(sigmas)
    assert f"1 fails. The largest |f|/σ is {abs(statistic):.2f}" in explorer.verdict
    assert [len(way) for way in explorer._failed.get_segments()] == [5]


def test_a_second_blunder_closes_the_loop_they_share():
    explorer = MisclosureExplorer()
    assert "loop A-B-E-A" in explorer.verdict
    explorer.set(second_size=11)
    assert "loop A-B-E-A" not in explorer.verdict and "no observation" in explorer.verdict


def test_shows_triangles():
    explorer = MisclosureExplorer(lohmuehle())
    explorer.set(first="5-6", first_size=20)
    assert "Failed: triangle 1-5-6 and triangle 4-5-6." in explorer.verdict


def test_a_network_without_conditions_is_refused():
    with pytest.raises(InputError, match="no loop"):
        MisclosureExplorer(levelling_loops().without("A-B", "D-A", "A-E", "B-E", "C-E", "D-E"))
