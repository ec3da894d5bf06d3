"""Every lesson keeps to the standard of the course, and its exercises can be solved."""

import json
import re
import warnings
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

import geoteach
from geoteach.course.editions import course_files
from geoteach.course.functions import FunctionExercise
from geoteach.course.names import statements

FOLDER = Path(__file__).parents[1] / "notebooks"
LESSONS = sorted(FOLDER.glob("[0-9]*.ipynb"))
pytestmark = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)

CHECK = re.compile(r"^exercises\.(?P<name>\w+)\.check\((?P<answer>\w+)\)\Z", re.M)
DEEPER = "## Going deeper"

# Numbers that name a place in a source: §5.1, eq. 5.3, Tables 7.1 and 7.2, a formula's (5.9).
REFERENCE = re.compile(
    r"(§|[Ee]qs?\.|[Ee]quations?|Figures?|Tables?)\s*[\d.]+((,|–|,? and| to| or) ?§?\d+\.\d+)*"
    r"|\\qquad *\(.*?\)|\]\(.*?\)"
)

# The glossary has the field's term for each of these.
PRIVATE_WORDS = (
    r"\b(?:the helper|stor(?:y|ies)|look-alikes?|twins?|mix-ups?|bowls?|spoilt|honest|dear"
    r"|all but|vouch\w*|opening sight|wrong weights|slip of the pen|a hair)\b"
)


def cells(path):
    return [
        {**cell, "source": "".join(cell["source"]), "tags": cell["metadata"].get("tags", [])}
        for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]
    ]


def number(path):
    return path.name.split("-")[0]


def prose(path):
    return "\n".join(cell["source"] for cell in cells(path) if "outputs" not in cell)


def checks(path):
    """The last line of each exercise cell."""
    found = [CHECK.search(cell["source"]) for cell in cells(path) if "exercise" in cell["tags"]]
    assert all(found), "An exercise cell ends with exercises.NAME.check(...)"
    return found


def reading_order():
    """The lessons as the map in the first one lists them."""
    rows = [line for line in prose(LESSONS[0]).splitlines() if line.startswith("|")]
    return list(dict.fromkeys(re.findall(r"\]\((\S+?\.ipynb)\)", "\n".join(rows))))


def printed(cell):
    for output in cell.get("outputs", []):
        data = output.get("data", {})
        yield "".join(
            output.get("text", []) + data.get("text/plain", []) + data.get("text/html", [])
        )


def test_is_saved_ready_to_read(path):
    text = path.read_text(encoding="utf-8")
    code = [c for c in cells(path) if "outputs" in c]
    outputs = [output for cell in code for output in cell["outputs"]]
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    assert not [o for o in outputs if o["output_type"] == "error" or o.get("name") == "stderr"]
    assert "image/png" in text and "vnd.jupyter.widget" not in text
    assert "nbval" not in text.lower() and "site-packages" not in text
    assert len(text.encode()) < 700_000
    assert max(len(cell["source"].splitlines()) for cell in code) <= 30
    assert not re.search(r"-0\.0+(?![\d.])|\de-1\d", "\n".join(t for c in code for t in printed(c)))


def test_has_the_parts_of_a_lesson(path):
    assert re.fullmatch(r"\d\d[a-z]?(-[a-z0-9]+)+", path.stem)
    text = "\n".join(cell["source"] for cell in cells(path))
    assert text.startswith(f"# {number(path)} · ")
    for part in ("*Time:*", "Predict first", "geoteach.widgets."):
        assert part in text
    ids = [cell["id"] for cell in cells(path)]
    assert len(set(ids)) == len(ids)


def test_ends_with_exercises_a_summary_and_perhaps_going_deeper(path):
    headings = re.findall(r"^## .*", prose(path), re.M)
    if headings[-1].startswith(DEEPER):
        headings.pop()
    assert headings[-2:] == ["## Exercises", "## Summary"]
    assert not any(heading.startswith(DEEPER) for heading in headings)
    text = "\n".join(cell["source"] for cell in cells(path))
    assert ".check(" not in text.split("## Summary")[-1]


def test_the_main_path_needs_no_source_at_hand(path):
    main = prose(path).split(DEEPER)[0]
    assert len(re.findall(r"\bthesis\b", main, re.I)) <= 2
    assert re.findall(r"\bFig(?:ures?|s?\.) ?\d[\d.]*", main) == []


def test_links_lead_to_handed_out_files_and_the_summary_to_the_next(path):
    links = re.findall(r"\]\(([^)#:]+)[)#]", prose(path))
    assert [link for link in links if link not in course_files()] == []
    order = reading_order()
    assert path.name in order, "The map in lesson 00 lacks this lesson"
    summary = prose(path).split("## Summary")[-1].split(DEEPER)[0]
    for following in order[order.index(path.name) + 1 :][:1]:
        assert f"]({following})" in summary


