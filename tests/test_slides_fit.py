"""Every second deck fits both screens. The others are in test_present.py, to run side by side."""

import pytest
from chromium import jupyterlab, needs_chromium
from slides import DECKS, faults_of_deck

pytestmark = needs_chromium


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    with jupyterlab(tmp_path_factory.mktemp("lab")) as page:
        yield page


@pytest.mark.parametrize("path", DECKS[::2], ids=lambda path: path.stem)
def test_every_slide_fits_and_can_be_read(page, path):
    assert faults_of_deck(page, path) == []
