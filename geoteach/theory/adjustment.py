"""The adjustment of any linear model, with the tests as its methods."""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, TypeVar

from numpy.typing import ArrayLike

from geoteach.labels import Key, find_rows
from geoteach.theory import chi_square_tests, observation_tests
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.levels import ALPHA, ALPHA0, POWER
from geoteach.theory.reliability import Reliability
from geoteach.theory.snooping import MAX_BLUNDERS, Search, Snooping, snoop
from geoteach.theory.strategy import Strategy, run_strategy

if TYPE_CHECKING:
    from pandas import DataFrame

Found = TypeVar("Found", bound=Snooping)
Groups = Mapping[str, Iterable[Key]]


class Adjustment(LeastSquares):
    """A least-squares solution that can test itself. ``geoteach.adjust`` makes one."""

    global_test = chi_square_tests.global_test
    group_test = chi_square_tests.group_test
    w_test = observation_tests.w_test
    tau_test = observation_tests.tau_test
    indistinguishable = observation_tests.indistinguishable

    def with_errors(self, errors: ArrayLike) -> "Adjustment":
        """The linear adjustment with ∇ℓ added to ℓ. It is quick, as N is not factorised again."""
        checked = self.model.with_values(errors).observations
        return Adjustment(self.model.with_values(self.model.observations + checked), self.normals)

    def reliability(self, alpha0: float = ALPHA0, power: float = POWER) -> Reliability:
        """Detectable errors and their effect on the results (chapter 6)."""
        return Reliability(self, alpha0, power)

    def snoop(
        self, alpha0: float = ALPHA0, *, sigma_known: bool = True, max_blunders: int = MAX_BLUNDERS
    ) -> Snooping:
        """Iterated data snooping, with w or, if σ₀ is not known, with τ (§5.2, §5.3)."""
        return self._search(snoop, alpha0, sigma_known, max_blunders)

    def strategy(
        self,
        alpha0: float = ALPHA0,
        *,
        alpha: float = ALPHA,
        sigma_known: bool = True,
        max_blunders: int = MAX_BLUNDERS,
        groups: Groups | None = None,
    ) -> Strategy:
        """The strategy of §5.9. ``groups`` names sets of observations that may err together."""
        own = self._own_groups()
        named = {name: find_rows(self.model.labels, keys) for name, keys in (groups or {}).items()}
        return self._search(
            lambda found: run_strategy(found, alpha, own, named), alpha0, sigma_known, max_blunders
        )

    def table(self, alpha0: float = ALPHA0, power: float = POWER) -> "DataFrame":
        """For each observation: residual, redundancy number, w, τ, detectable error and status."""
        table = self.w_test(alpha0).table()
        table.insert(4, "tau", self.tau)
        table.insert(5, "mdb", self.reliability(alpha0, power).mdb / self.model.unit_sizes)
        return table

    def _own_groups(self) -> dict[str, list[int]]:
        return {}

    def _search(
        self, procedure: Callable[[Search], Found], alpha0: float, sigma_known: bool, cap: int
    ) -> Found:
        return procedure(Search(self, alpha0, sigma_known, cap))
