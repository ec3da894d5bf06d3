from dataclasses import replace

import numpy as np
import pytest
from by_hand import (
    ByHand,
    computed,
    detectable_shift,
    places,
)
from pictures import (
    along,
    assert_picture,
    boxes,
    drag,
    drawn,
    ellipses,
    level,
    points,
    scale,
    settings,
)

from geoteach import InputError, Point, datasets, design
from geoteach.widgets import DesignExplorer

PLACES = {point.id: np.array([point.x, point.y]) for point in datasets.planned_layout().points}
LINES = datasets.planned_layout().labels


def projector(lines, **moved):
    places, rows = PLACES | moved, np.zeros((len(lines), 7, 2))
    for row, (start, _, end) in zip(rows, lines, strict=True):
        unit = np.subtract(places[end], places[start], dtype=float)
        unit /= np.hypot(*unit)
        row[list(places).index(start)], row[list(places).index(end)] = -unit, unit
    a = rows[:, 4:].reshape(len(lines), 6)
    return np.eye(len(a)) - a @ np.linalg.pinv(a)


def redundancy(lines, **moved):
    return projector(lines, **moved).diagonal()


def separation(lines, **moved):
    """|ρ| above the diagonal, rounded so that the first of equal pairs is the largest."""
    m = projector(lines, **moved)
    return np.triu(abs(m) / np.sqrt(np.outer(m.diagonal(), m.diagonal())), 1).round(9)


def point_at(explorer, time, pressed, now):
    pixels = explorer._map.axes.transData.transform([pressed, now])
    fractions = explorer._figure.transFigure.inverted().transform(pixels)
    explorer._picture.pointer = [time, *fractions.ravel().tolist()]


def test_verdict_bars_and_suggestion_match_plain_numpy():
    explorer, r = DesignExplorer(), redundancy(LINES)
    after = {new: redundancy([*LINES, new])[9] for new in ("A-R", "B-R", "C-P", "D-Q", "P-R")}
    best = max(after, key=after.get)
    mdb = 2 * np.sqrt(17.0746 / r[9])
    assert f"Q-R: r = {r[9]:.3f}, MDB {mdb:.1f} mm" in explorer.verdict
    assert f"distance {best}" in explorer.verdict and f"to {after[best]:.3f}" in explorer.verdict
    flagged = [
        path.vertices[:, 1].max() for path in explorer._charts.redundancy.flagged.get_paths()
    ]
    assert flagged == pytest.approx(r[r < 0.35])
    (drawn,) = explorer._map.suggested.get_segments()
    assert drawn == pytest.approx(np.array([PLACES[best[0]], PLACES[best[2]]]))


def test_a_click_switches_once_and_a_drag_moves_one_point():
    explorer, middle = DesignExplorer(), 0.4 * PLACES["B"] + 0.6 * PLACES["R"]
    for tremble in (0, 1, 2, 3):
        point_at(explorer, 1, middle, middle + tremble)
    assert set(explorer.controls["lines"].value) == {*LINES, "B-R"}
    point_at(explorer, 2, PLACES["P"], (165, 95))
    for east in (300, 350):
        point_at(explorer, 3, PLACES["R"], (east, 280))
    r = redundancy([*LINES, "B-R"], P=(165, 95), R=(350, 280))
    assert "meets the rules" in explorer.verdict and f"r = {r.min():.3f}" in explorer.verdict
    point_at(explorer, 4, PLACES["Q"], PLACES["Q"])
    assert explorer.controls["point"].value == "Q"
    point_at(explorer, 5, (80, 50), (80, 50))
    assert "A-P" not in explorer.controls["lines"].value


def test_a_plan_that_meets_the_rules_for_single_lines_still_shows_its_worst_pair():
    explorer, lines = DesignExplorer(), [*LINES, "B-R"]
    explorer.set(lines=lines, east=340)
    rho = separation(lines, R=(340, 280)).max()
    assert "The plan meets the rules" in explorer.verdict
    assert f"C-R and D-R, breaks the rule |ρ| ≤ 0.8: |ρ| = {rho:.3f}" in explorer.verdict


def test_a_plan_with_no_check_has_no_pair():
    explorer = DesignExplorer()
    explorer.set(lines=("A-P", "B-P", "A-Q", "B-Q", "C-R", "Q-R"))
    assert "uncontrolled" in explorer.verdict and "pair" not in explorer.verdict
    assert not explorer._map.pair.get_segments()


def test_choosing_a_point_moves_nothing():
    explorer = DesignExplorer()
    before = explorer.verdict
    explorer.controls["point"].value = "P"
    assert explorer.verdict == before and explorer.controls["east"].value == 160
    explorer.set(east=300, point="Q")
    assert f"r = {redundancy(LINES, Q=(300, 130)).min():.3f}" in explorer.verdict


