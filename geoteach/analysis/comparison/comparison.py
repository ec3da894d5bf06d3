"""Has anything moved? The whole comparison of two or more epochs."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from geoteach.analysis import sheets
from geoteach.analysis.comparison import data, text
from geoteach.analysis.comparison.pair import Pair
from geoteach.analysis.comparison.pairing import Pairing
from geoteach.analysis.comparison.preparation import check_epoch, datum_observations, split_epochs
from geoteach.analysis.comparison.reference import ignored_points, marked_reference, named_reference
from geoteach.analysis.replacing import check_results
from geoteach.display import Frame, Result
from geoteach.errors import shows_notes
from geoteach.files.options import as_flags
from geoteach.survey.network import Network
from geoteach.theory.levels import ALPHA0, POWER


class EpochComparison(Result):
    """Epochs, each checked, and each later one compared with the first.

    Attributes
    ----------
    comparisons : tuple
        One for each later epoch, with its ``stable``, ``moved``, ``doubtful``, ``rivals``,
        ``displacements`` (in metres) and ``statistics``.
    epochs : tuple
        Each with its ``name``, its ``analysis`` as a free network, and its ``findings``.
    """

    def __init__(self, comparisons: Sequence[Pair], options: Sequence[str] = ()) -> None:
        self._options = options
        self.comparisons = tuple(comparisons)
        self.epochs = tuple(text.epochs_of(comparisons))

    @cached_property
    def verdict(self) -> str:  # type: ignore[override]
        """What moved, what else would look the same, and the evidence."""
        return text.verdict(self.comparisons, self._options)

    def to_dict(self) -> dict[str, Any]:
        """What ``geoteach compare --json`` prints."""
        return data.as_dict(self.comparisons)

    def tables(self) -> dict[str, Frame]:
        """The tables displacements, stable, rivals, epochs, findings and warnings, by name."""
        return data.tables(self.comparisons)

    def table(self) -> Frame:
        """The displacement and the test of each point outside the stable set, in millimetres."""
        return self.tables()["displacements"]

    def save_tables(self, folder: str | PathLike[str]) -> None:
        """Write each table to ``result-NAME.csv`` in a folder."""
        sheets.save_tables(self.tables(), Path(folder), self._inputs)

    def save_workbook(self, path: str | PathLike[str]) -> None:
        """Write the tables as the sheets of an xlsx workbook."""
        sheets.save_workbook(self.tables(), Path(path), self._inputs)

    def save_report(
        self, path: str | PathLike[str], *, title: str | None = None, author: str | None = None
    ) -> None:
        """Write one self-contained HTML page. It replaces an earlier report, but no other file."""
        from geoteach.analysis.comparison.page import save_page

        check_results(self._inputs, report=Path(path))
        save_page(self.comparisons, Path(path), self._options, title, author)

    @property
    def _inputs(self) -> list[Path]:
        return [path for epoch in self.epochs for path in epoch.network.sources]


@shows_notes
def compare(
    first: Network,
    *later: Network,
    reference: str | Iterable[str] | None = None,
    ignore: str | Iterable[str] | None = None,
    sigma_known: bool = True,
    keep_all: bool = False,
    alpha0: float = ALPHA0,
    power: float = POWER,
) -> EpochComparison:
    """Find which points have moved between epochs, and by how much.

    Each epoch is analysed with no point held, and its findings are allowed for. Then the
    differences d of the common points are tested. A set S of points has kept its shape if::

        Ω = d_Sᵀ W d_S ≤ χ²(h)

    and none of its points fails its own test. Ω is the increase of vᵀPv when S is held equal in
    both epochs, and h is the number of its coordinates less the datum defect. The largest such set
    among the reference points carries the datum. Every other point's displacement is a hypothesis
    (thesis eqs. 5.11 to 5.14), tested by the B-method. So is a difference of scale.

    Parameters
    ----------
    first, *later : Network
        The epochs, which may differ in their observations, points and datum. Each later one is
        compared with the first. A network whose observations name their ``epoch`` is split,
        and dates or numbers in those names give the order.
    reference : list of str, optional
        The points that ought to be stable. By default those marked fixed or datum, or else all
        common points. They are tested, never trusted.
    ignore : list of str, optional
        Points that are not the same mark in each epoch. They are adjusted, but not compared.
    sigma_known : bool
        If false, the variance factor is estimated from the residuals, and the tests use F.
    keep_all : bool
        Use every observation as it stands. Findings are still named.
    alpha0, power : float
        The level of the w-test and the power, from which the B-method derives each point's level.

    Returns
    -------
    EpochComparison
        It prints as its verdict, and has ``comparisons``, ``tables()`` and ``save_report(path)``.

    Examples
    --------
    >>> from geoteach.datasets import monitored_dam
    >>> later = monitored_dam(1, moves={"P2": (0.006, 0.0), "C": (0.0, -0.008)})
    >>> result = compare(monitored_dam(0), later).comparisons[0]
    >>> result.stable, result.moved
    (('P1', 'P3', 'P4', 'P5', 'P6'), ('P2', 'C'))
    >>> round(result.displacements["P2"]["x"], 3)
    0.006
    """
    networks = split_epochs([first, *later])
    named = [] if reference is None else named_reference(reference, networks)
    ignored = ignored_points(() if ignore is None else ignore, networks, named)
    stated = datum_observations(networks)
    epochs = [check_epoch(network, stated, alpha0, power) for network in networks]
    pairing = Pairing(epochs, bool(named), ignored, sigma_known, keep_all, alpha0, power)
    pairs = []
    for epoch in epochs[1:]:
        marked = marked_reference([epochs[0].network, epoch.network], stated)
        pairs.append(pairing.pair(epoch, named or [k for k in marked if k not in ignored]))
    options = as_flags({"reference": ",".join(named), "ignore": ",".join(ignored)})
    options += ("--estimate-sigma",) * (not sigma_known) + ("--keep-all",) * keep_all
    return EpochComparison(pairs, (*options, f"--alpha0 {alpha0:g}", f"--power {power:g}"))
