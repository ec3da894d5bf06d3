"""What else would give the same residuals, in the stated stochastic model or the tolerant one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geoteach.analysis.diagnosis import search
from geoteach.analysis.diagnosis.allowance import Allowance, Trial
from geoteach.analysis.diagnosis.fault import Fault
from geoteach.analysis.diagnosis.search import ABOUT_AS_WELL, LEFT_OVER, ROUNDING, FaultModel
from geoteach.arrays import Array

#: In −2 ln p, about |w| = 6.4. Real errors have heavy tails, and reach this in one pointing.
HEAVY_TAIL = 45.0
POINTING = 3  # readings
SAME_CAUSE = 0.5  # a fault that keeps less of its T beside another explains the same misfit
FAINT = 2 * np.log(100)  # in −2 ln p: a fault that shows less is not worth naming as possible


class Rivals(NamedTuple):
    """The other possible faults. If ``doubtful``, ordinary imperfections are possible too."""

    trials: list[Trial]
    doubtful: bool


def rivals_of(own: Fault | None, models: Sequence[FaultModel]) -> Rivals:
    """The rivals of one fault of the first model or, with None, of having no further fault."""
    best = min(model.cost for model in models)
    found: list[Trial] = []
    unlisted: list[Trial] = []
    doubtful = False
    for model in models:
        lag = 0 if model is models[0] else model.cost - best
        margin = ABOUT_AS_WELL - lag
        if model.weighting.factors and margin > 0:  # one survey seldom rules imperfections out
            margin = ABOUT_AS_WELL
        if own is None and model.weighting.factors:
            found += _instead_of_weights(model)
        if margin <= 0:
            continue
        if own is None:
            shown = [*model.state.trials, *search.trials(model.state, model.candidates, ())]
            shown = [one for one in shown if one.fault not in models[0].state.faults]
            least = max((one.surprise for one in shown), default=0) - margin
            found += [one for one in shown if one.surprise > max(least, FAINT)]
            continue
        rest, stand_in = _without_stand_in(model.state, own, models[0].state.faults)
        ours = rest.trial(own)
        strongest = max(ours, *stand_in, key=lambda one: one.surprise) if stand_in else ours
        is_loose = len(strongest.fault.rows) <= POINTING or own.cause == "unexplained"
        is_tail = is_loose and strongest.surprise < HEAVY_TAIL
        doubtful |= is_tail or strongest.evidence < margin
        # The tolerant model absorbs a fixed point's error, and so that of whatever looks like it.
        floor = min(FAINT, ours.surprise) if own.cause == "fixed point" else FAINT
        least = max(strongest.surprise * (1 - ROUNDING) - margin, floor / 2)
        more = [one.fault for one in stand_in]
        if own.cause == "unexplained":
            more += model.candidates.places(rest)
        after = rest.adding(ours)
        for trial in search.trials(rest, model.candidates, more):
            if trial.surprise > least and after.trial(trial.fault).fall < trial.fall * SAME_CAUSE:
                found.append(trial)
        if own.cause != "unexplained" and (model.weighting.factors or model is models[0]):
            unlisted += _unlisted(own, replace(model, state=after), found)

    distinct: list[Trial] = []
    for trial in (*found, *unlisted[:1]):
        others = [one.fault for one in distinct] + ([own] if own else [])
        if not any(trial.fault.is_variant_of(other) for other in others):
            distinct.append(trial)
    return Rivals(distinct, doubtful)


def _instead_of_weights(model: FaultModel) -> list[Trial]:
    """The faults with which the usual variances would do. Larger ones may have absorbed them."""
    usual = model.weighting.with_factors({one: one.usual for one in model.weighting.factors})
    state = model.state.within(usual.fit)
    shown = search.trials(state, model.candidates, ())
    least = max(max((one.surprise for one in shown), default=0) - ABOUT_AS_WELL, FAINT)
    strong = (one for one in shown if one.surprise > least)
    return [one for one in strong if not usual.is_too_tight(state.adding(one))]


def _unlisted(own: Fault, model: FaultModel, rivals: Sequence[Trial]) -> list[Trial]:
    """Free errors on the fault's place, if a cause that is on no list is possible there.

    It is if the place still misfits, if it has several clear faults, or if it has so few readings
    that nearly any errors would fit the cause. A blunder says the last already: it names no cause.
    """
    names_cause = all(one.cause != "blunder" for one in (own, *(rival.fault for rival in rivals)))
    options = []
    for one in search.freed(model.state, model.candidates, own):
        cost = replace(model, state=one.state).cost
        is_untested = names_cause and cost < model.cost + ABOUT_AS_WELL
        has_several = sum(trial.surprise > HEAVY_TAIL for trial in one.inside) > 1
        misfits = one.left > (FAINT if model.weighting.factors else LEFT_OVER)
        if misfits or has_several or is_untested:
            options.append((cost, one.trial))
    return [min(options, key=lambda pair: pair[0])[1]] if options else []


def _without_stand_in(
    state: Allowance, own: Fault, found: Sequence[Fault]
) -> tuple[Allowance, list[Trial]]:
    """The state without the faults that are after the same misfit as ours, and their trials.

    A fault that was ``found`` beside ours does not stand in for it.
    """
    if own in state.faults:
        return state.without(own), []
    others = [one for one in state.faults if not any(map(one.is_variant_of, {*found} - {own}))]
    nothing = state.without(*others)
    ours = nothing.adding(nothing.trial(own))
    alike = [one for one in others if ours.trial(one).fall < nothing.trial(one).fall * SAME_CAUSE]
    rest = state.without(*alike)
    return rest, [rest.trial(fault) for fault in alike]


def harm(state: Allowance, errors: Array) -> float:
    """The most, in metres, that these errors in the readings do to a coordinate."""
    shift = np.delete(state.fit.shift(errors), state.fit.model.nuisance)
    return float(np.abs(shift).max(initial=0))
