"""Centring errors against readings computed from a moved instrument."""

import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from surveys import EVERY_TYPE, TRUTH, off_centre, reading, survey

import geoteach
from geoteach import InputError, Point
from geoteach.units import ARCSEC, MM

DAM = geoteach.datasets.lohmuehle()


@pytest.mark.parametrize("station", "AE")  # their line lies on the 0/360° seam
def test_every_type_reads_as_from_the_moved_instrument(station):
    network = survey(EVERY_TYPE, fixed="ABCDE")
    errors = off_centre(network, station, east=3, north=-2).values - network.values
    for row, error in zip(network.observations, errors, strict=True):
        before, after = (
            reading(row.type, start, TRUTH[row.end], TRUTH.get(row.back), 0.3)
            for start in (TRUTH[row.start], np.add(TRUTH[row.start], [3 * MM, -2 * MM, 0]))
        )
        harmed = row.start == station and row.type not in ("dh", "dx", "dy", "dz")
        assert error == pytest.approx(math.remainder(after - before, math.tau) * harmed, abs=1e-10)


def test_one_millimetre_at_the_dam_is_not_quite_table_7_1():
    errors = (off_centre(DAM, "3", east=1).values - DAM.values)[9:13] / ARCSEC
    assert_allclose(errors[1:] - errors[0], [2.32, 2.64, 6.45], atol=0.006)


def test_east_is_east_whatever_the_axes():
    swapped = replace(DAM, axes="ne", points=[replace(p, x=p.y, y=p.x) for p in DAM.points])
    ours, theirs = (off_centre(network, "3", east=2, north=1) for network in (DAM, swapped))
    assert_allclose(ours.values, theirs.values, rtol=0, atol=1e-12)


def test_refusals():
    with pytest.raises(InputError, match="x and y for 3 and all its targets"):
        off_centre(replace(DAM, points=[Point("1"), *DAM.points[1:]]), "3", east=1)
    with pytest.raises(InputError, match="finite offset"):
        off_centre(DAM, "3", east=math.nan)
