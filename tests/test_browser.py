"""Real JupyterLab in headless Chromium. Set CHROMIUM to name a browser that is not on PATH."""

import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import suppress

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from geoteach import datasets

NAMES = "chromium", "chromium-browser", "google-chrome", "chrome", "msedge"
CHROMIUM = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
PATIENCE = 120_000  # milliseconds
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="No Chromium on PATH, and CHROMIUM is not set")
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """``geoteach lab`` on a port of its own, with settings of its own."""
    home, token = tmp_path_factory.mktemp("lab"), secrets.token_hex(16)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    settings = home / "config/lab/user-settings/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    options = ["--no-browser", "--ip=127.0.0.1", f"--port={port}", "--expose-app-in-browser"]
    options += ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    places = {f"JUPYTER_{name.upper()}_DIR": str(home / name) for name in ("config", "runtime")}
    command = [sys.executable, "-m", "geoteach", "lab", home / "lessons", *options]
    server = subprocess.Popen(command, env={**os.environ, **places, "JUPYTER_TOKEN": token})
    try:
        with sync_playwright() as playwright:
            quiet = ["--disable-background-networking", "--disable-component-update"]
            browser = playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)
            address = f"http://127.0.0.1:{port}"
            page = browser.new_page(base_url=address, viewport={"width": 1400, "height": 1100})
            page.set_default_timeout(PATIENCE)
            for _ in range(240):
                with suppress(Error):
                    page.goto(f"/?token={token}")
                    break
                time.sleep(0.5)
            yield page, home / "lessons"
    finally:
        server.terminate()
        server.wait(60)


def run_lesson(page, name):
    """Open a lesson, run all its cells, and return its panel."""
    page.wait_for_function("window.jupyterapp")
    page.evaluate("() => jupyterapp.restored")
    page.evaluate("path => { jupyterapp.commands.execute('docmanager:open', {path}) }", name)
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


def test_the_lab_opens_on_the_first_lesson(lab):
    expect(lab[0].locator(".jp-NotebookPanel:visible h1")).to_contain_text("00 · ")


def test_a_slider_changes_the_verdict_and_the_picture_of_the_dam(lab):
    panel = run_lesson(lab[0], "10-lohmuehle-dam.ipynb")
    verdict, picture = (panel.locator(f".geoteach-{part}").first for part in ("verdict", "picture"))
    text, source = verdict.inner_text(), picture.get_attribute("src")
    slider = panel.locator(".widget-slider", has_text=re.compile("error")).first
    slider.locator(".noUi-handle").drag_to(slider.locator(".widget-readout"))
    expect(verdict).not_to_have_text(text)
    expect(picture).not_to_have_attribute("src", source)


def test_dragging_a_point_changes_the_verdict(lab):
    from geoteach.widgets import LineFitExplorer

    page, twin = lab[0], LineFitExplorer()  # the twin tells where the points are drawn
    axes, handles = twin._handles()
    x, y = (axes.transData - twin._figure.transFigure).transform(handles[1])
    panel = run_lesson(page, "02-least-squares.ipynb")
    widget = panel.locator(".jp-OutputArea-output:has(img.geoteach-picture[style*=grab])").first
    verdict, picture = widget.locator(".geoteach-verdict"), widget.locator(".geoteach-picture")
    picture.scroll_into_view_if_needed()
    text, box = verdict.inner_text(), picture.bounding_box()
    picture.hover(position={"x": x * box["width"], "y": (1 - y) * box["height"]})
    box = picture.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + x * box["width"], box["y"] - 50, steps=15)
    page.mouse.up()
    twin._picture.pointer = [0, x, y, x, 1.2]
    assert twin.verdict != text
    expect(verdict).to_have_text(twin.verdict)


def test_a_file_is_uploaded_a_suspect_switched_off_and_the_report_saved(lab):
    page, lessons = lab
    panel = run_lesson(page, "17-your-own-network.ipynb")
    with page.expect_file_chooser() as chooser:
        panel.get_by_role("button", name="Upload").first.click()
    chooser.value.set_files(datasets.folder("examples") / "gnss-observations.csv")
    expect(panel.locator(".geoteach-verdict")).to_contain_text("1. dz HILL-PIER")
    panel.get_by_label("use dz HILL-PIER").click()
    expect(panel.locator(".geoteach-verdict")).to_contain_text("No suspect")
    panel.get_by_role("button", name="Save the report").click()
    expect(panel.locator(".geoteach-saved")).to_contain_text("Saved")
    assert "Switched off: dz HILL-PIER" in (lessons / "report.html").read_text(encoding="utf-8")
