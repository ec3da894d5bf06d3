"""Packed angles and quadrant bearings."""

import random

import pytest

from geoteach import InputError
from geoteach.units import ARCSEC, DEGREE

HEADER = "type;from;to;value;sigma\n"


def test_packed_angles_survive_a_spreadsheet(read):
    pick = random.Random(2)
    tenths = [pick.randrange(12_960_000 // step) * step for step in (1, 10, 600, 6000) * 100]
    cells = [float(f"{t // 36000}.{t // 600 % 60:02d}{t % 600:03d}") for t in tenths]
    text = HEADER + "".join(f"hz;A;P{row};{cell!r};1\n" for row, cell in enumerate(cells))
    found = read(text, angle_unit="dms").values / ARCSEC * 10
    assert list(found) == pytest.approx(tenths, abs=1e-5)


@pytest.mark.parametrize(
    ("header", "cell", "unit", "degrees"),
    [
        ("value (dms)", "83,3", None, 83.5),
        ("value [DDD.MMSS]", "-0.3", "gon", -0.5),
        ("value (°)", "83.3", "dms", 83.5),
        ("value", "83.29999999999998", "dms", 83.5),
        ("value", "83.3°", "dms", 83.3),
    ],
)
def test_what_says_that_an_angle_is_packed(read, header, cell, unit, degrees):
    network = read(f"type;from;to;{header};sigma\nhz;A;B;{cell};2", angle_unit=unit)
    assert (network.values[0], network.sigmas[0]) == pytest.approx((degrees * DEGREE, 2 * ARCSEC))


@pytest.mark.parametrize(
    ("cell", "unit", "degrees"),
    [
        ("N30-15-36E", None, 30.26),
        ("S 30°15'36\" E", None, 149.74),
        ("s30 15 36w", None, 210.26),
        ("N 30.1536 W", "dms", 329.74),
        ("N30.26E", "deg", 30.26),
        ("S 30 15 W", None, 210.25),
        ("S90E", None, 90),
        ("N0W", None, 0),
        ("S50W", "gon", 225),
    ],
)
def test_quadrant_bearings(read, cell, unit, degrees):
    network = read(f"{HEADER}bearing;A;B;{cell};1", angle_unit=unit)
    assert network.values[0] == pytest.approx(degrees * DEGREE)


@pytest.mark.parametrize(
    ("row", "unit", "message"),
    [
        ("hz;A;B;83.75;1", "dms", "75 minutes"),
        ("hz;A;B;83.107;1", "dms", "70 seconds"),
        ("az;A;B;N91-00-00E;1", None, "past a right angle"),
        ("az;A;B;N30.1536E;1", None, "ambiguous"),
        ("zenith;A;B;N30-00-00E;1", None, "type azimuth"),
    ],
)
def test_a_faulty_angle_is_named(read, row, unit, message):
    with pytest.raises(InputError, match=f"row 2: .*{message}"):
        read(HEADER + row, angle_unit=unit)
