"""The testing strategy of thesis §5.9, as a list of steps with their reasons."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING

import numpy as np

from geoteach.display import counted, frame
from geoteach.errors import listing
from geoteach.quality.local import no_test, w_test
from geoteach.quality.quadratic import ChiSquareTest, group_test
from geoteach.quality.snooping import Search, Snooping, describe_look_alikes

if TYPE_CHECKING:
    from pandas import DataFrame

LARGEST_GROUP = 60  # each member of a tested group costs one solution of N


@dataclass(frozen=True)
class Step:
    """One box of the flow chart, visited once.

    ``kind`` is datum, global, group, snoop, correlation, withdraw, readmit, cap, end or control.
    ``rows`` are the observations it is about, ``passed`` the outcome if it is a test, and
    ``withdrawn`` the rows that are out once it is done.
    """

    kind: str
    reason: str
    rows: tuple[int, ...] = ()
    passed: bool | None = None
    withdrawn: tuple[int, ...] = field(default=(), repr=False)


@dataclass(frozen=True, eq=False, repr=False)
class Strategy(Snooping):
    """The suspects that the strategy ends with, and the ``steps`` that led there."""

    steps: tuple[Step, ...]

    @property
    def verdict(self) -> str:
        closing = [step.reason for step in self.steps if step.kind in ("end", "control")]
        return " ".join([super().verdict, *closing])

    def log(self) -> "DataFrame":
        """The steps as a table."""
        columns = {"step": [s.kind for s in self.steps], "reason": [s.reason for s in self.steps]}
        return frame(columns, range(1, len(self.steps) + 1), "no.")


def run_strategy(search: Search, alpha: float, groups: Mapping[str, Sequence[int]]) -> Strategy:
    """Follow the flow chart. Observations are withdrawn from a working copy only."""
    steps = tuple(
        Step(step.kind, step.reason, step.rows, step.passed, tuple(search.state.rows))
        for step in _steps(search, alpha, groups)
    )
    found = search.result()
    return Strategy(*(getattr(found, part.name) for part in fields(found)), steps)  # type: ignore[call-arg]


def _steps(search: Search, alpha: float, groups: Mapping[str, Sequence[int]]) -> Iterator[Step]:
    state, readmitted = search.state, set[int]()
    yield (overall := _global_step(search, alpha))
    if overall.passed is False:
        yield from _group_steps(search, alpha, groups)
    while True:
        row, statistic, fails = search.worst()
        yield _snooping_step(search, row, statistic, fails)
        if not fails:
            break
        if search.full:
            reason = f"The cap of {counted(search.max_blunders, 'blunder')} is reached."
            yield Step("cap", f"{reason} So many failures point to the weights or the model.")
            break
        yield from _withdrawal_steps(search, row, statistic)
        while (step := _readmission(search, readmitted)) is not None:
            yield step
        if search.sigma_known:
            yield (overall := _global_step(search, alpha))
    yield Step("end", _conclusion(overall.passed, fails, state.dof), tuple(state.rows))


def _global_step(search: Search, alpha: float) -> Step:
    test = ChiSquareTest("The global test", search.state.vtpv, search.state.dof, alpha)
    if search.sigma_known:
        return Step("global", test.verdict, passed=test.passed)
    return Step("global", "σ₀ is unknown, so there is no global test, and τ stands in for w.")


def _group_steps(
    search: Search, alpha: float, groups: Mapping[str, Sequence[int]]
) -> Iterator[Step]:
    """Ask which groups round the worst observation would explain the failure (§5.4)."""
    fit, worst = search.state.fit, search.worst()[0]
    flagged = w_test(fit, search.alpha0).flagged
    candidates = {name: rows for name, rows in groups.items() if worst in rows}
    candidates[
        f"all that the w-test flags ({listing((fit.model.labels[k] for k in flagged), 4)})"
    ] = flagged
    for name, rows in candidates.items():
        if 0 < len(rows) <= LARGEST_GROUP:
            test = group_test(fit, rows, alpha)
            finding = "would explain the failure" if test.explains else "is not shown to explain it"
            reason = f"The group of {name} {finding}. {test.group.verdict} {test.rest.verdict}"
            yield Step("group", reason, test.rows, test.group.passed)


def _snooping_step(search: Search, row: int, statistic: float, fails: bool) -> Step:
    state = search.state
    if np.isnan(statistic):
        return Step("snoop", no_test(search.symbol, state.dof))
    label, limit = state.fit.model.labels[row], search.limit(state.dof)
    which = (
        "A gross misclosure comes first. Its" if fails and row in search.first else "The largest"
    )
    reason = (
        f"{which} |{search.symbol}| is {abs(statistic):.2f}, on {label}: "
        f"{'beyond' if fails else 'within'} the limit {limit:.2f}."
    )
    return Step("snoop", reason, (row,), not fails)


def _withdrawal_steps(search: Search, row: int, statistic: float) -> Iterator[Step]:
    fit = search.state.fit
    label, look_alikes = fit.model.labels[row], search.withdraw(row, statistic)
    size = fit.model.show(row, search.state.sizes[-1], "+.2f")
    yield Step("withdraw", f"Withdraw {label} for now. Its error would be {size}.", (row,))
    if look_alikes:
        reason = f"The error may instead lie in {describe_look_alikes(fit, look_alikes)}."
        rows = (row, *(other for other, _ in look_alikes))
        yield Step("correlation", f"{reason} Check the field book before rejecting {label}.", rows)


def _readmission(search: Search, readmitted: set[int]) -> Step | None:
    """Put back the withdrawn observation that fits best, if it now passes. Each gets one chance."""
    state = search.state
    statistics = np.abs(state.sizes / state.size_sigmas)  # the |w| each would have, put back alone
    if not search.sigma_known:
        statistics = statistics / np.sqrt((state.vtpv + statistics**2) / (state.dof + 1))
    statistics[np.isin(state.rows, list(readmitted))] = np.inf
    best, limit = int(statistics.argmin()), search.limit(state.dof + 1)
    if not statistics[best] <= limit:
        return None
    row = state.rows[best]
    state.readmit(row)
    readmitted.add(row)
    reason = (
        f"Re-admit {state.fit.model.labels[row]}: with the other suspects out, its "
        f"|{search.symbol}| is {statistics[best]:.2f}, within the limit {limit:.2f}."
    )
    return Step("readmit", reason, (row,), True)


def _conclusion(global_passed: bool | None, still_flagged: bool, dof: int) -> str:
    if still_flagged:
        return "The search is unfinished."
    if dof == 0:
        return "More observations are needed."
    if global_passed is False:
        return (
            "The global test fails although no single observation is left to blame: "
            "check the weights and the model."
        )
    return "Errors below the detectable size may remain."
