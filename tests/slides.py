"""Presenting a deck in the browser, and finding what is wrong with its slides."""

import json
from contextlib import contextmanager
from pathlib import Path

from chromium import SETTLE
from playwright.sync_api import expect

DECKS = sorted((Path(__file__).parents[1] / "notebooks/lectures").glob("*.ipynb"))
HALL = {"width": 1920, "height": 1080}
PROJECTOR = {"width": 1024, "height": 768}
FAULTS = Path(__file__).with_name("slide_faults.js").read_text(encoding="utf-8")
RUN = """async code => {
    const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel;
    return (await kernel.requestExecute({code, store_history: false}).done).content;
}"""

# A PNG does not say how large its labels are, so the kernel writes that into each one.
MARK_FIGURES = """
def _mark_figures():
    from matplotlib.backend_bases import FigureCanvasBase
    from matplotlib.text import Text

    plain = FigureCanvasBase.print_figure

    def print_figure(canvas, file, **options):
        texts = [t for t in canvas.figure.findobj(Text) if t.get_visible() and t.get_text()]
        points = min((text.get_fontsize() for text in texts), default=999)
        pixels = points * (options.get("dpi") or canvas.figure.dpi) / 72
        return plain(canvas, file, **options, metadata={"Comment": f"smallest label {pixels}"})

    FigureCanvasBase.print_figure = print_figure

_mark_figures()
"""


def run(page, code):
    reply = page.evaluate(RUN, code)
    assert reply["status"] == "ok", f"{code}: {reply.get('evalue')}"


@contextmanager
def opened(page, name):
    """A notebook's panel, once its kernel is ready. It is closed without saving."""
    page.evaluate(
        "async path => { await jupyterapp.commands.execute('docmanager:open', {path}) }", name
    )
    page.wait_for_function(
        """name => { const panel = jupyterapp.shell.currentWidget;
        return panel?.context?.path == name
            && panel.sessionContext.kernelDisplayStatus == 'idle' }""",
        arg=name,
    )
    panel = page.evaluate_handle("jupyterapp.shell.currentWidget")
    try:
        yield page.locator("#" + panel.evaluate("panel => panel.id"))
    finally:
        page.keyboard.press("Escape")
        panel.evaluate("async panel => { await panel.sessionContext.shutdown(); panel.dispose() }")


def wait_until_run(page):
    expect(page.locator(".geoteach-deck:not([aria-busy])")).to_be_visible()
    page.wait_for_function(
        """() => [...document.querySelectorAll(".geoteach-deck img")].every(img => img.complete)
        && [...document.querySelectorAll(".geoteach-fill")].every(fill =>
            fill.querySelector(".geoteach-frame") && fill.querySelector(".geoteach-verdict"))"""
    )


def go_to(page, number):
    """Show a slide with all its fragments, by the keys."""
    page.keyboard.type(f"{number}\n")
    for _ in range(page.locator(".geoteach-current .geoteach-fragment").count()):
        page.keyboard.press("PageDown")


def faults_of_deck(page, path, look=lambda name: None):
    """Run a deck once, and list its faults on both screens and after its widgets' steps.

    ``look`` is called with a name for each view, so that it can take pictures.
    """
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    faults = []
    page.set_viewport_size(HALL)
    with opened(page, f"lectures/{path.name}"):
        run(page, MARK_FIGURES)
        page.evaluate("() => { jupyterapp.commands.execute('geoteach:present') }")
        wait_until_run(page)
        if trouble := page.locator(".geoteach-deck .geoteach-status").inner_text():
            return [trouble]
        text = page.locator(".geoteach-deck").text_content()
        faults += [f"{words!r} is on a slide" for words in ("Notes (", "plt.") if words in text]
        for name, screen in (("hall", HALL), ("projector", PROJECTOR)):
            page.set_viewport_size(screen)
            page.evaluate(SETTLE)
            faults += [f"{name}, {fault}" for fault in page.evaluate(FAULTS)]
            look(name)
        for slide, number, step in _widget_steps(page, cells):  # a verdict can grow
            page.evaluate(SETTLE)
            found = page.evaluate(FAULTS, slide)
            faults += [f"projector, after {step}, {fault}" for fault in found]
            look(f"step-{slide}-{number}")
    return faults


def _widget_steps(page, cells):
    """Make each move that a widget's cell declares."""
    slide = count = 0
    for cell in cells:
        slide += cell["metadata"]["slideshow"]["slide_type"] == "slide"
        count += cell["cell_type"] == "code"
        for number, step in enumerate(cell["metadata"].get("geoteach", {}).get("steps", [])):
            if number == 0:
                run(page, f"_opening = {{k: c.value for k, c in Out[{count}].controls.items()}}")
            if step.get("afresh"):
                run(page, f"Out[{count}].set(**_opening)")
            run(page, f"Out[{count}].set(**{step.get('set', {})!r})")
            yield slide, number + 1, step.get("set", {})
