"""Iterated data snooping: withdraw the worst observation, test everything again, and repeat."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from geoteach.display import Result, counted, frame
from geoteach.errors import InputError, listing
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.levels import ALPHA0, check_probability, critical_tau, critical_w
from geoteach.theory.observation_tests import no_test, uncontrolled_note
from geoteach.theory.ranking import ranked
from geoteach.theory.withdrawal import Withdrawal

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_BLUNDERS = 500
LOOK_ALIKE = 0.8  # a correlation of w from which the blame may well fall on the wrong observation
PERFECT = 1 - 1e-6


@dataclass(frozen=True)
class Suspect:
    """A flagged observation.

    ``statistic``, ``critical`` and ``look_alikes`` (rows, with their correlation) are as they
    stood when it was picked. ``size`` is its error, estimated with all suspects withdrawn.
    """

    row: int
    label: str
    statistic: float
    critical: float
    size: float
    size_sigma: float
    look_alikes: tuple[tuple[int, float], ...]

    @property
    def indistinguishable(self) -> tuple[int, ...]:
        """The rows whose w is perfectly correlated with this one's."""
        return tuple(row for row, rho in self.look_alikes if abs(rho) > PERFECT)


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
        self.state, self.alpha0, self.first = Withdrawal(fit), alpha0, list(first)
        self.sigma_known, self.symbol = sigma_known, "w" if sigma_known else "τ"
        self.max_blunders = max_blunders
        self._picks: dict[int, tuple[float, float, tuple[tuple[int, float], ...]]] = {}

    def limit(self, dof: int) -> float:
        """The critical value at a given redundancy."""
        if self.sigma_known:
            return float(critical_w(self.alpha0))
        return float(critical_tau(self.alpha0, dof)) if dof > 1 else np.nan

    def worst(self) -> tuple[int, float, bool]:
        """The row to look at next, its statistic (NaN if no test is possible), and if it fails."""
        statistics = self.state.w if self.sigma_known else self.state.tau
        sizes, limit = np.nan_to_num(np.abs(statistics), nan=-1), self.limit(self.state.dof)
        rows = np.array([row for row in self.first if sizes[row] > limit], dtype=int)
        rows = rows if rows.size else np.flatnonzero(sizes >= sizes.max() - 1e-4 * abs(sizes.max()))
        row = int(rows[ranked(sizes[rows])[0]])
        return row, float(statistics[row]), bool(sizes[row] > limit)

    @property
    def full(self) -> bool:
        return len(self.state.rows) >= self.max_blunders

    def withdraw(self, row: int, statistic: float) -> tuple[tuple[int, float], ...]:
        """Withdraw a row, and return its look-alikes."""
        limit, rho = self.limit(self.state.dof), self.state.withdraw(row)
        alike = np.flatnonzero(np.abs(rho) >= LOOK_ALIKE)
        others = tuple((int(k), float(rho[k])) for k in alike[ranked(rho[alike])] if k != row)
        self._picks[row] = statistic, limit, others
        return others

    def result(self) -> "Snooping":
        state, (row, statistic, fails) = self.state, self.worst()
        suspects = tuple(
            Suspect(
                k, state.fit.model.labels[k], *self._picks[k][:2], size, sigma, self._picks[k][2]
            )
            for k, size, sigma in zip(
                state.rows, state.sizes.tolist(), state.size_sigmas.tolist(), strict=True
            )
        )
        left = (row, statistic, self.limit(state.dof))
        return Snooping(state.fit, self.symbol, suspects, state.vtpv, state.dof, fails, left, state)


@dataclass(frozen=True, eq=False, repr=False)
class Snooping(Result):
    """The suspects in the order they were picked. ``vtpv`` and ``dof`` hold without them.

    ``capped`` is true if the search stopped at ``max_blunders`` with more still flagged.
    """

    fit: LeastSquares
    symbol: str
    suspects: tuple[Suspect, ...]
    vtpv: float
    dof: int
    capped: bool
    largest_left: tuple[int, float, float]
    withdrawal: Withdrawal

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
        names, (row, statistic, limit) = self.fit.model.labels, self.largest_left
        if np.isnan(statistic) and not self.suspects:
            return no_test(self.symbol, self.dof)
        found = [f"{s.label} (|{self.symbol}| = {abs(s.statistic):.2f})" for s in self.suspects]
        parts = [f"{counted(len(found), 'suspect')}: {listing(found)}." if found else "No suspect."]
        for suspect in self.suspects[:8]:
            if twins := [names[twin] for twin in suspect.indistinguishable]:
                parts.append(f"{suspect.label} is indistinguishable from {listing(twins, 4)}.")
        if np.isnan(statistic):
            parts.append("Nothing is left to test the rest with.")
        else:
            parts.append(
                f"The largest |{self.symbol}|{' left' * bool(found)} is {abs(statistic):.2f}, "
                f"on {names[row]}, against the limit {limit:.2f}."
            )
        if self.capped:
            parts.append("The search stopped at its cap: check the weights and the model.")
        return " ".join(parts) + uncontrolled_note(self.fit)

    def table(self) -> "DataFrame":
        """One row a suspect: its statistic, estimated error and look-alikes."""
        model, rows, suspects = self.fit.model, list(self.rows), self.suspects
        sizes = model.unit_sizes[rows]
        columns = {
            self.symbol: [suspect.statistic for suspect in suspects],
            "limit": [suspect.critical for suspect in suspects],
            "error": [suspect.size for suspect in suspects] / sizes,
            "sigma of error": [suspect.size_sigma for suspect in suspects] / sizes,
            "unit": [model.units[row] for row in rows],
            "look-alikes": [describe_look_alikes(self.fit, s.look_alikes) for s in suspects],
        }
        return frame(columns, self.labels, "suspect")


def describe_look_alikes(fit: LeastSquares, look_alikes: tuple[tuple[int, float], ...]) -> str:
    """Look-alikes in words, each with its correlation."""
    names = fit.model.labels
    notes = {k: "indistinguishable" if abs(r) > PERFECT else f"ρ = {r:.2f}" for k, r in look_alikes}
    return listing((f"{names[row]} ({note})" for row, note in notes.items()), 4)


def snoop(search: Search) -> Snooping:
    """Withdraw the largest statistic while it exceeds the limit, and retest all (§5.2, §5.3)."""
    while not search.full:
        row, statistic, fails = search.worst()
        if not fails:
            break
        search.withdraw(row, statistic)
    return search.result()
