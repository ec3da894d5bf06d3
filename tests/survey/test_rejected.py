"""Readings that are kept out of the adjustment, and their misfits."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from surveys import EVERY_TYPE, survey

from geoteach import InputError, Observation, Point, adjust
from geoteach.units import ARCSEC, MM


@pytest.mark.parametrize("kind", sorted(set(EVERY_TYPE)))
def test_the_misfit_is_the_residual_over_the_redundancy_number(kind):
    network = replace(survey(EVERY_TYPE), estimate=["scale", "constant"])
    row = int(np.flatnonzero(network.types == kind)[8])
    network = network.with_blunder(row, sigmas=10)
    whole = adjust(network)
    (misfit,) = adjust(network.rejecting(row)).rejected_misfits()
    assert misfit == pytest.approx(whole.v[row] / whole.redundancy[row], rel=1e-4)


def test_what_the_others_do_not_determine_has_no_misfit():
    network = survey(["direction"], fixed="")
    readings = [
        Observation("distance", "A", "B", 401, MM),  # the network has no scale,
        Observation("azimuth", "A", "B", 1.5, ARCSEC),  # no north,
        Observation("dh", "A", "B", 12, MM),  # and no adjusted heights
        Observation("direction", "A", "B", 1.5, ARCSEC, set="other"),
        Observation("direction", "A", "F", 1.5, ARCSEC),
        Observation("direction", "A", "nowhere", 1.5, ARCSEC),
        Observation("direction", "A", "B", math.nan, ARCSEC),
        replace(network.observations[0], value=network.values[0] + 60 * ARCSEC),
    ]
    points = [*network.points, Point("F", 9, 9)]
    result = adjust(replace(network, points=points, rejected=list(enumerate(readings))))
    *unknown, known = result.rejected_misfits()
    assert np.isnan(unknown).all()
    assert known == pytest.approx(result.v[0] - 60 * ARCSEC)


@given(st.sets(st.integers(0, 39), max_size=15), st.sets(st.integers(0, 23), max_size=10))
def test_the_order_of_all_values_read_is_kept(rejected, removed):
    network = survey()
    fewer = network.rejecting(*rejected)
    gone = [fewer.observations[row] for row in removed]
    fewer = fewer.without(*removed)
    by_position = dict(fewer.rejected) | dict(zip(fewer.positions, fewer.observations, strict=True))
    in_order = [by_position[position] for position in range(40 - len(removed))]
    assert in_order == [row for row in network.observations if row not in gone]


def test_two_readings_cannot_share_a_position():
    network = survey()
    with pytest.raises(InputError, match="its own position"):
        replace(network, rejected=[(3, network.observations[0])] * 2)
