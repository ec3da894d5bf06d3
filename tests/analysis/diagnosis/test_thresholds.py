"""Each threshold of the diagnosis, in a small survey that goes wrong without it.

A test looks at the same thing twice: as geoteach is, and with the threshold taken away. A cap on
work is shown by a count. Where the counted step is slow, it is counted and not carried out.
"""

import math
from dataclasses import replace
from functools import cache, partial
from itertools import combinations, pairwise, permutations
from unittest.mock import patch

import numpy as np
import pytest
from surveys import TRUTH, levelling, reading, survey

from geoteach import Network, Observation, Point, adjust, analyse, datasets
from geoteach.analysis import warnings
from geoteach.analysis.diagnosis import (
    allowance,
    candidates,
    causes,
    diagnose,
    fault,
    gross,
    names,
    rivals,
    scopes,
    screening,
    search,
    weights,
    wording,
    words,
)
from geoteach.analysis.diagnosis.geometry import Geometry
from geoteach.survey.linearisation import Unknowns
from geoteach.theory.levels import ALPHA0
from geoteach.units import ARCSEC, MM

NEVER = 10**12
MODULES = [allowance, candidates, causes, diagnose, fault, gross, names, rivals, scopes]
MODULES += [screening, search, warnings, weights, wording, words]
KINDS = [one for one in vars(causes).values() if isinstance(one, fault.Kind)]
KINDS += causes.FIXED_POINT.values()
PLAN = survey(fixed="ABC", noise=0)
LINE = {"A": (0, 0, 0), "B": (400, 0, 0), "C": (1000, 0, 0)}
HEIGHTS = {name: 1.5**k for k, name in enumerate("ABCDEFGHIJKL")}  # no two lines are alike


def with_and_without(look, subject, module, **off):
    """What ``look`` sees of a subject, and what it sees once a threshold has this other value."""
    right = look(subject)
    ((name, value),) = off.items()
    usual = getattr(module, name)
    with pytest.MonkeyPatch.context() as monkeypatch:
        for importer in MODULES:
            if getattr(importer, name, None) is usual:
                monkeypatch.setattr(importer, name, value)
        for kind in KINDS:  # these took their copies on import
            for field in ("largest", "risk"):
                if getattr(kind, field) is usual:
                    monkeypatch.setitem(vars(kind), field, value)
        return right, look(subject)


@pytest.fixture
def blunders_only(monkeypatch):
    """No other cause is tried, which saves time where the causes are beside the point."""
    monkeypatch.setattr(candidates, "kinds", lambda geometry: [causes.BLUNDER])
    monkeypatch.setattr(candidates, "UNEXPLAINED", [])


# What a user sees


def told(network):
    return [one.cause for one in analyse(network).findings]


def listed(network):
    """The causes of the first finding and of its alternatives."""
    first = analyse(network).findings[0]
    return [one.cause for one in (first, *first.rivals)]


def said(network):
    return " ".join(f"{one.text} {one.advice}" for one in analyse(network).findings)


def warned(network):
    return [warning.kind for warning in analyse(network).warnings]


def renamings(network):
    return [one.text for one in names.put_names_right(network, adjust(network), False).findings]


# The surveys. Their only errors are those given, in mm.


def loop(sections, misclosure):
    lines = [(f"P{k}", f"P{k + 1}", 1) for k in range(sections - 1)]
    closing = (f"P{sections - 1}", "P0", 1 - sections + misclosure * MM)
    return levelling([*lines, closing], fixed=["P0"])


def levelled(pairs, errors, fixed="A"):
    """Lines between lettered points."""
    lines = [
        (start, end, HEIGHTS[end] - HEIGHTS[start] + error * MM)
        for (start, end), error in zip(pairs, errors, strict=True)
    ]
    network = levelling(lines, fixed)
    points = [replace(p, z=HEIGHTS[p.id]) if p.fixed else p for p in network.points]
    return replace(network, points=points)


def braced(points, **errors):
    """Every point is levelled to every other."""
    pairs = list(combinations(points, 2))
    return levelled(pairs, [errors.get(start + end, 0) for start, end in pairs])


def scattered(points, sigma, seed=0):
    pairs = list(combinations(points, 2))
    return levelled(pairs, np.random.default_rng(seed).normal(0, sigma, len(pairs)))


