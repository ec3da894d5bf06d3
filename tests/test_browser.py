"""Real JupyterLab in headless Chromium."""

import re
from contextlib import contextmanager

import nbformat
import pytest
from chromium import LAPTOP, SETTLE, jupyterlab, needs_chromium
from playwright.sync_api import expect

from geoteach import datasets, widgets

pytestmark = needs_chromium
PROJECTOR = {"width": 1024, "height": 768}
HALL = {"width": 1920, "height": 1080}
OPEN = "async path => { await jupyterapp.commands.execute('docmanager:open', {path}) }"


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """``geoteach lab`` on a port of its own, with settings of its own."""
    home = tmp_path_factory.mktemp("lab")
    settings = home / "config/lab/user-settings/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    with jupyterlab(home) as page:
        yield page, home / "lessons"


def run_lesson(page, name):
    """Open a lesson, run all its cells, and return its panel."""
    page.wait_for_function("window.jupyterapp")
    page.evaluate("() => jupyterapp.restored")
    page.evaluate(OPEN, name)
    page.wait_for_function(
        """name => { const panel = jupyterapp.shell.currentWidget;
        return panel?.context?.path == name
            && panel.sessionContext.kernelDisplayStatus == 'idle' }""",
        arg=name,
    )
    page.evaluate("() => jupyterapp.commands.execute('notebook:run-all-cells')")
    panel = page.locator("#" + page.evaluate("jupyterapp.shell.currentWidget.id"))
    expect(panel.locator(".geoteach-verdict").first).not_to_be_empty()
    assert panel.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
    return panel


def write_notebook(path, sources):
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), path)


@pytest.fixture(scope="module")
def gallery(lab):
    """One notebook with every widget in a cell of its own. Gives the output of each by name."""
    page, lessons = lab
    sources = [f"geoteach.widgets.{name}()" for name in widgets.__all__]
    sources[0] = f"import geoteach\n{sources[0]}"
    write_notebook(lessons / "all.ipynb", sources)
    panel = run_lesson(page, "all.ipynb")
    expect(panel.locator(".geoteach-picture")).to_have_count(len(sources))
    page.evaluate("jupyterapp.shell.collapseLeft()")
    outputs = panel.locator(".jp-OutputArea-output:has(.geoteach-explorer)")
    return {name: outputs.nth(number) for number, name in enumerate(widgets.__all__)}


# Laying out all the widgets again, for each one that fills the screen, would take minutes.
SHOW_ONLY = """widget => { for (const {node} of jupyterapp.shell.currentWidget.content.widgets)
    node.style.display = !widget || node.contains(widget) ? "" : "none" }"""


@pytest.fixture
def page(lab, gallery):
    """The browser's page, with the gallery in front."""
    lab[0].evaluate(OPEN, "all.ipynb")
    lab[0].set_viewport_size(LAPTOP)
    lab[0].evaluate(SHOW_ONLY, None)
    lab[0].evaluate(SETTLE)
    return lab[0]


def on_screen(widget, x, y):
    """Scroll a widget's picture to the middle, and find a place given in fractions of it."""
    picture = widget.locator(".geoteach-picture")
    picture.evaluate("picture => picture.scrollIntoView({block: 'center'})")
    picture.hover(position={"x": 1, "y": 1})  # waits until the page stands still
    box = picture.bounding_box()
    return box["x"] + x * box["width"], box["y"] + (1 - y) * box["height"]


def second_point(twin):
    """Where a twin of the line fit draws its second point, in fractions of the picture."""
    axes, handles = twin._handles()
    return (axes.transData - twin._figure.transFigure).transform(handles[1]).tolist()


SMALLEST_TYPE = """widget => Math.min(...[...widget.querySelectorAll("svg text")].map(text => {
    const {a, b} = text.getScreenCTM();
    return parseFloat(getComputedStyle(text).fontSize) * Math.hypot(a, b);
}))"""
HIDDEN_PIXELS = """part =>
    Math.max(part.scrollHeight - part.clientHeight, part.scrollWidth - part.clientWidth)"""
