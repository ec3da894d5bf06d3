"""Scale, additive constant and other extra unknowns."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from surveys import PLANE, SPACE, TRUTH, levelling, survey

from geoteach import InputError, Network, Observation, Point, UndeterminedError, adjust, datasets
from geoteach.survey.records import Parameter
from geoteach.survey.traits import LENGTHS
from geoteach.units import MM


def stretched(network, ppm=400, mm=0):
    lengths = network.of_type(*LENGTHS)
    values = np.where(lengths, network.values * (1 + ppm * 1e-6) + mm * MM, network.values)
    return replace(network.with_values(values), estimate=["scale", "constant"] if mm else ["scale"])


@pytest.mark.parametrize(("kinds", "fixed"), [(PLANE, "AB"), (SPACE, "AB"), ((*PLANE, "dx"), "A")])
def test_scale_and_constant_are_recovered(kinds, fixed):
    result = adjust(stretched(survey(kinds, fixed, noise=0), 400, -34))
    assert result.parameters["scale"].value == pytest.approx(400e-6, rel=1e-3)
    assert result.parameters["constant"].value == pytest.approx(-34 * MM, rel=1e-3)
    assert_allclose(result.coordinates[:, :2], np.array(list(TRUTH.values()))[:, :2], atol=1e-6)


def test_a_baseline_gives_the_straight_line_fit_and_its_sigmas():
    lengths, errors = (
        np.array([30.0, 110, 250, 480, 900]),
        np.array([5.2, 4.1, 7.7, 9.0, 14.9]) * MM,
    )
    points = [Point(f"P{length:g}", length, 0, fixed="xy") for length in [0, *lengths]]
    rows = [
        Observation("distance", "P0", point.id, value, MM)
        for point, value in zip(points[1:], lengths + errors, strict=True)
    ]
    found = adjust(Network(points, rows, estimate="scale,constant")).parameters
    line, covariance = np.polyfit(lengths, errors, 1, w=np.full(5, 1 / MM), cov="unscaled")
    assert_allclose([one.value for one in found.values()], line, rtol=1e-4)
    assert_allclose([one.sigma for one in found.values()], covariance.diagonal() ** 0.5, rtol=1e-4)


@pytest.mark.parametrize("kinds", [PLANE, SPACE])
@pytest.mark.parametrize("fixed", ["", "A"])
def test_a_network_that_could_grow_to_match_has_no_scale_to_estimate(kinds, fixed):
    network = survey(kinds, fixed)
    plain, result = adjust(network), adjust(replace(network, estimate=["scale"]))
    assert (result.dof, result.vtpv, result.parameters) == (plain.dof, plain.vtpv, {})
    assert "two control points" in result.notes[0]


@pytest.mark.parametrize(("fixed", "surplus"), [("AB", 0), ("ABC", 2)])
def test_an_estimated_scale_uses_up_one_constraint_of_the_control(fixed, surplus):
    steps = adjust(stretched(survey(fixed=fixed, noise=0.5))).strategy().steps
    assert (f"{surplus} constraints" if surplus else "the minimum") in steps[0].reason
    assert all(step.passed is not False for step in steps if step.kind == "control")


def test_a_gross_distance_is_not_taken_for_scale():
    network = stretched(survey(noise=0.5)).with_blunder("distance C-D", mm=4e6)
    assert adjust(network).snoop().labels == ("distance C-D",)


def test_a_constant_that_nothing_checks_is_refused():
    points = [Point("A", 0, 0, fixed="xy"), Point("B", 50, 1)]
    rows = [Observation("distance", "A", "B", 50, MM), Observation("azimuth", "A", "B", 1.5, 1e-5)]
    with pytest.raises(UndeterminedError, match="extra unknown 'constant'"):
        adjust(Network(points, rows * 2, estimate=["constant"]))


def test_with_no_distance_nothing_is_estimated():
    result = adjust(replace(levelling([("A", "B", 1.0)]), estimate=["constant"]))
    assert result.notes == ("The constant is not estimated, as no distance was measured.",)


@pytest.mark.parametrize("network", [survey(fixed=""), datasets.grid(9)], ids=["dense", "sparse"])
def test_an_unknown_of_its_own_equals_leaving_the_observation_out(network):
    spoilt = network.with_blunder(7, sigmas=30)
    own = replace(spoilt, parameters=[Parameter("error", [7], [1.0], "mm")]).without(2)
    result, reference = adjust(own), adjust(spoilt.without(2, 7))
    assert_allclose(result.coordinates, reference.coordinates, atol=1e-7)
    assert_allclose(np.delete(result.w, 6), reference.w, atol=1e-5)
    (suspect, *_) = adjust(spoilt.without(2)).snoop(max_blunders=1).suspects
    assert result.parameters["error"].value == pytest.approx(suspect.size, rel=1e-3)
    assert result.parameters["error"].sigma == pytest.approx(suspect.size_sigma, rel=1e-3)
    assert own.without(6).parameters == ()


def test_an_error_that_cannot_be_estimated_is_refused():
    with pytest.raises(InputError, match="Use scale, constant"):
        replace(survey(), estimate=["prism"])


def test_an_unknown_that_most_rows_share_leaves_the_sparse_statistics_right():
    result = adjust(replace(datasets.grid(17), estimate=["scale", "constant"]))
    weighted = result.model.A.toarray() / result.model.sigmas[:, None]
    assert result.normals.is_sparse
    assert_allclose(result.absorption, (np.linalg.qr(weighted).Q ** 2).sum(axis=1), atol=1e-9)
