"""Values, units, sigmas and correlations in a table of observations."""

import math
import random

import numpy as np
import pytest

from geoteach import InputError
from geoteach.units import ARCSEC, CC, DEGREE, GON, MGON

HEADER = "type;from;to;value;sigma\n"
ANGLE = math.radians(83 + 26 / 60 + 10.42 / 3600)


@pytest.mark.parametrize(
    ("text", "radians"),
    [
        *[(text, ANGLE) for text in ("83 26 10.42", "83-26-10.42", "83:26:10.42", "83  26 10,42")],
        *[(text, ANGLE) for text in ("83°26′10.42″", "83° 26' 10.42\"", "83º26’10.42”")],
        *[(text, ANGLE) for text in ("83d26m10.42s", "+083°26'10.42''")],
        *[(text, -0.5 * DEGREE) for text in ("-0 30 00", "−0°30′", "-0-30-00", "-0.5°")],
        ("187-33-60.00", math.radians(187 + 34 / 60)),
        ("100 gon", math.pi / 2),
        ("50g", math.pi / 4),
        ("90 Deg", math.pi / 2),
    ],
)
def test_ways_to_write_an_angle(read, text, radians):
    assert read(f"{HEADER}Direction;A;B;{text};1").values[0] == pytest.approx(radians, abs=1e-12)


@pytest.mark.parametrize(
    ("header", "cells", "options", "value", "sigma", "unit"),
    [
        ("value;sigma", "1 00 00;2", {"angle_unit": "gon"}, DEGREE, 2 * ARCSEC, "″"),
        ("value;sigma", "1.5;2", {"angle_unit": "gon"}, 1.5 * GON, 2 * MGON, "mgon"),
        ("value;sigma", "1.5;2", {"angle_unit": "deg"}, 1.5 * DEGREE, 2 * ARCSEC, "″"),
        ("value;sigma", "1.5;3 cc", {}, 1.5 * GON, 3 * CC, "cc"),
        ("value (gon);sigma", "1.5;2", {"angle_unit": "deg"}, 1.5 * GON, 2 * MGON, "mgon"),
        ("Value [m / gon];SD [mm / cc]", "1.5;2", {}, 1.5 * GON, 2 * CC, "cc"),
        ("value_gon;sigma in cc", "1.5;2″", {}, 1.5 * GON, 2 * ARCSEC, "″"),
        ("value;sigma\n;;;gon;cc", "1.5;2", {}, 1.5 * GON, 2 * CC, "cc"),
        ("value;unit;sigma;sigma unit", "1.5;rad;2;mgon", {}, 1.5, 2 * MGON, "mgon"),
        ("value;sigma", "0;2\nhz;A;C;1 gon;2", {}, 0, 2 * MGON, "mgon"),
        ("value;sigma", "0;2\nhz;A;C;1-2-3;2", {}, 0, 2 * ARCSEC, "″"),
    ],
)
def test_units_of_angles(read, header, cells, options, value, sigma, unit):
    first = read(f"type;from;to;{header}\nhz;A;B;{cells}", **options).observations[0]
    assert (first.value, first.sigma, first.unit) == pytest.approx((value, sigma, unit))


@pytest.mark.parametrize(
    ("header", "row", "metres", "millimetres"),
    [
        ("value;sigma", "distance;A;B;1500;2 mm + 2 ppm", 1500, 5),
        ("value;sigma", "slope distance;A;B;1.5 km;2+2ppm", 1500, 5),
        ("value;sigma;ppm", "HD;A;B;1.5e+3;2e+0;2", 1500, 5),
        ("value;sigma (ppm)", "distance;A;B;1500;2", 1500, 3),
        ("value (ft);sigma (m)", "distance;A;B;1000;0.004", 304.8, 4),
        ("value;sigma", "distance;A;B;1.234,5;±0,3 cm", 1234.5, 3),
        ("value;sigma", "distance;A;B;1\u202f234.5;３", 1234.5, 3),
        ("value;sigma", "dh;A;B;1,234;1", 1.234, 1),
        ("value;sigma (mm/√km);length (km)", "levelling;A;B;−1.5;2;2.25", -1.5, 3),
        ("value;sigma;length", "dh;A;B;-1.5;2 mm/sqrt(km);250 m", -1.5, 1),
        ("value;sigma", "dx;A;B;3000;1 + 1 ppm\ndy;A;B;-4000;1", 3000, 6),
    ],
)
def test_units_of_lengths(read, header, row, metres, millimetres):
    first = read(f"type;from;to;{header}\n{row}").observations[0]
    assert (first.value, first.sigma * 1000) == pytest.approx((metres, millimetres))


