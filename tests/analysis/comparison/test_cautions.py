"""The traps of a comparison: what passes for a movement, and what hides one."""

from dataclasses import replace

import numpy as np
import pytest
from monitored import LEVEL, PLANE, SITE, SPACE, epoch, in_mm, pair, with_error

from geoteach import adjust, compare
from geoteach.analysis.comparison.cautions import cautions
from geoteach.analysis.comparison.text import headline
from geoteach.datasets import monitored_dam
from geoteach.units import ARCSEC, MM


def kinds(found):
    return [caution.kind for caution in cautions(found)]


@pytest.mark.parametrize("survey", [LEVEL, PLANE, SPACE])
def test_a_quiet_site_gets_a_short_verdict_with_no_doubts(survey):
    result = compare(epoch(0, survey, fixed="ABCD"), epoch(1, survey, fixed="ABCD"))
    assert "No movement is found in 7 points." in result.verdict
    assert len(result.verdict.splitlines()) == 5


@pytest.mark.parametrize("size", [8, 400, 30_000])
@pytest.mark.parametrize("survey", [LEVEL, PLANE, SPACE])
def test_a_fixed_point_that_moved_comes_out_as_moved(survey, size):
    later = epoch(1, survey, {"B": (size, 0, size)}, fixed="ABCD")
    found = pair(epoch(0, survey, fixed="ABCD"), later)
    assert (found.stable, found.moved, found.later.findings) == (tuple("ACD"), ("B",), ())
    assert in_mm(found, "B")[0] == pytest.approx(size, abs=2, rel=1e-4)


def test_a_far_reference_point_that_moved_outwards_is_no_scale():
    found = pair(epoch(0), epoch(1, moves={"C": (16, 12, 0)}), reference="A,F,C")
    assert found.moved == ("C",)
    assert not found.deformation.scale.allowed


@pytest.mark.parametrize("survey", [LEVEL, PLANE])
def test_two_reference_points_that_disagree_are_judged_by_the_others(survey):
    found = pair(epoch(0, survey, fixed="AB"), epoch(1, survey, {"B": (15, 0, 15)}, fixed="AB"))
    assert (found.moved, kinds(found)) == (("B",), ["reference"])


def test_a_single_benchmark_is_said_to_be_untested():
    found = pair(epoch(0, LEVEL, fixed="A"), epoch(1, LEVEL, {"A": 9}, fixed="A"))
    assert found.rivals == (tuple("BCDEFG"),)
    assert kinds(found)[:2] == ["untested", "rivals"]
    assert "only if A stayed" in headline(found)


def test_one_fixed_point_cannot_carry_a_plane_so_all_points_are_searched():
    result = compare(epoch(0, fixed="A"), epoch(1, moves={"A": 9}, fixed="A"))
    assert result.comparisons[0].moved == ("A",)
    assert "cannot carry the datum" in result.verdict


def test_when_most_points_move_together_only_a_reference_helps():
    first, later = epoch(0), epoch(1, moves=dict.fromkeys("DEFG", (10, 10, 0)))
    blind = pair(first, later)
    assert (blind.moved, blind.rivals) == (tuple("ABC"), (tuple("ABC"),))
    assert "larger of two groups" in headline(blind)
    assert pair(first, later, reference="A,B,C").moved == tuple("DEFG")


@pytest.mark.parametrize(
    ("slid", "reference"),
    [("P1 P2 P3 P4", None), ("P1 P2", "P1,P2,P3"), ("P1 P2", "P1,P2"), ("P5 P6", "P5,P6")],
)
@pytest.mark.parametrize("move", [(6 * MM, 0), (4 * MM, -4 * MM)])
def test_a_reference_that_slid_is_doubted_when_the_rest_kept_its_shape(slid, reference, move):
    first = monitored_dam(0)
    later = monitored_dam(1, moves=dict.fromkeys(slid.split(), move))
    found = pair(first, later, reference=reference)
    assert tuple(name for name in first.ids if name not in slid.split()) in found.rivals
    assert "which is in doubt" in headline(found)
    assert "scale" not in headline(found)


