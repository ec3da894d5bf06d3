"""The printed examples are from Jerry Mahun's open textbook, Traverse Computations (chapter I and
its solved problem 2, jerrymahun.com), and Purdue's ASM 215 notes. Their feet are read as metres."""

import json
import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from geoteach import (
    Correlation,
    InputError,
    Network,
    Observation,
    Point,
    adjust,
    analyse,
    compare,
    datasets,
    read_network,
)
from geoteach.cli import main
from geoteach.survey.centring import covariance_at
from geoteach.survey.closures import find_closures
from geoteach.survey.equations import evaluate
from geoteach.units import ARCSEC, DEGREE

K = 3.2905267  # the critical value of w at 0.001
PLACES = {"R": (-80, 150, 990), "A": (0, 0, 1000), "B": (130, 40, 1030), "C": (210, -70, 1010)}
PLACES |= {"D": (150, -190, 980), "E": (20, -140, 1005), "S": (260, -260, 985), "X": (90, -60, 999)}


def dms(degrees, minutes=0, seconds=0):
    return (degrees + minutes / 60 + seconds / 3600) * DEGREE


def network_of(readings, known=(), **frame):
    names = dict.fromkeys(name for one in readings for name in one.points)
    given = {point.id: point for point in known}
    return Network([given.get(name, Point(name)) for name in names], readings, **frame)


def closures(network, alpha0=0.001):
    return find_closures(network, alpha0)


def levelling(book, **heights):
    lines = [line.split() for line in book.split(",")]
    readings = [Observation("dh", a, b, float(value), 0.002) for a, b, value in lines]
    return network_of(readings, [Point(name, z=z, fixed="z") for name, z in heights.items()])


LOOP = "M A .463, A B .765, B C -1.191, C M -.041"


@pytest.mark.parametrize(
    ("book", "heights", "expected"),
    [
        (LOOP, {"M": 50}, {"MABCM": (-4, 4)}),
        (LOOP, {}, {"MABCM": (-4, 4)}),
        ("M C .041, C B 1.191, B A -.765, A M -.463", {"M": 50}, {"MCBAM": (4, 4)}),
        ("M x 1, M A 1, A y 2, A B 1, B z 3, B M -1.997", {"M": 0}, {"MABM": (3, 3)}),
        ("N A 1, A M 1.005", {"M": 12, "N": 10}, {"NAM": (5, 2)}),
        ("M A 1, A B 1, B A -1.001, A x 5, A M -1.002", {"M": 0}, {"MABAM": (-3, 4)}),
        ("M A 1, A N 1.002, N B -1, B M -1.005", {"M": 0, "N": 2}, {"MAN": (2, 2), "NBM": (-5, 2)}),
        ("M A 1, A N 1.002, N A -1, A M -1.005", {"M": 0, "N": 2}, {"MAN": (2, 2), "NAM": (-5, 2)}),
        (f"{LOOP}, A D 1, D E 1, E B -1.233", {"M": 50}, {"ADEBA": (2, 4), "MABCM": (-4, 4)}),
        ("M A 1, A B 1", {"M": 0}, {}),
        ("M N 2.002, N A -1, A M -1.005", {"M": 0, "N": 2}, {"MN": (2, 1), "NAM": (-5, 2)}),
        (f"{LOOP}, A D 1, D B -.2, B A -.8", {"M": 50}, {"ADBA": (0, 3), "MABCM": (-4, 4)}),
        ("M A 1, A B 1, B C 1, C A -2.003, A M -1", {"M": 0}, {"ABCA": (-3, 3), "MAM": (0, 2)}),
        (
            "M A 1, A B 1, B M -2, M C 1, C A .002, A x 1, x y 1",
            {},
            {"MABM": (0, 3), "MCAM": (2, 3)},
        ),
        (
            "M A 1, A B 1, B M -2, C M 1, C A 2, C B 3",
            {},
            dict.fromkeys(["MABM", "MCAM", "MCBM"], (0, 3)),
        ),
    ],
)
def test_levelling_runs_close_as_they_were_booked(book, heights, expected):
    found = {"".join(one.points): one for one in closures(levelling(book, **heights))}
    assert found.keys() == expected.keys()
    for name, (value, lines) in expected.items():
        assert found[name].value == pytest.approx(value)
        assert found[name].limit == pytest.approx(K * 2 * math.sqrt(lines))


def test_an_intermediate_sight_that_the_run_passes_through_adds_no_error():
    network = levelling("M i 1, i A 1, A B 1, B M -3", M=0)
    shared = replace(network, correlations=[Correlation((0, 1), [[1, -0.5], [-0.5, 1]])])
    assert closures(shared)[0].limit == pytest.approx(K * 2 * math.sqrt(3))


