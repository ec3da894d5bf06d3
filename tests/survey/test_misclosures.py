from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from scipy import stats

from geoteach import Correlation, InputError, Network, Observation, Point, adjust, misclosures
from geoteach.datasets import grid, levelling_loops
from geoteach.units import ARCSEC, DEGREE, MM


def correlation(random, size):
    return np.corrcoef(random.normal(size=(size, size + 4)))


def random_levelling(seed):
    """A tree and more lines, some repeated and correlated, with fixed and observed heights."""
    random = np.random.default_rng(seed)
    heights = random.uniform(0, 50, 12)
    points = [Point(str(k), z=z, fixed="z" * (k < seed % 4)) for k, z in enumerate(heights)]
    lines = [(k, random.integers(k)) for k in range(1, 12)]
    lines += [random.choice(12, 2, replace=False) for _ in range(9)]
    values = [("dh", str(a), str(b), heights[b] - heights[a]) for a, b in [*lines, *lines[:2]]]
    values += [("z", str(k), "", heights[k]) for k in (7, 7, 0)[: seed % 5]]
    rows = [
        Observation(*names, value + random.normal(0, MM), random.uniform(1, 3) * MM)
        for *names, value in values
    ]
    return Network(points, rows, correlations=[Correlation((0, 3, 13), correlation(random, 3))])


def triangle(*angles):
    points = [Point("A"), Point("B"), Point("C")]
    rows = [
        Observation("angle", at, end, value * DEGREE, 2 * ARCSEC, back=back)
        for (back, at, end), value in angles
    ]
    return Network(points, rows)


def quadrilateral(zeros, noise=0.0):
    """Four stations that see each other. A point is north + east·i."""
    places = {"A": 0j, "B": 100 + 10j, "C": 120 + 130j, "D": -5 + 90j}
    zero, random = dict(zip(places, zeros, strict=True)), np.random.default_rng(1)
    rows = []
    for a, b in permutations(places, 2):
        value = np.angle(places[b] - places[a]) - zero[a] + noise * random.normal()
        rows.append(Observation("direction", a, b, value % (2 * np.pi), ARCSEC))
    return Network([Point(name, z.imag, z.real) for name, z in places.items()], rows)


@pytest.mark.parametrize("seed", range(20))
def test_the_full_set_of_conditions_gives_the_parametric_vtpv(seed):
    network = random_levelling(seed)
    found, fit = misclosures(network), adjust(network)
    assert len(set(found.names)) == len(found.names) == found.dof == fit.dof
    assert found.vtpv == pytest.approx(fit.vtpv, rel=1e-6)
    assert found.B @ fit.v == pytest.approx(-found.f, abs=1e-9)


def test_vector_loops_respect_the_covariances():
    random = np.random.default_rng(2)
    true = dict(zip("ABCD", random.uniform(0, 900, (4, 3)), strict=True))
    points = [Point(name, *xyz, fixed="xyz" * (name in "AD")) for name, xyz in true.items()]
    rows = [
        Observation(f"d{axis}", a, b, value + random.normal(0, 3 * MM), 3 * MM)
        for a, b in ["AB", "BC", "CA", "CD", "DB"]
        for axis, value in zip("xyz", true[b] - true[a], strict=True)
    ]
    blocks = [Correlation(tuple(range(15)), correlation(random, 15))]
    network = Network(points, rows, correlations=blocks)
    found = misclosures(network)
    assert found.vtpv == pytest.approx(adjust(network).vtpv, rel=1e-6)
    variance = network.covariance.toarray()[np.ix_([0, 3, 6], [0, 3, 6])].sum()
    assert found.table().sigma["loop A-B-C-A in x"] == pytest.approx(np.sqrt(variance) / MM)


def test_a_line_between_benchmarks_by_hand():
    points = [Point("A", z=10.0, fixed="z"), Point("B"), Point("C", z=12.0, fixed="z")]
    rows = [Observation("dh", "B", "A", -1.5, 3 * MM), Observation("dh", "B", "C", 0.52, 4 * MM)]
    row = misclosures(Network(points, rows)).table().loc["line C-B-A"]
    assert (row.misclosure, row.sigma, row.statistic) == pytest.approx((-20, 5, -4))
    assert (row.unit, row.status) == ("mm", "flagged")


def test_loops_are_the_meshes_whatever_the_order_of_rows():
    cells = [(i, j) for i in range(12) for j in range(12)]
    lines = [(a, b) for a in cells for b in [(a[0] + 1, a[1]), (a[0], a[1] + 1)] if max(b) < 12]
    np.random.default_rng(0).shuffle(lines)
    rows = [Observation("dh", str(a), str(b), 0.0, MM) for a, b in lines]
    found = misclosures(Network([Point(str(cell)) for cell in cells], rows))
    assert [len(condition.terms) for condition in found.conditions] == [4] * 121


@pytest.mark.parametrize(
    "angles",
    [
        [("BAC", 50), ("CBA", 60), ("ACB", 70.001)],
        [("CAB", 50), ("ABC", 60), ("BCA", 70.001)],
        [("CAB", 310), ("CBA", 60), ("ACB", 70.001)],
    ],
)
def test_a_triangle_gives_its_inner_angles_less_half_a_circle(angles):
    row = misclosures(triangle(*angles)).table().loc["triangle A-B-C"]
    assert (row.misclosure, row.sigma) == pytest.approx((3.6, 2 * np.sqrt(3)))