ASK_KERNEL = """async code => {
    const request = jupyterapp.shell.currentWidget.sessionContext.session.kernel
        .requestExecute({code, store_history: false});
    let printed = "";
    request.onIOPub = message => { printed += message.content.text ?? "" };
    await request.done;
    return printed;
}"""
MOVE_SLIDERS = """
for explorer in Out.values():
    sliders = {name: c for name, c in explorer.controls.items() if hasattr(c, "max")}
    if explorer.picker:  # or the things that it picks would stay moved
        sliders.pop(explorer.picker[0], None)
    for slider in sliders.values():
        slider.start = getattr(slider, "start", slider.value)
    explorer.set(**{name: getattr(slider, "END") for name, slider in sliders.items()})
print("moved")
"""


def test_every_widget_fits_a_laptop_and_can_be_read_on_a_projector(page, gallery):
    heights = dict.fromkeys(gallery, 0)
    for end in ("min", "max", "start"):  # a verdict grows as the sliders move
        assert page.evaluate(ASK_KERNEL, MOVE_SLIDERS.replace("END", end)) == "moved\n"
        for name, widget in gallery.items():
            heights[name] = max(heights[name], widget.bounding_box()["height"])
    cut = {
        name
        for name, widget in gallery.items()
        for part in widget.locator(".geoteach-controls, .geoteach-verdict").all()
        if part.evaluate(HIDDEN_PIXELS) > 1
    }
    page.set_viewport_size(PROJECTOR)
    page.wait_for_function("jupyterapp.shell.currentWidget.node.clientWidth < 1024")
    sizes = {name: widget.evaluate(SMALLEST_TYPE) for name, widget in gallery.items()}
    for name in gallery:
        print(f"{name:24}{heights[name]:5.0f} px high, smallest type {sizes[name]:.1f} px")
    assert {name: height for name, height in heights.items() if height > 560} == {}
    assert {name: size for name, size in sizes.items() if size < 11} == {}
    assert cut <= {"NetworkExplorer"}  # the verdict on a user's network has no bound, and scrolls


@contextmanager
def full_screen(page, widget):
    widget.evaluate(SHOW_ONLY)
    widget.get_by_role("button", name="Full screen").click()
    page.wait_for_function("document.fullscreenElement")
    try:
        page.evaluate(SETTLE)
        yield widget.locator(".geoteach-explorer")
    finally:
        page.keyboard.press("Escape")
        page.wait_for_function("!document.fullscreenElement")


SMALLEST_WORDS = """explorer => Math.min(...[...explorer.querySelectorAll(
    "label, select, option, input[type=text], .jupyter-button, .widget-readout, .geoteach-message"
)].map(part => parseFloat(getComputedStyle(part).fontSize)))"""
SCROLLING = f"""explorer =>
    [explorer, ...explorer.children].map({HIDDEN_PIXELS}).filter(pixels => pixels > 1).length"""


@pytest.mark.parametrize("screen", [HALL, PROJECTOR], ids=["hall", "projector"])
def test_every_widget_fills_the_screen_in_type_for_a_hall(page, gallery, screen):
    page.set_viewport_size(screen)
    scrolled, small = set(), set()
    for name, widget in gallery.items():
        with full_screen(page, widget) as explorer:
            assert explorer.bounding_box() == {"x": 0, "y": 0, **screen}, name
            assert explorer.evaluate(SMALLEST_WORDS) >= 0.03 * screen["height"], name
            if explorer.evaluate(SMALLEST_TYPE) < 0.02 * screen["height"]:
                small.add(name)
            if explorer.evaluate(SCROLLING):
                scrolled.add(name)
    assert small == set()
    assert scrolled <= {"NetworkExplorer"}