def books(tmp_path, *runs):
    """Level books with these runs, each point with the foresight to it. M and N are known."""
    (tmp_path / "control.csv").write_text("Point,RL,Fixed\nM,50,yes\nN,50.2,yes")
    for number, run in enumerate(runs):
        first, *names, last = run.split()[::2]
        *fores, closing = run.split()[1::2]
        rows = [f"{name},1.5,{fore},80" for name, fore in zip(names, fores, strict=True)]
        rows = ["Station,BS,FS,Set-up length", f"{first},1.5,,", *rows, f"{last},,{closing},60"]
        (tmp_path / f"day{number}.csv").write_text("\n".join(rows))
    return read_network(sorted(tmp_path.iterdir()), sigma={"dh": "2mm"})


@pytest.mark.parametrize(
    ("second", "way", "value"),
    [
        ("M 1.9 CP1 1.1 CP2 1.297 N", "M CP1@2 CP2@2 N", 3),
        ("N 1.6 CP2 1.7 CP1 1.397 M", "N CP2 CP1 M", 3),
        ("N 1.6 CP2 0.7 CP1 1.400 M", "N CP2 CP1 M", 1000),  # a blunder makes no new points
    ],
)
def test_change_points_of_one_name_are_one_mark_only_at_one_height(tmp_path, second, way, value):
    network = books(tmp_path, "M 1.6 CP1 1.3 CP2 1.602 M", second)
    found = [(" ".join(one.points), round(one.value), one.length) for one in closures(network)]
    assert found == [("M CP1 CP2 M", -2, 220), (way, value, 220)]
    assert any("CP1@2" in note for note in network.notes) == ("@" in way)


def by_bearings(way, legs, known=()):
    readings = []
    for (start, end), (bearing, length) in zip(pairwise(way), legs, strict=True):
        readings.append(Observation("azimuth", start, end, bearing, 10 * ARCSEC))
        readings.append(Observation("distance", start, end, length, 0.01))
    return network_of(readings, known)


def test_the_linear_closures_of_printed_traverses():
    legs = [(dms(226, 54, 23), 639.15), (0, 523.69), (dms(235, 2, 29), 409.54)]
    analysis = analyse(by_bearings("ABCDA", [*legs, (dms(79, 35, 2), 815.93)]))
    (mahun,) = analysis.closures
    assert (mahun.value, mahun.length) == (pytest.approx(157, abs=1), pytest.approx(2388.31))
    assert mahun.ratio == pytest.approx(15_200, rel=0.005)  # from 0.157, where we have 0.1577
    assert "(1:15,100)" in analysis.verdict and "balanced" not in analysis.verdict

    legs = [(dms(123, 36, 22), 398.75), (dms(255, 17, 42), 422.89), (dms(43, 5, 47), 604.49)]
    ends = [Point("Q", 1391.67, 2600.48, fixed="xy"), Point("T", 1727.81, 2713.78, fixed="xy")]
    (link,) = closures(by_bearings("QRST", legs, ends))
    assert link.value == pytest.approx(math.hypot(2713835 - 2713780, 70), abs=1)

    legs = [(dms(26, 10), 285.10), (dms(104, 35), 610.45), (dms(195, 30), 720.48)]
    legs += [(dms(358, 18), 203.00), (dms(306, 54), 647.02)]
    (purdue,) = closures(by_bearings("ABCDEA", legs))
    assert purdue.value == pytest.approx(890, abs=15)  # its latitudes are rounded to 0.01


def test_a_link_against_a_computation_by_hand():
    """The data of Ghilani (2010), example 16.1, as GNU Gama's test suite has them."""
    places = {"Q": (1000, 800), "R": (1000, 1000), "S": (1223, 1186.5), "T": (1400, 1186.5)}
    turns = {"QRU": dms(240), "RUS": dms(150), "UST": dms(240, 1)}
    readings = [Observation("angle", k[1], k[2], turns[k], 30 * ARCSEC, back=k[0]) for k in turns]
    readings += [Observation("distance", "R", "U", 200, 0.05)]
    readings += [Observation("distance", "U", "S", 100, 0.08)]
    known = [Point(name, *place, fixed="xy") for name, place in places.items()]
    angular, linear = closures(network_of(readings, known))
    assert (angular.value, angular.limit) == pytest.approx((60, K * 30 * math.sqrt(3)))
    first, second = dms(59, 59, 40), dms(29, 59, 20)  # with 20″ off each angle
    east = 200 * math.sin(first) + 100 * math.sin(second) - 223
    north = 200 * math.cos(first) + 100 * math.cos(second) - 186.5
    assert linear.value == pytest.approx(1000 * math.hypot(east, north))
    assert linear.points == ("R", "U", "S")


