"""The adjustment of any linear model, with the tests as its methods."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TypeVar

from geoteach.arrays import ArrayLike
from geoteach.display import Frame
from geoteach.labels import Key, find_rows
from geoteach.theory import chi_square_tests, group_tests, observation_tests
from geoteach.theory.hypotheses import HypothesisTest
from geoteach.theory.least_squares import LeastSquares, standardised
from geoteach.theory.levels import ALPHA, ALPHA0, POWER
from geoteach.theory.reliability import Reliability
from geoteach.theory.snooping import MAX_BLUNDERS, Search, Snooping, Worst
from geoteach.theory.strategy import Strategy, run_strategy

Found = TypeVar("Found", bound=Snooping)
Groups = Mapping[str, Iterable[Key]]


class Adjustment(LeastSquares):
    """A least-squares solution that can test itself. ``geoteach.adjust`` makes one.

    Attributes
    ----------
    x, v : array
        The estimated unknowns, and the residuals (adjusted minus observed).
    vtpv, dof, defect : float, int, int
        vᵀPv, the redundancy r and the datum defect.

    Examples
    --------
    >>> from geoteach import LinearModel, adjust
    >>> adjust(LinearModel.mean([16, 20, 20, 20], sigma=1))
    <adjustment: n = 4, u = 1, r = 3, vᵀPv = 12.00>
    """

    #: Rows known to be grossly wrong, which a search takes ahead of any other.
    gross_rows: Sequence[int] = ()

    global_test = chi_square_tests.global_test
    group_test = group_tests.group_test
    w_test = observation_tests.w_test
    tau_test = observation_tests.tau_test
    indistinguishable = observation_tests.indistinguishable

    def test(self, matrix: ArrayLike, alpha: float = ALPHA0) -> HypothesisTest:
        """Test any hypothesis of the form ∇ℓ = c∇ (eqs. 5.11 to 5.14).

        Parameters
        ----------
        matrix : array (n,) or (n, q)
            The pattern c: what one unit of each unknown size does to each observation.
        alpha : float
            The significance level.

        Returns
        -------
        HypothesisTest
            With ``statistic``, ``passed``, ``size``, ``detectable`` and ``separability``.

        Examples
        --------
        Were the last two readings taken with another zero?

        >>> from geoteach import LinearModel, adjust
        >>> adjust(LinearModel.mean([20, 20, 24, 24], sigma=1)).test([0, 0, 1, 1])
        The test fails: T = 16.00 against the critical value 10.83 (r = 1, α = 0.001). Size: 4 ± 1.
        """
        return HypothesisTest(self, matrix, alpha)

    def with_errors(self, errors: ArrayLike) -> "Adjustment":
        """The linear adjustment with errors added. It is quick, as N is not factorised again.

        Parameters
        ----------
        errors : array (n,)
            ∇ℓ, in metres and radians.

        Returns
        -------
        Adjustment
            That of ℓ + ∇ℓ.

        Examples
        --------
        >>> from geoteach import LinearModel, adjust
        >>> adjust(LinearModel.mean([20, 20], sigma=1)).with_errors([2, 0]).x
        array([21.])
        """
        checked = self.model.with_values(errors).observations
        return Adjustment(self.model.with_values(self.model.observations + checked), self.normals)

    def reliability(self, alpha0: float = ALPHA0, power: float = POWER) -> Reliability:
        """The errors that could hide from the w-test, and the harm they would do (chapter 6).

        Parameters
        ----------
        alpha0 : float
            The significance level of the w-test.
        power : float
            The chance of finding an error of one minimal detectable bias (MDB).

        Returns
        -------
        Reliability
            With ``mdb``, ``lambda_bar``, ``shift`` and ``weak``.

        Examples
        --------
        >>> from geoteach import LinearModel, adjust
        >>> adjust(LinearModel.mean([20, 20], sigma=1)).reliability().mdb.round(2)
        array([5.84, 5.84])
        """
        return Reliability(self, alpha0, power)

    def snoop(
        self, alpha0: float = ALPHA0, *, sigma_known: bool = True, max_blunders: int = MAX_BLUNDERS
    ) -> Snooping:
        """Iterated data snooping: withdraw the worst observation, and test again (§5.2, §5.3).

        One blunder raises many w. So only the largest is believed in each iteration.

        Parameters
        ----------
        alpha0 : float
            The significance level of each test.
        sigma_known : bool
            Use w if the sigmas are known, and τ if they are known only up to a factor.
        max_blunders : int
            Stop after so many.

        Returns
        -------
        Snooping
            With ``rows``, ``labels`` and ``suspects``. The adjustment itself is not changed.

        Examples
        --------
        >>> from geoteach import LinearModel, adjust
        >>> fit = adjust(LinearModel.mean([14, 19, 20, 20, 20.5, 20, 19.5, 19, 17.5, 21], 1.27))
        >>> fit.snoop().labels
        ('ℓ1',)
        """

        def withdraw_one_by_one(search: Search) -> Snooping:
            rest = search.state  # the adjustment without the suspects found so far
            while True:
                # 1. Standardise the residuals: wᵢ = (Pv)ᵢ / √(P Q_v P)ᵢᵢ, and τᵢ = wᵢ / σ̂₀.
                w = standardised(rest.Pv, variances=rest.sensitivity)
                statistics = w if sigma_known else w / rest.fit.estimated_sigma(rest.vtpv, rest.dof)

                # 2. Compare the largest with the critical value. It is NaN if nothing is checked.
                critical = search.limit(rest.dof)
                row = search.largest(statistics, critical)
                statistic = float(statistics[row])
                if not abs(statistic) > critical or len(rest.rows) >= max_blunders:
                    break

                # 3. Withdraw that one observation, which changes v and Q_v for all the others.
                search.withdraw(row, statistic)
            return Snooping(rest, search.symbol, search.suspects(), Worst(row, statistic, critical))

        # A network repeats this if, without the suspects, it must be linearised elsewhere.
        return self.search(withdraw_one_by_one, alpha0, sigma_known, max_blunders)

    def strategy(
        self,
        alpha0: float = ALPHA0,
        *,
        alpha: float = ALPHA,
        sigma_known: bool = True,
        max_blunders: int = MAX_BLUNDERS,
        groups: Groups | None = None,
    ) -> Strategy:
        """The strategy of §5.9: the global test, groups, and snooping that may re-admit.

        Parameters
        ----------
        alpha0, alpha : float
            The significance levels of one observation's test, and of the global and group tests.
        sigma_known : bool
            Use w if the sigmas are known, and τ if they are known only up to a factor.
        max_blunders : int
            Stop after so many.
        groups : dict, optional
            Names for lists of observations that may err together.

        Returns
        -------
        Strategy
            As from ``snoop``, with the ``steps`` taken and their ``log()``.

        Examples
        --------
        >>> from geoteach import LinearModel, adjust
        >>> found = adjust(LinearModel.mean([15, 20, 20, 20], sigma=1)).strategy()
        >>> [step.kind for step in found.steps]
        ['global', 'group', 'snoop', 'withdraw', 'global', 'snoop', 'end']
        """
        named = {name: find_rows(self.model.labels, keys) for name, keys in (groups or {}).items()}
        procedure = partial(run_strategy, alpha=alpha, natural=self.natural_groups(), named=named)
        return self.search(procedure, alpha0, sigma_known, max_blunders)

    def table(self, alpha0: float = ALPHA0, power: float = POWER) -> Frame:
        """The residuals and their tests, as a table.

        Parameters
        ----------
        alpha0, power : float
            The level of the w-test, and the power for the MDBs.

        Returns
        -------
        DataFrame
            One row an observation, with v and the MDB in its own unit.

        Examples
        --------
        >>> from geoteach import LinearModel, adjust
        >>> list(adjust(LinearModel.mean([19, 20, 21], sigma=1)).table())
        ['v', 'unit', 'r', 'w', 'tau', 'mdb', 'status']
        """
        table = self.w_test(alpha0).table()
        table.insert(4, "tau", self.tau)
        table.insert(5, "mdb", self.reliability(alpha0, power).mdb / self.model.unit_sizes)
        return table

    def natural_groups(self) -> dict[str, list[int]]:
        """The groups that the strategy tests unasked. Only a network knows of any."""
        return {}

    def search(
        self, procedure: Callable[[Search], Found], alpha0: float, sigma_known: bool, cap: int
    ) -> Found:
        """Run a search for blunders. A network may have to linearise afresh and repeat it."""
        return procedure(Search(self, alpha0, sigma_known, cap, self.gross_rows))
