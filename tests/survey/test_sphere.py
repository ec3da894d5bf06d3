"""Curvature, refraction and grid scale, against geocentric vectors and another program."""

import math
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from surveys import SPACE, survey

from geoteach import InputError, Network, Observation, Point, adjust, read_network
from geoteach.survey.equations import evaluate
from geoteach.units import ARCSEC, MM

R = 6_371_000
MODANE = Path(__file__).parents[3] / "shared" / "field-data" / "modane"
HILLS = {"A": (0, 0, 900), "B": (2500, 100, 1300), "C": (2100, 1900, 700), "D": (-300, 1500, 1600)}


def geocentric(x, y, z, reference):
    """The origin is the pole, and (x, y) the arc from it at the reference height."""
    angle, heading = math.hypot(x, y) / (R + reference), math.atan2(y, x)
    level = math.sin(angle)
    return (R + z) * np.array(
        [level * math.cos(heading), level * math.sin(heading), math.cos(angle)]
    )


def hills(k=0.13, reference=0.0, scale=1.0, fixed="AB"):
    """Errorless sights between points on a sphere, each from 1.5 m up to 2.0 m up."""
    rows = []
    for start, end in permutations(HILLS, 2):
        (x1, y1, z1), (x2, y2, z2) = HILLS[start], HILLS[end]
        here, there = geocentric(x1, y1, z1 + 1.5, reference), geocentric(x2, y2, z2 + 2, reference)
        up, line = here / np.linalg.norm(here), there - here
        angle = math.asin(np.linalg.norm(np.cross(up, there)) / np.linalg.norm(there))
        slope = np.linalg.norm(line)
        values = {
            "direction": math.atan2(x2 - x1, y2 - y1),
            "slope": slope,
            "zenith": math.acos(up @ line / slope) - k * angle / 2,
            "distance": angle * (R + (z1 + z2) / 2),
            "dh": z2 - z1,
        }
        for kind, value in values.items():
            sigma = ARCSEC if kind in ("direction", "zenith") else MM
            heights = {"instrument_height": 1.5, "target_height": 2.0}
            rows.append(Observation(kind, start, end, value, sigma, **heights))
    points = [
        Point(name, x * scale, y * scale, z, fixed="xyz" if name in fixed else "")
        for name, (x, y, z) in HILLS.items()
    ]
    return Network(points, rows, curvature=k, reference_height=reference, scale=scale)


@pytest.mark.parametrize(("k", "reference", "scale"), [(0, 0, 1), (0.13, 1000, 0.9996)])
def test_the_truth_is_recovered_from_no_coordinates(k, reference, scale):
    network = hills(k, reference, scale)
    result = adjust(replace(network, points=[*network.points[:2], Point("C"), Point("D")]))
    assert_allclose(result.coordinates, network.coordinates, atol=0.1 * MM)
    assert result.vtpv < 0.01  # a plane map of a sphere is not quite true to length
    assert result.notes == ()


def test_a_level_sight_drops_by_the_textbook_amount():
    points = [Point("A", 0, 0, 0, fixed="xyz"), Point("B", 1000, 0, fixed="xy")]
    sight = Observation("zenith", "A", "B", math.pi / 2, ARCSEC)
    height = adjust(Network(points, [sight], curvature=0.13)).coordinates[1, 2]
    assert height == pytest.approx((1 - 0.13) * 1000**2 / (2 * R), abs=1e-6)


def test_the_second_face_is_the_rest_of_the_circle():
    network = hills()
    turned = np.where(network.types == "zenith", math.tau - network.values, network.values)
    assert adjust(network.with_values(turned)).vtpv < 0.01


def test_the_derivatives_are_right_to_a_part_in_a_thousand():
    network = hills(scale=0.99)
    derivatives = evaluate(network, network.coordinates)[1]
    size = np.abs(derivatives).max(axis=(1, 2))
    for axis in range(3):
        step = np.zeros((4, 3))
        step[2, axis] = 0.01
        ahead, behind = (evaluate(network, network.coordinates + s)[0] for s in (step, -step))
        analytic = (derivatives[:, :, axis] * (network.ends == 2)).sum(axis=1)
        assert_allclose(analytic / size, (ahead - behind) / 0.02 / size, atol=1e-3)


@pytest.mark.parametrize("options", [{"curvature": 0.13}, {"scale": 0.9996}])
def test_the_datum_defect_is_that_of_the_plane(options):
    assert adjust(replace(survey(SPACE, fixed=""), **options)).defect == 4
    lengths = survey(["slope"], fixed="")
    level = [replace(row, target_height=1.5) for row in lengths.observations]
    network = replace(lengths, observations=level, **options)
    values = evaluate(network, network.coordinates)[0]
    assert adjust(network.with_values(values)).defect == 6


@pytest.mark.parametrize(
    ("kinds", "heights", "words"),
    [
        (("distance", "dx"), True, "vectors"),
        (["distance"], False, "no z"),
        (SPACE, False, "from 0"),
    ],
)
def test_what_cannot_be_reduced_is_said(kinds, heights, words):
    network = survey(kinds, fixed="")
    points = [point if heights else replace(point, z=None) for point in network.points]
    (note,) = adjust(replace(network, points=points, curvature=0.13)).notes
    assert words in note


@pytest.mark.parametrize(
    "options",
    [
        {"curvature": True},
        {"curvature": math.nan},
        {"curvature": "0.13"},
        {"scale": 400},
        {"scale": 0},
        {"reference_height": 500},
        {"reference_height": math.inf, "curvature": 0},
    ],
)
def test_a_frame_that_cannot_be_meant_is_refused(options):
    with pytest.raises(InputError, match=next(iter(options)).split("_")[0]):
        replace(survey(), **options)


@pytest.mark.skipif(not MODANE.exists(), reason="the public field data are not here")
def test_modane_agrees_with_comp3d():
    network = read_network(MODANE / "obs.csv", MODANE / "pts.csv")
    result = adjust(replace(network, curvature=0.12))
    assert result.dof == 111
    assert result.vtpv == pytest.approx(116, abs=1)
