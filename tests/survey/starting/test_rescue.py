"""Gross errors in networks that come without approximate coordinates."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from surveys import SPACE, changed, faulty_survey, reading, survey

from geoteach import InputError, Network, Observation, Point, adjust, datasets
from geoteach.survey.starting import rescue
from geoteach.survey.starting.misreading import solutions_in_feet
from geoteach.survey.traits import ANGLES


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


def test_a_direction_that_went_into_the_start_does_not_frame_its_neighbour():
    """Two free stations share four of the marks along a track."""
    truth = {f"M{k}": (40.0 * (k // 2) + k % 3, 14.0 * (k % 2), 0.0) for k in range(8)}
    stations, rows = {"S": (25.0, 6.0, 0.0), "T": (67.0, 8.0, 0.0)}, []
    for (start, at), marks in zip(
        stations.items(), (list(truth)[:6], list(truth)[2:]), strict=True
    ):
        for end, (kind, sigma) in product(marks, [("direction", 1e-5), ("distance", 0.002)]):
            rows.append(Observation(kind, start, end, reading(kind, at, truth[end]), sigma))
    points = [Point(name, *truth[name], fixed="xy") for name in ("M0", "M1", "M6", "M7")]
    network = Network([*points, *map(Point, ["M2", "M3", "M4", "M5", *stations])], rows)
    for row in range(0, len(rows), 2):
        (suspect,) = adjust(network.with_blunder(row, mgon=1000)).snoop().suspects
        assert row in (suspect.row, *suspect.indistinguishable)


def test_the_cap_on_gross_errors_is_stated_when_it_is_hit():
    network = datasets.grid(9)
    rows = np.flatnonzero(network.types == "distance")[::5]

    def spoilt(count):
        values = np.array(network.values)
        values[rows[:count]] += 8
        return adjust(network.with_values(values))

    assert spoilt(20).notes == ()
    assert "at most 30 gross errors" in spoilt(40).notes[0]


def test_a_swap_among_well_checked_sights_needs_no_fresh_starts(monkeypatch):
    monkeypatch.setattr(rescue, "_untainted", lambda *_: pytest.fail("It started afresh."))
    network, (swap,) = faulty_survey(2, ["swap"])
    assert sorted(adjust(network).searchable.left_out) == sorted(swap.rows)


@pytest.mark.parametrize(("ratio", "fits"), [(1 / 0.3048, True), (0.3048, True), (2, False)])
def test_feet_are_told_from_another_scale(ratio, fits):
    network, _ = faulty_survey(1)
    scaled = network.with_values(network.values * np.where(network.of_type("slope"), ratio, 1))
    assert any(solutions_in_feet(scaled)) == fits
