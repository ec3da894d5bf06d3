"""Public epochs, against what JAG3D computed from them."""

import json
from pathlib import Path

import pytest
from monitored import in_mm, pair

from geoteach import read_network

SHARED = Path(__file__).parents[4] / "shared"
EPOCHS = SHARED / "epochs"
pytestmark = pytest.mark.skipif(
    not EPOCHS.is_dir(), reason="the public epochs are not beside the checkout"
)


def from_tables(name):
    folder = EPOCHS / name
    return [
        read_network(folder / f"epoch{k}-observations.csv", folder / "points.csv") for k in (1, 2)
    ]


def tunnel():
    return [read_network(SHARED / f"gama-networks/2020-barta-phase_{k}-1TK.gkf") for k in (0, 1)]


@pytest.mark.parametrize("keep_all", [True, False])
@pytest.mark.parametrize("name", ["quarry/expected.json", "tunnel-expected.json"])
def test_the_results_are_those_of_jag3d(name, keep_all):
    expected = json.loads((EPOCHS / name).read_text(encoding="utf-8"))
    found = pair(*(from_tables("quarry") if "quarry" in name else tunnel()), keep_all=keep_all)
    assert set(found.stable) == set(expected["reference_statistics"])
    assert found.statistics == pytest.approx(
        expected["statistics"] | expected["reference_statistics"], rel=1e-3
    )
    for point, displacement in expected["displacements_mm"].items():
        assert in_mm(found, point) == pytest.approx(displacement, abs=0.01)
    assert set(found.moved) == {k for k, value in expected["statistics"].items() if value > 4.211}
    held, fits = found.deformation.search.held, [epoch.adjustment for epoch in found.epochs]
    assert held.dof + sum(fit.dof for fit in fits) == expected["dof"]
    assert held.omega + sum(fit.vtpv for fit in fits) == pytest.approx(expected["vtpv"], rel=1e-3)


def test_the_tunnel_has_two_free_stations_and_fails_as_a_whole():
    found = pair(*tunnel())
    assert list(found.deformation.elsewhere) == ["4901", "4902"]
    quiet = found.deformation.search.quiet
    assert (round(quiet.omega, 1), quiet.dof) == (115.2, 50)
    assert found.moved_if_corrected == ("31",)


def test_one_benchmark_of_the_levelling_sank():
    found = pair(*from_tables("levelling"), reference="RM1,RM2,RM3,R1,R2,R3,R4")
    assert found.moved == ("R3",)
    assert in_mm(found, "R3") == pytest.approx([-14.00], abs=0.005)
    assert found.deformation.movements["R3"].sigmas == pytest.approx([0.52e-3], abs=5e-6)
