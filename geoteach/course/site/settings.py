"""The settings of an explorer as plain data, and putting the explorer into one of them."""

from dataclasses import dataclass
from typing import Any

import ipywidgets

from geoteach.errors import InputError
from geoteach.widgets.machinery.base import Explorer

DECIMALS = 9  # a slider's values are rounded to these, so that 0.1 + 0.2 is the setting 0.3

#: One code for each slot. See ``Control`` for the codes, and ``Panel`` for the slots.
Setting = tuple[Any, ...]


@dataclass(frozen=True)
class Control:
    """A control as a page shows it.

    Its value is held as a code. That is the number on a "slider", the index of the option for
    "steps" and a "choice", the indices for "several", and True or False for a "switch".
    """

    name: str
    kind: str
    widget: Any

    @property
    def is_ordered(self) -> bool:
        return self.kind in ("slider", "steps")

    def code(self) -> Any:
        if self.kind == "slider":
            return round(self.widget.value, DECIMALS)
        if self.kind == "switch":
            return self.widget.value
        if self.kind == "several":
            return tuple(sorted(self.widget.index))
        return self.widget.index

    def value(self, code: Any) -> Any:
        """What ``Explorer.set`` takes for a code."""
        if self.kind in ("slider", "switch"):
            return code
        values = [value for _, value in self._options()]
        if self.kind == "several":
            return tuple(values[index] for index in code)
        return values[code]

    def codes(self) -> list[Any]:
        """Every position of the control. For "several", every index that can be ticked."""
        widget = self.widget
        if self.kind == "slider":
            count = int(round((widget.max - widget.min) / widget.step, DECIMALS - 3))
            return [round(widget.min + k * widget.step, DECIMALS) for k in range(count + 1)]
        if self.kind == "switch":
            return [False, True]
        return list(range(len(self._options())))

    def describe(self) -> dict[str, Any]:
        widget = self.widget
        described = {"name": self.name, "kind": self.kind, "label": widget.description}
        if self.kind == "slider":
            decimals = len(f"{widget.step:.{DECIMALS}f}".rstrip("0").split(".")[1])
            described |= {"min": widget.min, "max": widget.max, "step": widget.step}
            described["decimals"] = decimals
        elif self.kind != "switch":
            described["options"] = [str(label) for label, _ in self._options()]
        return described

    def _options(self) -> list[tuple[Any, Any]]:
        """The label and the value of each option."""
        options = self.widget.options
        if isinstance(options, dict):
            return list(options.items())
        if all(isinstance(option, list | tuple) and len(option) == 2 for option in options):
            return list(options)
        return [(option, option) for option in options]


def _kind(widget: Any) -> str | None:
    """How a page shows a control, or None if it cannot."""
    kinds = [
        (ipywidgets.IntSlider | ipywidgets.FloatSlider, "slider"),
        (ipywidgets.SelectionSlider, "steps"),
        (ipywidgets.SelectMultiple, "several"),
        (ipywidgets.Dropdown | ipywidgets.Select, "choice"),
        (ipywidgets.RadioButtons | ipywidgets.ToggleButtons, "choice"),
        (ipywidgets.Checkbox | ipywidgets.ToggleButton, "switch"),
    ]
    return next((kind for classes, kind in kinds if isinstance(widget, classes)), None)


class Panel:
    """Reads and moves all that an explorer's picture depends on.

    A slot is a control's name and a thing. The thing is None, except for a control that edits
    what the explorer's ``picker`` picks: that control has a slot for each thing.
    """

    def __init__(self, explorer: Explorer) -> None:
        self.explorer = explorer
        self.controls: dict[str, Control] = {}
        for name, widget in explorer.controls.items():
            kind = _kind(widget)
            if kind is not None:
                self.controls[name] = Control(name, kind, widget)
        self.picker, self._edited = explorer.picker or ("", ())
        self.things = self.controls[self.picker].codes() if self.picker else []

        self._codes: dict[tuple[str, Any], Any] = {}
        self._read()
        picked = self._codes.get((self.picker, None))
        for thing in self.things:  # visit each, to learn its values
            self._move({self.picker: thing})
        if self.picker:
            self._move({self.picker: picked})
        self.slots = list(self._codes)

    @property
    def setting(self) -> Setting:
        return tuple(self._codes.values())

    def place(self, name: str, setting: Setting) -> int:
        """The place in a setting that a control shows."""
        thing = setting[self.place(self.picker, setting)] if name in self._edited else None
        return self.slots.index((name, thing))

    def go_to(self, setting: Setting) -> None:
        wanted = dict(zip(self.slots, setting, strict=True))
        for thing in self.things:
            if any(wanted[name, thing] != self._codes[name, thing] for name in self._edited):
                edits = {name: wanted[name, thing] for name in self._edited}
                self._move({self.picker: thing, **edits})
        self._move({name: setting[self.place(name, setting)] for name in self.controls})

    def set(self, values: dict[str, Any]) -> None:
        """As ``Explorer.set``, but refuse what a reader could not do on the page."""
        for name in values:
            self.require(name)
        self.explorer.set(**values)
        self._read()
        for name, value in values.items():
            control = self.controls[name]
            if control.kind == "slider" and round(value, DECIMALS) not in control.codes():
                widget = control.widget
                raise InputError(
                    f"The slider {name} cannot be set to {value}. It runs from {widget.min:g} "
                    f"to {widget.max:g}, in steps of {widget.step:g}."
                )

    def require(self, name: str) -> None:
        if name not in self.controls:
            raise InputError(
                f"There is no slider, list or tick box {name!r}. Use {', '.join(self.controls)}."
            )

    def _move(self, codes: dict[str, Any]) -> None:
        self.explorer.set(**{name: self.controls[name].value(code) for name, code in codes.items()})
        self._read()

    def _read(self) -> None:
        for name, control in self.controls.items():
            thing = self.controls[self.picker].code() if name in self._edited else None
            self._codes[name, thing] = control.code()
