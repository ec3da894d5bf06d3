"""Lesson 17: the user's own network, with a tick box for each suspect."""

from __future__ import annotations

from pathlib import Path

import ipywidgets
import numpy as np
from matplotlib.figure import Figure

from geoteach.analysis.analysis import Analysis, analyse
from geoteach.datasets.stored import folder
from geoteach.errors import InputError
from geoteach.files.reading import read_network
from geoteach.plots.findings import FindingsMap
from geoteach.plots.style import BLUE, GREY, INK, ORANGE, RED
from geoteach.survey.network import Network
from geoteach.theory.levels import ALPHA0, critical_w
from geoteach.theory.reliability import LEAST_REDUNDANCY
from geoteach.widgets.base import Explorer
from geoteach.widgets.controls import message, switch, text_field
from geoteach.widgets.file_form import FileForm

MOST_BOXES = 40  # tick boxes
REACH = 10  # the top of the |w| axis


class NetworkExplorer(Explorer):
    """A network's map with its suspects, and each observation's |w| over its redundancy number.

    A form takes your own files, and each suspect can be switched off. No file is ever changed.

    Parameters
    ----------
    network : Network, optional
        The simulated site survey by default.

    Attributes
    ----------
    controls : dict
        A tick box for each suspect and each look-alike, by label. Ticked means in use.
    analysis : Analysis
        That of the observations in use.

    Examples
    --------
    >>> explorer = NetworkExplorer()
    >>> explorer.set(**{"slope S3-007": False})
    >>> len(explorer.analysis.suspects)
    0
    """

    _size = (9.0, 4.6)

    def __init__(self, network: Network | None = None) -> None:
        files = folder("examples")
        network = network or read_network(
            files / "site-observations.csv", files / "site-points.csv"
        )
        super().__init__(**self._take(network))
        self._form = FileForm(self._open)
        self._status = ipywidgets.HTML()
        self._report = text_field("report", "report.html")
        self._saved = ipywidgets.HTML()
        self._save_button = ipywidgets.Button(description="Save the report")
        self._save_button.on_click(lambda _: self._save())
        saving = ipywidgets.HBox([self._report, self._save_button])
        self._box.children = [
            self._form.box,
            self._status,
            *self._box.children,
            saving,
            self._saved,
        ]

    def _take(self, network: Network) -> dict[str, ipywidgets.Widget]:
        """Analyse a new network, and return its tick boxes."""
        self._whole = analyse(network)
        self._done: dict[tuple[str, ...], Analysis] = {(): self._whole}
        roles = dict.fromkeys(self._whole.suspects, "suspect")
        for suspect in self._whole.strategy.suspects:
            roles |= {row: "look-alike" for row, _ in suspect.look_alikes if row not in roles}
        return {
            network.labels[row]: switch(f"use {network.labels[row]} ({role})", True)
            for row, role in list(roles.items())[:MOST_BOXES]
        }

    def _open(self) -> None:
        try:
            controls = self._take(self._form.read())
        except InputError as error:
            text = f"⚠ {error}\nStill showing {self._whole.network.name}."
            self._status.value = message(text, "geoteach-status")
        else:
            self._status.value = self._saved.value = ""
            self._begin(controls)

    @property
    def analysis(self) -> Analysis:
        """The analysis without the observations that are switched off. A note names them."""
        off = tuple(label for label, box in self.controls.items() if not box.value)
        if off not in self._done:
            self._done = {(): self._whole, off: self._whole.without(*off)}
        return self._done[off]

    def _save(self) -> None:
        path = Path(self._report.value.strip())
        try:
            if path.suffix.lower() not in (".html", ".htm"):
                raise InputError("Give the report a name that ends in .html.")
            self.analysis.save_report(path)
            text = f"Saved {path}. You will find it in the file browser."
        except InputError as error:
            text = f"⚠ {error}"
        self._saved.value = message(text, "geoteach-saved")

    def _draw(self, figure: Figure) -> None:
        left, right = figure.subplots(1, 2, width_ratios=[5, 4])
        self._map = FindingsMap(left, self._whole.network, self._whole.without_suspects)
        self._off = self._map.layer(
            colors=INK, linewidths=2.5, linestyles="--", label="switched off"
        )
        self._live(self._off, *self._map.artists)
        right.set(xlabel="redundancy number", ylabel="|w|", xlim=(0, 1), ylim=(0, REACH))
        left.set_title("Map")
        right.set_title("Each observation", pad=12)
        right.set_yticks(range(0, REACH + 1, 2), [*map(str, range(0, REACH, 2)), f"{REACH}+"])
        right.axvspan(0, LEAST_REDUNDANCY, color=ORANGE, alpha=0.15, linewidth=0)
        right.axhline(critical_w(ALPHA0), color=GREY, linewidth=1.5, label="limit of |w|")
        self._others = self._live(right.plot([], [], "o", color=BLUE, ms=5, clip_on=False)[0])
        self._suspects = right.plot([], [], "X", color=RED, mec=INK, ms=12, clip_on=False)[0]
        self._live(self._suspects)
        figure.legend(loc="outside lower center", ncols=5, columnspacing=1, handlelength=1.5)

    def _update(self, **in_use: bool) -> str:
        analysis = self.analysis
        network = self._whole.network
        off = [network.index(label) for label, used in in_use.items() if not used]
        rows = np.delete(np.arange(len(network.labels)), off)
        suspects = list(analysis.suspects)
        weak = rows[list(analysis.reliability.weak)]
        self._map.show(analysis.without_suspects, rows[suspects], weak)
        self._off.set_segments(self._map.segments(off))
        fit = analysis.adjustment
        dots = np.array([np.clip(fit.redundancy, 0, 1), np.minimum(np.abs(fit.w), REACH)])
        self._others.set_data(np.delete(dots, suspects, axis=1))
        self._suspects.set_data(dots[:, suspects])
        return analysis.verdict
