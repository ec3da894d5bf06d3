"""The controls of an explorer. explorer.css lays them out."""

from collections.abc import Iterable
from html import escape
from typing import Any

import ipywidgets

LEVELS = (0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1)


def slider(label: str, value: float, low: float, high: float, step: float) -> Any:
    """A slider, for whole numbers if ``step`` is an int. Put the unit in the label."""
    limits = {"value": value, "min": low, "max": high, "step": step}
    if isinstance(step, int):
        return ipywidgets.IntSlider(**limits, description=label)
    decimals = len(f"{step:f}".rstrip("0").split(".")[1])
    return ipywidgets.FloatSlider(**limits, readout_format=f".{decimals}f", description=label)


def steps(label: str, value: Any, options: Iterable[Any]) -> Any:
    """A slider along a list of values, or of (text, value) pairs."""
    return ipywidgets.SelectionSlider(options=list(options), value=value, description=label)


def stops(control: Any) -> list[str]:
    """The texts along a control that ``steps`` made. Any other control has none.

    >>> stops(steps("size", 1, [1, 2])), stops(level_slider())[0], stops(switch("on"))
    (['1', '2'], '0.0001', [])
    """
    options = control.options if isinstance(control, ipywidgets.SelectionSlider) else ()
    return [str(option[0] if isinstance(option, tuple) else option) for option in options]


def level_slider(label: str = "α₀", value: float = 0.001) -> Any:
    """A slider along the usual significance levels."""
    levels = sorted({*LEVELS, value})
    return steps(label, value, [(f"{level:g}", level) for level in levels])


def choice(label: str, value: Any, options: Iterable[Any]) -> Any:
    """A drop-down list of values, or of (text, value) pairs."""
    return ipywidgets.Dropdown(options=list(options), value=value, description=label)


def several(label: str, value: Iterable[Any], options: Iterable[Any]) -> Any:
    """A list from which any number of values can be picked. A click toggles one of them."""
    return ipywidgets.SelectMultiple(
        options=list(options), value=tuple(value), rows=3, description=label
    )


def switch(label: str, value: bool = False) -> Any:
    """A tick box."""
    return ipywidgets.Checkbox(value=value, indent=False, description=label)


def text_field(label: str, value: str = "", hint: str = "") -> Any:
    """A line to type in."""
    return ipywidgets.Text(value=value, placeholder=hint, description=label)


def message(text: str, kind: str) -> str:
    """HTML that shows text as it is, whatever names it holds. ``kind`` is its CSS class."""
    classes = f"geoteach-message {kind} tex2jax_ignore mathjax_ignore"
    return f'<div class="{classes}" role="status">{escape(text)}</div>'
