from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure
from surveys import levelling, survey

from geoteach import Point
from geoteach.plots import NetworkMap


def test_north_is_up_whatever_the_axes():
    network = survey()
    turned = replace(
        network, points=[replace(p, x=-p.y, y=-p.x) for p in network.points], axes="sw"
    )
    drawn = NetworkMap(Figure().subplots(), turned)
    assert np.array_equal(drawn.positions, network.coordinates[:, :2])
    assert drawn.axes.get_aspect() == 1


def test_a_levelling_shows_every_line_though_only_its_benchmarks_have_a_place():
    network = levelling([("A", "B", 1), ("B", "C", 1), ("C", "D", 1), ("D", "A", -3)])
    marks = [Point("A", 0, 0, 0, fixed="z"), Point("B", 90, 10, 1, fixed="z")]
    drawn = NetworkMap(Figure().subplots(), replace(network, points=[*marks, *network.points[2:]]))
    assert np.isfinite(drawn.segments(range(4))).all()
