"""The testing strategy of thesis §5.9, as a list of steps with their reasons."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from geoteach.display import Frame, counted, frame
from geoteach.errors import listing
from geoteach.theory.chi_square_tests import ChiSquareTest
from geoteach.theory.group_tests import group_test
from geoteach.theory.observation_tests import no_test, w_test
from geoteach.theory.ranking import first_largest
from geoteach.theory.snooping import Search, Snooping, Worst, describe_look_alikes

LARGEST_GROUP = 60  # each member of a tested group costs one solution of N
MOST_EXCHANGED = 50  # suspects, the first picked, that are weighed against the alternatives
CLEAR_LEAD = 1e-4  # another |w| must be larger by this share, so that inseparable pairs stay
Groups = Mapping[str, Sequence[int]]


@dataclass(frozen=True)
class Step:
    """One box of the flow chart, visited once.

    Attributes
    ----------
    kind : str
        datum, global, group, snoop, correlation, withdraw, readmit, cap, end or control.
    reason : str
        What was done and why, in words.
    rows : tuple of int
        The observations it is about.
    passed : bool or None
        The outcome, if it is a test.
    withdrawn : tuple of int
        The rows that are out once it is done.
    """

    kind: str
    reason: str
    rows: tuple[int, ...] = ()
    passed: bool | None = None
    withdrawn: tuple[int, ...] = field(default=(), repr=False)


@dataclass(frozen=True, eq=False, repr=False)
class Strategy(Snooping):
    """The suspects that the strategy ends with, as ``strategy`` returns them.

    Attributes
    ----------
    steps : tuple of Step
        The way there. All else is as for ``Snooping``.
    """

    steps: tuple[Step, ...]

    @property
    def verdict(self) -> str:
        closing = [step.reason for step in self.steps if step.kind in ("end", "control")]
        return " ".join([super().verdict, *closing])

    def log(self) -> Frame:
        """The steps as a table, one a row."""
        columns = {
            "step": [step.kind for step in self.steps],
            "reason": [step.reason for step in self.steps],
        }
        return frame(columns, range(1, len(self.steps) + 1), "no.")


def run_strategy(search: Search, alpha: float, natural: Groups, named: Groups) -> Strategy:
    """Follow the flow chart. Observations are withdrawn from a working copy only.

    If the global test fails, each ``named`` group is tested, and those of the ``natural`` groups
    that hold the largest |w|. No group is withdrawn whole, as it may hold good observations too.
    """
    steps = []
    for step in _flow_chart(search, alpha, natural, named):
        steps.append(replace(step, withdrawn=tuple(search.state.rows)))
    return Strategy(search.state, search.symbol, search.suspects(), search.worst(), tuple(steps))


def _flow_chart(search: Search, alpha: float, natural: Groups, named: Groups) -> Iterator[Step]:
    """Thesis figure 5.12: test all, test groups, then withdraw and re-admit one by one."""
    readmitted: set[int] = set()  # each gets one chance, so that the search ends
    overall = _global_step(search, alpha)
    yield overall
    if overall.passed is False:
        yield from _group_steps(search, alpha, natural, named)

    while True:
        worst = search.worst()
        yield _snooping_step(search, worst)
        if worst.fails and search.full:
            cap = counted(search.max_blunders, "blunder")
            yield Step("cap", f"The cap of {cap} is reached, so nothing more is withdrawn.")
            break
        if worst.fails:
            yield from _withdrawal_steps(search, worst.row, worst.statistic)
        else:
            pair = _better_suspect(search, readmitted)
            if pair is None:
                break
            suspect, rival = pair
            readmitted.add(suspect)
            yield from _exchange_steps(search, suspect, rival)

        yield from _readmission_steps(search, readmitted)
        if search.sigma_known:
            overall = _global_step(search, alpha)
            yield overall
    yield Step("end", _conclusion(search, overall.passed), tuple(search.state.rows))


def _global_step(search: Search, alpha: float) -> Step:
    test = ChiSquareTest("The global test", search.state.vtpv, search.state.dof, alpha)
    if search.sigma_known:
        return Step("global", test.verdict, passed=test.passed)
    return Step("global", "σ₀ is unknown, so there is no global test, and τ stands in for w.")


def _group_steps(search: Search, alpha: float, natural: Groups, named: Groups) -> Iterator[Step]:
    """Ask which groups would explain the failure of the global test (§5.4)."""
    fit = search.state.fit
    worst = search.worst().row
    flagged = w_test(fit, search.alpha0).flagged
    likely = {name: rows for name, rows in natural.items() if worst in rows}
    likely[listing((fit.model.labels[row] for row in flagged), 4)] = flagged
    likely = {name: rows for name, rows in likely.items() if 0 < len(rows) <= LARGEST_GROUP}
    for name, rows in {**likely, **named}.items():
        test = group_test(fit, rows, alpha)
        finding = "would explain" if test.explains else "are not shown to explain"
        reason = f"Errors in {name} {finding} the failure. "
        reason += f"{test.group.verdict} {test.rest.verdict}"
        yield Step("group", reason, test.rows, test.group.passed)


def _snooping_step(search: Search, worst: Worst) -> Step:
    if np.isnan(worst.statistic):
        return Step("snoop", no_test(search.symbol, search.state.dof))
    is_gross = worst.fails and worst.row in search.first
    which = "A gross misclosure comes first. Its" if is_gross else "The largest"
    reason = (
        f"{which} |{search.symbol}| is {abs(worst.statistic):.2f}, "
        f"on {search.state.fit.model.labels[worst.row]}: "
        f"{'beyond' if worst.fails else 'within'} the critical value {worst.limit:.2f}."
    )
    return Step("snoop", reason, (worst.row,), not worst.fails)


def _withdrawal_steps(search: Search, row: int, statistic: float) -> Iterator[Step]:
    fit = search.state.fit
    label = fit.model.labels[row]
    look_alikes = search.withdraw(row, statistic)
    size = fit.model.show(row, search.state.sizes[-1], "+.2f")
    yield Step("withdraw", f"Withdraw {label} for now. Its error would be {size}.", (row,))
    if look_alikes:
        reason = f"The error may instead lie in {describe_look_alikes(fit, look_alikes)}."
        rows = (row, *(other for other, _ in look_alikes))
        yield Step("correlation", f"{reason} Check the field book before rejecting {label}.", rows)


def _readmission_steps(search: Search, readmitted: set[int]) -> Iterator[Step]:
    """Put back the withdrawn observation that fits best, for as long as that one passes."""
    state = search.state
    while state.rows:
        statistics = np.abs(state.sizes / state.size_sigmas)  # the |w| of each, put back alone
        if not search.sigma_known:
            statistics = statistics / np.sqrt((state.vtpv + statistics**2) / (state.dof + 1))
        statistics[np.isin(state.rows, list(readmitted))] = np.inf
        best = int(statistics.argmin())
        limit = search.limit(state.dof + 1)
        if not statistics[best] <= limit:
            return
        row = state.rows[best]
        search.readmit(row)
        readmitted.add(row)
        reason = (
            f"Re-admit {state.fit.model.labels[row]}: with the other suspects out, its "
            f"|{search.symbol}| is {statistics[best]:.2f}, within the critical value {limit:.2f}."
        )
        yield Step("readmit", reason, (row,), True)


def _better_suspect(search: Search, readmitted: set[int]) -> tuple[int, int] | None:
    """A suspect, and an observation whose |w| would be larger if that suspect were put back."""
    state = search.state
    if len(state.rows) < 2:  # a lone suspect has had the largest |w| already
        return None
    own_sizes = np.abs(state.sizes / state.size_sigmas)
    for row, own in zip(state.rows[:MOST_EXCHANGED], own_sizes, strict=False):
        if row in readmitted or row in search.first:
            continue
        sizes = np.nan_to_num(np.abs(state.w_with(row)))
        if sizes.max() > own * (1 + CLEAR_LEAD):
            return row, int(first_largest(sizes))
    return None


def _exchange_steps(search: Search, row: int, rival: int) -> Iterator[Step]:
    """Reintroduce one observation and withdraw another, which leaves a smaller vᵀPv."""
    labels = search.state.fit.model.labels
    search.readmit(row)
    statistics = search.statistics
    reason = (
        f"Re-admit {labels[row]}: with the other suspects out, its |{search.symbol}| is "
        f"{abs(statistics[row]):.2f}, and that of {labels[rival]} is {abs(statistics[rival]):.2f}."
    )
    yield Step("readmit", reason, (row, rival))
    yield from _withdrawal_steps(search, rival, float(statistics[rival]))


def _conclusion(search: Search, global_passed: bool | None) -> str:
    worst = search.worst()
    if worst.fails:
        return "The search is unfinished."
    if np.isnan(worst.statistic):
        return "More observations are needed to go on."
    if global_passed is False:
        text = "The global test fails with no observation left to blame: "
        text += "check the stochastic and the functional model. "
        text += "Blunders may also mask each other."
    elif search.sigma_known:
        text = "Errors below the minimal detectable bias (MDB) may remain."
    else:
        text = "Blunders may remain: they inflate σ̂₀, and so can hide from τ."

    state = search.state
    unchecked = state.fit.controlled & (state.sensitivity == 0)
    unchecked[state.rows] = False
    names = [state.fit.model.labels[row] for row in np.flatnonzero(unchecked)]
    if names:
        text += f" Without the suspects, nothing checks {listing(names, 4)}."
    return text
