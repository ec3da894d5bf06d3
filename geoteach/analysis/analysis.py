"""The whole check of a survey, from the adjustment to what could still be hiding."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from geoteach.analysis import data, sheets, tables, text
from geoteach.analysis.check import Check
from geoteach.analysis.opening import closure_lines
from geoteach.analysis.replacing import check_results
from geoteach.analysis.undetermined import DROP, advice, without_points
from geoteach.display import Frame, Result
from geoteach.errors import InputError, UndeterminedError, listing, shows_notes
from geoteach.labels import Key, find_rows
from geoteach.survey.adjustment import NetworkAdjustment
from geoteach.survey.closures import find_closures
from geoteach.survey.network import Network
from geoteach.theory.levels import ALPHA0, POWER, check_probability, noncentrality


@shows_notes
def analyse(
    network: Network,
    *,
    alpha0: float = ALPHA0,
    power: float = POWER,
    drop_undetermined: bool = False,
) -> "Analysis":
    """Check a survey: what is wrong with it, and what could still be hiding?

    The network is adjusted, and alternative hypotheses for its residuals are weighed by the general
    test of thesis eqs. 5.11 to 5.14: a blunder, a wrong name, a point that is not where it is
    taken to be, a constant, a scale, the earth's curvature, and wrong sigmas. The best is allowed
    for, and the search is repeated. Where none fits, the place is named. Last, the reliability is
    judged. Nothing is changed or removed: that is left to a person.

    Parameters
    ----------
    network : Network
        The survey, as ``read_network`` returns it.
    alpha0 : float
        The significance level of the w-test. No finding is tested more loosely.
    power : float
        The chance of finding an error of one minimal detectable bias (MDB).
    drop_undetermined : bool
        Leave out the points that cannot be determined, with their readings and a note, and
        analyse the rest. Otherwise they raise ``UndeterminedError``.

    Returns
    -------
    Analysis
        It prints as the verdict, and has the ``findings``, tables and report.

    Examples
    --------
    >>> from geoteach import datasets
    >>> dam = datasets.lohmuehle()
    >>> analyse(dam).suspects
    ()
    >>> contaminated = analyse(dam.with_blunder("3-4", arcsec=20))
    >>> [dam.labels[row] for row in contaminated.suspects]
    ['3-4']
    """
    if not isinstance(network, Network):
        raise InputError("analyse takes a Network. For a file, call read_network first.")
    check_probability("alpha0", alpha0)
    noncentrality(alpha0, power)  # refuses an impossible power before the work starts
    if drop_undetermined:
        network = replace(network, options=[*network.options, DROP])
    try:
        return _analysed(network, alpha0, power)
    except InputError as error:  # the closures need no adjustment, and may show what is wrong
        with suppress(InputError):
            error.closures = find_closures(network, alpha0)
        if error.closures:
            error.add_note("\n".join(closure_lines(error.closures)))
        raise


def _analysed(
    whole: Network, alpha0: float, power: float, like: NetworkAdjustment | None = None
) -> "Analysis":
    """The analysis, less the undetermined points if the network's options say so."""
    network = whole
    while True:  # without one point, another may be undetermined
        try:
            return Analysis(network, alpha0, power, like)
        except UndeterminedError as error:
            fewer = without_points(network, error.names, whole)
            if fewer is None or DROP not in whole.options:
                for note in advice(network, error.names, fewer is not None):
                    error.add_note(note)
                raise
            network, like = fewer, None


class Analysis(Check, Result):
    """A network, adjusted and tested, as ``analyse`` returns it. It prints as its verdict.

    Attributes
    ----------
    closures : tuple
        Those of the levelling runs and traverses, with the fields that the JSON has.
    findings : tuple of Finding
        What to check, the most important first. A clean survey has none.
    warnings : tuple of (kind, text)
        What the tests cannot see.
    adjustment, reliability
        Those of all observations, as they were given.
    corrected : adjustment
        The adjustment with every finding allowed for.
    suspects : tuple of int
        The rows that a search for single blunders flags. Chance alone flags some in a large
        survey, and a fault of another kind flags many.
    strategy : Strategy
        That search, step by step.
    without_suspects : adjustment
        The adjustment without those rows.
    variance_factors : VarianceFactors
        One for each group of observations.
    """

    @cached_property
    def verdict(self) -> str:  # type: ignore[override]
        """The findings and the evidence, in plain words."""
        return text.verdict(self)

    def without(self, *observations: Key) -> "Analysis":
        """The analysis with some observations switched off. A note in it names them.

        Parameters
        ----------
        *observations : str or int
            Their labels, or their rows counted from 0.

        Returns
        -------
        Analysis

        Examples
        --------
        >>> from geoteach import datasets
        >>> analyse(datasets.lohmuehle()).without("3-4").adjustment.dof
        12
        """
        fewer = self.network.without(*observations)
        names = [self.network.labels[row] for row in find_rows(self.network.labels, observations)]
        if names:
            note = f"{text.SWITCHED_OFF}: {listing(names, len(names))}."
            fewer = replace(fewer, notes=[note, *fewer.notes])
        return _analysed(fewer, self.reliability.alpha0, self.reliability.power, self.adjustment)

    def to_dict(self) -> dict[str, Any]:
        """What ``geoteach analyse --json`` prints.

        Returns
        -------
        dict
            Plain values, with coordinates in metres and residuals in each observation's unit.

        Examples
        --------
        >>> from geoteach import datasets
        >>> analyse(datasets.lohmuehle()).to_dict()["dof"]
        13
        """
        return data.as_dict(self)

    def tables(self) -> dict[str, Frame]:
        """The result tables.

        Returns
        -------
        dict of DataFrame
            By name. Those that a network has nothing for are empty.

        Examples
        --------
        >>> from geoteach import datasets
        >>> len(analyse(datasets.lohmuehle()).tables()["observations"])
        27
        """
        return tables.tables(self)

    def save_tables(self, folder: str | PathLike[str]) -> None:
        """Write each table to ``result-NAME.csv``.

        Parameters
        ----------
        folder : path
            It is made if it is not there.
        """
        sheets.save_tables(self.tables(), Path(folder), self.network.sources)

    def save_workbook(self, path: str | PathLike[str]) -> None:
        """Write the tables as the sheets of a workbook.

        Parameters
        ----------
        path : path
            The xlsx file. It may replace an earlier workbook of results, but no file of yours.
        """
        sheets.save_workbook(self.tables(), Path(path), self.network.sources)

    def save_report(
        self, path: str | PathLike[str], *, title: str | None = None, author: str | None = None
    ) -> None:
        """Write the report, as one self-contained page.

        Parameters
        ----------
        path : path
            The HTML file. It may replace an earlier report, but no file of yours.
        title, author : str, optional
            For the head of the report.
        """
        from geoteach.analysis.page import save_page

        check_results(self.network.sources, report=Path(path))
        save_page(self, Path(path), title=title, author=author)
