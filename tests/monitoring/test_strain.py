from dataclasses import replace

import numpy as np
import pytest

from geoteach import InputError, Network, Observation, Point, strain
from geoteach.datasets import grid

GRID = grid(3)
PLACES = GRID.coordinates[:, :2]


def clockwise(angle):
    return np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


def chain(*places):
    points = [Point(str(k), *place) for k, place in enumerate(places)]
    legs = [Observation("distance", str(k), str(k + 1), 1, 0.001) for k in range(len(places) - 1)]
    return Network(points, legs)


@pytest.mark.parametrize("angle", [0, 1e-5, -0.5, 3])
def test_a_rigid_motion_gives_no_strain(angle):
    found = strain(GRID, PLACES @ clockwise(angle).T + [3, -4] - PLACES)
    assert np.abs([found.major, found.minor]).max() < 1e-13
    assert found.rotation == pytest.approx([angle] * 9, abs=1e-13)
    assert found.verdict == "There is no strain."


@pytest.mark.parametrize("axes", ["en", "ne", "sw"])
def test_a_uniform_strain_is_recovered_in_any_frame(axes):
    along, across = clockwise(np.radians(30)) @ [0, 1], clockwise(np.radians(120)) @ [0, 1]
    tensor = -20e-6 * np.outer(along, along) + 5e-6 * np.outer(across, across)
    network = replace(GRID, axes=axes)
    back = network.compass.T
    found = strain(network, PLACES @ tensor @ back, coordinates=PLACES @ back + 5e6)
    assert found.table().to_numpy() == pytest.approx(np.tile([-20, 5, 30, 0], (9, 1)), abs=1e-5)


def test_simple_shear_is_half_strain_and_half_rotation():
    found = strain(GRID, PLACES[:, ::-1] * [2e-6, 0])  # the north slides east
    assert np.abs([found.major, found.minor, found.rotation]) == pytest.approx(1e-6, rel=1e-5)
    assert found.rotation.min() > 0


def test_one_moving_point_strains_only_its_neighbours():
    found = strain(GRID, np.eye(9, 1) * [0.01, 0])
    strained = {name for name, size in zip(GRID.ids, found.ellipses[0], strict=True) if size > 0}
    assert strained == {"P0_0", "P0_1", "P1_0", "P1_1"}


def test_too_few_or_collinear_neighbours_are_reported():
    found = strain(chain((0, 0), (100, 100), (200, 200.01), (300, 150)), np.ones((4, 2)))
    assert found.undetermined == ("0", "1", "3") and "0, 1 and 3" in found.verdict
    assert np.isnan(found.rotation).tolist() == [True, True, False, True]


def test_levelling_has_no_strain_to_give():
    line = Network([Point("A", z=0, fixed="z"), Point("B")], [Observation("dh", "A", "B", 1, 1)])
    assert strain(line, np.zeros((2, 3))).undetermined == ("A", "B")


def test_bad_input_is_refused():
    with pytest.raises(InputError, match="9 rows"):
        strain(GRID, np.zeros(18))
    with pytest.raises(InputError, match="No coordinates for 1"):
        strain(chain((0, 0), (None, None)), np.zeros((2, 2)))
