"""The Present button, in real JupyterLab in headless Chromium."""

import nbformat
import pytest
from chromium import jupyterlab, needs_chromium
from playwright.sync_api import expect
from slides import (
    DECKS,
    FAULTS,
    MARK_FIGURES,
    PROJECTOR,
    faults_of_deck,
    opened,
    run,
    wait_until_run,
)

from geoteach import widgets

pytestmark = needs_chromium
SNOOPING = "lectures/week-04-data-snooping.ipynb"
SOURCES = """() => jupyterapp.shell.currentWidget.content.widgets
    .map(cell => [cell.model.type, cell.model.sharedModel.getSource()])"""
SCROLLED = "jupyterapp.shell.currentWidget.content.outerNode.scrollTop"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("lab")


@pytest.fixture(scope="module")
def page(home):
    with jupyterlab(home) as page:
        yield page


def write_deck(path, cells):
    """Each cell is its slide type, and its text. Code begins with >>>."""
    made = []
    for slide_type, text in cells:
        new = (
            nbformat.v4.new_code_cell if text.startswith(">>> ") else nbformat.v4.new_markdown_cell
        )
        made.append(
            new(text.removeprefix(">>> "), metadata={"slideshow": {"slide_type": slide_type}})
        )
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=made, metadata=kernel), path)


def press(page, panel, button):
    panel.get_by_role("button", name=button, exact=True).click()
    wait_until_run(page)


def move_the_blunder(page, slide):
    """Drag point 6 to the top, and then move a slider, which keeps the focus."""
    twin, verdict = widgets.SnoopingExplorer(), slide.locator(".geoteach-verdict")
    expect(verdict).to_have_text(twin.verdict)
    on_screen = """(svg, [x, y]) => {
        const {width, height} = svg.viewBox.baseVal;
        const place = new DOMPoint(x * width, (1 - y) * height).matrixTransform(svg.getScreenCTM());
        return [place.x, place.y] }"""
    x, y = slide.locator(".geoteach-picture").evaluate(on_screen, twin._picture.handles[5])
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x, y - 150, steps=3)
    page.mouse.up()
    twin.set(blunder=20)
    expect(verdict).to_have_text(twin.verdict)
    slider = slide.get_by_role("slider", name="blunder")
    slider.press("ArrowLeft")
    twin.set(blunder=19.8)
    expect(verdict).to_have_text(twin.verdict)
    expect(slider).to_be_focused()


def test_a_lecture_is_given_from_first_slide_to_last_with_a_clicker_and_a_mouse(page, home):
    cells = nbformat.read(home / "lessons" / SNOOPING, as_version=4).cells
    clicks = [c for c in cells if c.metadata.slideshow.slide_type in ("slide", "fragment")]
    slide = page.locator(".geoteach-current")
    page.set_viewport_size(PROJECTOR)
    with opened(page, SNOOPING) as panel:
        before = page.evaluate(SOURCES), page.evaluate(SCROLLED)
        press(page, panel, "Present")
        assert page.evaluate("Boolean(document.fullscreenElement)")
        text = ""
        for cell in clicks:
            text, earlier = slide.inner_text(), text
            assert text != earlier and "Notes" not in text and "The answer is" not in text
            if cell.metadata.slideshow.slide_type == "fragment":
                assert len(text) > len(earlier)
            elif cell.source.startswith("## "):
                expect(slide.locator("h2")).to_have_text(cell.source.splitlines()[0][3:])
            if cell.id == "snooping-live":
                move_the_blunder(page, slide)
            page.keyboard.press("PageDown")
        assert slide.inner_text() == text  # one click too many does not show the notebook
        page.keyboard.type("xddmaz")
        page.keyboard.type("11\n")
        slide.get_by_role("slider", name="blunder").press("PageUp")
        expect(slide.locator(".geoteach-options > li")).to_have_count(3)
        page.keyboard.press("PageDown")
        expect(slide.get_by_role("textbox", name="blunder")).to_have_text("19.8")
        slide.get_by_role("slider", name="blunder").press("Escape")
        expect(page.locator(".geoteach-deck")).to_have_count(0)
        page.wait_for_function("!document.fullscreenElement")
        assert (page.evaluate(SOURCES), page.evaluate(SCROLLED)) == before


