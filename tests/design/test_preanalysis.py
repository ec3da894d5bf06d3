from dataclasses import replace
from itertools import combinations, permutations

import numpy as np
import pytest

from geoteach import (
    Correlation,
    InputError,
    Observation,
    Point,
    UndeterminedError,
    adjust,
    datasets,
)
from geoteach.design import plan, preanalyse
from geoteach.design.candidates import gains, new_sights
from geoteach.units import ARCSEC, MM

PLACES = {"A": (0, 0, 5), "B": (210, 20, 30), "C": (180, 190, 0), "D": (-10, 160, 60)}
PLACES["E"] = (90, 70, 110)
LINES = ["AB", "BC", "CD", "DA", "AC", "AE", "BE", "CE"]
BOTH_WAYS = LINES + [line[::-1] for line in LINES]


def sights(kind, lines):
    sigma = 2 * MM if kind in ("dh", "distance", "slope", "dx", "dy", "dz") else ARCSEC
    return [(kind, *line, sigma * (1 + k / 7)) for k, line in enumerate(lines)]


def layout(observations, fixed="AB"):
    points = [Point(name, *xyz, fixed="xyz" * (name in fixed)) for name, xyz in PLACES.items()]
    return plan(points, observations)


KINDS = {
    "levelling": sights("dh", LINES),
    "distances": sights("distance", LINES),
    "directions": sights("direction", BOTH_WAYS[:-1]),
    "angles": sights("angle", ["BAE", "EAD", "ABE", "EBC"]) + sights("distance", LINES),
    "space": sights("slope", LINES) + sights("zenith", LINES[:6]) + sights("direction", LINES),
    "vectors": sights("dx", LINES) + sights("dy", LINES) + sights("dz", LINES),
}


def with_added(network, sight):
    return replace(network, observations=[*network.observations, sight])


@pytest.mark.parametrize("fixed", ["AB", ""], ids=["fixed", "free"])
@pytest.mark.parametrize("kind", KINDS)
def test_updates_equal_a_fresh_analysis_of_every_candidate(kind, fixed):
    network = layout(KINDS[kind], fixed)
    if kind == "vectors":
        matrix = np.array([[1, 0.5, -0.3], [0.5, 1, 0.2], [-0.3, 0.2, 1]])
        blocks = [Correlation((k, k + 8, k + 16), matrix) for k in range(8)]
        network = replace(network, correlations=blocks)
    analysis = preanalyse(network)
    fit, row = analysis.fit, analysis.weakest
    own = new_sights(fit, row)
    foreign = [Observation(k, "D", "E", 1.0, 1e-3) for k in ("dh", "dx")]  # new unknowns, or scale
    foreign += [Observation("direction", "D", "B", 1.0, ARCSEC, set="2")]
    fresh = []
    for sight in own + foreign:
        try:
            fresh.append(preanalyse(with_added(network, sight)).fit.redundancy)
        except UndeterminedError:  # the sight brings more unknowns than it can determine
            fresh.append(fit.redundancy)
    for other in (row, 0, len(fit.v) - 1):
        expected = [each[other] for each in fresh]
        assert fit.redundancy[other] + gains(fit, other, own + foreign) == pytest.approx(
            expected, abs=1e-8
        )
    best = analysis.suggest()
    assert best.before == pytest.approx(fit.redundancy.min())
    assert best.after == pytest.approx(max(each[row] for each in fresh[: len(own)]))
    assert adjust(best.network).redundancy[row] == pytest.approx(best.after)
    assert adjust(best.network).vtpv < 1e-8


def test_candidates_are_all_the_missing_lines():
    def missing(kind):
        return {s.start + s.end for s in new_sights(preanalyse(layout(KINDS[kind])).fit, 0)}

    assert missing("distances") == {"BD", "DE"}
    every = set(map("".join, permutations(PLACES, 2)))
    assert missing("directions") == every - set(BOTH_WAYS[:-1])


def test_the_first_distance_only_gives_a_free_network_its_scale():
    analysis = preanalyse(layout(KINDS["directions"], fixed=""))
    assert "defect of 4" in analysis.verdict
    with pytest.raises(InputError, match="No candidate checks"):
        analysis.suggest(sights("distance", LINES))


