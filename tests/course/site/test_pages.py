"""An exported lesson in headless Chromium, opened from a folder with the network off."""

import random
from types import SimpleNamespace

import nbformat
import pytest
from chromium import chromium, needs_chromium
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from playwright.sync_api import expect

import geoteach
from geoteach.course.export import export
from geoteach.course.site import frames

pytestmark = needs_chromium

DAM_STEPS = [{"step": 1, "set": {"error": 4.8, "observation": "6-3", "removed": ["6-5"]}}]
RAIL_STEPS = [{"step": 1, "set": {"x": 40}}, {"step": 2, "set": {"point": 7, "x": 40}}]
EXERCISES = """
chance = geoteach.Exercise(0.4567, tolerance=0.002, hint="<b>Count.", mistakes=[(0.5433, "Other.")])
pair = geoteach.Exercise([3, -12.5], tolerance=0.01, hint="Two.", mistakes=[([-12.5, 3], "Order.")])
sight = geoteach.Exercise("5-6", hint="Look.", mistakes=[("6-3", "Too strong.")])
lines = geoteach.Exercise({"C-E", "Straße-B"}, hint="Both.", mistakes=[({"C-E"}, "One more.")])
"""
#: For each exercise: what is typed in the box, and the same answer in Python.
ANSWERS = {
    "chance": [("0,457", 0.457), ("−0.4567", -0.4567), ("x", "x"), ("1 2", [1, 2]), ("0x1", "0x1")],
    "pair": [("3 -12.5", [3, -12.5]), ("[-12.5, 3]", [-12.5, 3]), ("3", 3), ("3,-13", [3, -13])],
    "sight": [(text, text) for text in ("5-6", " 5 – 6", "6-5", "6-3", "7")] + [('"5-6"', "5-6")],
    "lines": [(text, text) for text in ("e-c, STRASSE-b", "C-E", "C-E, Straße-B, A-B")]
    + [("['C-E', 'B-Straße']", ["C-E", "B-Straße"])],
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    cells = [
        new_markdown_cell("# A trial\n\n## The Lohmühle dam\n\nIts $\\tau$ is bounded."),
        new_markdown_cell("$$" + " + ".join(["x^2"] * 20) + "$$\n\n## Far down <i>here</i>"),
        new_code_cell(f"%matplotlib inline\nimport geoteach{EXERCISES}"),
    ]
    for name, steps in (("OutlierExplorer", DAM_STEPS), ("LineFitExplorer", RAIL_STEPS)):
        source = f"geoteach.widgets.{name}()"
        cells.append(new_code_cell(source, metadata={"geoteach": {"steps": steps}}))
    for name in [*ANSWERS, "unknown"]:
        source = f"answer = ...\n{name}.check(answer)"
        cells.append(new_code_cell(source, metadata={"tags": ["exercise"]}))
    nbformat.write(new_notebook(cells=cells), folder / "a trial.ipynb")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(frames, "SECONDS", 2.5)
        export(folder, folder / "out", run=True)
    with chromium() as browser:
        yield SimpleNamespace(browser=browser, folder=folder / "out")


@pytest.fixture
def page(site):
    page = site.browser.new_page(offline=True)
    trouble = []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("request", lambda request: request.url.startswith("file:") or trouble.append(request))
    page.goto((site.folder / "a trial.html").as_uri())
    expect(page.locator(".controls")).to_have_count(2)
    yield page
    page.close()
    assert trouble == []


def assert_shows(player, twin):
    """The verdict and every line of the picture are those of a live widget."""
    assert player.locator(".verdict").text_content() == twin.verdict
    drawn = player.locator("path").evaluate_all("all => all.map(path => path.getAttribute('d'))")
    live = twin.drawing.background + "".join(twin.drawing.frame)
    assert drawn == [part.partition('"')[0] for part in live.split(' d="')[1:]]


def control(player, twin, name, role):
    return player.get_by_role(role, name=twin.controls[name].description, exact=True)


def test_a_step_can_be_taken_with_the_controls_or_its_button(page):
    player, twin = page.locator(".player").first, geoteach.widgets.OutlierExplorer()
    assert_shows(player, twin)
    control(player, twin, "observation", "combobox").select_option("6-3")
    player.get_by_role("checkbox", name="6-5").check()
    control(player, twin, "error", "slider").fill("4.8")
    twin.set(**DAM_STEPS[0]["set"])
    assert_shows(player, twin)
    expect(player.locator(".notice")).to_be_empty()
    player.get_by_role("button", name="Start afresh").click()
    assert player.locator(".verdict").text_content() != twin.verdict
    player.get_by_role("button", name="Step 1").click()
    assert_shows(player, twin)


def test_a_moved_point_stays_where_it_was_put(page):
    player, twin = page.locator(".player").last, geoteach.widgets.LineFitExplorer()
    for name, value in (("x", 40), ("point", 7), ("x", 40)):
        control(player, twin, name, "slider").fill(str(value))
        twin.set(**{name: value})
        assert_shows(player, twin)


def test_the_picture_is_always_that_of_the_controls_as_they_stand(page):
    player, twin = page.locator(".player").first, geoteach.widgets.OutlierExplorer()
    sliders = {name: control(player, twin, name, "slider") for name in ("error", "east", "north")}
    lists = {name: control(player, twin, name, "combobox") for name in ("observation", "station")}
    ticked = "boxes => boxes.map(box => box.parentNode.textContent)"
    chance, notices = random.Random(1), []
    for _ in range(8):
        sliders[chance.choice(list(sliders))].fill(f"{chance.randrange(-40, 40) / 10:g}")
        lists["observation"].select_option(index=chance.randrange(27))
        notices.append(player.locator(".notice").text_content())
        sliders["error"].press("ArrowLeft")
        removed = player.locator("input:checked").evaluate_all(ticked)
        twin.set(
            **{name: float(slider.input_value()) for name, slider in sliders.items()},
            **{name: options.input_value() for name, options in lists.items()},
            removed=[label for label in removed if label in twin.controls["observation"].options],
        )
        assert_shows(player, twin)
    assert any("has changed too" in notice for notice in notices)


def test_an_answer_box_replies_as_the_exercise_does(page, capsys):
    exercises = {"geoteach": geoteach}
    exec(EXERCISES, exercises)
    numbers = [round(0.4567 * k, digits) for k in (1, -1, 100, 0.01) for digits in range(1, 5)]
    numbers += [0.4547, 0.4546, 0.4588, 0.54, 0.5433, 46]
    answers = ANSWERS | {"chance": ANSWERS["chance"] + [(str(n), n) for n in numbers]}
    submit = """(form, text) => {
        form.elements[0].value = text; form.requestSubmit(); return form.elements[2].value }"""
    for box, (name, pairs) in zip(page.locator(".answer").all(), answers.items(), strict=True):
        for typed, answer in pairs:
            exercises[name].check(answer)
            assert box.evaluate(submit, typed) == capsys.readouterr().out.strip(), typed
    expect(page.get_by_text("Checking this exercise needs Python")).to_have_count(1)


def test_search_leads_to_a_heading(page):
    page.get_by_role("searchbox").fill("lohmuhle TAU")
    page.keyboard.press("Enter")
    expect(page.locator("#found li")).to_have_count(1)
    page.locator("#found a").click()
    expect(page.locator(":target")).to_have_text("The Lohmühle dam")
    page.get_by_role("link", name="Link to this section").last.click()
    expect(page.locator(":target")).to_have_text("Far down here")


def test_the_page_fits_a_phone(page):
    page.set_viewport_size({"width": 375, "height": 667})
    picture = page.locator(".picture svg").first
    assert picture.bounding_box()["width"] <= 375
    page.get_by_role("button", name="Enlarge").first.click()
    assert picture.bounding_box()["width"] > 700
    assert page.evaluate("document.documentElement.scrollWidth") == 375
