"""What is recorded of a widget is what the widget shows."""

import itertools
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

from geoteach import datasets, widgets
from geoteach.course import names
from geoteach.course.recording import prose_problems
from geoteach.course.site import choosing, lessons
from geoteach.course.site.frames import record
from geoteach.course.site.settings import Panel
from geoteach.errors import InputError
from geoteach.widgets.machinery.base import Explorer
from geoteach.widgets.machinery.controls import choice, several, slider, switch

LESSONS = sorted((Path(__file__).parents[3] / "notebooks").glob("[0-9]*.ipynb"))


class Echo(Explorer):
    """Says its setting."""

    _size = (1, 1)

    def _draw(self, figure):
        pass

    def _update(self, **values):
        return repr(tuple(values.values()))


def verdicts(recording):
    return [recording["pieces"][frame[0]] for frame in recording["frames"]]


def shown_at_steps(recording):
    frames = [recording["frames"][step["frame"]] for step in recording["steps"]]
    return [[recording["pieces"][piece] for piece in frame] for frame in frames]


def shown_by_hand(explorer, entries):
    """What a reader in JupyterLab sees after each entry."""
    panel = Panel(explorer)
    opening = panel.setting
    for entry in entries:
        if entry.get("afresh"):
            panel.go_to(opening)
        panel.set(entry.get("set", {}))
        yield [explorer.verdict, explorer.drawing.background, *explorer.drawing.frame]


def test_a_small_grid_is_recorded_whole():
    explorer = Echo(a=slider("a", 0.1, 0.0, 1.5, 0.1), b=choice("b", "x", "xyz"), c=switch("c"))
    everything = itertools.product([k / 10 for k in range(16)], "xyz", [False, True])
    assert sorted(verdicts(record(explorer, []))) == sorted(map(repr, everything))
    assert explorer.verdict == "(0.1, 'x', False)"


def test_steps_are_recorded_in_any_order_of_moves_and_with_their_sweeps():
    explorer = Echo(a=slider("a", 0, 0, 99, 1), b=several("b", "x", "xyz"))
    entries = [{"set": {"a": 37, "b": ["y"]}}, {"afresh": True, "set": {"b": []}, "sweep": ["a"]}]
    on_the_way = itertools.product([0, 37], [("x",), (), ("x", "y"), ("y",)])
    swept = [(a, ()) for a in range(100)]
    assert set(verdicts(record(explorer, entries, 0))) == set(map(repr, [*on_the_way, *swept]))


def test_a_point_that_was_moved_stays_moved_when_another_is_picked():
    entries = [{"set": {"x": 40}}, {"set": {"point": 7, "x": 40}}, {"set": {"point": 4}}]
    recording = record(widgets.LineFitExplorer(), entries, 0)
    explorer = widgets.LineFitExplorer()
    for entry, shown in zip(entries, shown_at_steps(recording), strict=True):
        explorer.set(**entry["set"])
        assert shown == [explorer.verdict, explorer.drawing.background, *explorer.drawing.frame]
    assert shown != shown_at_steps(recording)[0]  # though the three controls are the same


def test_each_entry_of_a_list_that_tidies_its_ticks_is_recorded(monkeypatch):
    def only_the_list(panel, opening, steps):
        return choosing._slice(panel, opening, "removed", choosing.EVERY)

    monkeypatch.setattr(choosing, "optional", only_the_list)
    monkeypatch.setattr(choosing, "MOST_OBSERVATIONS", 0)
    explorer = widgets.OutlierExplorer()
    said = " ".join(verdicts(record(explorer, [], 60)))
    assert all(f"without {label}" in said for label, _ in explorer.controls["observation"].options)


