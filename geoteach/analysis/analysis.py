"""The whole check of a survey, from the adjustment to what could still be hiding."""

from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geoteach.analysis import data, sheets, text
from geoteach.display import Result
from geoteach.errors import InputError, listing
from geoteach.labels import Key, find_rows
from geoteach.survey.adjustment import NetworkAdjustment, adjust
from geoteach.survey.fixed_points import FixedPointTest
from geoteach.survey.network import Network
from geoteach.theory.adjustment import Adjustment
from geoteach.theory.levels import ALPHA, ALPHA0, POWER, check_probability, noncentrality
from geoteach.theory.snooping import MAX_BLUNDERS
from geoteach.theory.strategy import Strategy
from geoteach.theory.variance import VarianceFactors

if TYPE_CHECKING:
    from pandas import DataFrame


class Analysis(Result):
    """A network, adjusted and tested. It flags; rejecting is left to a person.

    ``adjustment`` and ``reliability`` describe all observations. ``strategy`` is the search for
    blunders, run with the control held, and ``suspects`` are the rows it ends with.
    """

    def __init__(self, adjustment: NetworkAdjustment, alpha0: float, power: float) -> None:
        self.network, self.adjustment = adjustment.network, adjustment
        self._found = Adjustment.strategy(adjustment, alpha0)
        self.suspects = self._found.rows
        self.reliability = self.adjustment.reliability(alpha0, power)
        self.variance_factors = VarianceFactors(self._found, self.network.groups(), alpha0)

    @cached_property
    def strategy(self) -> Strategy:
        """The search with its steps. The last tests the control, at the cost of an adjustment."""
        test = FixedPointTest(self.adjustment.searchable)
        return test.added_to(self._found, False, self.reliability.alpha0, ALPHA, MAX_BLUNDERS)

    @cached_property
    def _snooped(self) -> tuple[int, ...]:
        """The suspects of plain snooping. The strategy has the same unless it re-admits one."""
        if any(step.kind == "readmit" for step in self._found.steps):
            return self.adjustment.snoop(self.reliability.alpha0).rows
        return self.suspects

    @cached_property
    def without_suspects(self) -> NetworkAdjustment:
        """The adjustment that rejecting every suspect would give."""
        if not self.suspects:
            return self.adjustment
        return adjust(self.network.without(*self.suspects), like=self.adjustment)

    def without(self, *observations: Key) -> "Analysis":
        """The analysis with some observations switched off. A note in it names them."""
        names = [self.network.labels[row] for row in find_rows(self.network.labels, observations)]
        notes = [f"Switched off: {listing(names, len(names))}."] * bool(names)
        fewer = replace(self.network.without(*observations), notes=[*notes, *self.network.notes])
        levels = self.reliability.alpha0, self.reliability.power
        return Analysis(adjust(fewer, like=self.adjustment), *levels)

    @cached_property
    def verdict(self) -> str:  # type: ignore[override]
        return text.verdict(self)

    def to_dict(self) -> dict[str, Any]:
        """What ``geoteach analyse --json`` prints."""
        return data.as_dict(self)

    def tables(self) -> dict[str, "DataFrame"]:
        """The result tables by name. Those that a network has nothing for are empty."""
        return data.tables(self)

    def save_tables(self, folder: str | PathLike[str]) -> None:
        """Write each table to ``result-NAME.csv`` in a folder."""
        sheets.save_tables(self.tables(), Path(folder))

    def save_workbook(self, path: str | PathLike[str]) -> None:
        """Write the tables as the sheets of an xlsx workbook."""
        sheets.save_workbook(self.tables(), Path(path))

    def save_report(self, path: str | PathLike[str]) -> None:
        """Write one self-contained HTML page. If that fails, an earlier file stays as it was."""
        from geoteach.analysis.page import save_page

        save_page(self, Path(path))


def analyse(network: Network, *, alpha0: float = ALPHA0, power: float = POWER) -> Analysis:
    """Adjust a network, search it for blunders, check its weights and judge its reliability."""
    if not isinstance(network, Network):
        raise InputError("analyse takes a Network. For a file, call read_network first.")
    check_probability("alpha0", alpha0)
    noncentrality(alpha0, power)  # refuses an impossible power before the work starts
    return Analysis(adjust(network), alpha0, power)
