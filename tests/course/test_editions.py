"""New editions reach a student's folder, and none of their work is lost on the way."""

import json
import random
import re
import shutil
from pathlib import Path

import nbformat
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from release.second_surface import FOLDER, SECOND

from geoteach.cli import main
from geoteach.course import editions, fingerprints, lab, record
from geoteach.course.carrying import Work, carry_over, is_exercise, is_ours
from geoteach.course.editions import hand_out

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
    assert re.findall(r"answer = (\d)", "".join(folder.sources(OFFER))) == ["7", "5"]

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


def test_an_answer_outlives_its_file_and_another_answer_in_the_blank(folder):
    folder.edit(LESSON, ".double.", "...", "6")
    folder.start(lesson("Second."))
    (folder.path / LESSON).unlink()
    assert folder.start().copied == [LESSON]
    folder.edit(LESSON, ".dam_limit.", "...", "22.4")
    text = "".join(folder.sources(folder.start(lesson("Third.")).offered[LESSON]))
    assert "Third." in text and "answer = 6" in text and "answer = 22.4" in text


@pytest.mark.parametrize("seed", range(25))
def test_the_program_never_removes_the_last_copy_of_anything_typed(folder, seed):
    """The student may. So what is in the folder is compared just before and after each start."""
    chance = random.Random(seed)

    def typed():
        return set(re.findall(rb"typed_\d+", b"".join(folder.state().values())))

    for number in range(20):
        files = sorted(folder.path.glob("*.ipynb"))
        path = chance.choice(files)
        step = chance.choice(["answer"] * 3 + ["note", "cut", "delete", "rename", "forget"])
        notebook = folder.read(path.name)
        cells = notebook.cells
        if step == "answer":
            cell = chance.choice([cell for cell in cells if "answer = " in cell.source])
            cell.source = re.sub("answer = .*", f"answer = 'typed_{number}'", cell.source)
        elif step == "note":
            new = chance.choice([new_code_cell, new_markdown_cell])
            cells.insert(chance.randint(0, len(cells)), new(f"typed_{number} = sigma"))
        elif step == "cut":
            cells.remove(chance.choice([cell for cell in cells if "answer = " not in cell.source]))
        nbformat.write(notebook, path)
        if step == "delete":
            path.unlink()
        elif step == "rename":
            path.replace(folder.path / chance.choice([LESSON, OFFER, SECOND_OFFER, "mine.ipynb"]))
        elif step == "forget" and chance.random() < 0.3:
            (folder.path / record.FILE_NAME).unlink()
        if chance.random() < 0.4:
            names = chance.sample(["dam_limit", "double"], chance.randint(1, 2))
            folder.publish(lesson(f"Edition {number}", f"sigma = {number % 3}", names))
        if chance.random() < 0.7 or step == "forget" or not list(folder.path.glob("*.ipynb")):
            before = typed()
            assert folder.start().problems == []
            assert typed() == before, f"after step {number}"


def test_a_carried_answer_has_no_reply_until_it_is_run(folder):
    notebook = folder.read(LESSON)
    for cell in notebook.cells:
        if ".check(" in cell.source:
            cell.source = cell.source.replace("...", "6")
            cell.update(outputs=[new_output("stream", text="✓ Correct.")], execution_count=4)
    nbformat.write(notebook, folder.path / LESSON)
    folder.start(lesson("Second.", names=["double"]))  # one stays in place, and one does not
    answers = [cell for cell in folder.read(OFFER).cells if "answer = 6" in cell.source]
    assert [(cell.outputs, cell.execution_count) for cell in answers] == [([], None)] * 2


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


@pytest.mark.parametrize(("release", "lessons"), [(0, RELEASED), (1, FOLDER)])
def test_the_package_knows_the_releases(release, lessons):
    known = fingerprints.released()[release]
    for path in lessons.glob("*.ipynb"):
        assert known[path.name] == fingerprints.of_cells(nbformat.read(path, 4).cells)


@pytest.fixture
def rewritten(tmp_path, monkeypatch):
    """The course of version 0.2.0 with new words in every text, and with drawings and a lecture."""
    course = tmp_path / "course"
    shutil.copytree(FOLDER, course, ignore=shutil.ignore_patterns(".*", "__pycache__"))
    for path in course.glob("*.ipynb"):
        notebook = json.loads(path.read_text(encoding="utf-8"))
        for cell in notebook["cells"]:
            if cell["cell_type"] == "markdown":
                cell["source"].append(" New words.")
        path.write_text(json.dumps(notebook), encoding="utf-8")
    for path in course.glob("data/*/*"):
        path.write_bytes(path.read_bytes() + b"\n")
    for name in ("drawings", "lectures"):
        (course / name).mkdir()
    for number in range(30):
        (course / f"drawings/{number}.svg").write_text("<svg/>")
    nbformat.write(lesson(), course / "lectures/01-errors.ipynb")

    def files():
        paths = (path for path in course.rglob("*") if path.is_file())
        return {path.relative_to(course).as_posix(): path for path in paths}

    monkeypatch.setattr(editions, "course_files", files)
    monkeypatch.setattr(lab, "open_lab", lambda folder, options: 0)
    return course


