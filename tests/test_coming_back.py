"""A student's second day, in real JupyterLab and headless Chromium."""

from pathlib import Path

import nbformat
import pytest
from chromium import jupyterlab, needs_chromium
from nbformat.v4 import new_code_cell, new_notebook
from playwright.sync_api import expect

from geoteach.course.outputs import VIEW
from geoteach.course.refresh import KERNEL

RELEASED = Path(__file__).parent / "release/lessons"
OLD = "04-global-test.ipynb"
PIXEL = (
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGNgAAAAAgABSK+kcQAAAABJRU5ErkJggg=="
)
pytestmark = needs_chromium


def write_lessons(folder):
    """A small lesson, and one as a student ran, answered and saved it under version 0.1.0."""
    folder.mkdir()
    figure = "plt.figure(figsize=(2, 1))\nplt.plot([0, 1]);"
    cells = [
        new_code_cell("import matplotlib.pyplot as plt\nimport geoteach"),
        new_code_cell(figure, metadata={"geoteach": {"alt": "A rising line"}}),
        new_code_cell("geoteach.widgets.BlunderExplorer()"),
    ]
    small = new_notebook(cells=cells, metadata={"kernelspec": KERNEL})
    nbformat.write(small, folder / "small.ipynb")

    old = nbformat.read(RELEASED / OLD, 4)
    widget = next(cell for cell in old.cells if "geoteach.widgets." in cell.source)
    view = {"model_id": "0" * 32, "version_major": 2, "version_minor": 0}
    picture = {"image/png": PIXEL, "text/plain": "The old verdict.", VIEW: view}
    widget.outputs = [nbformat.v4.new_output("display_data", data=picture)]
    answer = next(cell for cell in old.cells if "limit_exercise.check" in cell.source)
    answer.source = answer.source.replace("...", "22.36")
    old.cells.insert(1, old.cells.pop(old.cells.index(widget)))  # in view as the lesson opens
    nbformat.write(old, folder / OLD)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """``geoteach lab`` as a student starts it, on a port and with a home of its own."""
    home = tmp_path_factory.mktemp("student")
    write_lessons(home / "lessons")
    with jupyterlab(home) as page:
        yield page, home


def do(page, command):
    page.evaluate("async command => { await jupyterapp.commands.execute(command) }", command)


def open_lesson(page, name):
    page.evaluate("path => { jupyterapp.commands.execute('docmanager:open', {path}) }", name)
    page.wait_for_function(
        """name => { const panel = jupyterapp.shell.currentWidget;
        return panel?.context?.path == name
            && panel.sessionContext.kernelDisplayStatus == 'idle' }""",
        arg=name,
    )
    return page.locator("#" + page.evaluate("jupyterapp.shell.currentWidget.id"))


def test_it_opens_with_room_and_no_pop_up_and_changes_no_setting(lab):
    page, home = lab
    expect(page.locator("#filebrowser")).to_be_hidden()
    page.wait_for_function("jupyterapp.shell.currentWidget.node.offsetWidth > 1250")
    page.wait_for_function(
        "jupyterapp.shell.currentWidget.sessionContext.kernelDisplayStatus == 'idle'"
    )
    assert page.locator(".Toastify__toast").count() == 0
    saved = [path for path in (home / "config").rglob("*") if path.is_file()]
    assert [path.name for path in saved if "settings" in path.suffix or ".json" in path.name] == []


def test_a_saved_widget_reopens_as_its_picture_and_wakes_as_its_note_says(lab):
    page, home = lab
    panel = open_lesson(page, "small.ipynb")
    do(page, "notebook:run-all-cells")
    expect(panel.locator(".geoteach-verdict")).not_to_be_empty()
    expect(panel.get_by_alt_text("A rising line")).to_be_attached()
    do(page, "docmanager:save")
    assert VIEW not in (home / "lessons/small.ipynb").read_text(encoding="utf-8")
    page.evaluate(
        """async () => { const panel = jupyterapp.shell.currentWidget;
        await panel.sessionContext.shutdown(); await panel.context.save(); panel.dispose() }"""
    )

    panel = open_lesson(page, "small.ipynb")
    cell = panel.locator(".jp-CodeCell", has_text="BlunderExplorer")
    expect(cell).to_contain_text("This is a saved picture")
    expect(cell.locator(".jp-RenderedImage img")).to_be_visible()
    expect(panel).not_to_contain_text("model not found")

    cell.locator(".jp-InputPrompt").click()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.get_by_role("menuitem", name="Run All Above Selected Cell").click()
    page.keyboard.press("Shift+Enter")
    expect(cell.locator(".geoteach-verdict")).not_to_be_empty()
    expect(cell).not_to_contain_text("This is a saved picture")


def test_a_copy_of_the_first_release_shows_its_picture_and_leads_to_the_new_edition(lab):
    page, home = lab
    before = (home / "lessons" / OLD).read_bytes()
    panel = open_lesson(page, OLD)
    expect(panel.get_by_alt_text("The old verdict.")).to_be_attached()
    expect(panel).to_contain_text("This is a saved picture")
    expect(panel).not_to_contain_text("model not found")
    page.get_by_role("button", name="Open it").click()
    page.wait_for_function("jupyterapp.shell.currentWidget.context.path.includes('new edition')")
    expect(page.get_by_text("This is the new edition of the lesson").first).to_be_attached()
    assert (home / "lessons" / OLD).read_bytes() == before