def test_a_show_goes_on_where_it_was_left_and_a_link_opens_its_notebook(page, home):
    write_deck(home / "lessons/linked.ipynb", [("slide", "# Linked")])
    cells = [
        ("slide", "# One"),
        ("notes", "Say hello."),
        ("slide", "## Two\n\n[Read](linked.ipynb)"),
    ]
    write_deck(home / "lessons/linking.ipynb", cells)
    with opened(page, "linking.ipynb") as panel:
        press(page, panel, "Present")
        page.keyboard.press("End")
        page.keyboard.press("Escape")
        page.wait_for_function("!document.fullscreenElement")
        press(page, panel, "From here")
        page.locator(".geoteach-current").get_by_role("link", name="Read").click()
        expect(page.locator(".geoteach-deck")).to_have_count(0)
        expect(page.get_by_role("heading", name="Linked")).to_be_visible()


def test_a_failing_cell_is_named_and_the_show_goes_on(page, home):
    cells = [
        ("slide", "# One"),
        ("slide", "## Two"),
        ("-", ">>> print(unknown)"),
        ("subslide", "## Three"),
        ("fragment", ">>> print(6 * 7)"),
        ("-", "with it"),
        ("skip", ">>> print('hidden')"),
    ]
    write_deck(home / "lessons/failing.ipynb", cells)
    slide = page.locator(".geoteach-current")
    with opened(page, "failing.ipynb") as panel:
        press(page, panel, "Present")
        expect(page.locator(".geoteach-status")).to_contain_text("slide 2 failed (NameError")
        page.keyboard.press("ArrowRight")
        expect(slide).to_contain_text("'unknown' is not defined")
        page.keyboard.press("Space")
        assert slide.inner_text().split() == ["Three", "3"]
        page.get_by_role("button", name="Next", exact=True).click()
        assert slide.inner_text().split() == ["Three", "42", "with", "it", "3"]
        page.evaluate("document.exitFullscreen()")  # as the browser does on Escape
        expect(page.locator(".geoteach-deck")).to_have_count(0)


def test_the_check_of_the_slides_finds_each_kind_of_fault(page, home):
    figure = ">>> import matplotlib.pyplot as plt\nplt.title('tiny', size=4)\nplt.show()"
    cells = [
        ("slide", "## Long\n\n" + "A line.\n\n" * 20),
        ("slide", "## Wide\n\n$$" + "x + " * 40 + "x$$"),
        ("slide", "## Squeezed\n\n![A rail](drawings/crane-rail.svg)\n\n" + "A line.\n\n" * 8),
        ("slide", "## Small print\n\n<small><small><small>words</small></small></small>"),
        ("slide", "## Figure"),
        ("-", figure),
        ("slide", "## Good\n\n![A rail](drawings/crane-rail.svg)\n\n$$x = 1$$"),
    ]
    write_deck(home / "lessons/faulty.ipynb", cells)
    page.set_viewport_size(PROJECTOR)
    with opened(page, "faulty.ipynb") as panel:
        run(page, MARK_FIGURES)
        press(page, panel, "Present")
        expected = ["too low", "too wide", "labels of", "under 3 %", "labels of"]
        for number, words in enumerate(expected, 1):
            assert words in "".join(page.evaluate(FAULTS, number))
        assert page.evaluate(FAULTS, 6) == []


def test_a_lesson_has_no_present_button_and_browsers_keep_no_old_script(page):
    with opened(page, "glossary.ipynb") as panel:
        assert panel.locator(".geoteach-present").count() == 0
    script = page.locator("script[src$='/lessons.js']").get_attribute("src")
    assert "immutable" not in page.request.get(script).headers.get("cache-control", "")


@pytest.mark.parametrize("path", DECKS, ids=lambda path: path.stem)
def test_every_slide_fits_and_can_be_read(page, path):
    assert faults_of_deck(page, path) == []