def repeated(times, error):
    """One line, whose readings are in turn too large and too small."""
    return levelled(["AB"] * times, [error, -error] * (times // 2))


def two_way_lines(differences):
    """Lines from one benchmark, each levelled out and back."""
    there = [("A", f"P{k}", k + 1) for k in range(len(differences))]
    back = [(f"P{k}", "A", -k - 1 + error * MM) for k, error in enumerate(differences)]
    return levelling(there + back)


def sighted(places, sights, fixed, sigma=2 * MM):
    """Readings (type, start, end, error in metres or radians) between points at these places."""
    rows = []
    for kind, start, end, error in sights:
        value = reading(kind, places[start], places[end]) + error
        own = 2 * ARCSEC if kind in ("direction", "zenith") else sigma
        rows.append(Observation(kind, start, end, value, own))
    points = [Point(name, *at, fixed=fixed.get(name, "")) for name, at in places.items()]
    return Network(points, rows)


def baseline(*errors):
    """Distances from A to two other fixed points."""
    sights = [("distance", "A", end, e * MM) for end, e in zip("BC", errors, strict=True)]
    return sighted(LINE, sights, dict.fromkeys("ABC", "xyz"))


def reciprocal_zeniths(arcsec):
    sights = [("zenith", *ends, arcsec * ARCSEC) for ends in ("AB", "BA")]
    return sighted({name: LINE[name] for name in "AB"}, sights, {"A": "xyz", "B": "xy"})


def vector_twice(*errors):
    rows = [
        Observation(kind, "A", "B", 100 + wrong * error * MM, 3 * MM)
        for wrong in (0, 1)
        for kind, error in zip(("dx", "dy", "dz"), errors, strict=True)
    ]
    return Network([Point("A", 0, 0, 0, fixed="xyz"), Point("B")], rows)


def star(*errors):
    """A new point N, levelled twice from each of some benchmarks that are out by these errors."""
    fixed = "ABCDEFGH"[: len(errors)]
    return levelled([name + "I" for name in fixed] * 2, errors * 2, fixed)


def quadrilateral(scatter):
    """Distances both ways between three fixed points and a new one."""
    places = {name: TRUTH[name] for name in "ABCD"}
    rng = np.random.default_rng(0)
    sights = [("distance", *ends, rng.normal(0, scatter * MM)) for ends in permutations(places, 2)]
    return sighted(places, sights, dict.fromkeys("ABC", "xy"))


def state_of(network):
    adjustment = adjust(network)
    return allowance.Allowance(adjustment, Geometry(network, adjustment.coordinates))


@cache
def large_grid():
    return state_of(datasets.grid(25))


def calls(owner, name, run, **behaviour):
    """The calls of a function during ``run``. It is carried out, unless told what to return."""
    behaviour = behaviour or {"side_effect": getattr(owner, name)}
    with patch.object(owner, name, autospec=True, **behaviour) as spy:
        run()
    return spy.call_args_list


# Whether there is a finding


def test_the_risk_of_a_false_blunder_is_shared_among_the_readings(blunders_only):
    network = two_way_lines([3.5 * math.sqrt(2), *[1.4] * 39])  # |w| = 3.5, in 80 readings
    right, wrong = with_and_without(told, network, causes, BLUNDER_RISK=1)
    assert (right, wrong[0]) == ([], "blunder")


def test_the_risk_of_another_fault_is_shared_among_the_points():
    network = star(2.6, 0, 0, 0, 0, 0, 0, 0)  # T = 11.8, or p = 0.0006, at one of eight
    right, wrong = with_and_without(told, network, fault, OTHER_RISK=1)
    assert not right and wrong


def test_a_rare_cause_does_not_win_a_tie_with_a_blunder():
    network = levelled(pairwise("ABCDEFGHI"), [30] + [0] * 7, fixed="AI")
    right, wrong = with_and_without(told, network, causes, RARE=fault.OTHER_RISK)
    assert (right, wrong) == (["blunder"], ["scale"])


def test_a_scatter_within_chance_is_no_wrong_stochastic_model():
    right, wrong = with_and_without(told, repeated(10, 1.3), weights, RISK=1)
    assert (right, wrong) == ([], ["weights"])


def test_one_loop_that_closes_says_nothing_of_the_sigmas():
    right, wrong = with_and_without(warned, loop(4, 0.001), weights, LEAST_DOF=0)
    assert "weights" not in right and "weights" in wrong


def test_sigmas_a_little_too_small_are_no_finding_however_significant():
    def is_rejected(state):
        return weights.Weighting.stated(state.fit, state.geometry.network).is_too_tight(state)

    state = state_of(repeated(1000, 1.09))
    assert with_and_without(is_rejected, state, weights, TOO_SMALL=1) == (False, True)


def test_sigmas_a_little_too_large_are_no_finding_however_significant():
    network = two_way_lines([0.75 * math.sqrt(2)] * 100)
    right, wrong = with_and_without(said, network, wording, TOO_LARGE=1)
    assert not right and "too large" in wrong


def test_sigmas_five_times_the_scatter_of_repeats_are_too_large():
    right, wrong = with_and_without(said, repeated(20, 0.2), wording, FAR_TOO_LARGE=0)
    assert "too large" in right and not wrong


def test_computed_values_are_not_taken_for_precise_ones():
    right, wrong = with_and_without(told, scattered("ABCDE", 0.01), wording, NOT_MEASURED=0)
    assert (right, wrong) == ([], ["weights"])


# Bounds of credibility


@pytest.mark.parametrize(
    ("bound", "cause", "network"),
    [
        ("OTHER_MARK", "centring", baseline(3000, 3000)),
        ("LONGEST_POLE", "height", vector_twice(0, 0, 10_000)),
        ("WIDEST_PROJECTION", "scale", loop(3, 100)),
        ("WIDEST_CONSTANT", "constant", baseline(1000, 1000)),
        ("WIDEST_INDEX", "constant", reciprocal_zeniths(1500)),
        ("WIDEST_REFRACTION", "curvature", reciprocal_zeniths(100)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_no_cause_is_named_at_a_size_that_it_never_has(bound, cause, network):
    right, wrong = with_and_without(listed, network, causes, **{bound: NEVER})
    assert cause not in right and cause in wrong


# Which cause, and which alternatives


def test_an_offset_that_hardly_shows_is_not_estimated():
    places = {"A": (0, 0, 0), "B": (100, 0.2, 0), "C": (200, -0.4, 0), "D": (300, 0, 0)}
    errors = {"B": 51, "C": 49, "D": 50}
    sights = [("distance", end, "A", error * MM) for end, error in errors.items()]
    state = state_of(sighted(places, sights, dict.fromkeys(places, "xyz")))
    suspect = fault.Fault(causes.FIXED_POINT["xy"], (0, 1, 2), point=0)

    def offset(state):
        return state.trial(suspect).size.length

    right, wrong = with_and_without(offset, state, allowance, FAINT=0)
    assert right == pytest.approx(50 * MM, abs=MM) and wrong > 400 * MM


def test_causes_are_separated_when_their_p_values_are_too_small_for_a_float():
    right, wrong = with_and_without(listed, baseline(300, 300), allowance, UNDERFLOW=NEVER)
    assert "constant" in right and "scale" not in right and "scale" in wrong


def test_rounding_does_not_choose_among_equal_blunders(blunders_only):
    def first_blamed(loops):
        return {analyse(network).findings[0].observations for network in loops}

    loops = [loop(6, 1_000_000), loop(9, 12_345_600)]
    right, wrong = with_and_without(first_blamed, loops, search, ROUNDING=0)
    assert right == {(0,)} != wrong


def test_blunders_that_mask_each_other_are_found():
    network = braced("ABCDEFG", AB=20, CD=20, EF=20)
    right, wrong = with_and_without(told, network, search, PATIENCE=1)
    assert (right, wrong) == (["blunder"] * 3, ["weights"])


def test_a_cause_that_fits_nearly_as_well_is_an_alternative():
    right, wrong = with_and_without(listed, baseline(10, 16), search, ABOUT_AS_WELL=1e-9)
    assert {"scale", "constant"} <= {*right} and "constant" not in wrong


def test_a_misfit_elsewhere_is_no_alternative(blunders_only):
    def blamed(network):
        first = analyse(network).findings[0]
        faults = [one for one in (first, *first.rivals) if one.cause == "blunder"]
        return {network.labels[one.observations[0]] for one in faults}

    network = braced("ABCDEFGH", AB=4.9, CD=3.8)  # |w| = 4.2 and 3.3
    right, wrong = with_and_without(blamed, network, rivals, SAME_CAUSE=NEVER)
    assert (right, wrong) == ({"A-B"}, {"A-B", "C-D"})


def test_any_point_of_a_loop_may_have_moved():
    right, wrong = with_and_without(listed, loop(10, 50), search, BREADTH=1)
    assert right.count("moved") == 10 > wrong.count("moved")


def test_a_cause_that_leaves_much_of_its_place_is_not_named():
    def placed(state):
        stated = weights.Weighting.stated(state.fit, state.geometry.network)
        benchmark = fault.Fault(causes.FIXED_POINT["z"], tuple(range(6)), point=0, level=ALPHA0)
        found = state.adding(state.trial(benchmark))
        (kept,) = search._placed(
            found, stated, candidates.Candidates(state.geometry, ALPHA0)
        ).faults
        return kept.cause

    pairs = [start + end for start in "ABCDE" for end in "FGHIJK"]
    errors = [202.9, 197.1] * 3 + [0] * 24  # A is 200 mm out, and its lines disagree by 3σ
    state = state_of(levelled(pairs, errors, fixed="ABCDE"))
    right, wrong = with_and_without(placed, state, search, LEFT_OVER=NEVER)
    assert (right, wrong) == ("unexplained", "fixed point")


def test_one_reading_of_six_sigma_may_be_no_mistake():
    right, wrong = with_and_without(listed, braced("ABCDEFGH", CD=7), rivals, HEAVY_TAIL=0)
    assert "weights" in right and "weights" not in wrong


def test_heavy_tails_do_not_excuse_what_many_readings_share():
    exact = survey(("distance",), "ABCDE", noise=0)
    network = exact.with_values(exact.values + 2.8 * MM)  # as significant as |w| = 6.3
    right, wrong = with_and_without(listed, network, rivals, POINTING=NEVER)
    assert right[0] == "constant" and "weights" not in right and "weights" in wrong


def test_a_prism_is_shared_by_many_targets_though_no_few_of_them_show_it():
    def most_shared(misfits):
        subsets = candidates._best_subsets(misfits, np.eye(100)[None], 0)
        return max(len(members) for members, _ in subsets)

    misfits = np.array([[2.55] * 20 + [0] * 80])
    right, wrong = with_and_without(most_shared, misfits, candidates, LOOK_AHEAD=1)
    assert (right, wrong) == (20, 2)


def test_a_fault_that_hardly_shows_is_no_alternative():
    right, wrong = with_and_without(listed, scattered("ABCDEF", 4), rivals, FAINT=0)
    assert right[0] == "weights" and len(right) < 4 and len(wrong) > 10


# The tolerant stochastic model


def test_sigmas_are_usually_somewhat_too_small():
    def listed_with_default(network):  # a dataclass keeps the default that it was made with
        initialiser = weights.Component.__init__
        effects, _, *bounds = initialiser.__defaults__
        with pytest.MonkeyPatch.context() as monkeypatch:
            defaults = (effects, weights.USUAL_FACTOR, *bounds)
            monkeypatch.setattr(initialiser, "__defaults__", defaults)
            return listed(network)

    right, wrong = with_and_without(listed_with_default, loop(6, 20), weights, USUAL_FACTOR=1.0)
    assert "weights" in right and "weights" not in wrong


def test_a_few_residuals_do_not_settle_the_sigmas():
    right, wrong = with_and_without(listed, scattered("ABCDE", 5), weights, USUAL_DOF=1e-6)
    assert "weights" in right and "weights" not in wrong


def test_a_misclosure_of_twelve_sigma_is_a_mistake():
    right, wrong = with_and_without(listed, loop(4, 25), weights, ORDINARY=NEVER)
    assert "weights" not in right and "weights" in wrong


def test_the_sigmas_of_vectors_may_be_far_too_small():
    network = vector_twice(30, 30, 30)
    right, wrong = with_and_without(listed, network, weights, ORDINARY_VECTOR=weights.ORDINARY)
    assert "weights" in right and "weights" not in wrong


def test_a_millimetre_of_centring_is_no_mistake():
    sights = [("distance", "A", "B", 1.5 * MM), ("distance", "B", "A", 0)]
    network = sighted({name: LINE[name] for name in "AB"}, sights, {"A": "xyz", "B": "y"}, 0.1 * MM)
    right, wrong = with_and_without(listed, network, weights, SETTING_UP=0)
    assert "weights" in right and "weights" not in wrong


def test_control_is_usually_some_millimetres_out():
    right, wrong = with_and_without(said, star(7, -5, 0, 4, -8, 3), weights, CONTROL=0)
    assert "usual for control" in right and "usual for control" not in wrong


# Names


def test_a_misfit_that_no_imperfection_gives_starts_the_search_for_names():
    network = braced("ABCDE", AD=2500, BD=2500)
    right, wrong = with_and_without(renamings, network, screening, WILD=NEVER)
    assert "used for two places" in right[0] and not wrong


def test_a_point_that_moved_a_metre_keeps_its_name():
    network = braced("ABCDE", AD=1000, BD=1000)
    right, wrong = with_and_without(renamings, network, names, OTHER_MARK=0)
    assert not right and "used for two places" in wrong[0]


def test_a_renaming_that_leaves_its_readings_wild_is_dropped():
    def accepted(network):
        second_place = names.Renaming((2, 5), {"D": "D (2)"})  # in A-D and B-D
        return names._fitting(second_place, screening.screened(network)) is not None

    network = braced("ABCDE", AD=3000, BD=5000)
    assert with_and_without(accepted, network, screening, STILL_WILD=1) == (False, True)


def test_a_place_near_a_known_point_is_not_that_point():
    beside_g = (HEIGHTS["G"] - HEIGHTS["D"]) / MM + 15
    network = braced("ABCDG", AD=beside_g, BD=beside_g)
    right, wrong = with_and_without(renamings, network, names, NO_ACCIDENT=NEVER)
    assert "used for two places" in right[0] and "D fits G" in wrong[0]


def test_errors_far_smaller_than_the_gaps_between_points_try_no_names():
    def tried(network):
        return len(calls(names, "_outcomes", lambda: renamings(network), return_value=[]))

    network = PLAN.with_blunder("distance A-D", mm=100).with_blunder("distance B-E", mm=100)
    right, wrong = with_and_without(tried, network, names, NEAR=0)
    assert right == 0 < wrong


def test_names_are_judged_only_once_the_adjustment_has_settled():
    def error(network):  # of D, from a start five metres away
        start = np.array(list(TRUTH.values()))
        start[3, 0] += 5
        (found,) = screening._iterated(Unknowns(network), start, screening.MOST_WILD)
        return math.dist(found.coordinates[3, :2], TRUTH["D"][:2])

    right, wrong = with_and_without(error, PLAN, screening, LINEAR=NEVER)
    assert right < 0.1 * MM and wrong > 5 * MM


def test_two_marks_some_decimetres_apart_get_no_warning():
    places = {"A": (0, 0, 0), "B": (100, 0, 0), "C": (50, 50, 0), "D": (50, 50.3, 0)}
    lines = [("A", "B"), ("A", "C"), ("B", "A"), ("B", "D")]
    sights = [(kind, *ends, 0) for ends in lines for kind in ("direction", "distance")]
    network = sighted(places, sights, {"A": "xy", "B": "xy"})
    right, wrong = with_and_without(warned, network, warnings, ONE_PLACE=NEVER)
    assert "names" not in right and "names" in wrong


def test_a_run_that_ends_some_centimetres_above_its_start_gets_no_warning():
    network = levelling([("A", "B", 1.0), ("B", "C", 1.0), ("C", "D", -1.95)])
    right, wrong = with_and_without(warned, network, warnings, ONE_HEIGHT=NEVER)
    assert "names" not in right and "names" in wrong


def test_a_point_is_compared_with_its_nearest_neighbours_only():
    def comparisons(adjustment):
        with patch.object(np, "nansum", wraps=np.nansum) as distances:
            warnings._two_names(adjustment)
        return distances.call_count

    adjustment = adjust(loop(50, 0))
    assert with_and_without(comparisons, adjustment, warnings, NEIGHBOURS=NEVER) == (9, 49)


# The words


def test_wrong_sigmas_on_little_redundancy_are_put_with_a_doubt(blunders_only):
    right, wrong = with_and_without(said, scattered("ABCDEF", 4), wording, FEW_CHECKS=0)
    assert "little redundancy" in right and "little redundancy" not in wrong


def test_the_advice_names_few_checks(blunders_only):
    right, wrong = with_and_without(said, loop(8, 100), wording, MOST_CHECKS=NEVER)
    assert right.count("; then") == 2 and wrong.count("; then") >= 7


def test_nothing_is_said_to_be_at_stake_if_the_alternatives_agree():
    right, wrong = with_and_without(said, baseline(40, 40), wording, NEGLIGIBLE=-1)
    assert "differ by" not in right and "differ by up to 0.0" in wrong


def test_an_ordinary_scale_is_not_put_down_to_feet():
    right, wrong = with_and_without(said, baseline(40, 100), fault, NEARLY_FEET=NEVER)
    assert "--scale" in right and "feet" not in right and "feet" in wrong


def test_an_offset_due_east_has_no_part_north():
    def described(offset):
        return fault.compass_words(PLAN, np.array(offset), "xy")

    right, wrong = with_and_without(described, [40 * MM, 1e-9], fault, WORTH_SAYING=0)
    assert right == "40.0 mm east" and "north" in wrong


def test_a_refraction_within_its_uncertainty_is_not_advised():
    def advice(network):
        sphere = fault.Fault(causes.CURVATURE, (0, 1))
        size = fault.Size(np.array([0.2]), np.eye(1) * 0.3**2, np.eye(1))
        return words.Words(sphere, size, Geometry(network, network.coordinates)).check()

    right, wrong = with_and_without(advice, reciprocal_zeniths(0), words, CLEARLY=0)
    assert (right, wrong) == ("use --curvature", "use --curvature 0.33")


def test_only_half_a_circle_suggests_the_wrong_face():
    def advice(degrees):
        blunder = fault.Fault(causes.BLUNDER, (0,))
        size = fault.Size(np.radians([degrees]), np.eye(1) * ARCSEC**2, np.eye(1))
        return words.Words(blunder, size, Geometry(PLAN, PLAN.coordinates)).finding().advice

    right, wrong = with_and_without(advice, 170, words, HALF_CIRCLE=0)
    assert "wrong face" not in right and "wrong face" in wrong and "wrong face" in advice(180.1)


def test_a_sentence_names_few_stations():
    def text(stations):
        rows = [Observation("distance", f"S{k}", "A", 100, MM) for k in range(stations)]
        points = [Point("A", 0, 0), *(Point(f"S{k}", 100, k) for k in range(stations))]
        network = Network(points, rows)
        prism = fault.Fault(causes.PRISM, tuple(range(stations)), point=0)
        size = fault.Size(np.array([0.03]), np.eye(1) * MM**2, np.eye(1))
        return words.Words(prism, size, Geometry(network, network.coordinates)).finding().text

    right, wrong = with_and_without(text, 30, words, FEW=NEVER)
    assert right.count("S") <= 5 and wrong.count("S") == 30


# Caps on the faults that are tried


def shortlist(state):
    """How many stations have their centring tested exactly."""
    found = candidates.Candidates(state.geometry, ALPHA0).alarming(state)
    return sum(one.kind is causes.CENTRING for one in found)


def blunders_tried(network):
    state = state_of(network)
    return len(list(candidates.Family(causes.BLUNDER, state.geometry, ALPHA0).likeliest(state, 1)))


def test_few_faults_of_a_kind_are_tested():
    state = state_of(datasets.grid(6))
    right, wrong = with_and_without(shortlist, state, candidates, SHORTLIST=NEVER)
    assert right <= 6 and wrong == 36


@pytest.mark.parametrize(("cap", "uncapped"), [("LARGE", 6), ("LARGE_SHORTLIST", 625)])
def test_fewer_still_are_tested_in_a_large_survey(cap, uncapped):
    right, wrong = with_and_without(shortlist, large_grid(), candidates, **{cap: NEVER})
    assert right <= 2 and wrong == uncapped


def test_readings_far_behind_the_worst_are_not_tested():
    network = two_way_lines([30, *[1] * 19])
    assert with_and_without(blunders_tried, network, candidates, CLOSE=NEVER) == (2, 40)


def test_not_every_section_of_a_very_long_loop_is_tested():
    right, wrong = with_and_without(
        blunders_tried, loop(700, 900), candidates, MOST_LOOK_ALIKES=NEVER
    )
    assert right <= 500 and wrong == 700


def test_few_targets_of_a_large_survey_are_tried_for_a_shared_prism():
    def pooled(state):
        family = candidates.Family(causes.PRISM, state.geometry, ALPHA0)
        (call,) = calls(
            family, "_shared", lambda: list(family.likeliest(state, 2)), return_value=[]
        )
        return len(call.args[1])

    right, wrong = with_and_without(pooled, large_grid(), candidates, POOL_WORK=NEVER)
    assert right < 100 and wrong > 600


def test_few_subsets_of_the_targets_are_grown():
    def subsets(misfits):
        return len(list(candidates._best_subsets(misfits, np.eye(20)[None], 0)))

    assert with_and_without(subsets, np.full((1, 20), 5), candidates, STARTS=NEVER) == (3, 20)


def test_a_place_with_very_many_readings_is_not_left_free():
    def widest(state):
        places = candidates.Candidates(state.geometry, ALPHA0).places(state)
        return max(place.columns(state.geometry).shape[1] for place in places)

    state = state_of(two_way_lines([5] * 200))
    right, wrong = with_and_without(widest, state, candidates, MOST_FREE=NEVER)
    assert right <= 150 and wrong >= 200


def test_a_point_is_not_tried_as_moved_at_each_of_very_many_occasions():
    def entries(network):
        return len(scopes.onwards(Geometry(network, network.coordinates), ["dh"]).rows)

    right, wrong = with_and_without(entries, repeated(400, 1), scopes, MOST_OCCASIONS=1000)
    assert right < 2 * 400 * 40 and wrong == 400 * 399


def test_control_that_would_fill_the_covariance_matrix_is_left_out():
    def elements(network):
        geometry = Geometry(network, np.nan_to_num(network.coordinates))
        return sum((one.effects @ one.effects.T).nnz for one in weights.imperfections(geometry))

    right, wrong = with_and_without(elements, repeated(1100, 1), weights, MOST_SHARED=NEVER)
    assert (right, wrong) == (0, 1100**2)


# Caps on the search


def many_blunders(count):
    """So many lines with a blunder each, of which none is allowed for yet."""
    return state_of(two_way_lines([200 + 3 * k for k in range(count)]))


def first_rows(count):
    return [fault.Fault(causes.BLUNDER, (row,), level=ALPHA0) for row in range(count)]


def test_the_search_stops_at_a_hundred_faults(blunders_only):
    def found(state):
        stated = weights.Weighting.stated(state.fit, state.geometry.network)
        tried = candidates.Candidates(state.geometry, ALPHA0)
        with patch.object(search, "_reconsidered", lambda best, *_: best):
            return len(search._best_faults(stated, tried, first_rows(99), (), NEVER).faults)

    assert with_and_without(found, many_blunders(102), search, MOST_FAULTS=NEVER) == (100, 102)


def test_only_the_first_faults_are_chosen_again(blunders_only):
    def chosen(state):
        found = state.having(state.trials_of(first_rows(20)))
        tried = candidates.Candidates(state.geometry, ALPHA0)
        return len(calls(search, "_strongest", lambda: search._reconsidered(found, tried, ())))

    right, wrong = with_and_without(chosen, many_blunders(20), search, MOST_RECONSIDERED=NEVER)
    assert (right, wrong) == (12, 20)


def test_of_very_many_faults_only_the_first_get_alternatives():
    def examined(state):
        stated = weights.Weighting.stated(state.fit, state.geometry.network)
        found = state.having(state.trials_of(first_rows(90)))
        run = partial(wording.findings_of, [search.FaultModel(found, stated, None)], stated, ())
        return len(calls(wording, "rivals_of", run, return_value=rivals.Rivals([], False)))

    assert with_and_without(examined, many_blunders(90), wording, RIVAL_WORK=NEVER) == (12, 90)


def searches(network):
    adjustment = adjust(network)
    run = partial(diagnose.diagnose, names.Named(network, adjustment), adjustment, ALPHA0)
    return len(calls(diagnose, "explain", run))


def reweightings(network):
    return len(calls(weights.Weighting, "settled", lambda: told(network)))


def passes(network):
    state = state_of(network)
    tolerant = weights.Weighting.stated(state.fit, network).tolerant(state.geometry)
    start = allowance.Allowance(tolerant.fit, state.geometry)
    return len(calls(weights.Weighting, "shares", lambda: tolerant.settled(start)))


def test_the_search_is_not_repeated_for_a_misfit_that_changes_no_test(blunders_only):
    right, wrong = with_and_without(searches, loop(3, 30), diagnose, SAME_MISFIT=0)
    assert right == 1 < wrong


def test_the_search_is_not_repeated_for_a_small_share_of_a_large_misfit(blunders_only):
    network = quadrilateral(30).with_blunder("A-D", mm=1500)
    right, wrong = with_and_without(searches, network, diagnose, SAME_SHARE=0)
    assert right < wrong


def test_the_iteration_on_the_variances_stops_once_they_are_settled():
    right, wrong = with_and_without(passes, scattered("ABCDE", 5), weights, SETTLED=0)
    assert right <= 4 and wrong == weights.MOST_PASSES


# No survey is known that never settles. So these take away what ends each iteration as a rule.


def test_searches_that_never_agree_come_to_an_end(blunders_only, monkeypatch):
    monkeypatch.setattr(diagnose, "SAME_MISFIT", -1)
    right, wrong = with_and_without(searches, loop(3, 30), diagnose, MOST_SEARCHES=7)
    assert right <= 6 and wrong == 7


def test_variances_that_never_settle_come_to_an_end(monkeypatch):
    monkeypatch.setattr(weights, "SETTLED", 0)
    right, wrong = with_and_without(passes, repeated(4, 5), weights, MOST_PASSES=20)
    assert right <= 12 and wrong == 20


def test_faults_and_variances_that_never_agree_come_to_an_end(blunders_only, monkeypatch):
    monkeypatch.setattr(weights, "SETTLED", 0)
    monkeypatch.setattr(weights, "MOST_PASSES", 1)
    right, wrong = with_and_without(reweightings, loop(3, 30), search, MOST_REWEIGHTINGS=10)
    assert right <= 6 and wrong >= 10


def test_a_screening_that_never_settles_comes_to_an_end(monkeypatch):
    def steps(network):
        return len(calls(screening, "solve_at", lambda: screening.screened(network)))

    monkeypatch.setattr(screening, "LINEAR", 0)
    right, wrong = with_and_without(steps, loop(3, 0), screening, MOST_STEPS=20)
    assert right <= 6 and wrong == 20


def test_renamings_that_never_fit_come_to_an_end():
    def rounds(network):
        idle = names.Renaming((0, 1), {"B": "C"}), screening.screened(network)
        run = partial(names.put_names_right, network, adjust(network), False)
        return len(calls(names, "_best_renamings", run, return_value=[idle]))

    network = braced("ABCDE", AD=2500)
    assert with_and_without(rounds, network, names, MOST_RENAMINGS=20) == (6, 20)


# Caps on adjustments for gross faults and names


def test_not_every_wild_reading_of_a_ruined_survey_is_set_aside():
    def set_aside(network):
        return len(screening.screened(network).wild)

    network = two_way_lines([90] * 170)
    assert with_and_without(set_aside, network, screening, MOST_WILD=NEVER) == (150, 170)


@pytest.mark.parametrize(
    ("cap", "benchmarks", "times", "capped"), [("MOST_TRIED", 30, 1, 12), ("PATIENCE", 12, 1000, 9)]
)
def test_few_fixed_points_are_set_free_in_turn(cap, benchmarks, times, capped):
    def freed(network):
        run = partial(gross.gross_fault, network, None)
        with patch.object(gross, "with_point"):
            return len(calls(gross, "sound_solution", run, return_value=None))

    fixed = [f"P{k}" for k in range(benchmarks)]
    network = levelling([(name, "N", 1) for name in fixed] * times, fixed)
    right, wrong = with_and_without(freed, network, gross, **{cap: NEVER})
    assert right <= capped and wrong == benchmarks


def proposals(network):
    """How many renamings are tried, if none of them fits."""
    run = partial(names.put_names_right, network, adjust(network), False)
    return len(calls(names, "_outcomes", run, return_value=[]))


def test_few_renamings_are_tried():
    network = scattered("ABCDEFGHIJKL", 2000, seed=1)
    right, wrong = with_and_without(proposals, network, names, MOST_TRIED=NEVER)
    assert right <= 60 and right < wrong


def test_fewer_renamings_are_tried_in_a_large_survey():
    network = scattered("ABCDEF", 2000)
    more = levelling([("A", "Z", 1)] * 3000)
    network = Network([*network.points, Point("Z")], [*network.observations, *more.observations])
    right, wrong = with_and_without(proposals, network, names, PATIENCE=NEVER)
    assert right < 20 < wrong


def test_only_the_worst_targets_are_tried_in_another_order():
    def proposed(before):
        return sum(1 for _ in names._proposals(before))

    before = screening.screened(scattered("ABCDEFG", 2000))
    right, wrong = with_and_without(proposed, before, names, FEW=NEVER)
    assert right < 100 and wrong > 720
