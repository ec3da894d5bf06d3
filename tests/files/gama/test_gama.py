"""The rules of GNU Gama's format, on small files of our own."""

import itertools
import math

import numpy as np
import pytest

import geoteach
from geoteach import InputError, Point
from geoteach.cli import main
from geoteach.files import limits
from geoteach.survey.checks import AXES
from geoteach.units import ARCSEC, CC, DEGREE, GON

POINTS = """<point id="A" x="0" y="0" z="0" fix="XYz" adj="xyz"/>
<point id="B" adj="xyz"/><point id=" 007 " x=" 3 " y="4" z="5" adj="XYz"/>"""
DH = '<height-differences><dh from="A" to="B" val="1" stdev="1"/></height-differences>'


def document(body, points=POINTS, defaults="", network="", top="", parameters=""):
    """A file whose body starts on line 2."""
    return (
        f"{top}<gama-local><network {network}><points-observations {defaults}>\n{body}{points}"
        f"</points-observations><parameters {parameters}/></network></gama-local>"
    )


@pytest.fixture
def gama(read):
    return lambda *parts, **named: read(document(*parts, **named), name="net.gkf")


def test_every_kind_of_observation(gama):
    network = gama(
        """<obs from="A" from_dh="1.5" orientation="3">
        <direction to="B" val="50" extern="7"/>
        <direction to="007" val=" -0-30-0.0 "/>
        <angle bs="B" fs="007" val="1e-1" stdev="4" bs_dh="1" fs_dh="2"/>
        <angle from="B" to="A" rs="007" val="10"/>
        <azimuth to="B" val="10"/>
        <distance from="B" to="007" val="4000"/>
        <s-distance to="B" val="1000" to_dh="0.2"/>
        <z-angle to="B" val="300" from_dh="0"/>
        </obs><obs from="A"><direction to="B" val="0"/><dh to="B" val="2" dist="4"/></obs>""",
        defaults='direction-stdev="2" angle-stdev="5" azimuth-stdev="6" zenith-angle-stdev="7" '
        'distance-stdev="1 2 0.5"',
        parameters='sigma-apr=" 3 " conf-pr="0.95" tol-abs="1"',
    )
    expected = [
        ("direction A-B", 50 * GON, 2 * CC),
        ("direction A-007", -0.5 * DEGREE, 2 * ARCSEC),
        ("angle B-A-007", 0.1 * GON, 4 * CC),
        ("angle A-B-007", 10 * GON, 5 * CC),
        ("azimuth A-B", 10 * GON, 6 * CC),
        ("distance B-007", 4000, 0.005),
        ("slope A-B", 1000, 0.003),
        ("zenith A-B", 300 * GON, 7 * CC),
        ("direction A-B", 0, 2 * CC),
        ("dh A-B", 2, 0.006),
    ]
    found = network.observations
    for one, row in zip(found, expected, strict=True):
        assert (one.name, one.value, one.sigma) == pytest.approx(row)
    assert [(o.instrument_height, o.target_height) for o in found[6:8]] == [(1.5, 0.2), (0, 0)]
    assert (found[0].unit, found[1].unit, found[0].place) == ("cc", "″", "net.gkf, line 3")
    assert list(network.sets().values()) == [[0, 1], [8]]
    assert (network.axes, network.clockwise, len(network.notes)) == ("ne", True, 1)
    assert network.points[::2] == (
        Point("A", 0, 0, 0, fixed="xyz"),
        Point("007", 3, 4, 5, datum="xy"),
    )


def test_a_band_matrix_replaces_stdev_and_survives_a_row_left_out(gama):
    network = gama(
        """<obs from="A"><direction to="B" val="1-0-0" stdev="9"/><distance to="X" val="1"/>
        <distance to="B" val="5"/><direction to="007" val="1"/>
        <cov-mat dim="4" band="2">4 1 2  9 1 1  16 -3  25</cov-mat></obs>"""
    )
    units = np.array([ARCSEC, 0.001, CC])
    found = network.covariance.toarray() / np.outer(units, units)
    np.testing.assert_allclose(found, [[4, 2, 0], [2, 16, -3], [0, -3, 25]])
    assert "distance A-X (line 2)" in network.notes[0]


def test_vectors_and_coordinates_split_into_their_own_blocks(gama, monkeypatch):
    body = """<vectors><vec from="A" to="B" dx="1" dy="2" dz="3" from_dh="1"/>
        <vec from="B" to="007" dx="4" dy="5" dz="6"/>
        <cov-mat dim="6" band="1">4 1 4 1 4 0 4 1 4 1 4</cov-mat></vectors>
        <coordinates><point id="C" z="9" y="8" x="7" adj="xy"/>
        <cov-mat dim="3" band="0">1 4 9</cov-mat></coordinates>"""
    network = gama(body)
    assert list(network.types) == ["dx", "dy", "dz"] * 2 + ["x", "y"]
    assert list(network.values) == [1, 2, 3, 4, 5, 6, 7, 8]
    assert [block.rows for block in network.correlations] == [(0, 1, 2), (3, 4, 5)]
    assert "not applied to vectors" in network.notes[0] and "z C (line 5)" in network.notes[1]
    for limit, most in (("MOST_CORRELATED", 2), ("MOST_COVARIANCES", 17)):
        with monkeypatch.context() as patch, pytest.raises(InputError, match="line 2.*too large"):
            patch.setattr(limits, limit, most)
            gama(body)


