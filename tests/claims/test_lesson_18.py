"""The conclusions of lesson 18, with other readings and other sights."""

from dataclasses import replace

import numpy as np
import pytest

import geoteach
from geoteach import Network, Observation, Point
from geoteach.units import ARCSEC, MM


@pytest.mark.parametrize("misreading", [-20, 20])
@pytest.mark.parametrize("collimation", [0, 6, 20])
def test_a_misreading_stands_out_from_the_other_face_differences(collimation, misreading):
    differences = 2 * collimation + np.random.default_rng(1).normal(0, 1.5 * 2**0.5, (2000, 12))
    differences[:, 0] += misreading
    v = differences.mean(axis=1, keepdims=True) - differences
    w = np.abs(v) / (1.5 * np.sqrt(2 * 11 / 12))
    assert np.mean((w.argmax(axis=1) == 0) & (w[:, 0] > 3.29)) > 0.99


def new_point(s, z, instrument_height, target_height):
    heights = {"instrument_height": instrument_height, "target_height": target_height}
    sights = [
        Observation("slope", "A", "B", s, MM, **heights),
        Observation("zenith", "A", "B", z, ARCSEC, **heights),
    ]
    marks = [Point("A", 0, 0, 0, fixed="xyz"), Point("B", 0, s, 0, fixed="x")]
    return geoteach.adjust(Network(marks, sights)).coordinates[1]


@pytest.mark.parametrize(("s", "degrees"), [(12, 70), (250, 90), (80, 115)])
def test_a_wrong_height_goes_fully_into_the_height_difference(s, degrees):
    z = np.radians(degrees)
    right = new_point(s, z, 1.5, 1.3)
    assert np.allclose(right, [0, s * np.sin(z), 1.5 + s * np.cos(z) - 1.3])
    assert np.allclose(new_point(s, z, 1.53, 1.3) - right, [0, 0, 0.03], atol=1e-6)
    assert np.allclose(new_point(s, z, 1.5, 1.33) - right, [0, 0, -0.03], atol=1e-6)


def test_three_points_in_line_show_a_constant_and_both_ends_of_one_line_do_not():
    north = {"A": 0, "B": 25, "C": 140}

    def vtpv(*lines):
        used = sorted(set("".join(lines)))
        marks = [Point(name, 0, north[name], fixed="xy" if name == "A" else "x") for name in used]
        sights = [
            Observation("distance", a, b, abs(north[b] - north[a]) + 17 * MM, MM) for a, b in lines
        ]
        return geoteach.adjust(Network(marks, sights)).vtpv

    assert vtpv("AB", "BA") == pytest.approx(0, abs=1e-9)
    assert vtpv("AB", "BC", "AC") == pytest.approx(17**2 / 3)


@pytest.mark.parametrize("k", [-1, 0.13, 0.5])
def test_sights_from_both_ends_cancel_curvature_and_refraction(k):
    marks = [Point("A", 0, 0, 0, fixed="xyz"), Point("B", 0, 1200, 0, fixed="xy")]
    z = np.pi / 2 + (1 - k) * 1200 / (2 * 6_371_000)
    sights = [Observation("zenith", *ends, z, ARCSEC) for ends in ("AB", "BA")]
    assert abs(geoteach.adjust(Network(marks, sights[:1])).coordinates[1, 2]) > 50 * MM
    assert abs(geoteach.adjust(Network(marks, sights)).coordinates[1, 2]) < 0.01 * MM


@pytest.fixture(scope="module")
def survey():
    folder = geoteach.datasets.folder("examples")
    sigma = {"direction": "1.5″", "zenith": "2″", "slope": "2 mm"}
    files = folder / "rounds-pointings.csv", folder / "rounds-points.csv"
    return geoteach.read_network(*files, sigma=sigma)


def test_the_network_names_the_misread_face(survey):
    fit = geoteach.adjust(survey)
    random = np.random.default_rng(2)
    rows = random.choice(np.flatnonzero(survey.of_type("direction")), 2000)
    errors = random.normal(size=(2000, len(fit.v))) * fit.model.sigmas
    errors[np.arange(2000), rows] += 20 * ARCSEC
    w = np.abs(errors @ fit.M.T) / (fit.model.sigmas * np.sqrt(fit.redundancy))
    assert np.mean(w.argmax(axis=1) == rows) > 0.95


def test_the_network_finds_a_wrong_prism_constant(survey):
    fit = geoteach.adjust(replace(survey, estimate=("constant",)))
    assert 10 * fit.parameters["constant"].sigma < 30 * MM


def test_the_a_posteriori_sigma_of_twelve_pairs_is_uncertain_by_a_fifth():
    differences = np.random.default_rng(3).normal(0, 2 * np.sqrt(2), (50_000, 12))
    estimates = differences.std(axis=1, ddof=1) / np.sqrt(2)
    assert estimates.std() / 2 == pytest.approx(0.2, abs=0.02)
    assert np.mean(estimates > 2.98) == pytest.approx(1 / 90, abs=0.003)


@pytest.mark.parametrize("seed", range(3))
def test_a_closure_sees_neither_an_intermediate_sight_nor_errors_that_cancel(tmp_path, seed):
    staff = np.random.default_rng(seed).uniform(0.5, 2.5, (5, 3)).round(3)  # BS, IS, FS
    staff[:, 2] = np.roll(staff[:, 0], 2)  # so that the loop closes

    def analysed(*too_large):
        read = staff.copy()
        for place in too_large:
            read[place] += 30 * MM
        rows = ["Point,BS,IS,FS,RL", f"CP0,{read[0, 0]:.3f},,,10.000"]
        for setup, (_, inter, fore) in enumerate(read, 1):
            back = f"{read[setup, 0]:.3f}" if setup < 5 else ""
            rows += [f"A{setup},,{inter:.3f},,", f"CP{setup % 5},{back},,{fore:.3f},"]
        (tmp_path / "book.csv").write_text("\n".join(rows))
        network = geoteach.read_network(tmp_path / "book.csv", sigma={"dh": 2**0.5 * MM})
        return geoteach.analyse(network)

    (closure,) = analysed((1, 0)).closures
    assert (closure.value, closure.limit) == pytest.approx((30, 3.2905 * 10**0.5), abs=0.01)
    for mistakes in ([(2, 1)], [(1, 2), (2, 0)]):
        analysis = analysed(*mistakes)
        assert analysis.closures[0].value == pytest.approx(0, abs=1e-6)
        assert not analysis.findings


def test_an_intermediate_sight_gets_half_the_correction_of_its_set_up(tmp_path):
    rows = ["Point,BS,IS,FS,Known RL", "BM1,1.620,,,50.000", "A,,1.940,,", "CP1,1.850,,0.710,"]
    (tmp_path / "book.csv").write_text("\n".join([*rows, "BM2,,,0.965,51.792"]))
    fit = geoteach.adjust(geoteach.read_network(tmp_path / "book.csv", sigma={"dh": "1.4 mm"}))
    assert fit.v / MM == pytest.approx([-0.75, -1.5, -1.5])


def test_the_camp_s_finding_is_the_same_for_a_backsight_that_is_too_small():
    camp = geoteach.read_network(geoteach.datasets.folder("examples") / "camp.xlsx")
    other = camp.with_blunder("dh T1-MH1", mm=-30)  # the backsight enters this sight too
    assert np.allclose(geoteach.adjust(other).v, geoteach.adjust(camp).v, atol=1e-7)
