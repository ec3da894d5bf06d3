"""``geoteach export``: what it writes, what it runs, and what it leaves alone."""

import re
import shutil
import sys
from pathlib import Path
from urllib.parse import unquote

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from geoteach.cli import main
from geoteach.course import export
from geoteach.course.site import frames, running
from geoteach.datasets.stored import bundled

RELEASED = Path(__file__).parents[1] / "release" / "lessons"
WIDGET = "import geoteach\ngeoteach.widgets.HypothesisExplorer()"
MISDECLARED = new_code_cell(WIDGET, metadata={"geoteach": [{"step": 1}]})

#: The frame of the first release's pages, cut down to a line of its style at either end.
RELEASED_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<title>geoteach</title>
<style>
pre {{ line-height: 125%; }}
.note {{ color: #666; font-size: 14px; margin-top: 0; }}
</style>
</head>
<body>

{}

</body>
</html>"""
RELEASED_INDEX = RELEASED_PAGE.format("""<h1>geoteach</h1>
<p>How to find blunders in survey networks, and how far to trust the result.</p>
<ul><li><a href="a.html">A</a></li></ul>""")
RELEASED_LESSON = RELEASED_PAGE.format("<nav>\n</nav>\n\n<main><p>A</p></main>\n\n<nav>\n</nav>")


@pytest.fixture(autouse=True)
def only_declared_steps(monkeypatch):
    monkeypatch.setattr(frames, "SECONDS", 0)


def lesson(folder, *cells):
    nbformat.write(new_notebook(cells=[new_markdown_cell("# A"), *cells]), folder / "a.ipynb")


def run_export(folder, *flags):
    return main(["export", str(folder / "out"), "--lessons", str(folder), *flags])


def read(folder, name="a.html"):
    return (folder / "out" / name).read_text(encoding="utf-8")


def test_the_whole_course_is_linked_and_needs_no_network(tmp_path, monkeypatch):
    def run_nothing(paths, *_, **__):
        yield from ((path, running.nothing_recorded()) for path in paths)

    monkeypatch.setattr(export, "run_lessons", run_nothing)  # recording all takes minutes
    assert main(["export", str(tmp_path)]) == 0
    pages = {path.name: path.read_text(encoding="utf-8") for path in tmp_path.iterdir()}
    lessons = {f"{path.stem}.html" for path in bundled("notebooks").glob("*.ipynb")}
    assert set(pages) == lessons | {"index.html"}
    assert all(f'href="{name}"' in pages["index.html"] for name in lessons)
    for name in lessons:
        page = re.sub(r"<script.*?</script>", "", pages[name], flags=re.S)
        for file, heading in re.findall(r'<a [^>]*href="([^"#:]*)(?:#([^"]*))?"', page):
            assert (file or name) in pages, name
            assert not heading or f'id="{unquote(heading)}"' in pages[file or name], name
        assert not re.search(r'src="(?!data:)|<link(?![^>]*"data:)|@import', page)
        assert "<summary>Solution" not in page
        assert "data:image/png" in page and '<form class="answer"' in page, name
        prose = re.sub(r"<pre.*?</pre>|<code.*?</code>|<.*?>", "", page, flags=re.S)
        assert not re.search(r"\$|\\[a-z]{2}", prose), f"{name} shows raw LaTeX"


def test_a_copy_with_the_courses_own_code_is_alive(tmp_path, capsys):
    copy = nbformat.read(next(bundled("notebooks").glob("01-*.ipynb")), as_version=4)
    copy.cells.insert(1, new_markdown_cell("A word from your lecturer."))
    nbformat.write(copy, tmp_path / "a.ipynb")
    assert run_export(tmp_path) == 0
    assert 'class="player"' in read(tmp_path) and "your lecturer" in read(tmp_path)
    assert capsys.readouterr().err == ""


def test_a_released_lesson_is_exported_with_solutions_only_when_asked(tmp_path):
    shutil.copy(RELEASED / "04-global-test.ipynb", tmp_path / "a.ipynb")
    assert run_export(tmp_path, "--solutions") == 0
    page = read(tmp_path)
    assert page.count("<summary>Solution") == 3 and page.count('role="math"') > 30
    assert "Showing it needs Python" in page and "lower tail. Use" not in page
    assert "quite a small network" in read(tmp_path, "index.html")
    assert run_export(tmp_path) == 0
    assert "quite a small network" not in read(tmp_path) + read(tmp_path, "index.html")


def test_other_code_runs_only_when_asked_and_among_copies(tmp_path, capsys):
    witness = tmp_path / "ran"
    (tmp_path / "notes.txt").write_text("mine")
    code = f"open({str(witness)!r}, 'w')\nassert open('notes.txt').read()\nopen('notes.txt', 'w')"
    lesson(tmp_path, new_code_cell(code), new_code_cell(WIDGET), new_code_cell("1 / 0"))
    assert run_export(tmp_path) == 0
    assert "--run" in capsys.readouterr().err and not witness.exists()
    assert run_export(tmp_path, "--run") == 0
    assert witness.exists() and 'class="player"' in read(tmp_path)
    assert (tmp_path / "notes.txt").read_text() == "mine" and capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("code", "told"),
    [("1 / 0", "Cell 2 failed (ZeroDivisionError"), ("import os; os._exit(1)", "stopped early")],
)
def test_a_lesson_that_fails_is_named_and_still_gets_its_page(tmp_path, capsys, code, told):
    lesson(tmp_path, new_code_cell(code), new_code_cell(WIDGET))
    assert run_export(tmp_path, "--run") == 0
    error = capsys.readouterr().err
    assert "a.ipynb" in error and told in error and "HypothesisExplorer" in read(tmp_path)


def test_a_terminal_shows_progress(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    lesson(tmp_path)
    run_export(tmp_path)
    assert "1/1" in capsys.readouterr().err


def test_no_page_asks_for_a_drag_without_saying_that_it_needs_python(tmp_path):
    text = (
        'Set it. <span class="live-only">Or drag it.</span>\n\n1. Drag R.\n2. It drags the mean.\n'
        '3. <span class="needs-python">Upload a file.</span>'
    )
    lesson(tmp_path, new_code_cell(WIDGET), new_markdown_cell(text))
    run_export(tmp_path)
    assert "drag it" not in read(tmp_path)
    items = re.findall("<li>(.*?)</li>", read(tmp_path))
    assert ["needs Python" in item for item in items] == [True, False, True]


@pytest.mark.parametrize("name", ["index.html", "a.html"])
@pytest.mark.parametrize("kind", ["own", "edited", "edited release", "binary", "folder"])
def test_a_file_that_export_did_not_write_is_never_replaced(tmp_path, capsys, name, kind):
    lesson(tmp_path)
    run_export(tmp_path)
    path = tmp_path / "out" / name
    contents = {
        "own": b"<h1>My home page</h1>",
        "edited": path.read_bytes().replace(b"<main>", b"<main>Exam on Monday"),
        "edited release": RELEASED_INDEX.replace("</ul>", "</ul><p>Exam</p>").encode(),
        "binary": b"\xff\xfe",
    }
    path.unlink()
    if kind == "folder":
        path.mkdir()
    else:
        path.write_bytes(contents[kind])
    lesson(tmp_path, new_markdown_cell("More."))
    before = {file: file.read_bytes() for file in path.parent.iterdir() if file.is_file()}
    assert run_export(tmp_path) == 2
    assert name in capsys.readouterr().err
    assert {file: file.read_bytes() for file in before} == before


def test_its_own_pages_are_replaced_and_so_are_the_first_releases(tmp_path):
    (tmp_path / "out").mkdir()
    kept = {"index.html": RELEASED_INDEX, "a.html": RELEASED_LESSON, "mine.html": "mine"}
    for name, text in kept.items():
        (tmp_path / "out" / name).write_text(text, encoding="utf-8", newline="\r\n")
    for word in ("First", "Second"):
        lesson(tmp_path, new_markdown_cell(word))
        assert run_export(tmp_path) == 0
        assert word in read(tmp_path)
    assert read(tmp_path, "mine.html") == "mine"


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.txt", "", "no lessons"),
        ("a.ipynb", "{", "not a readable"),
        ("a.ipynb", "[]", "not a readable"),
        ("a.ipynb", nbformat.writes(new_notebook(cells=[MISDECLARED])), "cell 1: write its"),
        ("index.ipynb", nbformat.writes(new_notebook()), "index.html"),
    ],
)
def test_bad_lessons_are_named(tmp_path, capsys, name, content, message):
    (tmp_path / name).write_text(content)
    assert run_export(tmp_path) == 2
    assert message in capsys.readouterr().err and not (tmp_path / "out").exists()
