"""A place in a form where files are named or uploaded."""

from collections.abc import Callable
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

import ipywidgets

from geoteach.widgets.machinery.controls import text_field


class FileField:
    """A line for a file's name, and an Upload button. ``uploaded`` is called after each upload.

    If it takes ``several`` files, typed names are separated by semicolons, and uploads are taken
    in the order of their names. ``spent`` tells whether the form has read what the line names.
    """

    def __init__(
        self, label: str, hint: str, uploaded: Callable[[], None], several: bool = False
    ) -> None:
        self._uploaded = uploaded
        self._several = several
        self._files: list[tuple[str, bytes]] = []
        self.spent = False
        self.line = text_field(label, hint=hint)
        self.line.layout.width = "200px"
        self.line.layout.flex = "1 1 auto"
        self.line.observe(self._typed, "value")
        self.button = ipywidgets.FileUpload(
            description="Upload",
            tooltip=f"Upload the {label}",
            multiple=several,
            layout={"width": "110px", "flex": "none"},
        )
        self.button.observe(self._receive, "value")
        self.box = ipywidgets.HBox([self.line, self.button], layout={"flex": "1 1 340px"})

    def _typed(self, _change: Any) -> None:
        """Whatever is typed names a file on the disk, never an earlier upload."""
        self._files = []
        self.spent = False

    def _receive(self, change: Any) -> None:
        files = [(Path(file["name"]).name, bytes(file["content"])) for file in change["new"]]
        if not files:
            return
        files.sort(key=lambda file: file[0])
        self.line.value = f"{'; '.join(name for name, _ in files)} (uploaded)"
        self._files = files
        self.spent = False
        self.button.value = ()  # so that the corrected file can be uploaded again
        self._uploaded()

    @property
    def text(self) -> str:
        """What the line says."""
        return self.line.value.strip()

    def paths(self, scratch: str) -> list[Path]:
        """The files. Uploads are written into the folder ``scratch``, under their own names."""
        self.spent = True
        paths = []
        for name, content in self._files:
            path = Path(mkdtemp(dir=scratch), name)  # a folder each, as two may share a name
            path.write_bytes(content)
            paths.append(path)
        if paths:
            return paths
        names = self.text.split(";") if self._several else [self.text]
        return [Path(name.strip()) for name in names if name.strip()]
