"""Movements that a fault on the point's own sights would explain, and those that none would."""

from dataclasses import replace

import numpy as np
import pytest
from monitored import SITE, SPACE, epoch, pair

from geoteach import InputError, compare, read_network
from geoteach.analysis.comparison.pair import Pair
from geoteach.analysis.comparison.text import headline
from geoteach.datasets import monitored_dam
from geoteach.monitoring import mimics
from geoteach.units import MM


def rounds(number, stations, **options):
    """Two rounds, so that no single reading can carry a fault."""
    one, other = (epoch(2 * number + k, SPACE, stations=stations, **options) for k in (0, 1))
    again = [replace(row, set="2") for row in other.observations]
    return replace(one, observations=[*one.observations, *again])


def changed(network, end, kind, by):
    rows = [row.end == end and row.type == kind for row in network.observations]
    return network.with_values(network.values + by * np.array(rows))


def causes(found, name):
    return {(mimic.cause, mimic.place) for mimic in found.mimics[name]}


@pytest.mark.parametrize("wrong", [0, 1])
@pytest.mark.parametrize("stations", ["A", "AB", "ABC"])
def test_a_wrong_prism_is_no_movement_or_one_in_doubt(stations, wrong):
    epochs = [rounds(k, stations) for k in (0, 1)]
    epochs[wrong] = changed(epochs[wrong], "D", "slope", 34.4 * MM)
    found = pair(*epochs)
    assert found.moved == found.doubtful
    kept = pair(*epochs, keep_all=True)
    assert "D" in kept.doubtful and ("prism", "every distance to D") in causes(kept, "D")
    sizes = [one.size for one in kept.mimics["D"] if (one.cause, one.epoch) == ("prism", wrong)]
    assert sizes == pytest.approx([34.4 * MM], abs=2 * MM)


@pytest.mark.parametrize("stations", ["A", "AB", "ABC"])
def test_a_movement_that_no_fault_explains_is_not_doubted(stations):
    result = compare(rounds(0, stations), rounds(1, stations, moves={"D": (15, 10, -12)}))
    (found,) = result.to_dict()["comparisons"]
    assert (found["moved"], found["doubtful"]) == (["D"], [])


def test_a_movement_along_the_only_sight_is_in_doubt_everywhere(tmp_path):
    along = 0.05 * np.subtract(SITE["D"], SITE["A"])
    result = compare(rounds(0, "A"), rounds(1, "A", moves={"D": along}))
    assert result.to_dict()["comparisons"][0]["doubtful"] == ["D"]
    assert "would look the same: D." in result.verdict.splitlines()[0]
    assert list(result.table()["doubtful"]) == [True]
    result.save_report(tmp_path / "r.html")
    assert ">in doubt<" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("height", [0.0, 1.3])
def test_a_settlement_is_in_doubt_only_if_a_height_was_taped(height):
    def booked(network):
        heights = {"instrument_height": height, "target_height": height}
        return replace(network, observations=[replace(o, **heights) for o in network.observations])

    found = pair(booked(rounds(0, "ABC")), booked(rounds(1, "ABC", moves={"F": (0, 0, -15)})))
    assert (found.moved, found.doubtful) == (("F",), ("F",) if height else ())
    if height:  # a target that is lower than booked, or was higher in the first epoch
        sizes = {one.epoch: one.size / MM for one in found.mimics["F"] if one.cause == "height"}
        assert sizes == pytest.approx({0: -15, 1: 15}, abs=1.5)


def test_a_fault_may_leave_what_sigmas_that_are_too_small_would(monkeypatch):
    along = np.subtract(SITE["D"], SITE["A"]) / 10 + [7, -3.4, 0]
    epochs = rounds(0, "A", noise=0), rounds(1, "A", noise=0, moves={"D": along})
    assert pair(*epochs).doubtful == ("D",)
    monkeypatch.setattr(mimics, "TOLERANCE", 1)
    assert pair(*epochs).doubtful == ()


def test_a_movement_that_rests_on_a_correction_is_in_doubt():
    still = pair(monitored_dam(0), monitored_dam(1))
    moved = pair(monitored_dam(0), monitored_dam(1, moves={"C": (0.02, 0.02)}))
    corrected = Pair(*moved.epochs, moved.deformation, "allowed for", True, ())
    assert replace(corrected, as_observed=moved.deformation).doubtful == ()
    assert replace(corrected, as_observed=still.deformation).doubtful == ("C",)


def test_loose_sigmas_give_both_answers():
    result = compare(epoch(0, noise=0.1), epoch(1, noise=0.1, moves={"F": (0.7, 0, 0)}))
    (found,) = result.to_dict()["comparisons"]
    assert (found["moved"], found["if_estimated"]["moved"]) == ([], ["F"])
    line = result.verdict.splitlines()[0]
    assert "No movement" in line and "depends on the sigmas" in line and "F (0.7 mm) moved" in line
    plain = pair(epoch(0, noise=0.1), epoch(1, noise=0.1, moves={"F": (20, 0, 0)}))
    assert plain.if_estimated.moved == ("F",) and "sigmas" not in headline(plain)


def test_stations_set_out_afresh_are_left_out_however_near():
    afresh = {"B": (4000, 1000, 0), "D": (-300, 400, 0), "F": (100, -1500, 0)}
    found = pair(epoch(0), epoch(1, moves=afresh | {"G": (0, 12, 0)}))
    assert (found.moved, list(found.deformation.elsewhere)) == (("G",), list("BDF"))
    apart = pair(epoch(0), epoch(1, moves={"B": (200, 0, 0), "D": (-300, 400, 0)}))
    assert apart.moved == ("B", "D")


def test_ignored_points_are_adjusted_but_not_compared():
    first, later = (epoch(k, fixed="ABCD", moves={"B": 40 * k, "F": 12 * k}) for k in (0, 1))
    result = compare(first, later, ignore="B, G")
    (found,) = result.comparisons
    assert (found.moved, list(found.displacements)) == (("F",), list("ACDEF"))
    assert len(found.later.adjustment.v) == len(later.observations)
    assert result.to_dict()["notes"] == ["Not compared, as asked: B and G."]
    with pytest.raises(InputError, match="No epoch has a point 'Q'"):
        compare(first, later, ignore=["Q"])
    with pytest.raises(InputError, match="'B' is both"):
        compare(first, later, ignore="B", reference="A,B,C")


def test_the_range_of_detectable_movements_covers_both_tables():
    result = compare(epoch(0, fixed="ABCD"), epoch(1, fixed="ABCD"))
    tables = result.tables()
    sizes = [*tables["stable"]["detectable_mm"], *tables["displacements"]["detectable_mm"]]
    assert f"from {min(sizes):.1f} mm at the best point to {max(sizes):.1f} mm" in result.verdict


@pytest.mark.parametrize("status", ["", "weighted"])
def test_lists_of_coordinates_are_compared_by_their_sigmas(tmp_path, status):
    for name, east in (("first", 0), ("later", 0.015)):
        rows = [f"{k},{x + east * (k == 'E')},{y},{status},2" for k, (x, y, _) in SITE.items()]
        (tmp_path / name).write_text("\n".join(["id,east,north,fixed,sigma", *rows]))
    found = pair(read_network(tmp_path / "first"), read_network(tmp_path / "later"))
    assert found.moved == ("E",)
    assert found.statistics["E"] == pytest.approx(15**2 / (2 * 2**2) / 2)
