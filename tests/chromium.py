"""Headless Chromium for the tests. Set CHROMIUM to name a browser that is not on PATH."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import pytest
from playwright.sync_api import Error, expect, sync_playwright

NAMES = "chromium", "chromium-browser", "google-chrome", "chrome", "msedge"
CHROMIUM = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
LAPTOP = {"width": 1366, "height": 768}
PATIENCE = 120_000  # milliseconds
needs_chromium = pytest.mark.skipif(
    not CHROMIUM, reason="No Chromium on PATH, and CHROMIUM is not set"
)
expect.set_options(timeout=PATIENCE)

# Wait for five frames. Playwright sets no limit on a script, so this has its own.
SETTLE = """async () => { for (const _ of Array(5)) await new Promise((drawn, failed) => {
    requestAnimationFrame(drawn);
    setTimeout(() => failed(new Error("The browser draws no frames.")), 60000) }) }"""


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)


@contextmanager
def jupyterlab(home):
    """The page of ``geoteach lab`` in home/lessons, on a port and with settings of its own."""
    token = secrets.token_hex(16)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = ["--no-browser", "--ip=127.0.0.1", f"--port={port}", "--expose-app-in-browser"]
    # These keep the test off the network. JupyterLab would still ask about its news.
    options += ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    places = {f"JUPYTER_{name.upper()}_DIR": str(home / name) for name in ("config", "runtime")}
    command = [sys.executable, "-m", "geoteach", "lab", home / "lessons", *options]
    server = subprocess.Popen(command, env={**os.environ, **places, "JUPYTER_TOKEN": token})
    try:
        with chromium() as browser:
            address = f"http://127.0.0.1:{port}"
            page = browser.new_page(base_url=address, viewport=LAPTOP, has_touch=True)
            page.set_default_timeout(PATIENCE)
            for _ in range(240):
                with suppress(Error):
                    page.goto(f"/?token={token}")
                    break
                time.sleep(0.5)
            # Wait for the first lesson, which would take the focus from any that is opened sooner.
            expect(page.locator(".jp-NotebookPanel:visible h1")).to_contain_text("00 · ")
            yield page
    finally:
        server.terminate()
        server.wait(60)
