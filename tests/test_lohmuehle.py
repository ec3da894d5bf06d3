"""The reconstructed Lohmühle network against what chapter 7 of the thesis prints.

The printed values are typed here afresh, with the repairs of data/lohmuehle/README.md.
"""

import runpy

import numpy as np
import pytest
from numpy.testing import assert_allclose

import geoteach
from geoteach.units import ARCSEC, DEGREE, MM

DAM = geoteach.datasets.lohmuehle()
CLEAN = geoteach.adjust(DAM)
STATION_3 = ["3-5", "3-4", "3-2", "3-1"]

TABLE_7_2 = {  # r, u_k, u_t, detectable error
    "1-5": (0.546, 0.254, 0.2, 3.96),
    "1-3": (0.454, 0.346, 0.2, 4.34),
    "1-6": (0.630, 0.170, 0.2, 3.69),
    "1-4": (0.548, 0.252, 0.2, 3.95),
    "1-2": (0.430, 0.370, 0.2, 4.46),
    "2-5": (0.555, 0.195, 0.25, 3.93),
    "2-4": (0.373, 0.377, 0.25, 4.80),
    "2-1": (0.458, 0.292, 0.25, 4.33),
    "2-3": (0.525, 0.225, 0.25, 4.04),
    "3-5": (0.343, 0.407, 0.25, 4.99),
    "3-4": (0.459, 0.291, 0.25, 4.32),
    "3-2": (0.471, 0.279, 0.25, 4.26),
    "3-1": (0.321, 0.429, 0.25, 5.17),
    "4-5": (0.459, 0.341, 0.2, 4.32),
    "4-6": (0.290, 0.510, 0.2, 5.43),
    "4-2": (0.314, 0.486, 0.2, 5.22),
    "4-1": (0.489, 0.311, 0.2, 4.19),
    "4-3": (0.494, 0.306, 0.2, 4.16),
    "5-6": (0.284, 0.516, 0.2, 5.49),
    "5-4": (0.564, 0.236, 0.2, 3.90),
    "5-2": (0.646, 0.154, 0.2, 3.64),
    "5-3": (0.565, 0.235, 0.2, 3.90),
    "5-1": (0.606, 0.194, 0.2, 3.76),
    "6-5": (0.418, 0.332, 0.25, 4.53),
    "6-4": (0.429, 0.321, 0.25, 4.47),
    "6-1": (0.658, 0.0918, 0.25, 3.61),
    "6-3": (0.669, 0.0815, 0.25, 3.58),
}
# Table 7.1, by eccentricity in mm. The seconds of the directions 3-5, 3-4, 3-2 and 3-1:
SECONDS = {
    0: (0, 10.42, 4.91, 16.52),
    1: (0, 12.97, 6.87, 21.90),
    1.5: (0, 14.07, 7.97, 25.14),
    2: (0, 15.22, 10.00, 28.38),
}
# The shifts of x₁, y₁, … y₄ in 0.1 mm, with 3-1 and without it:
SHIFTS = {
    1: ([1, 6, -3, 4, 5, 2, -1, 1], [2, 2, -4, 2, 3, 5, -2, 0]),
    1.5: ([2, 8, -3, 5, 8, 2, -1, 1], [3, 3, -5, 2, 4, 7, -3, 0]),
    2: ([2, 10, -3, 4, 11, 3, -1, 2], [4, 4, -5, 0, 6, 9, -3, 0]),
}


def rows(labels):
    return [DAM.index(label) for label in labels]


def eccentric(mm):
    values = DAM.values.copy()
    whole_minutes = np.array([0, 83 + 26 / 60, 97 + 22 / 60, 192 + 35 / 60]) * DEGREE
    values[rows(STATION_3)] = whole_minutes + np.array(SECONDS[mm]) * ARCSEC
    return DAM.with_values(values)


def shifts(fit):
    return (fit.coordinates - CLEAN.coordinates)[:4, :2].ravel() / MM


def flagged(fit):
    return [fit.model.labels[row] for row in fit.w_test().flagged]


def test_the_clean_network_is_the_printed_one():
    printed = [(10.0071, 10.0005), (170.7584, 10.0097), (26.8448, 52.4324), (146.5610, 47.2207)]
    assert_allclose(CLEAN.coordinates[:4, :2], printed, rtol=0, atol=0.03 * MM)
    assert_allclose(DAM.values, eccentric(0).values, rtol=0, atol=1e-6 * ARCSEC)
    assert_allclose(DAM.sigmas, 0.71 * ARCSEC)
    assert (*CLEAN.model.A.shape, CLEAN.dof) == (27, 14, 13)
    assert CLEAN.variance_factor == pytest.approx(1.12, abs=0.005)
    assert CLEAN.global_test().passed and not flagged(CLEAN)