@pytest.mark.parametrize("zeros", [(0, 0, 0, 0), (0.5, 2.0, 4.0, 5.5)])
def test_a_direction_spoils_the_triangles_on_its_line_only(zeros):
    found = misclosures(quadrilateral(zeros).with_blunder("A-B", arcsec=10))
    assert found.f / ARCSEC == pytest.approx([-10, -10, 0, 0], abs=1e-6)
    assert found.sigmas / ARCSEC == pytest.approx([np.sqrt(6)] * 4)
    assert "Part of every failure: A-B and B-A." in found.verdict


def test_triangles_lack_the_side_condition_of_a_braced_quadrilateral():
    network = quadrilateral((1, 2, 3, 4), ARCSEC)
    found, fit = misclosures(network), adjust(network)
    assert (len(found.names), found.dof, fit.dof) == (4, 3, 4)
    assert 0 < found.vtpv < fit.vtpv


def test_directions_of_different_sets_make_no_angle():
    network = quadrilateral((0, 0, 0, 0))
    rows = [replace(network.observations[0], set="2"), *network.observations[1:]]
    found = misclosures(replace(network, observations=rows))
    assert found.names == ("triangle A-C-D", "triangle B-C-D")


def test_t_takes_its_variance_factor_from_elsewhere():
    plain, found = (misclosures(levelling_loops(), 0.05, estimate=e) for e in (None, (4.0, 7)))
    assert found.critical == pytest.approx(stats.t.ppf(0.975, 7))
    assert found.statistics == pytest.approx(plain.statistics / 2)


def test_tau_keeps_its_level_when_every_sigma_is_wrong():
    clean, random = levelling_loops(), np.random.default_rng(3)
    true = clean.values + adjust(clean).v
    samples = (clean.with_values(random.normal(true, 5 * clean.sigmas)) for _ in range(400))
    flags = [len(misclosures(sample, 0.1, sigma_known=False).flagged) for sample in samples]
    assert np.mean(flags) / 5 == pytest.approx(0.1, abs=0.02)


def test_tau_of_a_single_condition_is_no_test():
    found = misclosures(triangle(("BAC", 50), ("CBA", 60), ("ACB", 75)), sigma_known=False)
    assert found.verdict.startswith("No test") and list(found.table().status) == ["no test"]


@pytest.mark.parametrize("sigma_known", [True, False])
def test_a_network_without_conditions_gives_an_empty_result(sigma_known):
    found = misclosures(triangle(("BAC", 50), ("CBA", 60)), sigma_known=sigma_known)
    assert found.table().empty and "statistic" in found.table()
    assert found.verdict.startswith("No test") and (found.dof, found.vtpv) == (0, 0)


def test_the_spur_is_reported_as_untested():
    assert "not tested: F-G." in misclosures(levelling_loops()).verdict


def test_a_grid_has_two_triangles_a_cell_and_too_many_for_tau():
    network = grid(34)
    assert len(misclosures(network).names) == 2 * 33**2
    with pytest.raises(InputError, match="tau_test"):
        misclosures(network, sigma_known=False)


@pytest.mark.parametrize(
    "options",
    [{"alpha0": 5}, *({"estimate": e} for e in [2.0, (1.0, 0), (np.inf, 3), ("a", 2), (None, 1)])],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        misclosures(levelling_loops(), **options)


def test_vectors_from_crowded_bases_close_the_shortest_loops():
    rows = [
        Observation("dx", base, f"P{k}", k + random_error, MM)
        for base, seed in [("A", 1), ("B", 2)]
        for k, random_error in enumerate(np.random.default_rng(seed).normal(0, MM, 300))
    ]
    points = [Point("A", 0.0, 0.0, fixed="xy"), Point("B"), *(Point(f"P{k}") for k in range(300))]
    found = misclosures(Network(points, rows))
    assert [len(condition.terms) for condition in found.conditions] == [4] * 299
    differences = np.diff(found.network.values.reshape(2, 300), axis=0) / MM
    assert found.vtpv == pytest.approx(300 * differences.var() / 2)


@pytest.mark.parametrize("seed", range(6))
def test_collimation_leaves_no_misclosure_in_rounds_of_both_faces(seed):
    """Error-free, with steep sights, either face first, and some sights in one face only."""
    random, rows = np.random.default_rng(seed), []
    plain = quadrilateral((0, 1, 2, 3))
    for sight in plain.observations:
        zenith = random.uniform(1.0, 2.0)
        error = 40 * ARCSEC / np.sin(zenith)
        readings = {1: sight.value + error, 2: sight.value + np.pi - error}
        for face in [(1, 2), (2, 1), (1, 2), (2,)][random.integers(4)]:
            rows.append(replace(sight, value=readings[face] % (2 * np.pi), face=face))
        rows.append(replace(sight, type="zenith", value=zenith))
    network = replace(plain, observations=rows)
    assert misclosures(network).f / ARCSEC == pytest.approx([0] * 4, abs=0.05)
    on_the_line = [row.name == "direction A-B" for row in rows]
    mispointed = network.with_values(network.values + 30 * ARCSEC * np.array(on_the_line))
    assert misclosures(mispointed).f / ARCSEC == pytest.approx([-30, -30, 0, 0], abs=0.05)


def test_centring_errors_widen_the_sigma_of_a_triangle():
    """Each angle of an equilateral triangle takes (σ/s)² from each of its three marks."""
    plain = triangle(("BAC", 60), ("CBA", 60), ("ACB", 60))
    points = [Point("A", 0.0, 0.0), Point("B", 0.0, 50.0), Point("C", 25 * np.sqrt(3), 25.0)]
    rows = [replace(row, centring=MM) for row in plain.observations]
    variance = 3 * ((2 * ARCSEC) ** 2 + 3 * (MM / 50) ** 2)
    assert misclosures(Network(points, rows)).sigmas == pytest.approx([np.sqrt(variance)])
