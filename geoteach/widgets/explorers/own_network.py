"""Lesson 17: the user's own network, or its epochs, from a form."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Any

import ipywidgets
from matplotlib.figure import Figure

from geoteach.analysis.analysis import Analysis, analyse
from geoteach.analysis.comparison.comparison import EpochComparison, compare
from geoteach.datasets.stored import folder
from geoteach.errors import InputError
from geoteach.files.reading import read_network
from geoteach.survey.network import Network
from geoteach.widgets.forms.file_form import FileForm
from geoteach.widgets.machinery.base import Explorer
from geoteach.widgets.machinery.controls import message, text_field
from geoteach.widgets.views.epochs_view import EpochsView
from geoteach.widgets.views.survey_view import SurveyView

SCROLL_HINT = message(
    "Scroll the verdict for the rest. The report holds all of it.", "geoteach-help"
)


class NetworkExplorer(Explorer):
    """A network's map with its findings, and each observation's |w| over its redundancy number.

    A form takes your own files, with the options of ``read_network``, ``analyse`` and
    ``compare``. Each observation in doubt can be switched off. With later epochs, the picture
    shows what has moved. No file of yours is ever changed.

    Parameters
    ----------
    network : Network, optional
        What to show first. The simulated site survey by default.

    Attributes
    ----------
    controls : dict
        A tick box for each observation in doubt, by its label. Ticked means in use. While epochs
        are compared, there is only ``epoch``, the name of the one that is drawn.

    Examples
    --------
    >>> explorer = NetworkExplorer()
    >>> explorer.set(**{"slope S3-007": False})
    >>> explorer.analysis.findings
    ()
    """

    _size = (10.5, 2.65)

    def __init__(self, network: Network | None = None) -> None:
        if network is None:
            files = folder("examples")
            network = read_network(files / "site-observations.csv", files / "site-points.csv")
        self._view: SurveyView | EpochsView = SurveyView(analyse(network))
        super().__init__(**self._view.controls)
        self._panel.layout.max_height = "60px"  # two rows of tick boxes; more are scrolled to

        self._form = FileForm(self._open)
        self._status = ipywidgets.HTML(layout={"margin": "0"})
        self._report = text_field("report", "report.html")
        self._own_reports: set[Path] = set()  # of the survey that is shown
        self._saved = ipywidgets.HTML(SCROLL_HINT)
        self._save_button = ipywidgets.Button(description="Save the report")
        self._save_button.on_click(lambda _: self._save())
        saving = ipywidgets.HBox([self._report, self._save_button, self._saved])
        self._surround(above=[self._form.box, self._status], below=[saving])

    @property
    def analysis(self) -> Analysis:
        """The analysis of the observations in use. Of several epochs, that of the first."""
        return self._view.analysis

    @property
    def comparison(self) -> EpochComparison | None:
        """What ``compare`` found, or None while one survey is shown."""
        return self._view.result if isinstance(self._view, EpochsView) else None

    def _draw(self, figure: Figure) -> None:
        for artist in self._view.draw(figure):
            self._live(artist)

    def _update(self, **_values: Any) -> str:
        return self._view.show()

    def _open(self) -> None:
        """Show what the form names, or say why that cannot be done."""
        note = self._form.note()
        self._say("Working…")
        try:
            view = self._view_of(self._form.read())
        except InputError as error:
            self._say(
                f"⚠ {error}", _about_flags(str(error)), note, f"Still showing {self._view.name}."
            )
            return
        except Exception as error:  # Jupyter would hide it, and "Working…" would stay
            self._say(f"⚠ This failed: {error!r}.", f"Still showing {self._view.name}.")
            raise
        self._view = view
        self._own_reports.clear()
        self._begin(view.controls)
        self._form.fold_away()
        self._saved.value = SCROLL_HINT
        self._say(note)

    def _view_of(self, networks: list[Network]) -> SurveyView | EpochsView:
        options = self._form.options
        epochs_in_first = {observation.epoch for observation in networks[0].observations}
        if len(networks) > 1 or (len(epochs_in_first) > 1 and not options.merge.value):
            return EpochsView(compare(*networks, **options.for_comparing()), self._rebuild)
        return SurveyView(analyse(networks[0], **options.for_analysing()))

    def _say(self, *sentences: str) -> None:
        text = " ".join(sentence for sentence in sentences if sentence)
        self._status.value = message(text, "geoteach-status") if text else ""

    def _save(self) -> None:
        """Write the report. It replaces only one that was saved here of the same survey."""
        named = path = Path(self._report.value.strip())
        try:
            if path.suffix.lower() not in (".html", ".htm"):
                raise InputError("Give the report a name that ends in .html.")
            if path not in self._own_reports:
                path = _free_name(path)
            self._view.result.save_report(path)
            self._own_reports.add(path)
            self._report.value = str(path)
            text = f"Saved {path}. You will find it in the file browser."
            if path != named:
                text = f"Saved {path}, as {named} is there already and is kept."
        except InputError as error:
            text = f"⚠ {error}"
        self._saved.value = message(text, "geoteach-saved")


def _free_name(path: Path) -> Path:
    """The path itself if no file has it, or else the like of ``report (2).html``."""
    stem = re.sub(r" \([0-9]+\)$", "", path.stem)
    number = 1
    while os.path.lexists(path):
        number += 1
        path = path.with_stem(f"{stem} ({number})")
    return path


def _about_flags(error: str) -> str:
    """Errors name the flags of the command line. Say where the form has them."""
    if "--" not in error:
        return ""
    return "(Here each flag is a field: above, or under Sigmas, Options or Epochs.)"
