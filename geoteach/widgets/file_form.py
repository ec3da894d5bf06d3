"""The form in which a user names or uploads the files of a network."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import ipywidgets

from geoteach.errors import InputError
from geoteach.files.reading import read_network
from geoteach.survey.checks import AXES
from geoteach.survey.network import Network
from geoteach.widgets.controls import choice, text_field


class FileForm:
    """Two file names, each with an upload button, and the options of ``read_network``.

    ``submit`` is called when the user presses Analyse, and after each upload.
    """

    def __init__(self, submit: Callable[[], None]) -> None:
        self._submit = submit
        self._uploaded: dict[str, bytes] = {}
        self.file = text_field("observations", hint="a CSV table, a workbook or Gama XML")
        self.points = text_field("points", hint="if they are a file of their own")
        self.uploads = [ipywidgets.FileUpload(description="Upload") for _ in range(2)]
        given = [("as in the file", "")]
        self.options = {
            "angle_unit": choice(
                "decimal angles", "", [*given, ("gon", "gon"), ("degrees", "deg")]
            ),
            "axes": choice("x and y point", "", [*given, *zip(AXES, AXES, strict=True)]),
            "decimal": choice("decimal mark", "", [*given, ("point", "point"), ("comma", "comma")]),
            "encoding": text_field("code page", hint="only if asked for, such as cp1250"),
        }
        self.button = ipywidgets.Button(description="Analyse", button_style="primary")
        self.button.on_click(lambda _: submit())
        rows = []
        for field, upload in zip((self.file, self.points), self.uploads, strict=True):
            upload.observe(partial(self._receive, field), "value")
            rows.append(ipywidgets.HBox([field, upload]))
        options = ipywidgets.Box(list(self.options.values()), layout={"flex_flow": "row wrap"})
        self.box = ipywidgets.VBox([*rows, options, self.button])

    def _receive(self, field: Any, change: Any) -> None:
        for upload in change["new"]:
            field.value = Path(upload["name"]).name
            self._uploaded[field.value] = bytes(upload["content"])
            change["owner"].value = ()  # so that the corrected file can be uploaded again
            if self.file.value:
                self._submit()

    def read(self) -> Network:
        """The network that the form names. An upload comes before a file of the same name."""
        file, points = (field.value.strip() for field in (self.file, self.points))
        if not file:
            raise InputError("Name or upload the file of observations first.")
        options = {name: field.value.strip() or None for name, field in self.options.items()}
        with TemporaryDirectory() as folder:
            places = {name: Path(folder, name) for name in self._uploaded.keys() & {file, points}}
            for name, place in places.items():
                place.write_bytes(self._uploaded[name])
            return read_network(
                places.get(file, file), places.get(points, points or None), **options
            )
