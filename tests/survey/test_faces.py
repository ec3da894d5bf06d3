"""Rounds in both faces, simulated from the geometry of a faulty instrument."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from surveys import PLANE, SPACE, TRUTH, changed, reading, survey

from geoteach import InputError, Network, Observation, Point, adjust
from geoteach.units import ARCSEC, DEGREE, MM

PLACES = TRUTH | {"D": (-20.0, 300.0, 330.0)}  # on a tower, so that 1 / sin z matters


def pointing(start, end, face, collimation, index):
    """The line of sight leans out of the circle's vertical plane, to the other side in face II."""
    azimuth, zenith = (reading(kind, PLACES[start], PLACES[end]) for kind in ("azimuth", "zenith"))
    lean = math.asin(math.sin(collimation) / math.sin(zenith))
    lengths = {kind: reading(kind, PLACES[start], PLACES[end]) for kind in ("slope", "distance")}
    if face == 1:
        return lengths | {"direction": azimuth + lean, "zenith": zenith + index}
    return lengths | {"direction": azimuth + math.pi - lean, "zenith": math.tau - zenith + index}


def rounds(kinds=SPACE, c=20, i=-12, noise=0.5, stated=False, placed=True, zigzag=False, seed=0):
    rng, rows = np.random.default_rng(seed), []
    for start in PLACES:
        zero = rng.uniform(0, math.tau)
        for number, end in enumerate(name for name in PLACES if name != start):
            for face, kind in product((2, 1) if zigzag and number % 2 else (1, 2), kinds):
                turns = kind in ("direction", "zenith")
                sigma = 2 * ARCSEC if turns else 2 * MM
                value = pointing(start, end, face, c * ARCSEC, i * ARCSEC)[kind]
                value += noise * rng.normal(0, sigma)
                if kind == "direction":
                    value = (value - zero) % math.tau
                rows.append(Observation(kind, start, end, value, sigma, face=face if stated else 0))
    points = [Point(name, *PLACES[name], fixed="xyz") for name in "AB"]
    for name in "CDE":
        points.append(Point(name, *np.add(PLACES[name], 0.3)) if placed else Point(name))
    return Network(points, rows)


@pytest.mark.parametrize(("stated", "placed", "zigzag"), list(product([True, False], repeat=3)))
def test_the_instruments_errors_and_the_points_are_recovered(stated, placed, zigzag):
    result = adjust(rounds(noise=0, stated=stated, placed=placed, zigzag=zigzag))
    assert result.parameters["collimation"].value == pytest.approx(20 * ARCSEC, rel=1e-4)
    assert result.parameters["index error"].value == pytest.approx(-12 * ARCSEC, rel=1e-6)
    assert_allclose(result.coordinates, list(PLACES.values()), atol=1e-7)
    assert result.notes == ()


def test_the_index_error_is_half_the_mean_excess_over_the_full_circle():
    network = rounds()
    zeniths = network.values[network.types == "zenith"]
    estimate = adjust(network).parameters["index error"]
    assert estimate.value == pytest.approx(zeniths.mean() - math.pi, rel=1e-8)
    assert estimate.sigma == pytest.approx(2 * ARCSEC / math.sqrt(len(zeniths)))
    assert str(estimate).endswith("″ ± 0.3″")


@pytest.mark.parametrize(("placed", "zigzag"), [(False, False), (True, False), (True, True)])
def test_without_zenith_angles_order_and_geometry_tell_the_faces(placed, zigzag):
    network = rounds(PLANE, c=3, placed=placed, zigzag=zigzag)
    truth = rounds(PLANE, c=3, stated=True, zigzag=zigzag)
    result = adjust(network)
    assert result.network.faces.tolist() == truth.faces.tolist()
    assert result.snoop().rows == ()
    assert "taken to begin in face I" in result.notes[0]


