"""New editions reach a student's folder, and none of their work is lost on the way."""

import shutil
from pathlib import Path

import nbformat
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from geoteach.cli import main
from geoteach.course import fingerprints, lab, record
from geoteach.course.editions import course_files, hand_out

RELEASED = Path(__file__).parents[1] / "release/lessons"
LESSON = "04-global-test.ipynb"
OFFER = "04-global-test (new edition).ipynb"
SECOND_OFFER = "04-global-test (new edition 2).ipynb"
DATA = "data/examples/site.csv"

# The lessons made here check their answers with this, and so do not depend on the real ones.
FIRST_CELL = """\
from types import SimpleNamespace
from geoteach import Exercise
exercises = SimpleNamespace(
    dam_limit=Exercise(22.36, tolerance=0.02, hint=""), double=Exercise(6, hint="")
)"""


def exercise(name):
    stub = f"answer = ...\nexercises.{name}.check(answer)"
    return [
        new_markdown_cell(f"### The question of {name}"),
        new_code_cell(stub, metadata={"tags": ["exercise"]}),
    ]


def lesson(text="First words.", setting="sigma = 3", names=("dam_limit", "double"), last="pass"):
    cells = [new_markdown_cell("# 04 · A lesson"), new_code_cell(FIRST_CELL)]
    cells += [new_markdown_cell(text), new_code_cell(setting)]
    cells += [cell for name in names for cell in exercise(name)]
    return new_notebook(cells=[*cells, new_markdown_cell("## Summary"), new_code_cell(last)])


class Folder:
    """A student's folder, and the course that is handed out to it."""

    def __init__(self, home):
        self.path = home / "my lessons"
        self.files = {LESSON: home / "lesson", DATA: home / "data"}
        self.files[DATA].write_text("a,b\n")
        self.publish(lesson())

    def publish(self, notebook):
        nbformat.write(notebook, self.files[LESSON])

    def start(self, notebook=None):
        if notebook:
            self.publish(notebook)
        return hand_out(self.path, self.files)

    def read(self, name):
        return nbformat.read(self.path / name, 4)

    def sources(self, name):
        return [cell.source for cell in self.read(name).cells]

    def edit(self, name, containing, old, new):
        notebook = self.read(name)
        cell = next(cell for cell in notebook.cells if containing in cell.source)
        assert old in cell.source
        cell.source = cell.source.replace(old, new)
        nbformat.write(notebook, self.path / name)

    def add(self, name, after, cell):
        notebook = self.read(name)
        index = next(n for n, each in enumerate(notebook.cells) if after in each.source)
        notebook.cells.insert(index + 1, cell)
        nbformat.write(notebook, self.path / name)

    def run(self, name):
        notebook, names = self.read(name), {}
        nbformat.validate(notebook)
        for cell in notebook.cells:
            if cell.cell_type == "code":
                exec(cell.source, names)

    def state(self):
        return {path: path.read_bytes() for path in self.path.rglob("*") if path.is_file()}


@pytest.fixture
def folder(tmp_path):
    folder = Folder(tmp_path)
    assert folder.start().copied == [LESSON, DATA]
    return folder


def test_running_a_lesson_is_no_change(folder):
    notebook = folder.read(LESSON)
    notebook.cells[3].outputs = [new_output("stream", text="ran")]
    notebook.cells.append(new_code_cell())  # as Shift+Enter in the last cell adds
    nbformat.write(notebook, folder.path / LESSON)
    before = folder.state()
    assert folder.start().updated == [] and folder.state() == before

    for text in ("Second words.", "Third words."):
        changes = folder.start(lesson(text))
        assert (changes.updated, changes.offered) == ([LESSON], {})
        assert (folder.path / LESSON).read_bytes() == folder.files[LESSON].read_bytes()


def test_an_edited_lesson_is_left_alone_while_there_is_no_new_edition(folder):
    folder.edit(LESSON, ".double.", "...", "6")
    before = folder.state()
    assert folder.start().offered == {} and folder.state() == before


