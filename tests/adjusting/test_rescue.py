"""Gross errors in networks that come without approximate coordinates."""

from dataclasses import replace

import numpy as np
import pytest
from surveys import SPACE, changed, survey

from geoteach import InputError, Network, Point, adjust
from geoteach.network.records import ANGLES


def bare(network, keep=lambda row: True):
    points = [point if point.fixed else Point(point.id) for point in network.points]
    return Network(points, list(filter(keep, network.observations)))


@pytest.mark.parametrize("line", ["C-A", "D-E"])
def test_a_slope_distance_ten_times_too_long_is_the_only_suspect(line):
    """With only two free stations, the blunder goes into the starting coordinates."""
    network = bare(survey(SPACE, noise=0.5), lambda row: row.start in "CD")
    row = network.index(f"slope {line}")
    assert adjust(changed(network, row, value=10 * network.values[row])).snoop().rows == (row,)


@pytest.mark.parametrize("kind", ["dx", "dh"])
def test_a_huge_error_in_a_linear_observation_does_not_frame_the_sights(kind):
    network = bare(survey((*SPACE, kind), noise=0.5), lambda row: row.type != kind or row.end > "C")
    for row in np.flatnonzero(network.types == kind)[:3].tolist():
        assert adjust(network.with_blunder(row, mm=7e6)).snoop().rows == (row,)


@pytest.mark.parametrize(("factor", "read", "unit"), [(0.9, "mgon", "deg"), (1 / 0.9, "″", "gon")])
def test_the_wrong_angle_unit_names_the_flag(factor, read, unit):
    network = bare(survey())
    rows = [
        replace(row, value=row.value * factor, unit=read) if row.type in ANGLES else row
        for row in network.observations
    ]
    with pytest.raises(InputError, match=f"--angle-unit {unit}"):
        adjust(replace(network, observations=rows))


def test_coincident_fixed_points_are_named_before_the_rest_is_placed():
    network = bare(survey(), lambda row: row.start in "AB" and row.type == "direction")
    first, _, *rest = network.points
    with pytest.raises(InputError, match="A and B have the same coordinates"):
        adjust(replace(network, points=[first, replace(first, id="B"), *rest]))