def exact(setups, known, form="sets", centring=0.0, **frame):
    """An error-free survey, and its places. "RAB" is a set-up on A, from R to B."""
    readings = []
    for back, station, fore in setups.split():
        sights = [("angle", fore), ("distance", fore)]
        if form != "angles":
            kinds = ["direction", "slope", "zenith"] if form == "3d" else ["direction", "distance"]
            sights = [(kind, end) for end in (back, "X", fore) for kind in kinds]
        for name in "12" if form == "sets" else "1":
            own = {"back": back * (form == "angles"), "set": name, "centring": centring}
            for kind, end in sights:
                sigma = 0.002 if kind in ("distance", "slope") else 4 * ARCSEC
                readings.append(Observation(kind, station, end, 1, sigma, **own))
    fixed = "xyz" if form == "3d" else "xy"
    network = network_of(readings, [Point(k, *PLACES[k], fixed=fixed) for k in known], **frame)
    places = np.array([PLACES[name] for name in network.ids], dtype=float)
    values = evaluate(network, places)[0]
    turned = network.of_type("direction", "angle")
    values[turned] = (values + 5.9 * network.of_type("direction"))[turned] % math.tau
    return network.with_values(values), places


RING, LINK = "EAB ABC BCD CDE DEA", "RAB ABC BCD CDS"
BOTH, LINEAR = ["angular", "linear"], ["linear"]
LAYOUTS = [
    (RING, "", "ABCDEA", BOTH),
    (RING, "AB", "ABCDEA", BOTH),
    ("BAE AED EDC DCB CBA", "A", "AEDCBA", BOTH),
    ("RAB ABC BCD CDE DEA EAR", "RA", "ABCDEA", BOTH),
    (LINK, "RADS", "ABCD", BOTH),
    ("SDC DCB CBA BAR", "RADS", "DCBA", BOTH),
    (f"{LINK[:-1]}E DES", "RACES", "ABCDE", BOTH),
    ("RAB ABC BCD", "RAD", "ABCD", LINEAR),
]


@pytest.mark.parametrize("form", ["angles", "sets", "3d"])
@pytest.mark.parametrize(("setups", "known", "way", "kinds"), LAYOUTS)
def test_an_error_free_traverse_closes_in_any_form_and_frame(setups, known, way, kinds, form):
    frame = {"axes": "ne", "scale": 0.9996, "clockwise": form != "sets"}
    network, places = exact(setups, known, form, curvature=0.13 if form == "3d" else None, **frame)
    found = find_closures(network, 0.001, places)
    assert [(one.kind, "".join(one.points)) for one in found] == [(kind, way) for kind in kinds]
    assert [one.value for one in found] == pytest.approx([0] * len(kinds), abs=0.01)


def test_the_two_faces_cancel_a_collimation_and_an_index_error():
    network, _ = exact(LINK, "RADS", "3d")
    readings = []
    for row, one in enumerate(network.observations):
        second = {"direction": one.value + math.pi, "zenith": math.tau - one.value}
        error = 1e-4 * row * (one.type != "slope")
        turned = second.get(one.type, one.value) + error * (-1 if one.type == "direction" else 1)
        readings += [replace(one, value=one.value + error), replace(one, value=turned)]
    found = closures(replace(network, observations=readings))
    assert [one.value for one in found] == pytest.approx([0, 0], abs=0.01)


@pytest.mark.parametrize(
    ("setups", "known", "form"),
    [(RING, "AB", "angles"), (LINK, "RADS", "3d"), ("ABC BCD", "AD", "sets")],
)
def test_the_critical_values_are_exceeded_at_their_level(setups, known, form):
    network, places = exact(setups, known, form, centring=0.002)
    root = np.linalg.cholesky(covariance_at(network, places).toarray())
    errors = np.random.default_rng(1).normal(size=(120, len(root))) @ root.T
    surveys = [network.with_values(network.values + own) for own in errors]
    fails = [[one.fails for one in find_closures(survey, 0.5, places)] for survey in surveys]
    assert np.mean(fails, axis=0) == pytest.approx(0.5, abs=0.12)


@pytest.mark.parametrize(
    ("setups", "known", "unread", "critical"),
    [(RING, "A", [0], 13.8155), (LINK, "RAD", [6, 7], 13.8155), (LINK, "AD", [0, 6, 7], K**2)],
)
def test_the_linear_test_is_the_global_test_if_nothing_else_is(setups, known, unread, critical):
    network, _ = exact(setups, known, "angles", centring=0.003)
    network = network_of(network.without(*unread).observations, network.points)
    network = network.with_blunder("distance B-C", mm=20).with_blunder("angle B-C-D", arcsec=-25)
    (linear,) = closures(network)
    statistic = critical * (linear.value / linear.limit) ** 2
    assert statistic == pytest.approx(adjust(network).vtpv, rel=1e-3)