def test_answers_and_added_cells_go_to_their_places(folder, capsys):
    folder.edit(LESSON, ".double.", "...", "twice(sigma)")
    folder.add(LESSON, "sigma = 3", new_code_cell("def twice(x):\n    return 2 * x"))
    folder.add(LESSON, "question of dam_limit", new_markdown_cell("Ask on Monday."))
    mine = (folder.path / LESSON).read_bytes()
    changes = folder.start(lesson("Corrected.", names=("double", "dam_limit")))
    assert changes.offered == {LESSON: OFFER} and (folder.path / LESSON).read_bytes() == mine
    assert folder.sources(OFFER)[3:] == [
        "Corrected.",
        "sigma = 3",
        "def twice(x):\n    return 2 * x",
        "### The question of double",
        "answer = twice(sigma)\nexercises.double.check(answer)",
        "### The question of dam_limit",
        "Ask on Monday.",
        "answer = ...\nexercises.dam_limit.check(answer)",
        "## Summary",
        "pass",
    ]
    folder.run(OFFER)
    assert capsys.readouterr().out.count("✓") == 1

    before = folder.state()
    assert folder.start().offered == {LESSON: OFFER} and folder.state() == before


@pytest.mark.parametrize(
    ("edition", "at_the_end"),
    [
        ({"setting": "s = 3"}, False),  # the variable has gone
        ({"setting": "sigma = 0.003", "last": "assert sigma == 0.003"}, True),
        ({"names": ["dam_limit"]}, True),  # the exercise has gone
    ],
)
def test_an_answer_still_runs_whatever_has_changed(folder, edition, at_the_end, capsys):
    folder.edit(LESSON, ".double.", "...", "2 * sigma")
    folder.start(lesson(**edition))
    folder.run(OFFER)
    assert capsys.readouterr().out.count("✓") == 1
    sources = folder.sources(OFFER)
    assert ("2 * sigma" in sources[-1]) == at_the_end
    assert "### The question of double" in sources[-4:] or not at_the_end


def test_an_answer_stays_in_place_while_its_variables_are_defined_as_before(tmp_path):
    setting = "step = 1\nsigma = 3 * step\nstep = 2"
    folder = Folder(tmp_path)
    folder.start(lesson(setting=setting))
    folder.edit(LESSON, ".double.", "...", "2 * sigma")
    folder.start(lesson("Corrected.", setting=setting))
    assert folder.sources(OFFER)[-2:] == ["## Summary", "pass"]


def test_an_edited_cell_is_kept_beside_the_new_one_and_does_not_upset_the_lesson(folder):
    folder.edit(LESSON, "sigma = 3", "3", "5")
    folder.edit(LESSON, "First words.", "words.", "words. Mine.")
    folder.add(LESSON, "## Summary", new_code_cell("%time 1 +"))
    folder.start(lesson(last="assert sigma == 3"))
    sources = folder.sources(OFFER)
    assert sources.index("First words.") + 2 == sources.index("First words. Mine.")
    assert sources.index("sigma = 3") < sources.index("assert sigma == 3")
    assert sources[-1] == "sigma = 5" and "%time 1 +" in sources


def test_work_goes_on_in_either_file(folder):
    folder.edit(LESSON, ".double.", "...", "5")
    folder.start(lesson("Second."))
    folder.edit(LESSON, ".double.", "5", "7")
    assert folder.start().offered == {LESSON: OFFER}  # made afresh, as it was not worked in
    assert "answer = 7" in "".join(folder.sources(OFFER))

    folder.edit(OFFER, ".double.", "7", "6")
    before = folder.state()
    assert folder.start().offered == {} and folder.state() == before

    folder.edit(LESSON, ".dam_limit.", "...", "22.4")
    worked_in = (folder.path / OFFER).read_bytes()
    assert folder.start(lesson("Third.")).offered == {LESSON: SECOND_OFFER}
    text = "\n".join(folder.sources(SECOND_OFFER))
    assert "Third." in text and "answer = 6" in text and "answer = 22.4" in text
    assert "Second." not in text and "answer = 7" not in text
    assert text.count("This is the new edition") == 1
    assert (folder.path / OFFER).read_bytes() == worked_in


def test_an_offer_may_take_the_place_of_the_old_file(folder):
    folder.edit(LESSON, ".double.", "...", "6")
    folder.start(lesson("Second."))
    (folder.path / OFFER).replace(folder.path / LESSON)
    assert folder.start().offered == {}
    assert folder.start(lesson("Third.")).offered == {LESSON: OFFER}


def test_an_offer_keeps_the_work_when_the_old_file_is_deleted(folder):
    folder.edit(LESSON, ".double.", "...", "6")
    folder.start(lesson("Second."))
    (folder.path / LESSON).unlink()
    assert folder.start().offered == {}
    newest = folder.start(lesson("Third.")).offered[LESSON]
    assert "answer = 6" in "".join(folder.sources(newest))