@pytest.mark.parametrize("size", [3, 60, 200])
def test_a_levelling_loop_needs_no_heights_and_has_a_closed_form(size):
    points = [Point("0", z=100, fixed="z"), *(Point(str(k)) for k in range(1, size))]
    loop = [("dh", str(k), str((k + 1) % size), MM) for k in range(size)]
    analysis = preanalyse(plan(points, loop))
    assert analysis.mdb == pytest.approx(np.sqrt(17.0746 * size) * MM, rel=1e-5)
    assert f"in {size} of {size} observations" in analysis.verdict
    # The best new line closes a triangle over the weak one. A triangle can only be repeated.
    rest = 1 if size == 3 else size - 2
    expected = 0.6 if size == 3 else 1 / (2 + rest / (rest + 1))
    assert analysis.suggest().after == pytest.approx(expected)
    assert ("again" in analysis.suggest().verdict) == (size == 3)


def test_a_complete_levelling_network_meets_the_rules():
    analysis = preanalyse(layout([("dh", *line, MM) for line in combinations(PLACES, 2)], "A"))
    assert "meets the rules" in analysis.verdict and "r = 0.600" in analysis.verdict


def test_measured_values_do_not_count():
    dam = datasets.lohmuehle()
    analysis = preanalyse(dam.with_blunder("5-6", arcsec=90 * 3600))
    assert analysis.mdb == pytest.approx(adjust(dam).reliability().mdb, rel=1e-3)
    below = {"5-6", "4-6", "4-2", "3-1", "3-5"}  # r under 0.35 in the thesis's Table 7.2
    assert {dam.labels[row] for row in analysis.weak} == below


def test_an_uncontrolled_observation_is_named_and_cured():
    analysis = preanalyse(layout(sights("dh", ["AB", "BC", "CD", "DA", "CE"])))
    assert "weakest is C-E: uncontrolled" in analysis.verdict
    best = analysis.suggest([("dh", "B", "D", MM), ("dh", "E", "A", MM)])
    assert best.observation.name == "dh E-A" and best.before == 0 < best.after


@pytest.mark.parametrize("fixed", ["AB", ""])
@pytest.mark.parametrize("lines", [LINES[:5], LINES[:6]], ids=["no line", "one line"])
def test_a_loose_point_is_named(lines, fixed):
    with pytest.raises(UndeterminedError, match="point E") as caught:
        preanalyse(layout(sights("distance", lines), fixed))
    assert caught.value.names == ("E",)


def test_coincident_points_are_named_and_never_suggested():
    points = [*layout(KINDS["distances"]).points, Point("F", *PLACES["E"])]
    observations = sights("distance", [*LINES, "AF", "BF", "CF"])
    assert preanalyse(plan(points, observations)).suggest().observation.name != "distance E-F"
    with pytest.raises(InputError, match="E and F have the same coordinates"):
        preanalyse(plan(points, [*observations, ("distance", "E", "F", MM)]))


@pytest.mark.parametrize(
    "sight, message",
    [
        (("distance", "A", "B"), "no planned observation"),
        (("distance", "A", "B", "2 mm"), "no planned observation"),
        (("angle", "A", "B", MM), "no planned observation"),
        (("distance", "A", "X", MM), "unknown point 'X'"),
        (("distance", "A", "B", 0), "sigma above zero"),
        (("slope", "A", "B", MM), "slope A-B needs xyz"),
    ],
)
def test_bad_plans_are_refused(sight, message):
    with pytest.raises(InputError, match=message):
        plan([Point("A", 0, 0), Point("B", 3, 4)], [sight])


def test_a_point_that_swings_round_one_pillar_is_loose_and_no_free_datum():
    points = [Point("A", 0, 0, fixed="xy"), Point("B", 90, 0, fixed="xy"), Point("P", 30, 40)]
    swinging = plan(points, [("distance", "A", "P", MM)] * 2)
    with pytest.raises(UndeterminedError, match="fixed B, too little holds point P"):
        preanalyse(swinging)
    assert preanalyse(swinging.freed()).fit.redundancy == pytest.approx([0.5, 0.5])
