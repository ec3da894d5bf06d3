import math
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from surveys import SPACE, levelling, survey

from geoteach import Network, Observation, Point, adjust, datasets
from geoteach.analysis.warnings import find_warnings
from geoteach.units import ARCSEC, MM

GROUND = {"A": (0, 0, 80), "B": (900, 400, 95), "C": (300, 1200, 70), "D": (-600, 700, 62)}


def warned(network, kind, **options):
    return " ".join(text for own, text in find_warnings(adjust(network), **options) if own == kind)


def one_sight(length):
    rows = [
        Observation("azimuth", "A", "B", 1.0, 2 * ARCSEC),
        Observation("zenith", "A", "B", math.pi / 2, 2 * ARCSEC),
        Observation("slope", "A", "B", length, 2 * MM),
    ]
    return Network([Point("A", 0.0, 0.0, 300.0, fixed="xyz"), Point("B")], rows)


@pytest.mark.parametrize("zenith", [0.5 * math.pi, 1.5 * math.pi], ids=["face I", "face II"])
def test_curvature_has_the_size_of_the_textbook_formula(zenith):
    network = one_sight(2000).with_values([1.0, zenith, 2000])
    drop = (1 - 0.13) * 2000**2 / (2 * 6_371_000)
    assert f"point B too low by {drop / MM:.1f} mm" in warned(network, "curvature")


def test_curvature_is_quiet_where_it_is_small_or_allowed_for():
    assert not warned(one_sight(130), "curvature")  # 1.2 mm, against a σ of 1.3 mm
    assert not warned(replace(one_sight(2000), curvature=0.13), "curvature")
    assert not warned(one_sight(2000), "curvature", explained=["curvature"])
    assert not warned(survey(), "curvature")


def vectors(latitude=90, rough=True, base=(0, 0, 0)):
    """Vectors over level ground, in axes whose z is the earth's."""
    turn = Rotation.from_euler("x", 90 - latitude, degrees=True)
    rows = [
        Observation(kind, start, end, value, 4 * MM)
        for start, end in ["AB", "BC", "CD", "DA"]
        for kind, value in zip(
            ("dx", "dy", "dz"), turn.apply(np.subtract(GROUND[end], GROUND[start])), strict=True
        )
    ]
    points = [Point(name, *GROUND[name]) if rough else Point(name) for name in "BCD"]
    return Network([Point("A", *np.add(GROUND["A"], base), fixed="xyz"), *points], rows)


def test_geocentric_vectors_show_in_the_rough_coordinates_or_in_the_slope():
    chord = 2 * math.hypot(1200, 10) * math.sin(math.radians(20))
    assert re.match(f"C ends {chord:.4f} m .* geocentric", warned(vectors(50), "frame"))
    assert re.search("slope of (39|40|41)°.* geocentric", warned(vectors(50, False), "frame"))
    assert not warned(vectors(), "frame") + warned(vectors(rough=False), "frame")


def test_geocentric_points_are_told_from_a_northing_of_the_same_size():
    geocentric = vectors(45, rough=False, base=(0, -4.5e6, 4.5e6))
    assert "look geocentric" in warned(geocentric, "frame")
    assert not warned(vectors(rough=False, base=(5e5, 6.35e6, 0)), "frame")


def test_a_rough_height_of_zero_is_no_reason_to_warn():
    network = survey(SPACE)
    points = [point if point.fixed else replace(point, z=0.0) for point in network.points]
    assert not warned(replace(network, points=points), "frame")


def test_merged_epochs_point_to_compare():
    network = levelling([("A", "B", 1.0), ("A", "B", 1.0), ("B", "C", 1.0)])
    rows = [replace(row, epoch=f"200{k > 0:d}") for k, row in enumerate(network.observations)]
    text = warned(replace(network, observations=rows), "epochs")
    assert re.search("2000 and 2001 .* 2 points .* geoteach compare", text)
    assert not warned(replace(network, observations=rows[1:]), "epochs")


def test_a_benchmark_on_one_line_can_hide_that_line_s_detectable_error():
    star = levelling([(name, "N", 1.0) for name in "ABC"], fixed="ABC")
    assert f"up to {4.132 / math.sqrt(2 / 3):.1f} mm could hide" in warned(star, "control")


def test_control_is_warned_of_only_while_an_error_in_it_leaves_no_residual():
    assert "points 5 and 6 would not show" in warned(datasets.lohmuehle(), "control")
    assert "A and B, in plan and across the line" in warned(survey(fixed="AB"), "control")
    assert "across" not in warned(survey(("azimuth",), fixed="AB"), "control")
    assert not warned(survey(fixed="ABC"), "control") + warned(survey(fixed=""), "control")
