"""Mistakes that crews make, planted by editing the readings of simulated surveys."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from surveys import SPACE, TRUTH, levelling, reading, survey, vector_survey

from geoteach import Network, Point, adjust, analyse, read_network
from geoteach.units import MM

ROOT = Path(__file__).parents[3]
CASES = ROOT.parent / "shared/cases/verdicts"
CLEAN = survey(SPACE, fixed="ABC")


def edited(network, change):
    return replace(network, observations=[change(row) for row in network.observations])


def renamed(station, **new):
    return edited(
        CLEAN, lambda o: replace(o, end=new.get(o.end, o.end)) if o.start == station else o
    )


def displaced(point, offset, stations):
    """The point stands elsewhere while the instrument is on one of these stations."""
    there = TRUTH | {point: np.add(TRUTH[point], offset)}

    def change(o):
        now, before = (reading(o.type, at[o.start], at[o.end], None, 0.3) for at in (there, TRUTH))
        return replace(o, value=o.value + now - before) if o.start in stations else o

    return edited(CLEAN, change)


def lengthened(metres, chosen):
    def change(o):
        return replace(o, value=o.value + metres) if o.type == "slope" and chosen(o) else o

    return edited(CLEAN, change)


def told(network):
    return [(one.cause, one.point) for one in analyse(network).findings]


def listed(network):
    first = analyse(network).findings[0]
    return [(one.cause, one.point) for one in (first, *first.rivals)]


@pytest.mark.parametrize(
    ("network", "words"),
    [
        (renamed("A", D="E"), "booked as E fits D"),
        (renamed("A", B="D", D="E", E="B"), "B fits E, D fits B and E fits D"),
    ],
    ids=["target", "rotated"],
)
def test_wrong_names_are_one_finding_with_the_names_that_fit(network, words):
    analysis = analyse(network)
    (found,) = analysis.findings
    assert found.cause == "name" and words in found.text
    assert analysis.corrected.vtpv == pytest.approx(adjust(CLEAN).vtpv)


def test_a_name_for_two_places_gets_a_second_point_in_every_output(tmp_path):
    analysis = analyse(displaced("D", (30, 40, 0), "DE"))
    (found,) = analysis.findings
    assert (found.cause, found.point) == ("name", "D") and "two places" in found.text
    points = analysis.tables()["points-corrected"]
    apart = math.dist(points.loc["D", ["x", "y"]], points.loc["D (2)", ["x", "y"]])
    assert apart == pytest.approx(50, abs=0.01)
    analysis.save_report(tmp_path / "report.html")


def test_a_wrong_name_in_levelling_is_possible_but_not_sure():
    heights = {"A": 0, "B": 1.3, "C": 4.1, "D": 9.7}
    lines = [(a, b, heights[b] - heights[a]) for a, b in ["AB", "BC", "CD", "DA", "AC", "BD"]]
    lines[4] = ("A", "D", 4.1)
    assert listed(levelling(lines, fixed="A"))[:2] == [("blunder", None), ("name", "D")]


@pytest.mark.parametrize(("stations", "cause"), [("CDE", "moved"), ("B", "target")])
def test_a_point_that_is_not_in_its_place(stations, cause):
    network = displaced("D", (0.05, 0, 0), stations)
    (found,) = analyse(network).findings
    assert (found.cause, found.point) == (cause, "D")
    assert found.size == pytest.approx(50, abs=4 * found.sigma)


def test_the_wrong_prism_on_some_targets_is_no_constant():
    (found,) = analyse(lengthened(0.0344, lambda o: o.end in "BD")).findings
    assert found.cause == "prism" and "to B and D," in found.text
    assert found.size == pytest.approx(34.4, abs=4 * found.sigma)


def test_a_whole_vector_is_one_blunder_and_an_occupation_is_a_height():
    network = vector_survey()
    line = np.array([(o.start, o.end) == ("B", "D") for o in network.observations])
    (found,) = analyse(network.with_values(network.values + 0.2 * line)).findings
    assert (found.cause, found.observations) == ("blunder", tuple(np.flatnonzero(line)))
    into = [o.type == "dz" and o.end == "C" for o in network.observations]
    assert ("height", "C") in listed(network.with_values(network.values + 0.2 * np.array(into)))


def knocked():
    errors = np.random.default_rng(0).normal(0, 15, len(CLEAN.values)) * CLEAN.sigmas
    return CLEAN.with_values(CLEAN.values + errors * [o.start == "D" for o in CLEAN.observations])


def test_a_set_up_that_no_cause_fits_is_unexplained():
    assert told(knocked()) == [("unexplained", "D")]


def test_a_frame_that_was_made_up_gets_no_compass_words():
    network = displaced("D", (0.04, -0.03, 0), "CDE")
    text = analyse(Network([Point(name) for name in TRUTH], network.observations)).findings[0].text
    assert "mm in plan" in text and not re.search("east|west|north|south", text)


def test_two_names_for_one_place_get_a_warning():
    def warned(network):
        return [text for kind, text in analyse(network).warnings if kind == "names"]

    typo = replace(CLEAN, points=[*CLEAN.points, Point("DD")])
    typo = edited(typo, lambda o: replace(o, end="DD") if (o.start, o.end) == ("A", "D") else o)
    assert re.match(r"DD lies \d\.\d mm from D\.", warned(typo)[0]) and not warned(CLEAN)
    run = [("A", "B", 1.0), ("B", "C", 1.0), ("C", "A1", -2.004)]
    assert "A1 lies 4.0 mm from A" in warned(levelling(run, fixed="A"))[0]
    assert not warned(levelling([("A", name, 0.001) for name in "BCD"], fixed="A"))


def test_a_scale_error_leaves_the_sigmas_alone():
    analysis = analyse(
        CLEAN.with_values(CLEAN.values * np.where(CLEAN.types == "slope", 1.0002, 1))
    )
    assert analysis.findings[0].cause == "scale" and not analysis.variance_factors.doubtful


def test_the_stated_bound_covers_every_rival():
    lines = [(f"P{k}", f"P{k + 1}", 1) for k in range(9)] + [("P9", "P0", -8.9)]
    advice = analyse(levelling(lines, fixed=["P0"])).findings[0].advice
    assert "differ by up to 100.0 mm" in advice


@pytest.mark.parametrize("kind", ["link traverse", "loop traverse", "levelling", "GNSS"])
def test_a_sample_of_imperfect_surveys(kind, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    import verdicts

    surveys = [verdicts.survey(kind, fault, 7) for fault in verdicts.FAULTS[kind][:3]]
    outcomes = [verdicts.outcome(analyse(network).findings, truth) for network, truth in surveys]
    assert outcomes == ["held"] * 3
    assert not verdicts.blames(analyse(verdicts.survey(kind, None, 7)[0]).findings)


@pytest.mark.skipif(not CASES.is_dir(), reason="The simulated cases are not in ../shared.")
@pytest.mark.parametrize(
    ("file", "cause", "words"),
    [
        ("wrong-name/station.csv", "name", "fits DAMSON"),
        ("free-station-swap/observations.csv", "swap", "M4 and R4"),
        ("prisms/raw.gsi", "prism", "J1, J2, J3 and J4,"),
        ("prisms/word51-differs.gsi", "prism", "J1, J2, J3 and J4, from PB,"),
        ("fixed-points/observations.csv", "fixed point", "P30 is given"),
    ],
)
def test_the_shared_cases(file, cause, words):
    points = (CASES / file).with_name("points.csv")
    sigma = {"direction": "2″", "zenith": "3″", "slope": "1.5 mm"}
    network = read_network(CASES / file, points if points.exists() else None, sigma=sigma)
    first = analyse(network).findings[0]
    assert first.cause == cause and words in first.text


def test_many_rounds_with_a_stated_centring():
    rounds = [survey(SPACE, "ABC", noise=0).observations] * 10
    rng = np.random.default_rng(0)
    readings = [
        replace(o, value=o.value + rng.normal(0, o.sigma), centring=MM)
        for one in rounds
        for o in one
    ]
    network = Network(CLEAN.points, readings).with_blunder(4, mm=40)
    assert [one.observations for one in analyse(network).findings] == [(4,)]
