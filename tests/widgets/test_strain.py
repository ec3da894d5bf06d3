import numpy as np
import pytest
from by_hand import (
    ARCSEC,
    ByHand,
)
from pictures import along, arrows, assert_picture, drawn, ellipses, scale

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
    assert explorer._strains.caption.get_text() == "semi-axis of 74 ppm"


def test_a_levelling_network_is_said_to_be_undetermined():
    assert "Undetermined" in StrainExplorer(levelling_loops()).verdict


def gradients(network, fit, moves):
    """The plane that fits the displacements of each point and its neighbours."""
    for point in network.ids:
        lines = [(s.start, s.end) for s in network.observations if point in (s.start, s.end)]
        near = np.isin(network.ids, lines)
        design = np.column_stack([fit.xy[near], np.ones(near.sum())])
        yield np.linalg.lstsq(design, moves[near])[0][:2].T


def test_the_picture():
    network = grid(3).freed()
    explorer, fit = StrainExplorer(network), ByHand(network)
    panels = explorer._moves, explorer._strains, explorer._turns
    for label, blunder, reach in [
        ("distance P1_1-P2_1", 15, 1),
        ("direction P1_0-P1_1", -20, 0.45),
    ]:
        explorer.set(observation=label, blunder=blunder)
        row = network.labels.index(label)
        moves = fit.by_point(fit.shift(row, blunder))
        G = np.array(list(gradients(network, fit, moves)))
        strains = scale(explorer._strains.axes, 1e-6) * (G + G.transpose(0, 2, 1)) / 2
        turns = scale(explorer._turns.axes, ARCSEC) * (G[:, 0, 1] - G[:, 1, 0]) / 2

        count = 0
        for artist, sign in [(explorer._stretched, 1), (explorer._squeezed, -1)]:
            for ends in drawn(artist):  # a principal axis, as long as its strain
                strain = strains[np.hypot(*(fit.xy - ends.mean(axis=0)).T).argmin()]
                half = (ends[0] - ends[1]) / 2
                assert strain @ half == pytest.approx(sign * np.hypot(*half) * half, abs=0.2)
                count += 1
        assert count == 18
        shown = np.zeros(9)
        for artist, sign in [(explorer._clockwise, 1), (explorer._anticlockwise, -1)]:
            for ring in drawn(artist):
                point = np.hypot(*(fit.xy - ring.mean(axis=0)).T).argmin()
                first, second = ring[:2] - fit.xy[point]
                assert np.sign(np.linalg.det([second, first])) == sign  # the way its arrow runs
                shown[point] = sign * 2 * np.hypot(*first)
        visible = abs(turns) > 0.1 * explorer._turns.symbol
        assert shown == pytest.approx(turns * visible, abs=0.02) and visible.sum() > 3

        line = [along(fit.at, network.observations[row], reach)]
        expected = {
            explorer._arrows: arrows(fit.xy, scale(explorer._moves.axes) * moves),
            explorer._outlines: ellipses(fit.xy, strains @ strains),
            **{panel.blunder: line for panel in panels},
        }
        checked = [explorer._stretched, explorer._squeezed, explorer._clockwise]
        checked += [explorer._anticlockwise, *(panel.caption for panel in panels)]
        assert_picture(explorer, expected, checked)
