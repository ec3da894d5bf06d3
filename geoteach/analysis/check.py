"""What the whole check of a survey finds. Its verdict, JSON, tables and page are made from this."""

from __future__ import annotations

from functools import cached_property

from geoteach.analysis.finding import Finding
from geoteach.survey.adjustment import NetworkAdjustment, adjust
from geoteach.survey.fixed_points import FixedPointTest
from geoteach.theory.adjustment import Adjustment
from geoteach.theory.levels import ALPHA
from geoteach.theory.snooping import MAX_BLUNDERS
from geoteach.theory.strategy import Strategy
from geoteach.theory.variance import VarianceFactors


class Check:
    """A network, adjusted and tested. Each costly part is computed when it is first asked for."""

    def __init__(self, adjustment: NetworkAdjustment, alpha0: float, power: float) -> None:
        self.network = adjustment.network
        self.adjustment = adjustment
        self.reliability = adjustment.reliability(alpha0, power)
        self.findings: tuple[Finding, ...] = ()
        self.corrected = adjustment

    @cached_property
    def search(self) -> Strategy:
        """The search for single blunders of thesis §5.9, with the fixed points held."""
        return Adjustment.strategy(self.adjustment, self.reliability.alpha0)

    @property
    def suspects(self) -> tuple[int, ...]:
        """The rows that the search for single blunders ends with."""
        return self.search.rows

    @cached_property
    def snooped(self) -> tuple[int, ...]:
        """The suspects of plain snooping. The strategy has the same unless it re-admits one."""
        if any(step.kind == "readmit" for step in self.search.steps):
            return self.adjustment.snoop(self.reliability.alpha0).rows
        return self.suspects

    @cached_property
    def strategy(self) -> Strategy:
        """The search with all its steps. The last tests the fixed points, by a free adjustment."""
        test = FixedPointTest(self.adjustment.searchable)
        return test.added_to(self.search, False, self.reliability.alpha0, ALPHA, MAX_BLUNDERS)

    @cached_property
    def variance_factors(self) -> VarianceFactors:
        """The variance factor of each group, with and without the suspects."""
        return VarianceFactors(self.search, self.network.groups(), self.reliability.alpha0)

    @cached_property
    def without_suspects(self) -> NetworkAdjustment:
        """The adjustment that rejecting every suspect would give."""
        if not self.suspects:
            return self.adjustment
        return adjust(self.network.without(*self.suspects), like=self.adjustment)