def test_the_dam_is_recorded_for_every_direction_with_and_without_what_is_flagged():
    explorer = widgets.OutlierExplorer()
    panel = Panel(explorer)

    def values(setting):
        names = "observation", "error", "removed"
        return tuple(panel.controls[n].value(setting[panel.place(n, setting)]) for n in names)

    def blamed(setting):
        if values(setting)[:2] not in [("5-6", 4.8), ("5-6", 10)]:
            return ""  # drawing them all takes a minute
        panel.go_to(setting)
        return explorer.blamed

    opening = panel.setting
    steps = choosing.follow(panel, [{"set": {"error": 4.8}}])
    errors = [4.8, *(k / 2 for k in range(-20, 21))]
    pairs = [(label, gone) for label in datasets.lohmuehle().labels for gone in ("", label)]
    pairs.append(("5-6", "6-5"))  # lesson 10: at 4.8″ the w-test blames the wrong direction
    expected = {(label, error, (gone,)) for label, gone in pairs for error in errors}
    assert set(map(values, choosing.what_if(panel, opening, steps, blamed))) == expected


def test_frames_are_passed_on_only_to_an_explorer_that_draws_the_same(tmp_path):
    def recorded(entries, word):
        explorer = Echo(a=slider("a", 0, 0, 9, 1))
        explorer._update = lambda a: f"{word} {a}" if a else "(0,)"
        return verdicts(record(explorer, entries, 0, tmp_path))

    first = recorded([{"sweep": ["a"]}], "one")
    assert len(first) == 10 and recorded([], "one") == first
    assert recorded([{"set": {"a": 3}}], "another") == ["(0,)", "another 3"]


def test_a_widget_that_remembers_more_than_it_says_is_refused():
    explorer = widgets.LineFitExplorer()
    explorer.picker = None
    with pytest.raises(InputError, match="more than its controls"):
        record(explorer, [{"set": {"x": 40}}, {"set": {"point": 7, "x": 40}}], 0)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"set": {"a": 2}}, "runs from 0 to 1"),
        ({"set": {"a": 0.25}}, "in steps of 0.1"),
        ({"set": {"a": "high"}}, "cannot be 'high'"),
        ({"sweep": ["b"]}, "no slider, list or tick box 'b'"),
        ({"a": 1}, "Write it as"),
    ],
)
def test_a_step_that_no_reader_could_take_is_refused(entry, message):
    with pytest.raises(InputError, match=f"Entry 2 .*{message}"):
        record(Echo(a=slider("a", 0.0, 0.0, 1.0, 0.1)), [{}, entry], 0)


@pytest.mark.parametrize("name", widgets.__all__)
def test_every_widget_can_be_recorded(name):
    explorer = getattr(widgets, name)()
    controls = Panel(explorer).controls.values()
    last = {c.name: c.value(c.codes()[-1]) for c in controls if c.kind != "several"}
    entries = [{"set": {control: value}} for control, value in last.items()]
    assert shown_at_steps(record(explorer, entries, 0)) == list(shown_by_hand(explorer, entries))


def explorer_of(cells, place):
    """The widget that a cell shows. Of the cells before it, only what it needs is run."""
    code = [c for c in cells[:place] if c.cell_type == "code" and not lessons.is_exercise(c)]
    *own, shown = names.statements([cells[place].source])
    earlier = names.statements(cell.source for cell in code)
    variables = {}
    with matplotlib.rc_context():
        for statement in names.support(names.needs([*own, shown]), earlier) + own:
            exec(statement.text, variables)
        plt.close("all")
        return eval(shown.text, variables)


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_a_lessons_steps_are_declared_and_recorded_exactly(path):
    cells = lessons.read_cells(path)
    declared = {place: lessons.declared_steps(cell) for place, cell in enumerate(cells)}
    assert any(declared.values()), "Declare the steps of its widget: see docs/export.md"
    assert prose_problems(cells) == []
    for place, entries in declared.items():
        if entries:
            explorer = explorer_of(cells, place)
            unswept = [{**entry, "sweep": []} for entry in entries]  # the sweeps take too long
            recorded = shown_at_steps(record(explorer, unswept, 0))
            assert recorded == list(shown_by_hand(explorer, entries))
            choosing.follow(Panel(explorer), entries)