def test_two_reference_points_still_find_a_true_scale():
    later = with_error(monitored_dam(1), "distance", share=12e-6)
    found = pair(monitored_dam(0), later, reference="P5,P6")
    assert (found.moved, found.deformation.scale.allowed) == ((), True)


def test_a_block_that_moved_against_a_sound_reference_has_no_rival():
    later = monitored_dam(1, moves=dict.fromkeys(["P2", "P4", "P6", *"ABCD"], (0, -8 * MM)))
    found = pair(monitored_dam(0), later, reference="P1,P3,P5")
    assert (len(found.moved), found.rivals) == (7, ())


def test_an_even_split_has_no_majority():
    later = epoch(1, LEVEL, dict.fromkeys("CD", 10))
    found = pair(epoch(0, LEVEL), later, reference="A,B,C,D")
    assert (found.stable, found.rivals) == (tuple("CD"), (tuple("ABEFG"),))
    assert "majority" in kinds(found)


@pytest.mark.parametrize("survey", [LEVEL, PLANE])
def test_when_everything_moved_no_point_is_blamed(survey):
    random = np.random.default_rng(2)
    later = epoch(1, survey, {name: random.normal(0, 900, 3) for name in SITE})
    found = pair(epoch(0, survey), later)
    assert kinds(found)[0] == "no stable set"
    assert "do not show which points moved" in headline(found)


@pytest.mark.parametrize(
    ("survey", "kind", "ppm"),
    [(PLANE, "distance", 5), (PLANE, "distance", -400), (SPACE, "slope", 30), (LEVEL, "dh", 150)],
)
@pytest.mark.parametrize("reference", [None, "A,B,C,D"])
def test_a_scale_error_is_named_and_is_no_movement(survey, kind, ppm, reference):
    later = with_error(epoch(1, survey, {"F": (10, 0, 10)}), kind, share=ppm * 1e-6)
    found = pair(epoch(0, survey), later, reference=reference)
    scale = found.deformation.scale
    assert (found.moved, scale.allowed) == (("F",), True)
    assert scale.size == pytest.approx(ppm * 1e-6, abs=3 * scale.sigma)
    assert "scale differs" in headline(found)


def test_a_blunder_is_named_and_is_no_movement():
    first, good = (epoch(k, stations="ABC") for k in (0, 1))
    later = good.with_blunder("distance A-F", mm=25)
    result = compare(first, later)
    assert result.comparisons[0].moved == ()
    assert "In epoch1: A blunder in distance A-F" in result.verdict
    kept = pair(first, later, keep_all=True)
    assert "F" in kept.moved and "findings" in kinds(kept)


def test_a_suspect_within_chance_is_kept():
    later = epoch(1)
    fit = adjust(later)
    error = (-3.35 - fit.w[5]) / np.sqrt(fit.sensitivity[5]) / later.sigmas[5]
    found = pair(epoch(0), later.with_blunder(5, sigmas=-error))
    assert found.later.analysis.suspects == (5,)
    assert len(found.later.adjustment.v) == len(later.observations)


@pytest.mark.parametrize(("kind", "error"), [("slope", 8 * MM), ("zenith", 10 * ARCSEC)])
def test_an_epoch_that_cannot_show_the_error_of_the_other_is_doubted(kind, error):
    first = with_error(epoch(0, SPACE, stations="A"), kind, constant=error)
    later = with_error(epoch(1, SPACE), kind, constant=error)
    found = pair(first, later)
    assert [finding.cause for finding in found.later.findings] == ["constant"]
    assert "cannot be checked" in " ".join(caution.text for caution in cautions(found))


@pytest.mark.parametrize("in_first", [0, 30 * MM])
def test_a_prism_constant_is_no_movement(in_first):
    first = with_error(epoch(0, stations="ABC"), "distance", constant=in_first)
    later = with_error(epoch(1, stations="DEF", moves={"G": 12}), "distance", constant=30 * MM)
    found = pair(first, later)
    assert (found.moved, found.treatment) == (("G",), "allowed for")