def test_in_full_screen_a_drag_lands_at_the_pointer_and_keys_spare_the_notebook(page, gallery):
    widget, twin = gallery["LineFitExplorer"], widgets.LineFitExplorer()
    in_figure = """(svg, [x, y]) => {
        const {width, height} = svg.viewBox.baseVal;
        const place = new DOMPoint(x * width, (1 - y) * height).matrixTransform(svg.getScreenCTM());
        return [place.x, place.y] }"""
    page.set_viewport_size(PROJECTOR)  # the picture is wider than this, so it has bands
    with full_screen(page, widget):
        x, y = widget.locator(".geoteach-picture").evaluate(in_figure, second_point(twin))
        for start, end in ((y, y - 60), (y - 60, y)):
            before = widget.locator(".geoteach-verdict").inner_text()
            page.mouse.move(x, start)
            page.mouse.down()
            page.mouse.move(x, end)
            expect(widget.locator(".geoteach-verdict")).not_to_have_text(before)
            page.evaluate(ASK_KERNEL, "")
            page.mouse.up()
            ring = widget.locator(".geoteach-highlight").bounding_box()
            assert ring["y"] + ring["height"] / 2 == pytest.approx(end, abs=6)
        page.keyboard.press("x")
    assert page.evaluate("jupyterapp.shell.currentWidget.content.widgets.length") == len(gallery)


def test_a_presenting_widget_fills_the_box_that_it_is_given(page, gallery):
    widget = gallery["TauExplorer"]
    present = """(box, on) => {
        box.classList.toggle("geoteach-presenting", on);
        for (const part of [box, box.firstChild]) part.style.height = on ? "600px" : "" }"""
    widget.evaluate(present, True)
    try:
        page.evaluate(SETTLE)
        explorer = widget.locator(".geoteach-explorer")
        assert explorer.bounding_box()["height"] == 600
        assert explorer.evaluate(SMALLEST_WORDS) >= 0.03 * LAPTOP["height"]
        assert explorer.evaluate(SMALLEST_TYPE) >= 0.02 * LAPTOP["height"]
        assert explorer.evaluate(SCROLLING) == 0
    finally:
        widget.evaluate(present, False)


def test_every_control_and_picture_has_a_name(page, gallery):
    for name, widget in gallery.items():
        roles = "slider|combobox|listbox|checkbox|textbox|button|img"
        found = re.findall(rf"""^ *- '?({roles})\b( "[^"])?""", widget.aria_snapshot(), re.M)
        assert len(found) > 1, name
        assert [role for role, named in found if not named] == [], name


def test_a_slider_changes_the_verdict_and_the_picture_of_the_dam(page, gallery):
    widget = gallery["OutlierExplorer"]
    verdict, frame = widget.locator(".geoteach-verdict"), widget.locator(".geoteach-frame")
    text, drawn = verdict.inner_text(), frame.inner_html()
    widget.get_by_role("slider", name="error").press("ArrowRight")
    expect(verdict).not_to_have_text(text)
    assert frame.inner_html() != drawn


def test_a_click_in_a_list_keeps_the_other_choices(page, gallery):
    widget, twin = gallery["DesignExplorer"], widgets.DesignExplorer()
    lines = twin.controls["lines"].value
    for expected in (lines[1:], lines):
        widget.get_by_role("option", name=lines[0], exact=True).click()
        twin.set(lines=expected)
        expect(widget.locator(".geoteach-verdict")).to_have_text(twin.verdict)


def test_only_a_handle_shows_a_cursor_and_a_highlight(page, gallery):
    widget = gallery["LineFitExplorer"]
    picture, highlight = widget.locator(".geoteach-picture"), widget.locator(".geoteach-highlight")
    x, y = on_screen(widget, *second_point(widgets.LineFitExplorer()))
    page.mouse.move(x + 3, y)
    expect(picture).to_have_css("cursor", "grab")
    ring = highlight.bounding_box()
    middle = ring["x"] + ring["width"] / 2, ring["y"] + ring["height"] / 2
    assert middle == pytest.approx((x, y), abs=1.5)
    page.mouse.move(x, y + 70)
    expect(picture).not_to_have_css("cursor", "grab")
    expect(highlight).to_be_hidden()


