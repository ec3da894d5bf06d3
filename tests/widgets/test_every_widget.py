"""Move every control of every widget to both ends, and look at what is shown."""

import re
from itertools import combinations

import ipywidgets
import pytest
from matplotlib.text import Text

from geoteach import widgets


def ends(control):
    if isinstance(control, ipywidgets.SelectMultiple):
        return [(), control._options_values[:1], control._options_values[-2:]]
    if hasattr(control, "options"):
        values = control._options_values
        return values if len(values) <= 6 else [values[0], values[-1]]
    if hasattr(control, "min"):
        return [control.min, control.max]
    return [False, True] if isinstance(control.value, bool) else []


def shown_by(explorer):
    return explorer.verdict, explorer._picture.frame


def overlapping_text(explorer):
    renderer, page = explorer._canvas.get_renderer(), explorer._figure.bbox.padded(2)
    ticks = {
        label
        for axes in explorer._figure.findobj(lambda artist: hasattr(artist, "get_major_ticks"))
        for tick in axes.majorTicks + axes.minorTicks
        for label in (tick.label1, tick.label2)
    }
    hidden = {
        label
        for axes in explorer._figure.axes
        if not axes.axison
        for label in (axes.xaxis.label, axes.yaxis.label)
    }
    texts = [t for t in explorer._figure.findobj(Text) if t.get_visible() and t.get_text().strip()]
    boxes = [
        (t.get_text(), Text.get_window_extent(t, renderer).padded(-1))
        for t in texts
        if t not in ticks | hidden
    ]
    cut = [text for text, box in boxes if not (page.contains(*box.min) and page.contains(*box.max))]
    return cut + [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)]


@pytest.mark.parametrize("name", widgets.__all__)
def test_every_control_changes_what_is_shown(name):
    explorer = getattr(widgets, name)()
    start = {key: control.value for key, control in explorer.controls.items()}
    first = shown_by(explorer)
    for key, control in explorer.controls.items():
        shown = {first}
        for value in ends(control):
            control.value = value
            shown.add(shown_by(explorer))
            assert explorer.verdict and not re.search(
                r"\b(nan|inf)\b|-0\.0+\b(?!\.)", explorer.verdict
            )
            assert overlapping_text(explorer) == [], (key, value)
        assert len(shown) > 1 or not ends(control), f"{key} does nothing"
        explorer.set(**start)
        assert shown_by(explorer) == first, f"{key} leaves a trace"


@pytest.mark.parametrize("name", widgets.__all__)
def test_all_controls_at_one_end_and_the_picture_for_readers(name):
    explorer = getattr(widgets, name)()
    for end in (0, -1):
        for control in explorer.controls.values():
            if options := ends(control):
                control.value = options[end]
        assert overlapping_text(explorer) == []
        bundle = explorer._repr_mimebundle_()
        assert bundle["image/png"].startswith(b"\x89PNG")
        assert re.search(r"\w", bundle["text/plain"]) and not re.search(
            r"\bnan\b", explorer.verdict
        )


@pytest.mark.parametrize("name", widgets.__all__)
def test_only_the_line_of_help_speaks_of_dragging(name):
    """Exported pages show all but that line, and nothing can be dragged there."""
    explorer = getattr(widgets, name)()
    labels = [control.description for control in explorer.controls.values()]
    shown = [explorer.description, explorer.drawing.background, *shown_by(explorer), *labels]
    assert not re.search(r"\b(drag|click)", " ".join(shown), re.I)
    assert bool(explorer._picture.help) == bool(explorer._picture.handles)
