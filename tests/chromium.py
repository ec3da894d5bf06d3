"""Headless Chromium for the tests. Set CHROMIUM to name a browser that is not on PATH."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

NAMES = "chromium", "chromium-browser", "google-chrome", "chrome", "msedge"
CHROMIUM = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
PATIENCE = 120_000  # milliseconds
needs_chromium = pytest.mark.skipif(
    not CHROMIUM, reason="No Chromium on PATH, and CHROMIUM is not set"
)
expect.set_options(timeout=PATIENCE)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)
