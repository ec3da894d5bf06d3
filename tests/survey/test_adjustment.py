from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from surveys import EVERY_TYPE, PLANE, SPACE, TRUTH, changed, levelling, survey, vector_survey

from geoteach import (
    ConvergenceError,
    InputError,
    Network,
    Observation,
    Point,
    UndeterminedError,
    adjust,
    datasets,
)
from geoteach.survey.solver import shortcut
from geoteach.units import ARCSEC, MM

seeds = st.integers(0, 10**6)
kinds = st.sampled_from([PLANE, SPACE, EVERY_TYPE, ("angle",), ("dh",), ("slope", "dh")])


def statistics(fit):
    reliability = fit.reliability()
    return np.array([fit.redundancy, fit.w, fit.tau, reliability.mdb / fit.model.sigmas])


@pytest.mark.parametrize("types", [PLANE, SPACE, EVERY_TYPE])
def test_exact_observations_give_the_true_coordinates(types):
    width = 2 if types == PLANE else 3
    found = adjust(survey(types, noise=0)).coordinates
    assert_allclose(found[:, :width], np.array(list(TRUTH.values()))[:, :width], atol=1e-8)


@given(seeds, st.floats(-5, 5))
def test_turning_a_set_across_the_seam_changes_nothing(seed, seconds):
    network = survey(seed=seed)
    values, rows = np.array(network.values), network.sets()["A", ""]
    values[rows] = (values[rows] + seconds * ARCSEC) % (2 * np.pi)
    assert_allclose(adjust(network.with_values(values)).w, adjust(network).w, atol=1e-6)


@given(kinds, st.sampled_from(["", "A", "AB", "ABC"]), seeds)
def test_redundancy_numbers_add_up_to_the_degrees_of_freedom(types, fixed, seed):
    fit = adjust(survey(types, fixed, seed))
    rank = np.linalg.matrix_rank(fit.model.A.toarray() / fit.model.sigmas[:, None], tol=1e-4)
    assert fit.dof == len(fit.v) - rank == pytest.approx(fit.redundancy.sum())


@pytest.mark.parametrize(
    ("types", "fixed", "defect"),
    [
        (("dh",), "", 1),
        (PLANE, "", 3),
        (PLANE, "A", 1),
        (("direction",), "", 4),
        (("direction",), "A", 2),
        (("distance", "azimuth"), "", 2),
        (SPACE, "", 4),
        (("dx", "dy", "dz"), "", 3),
        (EVERY_TYPE, "A", 0),
    ],
)
def test_the_datum_defect_is_found(types, fixed, defect):
    assert adjust(survey(types, fixed)).defect == defect


@given(st.sampled_from([PLANE, SPACE, ("dh",)]), seeds)
def test_statistics_do_not_depend_on_the_minimal_datum(types, seed):
    free = survey(types, "", seed)
    a, b, *rest = free.points
    datums = [
        [replace(a, fixed="xyz"), replace(b, fixed="y"), *rest],
        [a, replace(b, fixed="xyz"), *rest],
        [replace(a, datum="xyz"), replace(b, datum="xyz"), *rest],
    ]
    for points in datums:
        other = adjust(replace(free, points=points))
        assert_allclose(statistics(other), statistics(adjust(free)), atol=1e-5)


def test_a_free_datum_keeps_the_corrections_smallest():
    network = survey(PLANE, "")
    fit = adjust(network)
    (x, y), (dx, dy) = fit.coordinates[:, :2].T, (fit.coordinates - network.coordinates)[:, :2].T
    assert_allclose([dx.sum(), dy.sum(), (x * dy - y * dx).sum() / 400], 0, atol=1e-5)


def test_a_tight_weighted_datum_approaches_the_fixed_one():
    held = survey(PLANE, "AB")
    control = [Observation(a, p, "", TRUTH[p][k], 1e-6) for p in "AB" for k, a in enumerate("xy")]
    weighted = replace(held.freed(), observations=[*held.observations, *control])
    assert adjust(weighted).dof == adjust(held).dof
    assert_allclose(adjust(weighted).coordinates, adjust(held).coordinates, atol=1e-7)


@given(kinds, st.sampled_from(["", "AB"]), seeds)
def test_statistics_do_not_depend_on_row_order_or_on_large_coordinates(types, fixed, seed):
    network = survey(types, fixed, seed)
    order = np.random.default_rng(seed).permutation(len(network.observations))
    far = [replace(point, x=point.x + 32.5e6, y=point.y + 5.7e6) for point in network.points]
    other = Network(far[::-1], [network.observations[row] for row in order])
    assert_allclose(statistics(adjust(other)), statistics(adjust(network))[:, order], atol=1e-4)


