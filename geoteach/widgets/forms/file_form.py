"""The form in which a user names or uploads the files of a network, or of several epochs."""

from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import ipywidgets

from geoteach.display import counted
from geoteach.errors import InputError, listing
from geoteach.files.reading import read_network
from geoteach.survey.network import Network
from geoteach.widgets.forms.file_field import FileField
from geoteach.widgets.forms.form_options import FormOptions

BUTTON = {"width": "100px", "flex": "none"}


class FileForm:
    """One row for the files, and three folds of options below it.

    ``submit`` is called when the user presses Analyse, and after each upload.
    """

    def __init__(self, submit: Callable[[], None]) -> None:
        self._submit = submit
        self._dropped: list[str] = []
        self.file = FileField("observations", "CSV, xlsx, GSI or Gama XML", self._new_survey)
        self.points = FileField("points", "if a file of their own", self._submit_if_ready)
        self.later = FileField(
            "later epochs", "such as b.csv; c.csv", self._new_epochs, several=True
        )
        self.later_points = FileField(
            "their points", "if not those above", self._submit_if_ready, several=True
        )
        self.options = options = FormOptions()
        self.button = ipywidgets.Button(
            description="Analyse", button_style="primary", layout=BUTTON
        )
        self.button.on_click(lambda _: submit())

        epoch_files = ipywidgets.HBox([self.later.box, self.later_points.box])
        self.folds = [
            Fold("Sigmas", options.sigma_fields),
            Fold("Options", options.other_fields),
            Fold("Epochs", options.epoch_fields, epoch_files, [self.later.line]),
        ]
        row = [self.file.box, self.points.box, *(fold.button for fold in self.folds), self.button]
        top = ipywidgets.Box(row, layout={"flex_flow": "row wrap"})
        self.box = ipywidgets.VBox([top, *(fold.box for fold in self.folds)])

    def _new_survey(self) -> None:
        self._drop(self.points, self.later, self.later_points)
        self._submit()

    def _new_epochs(self) -> None:
        self._drop(self.later_points)
        self._submit_if_ready()

    def _drop(self, *fields: FileField) -> None:
        """Clear the files that went with earlier observations: they may be another survey's."""
        for field in fields:
            if field.spent and field.text:
                self._dropped.append(field.text.removesuffix(" (uploaded)"))
                field.line.value = ""

    def _submit_if_ready(self) -> None:
        if self.file.text:
            self._submit()

    def note(self) -> str:
        """A sentence on the files that were dropped since the last note, if any were."""
        names = listing(self._dropped)
        self._dropped = []
        if not names:
            return ""
        return f"Not used again: {names}. Upload anew whatever goes with these observations too."

    def fold_away(self) -> None:
        """Close all folds."""
        for fold in self.folds:
            fold.button.value = False

    def read(self) -> list[Network]:
        """The network that the form names, and then each later epoch."""
        if not self.file.text:
            raise InputError("Name or upload the file of observations first.")
        keywords = self.options.for_reading()
        with TemporaryDirectory() as scratch:
            (first,) = self.file.paths(scratch)
            points = next(iter(self.points.paths(scratch)), None)
            later = self.later.paths(scratch)
            later_points: Sequence[Path | None] = self.later_points.paths(scratch)
            if not later_points:
                later_points = [points] * len(later)
            if len(later_points) != len(later):
                raise InputError(
                    f"Under Epochs: {counted(len(later_points), 'file')} of points for "
                    f"{counted(len(later), 'later epoch')}. Give one for each, or none."
                )
            pairs = zip([first, *later], [points, *later_points], strict=True)
            return [read_network(file, table, **keywords) for file, table in pairs]


class Fold:
    """Fields that a button shows or hides. It counts those that are set, so that none is hidden.

    ``heading`` stands above the fields, and ``also_counted`` are fields within it.
    """

    def __init__(
        self, title: str, fields: Sequence[Any], heading: Any = None, also_counted: Sequence = ()
    ) -> None:
        self._title = title
        self._defaults = {field: field.value for field in [*fields, *also_counted]}
        for field in self._defaults:
            field.observe(self._count, "value")
        grid = ipywidgets.Box(fields, layout={"max_height": "none"}).add_class("geoteach-controls")
        parts = [heading, grid] if heading else [grid]
        self.box = ipywidgets.VBox(parts, layout={"display": "none"})
        self.button = ipywidgets.ToggleButton(description=title, layout=BUTTON)
        self.button.observe(self._show, "value")

    def _show(self, change: Any) -> None:
        self.box.layout.display = "flex" if change["new"] else "none"

    def _count(self, _change: Any) -> None:
        changed = sum(field.value != default for field, default in self._defaults.items())
        self.button.description = f"{self._title} ({changed})" if changed else self._title
        self.button.button_style = "warning" if changed else ""