def swipe(page, x, y, rise):
    touch = page.context.new_cdp_session(page)
    for kind, share in [("touchStart", 0), *[("touchMove", step / 8) for step in range(1, 9)]]:
        points = [{"x": x, "y": y - share * rise}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    page.wait_for_timeout(200)  # a finger that rests before it lifts does not fling the page
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_a_finger_drags_a_handle_and_scrolls_elsewhere(page, gallery):
    widget, twin = gallery["LineFitExplorer"], widgets.LineFitExplorer()
    verdict = widget.locator(".geoteach-verdict")
    x, y = on_screen(widget, *second_point(twin))
    top = widget.bounding_box()["y"]
    swipe(page, x, y, 40)
    expect(verdict).to_contain_text("Point 2")
    assert widget.bounding_box()["y"] == top
    swipe(page, x, y - 40, -40)  # back to where the other tests look for it
    swipe(page, x + 250, y + 70, 100)
    assert widget.bounding_box()["y"] < top - 50


def test_dragging_a_point_changes_the_verdict(page, gallery):
    widget, twin = gallery["LineFitExplorer"], widgets.LineFitExplorer()
    place = second_point(twin)
    x, y = on_screen(widget, *place)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x, y - 250, steps=15)
    page.mouse.up()
    twin._picture.pointer = [0, *place, place[0], 1.2]
    expect(widget.locator(".geoteach-verdict")).to_have_text(twin.verdict)


def test_the_picture_follows_the_dark_theme(page, gallery):
    picture = gallery["OutlierExplorer"].locator(".geoteach-picture")

    def brightness(part):
        fill = picture.locator(part).first.evaluate("part => getComputedStyle(part).fill")
        return int(re.findall(r"\d+", fill)[0])

    for theme, paper, ink in (("Dark", 17, 255), ("Light", 255, 0)):
        change = "theme => jupyterapp.commands.execute('apputils:change-theme', {theme})"
        page.evaluate(change, f"JupyterLab {theme}")
        expect(page.locator("body")).to_have_attribute("data-jp-theme-name", f"JupyterLab {theme}")
        expect(page.locator("#jupyterlab-splash")).to_have_count(0)
        assert brightness("g > g > path") == pytest.approx(paper, abs=40)
        assert brightness("text") == pytest.approx(ink, abs=40)


COUNT_FIGURES = """import gc, ipywidgets, matplotlib.figure
figures = sum(type(thing) is matplotlib.figure.Figure for thing in gc.get_objects())
print(figures, len(ipywidgets.widgets.widget._instances))"""
RUN_CELL = """async number => {
    jupyterapp.shell.currentWidget.content.activeCellIndex = number;
    await jupyterapp.commands.execute("notebook:run-cell");
}"""


def test_running_a_cell_again_frees_its_widget_and_no_other(page, gallery):
    figures, models = map(int, page.evaluate(ASK_KERNEL, COUNT_FIGURES).split())
    for _ in range(15):
        page.evaluate(RUN_CELL, list(gallery).index("HypothesisExplorer"))
    figures_after, models_after = map(int, page.evaluate(ASK_KERNEL, COUNT_FIGURES).split())
    assert figures_after <= figures + 3  # IPython keeps the last three results, as _, __ and ___
    assert models_after == models
    for name in ("HypothesisExplorer", "TauExplorer"):
        verdict = gallery[name].locator(".geoteach-verdict")
        text = verdict.inner_text()
        gallery[name].get_by_role("slider").first.press("ArrowRight")
        expect(verdict).not_to_have_text(text)


def test_a_file_is_uploaded_a_suspect_switched_off_and_the_report_saved(lab):
    page, lessons = lab
    panel = run_lesson(page, "17-your-own-network.ipynb")
    with page.expect_file_chooser() as chooser:
        panel.get_by_role("button", name="Upload").first.click()
    chooser.value.set_files(datasets.folder("examples") / "gnss-observations.csv")
    expect(panel.locator(".geoteach-verdict")).to_contain_text("A blunder in dz HILL-PIER")
    panel.get_by_label("use dz HILL-PIER").click()
    expect(panel.locator(".geoteach-verdict")).to_contain_text("29 observations")
    panel.get_by_role("button", name="Save the report").click()
    expect(panel.locator(".geoteach-saved")).to_contain_text("Saved")
    assert "Switched off: dz HILL-PIER" in (lessons / "report.html").read_text(encoding="utf-8")