def test_each_figure_has_an_alt_text(path):
    lacking = []
    for cell in cells(path):
        for output in cell.get("outputs", []):
            if "image/png" in output.get("data", {}):
                alt = output["metadata"].get("image/png", {}).get("alt", "")
                if len(alt.split()) < 5:
                    lacking.append(cell["id"])
    assert lacking == []


def test_has_a_drawing_with_an_alt_text(path):
    texts = re.findall(r"!\[(.*?)\]\(drawings/", prose(path).split("## Exercises")[0])
    assert texts and min(len(text.split()) for text in texts) >= 8


def test_uses_the_words_of_the_field(path):
    words = re.sub(r"```.*?```|`.*?`|\]\(.*?\)|\$.*?\$", "", prose(path), flags=re.S)
    assert re.findall(PRIVATE_WORDS, words, re.I) == []


def test_numbers_in_the_prose_come_from_the_cells(path):
    shown = [t for c in cells(path) if "outputs" in c for t in (c["source"], *printed(c))]
    known = {float(number) for number in re.findall(r"\d+(?:\.\d+)?", "\n".join(shown))}
    text = prose(path)
    text = REFERENCE.sub("", text.split("## Exercises")[0] + text.split("## Summary")[-1])
    quoted = re.findall(r"\d+\.\d+|\d+(?=\s?%)", text)
    percent = {round(100 * number, 6) for number in known if number <= 1}
    assert [number for number in quoted if float(number) not in known | percent] == []


def test_the_first_cell_loads_the_checks_and_no_cell_holds_them(path):
    code = [cell for cell in cells(path) if "outputs" in cell]
    assert f'exercises = geoteach.exercises("{number(path)}")' in code[0]["source"]
    assert not any("Exercise(" in cell["source"] for cell in code)
    assert not any(cell["metadata"].get("jupyter", {}).get("source_hidden") for cell in code)
    names = [check["name"] for check in checks(path)]
    assert len(set(names)) == len(names) >= 3
    assert not any(re.search(r"exercise|^(ex|q|task)_?\d", name) for name in names)


def test_the_student_writes_a_function(path):
    exercises = geoteach.exercises(number(path))
    used = [getattr(exercises, check["name"]) for check in checks(path)]
    assert any(isinstance(each, FunctionExercise) for each in used) or number(path) == "00"


@pytest.fixture
def anywhere(tmp_path, monkeypatch):
    """A lesson must work from any folder, and its style must not reach the next test."""
    monkeypatch.chdir(tmp_path)
    with matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "FigureCanvasAgg is non-interactive")
        yield
    plt.close("all")


def test_solutions_pass_their_checks_and_wrong_answers_do_not(path, capsys, anywhere):
    """Each exercise has only the first cell's imports and the functions written so far.

    So it cannot depend on a name that an earlier answer has used for something else.
    """
    lesson = cells(path)
    given = {"exercises": geoteach.exercises(number(path))}
    first = next(cell["source"] for cell in lesson if "outputs" in cell)
    exec("\n".join(each.text for each in statements([first]) if each.is_import), given)

    def reply(exercise, answer):
        capsys.readouterr()
        exercise.check(answer)
        return capsys.readouterr().out

    for cell, following in zip(lesson, lesson[1:], strict=False):
        if "exercise" not in cell["tags"]:
            continue
        names = dict(given)
        exec(cell["source"], names)
        check = CHECK.search(cell["source"])
        exercise = getattr(names["exercises"], check["name"])
        assert reply(exercise, names[check["answer"]]).startswith("Not answered yet")

        assert following["tags"] == ["solution"] and "<details>" in following["source"]
        exec(re.search(r"```python\n(.*?)```", following["source"], re.S)[1], names)
        assert reply(exercise, names[check["answer"]]) == "✓ Correct.\n"

        nonsense = -987.6
        if isinstance(exercise, FunctionExercise):
            given[check["answer"]] = names[check["answer"]]
            nonsense = lambda *inputs: -987.6  # noqa: E731
            assert len(exercise._cases) >= 3
        assert "Correct" not in reply(exercise, nonsense)
        assert exercise._mistakes
        for wrong, hint in exercise._mistakes:
            assert reply(exercise, wrong).splitlines()[0] == f"✗ Not yet. {hint}"


def test_no_name_in_an_answer_changes_what_follows_the_exercises(path, capsys, anywhere):
    """The cells after the first exercise print the same with no earlier name at all."""
    lesson = cells(path)
    start = next(i for i, cell in enumerate(lesson) if "exercise" in cell["tags"])
    names = {"display": lambda *shown: None}
    for cell in lesson[start:]:
        if "outputs" in cell and "exercise" not in cell["tags"]:
            exec(cell["source"], names)
            saved = [text for output in cell["outputs"] for text in output.get("text", [])]
            assert capsys.readouterr().out == "".join(saved)