def test_what_takes_part_follows_gama(gama):
    network = gama(
        '<obs from="A"><z-angle to="C" val="99" stdev="1"/>'
        '<distance to="C" val="5" stdev="1"/></obs>',
        POINTS + '<point id="C" x="1" y="1"/><point id="C" x="1" y="2" adj="z"/>',
    )
    assert network.labels == ("A-C",)
    assert network.points[1:] == (Point("C", 1, 2, fixed="xy"),)
    parts = ["C is defined again", "distance A-C", "unobserved: B and 007"]
    assert all(part in note for part, note in zip(parts, network.notes, strict=True))


@pytest.mark.parametrize("given", [5, 25])
def test_a_gross_height_difference_is_kept_and_named_whatever_the_given_height(gama, given):
    lines = "".join(f'<dh from="A" to="C" val="{v}" stdev="1"/>' for v in (5, 5.001, 25, 4.999))
    network = gama(
        f"<height-differences>{lines}</height-differences>",
        f'{POINTS}<point id="C" z="{given}" adj="z"/>',
    )
    assert list(network.values) == [5, 5.001, 25, 4.999]
    assert np.abs(geoteach.adjust(network).w).argmax() == 2


def test_a_misspelt_parameter_is_refused(gama):
    with pytest.raises(InputError, match="<parameters> has no attribute sigma_apr.*sigma-apr"):
        gama(DH, parameters='sigma_apr="1"')


def test_parameters_after_the_observations_are_noted_only_where_they_matter(gama, read):
    by_length = DH.replace('stdev="1"', 'dist="4"')
    late = gama(by_length, parameters='sigma-apr="3"')
    assert late.sigmas[0] == pytest.approx(0.006)
    assert "gama-local itself would use 10" in late.notes[0]
    early = read(document(by_length).replace("<points-", '<parameters sigma-apr="3"/><points-'))
    assert early.sigmas[0] == pytest.approx(0.006)
    for network in (early, gama(DH, parameters='sigma-apr="3"')):
        assert not any("sigma-apr" in note for note in network.notes)


def test_slopes_that_a_plane_network_leaves_out_still_lead_to_its_points(gama):
    """No station sees three known points, so no resection starts the directions off."""
    true = {"A": (0, 0), "B": (200, 20), "C": (90, 210), "S": (95, -50), "T": (190, 140)}
    true |= {"U": (-10, 120), "P": (80, 70), "Q": (120, 60), "R": (105, 110), "V": (60, 100)}
    points = "".join(
        f'<point id="{name}" x="{x}" y="{y}" fix="xy"/>'
        if name in "ABC"
        else f'<point id="{name}" adj="xy"/>'
        for name, (x, y) in true.items()
    )
    body = ""
    for station, targets in {"S": "ABPQRV", "T": "BCPQRV", "U": "CAPQRV"}.items():
        body += f'<obs from="{station}">'
        for target in targets:
            north, east = np.subtract(true[target], true[station])
            flat = math.hypot(north, east)
            body += f'<direction to="{target}" val="{math.atan2(east, north) / GON}" stdev="3"/>'
            body += f'<s-distance to="{target}" val="{math.hypot(flat, 30) + 0.05}" stdev="2"/>'
            body += f'<z-angle to="{target}" val="{math.atan2(flat, 30) / GON}" stdev="3"/>'
        body += "</obs>"
    network = gama(body, points)
    assert set(network.types) == {"direction"} and "has no z" in network.notes[0]
    found = geoteach.adjust(network).coordinates[:, :2]
    np.testing.assert_allclose(found, list(true.values()), atol=1e-6)


@pytest.mark.parametrize(("axes", "angles"), list(itertools.product(AXES, ("left", "right"))))
def test_azimuths_count_from_north_in_every_frame(gama, axes, angles):
    gon = math.atan2(30, 40) / GON * (1 if angles == "left" else -1) % 400
    network = gama(
        f'<obs from="A"><azimuth to="B" val="{gon}" stdev="1"/>'
        '<distance to="B" val="50" stdev="1"/></obs>',
        network=f'axes-xy="{axes}" angles="{angles}-handed"',
    )
    expected = [{"e": 30, "w": -30, "n": 40, "s": -40}[letter] for letter in axes]
    assert list(geoteach.adjust(network).coordinates[1, :2]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("declared", "actual"),
    [
        ("iso-8859-2", "iso8859_2"),
        ("cp-1250", "cp1250"),
        ("utf-16", "utf-16"),
        ("cp-1250", "utf-8"),
    ],
)
def test_prologs_and_encodings(read, declared, actual):
    top = (
        f'\n<?xml version="1.0" encoding="{declared}"?><!DOCTYPE gama-xml SYSTEM "gama-local.dtd">'
    )
    text = document(DH + "<!-- R&D; -->", top=top).replace('"B"', '"Šťáva &amp; &#269;"')
    network = read(text.encode(actual))
    assert network.ids == ("A", "Šťáva & č")
    assert network.observations[0].place == "obs.csv, line 3"


