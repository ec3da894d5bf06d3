"""A search for blunders, one observation at a time, and the suspects that it ends with."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geoteach.arrays import Array
from geoteach.display import Frame, Result, counted, frame
from geoteach.errors import InputError, listing
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.levels import ALPHA0, check_probability, critical_tau, critical_w
from geoteach.theory.observation_tests import no_test, uncontrolled_note
from geoteach.theory.ranking import first_largest, ranked
from geoteach.theory.withdrawal import Withdrawal

MAX_BLUNDERS = 500  # beyond so many, the stochastic or functional model is wrong
CLEAR_ODDS = 19  # to 1, which is 95 %: from here on a suspect is separated from another
LOOK_ALIKE = 0.8  # a correlation of w that is named at any odds, as errors may come in pairs
FAINT = 0.01  # a correlation of w that only close neighbours exceed
MOST_EXPECTED = 32  # flagged rows to prepare at once; one gross error may have flagged them all
PERFECT = 1 - 1e-6  # a correlation that is 1 but for rounding
CAPPED = "The search stopped at its cap: check the stochastic and the functional model."

#: Rows, each with the correlation of its w with a suspect's.
LookAlikes = tuple[tuple[int, float], ...]


@dataclass(frozen=True)
class Suspect:
    """A flagged observation.

    Attributes
    ----------
    row : int
        Its row, counted from 0.
    label : str
        Its name.
    statistic, critical : float
        Its w or τ, and the critical value, as they stood when it was picked.
    size, size_sigma : float
        Its error, estimated with all suspects withdrawn, and the standard deviation of that,
        in metres or radians. A positive error means that the observed value is too large.
    look_alikes : tuple of (row, correlation)
        The observations that may hold the error instead: those whose w² was within 2 ln 19 of
        its own, unless they stay flagged without it or |ρ| < 0.01, and all with |ρ| ≥ 0.8.
    """

    row: int
    label: str
    statistic: float
    critical: float
    size: float
    size_sigma: float
    look_alikes: LookAlikes

    @property
    def indistinguishable(self) -> tuple[int, ...]:
        """The rows whose w is perfectly correlated with this one's."""
        return tuple(row for row, rho in self.look_alikes if abs(rho) > PERFECT)


class Worst(NamedTuple):
    """The observation to look at next. Its statistic is NaN if no test is possible."""

    row: int
    statistic: float
    limit: float

    @property
    def fails(self) -> bool:
        return abs(self.statistic) > self.limit


class Pick(NamedTuple):
    """How things stood when an observation was withdrawn."""

    statistic: float
    limit: float
    look_alikes: LookAlikes


class Search:
    """A search under way. Plain snooping and the strategy of §5.9 both drive one.

    Rows in ``first``, known to be grossly wrong, are picked ahead of any other.
    """

    def __init__(
        self,
        fit: LeastSquares,
        alpha0: float = ALPHA0,
        sigma_known: bool = True,
        max_blunders: int = MAX_BLUNDERS,
        first: Collection[int] = (),
    ) -> None:
        check_probability("alpha0", alpha0)
        if max_blunders < 0:
            raise InputError(f"max_blunders is {max_blunders}. Give 0 or more.")
        self.state = Withdrawal(fit)
        self.alpha0 = alpha0
        self.sigma_known = sigma_known
        self.symbol = "w" if sigma_known else "τ"
        self.max_blunders = max_blunders
        self.first = list(first)
        self._picks: dict[int, Pick] = {}

    @property
    def statistics(self) -> Array:
        """The w, or the τ, of the observations that are left."""
        return self.state.w if self.sigma_known else self.state.tau

    @property
    def _variance_factor(self) -> float:
        """σ₀², or else its estimate from the observations that are left."""
        state = self.state
        return 1 if self.sigma_known else state.fit.estimated_sigma(state.vtpv, state.dof) ** 2

    @property
    def full(self) -> bool:
        """Whether the search has reached its cap."""
        return len(self.state.rows) >= self.max_blunders

    def limit(self, dof: int) -> float:
        """The critical value at a given redundancy."""
        if self.sigma_known:
            return float(critical_w(self.alpha0))
        return float(critical_tau(self.alpha0, dof)) if dof > 1 else np.nan

    def largest(self, statistics: Array, limit: float) -> int:
        """The row with the largest absolute statistic, or else a gross one that still fails."""
        sizes = np.nan_to_num(np.abs(statistics), nan=-1)
        gross = [row for row in self.first if sizes[row] > limit]
        return gross[first_largest(sizes[gross])] if gross else int(first_largest(sizes))

    def worst(self) -> Worst:
        """The observation to look at next, with its statistic and the critical value."""
        statistics = self.statistics
        limit = self.limit(self.state.dof)
        row = self.largest(statistics, limit)
        return Worst(row, float(statistics[row]), limit)

    def withdraw(self, row: int, statistic: float) -> LookAlikes:
        """Withdraw a row, and return the rows that it cannot be separated from."""
        limit = self.limit(self.state.dof)
        if not self._picks and self.state.fit.normals.is_sparse:
            flagged = np.flatnonzero(np.abs(self.statistics) > limit)
            self.state.expect(flagged[:MOST_EXPECTED])
        squares = self.state.w**2
        rho = self.state.withdraw(row)
        leads = (squares[row] - squares) / self._variance_factor
        leads[np.abs(self.statistics) > self.limit(self.state.dof)] = np.inf  # a further blunder
        alike = np.flatnonzero(_inseparable(leads, rho))
        closest_first = alike[ranked(rho[alike])].tolist()
        look_alikes = tuple((other, float(rho[other])) for other in closest_first if other != row)
        self._picks[row] = Pick(statistic, limit, look_alikes)
        return look_alikes

    def readmit(self, row: int) -> None:
        """Put a row back, and list it with the suspects that it cannot be separated from."""
        correlations = self.state.withdrawn_correlation(row).tolist()
        squares = (self.state.sizes / self.state.size_sigmas) ** 2  # w² of each, put back alone
        leads = (squares - squares[self.state.rows.index(row)]) / self._variance_factor
        for suspect, lead, rho in zip(self.state.rows, leads, correlations, strict=True):
            pick = self._picks[suspect]
            is_new = suspect != row and row not in dict(pick.look_alikes)
            if is_new and _inseparable(lead, rho):
                look_alikes = (*pick.look_alikes, (row, rho))
                self._picks[suspect] = Pick(pick.statistic, pick.limit, look_alikes)
        self.state.readmit(row)

    def suspects(self) -> tuple[Suspect, ...]:
        """The withdrawn observations, in the order they were picked."""
        suspects = []
        estimates = zip(self.state.sizes.tolist(), self.state.size_sigmas.tolist(), strict=True)
        for row, (size, sigma) in zip(self.state.rows, estimates, strict=True):
            label = self.state.fit.model.labels[row]
            statistic, limit, look_alikes = self._picks[row]
            suspects.append(Suspect(row, label, statistic, limit, size, sigma, look_alikes))
        return tuple(suspects)