PROBE = """import ipywidgets
from geoteach.widgets.machinery import controls
from geoteach.widgets.machinery.base import Explorer

class Probe(Explorer):
    "Its verdict is the value of each control."
    def _draw(self, figure): pass
    def _update(self, **values):
        values["fine"] = round(values["fine"], 9)
        return "".join(f"{name}={value};" for name, value in values.items())

Probe(
    fine=controls.slider("fine", 0.0, -10.0, 10.0, 0.1),
    whole=controls.slider("whole", 0, 0, 10, 1),
    level=controls.level_slider("level"),
    size=controls.steps("size", 400, [(f"{size:,}", size) for size in (100, 400, 1600, 6400)]),
    line=controls.steps("line", "A-B", ["A-B", "B-C"]),
    field=ipywidgets.FloatText(description="field"),
    ticks=controls.several("ticks", [0], range(30)),
)"""


@pytest.fixture(scope="module")
def probe(lab):
    """A widget with each kind of control, in a notebook of its own. Its tests come last."""
    page, lessons = lab
    write_notebook(lessons / "probe.ipynb", [PROBE])
    return run_lesson(page, "probe.ipynb")


@pytest.mark.parametrize(
    ("name", "typed", "key", "shown", "value"),
    [
        ("fine", "4,8", "Enter", "4.8", 4.8),
        ("fine", "−2.53", "Tab", "−2.5", -2.5),
        ("fine", "3 cm", "Enter", "−2.5", -2.5),
        ("fine", "99", "Enter", "10.0", 10.0),
        ("whole", "4,8", "Enter", "5", 5),
        ("level", "0,05", "Enter", "0.05", 0.05),
        ("level", "0.011", "Tab", "0.01", 0.01),
        ("level", "none", "Enter", "0.01", 0.01),
        ("size", "1,500", "Enter", "1,600", 1600),
        ("line", "b – c", "Enter", "B-C", "B-C"),
    ],
)
def test_a_value_typed_beside_a_slider_is_taken_or_snapped(probe, name, typed, key, shown, value):
    readout = probe.get_by_role("textbox", name=f"{name}, value")
    readout.fill(typed)
    readout.press(key)
    expect(readout).to_have_text(shown)
    expect(probe.locator(".geoteach-verdict")).to_contain_text(f"{name}={value};")


def test_a_field_takes_a_decimal_comma(probe):
    field = probe.get_by_role("spinbutton", name="field")
    field.clear()
    field.press_sequentially("4,8\n")
    expect(probe.locator(".geoteach-verdict")).to_contain_text("field=4.8;")


def test_a_list_stays_where_it_was_scrolled_to(probe):
    ticks = probe.get_by_role("listbox")
    for number, expected in ((20, "0, 20"), (21, "0, 20, 21"), (20, "0, 21")):
        option = ticks.get_by_role("option", name=str(number))
        option.hover()
        top = ticks.evaluate("list => list.scrollTop")
        option.click()
        expect(probe.locator(".geoteach-verdict")).to_contain_text(f"ticks=({expected});")
        probe.page.evaluate(SETTLE)
        assert ticks.evaluate("list => list.scrollTop") == top > 0
    probe.page.mouse.wheel(0, -60)
    probe.page.wait_for_function(
        "([list, top]) => list.scrollTop < top", arg=[ticks.element_handle(), top]
    )


@pytest.mark.parametrize(
    "ending",
    [
        "context.session.kernel.restart()",
        "context.session.kernel.requestExecute({code: 'import os; os._exit(1)'})",
        "context.shutdown()",
    ],
    ids=["restarted", "died", "shut down"],
)
def test_a_widget_without_its_kernel_says_what_to_do(probe, ending):
    page, notice = probe.page, probe.get_by_role("alert")
    expect(probe.locator(".geoteach-verdict")).to_be_visible()
    expect(notice).to_have_count(0)
    page.evaluate(
        f"() => {{ const context = jupyterapp.shell.currentWidget.sessionContext; {ending} }}"
    )
    expect(notice).to_contain_text("has stopped")
    if "shutdown" in ending:
        return
    if "_exit" in ending:
        page.locator(".jp-Dialog button.jp-mod-accept").click()
    run_lesson(page, "probe.ipynb")
    expect(notice).to_have_count(0)
