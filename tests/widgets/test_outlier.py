"""The outlier widget against fresh adjustments of the contaminated network."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from by_hand import (
    ARCSEC,
    W_LIMIT,
    ByHand,
    computed,
    detectable_shift,
    limit_for_power,
    places,
    tau_limit,
)
from matplotlib.text import Text
from pictures import (
    along,
    arrows,
    assert_picture,
    bars,
    drag,
    drawn,
    level,
    points,
    scale,
    settings,
    upright,
)
from surveys import SPACE, levelling, off_centre, survey, vector_survey

import geoteach
from geoteach.widgets import OutlierExplorer

DAM = geoteach.datasets.lohmuehle()


@pytest.fixture(scope="module")
def built():
    return OutlierExplorer()


@pytest.fixture
def explorer(built):
    built.set(observation="5-6", error=4.5, station="1", east=0, north=0, removed=())
    return built


def assert_shows(explorer, clean, contaminated):
    fit = geoteach.adjust(contaminated)
    moves = np.linalg.norm(
        np.nan_to_num(fit.coordinates - geoteach.adjust(clean).coordinates), axis=1
    )
    assert (
        f"Point {clean.ids[moves.argmax()]} moves most: {1000 * moves.max():.1f} mm"
        in explorer.verdict
    )
    for test in (
        fit.w_test(),
        fit.tau_test(0.001),
        fit.global_test(geoteach.b_method(fit.dof).alpha),
    ):
        assert test.verdict.split(" Uncontrolled")[0] in explorer.verdict


def test_opens_on_the_blunder_that_hides():
    explorer = OutlierExplorer()
    assert "flags nothing: the largest |w| is 3.20, on 6-5" in explorer.verdict
    assert_shows(explorer, DAM, DAM.with_blunder("5-6", arcsec=4.5))


def test_a_blunder_an_eccentricity_and_a_removal_together(explorer):
    explorer.set(observation="2-1", error=-6, station="3", east=2, north=-1, removed=("3-1",))
    contaminated = off_centre(DAM, "3", east=2, north=-1).with_blunder("2-1", arcsec=-6)
    assert_shows(explorer, DAM, contaminated.without("3-1"))


def test_removing_the_blunder_removes_its_effect(explorer):
    explorer.set(error=10, removed=("5-6",))
    assert_shows(explorer, DAM, DAM.without("5-6"))


def test_removing_too_much_is_reported(explorer):
    explorer.set(removed=("3-5", "3-4", "3-2", "3-1"))
    assert "r = 10" in explorer.verdict and "nor removed: 3-1" in explorer.verdict
    explorer.set(removed=DAM.labels)
    assert "No test is possible" in explorer.verdict and "nan" not in explorer.verdict
    explorer.set(removed=("3-5", "3-4"), observation="3-1", error=10)
    assert "3-2 and 3-1 (indistinguishable)" in explorer.verdict


def test_a_click_picks_a_direction_and_a_drag_turns_it(explorer):
    one, two = DAM.coordinates[:2, :2]
    knob = one + 0.35 * (two - one)
    drag(explorer, knob + [0, -1])
    assert "+4.50″ on 1-2" in explorer.verdict
    explorer.set(error=0)
    drag(explorer, knob, knob + [0, -13])  # 1-2 looks east, so south is clockwise
    assert_shows(explorer, DAM, DAM.with_blunder("1-2", arcsec=6))


def test_dragging_a_station_shifts_its_instrument_to_the_scale_of_the_map(explorer):
    mark = DAM.coordinates[2, :2]
    drag(explorer, mark, mark + scale(explorer._map.axes) * np.array([0.002, -0.001]))
    contaminated = off_centre(DAM, "3", east=2, north=-1).with_blunder("5-6", arcsec=4.5)
    assert_shows(explorer, DAM, contaminated)


@pytest.mark.parametrize("network", [survey().freed(), survey(SPACE), vector_survey()])
def test_other_networks(network):
    explorer, label = OutlierExplorer(network), network.labels[5]
    explorer.set(observation=label, error=20)
    assert_shows(explorer, network, network.with_blunder(label, mm=20))


@pytest.mark.parametrize("placed", [True, False])
def test_a_levelling_network_shows_its_changes_of_height_as_upright_arrows(placed):
    loops = geoteach.datasets.levelling_loops()
    if not placed:
        loops = replace(loops, points=[replace(p, x=None, y=None) for p in loops.points])
    explorer = OutlierExplorer(loops)
    explorer.set(observation="B-E", error=-9)
    contaminated = loops.with_blunder("B-E", mm=-9)
    assert_shows(explorer, loops, contaminated)
    rises = (geoteach.adjust(contaminated).coordinates - geoteach.adjust(loops).coordinates)[:, 2]
    plan = explorer._map
    arrows(plan.positions, scale(plan.axes) * np.outer(rises, [0, 1]), 1e-4)(drawn(plan.moves))
    assert "station" not in explorer.controls


def test_the_smallest_levelling_network():
    explorer = OutlierExplorer(levelling([("A", "B", 1), ("B", "A", -1)]))
    assert "indistinguishable" in explorer.verdict and "nan" not in explorer.verdict


def test_long_names_are_whole_and_apart_and_the_lists_are_the_key_to_the_bars():
    loops = geoteach.datasets.levelling_loops()
    name = {point: f"BM_{point}_CHURCH_TOWER" for point in loops.ids}
    explorer = OutlierExplorer(
        replace(
            loops,
            points=[replace(p, id=name[p.id]) for p in loops.points],
            observations=[
                replace(o, start=name[o.start], end=name[o.end]) for o in loops.observations
            ],
        )
    )
    assert explorer.png
    plan, page = explorer._map, explorer._figure.bbox
    assert [text.get_text().replace("\n", "") for text in plan.names] == list(name.values())
    assert all(text.get_visible() for text in plan.names)
    boxes = [Text.get_window_extent(text) for text in plan.axes.texts]
    assert all(page.contains(*box.min) and page.contains(*box.max) for box in boxes)
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert explorer.controls["observation"].label == f"2: {name['C']}-{name['F']}"


@pytest.mark.parametrize(
    ("label", "error", "station", "offset", "removed"),
    [
        ("5-6", 4.5, "1", (0, 0), ()),
        ("5-6", 10, "1", (0, 0), ("5-6",)),
        ("2-1", -9, "3", (2, -1), ("3-1", "4-5")),
    ],
)
def test_the_picture(explorer, label, error, station, offset, removed):
    east, north = offset
    explorer.set(observation=label, error=error, removed=removed)
    explorer.set(station=station, east=east, north=north)
    clean, row = ByHand(DAM), DAM.labels.index(label)
    errors = error * ARCSEC * np.eye(27)[row]
    moved = clean.at | {station: clean.at[station] + [east / 1000, north / 1000, 0]}
    for k, sight in enumerate(DAM.observations):
        if sight.start == station:
            errors[k] += computed(sight, moved) - computed(sight, clean.at)
    fit = ByHand(DAM, errors, [DAM.labels.index(name) for name in removed])
    w, tau = np.full((2, 27), np.nan)
    w[fit.rows], tau[fit.rows] = abs(fit.w), abs(fit.tau)
    limit = limit_for_power(fit.dof, detectable_shift() ** 2)

    plan, tests, mark = explorer._map, explorer._tests, clean.at[station][:2]
    knobs = np.array([along(clean.at, sight, 0.35)[1] for sight in DAM.observations])
    dx, dy = np.diff(along(clean.at, DAM.observations[row]), axis=0)[0]
    knobs[row] += np.array([dy, -dx]) / np.hypot(dx, dy) * error / 100 * np.ptp(clean.xy[:, 0])
    expected = {
        plan.chosen: [[clean.at[label[0]][:2], knobs[row]]],
        plan.moves: arrows(clean.xy, scale(plan.axes) * (fit.xy - clean.xy)),
        plan.flags: [knobs[w > W_LIMIT]],
        explorer._setup: [[mark, mark + scale(plan.axes) * np.array(offset) / 1000]],
        tests.needle: points(0, [0, min(fit.vtpv / fit.dof, 4)]),
        tests.limit: level(limit / fit.dof),
        **dict.fromkeys(explorer._here, upright(row)),
        **bars(tests.w, w, W_LIMIT),
        **bars(tests.tau, tau, tau_limit(0.001, fit.dof)),
    }
    assert_picture(explorer, expected, [explorer._long_run.bars, *explorer._long_run.texts])
    assert tests.needle.get_marker() == ("X" if fit.vtpv > limit else "o")
    assert [chart.passed.axes.get_ylabel() for chart in (tests.w, tests.tau)] == ["|w|", "|τ|"]


def test_a_click_changes_only_what_is_picked(explorer):
    explorer.set(error=4.53, east=1.5, north=-0.7, removed=("3-1",))
    before = settings(explorer)
    drag(explorer, DAM.coordinates[3, :2])
    assert settings(explorer) == before | {"station": "4"}
    drag(explorer, along(places(DAM), DAM.observations[DAM.index("6-5")], 0.35)[1])
    assert settings(explorer) == before | {"station": "4", "observation": "6-5"}


def test_the_entry_nothing_clears_the_list_and_gives_way_to_any_other(explorer):
    for ticked, kept in [
        (("",), ("",)),
        (("", "5-6"), ("5-6",)),
        (("5-6", "6-5"), ("5-6", "6-5")),
        (("", "5-6", "6-5"), ("",)),
        (("", "1-2", "2-1"), ("1-2", "2-1")),
    ]:
        explorer.controls["removed"].value = ticked
        assert explorer.controls["removed"].value == kept
        assert ("without" in explorer.verdict) == (kept != ("",))


def test_the_verdict_keeps_to_its_six_lines_and_the_frame_stays_small(explorer):
    random = np.random.default_rng(0)
    explorer.set(error=-10, east=3, north=-3)
    for count in [0, 1, 5, 9, 10, 11, 11, 12, 12, 12, 13, 27]:
        explorer.set(removed=random.choice(DAM.labels, count, replace=False).tolist())
        lines = explorer.verdict.splitlines()
        assert len(lines) <= 6 and max(map(len, lines)) <= 170
        assert len(explorer._picture.frame.encode()) < 20_000
