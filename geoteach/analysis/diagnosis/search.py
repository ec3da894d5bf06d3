"""Choosing among explanations, in the linear model.

The fault with the strongest evidence is allowed for, and all are tested again. This is done
twice: in a tolerant stochastic model, and in the stated one. Ordinary imperfections make faults
of good readings, and true faults make the sigmas look too small. The likelihood decides.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from geoteach.analysis.diagnosis.allowance import Allowance, Trial, surprise
from geoteach.analysis.diagnosis.candidates import Candidates
from geoteach.analysis.diagnosis.fault import Fault
from geoteach.analysis.diagnosis.weights import ORDINARY, Weighting
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.levels import critical_chi2

MOST_FAULTS = 100
PATIENCE = 3  # faults to try beyond the best explanation so far, as blunders mask each other
MOST_RECONSIDERED = 12  # the first faults, which are chosen again given all others
#: In −2 ln p. A rival that far behind is 50 times less likely to have given these residuals.
ABOUT_AS_WELL = 2 * np.log(50)
LEFT_OVER = 2 * np.log(10_000)  # in −2 ln p: a cause that leaves so much of its place does not fit
ROUNDING = 1e-10  # the share of a huge T that is uncertain
MOST_REWEIGHTINGS = 4
BREADTH = 3  # times as many faults are tried as rivals as in the search


@dataclass(frozen=True, eq=False)
class FaultModel:
    """The faults of ``state``, in the stochastic model of ``weighting``."""

    state: Allowance
    weighting: Weighting
    candidates: Candidates

    @cached_property
    def cost(self) -> float:
        return _cost(self.state, self.weighting)


def explain(
    fit: LeastSquares, candidates: Candidates, earlier: Sequence[Fault]
) -> tuple[FaultModel, ...]:
    """The explanation of the residuals, and after it that of the other stochastic model.

    The stated model stands unless it fails or is far less likely. But if it needs other faults or
    several more, it must be far likelier. Of faults that fit alike, ``earlier`` ones stay.
    """
    geometry = candidates.geometry
    stated = Weighting.stated(fit, geometry.network)
    plain = Allowance(fit, geometry)
    alarms = _credible(plain, [*earlier, *candidates.alarming(plain)])
    if not any(trial.evidence > 0 for trial in alarms) and not stated.is_too_tight(plain):
        return (FaultModel(plain, stated, candidates),)

    usual = stated.tolerant(geometry)
    tolerant = _tolerant_model(usual, candidates, (), earlier)
    if place := _overlooked_place(tolerant, usual):
        other = _tolerant_model(usual, candidates, (place, *tolerant.state.faults), earlier)
        tolerant = min(tolerant, other, key=lambda model: model.cost)

    kept = tolerant.state.faults
    state = _best_faults(stated, candidates, kept, earlier, len(kept) + PATIENCE)
    strict = FaultModel(state, stated, candidates)
    is_simple = {*kept} <= {*state.faults} and len(state.faults) <= len(kept) + 1
    lead = ABOUT_AS_WELL if is_simple else -ABOUT_AS_WELL
    if stated.is_too_tight(state) or strict.cost > tolerant.cost + lead:
        return tolerant, strict
    return strict, tolerant


def _tolerant_model(
    weighting: Weighting, candidates: Candidates, kept: Sequence[Fault], earlier: Sequence[Fault]
) -> FaultModel:
    """Faults and variances in turn, from the ``kept`` faults, until both are settled."""
    state = _best_faults(weighting, candidates, kept, earlier, MOST_FAULTS)
    for _ in range(MOST_REWEIGHTINGS):
        before, weighting = weighting, weighting.settled(state)
        if weighting is before:
            break
        state = _best_faults(weighting, candidates, state.faults, earlier, MOST_FAULTS)
    state, weighting = _unmasked(state, weighting, candidates)
    placed = _placed(state, weighting, candidates)
    if placed is not state:  # the variances may have grown on the misfit of that place
        weighting = weighting.settled(placed)
        state = _best_faults(weighting, candidates, placed.faults, earlier, MOST_FAULTS)
        placed = _placed(state, weighting, candidates)
    return FaultModel(placed, weighting, candidates)


def _overlooked_place(model: FaultModel, usual: Weighting) -> Fault | None:
    """A place that holds most of the misfit which the model leaves to large variances."""
    state = model.state.within(usual.fit)
    if not usual.is_too_tight(state):
        return None
    excess = state.vtpv - state.dof
    found = [one for one in freed(state, model.candidates) if one.gain > excess / 2]
    best = min(found, key=lambda one: _cost(one.state, usual), default=None)
    return best.trial.fault if best else None


def _best_faults(
    weighting: Weighting,
    candidates: Candidates,
    kept: Sequence[Fault],
    earlier: Sequence[Fault],
    most: int,
) -> Allowance:
    """Allow for one fault after another, and keep as many of them as the likelihood favours.

    The search goes on from those of the ``kept`` faults that still pay with these weights.
    """
    state = Allowance(weighting.fit, candidates.geometry)
    for fault in kept:
        again = state.trial(fault)
        if again.evidence > 0:
            state = state.adding(again)
    steps = [state.having(state.trials[:count]) for count in range(len(state.trials))[-PATIENCE:]]
    best = min([*steps, state], key=lambda one: _cost(one, weighting))
    least = _cost(best, weighting)
    while len(state.trials) < min(most, MOST_FAULTS, len(best.trials) + PATIENCE):
        trial = _strongest(state, candidates, earlier)
        if trial is None:
            break
        state = state.adding(trial)
        if (cost := _cost(state, weighting)) < least:
            best, least = state, cost
    if len(best.trials) < 2 and not kept:
        return best
    return _reconsidered(best, candidates, earlier)


def _reconsidered(state: Allowance, candidates: Candidates, earlier: Sequence[Fault]) -> Allowance:
    """Choose each fault again, given the others. An early one may have stood in for later ones."""
    for _ in range(min(len(state.trials), 2)):  # one exchange may call for another
        before = set(state.faults)
        for fault in state.faults[:MOST_RECONSIDERED]:
            rest = state.without(fault)
            trial = _strongest(rest, candidates, [fault, *earlier])
            state = rest.adding(trial) if trial else rest
        if set(state.faults) == before:
            break
    return state.having(sorted(state.trials, key=lambda trial: -trial.evidence))


def _unmasked(
    state: Allowance, weighting: Weighting, candidates: Candidates
) -> tuple[Allowance, Weighting]:
    """A fault raises the variance that it is judged by. So judge a near miss without itself."""
    found = _credible(state, candidates.alarming(state))
    near = max(found, key=lambda trial: trial.evidence, default=None)
    if near is None or not -ABOUT_AS_WELL < near.evidence <= 0:
        return state, weighting
    tighter = weighting.settled(state.adding(near))
    rest = state.within(tighter.fit)
    again = rest.trial(near.fault)
    longer = rest.adding(again)
    if again.evidence > 0 and _cost(longer, tighter) < _cost(state, weighting) + ABOUT_AS_WELL / 2:
        return longer, tighter
    return state, weighting


class Freed(NamedTuple):
    """Free errors on one place instead of the faults ``inside`` it, and the ``state`` with them.

    ``gain`` is how much less vᵀPv they leave than those faults, and ``left`` is −2 ln p of that.
    """

    trial: Trial
    inside: list[Trial]
    state: Allowance
    gain: float
    left: float


def freed(state: Allowance, candidates: Candidates, around: Fault | None = None) -> Iterator[Freed]:
    """The places that fit worst and are significant: all, or those ``around`` one of the faults."""
    views = [state, state.having([]), *map(state.without, state.faults[1:PATIENCE])]
    if around:
        views = [state.without(around)]
    for place in dict.fromkeys(place for view in views for place in candidates.places(view)):
        if place in state.faults or (around and not around.lies_in(place)):
            continue
        inside = [one for one in state.trials if one.fault.lies_in(place)]
        rest = state.without(*(one.fault for one in inside))
        trial = rest.trial(place)
        if trial.evidence > 0 and trial.fall > ORDINARY * trial.dof:  # less is a wide scatter
            option = rest.adding(trial)
            gain, dof = max(state.vtpv - option.vtpv, 0), state.dof - option.dof
            yield Freed(trial, inside, option, gain, surprise(gain, dof) if dof > 0 else 0)


def _placed(state: Allowance, weighting: Weighting, candidates: Candidates) -> Allowance:
    """Say where before why: let free errors on one place stand for the faults there, if better.

    They are better if they cost less, if a single cause leaves much of the place's misfit, or if
    one cause is needed twice on the same readings, which shows that it is not the cause.
    """
    for _ in range(PATIENCE):
        options = []
        for one in freed(state, candidates):
            causes = [trial.fault for trial in one.inside if trial.fault.cause != "unexplained"]
            misfits = len(one.inside) == len(causes) == 1 and one.left > LEFT_OVER
            clear = [trial.fault for trial in one.inside if trial.evidence > LEFT_OVER]
            twice = any(
                a.is_variant_of(b) and a.cause != "blunder" for a, b in combinations(clear, 2)
            )
            cost = _cost(one.state, weighting)
            if misfits or twice or cost < _cost(state, weighting) - 1:
                options.append((cost, one.state))
        if not options:
            break
        state = min(options, key=lambda pair: pair[0])[1]
    return state


def trials(state: Allowance, candidates: Candidates, more: Sequence[Fault]) -> list[Trial]:
    """The credible faults of a wide search and some ``more``, the strongest evidence first."""
    found = _credible(state, [*candidates.likeliest(state, BREADTH), *more])
    return sorted(found, key=lambda trial: -round(trial.evidence, 3))  # ties stay in order


def _credible(state: Allowance, faults: Sequence[Fault]) -> list[Trial]:
    if state.dof <= 0:
        return []
    found = state.trials_of([one for one in dict.fromkeys(faults) if one not in state.faults])
    return [one for one in found if one.surprise > 0 and one.fault.is_credible(one.size)]


def _strongest(state: Allowance, candidates: Candidates, earlier: Sequence[Fault]) -> Trial | None:
    """The fault with the strongest evidence, if that is significant."""
    found = _credible(state, [*earlier, *candidates.likeliest(state)])
    evidence = [trial.evidence for trial in found]
    most = max(evidence, default=0)
    least = most * (1 - ROUNDING) - 1e-6
    return next((a for a, own in zip(found, evidence, strict=True) if own >= least > 0), None)


def _cost(state: Allowance, weighting: Weighting) -> float:
    """−2 ln L, plus a price for each fault.

    The price is the critical value. A fault far beyond it costs more, as a large variance does:
    its size could have been any of many. And each further fault costs more than the last, as
    many separate faults are rarer than one cause that they share.
    """
    cost = weighting.cost(state)
    for count, trial in enumerate(state.trials, 1):
        critical = float(critical_chi2(trial.fault.level, max(trial.dof, 1)))
        cost += critical + trial.dof * np.log(max(trial.fall / critical, 1)) + 2 * np.log(count)
    return cost
