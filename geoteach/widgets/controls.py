"""Controls of one size and look, two to a row."""

from collections.abc import Iterable
from html import escape
from typing import Any

import ipywidgets


def _look(label: str) -> dict[str, Any]:
    layout = ipywidgets.Layout(width="440px", max_width="98%")
    return {"description": label, "style": {"description_width": "150px"}, "layout": layout}


def slider(label: str, value: float, low: float, high: float, step: float) -> Any:
    """A slider, for whole numbers if ``step`` is an int. Put the unit in the label."""
    limits = {"value": value, "min": low, "max": high, "step": step}
    if isinstance(step, int):
        return ipywidgets.IntSlider(**limits, **_look(label))
    decimals = len(f"{step:f}".rstrip("0").split(".")[1])
    return ipywidgets.FloatSlider(**limits, readout_format=f".{decimals}f", **_look(label))


def steps(label: str, value: Any, options: Iterable[Any]) -> Any:
    """A slider along a list of values, or of (text, value) pairs."""
    return ipywidgets.SelectionSlider(options=list(options), value=value, **_look(label))


def level_slider(label: str = "α₀", value: float = 0.001) -> Any:
    """A slider along the usual significance levels."""
    levels = sorted({0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, value})
    return steps(label, value, [(f"{level:g}", level) for level in levels])


def choice(label: str, value: Any, options: Iterable[Any]) -> Any:
    """A drop-down list of values, or of (text, value) pairs."""
    return ipywidgets.Dropdown(options=list(options), value=value, **_look(label))


def several(label: str, value: Iterable[Any], options: Iterable[Any]) -> Any:
    """A list from which any number of values can be picked."""
    return ipywidgets.SelectMultiple(
        options=list(options), value=tuple(value), rows=4, **_look(label)
    )


def switch(label: str, value: bool = False) -> Any:
    """A tick box."""
    return ipywidgets.Checkbox(value=value, **_look(label))


def text_field(label: str, value: str = "", hint: str = "") -> Any:
    """A line to type in."""
    return ipywidgets.Text(value=value, placeholder=hint, **_look(label))


def message(text: str, kind: str) -> str:
    """HTML that shows text as it is, whatever names it holds. ``kind`` is its CSS class."""
    look = "font-size: 1.15em; line-height: 1.45; white-space: pre-wrap; max-width: 900px"
    classes = f"{kind} tex2jax_ignore mathjax_ignore"
    return f'<div class="{classes}" role="status" style="{look}">{escape(text)}</div>'