def _inseparable(lead: Array | float, rho: Array | float) -> Array:
    """Whether another observation may hold a suspect's error, if the suspect leads it in w².

    A blunder in the suspect makes the data exp(lead / 2) times as likely as one in the other.
    """
    close = (lead < 2 * np.log(CLEAR_ODDS)) & (np.abs(rho) >= FAINT)
    return close | (np.abs(rho) >= LOOK_ALIKE)


@dataclass(frozen=True, eq=False, repr=False)
class Snooping(Result):
    """What a search for blunders found, as ``snoop`` returns it.

    Attributes
    ----------
    suspects : tuple of Suspect
        In the order they were picked.
    largest_left : (row, statistic, limit)
        The worst of the other observations.
    """

    withdrawal: Withdrawal
    symbol: str
    suspects: tuple[Suspect, ...]
    largest_left: Worst

    @property
    def fit(self) -> LeastSquares:
        """The adjustment that was searched."""
        return self.withdrawal.fit

    @property
    def vtpv(self) -> float:
        """vᵀPv without the suspects."""
        return self.withdrawal.vtpv

    @property
    def dof(self) -> int:
        """The redundancy without the suspects."""
        return self.withdrawal.dof

    @property
    def capped(self) -> bool:
        """Whether the search stopped at ``max_blunders`` with more still flagged."""
        return self.largest_left.fails

    @property
    def rows(self) -> tuple[int, ...]:
        """The rows of the suspects."""
        return tuple(suspect.row for suspect in self.suspects)

    @property
    def labels(self) -> tuple[str, ...]:
        """The labels of the suspects."""
        return tuple(suspect.label for suspect in self.suspects)

    @property
    def verdict(self) -> str:
        if np.isnan(self.largest_left.statistic) and not self.suspects:
            return no_test(self.symbol, self.dof)
        sentences = [self._who(), *self._twins(), self._what_is_left()]
        if self.capped:
            sentences.append(CAPPED)
        return " ".join(sentences) + uncontrolled_note(self.fit)

    def _who(self) -> str:
        if not self.suspects:
            return "No suspect."
        found = [f"{s.label} (|{self.symbol}| = {abs(s.statistic):.2f})" for s in self.suspects]
        return f"{counted(len(found), 'suspect')}: {listing(found)}."

    def _twins(self) -> list[str]:
        sentences = []
        for suspect in self.suspects[:8]:  # those that the verdict names
            twins = [self.fit.model.labels[row] for row in suspect.indistinguishable]
            if twins:
                sentences.append(f"{suspect.label} cannot be separated from {listing(twins, 4)}.")
        return sentences

    def _what_is_left(self) -> str:
        row, statistic, limit = self.largest_left
        if np.isnan(statistic):
            return "Nothing is left to test the rest with."
        subject = f"|{self.symbol}| left" if self.suspects else f"|{self.symbol}|"
        return (
            f"The largest {subject} is {abs(statistic):.2f}, "
            f"on {self.fit.model.labels[row]}, against the critical value {limit:.2f}."
        )

    def table(self) -> Frame:
        """One row a suspect: its statistic, estimated error and separability."""
        model = self.fit.model
        suspects = self.suspects
        unit_sizes = model.unit_sizes[list(self.rows)]
        columns = {
            self.symbol: [suspect.statistic for suspect in suspects],
            "limit": [suspect.critical for suspect in suspects],
            "error": [suspect.size for suspect in suspects] / unit_sizes,
            "sigma of error": [suspect.size_sigma for suspect in suspects] / unit_sizes,
            "unit": [model.units[row] for row in self.rows],
            "look-alikes": [describe_look_alikes(self.fit, s.look_alikes) for s in suspects],
        }
        return frame(columns, self.labels, "suspect")


def describe_look_alikes(fit: LeastSquares, look_alikes: LookAlikes) -> str:
    """Rows that are hard to separate from a suspect, in words, each with its correlation."""
    words = []
    for row, rho in look_alikes:
        how = "inseparable" if abs(rho) > PERFECT else f"ρ = {rho:.2f}"
        words.append(f"{fit.model.labels[row]} ({how})")
    return listing(words, 4)
