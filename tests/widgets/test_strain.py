import numpy as np

from geoteach import adjust, strain
from geoteach.datasets import grid, levelling_loops
from geoteach.widgets import StrainExplorer


def test_numbers_match_two_fresh_adjustments():
    network, label = grid(3), "distance P1_1-P2_1"
    explorer = StrainExplorer(network)
    explorer.set(observation=label, blunder=-12.0)
    clean = adjust(network).coordinates
    moves = (adjust(network.with_blunder(label, sigmas=-12)).coordinates - clean)[:, :2]
    assert f"up to {1000 * np.hypot(*moves.T).max():.1f} mm" in explorer.verdict
    assert strain(network, moves, coordinates=clean).verdict in explorer.verdict
    explorer.set(blunder=0.0)
    assert "no strain" in explorer.verdict


def test_the_key_gives_the_strain_of_the_largest_blunder():
    explorer = StrainExplorer()
    explorer.set(observation="distance P0_0-P0_1", blunder=20.0)
    assert "+74.17 ppm" in explorer.verdict
    assert explorer._strains.caption.get_text() == "half-axis of 74 ppm"


def test_a_levelling_network_is_said_to_be_undetermined():
    assert "Undetermined" in StrainExplorer(levelling_loops()).verdict
