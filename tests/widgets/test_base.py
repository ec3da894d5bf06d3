"""The machinery that all widgets share."""

import gc
import weakref
from io import BytesIO
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest
from chromium import chromium, needs_chromium
from IPython.core.events import EventManager, available_events
from matplotlib.patches import Circle
from PIL import Image, ImageFilter

from geoteach import widgets
from geoteach.widgets.machinery import lifetime
from geoteach.widgets.machinery.base import VIEW, Explorer
from geoteach.widgets.machinery.controls import slider

NAME = '<b id="@1">A & B</b><script>'


class Sampler(Explorer):
    """One of each kind of artist."""

    _size = (8, 4)

    def __init__(self):
        super().__init__(height=slider("height", 1.0, 0.0, 3.0, 0.5))

    def _draw(self, figure):
        left, right = figure.subplots(1, 2)
        left.set(xlim=(0, 4), ylim=(0, 3), ylabel="turned", title=r"$\sqrt{\lambda_0}$")
        left.grid()
        self._bar = left.bar(1, 1, hatch="//", color="#D55E00", edgecolor="k")[0]
        self._live(self._bar)
        self._live(left.plot([0, 2, np.nan, 3, 9], [0, 2, 1, 1, 4], "--^", ms=14, lw=5)[0])
        self._live(left.scatter([2, 3], [0.5, 2.5], [300, 900], ["#009E73", "0.6"], alpha=0.6))
        self._live(left.text(0.1, 2.6, NAME, size=8))
        right.imshow([[0, 1], [2, 5]]).set_clip_path(
            Circle((0.5, 0.5), 0.9, transform=right.transData)
        )

    def _update(self, height):
        self._bar.set_height(height)
        return f"{NAME} is {height} high."


def document(explorer):
    picture = explorer._picture
    layers = picture.background + picture.frame
    return '<svg width="{}" height="{}">{}</svg>'.format(*picture.size, layers)


@needs_chromium
def test_a_browser_draws_the_vectors_as_matplotlib_draws_the_png():
    def blurred(png):
        picture = Image.open(BytesIO(png)).convert("RGB")
        return np.asarray(picture.filter(ImageFilter.GaussianBlur(4)), float)

    explorer = Sampler()
    earlier = explorer.png
    explorer.set(height=1.5)
    with chromium() as browser:
        page = browser.new_page()
        page.set_content(f'<body style="font-family: DejaVu Sans">{document(explorer)}')
        drawn = blurred(page.locator("svg").screenshot())
    assert np.abs(drawn - blurred(explorer.png)).max() < 60 < np.abs(drawn - blurred(earlier)).max()


def test_a_users_text_stays_text():
    explorer = Sampler()
    tree = ElementTree.fromstring(document(explorer))
    assert NAME in [text.text for text in tree.iter("text")]
    assert "<script" not in document(explorer) + explorer._text.value


def test_a_frame_of_the_dam_is_small_and_is_all_that_is_sent():
    explorer = widgets.OutlierExplorer()
    sent = []
    explorer._picture.observe(lambda change: sent.append(change["name"]))
    explorer.set(error=10, east=5, north=5)
    assert "frame" in sent and "background" not in sent
    assert len(explorer._picture.frame.encode()) < 20_000


def test_the_output_is_marked_as_ours_and_says_what_it_shows():
    assert Sampler()._repr_mimebundle_()[VIEW]["geoteach"] == {"alt": "One of each kind of artist."}


@pytest.fixture
def run_cell(monkeypatch):
    """Stands in for a kernel: call it with a cell's id as that cell starts to run."""
    request = {"metadata": {}}
    shell = SimpleNamespace(kernel=SimpleNamespace(get_parent=lambda: request))
    shell.events = EventManager(shell, available_events)
    shell.history_manager = SimpleNamespace(output_hist={})
    monkeypatch.setattr(lifetime, "get_ipython", lambda: shell)

    def run(cell):
        request["metadata"]["cellId"] = cell
        shell.events.trigger("pre_run_cell", SimpleNamespace(cell_id=cell))

    return run


def test_an_explorer_lives_while_any_cell_holds_it(run_cell):
    run_cell("made")
    explorer = Sampler()
    run_cell("shown")
    explorer._repr_mimebundle_()
    run_cell("made")
    assert explorer._box.comm is not None
    run_cell("shown")
    assert explorer._box.comm is None
    watched = weakref.ref(explorer)
    del explorer
    gc.collect()
    assert watched() is None


def test_a_closed_explorer_still_computes_and_opens_when_shown(run_cell):
    run_cell("first")
    explorer = Sampler()
    run_cell("first")
    explorer.set(height=2.5)
    assert "2.5 high" in explorer._repr_mimebundle_()["text/plain"]
    assert all(part.comm is not None for part in lifetime.parts(explorer._box))