@pytest.mark.parametrize(
    "top",
    [
        '<!DOCTYPE gama-local [<!ENTITY a "1">]>',
        '<!DOCTYPE gama-local [<!ENTITY a SYSTEM "points.csv">]>',
        '<!DOCTYPE gama-local SYSTEM "gama-local.dtd">',
    ],
)
def test_entities_are_refused(gama, top):
    with pytest.raises(InputError, match="entities"):
        gama(DH.replace('val="1"', 'val="1&a;"'), top=top)


def with_matrix(matrix):
    return (
        f'<obs from="A"><dh to="B" val="1"/><dh to="B" val="1"/><cov-mat {matrix}</cov-mat></obs>'
    )


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (DH.replace('stdev="1"', ""), "no sigma"),
        (DH.replace('stdev="1"', 'stdev="0"'), "above zero"),
        (DH.replace("stdev", "stddev"), "no attribute stddev"),
        (DH.replace('val="1"', 'val="1,5"'), "not a finite number"),
        (DH.replace('to="B"', ""), "lacks a point"),
        (DH.replace("<dh", "dh"), "stray text"),
        (DH.replace("/>", ">"), "XML is broken"),
        ('<obs from="A"><direction to="B" val="1-61-0" stdev="1"/></obs>', "61 minutes"),
        ('<obs from="A"><slope to="B" val="1"/></obs>', "no <slope> inside <obs>"),
        ('<vectors><vec from="A" to="B" dx="1" dy="1" dz="1"/></vectors>', "needs one <cov-mat>"),
        ('<point id="C" x="1"/>', "both of x and y"),
        ('<point id="C" fix="yes"/>', "take xy, z or xyz"),
        (with_matrix('dim="999999999999" band="0">1 1'), "for 2 observations"),
        (with_matrix('dim="2" band="1">1 1'), "call for 3"),
        (with_matrix('dim="2" band="1">1 2 1'), "not positive definite"),
        (with_matrix('dim="2" band="0">1 -1'), "not positive definite"),
    ],
)
def test_faults_are_named_with_their_line(gama, body, message):
    with pytest.raises(InputError, match=f"^net.gkf, line 2: .*{message}"):
        gama(body)


def test_a_point_that_only_a_lone_direction_reaches_is_left_out(gama):
    network = gama(f'{DH}<obs from="A"><direction to="007" val="1" stdev="1"/></obs>')
    assert network.ids == ("A", "B")
    assert "direction A-007 was left out" in network.notes[0]
    assert geoteach.adjust(network).coordinates[1, 2] == pytest.approx(1)


TRIANGLE = """<obs from="A"><distance to="C" val="5" stdev="1"/><distance to="C" val="5" stdev="1"/>
<direction to="B" val="0" stdev="9"/><direction to="C" val="100" stdev="9"/></obs>"""
BASE = '<point id="A" x="0" y="0" fix="xy"/><point id="B" x="9" y="0" fix="xy"/>'


def test_a_fixed_point_without_coordinates_is_adjusted_and_named(gama):
    network = gama(TRIANGLE, BASE + '<point id="C" fix="xy"/>')
    (note,) = network.notes
    assert "point C is fixed but has no coordinates (x, y)" in note
    assert geoteach.adjust(network).coordinates[2, :2] == pytest.approx([0, 5])


def test_a_point_that_loses_its_observations_is_not_called_unobserved(gama):
    network = gama(TRIANGLE, BASE + '<point id="C" x="0" y="5"/>')
    assert network.notes[-1].endswith("as their observations were: C.")


def test_a_run_that_stops_names_the_undeclared_point(tmp_path, capsys):
    onwards = '<obs from="D"><distance to="C" val="5" stdev="1"/>'
    onwards += '<distance to="B" val="5" stdev="1"/></obs>'
    path = tmp_path / "net.gkf"
    path.write_text(document(TRIANGLE + onwards, BASE + '<point id="D" adj="xy"/>'))
    assert main(["analyse", str(path)]) == 2
    assert "Note: net.gkf: left out, as no <point> declares C: " in capsys.readouterr().err


def test_a_set_to_one_target_adds_its_scatter_and_moves_nothing(gama):
    twice = '<direction to="C" val="10" stdev="3"/><direction to="C" val="10.0006" stdev="3"/>'
    points = BASE + '<point id="C" adj="xy"/>'
    without = geoteach.adjust(gama(TRIANGLE, points))
    kept = geoteach.adjust(gama(f'{TRIANGLE}<obs from="A">{twice}</obs>', points))
    assert (kept.dof - without.dof, kept.vtpv - without.vtpv) == pytest.approx((1, 2))
    np.testing.assert_allclose(kept.coordinates, without.coordinates, atol=1e-9)
