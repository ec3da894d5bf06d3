"""Mistakes that are on no list of causes must not pass for one that is."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from surveys import SPACE, levelling, survey

from geoteach import analyse
from geoteach.analysis.diagnosis import search
from geoteach.units import MM


@pytest.fixture
def simulated(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[3] / "benchmarks")
    import unlisted

    return unlisted


def listed(finding):
    return [(one.cause, one.point) for one in (finding, *finding.rivals)]


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        ("tripod turns", "direction readings"),
        ("tripod sinks", "zenith readings"),
        ("lateral refraction", "direction readings"),
        ("wrong weather", "scale error in one set-up"),
    ],
)
def test_a_mistake_in_one_set_up_is_one_finding_there(mistake, words, simulated):
    network, truth = simulated.mistaken(mistake, 0)
    first, *others = analyse(network).findings
    assert first.point == truth.point and words in first.text and not first.rivals
    assert {one.cause for one in others} <= {"weights", "fixed point"}


def test_one_cause_that_is_needed_twice_is_not_the_cause():
    network = survey(SPACE, fixed="ABC")
    errors = [
        (o.type == "slope" and o.start == "D") * (0.04 + 0.04 * (o.end in "AB"))
        for o in network.observations
    ]
    (found,) = analyse(network.with_values(network.values + errors)).findings
    assert ("unexplained", "D") in listed(found)


def test_a_cause_that_leaves_misfit_at_its_place_is_not_sure():
    lines = [(a, b, 0.0) for a, b in combinations("ABCDEFG", 2)]
    network = levelling(lines, fixed="ABC")
    at_a = np.array([o.start == "A" for o in network.observations])
    scatter = 2.6 * MM * (-1.0) ** np.arange(len(lines))
    exact, rough = (
        analyse(network.with_values(network.values + at_a * (0.1 + more))).findings[0]
        for more in (0, scatter)
    )
    assert listed(exact) == [("fixed point", "A")]
    assert ("unexplained", "A") in listed(rough)


def test_a_wide_scatter_in_one_set_up_is_no_mistake(monkeypatch):
    rounds = [survey(SPACE, "ABC", noise=0).observations] * 10
    network = survey(SPACE, "ABC")
    network = type(network)(network.points, [o for one in rounds for o in one])
    wide = np.array([1 + 1.5 * (o.start == "D") for o in network.observations])
    errors = np.random.default_rng(0).normal(0, network.sigmas * wide)
    network = network.with_values(network.values + errors)
    assert "unexplained" not in {one.cause for one in analyse(network).findings}
    monkeypatch.setattr(search, "ORDINARY", 0)
    assert "unexplained" in {one.cause for one in analyse(network).findings}


def test_a_wrong_prism_on_the_only_checked_targets_is_not_surely_on_all(simulated):
    first = analyse(simulated.railway(0)[0]).findings[0]
    assert listed(first) == [("prism", None), ("constant", None)]


def test_a_scale_that_the_control_can_absorb_is_a_rival(simulated):
    for seed in (2_020_002, 2_020_012):
        first = analyse(simulated.survey("levelling", "scale", seed)[0]).findings[0]
        assert ("scale", None) in listed(first)


def test_control_that_looks_like_a_constant_is_no_further_finding(simulated):
    findings = analyse(simulated.survey("loop traverse", "blunder", 2_010_000)[0]).findings
    assert [one.cause for one in findings] == ["blunder", "weights"]


def test_a_blunder_on_a_level_floor_is_no_wrong_name():
    lines = [(a, b, 0.06 * (a + b == "BC")) for a, b in combinations("ABCD", 2)]
    assert analyse(levelling(lines, fixed="A")).findings[0].cause == "blunder"