@pytest.mark.parametrize(
    ("text", "comma", "point"),
    [
        ('type,from,to,value,sigma\ndistance,A,B,"1,234",2.5', 1.234, 1234),
        ("type\tfrom\tto\tvalue\tsigma\ndistance\tA\tB\t1,234\t2", 1.234, 1234),
        (HEADER + "distance;A;B;1.234;2,5", 1234, 1.234),
    ],
)
def test_a_mark_before_three_digits_is_settled_by_the_flag(read, text, comma, point):
    with pytest.raises(InputError, match="row 2: value is '1[.,]234'.*ambiguous.*--decimal"):
        read(text)
    assert read(text, decimal="comma").values[0] == comma
    assert read(text, decimal="point").values[0] == point


def test_the_decimal_flag_spares_a_table_without_commas(read):
    network = read(HEADER + "dh;A;B;1,234;1", "id,z\nA,100.000\nB,", decimal="comma")
    assert (network.values[0], network.points[0].z) == (1.234, 100)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("distance;A;B;5;0", "above zero"),
        ("distance;A;B;5;-1 + 900000 ppm", "above zero"),
        ("direction;A;B;1 2 3;", "sigma is missing"),
        ("distance;A;B;5;3 cc", "needs a unit that fits"),
        ("distance;A;B;5;2 mm + 2", "needs a unit that fits"),
        ("direction;A;B;1.5 rad;2", "needs a unit that fits"),
        ("dh;A;B;5;2 mm/√km", "length.*is missing"),
        ("dh;A;B;5;2 mm/km", "not a known unit"),
        *[
            (f"dh;A;B;{v};1", "not a finite number")
            for v in ("nan", "1e999", "#REF!", "1_0", "1 2")
        ],
        ("distance;A;B;5 gon;1", "must be a length"),
        ("distance;A;B;-5;1", "above zero"),
        ("direction;A;B;83 61 10;1", "61 minutes"),
        ("direction;A;B;83 26 60.5;1", "60.5 seconds"),
        ("direction;A;B;83.2610;1", "ambiguous.*--angle-unit"),
        ("direction;A;B;83.2610;1 arcsec", "ambiguous.*--angle-unit"),
        ("direction;A;B;832610 deg;1", "many full circles"),
        ("vertical angle;A;B;1 2 3;1", "unknown type"),
        ("angle;A;B;1 2 3;1", "'back'"),
        ("distance;;B;5;1", "'from'"),
        ("distance;A;A;5;1", "same point twice"),
        ("distance;A;B;5;1;7", "more cells than the header"),
        ('distance;A;B;5;"1\ndistance;A;C;6;1\n', "quote"),
    ],
)
def test_a_faulty_row_is_named(read, row, message):
    with pytest.raises(InputError, match=f"^obs.csv, row 4.*{message}"):
        read(f"{HEADER}dh;A;B;1;1\n\n{row}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("type,from,to,value,sigma,set\ndistance,A,B,160,7513,2,", "decimal commas"),
        ("type,from,to,value (yd),sigma\ndh,A,B,1,1", "unit that is not known"),
        ("type,from,to,value,value,sigma\ndh,A,B,1,2,1", "both give value"),
        ("type,from,to,value (gon),sigma\nhz,A,B,83 26 10,1", "under the unit gon"),
        ("type,from,to,value (dms),sigma\nhz,A,B,83.2610 m,1", "no angle in m"),
        ("type,from,to,value,sigma,unit\ndh,A,B,1,1,mm", "'value unit' or 'sigma unit'"),
        ("type,from,to,value,sigma,length\ndh,A,B,1,1 mm/√km,2", r"length \(km\)"),
    ],
)
def test_an_unclear_layout_is_refused(read, text, message):
    with pytest.raises(InputError, match=f"^obs.csv.*{message}"):
        read(text)


