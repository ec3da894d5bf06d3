"""The form in which a user names or uploads the files of a network, or of several epochs."""

import os
from collections.abc import Callable, Iterable, Sequence
from tempfile import TemporaryDirectory
from typing import Any

import ipywidgets

from geoteach.display import counted
from geoteach.errors import InputError
from geoteach.files.reading import read_network
from geoteach.survey.network import Network
from geoteach.widgets.forms.file_field import FileField
from geoteach.widgets.forms.form_options import SCRATCH, FormOptions

BUTTON = {"width": "100px", "flex": "none"}


class FileForm:
    """One row for the files, and three folds of options below it.

    ``submit`` is called when the user presses Analyse, and after each upload. ``survey`` counts
    the surveys. A new one resets each field that was read with the last and is unchanged since.
    ``notes`` say so, until the next reading.
    """

    def __init__(self, submit: Callable[[], None]) -> None:
        def if_ready() -> None:
            if self.file.names:
                submit()

        self.file = FileField("observations", "one or more files", submit)
        self.points = FileField("points", "if a file of their own", if_ready, several=False)
        self.later = FileField("later epochs", "such as b.csv; c.csv", if_ready)
        self.later_points = FileField("their points", "if not those above", if_ready)
        self.options = FormOptions()
        self.button = ipywidgets.Button(
            description="Analyse", button_style="primary", layout=BUTTON
        )
        self.button.on_click(lambda _: submit())

        self.folds = [
            Fold(title, fields.values(), [self.later, self.later_points] * (title == "Epochs"))
            for title, fields in self.options.groups.items()
        ]
        row = [self.file.box, self.points.box, *(fold.button for fold in self.folds), self.button]
        top = ipywidgets.Box(row, layout={"flex_flow": "row wrap"})
        self.box = ipywidgets.VBox([top, *(fold.box for fold in self.folds)])

        self.survey = 0
        self.notes: list[str] = []
        self._defaults = {self.points.line: ""}
        for fold in self.folds:
            self._defaults |= fold.defaults
        self._last_values: dict[Any, Any] = {}
        self._last_files = {""}  # no file has this name, so the first survey is a new one
        self._last_sights: set[frozenset[str]] = set()

    def read(self) -> list[Network]:
        """The network that the form names, and then each later epoch."""
        self.notes = []
        if not self.file.names:
            raise InputError("Name or upload the file of observations first.")
        folder, prefix = os.path.split(SCRATCH)
        with TemporaryDirectory(prefix=prefix, dir=folder) as scratch:
            earlier = self._last_values
            if all(map(os.path.isfile, self.file.paths(scratch))):  # not a mistyped name
                if not self._last_files.issubset(self.file.names):
                    self._new_survey(earlier)
                elif self.later.line.value != earlier[self.later.line]:
                    self._reset([self.later_points.line], earlier, "epochs")
                self._remember()
            networks = self._networks(scratch)
            sights = {frozenset(one.points) for one in networks[0].observations}
            if len(sights & self._last_sights) < len(self._last_sights) / 2:  # only its name is old
                self._new_survey(earlier)
                self._remember()
                networks = self._networks(scratch)
        self._last_sights = sights
        return networks

    def _remember(self) -> None:
        self._last_files = set(self.file.names)
        self._last_values = {field: field.value for field in self._defaults}

    def _new_survey(self, earlier: dict[Any, Any]) -> None:
        self.survey += 1
        self._last_sights = set()
        self._reset(self._defaults, earlier, "survey")

    def _reset(self, fields: Iterable[Any], earlier: dict[Any, Any], occasion: str) -> None:
        old = [one for one in fields if earlier.get(one) == one.value != self._defaults[one]]
        named = [f"“{one.description}” = {one.value}".removesuffix(" = True") for one in old]
        if old:
            self.notes.append(f"↺ Reset for the new {occasion}: {', '.join(named)}.")
        for field in old:
            field.value = self._defaults[field]

    def _networks(self, scratch: str) -> list[Network]:
        points: list[Any] = [*self.points.paths(scratch)] or [None]
        later = self.later.paths(scratch)
        later_points = self.later_points.paths(scratch) or points * len(later)
        if len(later_points) != len(later):
            raise InputError(
                f"Under Epochs: {counted(len(later_points), 'file')} of points for "
                f"{counted(len(later), 'later epoch')}. Give one for each, or none."
            )
        pairs: Any = zip([self.file.paths(scratch), *later], [*points, *later_points], strict=True)
        return [read_network(*pair, **self.options.keywords(read_network)) for pair in pairs]


class Fold:
    """Fields that a button shows or hides. It counts those that are set, so that none is hidden."""

    def __init__(self, title: str, fields: Iterable[Any], files: Sequence[FileField]) -> None:
        self._title = title
        grid = ipywidgets.Box([*fields], layout={"max_height": "none"})
        self.defaults = {one: one.value for one in [*(file.line for file in files), *grid.children]}
        for field in self.defaults:
            field.observe(self._count, "value")
        parts = [ipywidgets.HBox([file.box for file in files]), grid.add_class("geoteach-controls")]
        self.box = ipywidgets.VBox(parts)
        self.button = ipywidgets.ToggleButton(description=title, layout=BUTTON)
        pressed, display = (self.button, "value"), (self.box.layout, "display")
        ipywidgets.dlink(pressed, display, lambda on: "flex" if on else "none")

    def _count(self, _change: Any) -> None:
        changed = sum(field.value != default for field, default in self.defaults.items())
        self.button.description = f"{self._title} ({changed})" if changed else self._title
        self.button.button_style = "warning" if changed else ""
