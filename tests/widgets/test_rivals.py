import math

import numpy as np
import pytest
from by_hand import ByHand, coordinate_columns
from pictures import along, arrows, assert_picture, drag, points, scale, settings
from scipy import stats

from geoteach import adjust
from geoteach.datasets.faulty import Planted
from geoteach.datasets.quarries import quarry_with
from geoteach.widgets import RivalsExplorer


def best_of_each_kind(network):
    """(−log₁₀ p, T, place) of each cause, from numerical derivatives and a projection."""
    hand = ByHand(network, axes="xyz")
    sights = hand.sights
    is_slope = np.array([[sight.type == "slope"] for sight in sights])
    kinds = {"blunder": dict(zip(network.labels, np.eye(len(sights))[:, :, None], strict=True))}
    kinds |= {"centring": {}, "height": {}, "fixed point": {}}
    for point in network.points:
        moved = coordinate_columns(sights, hand.at, [(point.id, axis) for axis in range(3)])
        own = moved * [[sight.start == point.id] for sight in sights]
        kinds["centring"][point.id] = own[:, :2]
        kinds["height"][point.id] = own[:, 2:]
        if point.fixed:
            kinds["fixed point"][point.id] = moved[:, :2]
    kinds |= {"scale": {"": is_slope * network.values[:, None]}, "constant": {"": is_slope}}

    def tested(place, c):
        weighted = c / hand.sigmas[:, None]
        basis, _ = np.linalg.qr(weighted - hand.A @ hand.solver @ weighted)
        T = np.sum((basis.T @ (hand.w * np.sqrt(hand.r))) ** 2)
        return -np.log10(stats.chi2.sf(T, c.shape[1])), T, place

    return [max(tested(*item) for item in members.items()) for members in kinds.values()]


def test_the_picture():
    explorer = RivalsExplorer()
    explorer.set(size=8, survey="with the line A-C")
    heading = math.radians(35)
    network = quarry_with([Planted("centring", 0.008, "E", heading=heading)], ["AC"])
    best = best_of_each_kind(network)
    lengths = np.array([length for length, _, _ in best])
    bars = [
        [(0, row - 0.35), (end, row - 0.35), (end, row + 0.35), (0, row + 0.35)]
        for row, end in enumerate(lengths)
    ]
    is_leader = lengths > lengths.max() - np.log10(50)
    assert is_leader.tolist() == [True, True, False, False, False, False]

    places = network.coordinates[:, :2]
    at = dict(zip(network.ids, places, strict=True))
    from_e = [one for one in network.observations if one.name.startswith("direction E")]
    lines = sorted({tuple(sorted([one.start, one.end])) for one in network.observations})
    step = scale(explorer._map.axes) * 0.008 * np.array([[math.sin(heading), math.cos(heading)]])
    expected = {
        explorer._leaders: bars[:2],
        explorer._others: bars[2:],
        explorer._limit: points(-np.log10(0.05 / (60 + 6 + 6 + 3 + 2)), [-1, 6]),
        explorer._affected: [along(at, sight, 0.45) for sight in from_e],
        explorer._arrow: arrows(at["E"][None], step),
        explorer._map.lines: [[at[start], at[end]] for start, end in lines],
        explorer._map.fixed: [places[:3]],
        explorer._map.free: [places[3:]],
    }
    assert_picture(explorer, expected, checked=explorer._labels, tolerance=5e-3)
    for label, (_, T, place) in zip(explorer._labels, best, strict=True):
        assert label.get_text() == f"T = {T:.1f}, {place}".removesuffix(", ")


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ({"cause": "fixed point", "point": "B"}, "fixed point B, 20.0 mm east"),
        ({"cause": "fixed point", "point": "D"}, "D is not fixed"),
        ({"cause": "height", "point": "A"}, "height at A, 20.0 mm up"),
        ({"cause": "blunder", "point": "F"}, "blunder in slope F-B, +20.0 mm"),
        ({"cause": "scale"}, "scale, +20.0 ppm. About as good: constant"),
        ({"size": 0}, "No hypothesis is significant"),
    ],
)
def test_without_noise_the_verdict_is_the_setting(setting, words):
    explorer = RivalsExplorer()
    explorer.set(**{"size": 20, "azimuth": 90, "noise": False} | setting)
    assert words in explorer.verdict


def test_dragging_the_arrow_sets_size_and_azimuth():
    explorer = RivalsExplorer()
    west = explorer._tail + [-0.02 * scale(explorer._map.axes), 0]
    drag(explorer, explorer._tip, west)
    assert (settings(explorer)["size"], settings(explorer)["azimuth"]) == (20, 270)


def test_says_where_and_not_why_when_free_errors_fit_far_better():
    explorer = RivalsExplorer()
    explorer.set(cause="tripod turns", size=15)
    assert "No other hypothesis is close" in explorer.verdict

    explorer.set(size=25)
    good = quarry_with([])
    turn = np.zeros(len(good.values))
    turn[[good.index(f"direction E-{target}") for target in "ACD"]] = np.radians([0, 12.5, 25])
    turned = good.with_values(good.values + turn / 3600)
    without_one = adjust(turned.without("direction E-D"))
    without_all = adjust(turned.without("direction E-D", "direction E-C"))
    difference = without_one.vtpv - without_all.vtpv
    assert f"at E still do not fit ({difference:.1f} against 10.8)" in explorer.verdict


@pytest.mark.parametrize("cause", ["blunder", "centring", "height"])
def test_a_listed_cause_is_not_called_unknown(cause):
    explorer = RivalsExplorer()
    for point in "ADF":
        explorer.set(cause=cause, point=point, size=40)
        assert "not known" not in explorer.verdict