def test_a_blunder_that_nothing_checks_is_offered_in_place_of_the_movement():
    def sparse(network):
        rows = [k for k, o in enumerate(network.observations) if o.end == "G" and o.start != "A"]
        return network.without(*rows)

    first, later = (sparse(epoch(k, stations="ABCD", moves={"F": 12 * k})) for k in (0, 1))
    found = pair(first, later.with_blunder("distance A-G", mm=20))
    assert found.moved == ("F", "G")
    mimics = found.deformation.mimics
    assert list(mimics) == ["G"]
    assert [(m.epoch, m.observation.name) for m in mimics["G"]] == [
        (0, "distance A-G"),
        (1, "distance A-G"),
    ]
    assert [m.size / MM for m in mimics["G"]] == pytest.approx([-20, 20], abs=4)
    (text,) = (caution.text for caution in cautions(found) if caution.kind == "mimic")
    assert "of epoch0, or +" in text and "of epoch1)" in text


def test_points_can_fail_together_though_none_fails_alone():
    moves = {name: 1.15 * (-1) ** place for place, name in enumerate("DEFG")}
    found = pair(epoch(0, LEVEL, noise=0), epoch(1, LEVEL, moves, noise=0), reference="A,B,C")
    assert found.moved == ()
    assert kinds(found) == ["together"]


@pytest.mark.parametrize("far", [(150, 100, 0), (80_000, -60_000, 0)])
def test_free_stations_at_other_places_are_left_out(far):
    def free_stations(number, moves):
        network = epoch(number, stations="EFG", moves=moves)
        return network.without(*[k for k, o in enumerate(network.observations) if o.end in "EFG"])

    moves = {"E": far, "F": np.negative(far), "G": far[::-1][1:] + (0,), "A": (0, 12, 0)}
    found = pair(free_stations(0, None), free_stations(1, moves))
    assert list(found.deformation.elsewhere) == list("EFG")
    assert (found.stable, found.moved) == (tuple("BCD"), ("A",))
    assert list(found.displacements) == list("ABCD")


def test_a_target_far_away_is_another_mark_unless_the_ground_slides():
    alone = pair(epoch(0), epoch(1, moves={"F": (3000, 0, 0)}))
    assert (alone.moved, list(alone.deformation.elsewhere)) == ((), ["F"])
    assert "different places: F" in headline(alone)
    slide = pair(epoch(0), epoch(1, moves={"F": (3000, 0, 0), "G": (700, 0, 0)}))
    assert slide.moved == ("F", "G")


def test_sigmas_that_are_too_small_give_no_movement():
    first, later = epoch(0, noise=3), epoch(1, noise=3, moves={"F": 30})
    assert pair(first, later).moved == ("F",)
    assert pair(first, later, sigma_known=False, keep_all=True).moved == ("F",)
    assert pair(first, later, keep_all=True).stable != tuple("ABCDEG")


def test_unequal_variance_factors_are_said_and_not_pooled():
    result = compare(epoch(0, noise=0.3), epoch(1), sigma_known=False)
    assert "differ. Each epoch has its own a posteriori σ." in result.verdict
    factors = result.comparisons[0].deformation.differences.factors
    assert factors == pytest.approx((0.09, 1), rel=0.4)


def test_curvature_that_no_epoch_can_see_is_named_when_the_station_differs():
    def on_a_sphere(number, station):
        network = epoch(number, SPACE, stations=station)
        start, end, _ = network.coordinates[network.ends.T]
        dip = 0.87 * np.hypot(*(end - start)[:, :2].T) / (2 * 6_371_000)
        return network.with_values(network.values + network.of_type("zenith") * dip)

    found = pair(on_a_sphere(0, "A"), on_a_sphere(1, "C"))
    assert found.moved and "curvature" in kinds(found)
    curved = [replace(on_a_sphere(*each), curvature=0.13) for each in enumerate("AC")]
    assert pair(*curved).moved == ()


def test_a_scale_that_is_to_be_estimated_is_free_in_any_case():
    later = replace(epoch(1, moves={"F": 12}), estimate=["scale"])
    found = pair(epoch(0), later)
    assert (found.moved, found.deformation.scale.allowed) == (("F",), True)
    assert found.deformation.search.held.dof == 2 * 6 - 4
