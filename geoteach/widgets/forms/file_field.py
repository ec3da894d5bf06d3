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
    in the order of their names. An upload of names that it has already replaces only those.
    """

    def __init__(
        self, label: str, hint: str, uploaded: Callable[[], None], several: bool = True
    ) -> None:
        self._uploaded = uploaded
        self._several = several
        self._files: dict[str, bytes] = {}
        self.line = text_field(label, hint=hint)
        self.line.layout = {"width": "200px", "flex": "1 1 auto"}
        self.line.observe(lambda _: self._files.clear(), "value")  # what is typed is on the disk
        size = {"width": "110px", "flex": "none"}
        self.button = ipywidgets.FileUpload(
            description="Upload", tooltip=f"Upload the {label}", multiple=several, layout=size
        )
        self.button.observe(self._receive, "value")
        self.box = ipywidgets.HBox([self.line, self.button], layout={"flex": "1 1 340px"})

    def _receive(self, change: Any) -> None:
        files = {Path(file["name"]).name: bytes(file["content"]) for file in change["new"]}
        if not files:
            return
        if not files.keys() <= self._files.keys():
            self.line.value = f"{'; '.join(sorted(files))} (uploaded)"
        self._files.update(files)
        self.button.value = ()  # so that the corrected file can be uploaded again
        self._uploaded()

    @property
    def names(self) -> list[str]:
        """The names of the files, as they were uploaded or typed."""
        typed = self.line.value.split(";") if self._several else [self.line.value]
        return sorted(self._files) or [name.strip() for name in typed if name.strip()]

    def paths(self, scratch: str) -> list[Path]:
        """The files. Uploads are written below the folder ``scratch``, under their own names."""
        folder = mkdtemp(dir=scratch) if self._files else ""  # as two fields may share a name
        for name, content in self._files.items():
            Path(folder, name).write_bytes(content)
        return [Path(folder, name) for name in self.names]
