"""Lesson 17: the user's own network, or its epochs, from a form."""

import os
import re
from pathlib import Path
from typing import Any

import ipywidgets
from matplotlib.figure import Figure

from geoteach.analysis.analysis import Analysis, analyse
from geoteach.analysis.comparison.comparison import EpochComparison, compare
from geoteach.analysis.replacing import signed_report
from geoteach.datasets.stored import folder
from geoteach.errors import InputError, listing
from geoteach.files.reading import read_network
from geoteach.saving import write_whole
from geoteach.survey.network import Network
from geoteach.widgets.forms.file_form import FileForm
from geoteach.widgets.machinery.base import Explorer
from geoteach.widgets.machinery.controls import message, text_field
from geoteach.widgets.views.epochs_view import EpochsView
from geoteach.widgets.views.survey_view import SurveyView, with_notes

SCROLL_HINT = message(
    "Scroll the verdict for the rest. The report holds all of it.", "geoteach-help"
)


class NetworkExplorer(Explorer):
    """A network's map with its findings, and each observation's |w| over its redundancy number.

    A form takes your own files, with the options of ``read_network``, ``analyse`` and
    ``compare``. Each observation in doubt can be switched off. With later epochs, the picture
    shows what has moved. A corrected file of the same name keeps its points, options and ticks,
    and another survey resets them. No file of yours is ever changed.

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
        self._form = FileForm(self._open)
        self._survey = self._form.survey  # the one that is shown
        super().__init__(**self._view.controls)
        self._panel.layout.max_height = "60px"  # two rows of tick boxes; more are scrolled to

        self._report = text_field("report", "report.html")
        self._own_reports: set[Path] = set()  # of the survey that is shown
        self._saved = ipywidgets.HTML(SCROLL_HINT)
        self._save_button = ipywidgets.Button(description="Save the report")
        self._save_button.on_click(lambda _: self._save())
        saving = ipywidgets.HBox([self._report, self._save_button, self._saved])
        self._surround(above=[self._form.box], below=[saving])

    @property
    def analysis(self) -> Analysis:
        """The analysis of the observations in use. Of several epochs, that of the first."""
        return self._view.analysis

    @property
    def comparison(self) -> EpochComparison | None:
        """What ``compare`` found, or None while one survey is shown."""
        return self._view.result if isinstance(self._view, EpochsView) else None

    def _draw(self, figure: Figure) -> None:
        self._live(*self._view.draw(figure))

    def _update(self, **_values: Any) -> str:
        return self._form.options.translate(self._view.show())

    def _open(self) -> None:
        """Show what the form names, or say why that cannot be done."""
        self._say("Working…")
        still = f"The picture still shows {self._view.name}."
        try:
            self._view = self._view_of(self._form.read())
        except InputError as error:
            self._say(*self._form.notes, f"⚠ {with_notes(error)}", still)
            return
        except Exception as error:  # Jupyter would hide it, and "Working…" would stay
            self._say(*self._form.notes, f"⚠ This failed: {error!r}.", still)
            raise
        self._survey = self._form.survey
        self._own_reports.clear()
        self._begin(self._view.controls)
        for fold in self._form.folds:
            fold.button.value = False
        self._saved.value = SCROLL_HINT
        self._text.add_class("geoteach-long")  # or the closures would hide the findings
        self._say(*self._form.notes, self.verdict)

    def _view_of(self, networks: list[Network]) -> SurveyView | EpochsView:
        """Of the same survey, the observations that are switched off stay off."""
        options, notes = self._form.options, self._form.notes
        is_same = self._survey == self._form.survey
        before = self._view if is_same and isinstance(self._view, SurveyView) else None
        epochs_in_first = {observation.epoch for observation in networks[0].observations}
        if len(networks) > 1 or (len(epochs_in_first) > 1 and not options.fields["merge"].value):
            result = compare(*networks, **options.keywords(compare))
            if before and before.labels_off:
                notes.append(f"No longer switched off in epochs: {listing(before.labels_off)}.")
            return EpochsView(result, self._rebuild)
        whole = analyse(networks[0], **options.keywords(analyse))
        return SurveyView(whole, before.find_again(whole.network, notes) if before else ())

    def _say(self, *lines: str) -> None:
        """Write in the place of the verdict, until a control moves."""
        text = self._form.options.translate("\n\n".join(lines))
        self._text.value = message(text, "geoteach-verdict")

    def _save(self) -> None:
        """Write the report. It replaces only one that was saved here of the same survey."""
        named = path = Path(self._report.value.strip())
        try:
            if path.suffix.lower() not in (".html", ".htm"):
                raise InputError("Give the report a name that ends in .html.")
            if path not in self._own_reports:
                path = _free_name(path)
            self._view.result.save_report(path)
            page = path.read_text(encoding="utf-8").rpartition("\n")[0]  # less its signature
            write_whole(path, signed_report(self._form.options.translate(page)))
            self._own_reports.add(path)
            self._report.value = str(path)
            text = f"Saved {path}. You will find it in the file browser."
            if path != named:
                text = f"Saved {path}, as {named} is there already and is kept."
        except InputError as error:
            text = self._form.options.translate(f"⚠ {error}")
        self._saved.value = message(text, "geoteach-saved")


def _free_name(path: Path) -> Path:
    """The path itself if no file has it, or else the like of ``report (2).html``."""
    stem = re.sub(r" \([0-9]+\)$", "", path.stem)
    number = 1
    while os.path.lexists(path):
        number += 1
        path = path.with_stem(f"{stem} ({number})")
    return path