def test_ellipses_are_the_eigenvalues_of_each_point_and_do_not_depend_on_the_axes():
    network = survey(("direction",))
    fit = adjust(network)
    values, vectors = np.linalg.eigh(fit.Qx[:2, :2])
    expected = [*np.sqrt(values[::-1]), np.arctan2(*vectors[:, 1]) % np.pi]
    assert_allclose(np.array(fit.ellipses)[:, 2], expected)
    swapped = [replace(point, x=-point.y, y=-point.x) for point in network.points]
    assert_allclose(adjust(replace(network, points=swapped, axes="sw")).ellipses, fit.ellipses)


def test_a_vector_is_tested_as_a_whole():
    network = vector_survey().with_blunder("dx B-C", mm=30).with_blunder("dz B-C", mm=30)
    fit = adjust(network)
    worst = max(fit.vector_tests(), key=lambda test: test.group.statistic)
    assert (worst.name, worst.group.dof, worst.group.passed) == ("vector B-C", 3, False)
    drop = fit.vtpv - adjust(network.without(3, 4, 5)).vtpv
    assert worst.group.statistic == pytest.approx(drop)


@pytest.mark.parametrize("fixed", ["AB", ""])
def test_a_loose_point_is_named(fixed):
    network = survey(PLANE, fixed)
    spur = Observation("distance", "C", "F", 100.0, 2 * MM)
    with pytest.raises(UndeterminedError, match="do not determine point F") as error:
        adjust(Network([*network.points, Point("F", 480, 350)], [*network.observations, spur]))
    assert error.value.names == ("F",)


def test_a_loose_part_is_named():
    with pytest.raises(InputError, match="X and Y"):
        adjust(levelling([("A", "B", 1), ("B", "C", 1), ("C", "A", -2), ("X", "Y", 1)]))


def test_coincident_points_are_named():
    network = survey()
    points = [*network.points[:4], replace(network.points[3], id="E")]
    with pytest.raises(InputError, match="coincident points. D and E"):
        adjust(replace(network, points=points))


def test_a_mirrored_frame_names_the_flag():
    network = survey()
    with pytest.raises(InputError, match="--axes ne"):
        adjust(replace(network, points=[replace(p, x=p.y, y=p.x) for p in network.points]))


@pytest.mark.parametrize("seed", range(3))
def test_nonsense_does_not_converge(seed):
    nonsense = np.random.default_rng(seed).uniform(0, 2 * np.pi, 20)
    with pytest.raises(ConvergenceError, match=r"The worst misclosures .* are \w-\w"):
        adjust(survey(("direction",)).with_values(nonsense))


def test_circles_that_do_not_meet_name_their_misclosures():
    points = [Point("A", 0, 0, fixed="xy"), Point("B", 100, 0, fixed="xy"), Point("C", 50, 20)]
    rows = [Observation("distance", start, "C", 30, 2 * MM) for start in "AB"]
    with pytest.raises(ConvergenceError, match=rf"A-C \({30_000 - np.hypot(50e3, 20e3):.0f} mm\)"):
        adjust(Network(points, rows))


@pytest.mark.parametrize("fixed", ["AB", ""])
@pytest.mark.parametrize("types", [PLANE, ("direction",), SPACE])
def test_a_face_error_is_the_only_suspect(types, fixed):
    network = survey(types, fixed, noise=0.5)
    for row in np.flatnonzero(network.types == "direction")[::3].tolist():
        turned = changed(network, row, value=(network.values[row] + np.pi) % (2 * np.pi))
        assert adjust(turned).snoop().rows == (row,)


@pytest.mark.parametrize("coordinates", [True, False])
def test_swapped_targets_are_the_suspects(coordinates):
    network = survey(seed=2)
    if not coordinates:
        network = replace(network, points=[*network.points[:2], *map(Point, "CDE")])
    rows = [network.index(f"{kind} C-{end}") for kind in PLANE for end in "AD"]
    values = np.array(network.values)
    values[rows] = values[[rows[1], rows[0], rows[3], rows[2]]]
    assert sorted(adjust(network.with_values(values)).snoop().rows) == rows


def test_a_restart_takes_the_free_points_from_before_and_the_fixed_ones_as_given():
    network = survey()
    earlier = adjust(network)
    assert adjust(network, like=earlier).iterations == 1
    first, *rest = network.points
    moved = replace(network, points=[replace(first, x=0.05), *rest])
    assert np.allclose(adjust(moved, like=earlier).v, adjust(moved).v, rtol=0, atol=1e-8)
    with pytest.raises(InputError, match="other points"):
        adjust(replace(network, points=network.points[::-1]), like=earlier)


@pytest.mark.parametrize("free", [False, True])
def test_the_pass_that_a_large_network_saves_would_change_nothing(monkeypatch, free):
    network = datasets.grid(24).freed() if free else datasets.grid(24)
    quick = adjust(network)
    monkeypatch.setattr(shortcut, "LARGE", np.inf)
    thorough = adjust(network)
    assert quick.iterations == thorough.iterations - 1
    assert np.nanmax(np.abs(quick.coordinates - thorough.coordinates)) < 1e-8
    assert np.abs(quick.w - thorough.w).max() < 1e-7