def notices(folder, capsys):
    assert main(["lab", str(folder.path)]) == 0
    said = capsys.readouterr().out
    assert len(said.splitlines()) <= 12 and len(said) < 2000
    return said


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0", "0.2.0 without its record"])
def test_the_command_brings_a_released_folder_up_to_date(tmp_path, rewritten, release, capsys):
    folder = Folder(tmp_path)
    shutil.copytree(RELEASED if release == "0.1.0" else FOLDER, folder.path)
    if "without" in release:
        (folder.path / record.FILE_NAME).unlink()
    folder.edit(LESSON, "answer = ...", "...", "22.36")
    said = notices(folder, capsys)
    assert "Updated 00-start-here.ipynb" in said and f"Kept your {LESSON}" in said and OFFER in said
    assert "To be done with an old file" in said
    for name, source in editions.course_files().items():
        assert ((folder.path / name).read_bytes() == source.read_bytes()) == (name != LESSON)
    new = folder.sources(rewritten / LESSON)
    cells = folder.read(OFFER).cells
    (answer,) = [cell.source for cell in cells if cell.source not in new and not is_ours(cell)]
    assert answer.startswith("answer = 22.36")


def test_an_offer_of_the_second_release_is_brought_up_to_date(tmp_path, rewritten):
    folder = Folder(tmp_path)
    shutil.copytree(SECOND / "carried", folder.path)
    assert hand_out(folder.path, {LESSON: rewritten / LESSON}).offered == {LESSON: OFFER}
    text = "".join(folder.sources(OFFER))
    assert text.count("22.36  # from the table") == 1 and "New words." in text


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_lesson_s_own_solutions_stay_in_their_places(path):
    cells = nbformat.read(path, 4).cells
    for cell, following in zip(cells, cells[1:], strict=False):
        if is_exercise(cell):
            solution = re.search(r"```python\n(.*?)```", following.source, re.S)[1]
            cell.source = solution + cell.source.splitlines()[-1]
    answers = [cell for cell in cells if is_exercise(cell)]
    work = Work(cells, set(fingerprints.of_cells(answers)))
    carried = carry_over(nbformat.read(path, 4), [work], {}).cells
    assert [cell.source for cell in carried[2:]] == [cell.source for cell in cells[1:]]


def test_drawings_and_lectures_have_editions_too(tmp_path, rewritten, capsys):
    folder = Folder(tmp_path)
    for path in rewritten.glob("*.ipynb"):
        path.unlink()
    notices(folder, capsys)
    folder.edit("lectures/01-errors.ipynb", ".double.", "...", "6")
    nbformat.write(lesson("Second."), rewritten / "lectures/01-errors.ipynb")
    for number in range(30):
        (rewritten / f"drawings/{number}.svg").write_text("<svg>new</svg>")
        if number % 2:
            (folder.path / f"drawings/{number}.svg").write_text("mine")
    notices(folder, capsys)
    assert "answer = 6" in "".join(folder.sources("lectures/01-errors (new edition).ipynb"))
    drawn = [folder.path / f"drawings/{name}.svg" for name in ("0", "1", "1 (new edition)")]
    assert [path.read_text() for path in drawn] == ["<svg>new</svg>", "mine", "<svg>new</svg>"]

    shutil.rmtree(folder.path / "drawings")
    (folder.path / "drawings").write_text("mine")
    assert notices(folder, capsys).count("cannot be made") == 1


def test_a_withdrawn_or_renamed_lesson_is_mentioned_and_kept(tmp_path, rewritten, capsys):
    folder = Folder(tmp_path)
    notices(folder, capsys)
    (rewritten / "03-misclosures.ipynb").unlink()
    (rewritten / "05-data-snooping.ipynb").rename(rewritten / "30-w-test.ipynb")
    (rewritten / LESSON).unlink()
    nbformat.write(lesson(), rewritten / "04-written-anew.ipynb")
    said = notices(folder, capsys)
    assert "03-misclosures.ipynb is no longer in the course" in said
    assert "05-data-snooping.ipynb is now 30-w-test.ipynb" in said
    assert f"{LESSON} is now 04-written-anew.ipynb" in said
    (folder.path / "03-misclosures.ipynb").unlink()
    assert "03-misclosures" not in notices(folder, capsys)


@pytest.mark.parametrize("is_there", [True, False])
def test_a_broken_source_is_not_blamed_on_the_student(folder, is_there):
    if not is_there:
        (folder.path / LESSON).unlink()
    before = folder.state()
    folder.files[LESSON].write_text("<<<<<<< HEAD")
    (problem,) = folder.start().problems
    assert str(folder.files[LESSON]) in problem and "Rename" not in problem
    assert folder.state() == before
