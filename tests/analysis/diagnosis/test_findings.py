"""The findings, on simulated surveys whose faults are known."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from surveys import SPACE, TRUTH, faulty_survey, levelling, off_centre, survey

from geoteach import Network, Observation, Point, adjust, analyse, datasets, read_network
from geoteach.datasets.faulty import CAUSES
from geoteach.units import ARCSEC, MM

SHARED = Path(__file__).parents[4] / "shared"
needs_field_data = pytest.mark.skipif(
    not (SHARED / "field-data").is_dir(), reason="The public field data are not in ../shared."
)


def causes(findings):
    return [finding.cause for finding in findings]


def moved(network, name, **changes):
    points = [replace(p, **changes) if p.id == name else p for p in network.points]
    return replace(network, points=points)


def edited(network, change):
    return replace(network, observations=[change(row) for row in network.observations])


@pytest.mark.parametrize("cause", CAUSES)
@pytest.mark.parametrize("seed", [0, 1])
def test_one_clear_fault_is_the_only_finding_with_its_place_and_size(cause, seed):
    plane = seed == 1 and cause not in ("height", "curvature")
    network, (fault,) = faulty_survey(seed, [cause], 4, plane)
    analysis = analyse(network)
    (found,) = analysis.findings
    assert (found.cause, found.point) == (cause, fault.point)
    assert set(fault.rows) <= set(found.observations)
    assert analysis.corrected.global_test(0.001).passed
    assert found.text in analysis.verdict
    if cause != "swap":
        true = {"curvature": 0.13, "weights": fault.size}.get(cause)
        true = true or fault.size / {"mm": MM, "″": ARCSEC, "ppm": 1e-6}[found.unit]
        is_length = cause in ("centring", "fixed point")
        assert found.size == pytest.approx(abs(true) if is_length else true, abs=4 * found.sigma)


def test_clean_surveys_seldom_have_a_finding():
    surveys = [faulty_survey(seed, plane=seed % 2)[0] for seed in range(100)]
    assert sum(bool(analyse(network).findings) for network in surveys) <= 5


def test_the_suspects_of_a_large_clean_survey_are_put_down_to_chance():
    analysis = analyse(datasets.grid(25))
    assert analysis.suspects and not analysis.findings
    assert "within chance" in analysis.verdict


def test_a_large_survey_shows_a_station_off_centre_beside_a_blunder():
    grid = datasets.grid(25)
    spoilt = off_centre(grid, "P12_7", east=15).with_blunder(100, sigmas=12)
    found = {finding.cause: finding for finding in analyse(spoilt).findings}
    assert found.keys() == {"centring", "blunder"}
    assert (found["centring"].point, found["blunder"].observations) == ("P12_7", (100,))


@pytest.mark.parametrize("pair", [("scale", "blunder"), ("weights", "height"), ("blunder",) * 2])
def test_two_faults_are_both_found(pair):
    network, _ = faulty_survey(3, pair, 5)
    assert sorted(causes(analyse(network).findings)) == sorted(pair)


@pytest.mark.parametrize("metres", [0.3, 5, 1000, 100_000])
@pytest.mark.parametrize("rough", [True, False])
def test_a_fixed_point_is_named_however_far_out_it_is(metres, rough):
    network, _ = faulty_survey(1, plane=True)
    right = adjust(network).coordinates
    if not rough:
        network = replace(network, points=[p if p.fixed else Point(p.id) for p in network.points])
    analysis = analyse(moved(network, "A", x=network.points[0].x + metres))
    (found,) = analysis.findings
    assert (found.cause, found.point) == ("fixed point", "A") and " east" in found.text
    assert found.size == pytest.approx(1000 * metres, abs=5)
    assert analysis.corrected.coordinates[:, :2] == pytest.approx(right[:, :2], abs=0.005)


@pytest.mark.parametrize("metres", [0.05, 1000])
def test_of_two_fixed_points_neither_is_blamed_alone(metres):
    network = moved(faulty_survey(1, plane=True)[0], "C", fixed="")
    (found,) = analyse(moved(network, "A", x=network.points[0].x + metres)).findings
    named = {(one.cause, one.point) for one in (found, *found.rivals)}
    assert named >= {("fixed point", "A"), ("fixed point", "B")}
    assert (("scale", None) in named) == (metres < 1)  # no scale is out by a kilometre
    assert found.advice.startswith("To settle it")


def test_a_benchmark_on_a_single_line_cannot_be_told_from_that_line():
    lines = [("A", "N", 1.0004), ("B", "N", 0.9993), ("C", "N", 1.0003), ("D", "N", 1.0001)]
    (found,) = analyse(moved(levelling(lines, fixed="ABCD"), "C", z=0.04)).findings
    assert {(one.cause, one.observations) for one in (found, *found.rivals)} == {
        ("blunder", (2,)),
        ("fixed point", (2,)),
    }
    assert "out by" not in found.advice  # either way that line has no say in the height of N


def test_a_tie_is_put_as_a_choice_with_what_is_at_stake():
    lines = [("A", "N", 1.0004), ("N", "B", -1.0003), ("A", "N", 0.9996), ("N", "B", -0.9997)]
    analysis = analyse(moved(levelling(lines, fixed="AB"), "B", z=0.02))
    assert "1. One of these, which the data cannot separate:" in analysis.verdict
    assert "coordinates differ by up to 20.0 mm" in analysis.findings[0].advice


def test_wrong_weighted_control_is_a_fixed_point_too():
    network = survey(fixed="")
    control = [
        Observation(axis, name, "", TRUTH[name][k] + 0.05 * (name + axis == "Cx"), 3 * MM)
        for name in "ABCD"
        for k, axis in enumerate("xy")
    ]
    (found,) = analyse(replace(network, observations=[*network.observations, *control])).findings
    assert (found.cause, found.point) == ("fixed point", "C")


def test_distances_in_feet_are_a_scale_error():
    network, _ = faulty_survey(2)
    feet = network.values / np.where(network.of_type("slope"), 0.3048, 1)
    (found,) = analyse(network.with_values(feet)).findings
    assert found.cause == "scale" and "feet" in found.advice


def test_the_scale_that_the_advice_gives_clears_the_finding():
    network = survey(SPACE, fixed="ABC")
    points = [replace(p, x=p.x * 0.9996, y=p.y * 0.9996) for p in network.points]
    on_grid = replace(network, points=points)
    (found,) = analyse(on_grid).findings
    scale = float(found.advice.split("--scale ")[1][:8])
    assert scale == pytest.approx(0.9996, abs=5e-6)
    assert not analyse(replace(on_grid, scale=scale)).findings


def test_a_forgotten_instrument_height_is_one_finding_though_it_bends_the_model():
    network = survey(SPACE, fixed="ABE")
    forgotten = edited(network, lambda o: replace(o, instrument_height=0) if o.start == "E" else o)
    (found,) = analyse(forgotten).findings
    assert (found.cause, found.point) == ("height", "E")
    assert found.size == pytest.approx(-1500, abs=4 * found.sigma)


def test_an_index_error_in_one_face_is_not_taken_for_curvature():
    network, _ = faulty_survey(4)
    values = network.values + 20 * ARCSEC * network.of_type("zenith")
    (found,) = analyse(network.with_values(values)).findings
    assert (found.cause, found.unit) == ("constant", "″")
    assert found.size == pytest.approx(20, abs=4 * found.sigma)


def test_names_swapped_in_the_book_carry_their_target_heights_along():
    network, _ = faulty_survey(5)
    station = network.observations[0].start
    one, other = list(dict.fromkeys(o.end for o in network.observations if o.start == station))[:2]
    names = {(station, one): other, (station, other): one}
    swapped = edited(network, lambda o: replace(o, end=names.get((o.start, o.end), o.end)))
    analysis = analyse(swapped)
    assert causes(analysis.findings) == ["swap"]
    assert analysis.corrected.vtpv == pytest.approx(adjust(network).vtpv)


def test_sigmas_that_are_too_large_are_a_finding_but_hide_no_blunder():
    network, _ = faulty_survey(7, plane=True)
    loose = edited(network, lambda o: replace(o, sigma=8 * MM) if o.type == "distance" else o)
    assert causes(analyse(loose.with_blunder(1, mm=80)).findings) == ["blunder", "weights"]


def test_computed_values_get_a_warning_and_no_finding():
    analysis = analyse(survey(noise=0))
    assert not analysis.findings and "weights" in [warning.kind for warning in analysis.warnings]


def test_errors_that_all_rounds_share_are_wrong_weights_and_not_many_blunders():
    exact, rng = survey(noise=0), np.random.default_rng(0)
    directions = exact.of_type("direction")
    shared = exact.values + 4 * ARCSEC * rng.normal(size=len(directions)) * directions
    rounds = [
        exact.with_values(shared + exact.sigmas * rng.normal(size=len(shared))) for _ in range(8)
    ]
    network = Network(exact.points, [row for one in rounds for row in one.observations])
    analysis = analyse(network)
    (found,) = analysis.findings
    assert found.cause == "weights" and "--centring" in found.advice
    assert analysis.corrected.global_test(0.001).passed
    assert analysis.corrected.sigma_x[-1] > 2 * analysis.adjustment.sigma_x[-1]  # an orientation


def test_findings_do_not_depend_on_the_order_of_the_readings():
    network, _ = faulty_survey(6, ["centring", "constant"], 5)
    backwards = replace(network, observations=network.observations[::-1])
    one, other = (
        {(f.cause, f.point): f.size for f in analyse(each).findings}
        for each in (network, backwards)
    )
    assert len(one) == 2 and one == pytest.approx(other)


@pytest.mark.parametrize("east", [1.5, 2])
def test_the_eccentric_station_of_chapter_7(east):
    dam = datasets.lohmuehle()
    (found,) = analyse(off_centre(dam, "3", east=east)).findings
    assert (found.cause, found.point) == ("centring", "3")
    blunders = [rival for rival in found.rivals if rival.cause == "blunder"]
    assert [dam.labels[rival.observations[0]] for rival in blunders] == ["3-1"]


def test_one_millimetre_in_chapter_7_is_a_near_tie():
    (found,) = analyse(off_centre(datasets.lohmuehle(), "3", east=1)).findings
    named = {(one.cause, one.point) for one in (found, *found.rivals)}
    assert named >= {("centring", "3"), ("blunder", None), ("weights", None)}


@needs_field_data
@pytest.mark.parametrize(("angle", "length"), [("0.5″", "0.5 mm"), ("1″", "1 mm"), ("5″", "2 mm")])
def test_a_real_survey_leads_with_its_wrong_target_height_whatever_the_sigmas(angle, length):
    sigma = {"direction": angle, "zenith": angle, "slope": length}
    network = read_network(SHARED / "field-data/gsi/seven-stations.gsi", sigma=sigma)
    first = analyse(network).findings[0]
    assert (first.cause, first.point) == ("height", "BP04")
    assert first.size == pytest.approx(-5.5, abs=1)


@needs_field_data
def test_a_real_mountain_network_is_found_to_lie_on_a_sphere():
    files = SHARED / "field-data/modane/obs.csv", SHARED / "field-data/modane/pts.csv"
    assert causes(analyse(read_network(*files)).findings) == ["curvature"]
    assert not analyse(read_network(*files, curvature=0.12)).findings


def test_ordinary_centring_errors_are_never_a_sure_fault():
    alarms = 0
    for seed in range(6):
        network, _ = faulty_survey(seed, plane=True)
        rng = np.random.default_rng(seed)
        for station in network.ids:
            east, north = rng.normal(0, 1.5, 2)
            network = off_centre(network, station, east=east, north=north)
        for found in analyse(network).findings:
            alarms += 1
            assert "weights" in causes([found, *found.rivals])
    assert alarms > 2


def test_two_of_three_fixed_points_with_swapped_names_do_not_frame_the_third():
    network, _ = faulty_survey(1, plane=True)
    first, second, *others = network.points
    points = [replace(second, id="A"), replace(first, id="B"), *others]
    (found,) = analyse(replace(network, points=points)).findings
    assert "fixed points A and B seem to be swapped" in found.text


def test_every_section_of_a_long_loop_is_a_rival_in_the_order_of_the_book():
    lines = [(f"P{k}", f"P{k + 1}", 1) for k in range(60)] + [("P60", "P0", -59.9)]
    (found,) = analyse(levelling(lines, fixed=["P0"])).findings
    blunders = [one for one in (found, *found.rivals) if one.cause == "blunder"]
    assert [one.observations for one in blunders] == [(k,) for k in range(61)]
