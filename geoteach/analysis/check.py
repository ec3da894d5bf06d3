"""What the whole check of a survey finds. Its verdict, JSON, tables and page are made from this."""

from dataclasses import replace
from functools import cached_property

from geoteach.analysis.diagnosis.diagnose import Diagnosis, diagnose
from geoteach.analysis.diagnosis.gross import Seed, gross_fault, gross_misfits
from geoteach.analysis.diagnosis.names import Named, put_names_right
from geoteach.analysis.diagnosis.wording import cautions_of
from geoteach.analysis.finding import Finding
from geoteach.analysis.warnings import Caution, find_warnings
from geoteach.errors import ConvergenceError
from geoteach.survey.adjustment import NetworkAdjustment, adjust
from geoteach.survey.closures import Closure, find_closures
from geoteach.survey.fixed_points import FixedPointTest
from geoteach.survey.network import Network
from geoteach.theory.adjustment import Adjustment
from geoteach.theory.levels import ALPHA
from geoteach.theory.snooping import MAX_BLUNDERS
from geoteach.theory.strategy import Strategy
from geoteach.theory.variance import VarianceFactors


class Check:
    """A network, adjusted and tested. Each costly part is computed when it is first asked for."""

    def __init__(
        self, network: Network, alpha0: float, power: float, like: NetworkAdjustment | None = None
    ) -> None:
        self.network = network
        try:
            self.adjustment = adjust(network, like=like)
            self._named, self._seed = _gross_faults(network, self.adjustment)
        except ConvergenceError:
            self._named, self._seed = _gross_faults(network, None)
            undone = self._seed.adjustment if self._seed else self._named.adjustment
            if undone is None:
                raise
            self.adjustment = _in_place_of_all(undone)
        self.reliability = self.adjustment.reliability(alpha0, power)

    @cached_property
    def closures(self) -> tuple[Closure, ...]:
        """Those of the levelling runs and traverses, as they were booked."""
        coordinates = self.adjustment.coordinates[: len(self.network.points)]
        return tuple(find_closures(self.network, self.reliability.alpha0, coordinates))

    @cached_property
    def diagnosis(self) -> Diagnosis:
        """The weighing of alternative hypotheses."""
        adjustment = self._named.adjustment or self.adjustment
        return diagnose(self._named, adjustment, self.reliability.alpha0, self._seed)

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What to check, the most important first."""
        return self.diagnosis.findings

    @property
    def corrected(self) -> NetworkAdjustment:
        """The adjustment with every finding allowed for. It lacks the rows of single blunders."""
        return self.diagnosis.corrected if self.findings else self.adjustment

    @cached_property
    def warnings(self) -> tuple[Caution, ...]:
        """What the tests cannot see."""
        causes = [finding.cause for finding in self.findings]
        levels = {"alpha0": self.reliability.alpha0, "power": self.reliability.power}
        warnings = find_warnings(self.diagnosis.undone, causes, **levels)
        return (*cautions_of(self.diagnosis.explanation), *warnings)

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
        groups = self.network.groups()
        scales = {
            name: finding.size
            for finding in self.findings
            for name, rows in groups.items()
            if finding.unit == "×" and finding.size and {*rows} <= {*finding.observations}
        }
        causes = {one.cause for found in self.findings for one in (found, *found.rivals)}
        alpha0 = self.reliability.alpha0
        return VarianceFactors(self.search, groups, alpha0, scales, "weights" in causes)

    @cached_property
    def without_suspects(self) -> NetworkAdjustment:
        """The adjustment that rejecting every suspect would give."""
        if not self.suspects:
            return self.adjustment
        return adjust(self.network.without(*self.suspects), like=self.adjustment)


def _gross_faults(
    network: Network, adjustment: NetworkAdjustment | None
) -> tuple[Named, Seed | None]:
    """The names put right, and a fixed point or a unit that is then still grossly wrong."""
    seed = gross_fault(network, adjustment)
    explains_all = seed is not None and not gross_misfits(seed.adjustment)
    named = put_names_right(network, adjustment, brief=explains_all)
    return named, gross_fault(named.network, named.adjustment) if named.findings else seed


def _in_place_of_all(undone: NetworkAdjustment) -> NetworkAdjustment:
    """The adjustment with a gross fault undone, and a note that there is no other."""
    note = (
        "As it stands, the survey cannot be adjusted at all. Every figure here is for the survey "
        "with the first finding undone."
    )
    return adjust(replace(undone.network, notes=[note, *undone.network.notes]), like=undone)
