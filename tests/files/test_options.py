"""Default sigmas, centring and the reductions, as keywords and as flags."""

import argparse

import pytest

from geoteach import InputError
from geoteach.cli.reading import add_reading_flags, reading_keywords, with_curvature_settled
from geoteach.units import ARCSEC, CC, MGON

TABLE = "type,from,to,value,sigma\nhz,A,B,50 gon,\nhz,A,C,1 2 3,\nhd,A,B,500,\nhd,A,C,500,7"
GAMA = """<gama-local><network><points-observations>
<point id="A" x="0" y="0" z="0" fix="xyz"/><point id="B" adj="xyz"/>
<obs from="A"><azimuth to="B" val="5"/><distance to="B" val="500"/><dh to="B" val="1" stdev="4"/>
</obs></points-observations></network></gama-local>"""
SIGMA = {"direction": "1.5″", "distance": "2 mm + 2 ppm"}


@pytest.mark.parametrize(
    ("direction", "sigmas", "units"),
    [
        ("1.5″", [1.5 * ARCSEC] * 2, ["mgon", "″"]),
        (1.5 * ARCSEC, [1.5 * ARCSEC] * 2, ["mgon", "″"]),
        ("3cc", [3 * CC] * 2, ["cc", "″"]),
        ("0,5", [0.5 * MGON, 0.5 * ARCSEC], ["mgon", "″"]),
    ],
)
def test_a_default_serves_the_readings_that_have_no_sigma(read, direction, sigmas, units):
    network = read(TABLE, sigma=SIGMA | {"direction": direction})
    assert list(network.sigmas) == pytest.approx([*sigmas, 0.003, 0.007])
    assert [one.unit for one in network.observations[:2]] == units
    assert any("has no unit" in note for note in network.notes) == (direction == "0,5")


def test_a_default_that_nothing_needs_is_noted(read):
    assert "not used for slope" in read(TABLE, sigma=SIGMA | {"slope": 0.002}).notes[0]


def test_gama_files_take_the_options_too(read):
    sigma = {"azimuth": "3 cc", "distance": "2 mm + 2 ppm", "dh": "9 mm"}
    network = read(GAMA, sigma=sigma, centring=0.001, curvature=0, scale=0.9996)
    assert list(network.sigmas) == pytest.approx([3 * CC, 0.003, 0.004])
    assert [one.centring for one in network.observations] == [0.001, 0.001, 0]
    assert (network.curvature, network.scale) == (0, 0.9996)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sigma": {"direction": 1.5}}, 'radians.*"1.5 arcsec"'),
        ({"sigma": {"direction": 0.0005}}, "radians"),
        ({"sigma": {"distance": 2}}, 'metres.*"2 mm"'),
        ({"sigma": {"distance": "0.002"}}, "too small to believe"),
        ({"sigma": {"distance": "2 cc"}}, "--sigma distance: .*unit that fits"),
        ({"sigma": {"distance": -0.001}}, "above zero"),
        ({"sigma": {"distance": None}}, "not a finite number"),
        ({"sigma": {"hz": "1″", "direction": "2″"}}, "direction twice"),
        ({"sigma": {"bearings": "1″"}}, "unknown type 'bearings'"),
        ({"sigma": "1.5″"}, "a sigma for each type"),
        ({"sigma": {"direction": "1″"}}, "row 4: sigma is missing.*--sigma distance="),
        ({"centring": 1}, '--centring is 1 m.*"1 mm"'),
        ({"centring": "0.001"}, "too small to believe"),
        ({"centring": "1 ppm"}, "must be a length"),
        ({"curvature": 13}, "coefficient of refraction"),
        ({"curvature": float("nan")}, "not a finite number"),
        ({"reference_height": 500}, "Add --curvature"),
        ({"curvature": True, "reference_height": 6371000}, "above sea level"),
        ({"scale": 400}, "factor near 1"),
        ({"estimate": "scale,tilt"}, "--estimate is 'tilt'"),
    ],
)
def test_an_implausible_option_is_refused_with_its_remedy(read, options, message):
    with pytest.raises(InputError, match=message):
        read(TABLE, **{"sigma": SIGMA} | options)


def parsed(line):
    parser = argparse.ArgumentParser()
    parser.add_argument("file")
    add_reading_flags(parser)
    return parser.parse_args(with_curvature_settled(line.split()))


def test_the_flags_reach_the_network_and_its_record(read):
    flags = (
        "--sigma direction=1.5″",
        "--sigma distance=2mm+2ppm",
        "--centring 0.5",
        "--curvature -0.2",
        "--reference-height 800",
        "--scale 0.9996",
        "--estimate scale,constant",
    )
    network = read(TABLE, **reading_keywords(parsed(f"{' '.join(flags)} obs.csv")))
    assert (network.curvature, network.reference_height, network.scale) == (-0.2, 800, 0.9996)
    assert (network.estimate, network.observations[0].centring) == (("scale", "constant"), 0.0005)
    assert (network.options, network.sources[0].name) == (flags, "obs.csv")


@pytest.mark.parametrize(
    ("line", "k"),
    [("f", None), ("--curvature f", 0.13), ("f --curvature", 0.13), ("--curvature 0 f", 0)],
)
def test_curvature_may_stand_before_the_file(read, line, k):
    options = parsed(line)
    assert options.file == "f"
    assert read(TABLE, **reading_keywords(options) | {"sigma": SIGMA}).curvature == k


@pytest.mark.parametrize("flags", ["--sigma 2", "--sigma hz=1,v=2", "--sigma hz=1 --sigma hz=2"])
def test_a_malformed_sigma_flag_is_refused(flags):
    with pytest.raises(InputError, match="--sigma"):
        reading_keywords(parsed(f"f {flags}"))
