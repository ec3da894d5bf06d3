"""An exported lesson and deck in headless Chromium, opened from a folder with the network off."""

import random
import re
import shutil
from types import SimpleNamespace

import nbformat
import pytest
from chromium import chromium, needs_chromium
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from playwright.sync_api import expect

import geoteach
from geoteach.course.export import export
from geoteach.course.site import frames
from geoteach.datasets.stored import bundled

pytestmark = needs_chromium

DAM_STEPS = [{"step": 1, "set": {"error": 4.8, "observation": "6-3", "removed": ["6-5"]}}]
DAM_STEPS += [{"step": 2, "afresh": True, "set": {"error": 5.5}, "sweep": ["observation"]}]
DECK = "lectures/week-04-data-snooping"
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
        new_markdown_cell("# A trial\n\n## The Lohmühle dam\n\nIts $\\tau$-test is bounded."),
        new_markdown_cell(
            "| Test | Statistic |\n|-|-|\n" + f"| {'word ' * 9} | ${'x + ' * 20}x$ |"
        ),
        new_code_cell("print()", outputs=[new_output("stream", text="column " * 14)]),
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
    for number, title in enumerate(["A global test", "The τ distribution", "Testing groups"]):
        cell = new_markdown_cell(f"# {title}\n\nThe τ-test.")
        nbformat.write(new_notebook(cells=[cell]), folder / f"{number}.ipynb")
    shutil.copytree(bundled("notebooks") / "drawings", folder / "drawings")
    deck = nbformat.read(bundled("notebooks") / f"{DECK}.ipynb", as_version=4)
    for cell in deck.cells:
        for entry in cell.metadata.get("geoteach", {}).get("steps", []):
            entry.pop("sweep", None)  # the sweeps take too long
    (folder / "lectures").mkdir()
    nbformat.write(deck, folder / f"{DECK}.ipynb")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(frames, "SECONDS", 0)
        export(folder, folder / "out", run=True)
    with chromium() as browser:
        yield SimpleNamespace(browser=browser, folder=folder / "out", deck=deck)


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
    paths = player.locator(".picture path")
    drawn = paths.evaluate_all("all => all.map(path => path.getAttribute('d'))")
    live = twin.drawing.background + "".join(twin.drawing.frame)
    assert drawn == [part.partition('"')[0] for part in live.split(' d="')[1:]]


def control(player, twin, name, role):
    return player.get_by_role(role, name=twin.controls[name].description, exact=True)


def test_a_step_can_be_taken_with_the_controls_or_its_button(page):
    player, twin = page.locator(".player").first, geoteach.widgets.OutlierExplorer()
    assert_shows(player, twin)
    control(player, twin, "observation", "combobox").select_option("6-3")
    player.get_by_role("checkbox", name="6-5").check()
    expect(player.locator(".notice")).to_be_empty()  # though that has unticked "nothing"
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
    for _ in range(4):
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


def test_an_arrow_key_moves_its_slider_and_nothing_else(page):
    player, twin = page.locator(".player").first, geoteach.widgets.OutlierExplorer()
    player.get_by_role("button", name="Step 1").click()
    control(player, twin, "error", "slider").press("ArrowLeft")
    twin.set(**DAM_STEPS[0]["set"] | {"error": 4.5})
    assert_shows(player, twin)
    for _ in range(2):  # 5.5″ is recorded too, but only with nothing removed
        control(player, twin, "error", "slider").press("ArrowRight")
    twin.set(error=4.8)
    assert_shows(player, twin)
    expect(player.locator(".notice")).to_contain_text("Nothing has changed")


def test_a_widget_fills_the_screen(page):
    player = page.locator(".player").first
    player.get_by_role("button", name="Full screen").click()
    expect(player.get_by_role("button", name="Leave full screen")).to_be_visible()
    assert player.bounding_box()["width"] == page.viewport_size["width"]
    expect(player.locator(".verdict")).to_be_in_viewport(ratio=1)