def test_optional_columns_and_what_is_noted(read):
    network = read(
        "Kind,Station,BS,Target,Value,Std. dev.,Round,Group,HI,HT (mm),Weather,obs\n"
        "angle,A,007,7,10 00 00,1,2,old,1.5,100,rain,1\n"
        "zenith angle,A,,7,270 00 00,1,,,1.5,100,,2\n"
        "#slope,A,,7,10,1,,,,,,3\n"
        "slope,A,,7,10,1,,,1.5,,,4\n"
    )
    angle, zenith, _ = network.observations
    assert (angle.name, angle.set, angle.group) == ("angle 007-A-7", "2", "old")
    assert (zenith.instrument_height, zenith.target_height) == (1.5, 0.1)
    assert (zenith.value, zenith.place) == (pytest.approx(1.5 * math.pi), "obs.csv, row 3")
    parts = ["left out: 4", "'Weather' and 'obs'", "height was read as 0", "two points"]
    assert all(part in note for part, note in zip(parts, network.notes, strict=True))


VECTOR = ["dx,A,B,1,2,,", "dy,A,B,2,3,{},", "dz,A,B,3,4,{},{}"]
COVARIANCE = np.array([[4, 3, -2], [3, 9, 1.2], [-2, 1.2, 16]]) * 1e-6


@pytest.mark.parametrize(
    ("columns", "numbers"),
    [("corr dx,corr dy", (0.5, -0.25, 0.1)), ("Cov_dx (mm²),COV dy", (3, -2, 1.2))],
)
def test_a_vector_keeps_its_covariance_in_any_order_of_rows(read, columns, numbers):
    rows = "\n".join([*VECTOR, "dh,A,B,3,1,,"]).format(*numbers).split("\n")
    for seed in range(5):
        random.Random(seed).shuffle(rows)
        network = read("\n".join([f"type,from,to,value,sigma,{columns}", *rows]))
        order = [network.index(f"{kind} A-B") for kind in ("dx", "dy", "dz")]
        np.testing.assert_allclose(network.covariance.toarray()[np.ix_(order, order)], COVARIANCE)
        assert network.covariance.nnz == 10


def test_any_rows_can_form_a_block(read):
    network = read(
        "type,from,to,value,sigma,block,label,cov a,cov b\n"
        "direction,A,B,1 gon,2 cc,1,a,4,3\n"
        "distance,A,C,10,5,2,a,,\n"
        "distance,A,B,10,3,1,b,3,9\n"
    )
    expected = [[4 * CC**2, 0, 3e-3 * CC], [0, 25e-6, 0], [3e-3 * CC, 0, 9e-6]]
    np.testing.assert_allclose(network.covariance.toarray(), expected)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("\n".join(VECTOR).format(0.9, 0.9, -0.9), "row 2: .*not positive definite"),
        ("\n".join(VECTOR).format(1.2, 0, 0), "row 3: .*not positive definite"),
        ("\n".join(VECTOR * 2).format(*[0.1] * 6), "row 3: .*its own 'set'"),
        ("dx,A,B,1,2,1,0.3\ndy,A,B,1,2,0.4,1", "row 2: .*symmetric"),
        ("dx,A,B,1,2,4,", "row 2: .*diagonal"),
    ],
)
def test_faulty_correlations_are_refused(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(f"type,from,to,value,sigma,corr dx,corr dy\n{rows}")


@pytest.mark.parametrize(("last", "doubted"), [("5959", True), ("5960", False), ("6000", False)])
def test_degrees_that_look_like_packed_minutes_and_seconds_get_a_note(read, last, doubted):
    decimals = ["0000", "2610", "0459", "3107", "4512", "1833", "5240", last]
    rows = "".join(f"direction;A;P{k};83.{part};1\n" for k, part in enumerate(decimals))
    notes = read(HEADER + rows, angle_unit="deg").notes
    assert any("DDD.MMSS" in note for note in notes) == doubted
