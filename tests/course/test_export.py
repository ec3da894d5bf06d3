"""``geoteach export``: what it writes, what it runs, and what it leaves alone."""

import re
import shutil
import sys
from hashlib import sha256
from pathlib import Path
from urllib.parse import unquote

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from geoteach.cli import main
from geoteach.course import export
from geoteach.course.site import book, frames, running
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


@pytest.fixture
def without_sphinx(monkeypatch):
    """For the tests of what is run and what is replaced, as a build takes seconds."""

    def build(pages, decks):
        files = {page.file: "".join(part.code + part.html for part in page.parts) for page in pages}
        files |= dict.fromkeys(["index.html", "searchindex.js", "_static/basic.css"], "<main>\n")
        return {name: text.encode() for name, text in files.items()}

    monkeypatch.setattr(book, "build", build)


def everything(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def lesson(folder, *cells):
    nbformat.write(new_notebook(cells=[new_markdown_cell("# A"), *cells]), folder / "a.ipynb")


def run_export(folder, *flags):
    return main(["export", str(folder / "out"), "--lessons", str(folder), *flags])


def read(folder, name="a.html"):
    return (folder / "out" / name).read_text(encoding="utf-8")


def article(page):
    """A page without the theme's frame."""
    return page.partition('<article class="bd-article">')[2].partition("</article>")[0] or page


def test_the_whole_course_is_linked_and_needs_no_network(tmp_path, monkeypatch):
    def run_nothing(paths, *_, **__):
        yield from ((path, running.nothing_recorded()) for path in paths)

    monkeypatch.setattr(export, "run_lessons", run_nothing)  # recording all takes minutes
    assert main(["export", str(tmp_path)]) == 0
    pages = {path: path.read_text(encoding="utf-8") for path in tmp_path.rglob("*.html")}
    course = bundled("notebooks")
    lessons = [f"{path.stem}.html" for path in sorted(course.glob("*.ipynb"))]
    decks = [f"lectures/{path.stem}.html" for path in sorted(course.glob("lectures/*.ipynb"))]
    listed = re.findall(r'href="([^"#]+)"', article(pages[tmp_path / "index.html"]))
    assert listed == lessons + decks
    captions = re.findall(r'"caption-text">(.*?)<', pages[tmp_path / "glossary.html"])
    assert captions[:3] == ["Foundations", "Is there a blunder?", "Where is it?"]
    for name in ["index.html", "search.html", *lessons, *decks]:
        path = tmp_path / name
        for address in re.findall(r'<(?:script|img|link) [^>]*(?:src|href)="([^"?]*)', pages[path]):
            assert address.startswith(("data:", "#")) or (path.parent / address).is_file(), name
        page = re.sub(r"<script.*?</script>", "", article(pages[path]), flags=re.S)
        for file, heading in re.findall(r'<a [^>]*href="([^"#:]*)(?:#([^"]*))?"', page):
            linked = pages[(path.parent / (file or path.name)).resolve()]
            assert not heading or f'id="{unquote(heading)}"' in linked, name
        assert "<summary>Solution" not in page and "image left out" not in page, name
        if name[0].isdigit():
            assert "data:image/png" in page and '<form class="answer"' in page, name
        prose = re.sub(r"<pre.*?</pre>|<code.*?</code>|<.*?>", "", page, flags=re.S)
        assert not re.search(r"\$|\\[a-z]{2}", prose), f"{name} shows raw LaTeX"


def test_solutions_are_in_no_file_unless_they_are_asked_for(tmp_path):
    released = nbformat.read(RELEASED / "04-global-test.ipynb", as_version=4)
    released.cells.append(new_markdown_cell("It is zugspitz.", metadata={"tags": ["solution"]}))
    nbformat.write(released, tmp_path / "a.ipynb")

    def giving_it_away():
        files = everything(tmp_path / "out")
        return sorted(path.name for path, content in files.items() if b"zugspitz" in content)

    assert run_export(tmp_path, "--solutions") == 0
    page = read(tmp_path)
    assert page.count("<summary>Solution") == 3 and page.count('role="math"') > 30
    assert "Showing it needs Python" in page and "lower tail. Use" not in page
    assert giving_it_away() == ["a.html", "a.ipynb", "searchindex.js"]
    assert run_export(tmp_path) == 0
    assert giving_it_away() == []
    download = nbformat.reads(read(tmp_path, "_sources/a.ipynb"), as_version=4)
    assert download.cells[0].source == released.cells[0].source


def test_a_lecturers_text_stays_text_and_their_images_come_along(tmp_path, capsys):
    folder = tmp_path / "mine"
    (folder / "my photos").mkdir(parents=True)
    for path in (folder / "my photos" / "level.png", tmp_path / "outside.png"):
        path.write_bytes(path.name.encode())
    (folder / "marks.txt").write_text("confidential")
    include = f"```{{include}} {folder / 'marks.txt'}\n```"
    words = ["{{ env.docname }}", "{download}`marks.txt`", "% of all", "(target)=", "+++", "|x|"]
    images = ["my%20photos/level.png", "../outside.png", "marks.txt", "https://example.org/a.png"]
    cells = [
        new_markdown_cell("Before the title.\n\n# Week {sub-ref}`today` &lt;1&gt; \\*a\\*"),
        new_markdown_cell("\n\n".join([include, *words, "> ## Quoted", "# Second title"])),
        new_markdown_cell(" ".join(f"![A level]({image})" for image in images)),
        new_code_cell("print()", outputs=[new_output("display_data", {"text/markdown": include})]),
        new_code_cell("print()", outputs=[new_output("stream", text="<b>printed")]),
        new_markdown_cell("| Part | Lesson |\n|-|-|\n| <i>{x} | [It](z.ipynb) |"),
    ]
    settings = {"mystnb": {"execution_mode": "force"}, "myst": {"substitutions": {"x": "y"}}}
    nbformat.write(new_notebook(cells=cells, metadata=settings), folder / "a #1 ü.ipynb")
    nbformat.write(new_notebook(), folder / "z.ipynb")
    assert run_export(folder) == 0

    page, index = article(read(folder, "a #1 ü.html")), article(read(folder, "index.html"))
    assert all(word.split("`")[0] in page for word in words) and "&lt;b&gt;printed" in page
    assert not any(b"confidential" in content for content in everything(folder / "out").values())
    assert re.findall('<img[^>]* src="([^"]*)', page) == ["data:image/png;base64,bGV2ZWwucG5n"]
    told = capsys.readouterr().err
    assert [image in told for image in images] == [False, True, True, True]
    assert re.findall("<a [^>]*>(.*?)</a>", index)[1:] == [
        "Week {sub-ref}today &lt;1&gt; *a*",
        "z",
    ]
    assert "&lt;i&gt;{x}" in index and 'href="a%20%231%20%C3%BC.html"' in index
    assert re.search(r"<blockquote>\s*<h2>Quoted</h2>\s*</blockquote>", page)
    assert '<a id="Second-title">' in page


def test_a_copy_with_the_courses_own_code_is_alive(without_sphinx, tmp_path, capsys):
    copy = nbformat.read(next(bundled("notebooks").glob("01-*.ipynb")), as_version=4)
    shutil.copytree(bundled("notebooks") / "drawings", tmp_path / "drawings")
    copy.cells.insert(1, new_markdown_cell("A word from your lecturer."))
    nbformat.write(copy, tmp_path / "a.ipynb")
    assert run_export(tmp_path) == 0
    assert 'class="player"' in read(tmp_path) and "your lecturer" in read(tmp_path)
    assert capsys.readouterr().err == ""


def test_other_code_runs_only_when_asked_and_among_copies(without_sphinx, tmp_path, capsys):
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
def test_a_lesson_that_fails_is_named_and_still_gets_its_page(
    without_sphinx, tmp_path, capsys, code, told
):
    lesson(tmp_path, new_code_cell(code), new_code_cell(WIDGET))
    assert run_export(tmp_path, "--run") == 0
    error = capsys.readouterr().err
    assert "a.ipynb" in error and told in error and "HypothesisExplorer" in read(tmp_path)


def test_a_terminal_shows_progress(without_sphinx, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    lesson(tmp_path)
    run_export(tmp_path)
    assert "1/1" in capsys.readouterr().err


def test_no_page_asks_for_a_drag_without_saying_that_it_needs_python(without_sphinx, tmp_path):
    text = (
        'Set it. <span class="live-only">Or drag it.</span>\n\n1. Drag R.\n2. It drags the mean.\n'
        '3. <span class="needs-python">Upload a file.</span>'
    )
    lesson(tmp_path, new_code_cell(WIDGET), new_markdown_cell(text))
    run_export(tmp_path)
    assert "drag it" not in read(tmp_path)
    items = re.findall("<li>(.*?)</li>", read(tmp_path))
    assert ["needs Python" in item for item in items] == [True, False, True]


@pytest.mark.parametrize(
    "name", ["index.html", "searchindex.js", "_static/basic.css", "geoteach-export.txt"]
)
@pytest.mark.parametrize("kind", ["own", "edited", "edited release", "binary", "folder"])
def test_a_file_that_export_did_not_write_is_never_replaced(
    without_sphinx, tmp_path, capsys, name, kind
):
    lesson(tmp_path)
    run_export(tmp_path)
    path = tmp_path / "out" / name
    contents = {
        "own": b"<h1>My home page</h1>",
        "edited": b"Exam on Monday" + path.read_bytes(),
        "edited release": RELEASED_INDEX.replace("</ul>", "</ul><p>Exam</p>").encode(),
        "binary": b"\xff\xfe",
    }
    path.unlink()
    if kind == "folder":
        path.mkdir()
    else:
        path.write_bytes(contents[kind])
    lesson(tmp_path, new_markdown_cell("More."))
    before = everything(tmp_path / "out")
    assert run_export(tmp_path) == 2
    assert path.name in capsys.readouterr().err
    assert everything(tmp_path / "out") == before


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_its_own_pages_are_replaced_and_so_are_a_releases(without_sphinx, tmp_path, release):
    (tmp_path / "out").mkdir()
    kept = {"index.html": RELEASED_INDEX, "a.html": RELEASED_LESSON, "mine.html": "mine"}
    if release == "0.2.0":
        checksum = sha256(b"<p>\nA").hexdigest()
        page = f"<p>\nA\n<!-- written by geoteach export: {checksum} -->"
        kept |= {"index.html": page, "a.html": page}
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
        ("self.ipynb", nbformat.writes(new_notebook()), "Rename the file"),
        ("search.ipynb", nbformat.writes(new_notebook()), "search.html"),
    ],
    ids=["no notebook", "no JSON", "a list", "bad steps", "index", "self", "search"],
)
def test_bad_lessons_are_named(tmp_path, capsys, name, content, message):
    (tmp_path / name).write_text(content)
    assert run_export(tmp_path) == 2
    assert message in capsys.readouterr().err and not (tmp_path / "out").exists()