STEPS = ["write in the first", "write in the newest", "publish", "start", "lose the record"]


@settings(suppress_health_check=list(HealthCheck), max_examples=20)
@given(st.lists(st.sampled_from(STEPS), min_size=6, max_size=12))
def test_whatever_happens_the_newest_file_has_the_last_edition_and_all_notes(
    tmp_path_factory, steps
):
    folder = Folder(tmp_path_factory.mktemp("history"))
    folder.start()
    notes = []
    worked_in = {}

    def newest():
        names = [path.name for path in folder.path.glob("*.ipynb")]
        return max(names, key=lambda name: (len(name), name))

    for number, step in enumerate(steps):
        if step.startswith("write"):
            name = LESSON if "first" in step else newest()
            notes.append(f"note_{number}")
            folder.add(name, "# 04", new_markdown_cell(notes[-1]))
            worked_in[name] = (folder.path / name).read_bytes()
        elif step == "publish":
            folder.publish(lesson(f"Edition {number}"))
        elif step == "start":
            folder.start()
        else:
            (folder.path / record.FILE_NAME).write_text("[damaged")
    folder.start(lesson("The last edition."))
    sources = folder.sources(newest())
    assert "The last edition." in sources
    assert [sources.count(note) for note in notes] == [1] * len(notes)
    assert all((folder.path / name).read_bytes() == kept for name, kept in worked_in.items())
    before = folder.state()
    folder.start()
    assert folder.state() == before


def test_data_files_are_updated_or_offered_once(folder):
    (folder.path / DATA).write_bytes(b"a,b\r\n")
    folder.files[DATA].write_text("a,c\n")
    assert folder.start().updated == [DATA]
    (folder.path / DATA).write_text("mine")
    assert folder.start().offered == {}
    folder.files[DATA].write_text("a,d\n")
    offered = folder.start().offered[DATA]
    assert (folder.path / offered).read_text() == "a,d\n"
    assert (folder.path / DATA).read_text() == "mine" and folder.start().offered == {}


@pytest.mark.parametrize(
    "content",
    [b"my work", b"", b"[]", b"{}", b"\xff\xfe", b'{"nbformat": 4, "cells": [{"source": 1}]}'],
)
def test_a_file_that_is_no_notebook_is_named_and_kept(folder, content):
    (folder.path / LESSON).write_bytes(content)
    (problem,) = folder.start(lesson("Second.")).problems
    assert LESSON in problem and (folder.path / LESSON).read_bytes() == content


def test_answers_in_the_first_release_run_in_a_lesson_written_anew(tmp_path, capsys):
    folder = Folder(tmp_path)
    folder.path.mkdir()
    shutil.copy(RELEASED / LESSON, folder.path)
    folder.edit(LESSON, "limit_exercise.check", "...", "stats.chi2.ppf(0.95, 13)")
    folder.edit(LESSON, "blind_exercise.check", "...", "49")
    assert folder.start().offered == {LESSON: OFFER}
    sources = folder.sources(OFFER)
    in_place = sources.index("answer = stats.chi2.ppf(0.95, 13)\nexercises.dam_limit.check(answer)")
    assert in_place < sources.index("## Summary")
    assert sources[-3].startswith("### 3. No better than a coin")
    folder.run(OFFER)
    assert capsys.readouterr().out.count("✓") == 2


def test_the_package_knows_the_first_release():
    editions = fingerprints.first_release()["editions"]
    for path in RELEASED.glob("*.ipynb"):
        assert editions[path.name] == fingerprints.of_cells(nbformat.read(path, 4).cells)


def test_the_command_brings_a_folder_of_the_first_release_up_to_date(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(lab, "open_lab", lambda folder, options: 0)
    folder = Folder(tmp_path)
    shutil.copytree(RELEASED, folder.path)
    folder.edit(LESSON, "limit_exercise.check", "...", "22.36")
    assert main(["lab", str(folder.path)]) == 0
    said = capsys.readouterr().out
    assert "Updated 00-start-here.ipynb" in said and f"Kept your {LESSON}" in said and OFFER in said
    for name, source in course_files().items():
        assert ((folder.path / name).read_bytes() == source.read_bytes()) == (name != LESSON)
