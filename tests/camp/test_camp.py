"""The field camp: its rules, its simulation, its reply and its files."""

import json
import math
import re
import runpy
from hashlib import sha256
from pathlib import Path

import numpy as np
import pytest

from geoteach import Camp, InputError, adjust, read_network
from geoteach.camp.ground import field_book, ground, observe
from geoteach.camp.reply import _judgement
from geoteach.units import ARCSEC, MM

ROOT = Path(__file__).parents[2]
PLAN = "B C D E"
GUIDE = (ROOT / "docs/camp.md").read_text(encoding="utf-8")
SAVED = re.search(r"```json\n(.*?)```", GUIDE, re.S)[1]


def test_the_example_of_the_guide_is_its_saved_camp(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", GUIDE, re.S)[1], {})
    Path("guide.json").write_text(SAVED)
    camp = Camp.load("my-camp.json")
    assert camp.decisions == Camp.load("guide.json").decisions
    assert camp.reply.met and all(camp.reply.checks.values())


@pytest.mark.parametrize(
    ("seed", "fingerprint"),
    [
        (1, "cbd04fe1ff47"),
        (5, "5182c5718221"),
        (8, "c79518f33929"),
        (11, "378c936536b4"),
        ("Ada", "17c367f07d0e"),
        ("Zoë 42", "83f06cefe708"),
    ],
)
def test_seeds_keep_their_sites_noise_and_faults(seed, fingerprint):
    """These are promised for good. Never change a fingerprint."""
    camp = Camp(seed)
    site = [camp.sights, camp.woods.tolist(), round(camp.tolerance / MM), camp.budget]
    book = field_book(camp.seed, list(camp.sights[:15]), list(camp.sights[-4:]))
    kept = [site, book.coordinates[:, :2].tolist(), book.values.round(6).tolist()]
    assert sha256(json.dumps(kept).encode()).hexdigest()[:12] == fingerprint


def test_a_camp_of_the_first_format_keeps_its_result(tmp_path):
    (tmp_path / "camp.json").write_text(
        '{"format": "geoteach camp", "version": 1, "seed": "1", "decisions": {'
        '"measure": ["B", "C", "D", "E"], "measure_again": ["D-B", "D-C", "D-G"], '
        '"sign": {"hiding_mm": null, "without": ["set-up D1", "distance D-G #2"]}}}'
    )
    errors = Camp.load(tmp_path / "camp.json").reply.errors[3:] / MM
    assert errors == pytest.approx(
        np.array([[1.35, 1.27], [1.82, -2.44], [1.66, -1.32], [3.39, -1.03]]), abs=0.01
    )


@pytest.mark.parametrize("seed", [1, 5, 11, "Ada"])
def test_woods_block_just_the_sights_that_cross_them_and_the_job_is_feasible(seed):
    camp = Camp(seed)
    places = dict(zip("ABCDEFG", ground(camp.seed)[0], strict=True))
    for start, end in ((one, other) for one in places for other in places if one != other):
        walk = np.linspace(places[start], places[end], 2000)[:, None]
        blocked = (np.linalg.norm(walk - camp.woods[:, :2], axis=2) < camp.woods[:, 2]).any()
        assert blocked != (f"{start}-{end}" in camp.sights)
    stations = sorted(places, key=lambda name: -sum(s[0] == name for s in camp.sights))
    plan = camp.plan(stations[:4])
    assert plan.minutes == camp.budget - 90 and not plan.unchecked
    assert camp.tolerance - MM < plan.hiding <= camp.tolerance


def test_effects_are_what_a_blunder_of_one_mdb_does_to_a_new_adjustment():
    plan = Camp(1).plan(PLAN, again="D-B D-G", without=["distance D-B"])
    assert plan.minutes == (30 + 4 * 20 + 16 * 10) + (30 + 20 + 2 * 10)
    assert "distance D-B #2" in plan.labels and "distance D-B" not in plan.labels
    network = plan.fit.network
    for row in [0, 7, plan.effects.argmax(), len(plan.labels) - 1]:
        values = network.values + plan.mdb * (np.arange(len(plan.mdb)) == row)
        shifts = (adjust(network.with_values(values)).coordinates - network.coordinates)[:, :2]
        assert np.hypot(*shifts.T).max() == pytest.approx(plan.effects[row], rel=1e-3)


def test_only_the_faulty_readings_are_beyond_the_noise_and_each_visit_has_its_own():
    causes, noise = set(), []
    for seed in ["1", "5", "11", "Ada", "example", "8"]:
        places, sights = ground(seed)[0], list(Camp(seed).sights)
        ends = np.array([["ABCDEFG".index(name) for name in sight.split("-")] for sight in sights])
        east, north = (places[ends[:, 1]] - places[ends[:, 0]]).T
        for visit in (0, 1):
            values, rows, text = observe(seed, visit, sights)
            lengths = (values[1::2] - np.hypot(east, north)) / (2 * MM)
            good = ~np.isin(np.arange(len(values)), rows).reshape(-1, 2)
            noise += list(lengths[good[:, 1]])
            turns = np.exp(1j * (values[::2] - np.arctan2(east, north)))
            for station in set(ends[good[:, 0], 0]):
                own = turns[good[:, 0] & (ends[:, 0] == station)]
                assert np.abs(np.angle(own / own.mean())).max() < 4.5 * 1.5 * ARCSEC
            if size := re.search(r"([+-][\d.]+) mm", text):
                assert lengths[~good[:, 1]] == pytest.approx(float(size[1]) / 2, abs=4)
            causes |= set(re.findall("direction|distance|mark|prism|no fault", text))
    assert len(causes) == 5 and len(set(noise)) == len(noise)
    assert np.std(noise) == pytest.approx(1, abs=0.12) and np.abs(noise).max() < 4.5


def test_a_return_is_a_new_set_up_and_leaves_the_first_readings():
    camp = Camp(1)
    first, both = camp.measure(PLAN), camp.measure_again("D")
    assert np.array_equal(both.values[: len(first.values)], first.values)
    assert len(both.sets()) == len(first.sets()) + 1
    assert abs(both.values[both.index("direction D-B #2")] - first.values[12]) > 0.01


def test_every_step_can_be_repeated_at_any_later_time(tmp_path):
    camp = Camp(1)
    steps = [
        lambda: str(camp.plan(PLAN)),
        lambda: camp.measure(PLAN).values.tolist(),
        lambda: camp.measure_again(["D"]).values.tolist(),
        lambda: camp.write_field_book(tmp_path),
        lambda: str(camp.sign(4.5, "set-up D1")),
        lambda: camp.save(tmp_path / "camp.json"),
    ]
    first = [step() for step in steps]
    assert [step() for step in steps] == first and camp.time_left == 20


@pytest.mark.parametrize(
    ("taken", "step", "message"),
    [
        (0, lambda camp: camp.measure_again("D"), "Nothing has been measured"),
        (0, lambda camp: camp.sign(5), "Nothing has been measured"),
        (0, lambda camp: camp.measure([]), "no sights"),
        (0, lambda camp: camp.measure("B"), "needed for E and F"),
        (0, lambda camp: camp.measure("D-E D-F D-G"), "D, E, F and G"),
        (0, lambda camp: camp.measure(camp.sights), "takes 450 minutes, and 390 are left"),
        (0, lambda camp: camp.measure("D A-D"), "A wood blocks the sight 'A-D'"),
        (0, lambda camp: camp.measure(["D", "AB"]), "no sight or station 'AB'"),
        (0, lambda camp: camp.measure(...), "no sight or station"),
        (1, lambda camp: camp.measure("D"), "That visit has been made"),
        (1, lambda camp: camp.measure_again("D E"), "120 are left"),
        (1, lambda camp: camp.sign(0.005), "Give millimetres"),
        (1, lambda camp: camp.sign(math.nan), "Give millimetres"),
        (1, lambda camp: camp.sign(5, ["set-up A1"]), "no observation 'set-up A1'"),
        (1, lambda camp: camp.sign(5, camp.field_book.labels), "More sights"),
        (2, lambda camp: camp.measure_again("B-A"), "That visit has been made"),
        (3, lambda camp: camp.sign(4.6, ["set-up D1"]), "You have signed"),
    ],
)
def test_a_refused_step_loses_nothing(taken, step, message):
    camp = Camp(1, dict(list(json.loads(SAVED)["decisions"].items())[:taken]))
    before = camp.decisions, camp.time_left, camp.reply
    with pytest.raises(InputError, match=message):
        step(camp)
    assert (camp.decisions, camp.time_left, camp.reply) == before


def test_no_return_after_signing():
    with pytest.raises(InputError, match="You have signed"):
        Camp(1, {"measure": PLAN, "sign": {"hiding_mm": 5}}).measure_again("D")


def test_an_open_camp_holds_no_true_coordinate():
    camp = Camp(1, {"measure": PLAN})
    shown = repr([getattr(camp, name) for name in dir(camp)]) + repr(camp.field_book.points)
    for coordinate in ground("1")[0][3:].ravel():
        assert f"{coordinate}" not in shown
    assert "beside its mark" not in shown


@pytest.mark.parametrize(
    ("seed", "plan", "without", "failed", "met", "words"),
    [
        (1, "D", [], {"reliability", "set-ups"}, False, "promise the tolerance."),
        (1, PLAN, ["set-up D1"], {"reliability"}, True, "although it is met."),
        ("Ada", "A B E G", [], {"tests"}, True, "although it is met."),
        ("Ada", "A B E G", ["distance B-D"], set(), True, "a good result."),
        (11, "B D F G", [f"distance B-{end}" for end in "DFG"], set(), False, "that you kept."),
    ],
)
def test_the_reply_tells_the_decision_from_the_result(seed, plan, without, failed, met, words):
    camp = Camp(seed, {"measure": plan})
    reply = camp.sign(camp.plan(plan, without=without).hiding / MM, without)
    assert {name for name, good in reply.checks.items() if not good} == failed
    assert reply.met == met and reply.verdict.endswith(words)
    signed = adjust(camp.field_book.without(*camp.decisions["sign"]["without"]))
    assert np.array_equal(reply.coordinates, signed.coordinates[:, :2])


@pytest.mark.parametrize(
    ("more", "right"), [(-0.2, 0), (-0.05, 1), (0.95, 1), (1.1, 0), (np.inf, 0)]
)
def test_the_statement_is_about_what_was_signed(more, right):
    camp = Camp(1, {"measure": PLAN})
    hiding = camp.plan(PLAN, without=["set-up D1"]).hiding / MM
    assert camp.sign(hiding + more, ["set-up D1"]).checks["statement"] == right


def test_a_cautious_statement_on_a_good_survey_is_not_called_luck():
    reply = Camp("Ada", {"measure": "A B E G"}).sign(20, ["distance B-D"])
    assert "your statement does not fit" in reply.verdict and "luck" not in reply.verdict


def test_the_reply_blames_no_fault_where_there_is_none():
    failed = dict.fromkeys(["reliability", "set-ups", "statement"], True) | {"tests": False}
    assert "false alarm" in _judgement(failed, met=True, fault_kept=False)
    assert "false alarm" not in _judgement(failed, met=True, fault_kept=True)
    passed = failed | {"tests": True}
    assert "bad luck" in _judgement(passed, met=False, fault_kept=False)
    assert "luck" not in _judgement(passed, met=False, fault_kept=True)


def test_an_effect_that_is_printed_as_the_tolerance_is_within_it():
    camp = Camp(1, {"measure": PLAN})
    without = ["direction B-A", "direction B-D"]
    assert camp.tolerance < camp.plan(PLAN, without=without).hiding
    reply = camp.sign(6, without)
    assert "by 6.0 mm" in reply.verdict and reply.checks["reliability"]


def test_the_files_hold_the_field_book_and_an_edited_one_is_kept(tmp_path):
    camp = Camp(1, {"measure": PLAN, "measure_again": "D"})
    paths = camp.write_field_book(tmp_path / "new")
    read, book = read_network(*paths), camp.field_book
    assert read.labels == book.labels and read.sets() == book.sets()
    assert np.abs((read.values - book.values) / book.sigmas).max() < 0.01
    assert adjust(read).vtpv == pytest.approx(adjust(book).vtpv, rel=1e-3)
    paths[0].write_text("mine")
    with pytest.raises(InputError, match="is kept"):
        camp.write_field_book(tmp_path / "new")
    assert paths[0].read_text() == "mine"


def test_saving_replaces_only_an_earlier_stage(tmp_path):
    path = tmp_path / "camp.json"
    Camp(1).save(path)
    Camp(1, {"measure": PLAN}).save(path)
    signed = Camp(1, {"measure": PLAN, "sign": {"hiding_mm": math.inf}})
    signed.save(path)
    text = path.read_text()
    Camp(1, {"measure": PLAN}).save(path)  # as when a notebook is run again from its top
    for other in [
        Camp(5),
        Camp(1, {"measure": "D"}),
        Camp(1, {"measure": PLAN, "measure_again": "D"}),
    ]:
        with pytest.raises(InputError, match="another camp"):
            other.save(path)
    assert path.read_text() == text and "Infinity" not in text
    assert str(Camp.load(path).reply) == str(signed.reply)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "[]",
        SAVED[:90],
        SAVED.replace('"version": 1', '"version": 2'),
        SAVED.replace('"seed": "1"', '"seed": null'),
        SAVED.replace('"measure":', '"measured":'),
        SAVED.replace('["D"]', "7"),
        SAVED.replace('["D"]', '["A-D"]'),
        SAVED.replace("hiding_mm", "hiding"),
    ],
    ids=range(9),
)
def test_a_damaged_file_is_named_and_never_replaced(tmp_path, text):
    path = tmp_path / "camp.json"
    path.write_text(text)
    with pytest.raises(InputError, match="camp.json"):
        Camp.load(path)
    with pytest.raises(InputError, match="camp.json"):
        Camp(1, json.loads(SAVED)["decisions"]).save(path)
    assert path.read_text() == text


def test_skill_pays_on_seeds_that_were_neither_tuned_on_nor_published():
    skill = runpy.run_path(str(ROOT / "benchmarks/camps.py"))
    careful, cheap = [], []
    for camp in (Camp(f"test {number}") for number in range(4)):
        plan = skill["reliable_plan"](camp, camp.budget - 90)
        careful.append(skill["play"](camp.seed, plan, skill["diagnosed"], returns=True).met)
        cheap.append(skill["play"](camp.seed, skill["cheapest_plan"](camp)).met)
    assert sum(careful) == 4 and sum(cheap) <= 2
