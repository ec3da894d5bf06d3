"""Public networks, against what GNU Gama 2.24 computed from the same files."""

import json
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import geoteach

FOLDER = Path(__file__).parents[4] / "shared" / "gama-networks"
FILES = sorted(FOLDER.glob("*.gkf"))
GNSS = FOLDER / "Ghilani_GNSS_Baselines.gkf"
GAMA_TYPES = {"slope": "slope-distance", "zenith": "zenith-angle", "dh": "height-diff"}
GAMA_TYPES |= {axis: f"coordinate-{axis}" for axis in "xyz"}

pytestmark = pytest.mark.skipif(not FILES, reason="the public networks are not beside the checkout")


def rows_gama_keeps(network):
    """All but the directions that are alone in their set, which say nothing."""
    lone = {rows[0] for rows in network.sets().values() if len(rows) == 1}
    return [row for row in range(len(network.observations)) if row not in lone]


def expected(path):
    return json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))


def assert_agrees(network, path, **instead):
    gama = expected(path) | instead
    result = geoteach.adjust(network)
    assert result.dof == gama["dof"]
    assert result.vtpv == pytest.approx(gama["vtpv"], rel=1e-3, abs=1e-3)
    for name, point in gama["points"].items():
        ours = dict(zip("xyz", result.coordinates[network.ids.index(name)], strict=True))
        assert {axis: ours[axis] for axis in point} == pytest.approx(point, abs=1e-4, rel=0), name

    rows = rows_gama_keeps(network)
    kept = [network.observations[row] for row in rows]
    assert [(GAMA_TYPES.get(one.type, one.type), one.start) for one in kept] == [
        (one["type"], one.get("from", one.get("id"))) for one in gama["observations"]
    ]
    theirs = np.zeros(len(network.observations))
    theirs[rows] = [one["redundancy"] for one in gama["observations"]]
    alone = np.ones(len(theirs), dtype=bool)
    for block in network.correlations:
        alone[list(block.rows)] = False
    np.testing.assert_allclose(result.redundancy[alone], theirs[alone], atol=1e-3, rtol=0)
    assert result.redundancy[~alone].sum() == pytest.approx(theirs[~alone].sum(), abs=5e-3)


def test_all_the_networks_are_here():
    assert len(FILES) == 61


@pytest.mark.parametrize("path", [f for f in FILES if f != GNSS], ids=lambda path: path.stem)
def test_agrees_with_gama(path):
    network = geoteach.read_network(path)
    if path.stem in ("tst-tetrahedron-1", "tst-tetrahedron-2"):  # Gama drops a dh of 1500 m
        gross = int(np.abs(geoteach.adjust(network).w).argmax())
        assert network.values[gross] == 1500.025
        network = network.without(gross)
    assert_agrees(network, path)


def test_gama_mirrors_the_gnss_vectors_but_not_their_covariances():
    """With axes en and clockwise angles, Gama changes the sign of every y and dy, and leaves the
    covariances of dy with dx and dz as they were. Making that slip too gives Gama's vᵀC⁻¹v.
    """
    network = geoteach.read_network(GNSS)
    signs = np.outer([1, -1, 1], [1, -1, 1])
    slipped = [replace(block, matrix=block.matrix * signs) for block in network.correlations]
    mirrored = replace(network, correlations=slipped)
    assert_agrees(mirrored, GNSS)
    assert geoteach.adjust(mirrored).vtpv == pytest.approx(expected(GNSS)["vtpv"], rel=1e-6)


def test_the_gnss_vectors_agree_with_a_plain_solution_of_the_file():
    root = ElementTree.parse(GNSS).getroot()
    points = {point.get("id"): point for point in root.iterfind(".//{*}point")}
    free = [name for name, point in points.items() if point.get("adj")]
    design, misclosures = [], []
    for vector, matrix in root.iterfind(".//{*}vectors"):
        xx, xy, xz, yy, yz, zz = map(float, matrix.text.split())
        root_of_c = np.linalg.cholesky([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])
        start, end = points[vector.get("from")], points[vector.get("to")]
        miss = [float(vector.get(f"d{a}")) - float(end.get(a)) + float(start.get(a)) for a in "xyz"]
        signs = [(name == end.get("id")) - (name == start.get("id")) for name in free]
        design.append(np.linalg.solve(root_of_c, np.kron(signs, np.eye(3))))
        misclosures.append(np.linalg.solve(root_of_c, np.multiply(miss, 1000)))
    vtpv = np.linalg.lstsq(np.vstack(design), np.concatenate(misclosures))[1][0]
    network = geoteach.read_network(GNSS)
    assert geoteach.adjust(network).vtpv == pytest.approx(vtpv, rel=1e-6)
    assert_agrees(network, GNSS, vtpv=vtpv)  # all else is within the tolerances of Gama's result
