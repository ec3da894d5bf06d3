"""What lesson 09b says depends on the datum, tried on networks with each kind of defect."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import geoteach
from geoteach import Network, Observation, Point
from geoteach.units import ARCSEC, MM

DAM = geoteach.datasets.lohmuehle()
PLACES = dict(zip(DAM.ids, DAM.coordinates[:, :2], strict=True))
LINE = PLACES["6"] - PLACES["3"]
DISTANCE = Observation("distance", "3", "6", np.hypot(*LINE), MM)
AZIMUTH = Observation("azimuth", "3", "6", np.arctan2(*LINE), ARCSEC)
DATUMS = [*combinations(DAM.ids, 2), ("1", "2", "3"), DAM.ids]


def free(datum, extra=(), errors=0.0):
    points = [replace(p, fixed="", datum="xy" if p.id in datum else "") for p in DAM.points]
    network = Network(points, [*DAM.observations, *extra])
    return geoteach.adjust(network.with_values(network.values + errors))


@pytest.mark.parametrize(("extra", "defect"), [([], 4), ([DISTANCE], 3), ([DISTANCE, AZIMUTH], 2)])
def test_a_result_depends_on_the_datum_exactly_if_an_open_motion_changes_it(extra, defect):
    noise = np.random.default_rng(defect).normal(0, ARCSEC, 27 + len(extra))
    fits = [free(datum, extra, noise) for datum in DATUMS]
    east, north = (PLACES["2"] - PLACES["1"]) / np.hypot(*(PLACES["2"] - PLACES["1"]))
    J = np.array([[-east, -north, east, north], [-north, east, north, -east]])
    along, across = np.transpose([np.diag(J @ fit.Qx[:4, :4] @ J.T) / MM**2 for fit in fits])
    assert (np.ptp(along) < 1e-4, np.ptp(across) < 1e-4) == (defect <= 3, defect <= 2)

    traces = [fit.Qx[:12, :12].trace() for fit in fits]
    assert np.argmin(traces) == len(DATUMS) - 1
    for fit in fits:
        assert (fit.defect, fit.dof) == (defect, 27 + len(extra) - 18 + defect)
        assert np.linalg.matrix_rank(fit.Qx[:12, :12] / MM**2, tol=1e-8) == 12 - defect
        assert fit.w[:27] == pytest.approx(fits[0].w[:27], abs=1e-4)
        mine, first = fit.reliability(), fits[0].reliability()
        assert mine.mdb[:27] == pytest.approx(first.mdb[:27], rel=1e-4)
        assert mine.lambda_bar[:27] == pytest.approx(first.lambda_bar[:27], rel=1e-4)


def test_the_shortest_base_is_the_worst_datum_or_the_second_worst():
    pairs = DATUMS[:15]
    traces = [free(pair).Qx[:12, :12].trace() for pair in pairs]
    assert {pairs[i] for i in np.argsort(traces)[-2:]} == {("1", "3"), ("2", "4")}
    assert DAM.ids[free(("1", "3")).ellipses[0].argmax()] == "6"


def test_a_second_held_mark_that_has_sunk_mostly_flags_a_good_line():
    marks = [Point("A", z=0.0, fixed="z"), Point("B"), Point("C", z=2.106, fixed="z")]
    true = {"AB": 1.2, "BC": 0.9, "CA": -2.1}
    fit = geoteach.adjust(Network(marks, [Observation("dh", *k, dh, MM) for k, dh in true.items()]))
    v = fit.v - np.random.default_rng(4).normal(0, MM, (5000, 3)) @ fit.M.T
    assert np.mean(abs(v[:, 2]) / (MM * np.sqrt(fit.redundancy[2])) > 3.29) > 0.99


def test_the_a_posteriori_interval_of_the_loop_holds_as_the_lesson_says():
    A = np.array([[1.0, 0], [-1, 1], [0, -1]])
    errors = np.random.default_rng(5).normal(size=(20_000, 3))
    x = errors @ np.linalg.pinv(A).T
    sigma = np.linalg.norm(x @ A.T - errors, axis=1) * np.sqrt(2 / 3)
    held = [np.mean(abs(x[:, 1]) < factor * sigma) for factor in (1.96, 12.71)]
    assert held == pytest.approx([0.70, 0.95], abs=0.01)