def test_an_answer_survives_a_reload(page):
    first, second = page.locator(".answer").all()[:2]
    first.get_by_role("textbox").fill("0.5433")
    first.get_by_role("button").click()
    second.get_by_role("textbox").fill("3 -1")
    page.reload()
    expect(first.locator("output")).to_contain_text("Other.")
    expect(second.get_by_role("textbox")).to_have_value("3 -1")
    expect(second.locator("output")).to_be_empty()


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


def test_search_finds_a_greek_letter_by_its_name(page):
    page.keyboard.press("Control+k")
    page.keyboard.type("tau-test\n")
    page.wait_for_url(re.compile("search.html"))
    found = page.locator("#search-results a")
    lessons = ["The τ distribution", "A global test", "Testing groups", "A trial"]
    expect(found).to_have_text([*lessons, "geoteach"])  # the front page lists their titles
    page.goto(page.url.replace("tau-test", "lohmuhle"))
    expect(found).to_have_text(["A trial"])
    found.click()
    page.goto(page.url.partition("?")[0] + "#Far-down-here")  # as JupyterLab and 0.2.0 name it
    expect(page.get_by_role("heading", name="Far down here")).to_be_in_viewport()


def test_formulas_and_widgets_follow_the_dark_theme(page):
    page.emulate_media(color_scheme="dark")
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    for selector in ("[role=math] use", ".geoteach-picture text"):
        ink = page.locator(selector).first.evaluate("node => getComputedStyle(node).fill")
        assert min(map(int, re.findall(r"\d+", ink))) > 180, selector


def test_the_page_fits_a_phone(page):
    page.set_viewport_size({"width": 375, "height": 667})
    picture = page.locator(".picture svg").first
    assert picture.bounding_box()["width"] <= 375
    page.get_by_role("button", name="Enlarge").first.click()
    assert picture.bounding_box()["width"] > 700
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    assert page.locator(".cell_output pre").first.bounding_box()["height"] < 40  # one line
    assert page.locator("td svg").bounding_box()["width"] > 500


#: What of the slide on show lies off the screen, or would have to be scrolled.
OVERFLOWING = """() => [...document.querySelectorAll(
    ".geoteach-current :is(.geoteach-part > *, .player > *, .geoteach-picture)"
)].filter((node) => {
    const { right, bottom } = node.getBoundingClientRect();
    const scrolls = getComputedStyle(node).overflowY === "auto";
    const isCut = scrolls && node.scrollHeight > node.clientHeight + 1;
    return right > innerWidth + 1 || bottom > innerHeight + 1 || isCut;
}).map((node) => node.textContent.slice(0, 80))"""


def test_a_lecture_is_given_with_a_clicker_and_printed(site, page):
    kinds = [cell.metadata.slideshow.slide_type for cell in site.deck.cells]
    slides = kinds.count("slide") + kinds.count("subslide")
    page.locator(f"#pst-primary-sidebar a[href='{DECK}.html']").click()
    expect(page.locator(".geoteach-deck .controls")).to_have_count(2)
    words = page.locator(".geoteach-deck").text_content()
    for cell, kind in zip(site.deck.cells, kinds, strict=True):
        if kind == "notes" or cell.cell_type == "code":
            assert max(re.split(r"[\n$*`]", cell.source), key=len) not in words

    for width, height in ((1920, 1080), (1024, 768)):
        page.set_viewport_size({"width": width, "height": height})
        page.keyboard.press("Home")
        seen = []
        for _ in range(slides + kinds.count("fragment")):
            number, overflowing = page.evaluate(f"[location.hash, ({OVERFLOWING})()]")
            assert overflowing == [], f"slide {number} at {width}×{height}"
            seen.append(number)
            page.evaluate("document.querySelector('.geoteach-current [type=range]')?.focus()")
            page.keyboard.press("PageDown")
        assert list(dict.fromkeys(seen)) == [f"#{k + 1}" for k in range(slides)]

    printed = page.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type\s*/Page\b", printed)) == slides