def test_table_7_2():
    r, u_k, u_t, detectable = np.transpose(list(TABLE_7_2.values()))
    assert list(DAM.labels) == list(TABLE_7_2)
    assert_allclose(CLEAN.redundancy, r, atol=0.0006)
    assert_allclose(CLEAN.absorption_desired, u_k, atol=0.0006)
    assert_allclose(CLEAN.absorption_nuisance, u_t)
    assert CLEAN.absorption_desired.sum() == pytest.approx(8)
    reliability = CLEAN.reliability()
    mdb = reliability.mdb / ARCSEC
    assert_allclose(mdb, detectable, atol=0.02)
    assert_allclose(mdb * np.sqrt(17 / reliability.lambda0), detectable, atol=0.01)


@pytest.mark.parametrize("mm", SHIFTS)
def test_table_7_1_shifts(mm):
    for network, tenths in zip(
        [eccentric(mm), eccentric(mm).without("3-1")], SHIFTS[mm], strict=True
    ):
        assert_allclose(shifts(geoteach.adjust(network)), np.divide(tenths, 10), atol=0.1)


@pytest.mark.parametrize(
    ("mm", "residuals", "count", "afterwards"),
    [
        (1, {"3-1": -1.91, "1-3": 2.06, "3-5": 1.27, "4-5": -1.18}, 2, []),
        (1.5, {"3-1": -2.71, "1-3": 2.94, "3-5": 1.87}, 3, []),
        # The thesis also marks 1-5 rejected, although its |w| is under the limit.
        (2, {"3-1": -3.4, "1-3": 3.76, "3-5": 2.59, "5-3": -1.89, "1-5": -1.67}, 4, ["3-5"]),
    ],
)
def test_table_7_1_residuals_and_verdicts(mm, residuals, count, afterwards):
    fit, labels = geoteach.adjust(eccentric(mm)), list(residuals)
    assert_allclose(fit.v[rows(labels)] / ARCSEC, list(residuals.values()), atol=0.015)
    assert np.argsort(-np.abs(fit.w))[: len(labels)].tolist() == rows(labels)
    assert flagged(fit) == labels[:count]
    assert flagged(geoteach.adjust(eccentric(mm).without("3-1"))) == afterwards


def test_section_7_1():
    fit = geoteach.adjust(eccentric(1))
    largest = np.abs(fit.w[rows(["3-1", "1-3", "3-5", "4-5"])])
    assert_allclose(largest, [4.75, 4.30, 3.05, 2.46], atol=0.02)
    station = fit.group_test(STATION_3, 0.06)
    forms = station.total, station.group, station.rest
    assert_allclose([form.statistic for form in forms], [36.8, 25.3, 11.5], atol=0.05)
    assert [form.dof for form in forms] == [13, 3, 10]
    assert station.explains and fit.group_test(["3-1", "1-3"], 0.06).explains


def test_values_that_were_not_fitted():
    assert CLEAN.residual_correlation[*rows(["1-3", "3-1"])] == pytest.approx(-0.843, abs=0.0005)
    assert (CLEAN.sigma_x[2] / MM) ** 2 == pytest.approx(0.731, abs=0.002)
    after = geoteach.adjust(eccentric(2).without("3-1"))
    assert after.v[after.network.index("3-5")] / ARCSEC == pytest.approx(1.46, abs=0.01)


def test_section_7_3():
    fit = geoteach.adjust(DAM.with_blunder("5-6", arcsec=4.5))
    largest = rows(["6-5", "5-6", "4-5"])
    assert np.argsort(-np.abs(fit.w))[:3].tolist() == largest and not flagged(fit)
    assert_allclose(np.abs(fit.w[largest]), [3.20, 3.07, 2.68], atol=0.02)
    printed = np.array([1.6, -1.13, 2.9, 0.7, 1.2, -0.9, 2.2, 0.6])
    assert_allclose(np.delete(shifts(fit), 1), np.delete(printed, 1), atol=0.06)
    assert shifts(fit)[1] == pytest.approx(-1.33, abs=0.005)  # not the printed −1.13
    reliability = CLEAN.reliability()
    assert_allclose(
        [reliability.global_internal, reliability.global_external], [5.9, 3.2], atol=0.06
    )
    assert geoteach.b_method(13).alpha == pytest.approx(0.0598, abs=0.00005)


def test_the_script_writes_the_committed_files(tmp_path):
    runpy.run_path(str(geoteach.datasets.folder("lohmuehle") / "reconstruct.py"))["main"](tmp_path)
    fresh = geoteach.read_network(tmp_path / "observations.csv", tmp_path / "points.csv")
    assert fresh.labels == DAM.labels
    assert [point.fixed for point in fresh.points] == [point.fixed for point in DAM.points]
    assert_allclose(fresh.values, DAM.values, rtol=0, atol=0.005 * ARCSEC)
    assert_allclose(fresh.coordinates, DAM.coordinates, rtol=0, atol=0.005 * MM)