def test_with_no_coordinates_one_line_may_begin_in_face_two_but_not_half_of_them():
    network = rounds(PLANE, c=3, placed=False)
    rows = list(network.observations)
    first, second = network.index("direction C-D"), network.index("direction C-D #2")
    rows[first], rows[second] = rows[second], rows[first]
    assert adjust(replace(network, observations=rows)).vtpv == pytest.approx(adjust(network).vtpv)
    with pytest.raises(InputError, match="State their faces"):
        adjust(rounds(PLANE, c=3, placed=False, zigzag=True))


@pytest.mark.parametrize("kinds", [SPACE, PLANE])
@pytest.mark.parametrize("size", [25 * ARCSEC, 10 * DEGREE])
def test_a_misread_face_is_the_only_suspect(kinds, size):
    network = rounds(kinds, c=3, placed=False)
    for row in np.flatnonzero(network.faces)[::7].tolist():
        spoilt = changed(network, row, value=network.values[row] + size)
        assert adjust(spoilt).snoop().rows == (row,)


@pytest.mark.parametrize("label", ["direction C-D", "direction C-D #2"])
def test_half_a_turn_against_the_zenith_angle_is_a_blunder(label):
    network = rounds()
    spoilt = changed(network, label, value=network.values[network.index(label)] + math.pi)
    assert adjust(spoilt).snoop().labels == (label,)


def test_a_zenith_angle_in_the_wrong_half_does_not_frame_its_direction():
    network = rounds()
    value = network.values[network.index("zenith C-D")] + math.pi
    assert adjust(changed(network, "zenith C-D", value=value)).snoop().labels == ("zenith C-D",)


def test_one_repeat_half_a_turn_off_is_a_blunder_and_no_second_face():
    network = survey(noise=0.5)
    again = replace(network.observations[2], value=network.values[2] + math.pi)
    result = adjust(replace(network, observations=[*network.observations, again]))
    assert result.snoop().rows == (len(network.values),)
    assert result.parameters == {}


@given(st.sets(st.integers(0, 79), max_size=40))
def test_readings_keep_their_face_when_others_go(rows):
    network = rounds(PLANE, placed=False)
    left = np.delete(network.faces, list(rows))
    assert network.without(*rows).faces.tolist() == left.tolist()
    assert network.rejecting(*rows).faces.tolist() == left.tolist()


def test_a_rejected_partner_still_tells_the_face():
    network = rounds(PLANE, c=3)
    first, *rest = network.observations
    result = adjust(replace(network, observations=rest, rejected=[(0, first)]))
    assert result.snoop().rows == ()
    assert abs(result.rejected_misfits()[0]) < 5 * ARCSEC


def test_a_second_face_with_no_partner_adds_no_unknown():
    network = rounds(c=0, i=0, stated=True)
    one_face = [row for row in network.observations if (row.face == 2) == (row.end == "C")]
    lone = replace(network, observations=one_face)
    assert adjust(lone).parameters == {}
    assert adjust(lone).snoop().rows == ()
    assert adjust(lone.with_blunder("zenith A-C", arcsec=25)).snoop().labels == ("zenith A-C",)


def test_a_single_pair_does_not_take_a_blunder_for_the_index_error():
    network = survey(SPACE, noise=0.5)
    zenith = network.observations[network.index("zenith A-C")]
    second = replace(zenith, value=math.tau - zenith.value + 25 * ARCSEC)
    result = adjust(replace(network, observations=[*network.observations, second]))
    assert result.snoop().labels == ("zenith A-C #2",)
    assert "index error is not estimated" in result.notes[0]


def test_directions_that_were_reduced_already_are_taken_so():
    network = rounds(c=0, stated=True)
    values = np.where(network.types == "direction", network.in_face_one().values, network.values)
    result = adjust(network.with_values(values))
    assert_allclose(result.coordinates, adjust(network).coordinates, atol=1e-7)
    assert "reduced to face I" in result.notes[0]


def test_the_wrong_angle_unit_is_recognised_in_both_faces():
    network = rounds(placed=False)
    rows = [
        replace(row, value=row.value * 0.9, unit="mgon") if row.type != "slope" else row
        for row in network.observations
    ]
    with pytest.raises(InputError, match="--angle-unit deg"):
        adjust(replace(network, observations=rows))