@pytest.mark.parametrize(
    ("unread", "critical"), [([6, 7], 13.8155), ([0, 6, 7], K**2), ([7], None)]
)
def test_weighted_control_adds_its_errors_to_a_link(unread, critical):
    network, _ = exact(LINK, "RADS", "angles", axes="ne")
    network = network.without(*unread).with_blunder("angle B-C-D", arcsec=-25)
    known = [
        point for point in network_of(network.observations, network.points).points if point.fixed
    ]
    control = [Observation(k, one.id, "", getattr(one, k), 0.01) for one in known for k in "xy"]
    network = network_of(
        [*network.observations, *control], [replace(one, fixed="") for one in known], axes="ne"
    )
    found = closures(network)
    statistic = (critical or 13.8155) * (found[-1].value / found[-1].limit) ** 2
    if critical:
        assert statistic == pytest.approx(adjust(network).vtpv, rel=1e-3)
    else:
        sights = [math.dist(PLACES[a][:2], PLACES[b][:2]) for a, b in ("RA", "DS")]
        variance = 4 * 4**2 + sum(2 * (0.01 / sight / ARCSEC) ** 2 for sight in sights)
        assert (found[0].value, found[0].limit) == pytest.approx((-25, K * math.sqrt(variance)))


def test_a_traverse_that_lacks_a_distance_still_has_its_angular_closure():
    network = exact(RING, "A", "angles")[0].with_blunder("angle B-C-D", arcsec=9)
    (angular,) = closures(network.without("distance B-C"))
    assert (angular.kind, angular.value, angular.length) == ("angular", pytest.approx(9), None)


def test_braced_networks_and_grids_have_no_closures():
    for network in (datasets.grid(5), datasets.quarry(), datasets.lohmuehle()):
        assert closures(network) == []


def test_the_verdict_caps_its_list_and_leads_with_failures():
    loops = [f"M a{k} 1, a{k} b{k} 1, b{k} M {-2.05 if k == 8 else -2}" for k in range(10)]
    analysis = analyse(levelling(", ".join(loops), M=0))
    lines = analysis.verdict.split("\n\n")[1].splitlines()
    assert lines[1].startswith("- Levelling M-a8-b8-M: -50.0 mm, beyond the critical value 11.4")
    assert lines[7:] == ["… and 4 more, with none beyond the critical value."]
    assert list(analysis.tables()["closures"]["status"]).count("flagged") == 1


def test_a_survey_that_cannot_be_adjusted_still_has_its_closures(tmp_path, capsys):
    network, _ = exact(RING, "AB", "angles", centring=0.001)
    lone = Observation("distance", "C", "P", 10, 0.002)
    with pytest.raises(InputError, match=r"A-B-C-D-E-A, angular: \+0.00″"):
        analyse(network_of([*network.observations, lone], network.points))

    heaped = [one if one.fixed else replace(one, x=0.0, y=0.0) for one in network.points]
    with pytest.raises(InputError, match="coincident") as caught:
        analyse(replace(network, points=heaped))
    assert not caught.value.closures  # rather than a critical value of NaN

    book = tmp_path / "book.csv"
    book.write_text("from,to,dh\n" + f"{LOOP}, P Q 1".replace(", ", "\n").replace(" ", ","))
    assert main(["analyse", str(book), "--sigma", "dh=2mm", "--json"]) == 2
    out, err = capsys.readouterr()
    entry = {"kind": "levelling", "points": list("MABCM"), "unit": "mm", "length": None}
    numbers = {"value": pytest.approx(-4), "limit": pytest.approx(4 * K)}
    assert json.loads(out)["closures"] == [entry | numbers]
    assert "-4.0 mm" in err


def test_verdicts_state_the_options_that_were_given_and_no_others(tmp_path):
    book = tmp_path / "book.csv"
    book.write_text("from,to,dh\n" + LOOP.replace(", ", "\n").replace(" ", ","))
    network = read_network(
        book, sigma={"dh": "2mm", "slope": "9mm"}, scale=0.9996, encoding="utf-8"
    )
    line = "Options: default σ of dh 2mm; grid scale 0.9996"
    assert f"{line}; α₀ = 0.01." in analyse(network, alpha0=0.01).verdict
    assert f"{line}." in compare(network, network).verdict
    assert "reference points M,A,B" in compare(network, network, reference="M,A,B").verdict
    assert "Options" not in analyse(datasets.lohmuehle()).verdict
