"""The testing strategy of thesis §5.9, as a list of steps with their reasons."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from geoteach.display import counted, frame
from geoteach.errors import listing
from geoteach.theory.chi_square_tests import ChiSquareTest, group_test
from geoteach.theory.least_squares import standardised
from geoteach.theory.observation_tests import no_test, w_test
from geoteach.theory.ranking import ranked
from geoteach.theory.snooping import LOOK_ALIKE, Search, Snooping, describe_look_alikes

if TYPE_CHECKING:
    from pandas import DataFrame

LARGEST_GROUP = 60  # each member of a tested group costs one solution of N
MOST_EXCHANGED = 50  # suspects, the first picked, that are weighed against their rivals
CLEAR_LEAD = 1e-4  # a rival's |w| must be larger by this share, so that twins stay as they are
Groups = Mapping[str, Sequence[int]]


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


def run_strategy(
    search: Search, alpha: float, groups: Groups, named: Groups | None = None
) -> Strategy:
    """Follow the flow chart. Observations are withdrawn from a working copy only.

    If the global test fails, each ``named`` group is tested, and those of the ``groups`` that
    hold the largest |w|. No group is withdrawn whole, as it may hold sound observations too.
    """
    steps = _steps(search, alpha, groups, named or {})
    taken = tuple(replace(step, withdrawn=tuple(search.state.rows)) for step in steps)
    return Strategy(**vars(search.result()), steps=taken)


def _steps(search: Search, alpha: float, groups: Groups, named: Groups) -> Iterator[Step]:
    readmitted: set[int] = set()
    yield (overall := _global_step(search, alpha))
    if overall.passed is False:
        yield from _group_steps(search, alpha, groups, named)
    while True:
        row, statistic, fails = search.worst()
        yield _snooping_step(search, row, statistic, fails)
        if fails and search.full:
            cap = counted(search.max_blunders, "blunder")
            yield Step("cap", f"The cap of {cap} is reached, so nothing more is withdrawn.")
            break
        if fails:
            yield from _withdrawal_steps(search, row, statistic)
        elif (pair := _exchange(search, readmitted)) is not None:
            readmitted.add(pair[0])
            yield from _exchange_steps(search, *pair)
        else:
            break
        while (step := _readmission(search, readmitted)) is not None:
            yield step
        if search.sigma_known:
            yield (overall := _global_step(search, alpha))
    yield Step("end", _conclusion(search, overall.passed), tuple(search.state.rows))


def _global_step(search: Search, alpha: float) -> Step:
    test = ChiSquareTest("The global test", search.state.vtpv, search.state.dof, alpha)
    if search.sigma_known:
        return Step("global", test.verdict, passed=test.passed)
    return Step("global", "σ₀ is unknown, so there is no global test, and τ stands in for w.")


def _group_steps(search: Search, alpha: float, groups: Groups, named: Groups) -> Iterator[Step]:
    """Ask which groups would explain the failure of the global test (§5.4)."""
    fit, worst = search.state.fit, search.worst()[0]
    flagged = w_test(fit, search.alpha0).flagged
    likely = {name: rows for name, rows in groups.items() if worst in rows}
    likely[listing((fit.model.labels[row] for row in flagged), 4)] = flagged
    likely = {name: rows for name, rows in likely.items() if 0 < len(rows) <= LARGEST_GROUP}
    for name, rows in {**likely, **named}.items():
        test = group_test(fit, rows, alpha)
        finding = "would explain" if test.explains else "is not shown to explain"
        reason = f"Trouble in {name} {finding} the failure."
        yield Step(
            "group",
            f"{reason} {test.group.verdict} {test.rest.verdict}",
            test.rows,
            test.group.passed,
        )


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
    if not (state := search.state).rows:
        return None
    statistics = np.abs(state.sizes / state.size_sigmas)  # the |w| each would have, put back alone
    if not search.sigma_known:
        statistics = statistics / np.sqrt((state.vtpv + statistics**2) / (state.dof + 1))
    statistics[np.isin(state.rows, list(readmitted))] = np.inf
    best, limit = int(statistics.argmin()), search.limit(state.dof + 1)
    if not statistics[best] <= limit:
        return None
    row = state.rows[best]
    _readmit(search, row)
    readmitted.add(row)
    reason = (
        f"Re-admit {state.fit.model.labels[row]}: with the other suspects out, its "
        f"|{search.symbol}| is {statistics[best]:.2f}, within the limit {limit:.2f}."
    )
    return Step("readmit", reason, (row,), True)


def _exchange(search: Search, readmitted: set[int]) -> tuple[int, int] | None:
    """A suspect, and an observation whose |w| would be larger if that suspect were put back."""
    state = search.state
    columns, weights = state._columns[: len(state.rows)], state.fit.model.P.diagonal()
    for k, row in enumerate(state.rows[:MOST_EXCHANGED] if len(state.rows) > 1 else ()):
        if row in readmitted or row in search.first:
            continue
        column = state._cofactors[k] @ columns / state.size_sigmas[k]
        own, variances = state.sizes[k] / state.size_sigmas[k], state.sensitivity + column**2
        seen = variances > state.fit.rounding_level * weights
        sizes = np.nan_to_num(np.abs(standardised(state.Pv - own * column, variances * seen)))
        if sizes.max() > abs(own) * (1 + CLEAR_LEAD):
            return row, int(ranked(sizes)[0])
    return None


def _exchange_steps(search: Search, row: int, rival: int) -> Iterator[Step]:
    """Reintroduce one observation and withdraw another, which leaves a smaller vᵀPv."""
    state, labels = search.state, search.state.fit.model.labels
    _readmit(search, row)
    statistics = state.w if search.sigma_known else state.tau
    reason = (
        f"Re-admit {labels[row]}: with the other suspects out, its |{search.symbol}| is "
        f"{abs(statistics[row]):.2f}, and that of {labels[rival]} is {abs(statistics[rival]):.2f}."
    )
    yield Step("readmit", reason, (row, rival))
    yield from _withdrawal_steps(search, rival, float(statistics[rival]))


def _readmit(search: Search, row: int) -> None:
    """Put a row back, and list it with the suspects that it looks like."""
    state, k = search.state, search.state.rows.index(row)
    correlations = -state._cofactors[k] / (state.size_sigmas * state.size_sigmas[k])
    for other, rho in zip(state.rows, correlations.tolist(), strict=True):
        statistic, limit, alike = search._picks[other]
        if other != row and abs(rho) >= LOOK_ALIKE and row not in dict(alike):
            search._picks[other] = statistic, limit, (*alike, (row, rho))
    state.readmit(row)


def _conclusion(search: Search, global_passed: bool | None) -> str:
    state, (_, statistic, fails) = search.state, search.worst()
    if fails:
        return "The search is unfinished."
    if np.isnan(statistic):
        return "More observations are needed to go on."
    text = "Errors below the detectable size may remain."
    if not search.sigma_known:
        text = "Blunders may remain: they inflate σ̂₀, and so can hide from τ."
    if global_passed is False:
        text = "The global test fails with no observation left to blame: "
        text += "check the weights and the model. Blunders may also mask each other."
    unchecked = state.fit.controlled & (state.sensitivity == 0)
    unchecked[state.rows] = False
    if names := [state.fit.model.labels[row] for row in np.flatnonzero(unchecked)]:
        text += f" Without the suspects, nothing checks {listing(names, 4)}."
    return text
