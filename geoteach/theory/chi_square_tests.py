"""A quadratic form against χ², and the first such test: the global test (thesis §5.1)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geoteach.display import Frame, Result, frame
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.levels import ALPHA, check_probability, critical_chi2


@dataclass(frozen=True, repr=False)
class ChiSquareTest(Result):
    """A quadratic form of the residuals, tested against χ².

    Attributes
    ----------
    name : str
        What the verdict calls the test.
    statistic : float
        The quadratic form, such as vᵀPv.
    dof : float
        Its degrees of freedom.
    alpha : float
        The significance level.
    two_tailed : bool
        Whether too small a value fails as well.
    dof_symbol : str
        What the verdict calls the degrees of freedom.

    Examples
    --------
    >>> ChiSquareTest("The test", 21.5, 10, 0.05)
    The test fails: 21.50 against the critical value 18.31 (r = 10, α = 0.05).
    """

    name: str
    statistic: float
    dof: float
    alpha: float
    two_tailed: bool = False
    dof_symbol: str = "r"

    def __post_init__(self) -> None:
        check_probability("alpha", self.alpha)

    @property
    def critical(self) -> float:
        """The upper critical value."""
        if not self.dof:
            return np.nan
        tail = self.alpha / 2 if self.two_tailed else self.alpha
        return float(critical_chi2(tail, self.dof))

    @property
    def lower(self) -> float:
        """The lower critical value, which is 0 for a one-tailed test."""
        if not (self.two_tailed and self.dof):
            return 0.0
        return float(critical_chi2(1 - self.alpha / 2, self.dof))

    @property
    def passed(self) -> bool | None:
        """Whether the statistic lies within its critical values. None without redundancy."""
        if not self.dof:
            return None
        return bool(self.lower <= self.statistic <= self.critical)

    @property
    def verdict(self) -> str:
        if self.passed is None:
            return f"{self.name}: no test is possible, as there is no redundancy."
        limit = f"the critical value {self.critical:.2f}"
        if self.two_tailed:
            limit = f"the critical values {self.lower:.2f} and {self.critical:.2f}"
        return (
            f"{self.name} {'passes' if self.passed else 'fails'}: {self.statistic:z.2f} "
            f"against {limit} ({self.dof_symbol} = {round(self.dof, 2):g}, α = {self.alpha:.3g})."
        )


def global_test(fit: LeastSquares, alpha: float = ALPHA, two_tailed: bool = False) -> ChiSquareTest:
    """Test whether the residuals, all together, are as large as the sigmas lead us to expect.

    If model and sigmas are right, vᵀPv follows χ² with r degrees of freedom (eqs. 5.1 and 5.3).

    Parameters
    ----------
    alpha : float
        The significance level: the chance that a good survey fails.
    two_tailed : bool
        Also fail if vᵀPv is too small, as it is when the sigmas are too large.

    Returns
    -------
    ChiSquareTest
        With ``statistic``, ``dof``, ``critical`` and ``passed``.

    Examples
    --------
    >>> from geoteach import LinearModel, adjust
    >>> adjust(LinearModel.mean([16, 20, 20, 20], sigma=1)).global_test()
    The global test fails: 12.00 against the critical value 7.81 (r = 3, α = 0.05).
    """
    return ChiSquareTest("The global test", fit.vtpv, fit.dof, alpha, two_tailed)


def chi_square_table(tests: Sequence[ChiSquareTest], heading: str) -> Frame:
    """Statistic, degrees of freedom, upper critical value and outcome of several tests."""
    words = {True: "passes", False: "fails", None: "no test"}
    columns = {
        "statistic": [test.statistic for test in tests],
        "dof": [test.dof for test in tests],
        "limit": [test.critical for test in tests],
        "outcome": [words[test.passed] for test in tests],
    }
    return frame(columns, [test.name for test in tests], heading)