@pytest.mark.parametrize(
    "change, message, crosses",
    [
        ({"lines": LINES[:6] + LINES[8:]}, "do not determine point R", 1),
        ({"lines": LINES[:6]}, "No observation reaches point R", 1),
        ({"lines": LINES[:9], "east": 270, "north": 250}, "do not determine point R", 1),
        ({"lines": ("A-P", "A-Q", "P-Q", "P-R", "Q-R", "A-R")}, "holds points P, Q and R", 3),
        ({"lines": ()}, "holds P, Q and R", 3),
        ({"east": 340, "north": 130}, "Q and R have the same coordinates", 0),
    ],
    ids=["one line", "no line", "in line", "swinging", "nothing", "coincident"],
)
def test_an_unsolvable_layout_names_the_point_and_the_widget_lives_on(change, message, crosses):
    explorer = DesignExplorer()
    before = explorer.verdict, explorer.png
    explorer.set(**change)
    assert "cannot be solved" in explorer.verdict and message in explorer.verdict
    assert len(explorer._map.loose.get_xdata()) == crosses
    assert not explorer._charts.redundancy.passed.get_paths()
    explorer.set(lines=LINES, east=280, north=280)
    assert (explorer.verdict, explorer.png) == before


def test_a_point_dragged_onto_another_can_be_dragged_away():
    explorer = DesignExplorer()
    point_at(explorer, 1, PLACES["R"], PLACES["Q"])
    assert "same coordinates" in explorer.verdict
    point_at(explorer, 2, PLACES["Q"], (300, 60))
    assert "The weakest is" in explorer.verdict


def test_other_networks_and_axes():
    dam = datasets.lohmuehle()
    turned = replace(dam, axes="ne", points=[replace(p, x=p.y, y=p.x) for p in dam.points])
    one, other = DesignExplorer(dam), DesignExplorer(turned)
    assert "5-6: r = 0.284" in one.verdict  # the thesis's Table 7.2
    for explorer in (one, other):
        explorer.set(point="4", east=110)
    assert one.verdict == other.verdict and "r = 0.284" not in one.verdict
    with pytest.raises(InputError, match="needs x and y"):
        DesignExplorer(design.plan([Point("A", z=0, fixed="z"), Point("B")], [("dh", *"AB", 1)]))


def test_the_picture():
    explorer, start = DesignExplorer(), datasets.planned_layout()
    plan, charts, labels = explorer._map, explorer._charts, explorer.controls["lines"].options
    sights = [replace(start.observations[0], start=name[0], end=name[2]) for name in labels]
    for lines, place in [(LINES, (280, 280)), (LINES[1:] + ("D-Q",), (250, 200))]:
        explorer.set(lines=lines, point="R", east=place[0], north=place[1])
        moved = [*start.points[:6], replace(start.points[6], x=place[0], y=place[1])]
        at = places(replace(start, points=moved))
        exact = [replace(sight, value=computed(sight, at)) for sight in sights]
        on = np.isin(labels, lines)
        fit = ByHand(replace(start, points=moved, observations=exact), without=np.flatnonzero(~on))
        errors = detectable_shift() / np.sqrt(fit.r)
        effects = errors * np.sqrt(1 - fit.r)
        weak = (fit.r < 0.35) | (effects > 10)
        gains = [redundancy([*lines, new], R=place)[fit.r.argmin()] for new in labels]
        best = np.argmax(np.where(on, 0, gains))
        segments = np.array([along(at, sight) for sight in sights])
        squares = np.array([along(at, s, 0.5 if k < 10 else 0.6)[1] for k, s in enumerate(sights)])
        covariances = [scale(plan.axes) ** 2 * each for each in fit.covariances().values()]
        assert [name.xy for name in plan.names] == pytest.approx(fit.xy)
        assert {frozenset(map(tuple, ends)) for ends in drawn(plan.lines)} == {
            frozenset(map(tuple, ends)) for ends in segments
        }
        pair = np.unravel_index(separation(lines, R=place).argmax(), (10, 10))
        expected = {
            plan.pair: segments[[labels.index(lines[k]) for k in pair]],
            plan.fixed: [fit.xy[:4]],
            plan.free: [fit.xy[4:]],
            plan.chosen: [[place]],
            plan.loose: [],
            plan.on: [squares[on]],
            plan.off: [squares[~on]],
            plan.used: segments[on],
            plan.weak: segments[on][weak],
            plan.suggested: [segments[best]],
            plan.ellipses: ellipses(fit.xy[4:], covariances),
            charts.effects: points(fit.rows, effects.clip(0, 20)),
            charts.artists[0]: level(0.35),
            charts.artists[1]: level(10),
        }
        for chart, heights in [(charts.redundancy, fit.r), (charts.errors, errors.clip(0, 20))]:
            expected |= dict.fromkeys(chart.artists, [])
            expected[chart.passed] = boxes(fit.rows[~weak], heights[~weak])
            expected[chart.flagged] = boxes(fit.rows[weak], heights[weak])
        assert_picture(explorer, expected, checked=[plan.lines, *plan.names])


def test_a_click_on_a_point_between_the_steps_of_the_sliders_leaves_it_there():
    dam = datasets.lohmuehle()
    explorer = DesignExplorer(dam)
    before = explorer.verdict
    drag(explorer, dam.coordinates[3, :2])
    assert settings(explorer)["point"] == "4" and explorer.verdict == before
    assert settings(explorer)["east"] == pytest.approx(dam.coordinates[3, 0], abs=0.01)
