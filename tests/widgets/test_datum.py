"""The datum widget against a free adjustment in plain NumPy."""

from dataclasses import replace

import numpy as np
import pytest
from by_hand import ByHand
from pictures import assert_picture, bars, ellipses, points, scale
from scipy import stats

import geoteach
from geoteach.widgets import DatumExplorer

DAM = geoteach.datasets.lohmuehle()
CRITICAL = stats.norm.isf(0.0005)


@pytest.mark.parametrize(("datum", "pair", "blunder"), [("123456", "1-2", 0), ("134", "2-6", 8)])
def test_the_picture_and_the_numbers(datum, pair, blunder):
    explorer = DatumExplorer()
    explorer.set(datum=tuple(datum), pair=pair, blunder=blunder)
    marked = [replace(p, fixed="", datum="xy" if p.id in datum else "") for p in DAM.points]
    errors = blunder * DAM.sigmas * (np.array(DAM.labels) == "1-6")
    fit = ByHand(replace(DAM, points=marked), errors)
    signs = np.array([(point == pair[2]) - (point == pair[0]) for point in DAM.ids])
    difference = np.kron(signs, np.eye(2))
    relative = difference @ fit.Q @ difference.T
    places, square = DAM.coordinates[:, :2], scale(explorer._map.axes) ** 2
    expected = {
        explorer._chosen: points(*places[np.isin(DAM.ids, list(datum))].T),
        explorer._ellipses: ellipses(places, [square * Q for Q in fit.covariances().values()]),
        explorer._relative: ellipses([abs(signs) @ places / 2], [square * relative]),
        **bars(explorer._bars, ByHand(DAM, errors).w, CRITICAL),  # with 5 and 6 fixed
    }
    assert_picture(explorer, expected)
    minor, major = 1000 * np.sqrt(np.linalg.eigvalsh(relative))
    assert f"semi-axes {major:.2f} and {minor:.2f} mm" in explorer.verdict
    assert f"add up to {1e6 * fit.Q.trace():.2f} mm²" in explorer.verdict
    assert f"vᵀPv = {fit.vtpv:.2f}" in explorer.verdict


@pytest.mark.parametrize("datum", [(), ("3",)])
def test_too_few_datum_points_give_no_ellipses(datum):
    explorer = DatumExplorer()
    explorer.set(datum=datum)
    assert explorer.verdict.startswith("Choose at least two points")
    assert explorer._ellipses.get_segments() == explorer._relative.get_segments() == []
