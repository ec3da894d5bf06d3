"""Every lesson keeps to the standard of the course, and its exercises can be solved."""

import json
import re
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

from geoteach import Exercise

FOLDER = Path(__file__).parents[1] / "notebooks"
pytestmark = pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ipynb")), ids=lambda p: p.stem)

# Numbers that name a place in a source: §5.1, eq. 5.3, Tables 7.1 and 7.2, a formula's (5.9).
REFERENCE = re.compile(
    r"(§|[Ee]qs?\.|[Ee]quations?|Figures?|Tables?)\s*[\d.]+((,|–|,? and| to| or) ?§?\d+\.\d+)*"
    r"|\\qquad *\(.*?\)|\]\(.*?\)"
)


def cells(path):
    return [
        {**cell, "source": "".join(cell["source"]), "tags": cell["metadata"].get("tags", [])}
        for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]
    ]


def printed(cell):
    for output in cell.get("outputs", []):
        data = output.get("data", {})
        yield "".join(
            output.get("text", []) + data.get("text/plain", []) + data.get("text/html", [])
        )


def test_is_saved_ready_to_read(path):
    text, code = path.read_text(encoding="utf-8"), [c for c in cells(path) if "outputs" in c]
    outputs = [output for cell in code for output in cell["outputs"]]
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    assert not [o for o in outputs if o["output_type"] == "error" or o.get("name") == "stderr"]
    assert "image/png" in text and "vnd.jupyter.widget" not in text
    assert "nbval" not in text.lower() and "site-packages" not in text
    assert len(text.encode()) < 700_000
    assert max(len(cell["source"].splitlines()) for cell in code) <= 30
    assert not re.search(r"-0\.0+(?![\d.])|\de-1\d", "\n".join(t for c in code for t in printed(c)))


def test_has_the_parts_of_a_lesson(path):
    text = "\n".join(cell["source"] for cell in cells(path))
    assert text.startswith(f"# {path.name[:2]} · ")
    for part in ("*Time:*", "Predict first", "geoteach.widgets.", "## Exercises", "## Summary"):
        assert part in text


def test_links_lead_to_lessons(path):
    prose = "\n".join(cell["source"] for cell in cells(path) if "outputs" not in cell)
    links = set(re.findall(r"\]\(([^)#:]+)[)#]", prose))
    lessons = sorted(lesson.name for lesson in FOLDER.glob("*.ipynb"))
    assert links <= set(lessons)
    assert links >= set(lessons[lessons.index(path.name) + 1 :][:1])


def test_numbers_in_the_prose_come_from_the_cells(path):
    shown = [t for c in cells(path) if "outputs" in c for t in (c["source"], *printed(c))]
    known = {float(number) for number in re.findall(r"\d+(?:\.\d+)?", "\n".join(shown))}
    prose = "\n".join(cell["source"] for cell in cells(path) if "outputs" not in cell)
    prose = REFERENCE.sub("", prose.split("## Exercises")[0] + prose.split("## Summary")[-1])
    quoted = re.findall(r"\d+\.\d+|\d+(?=\s?%)", prose)
    percent = {round(100 * number, 6) for number in known if number <= 1}
    assert [number for number in quoted if float(number) not in known | percent] == []


@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
def test_solutions_pass_their_checks_and_wrong_answers_do_not(path, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # a lesson must work from any folder
    lesson, names, solved = cells(path), {"display": lambda *shown: None}, 0

    def reply(exercise, answer):
        capsys.readouterr()
        exercise.check(answer)
        return capsys.readouterr().out

    with matplotlib.rc_context():
        for cell, following in zip(lesson, lesson[1:], strict=False):
            if "outputs" in cell:
                exec(cell["source"], names)
            if "exercise" in cell["tags"]:
                exercise = names[re.search(r"(\w+)\.check\(answer\)", cell["source"])[1]]
                assert isinstance(exercise, Exercise) and names["answer"] is ...
                assert following["tags"] == ["solution"] and "<details>" in following["source"]
                exec(re.search(r"```python\n(.*?)```", following["source"], re.S)[1], names)
                assert reply(exercise, names["answer"]) == "✓ Correct.\n"
                assert exercise._hint in reply(exercise, -987.6)
                assert exercise._mistakes
                for wrong, hint in exercise._mistakes:
                    assert reply(exercise, wrong) == f"✗ Not yet. {hint}\n"
                solved += 1
    plt.close("all")
    assert solved >= 3
