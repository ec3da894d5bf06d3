"""What else would give the same residuals, in the stated stochastic model or the tolerant one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geoteach.analysis.diagnosis.allowance import Allowance, Trial
from geoteach.analysis.diagnosis.fault import Fault
from geoteach.analysis.diagnosis.search import ABOUT_AS_WELL, ROUNDING, FaultModel, trials
from geoteach.arrays import Array

#: In −2 ln p, about |w| = 6.4. Real errors have heavy tails, and reach this in one pointing.
HEAVY_TAIL = 45.0
POINTING = 3  # readings
FAINT = 2 * np.log(100)  # in −2 ln p: a fault that shows less is not worth naming as possible


class Rivals(NamedTuple):
    """The other possible faults. If ``doubtful``, ordinary imperfections are possible too."""

    trials: list[Trial]
    doubtful: bool


def rivals_of(own: Fault | None, models: Sequence[FaultModel]) -> Rivals:
    """The rivals of one fault of the first model or, with None, of having no further fault."""
    best = min(model.cost for model in models)
    found: list[Trial] = []
    doubtful = False
    for model in models:
        lag = 0 if model is models[0] else model.cost - best
        margin = ABOUT_AS_WELL - lag
        if model.weighting.factors and margin > 0:  # one survey seldom rules imperfections out
            margin = ABOUT_AS_WELL
        if margin <= 0:
            continue
        if own is None:
            shown = [*model.state.trials, *trials(model.state, model.candidates, ())]
            shown = [one for one in shown if one.fault not in models[0].state.faults]
            least = max((one.surprise for one in shown), default=0) - margin
            found += [one for one in shown if one.surprise > max(least, FAINT)]
            continue
        rest, stand_in = _without_stand_in(model.state, own)
        ours = rest.trial(own)
        strongest = max(ours, *stand_in, key=lambda one: one.surprise) if stand_in else ours
        is_tail = len(strongest.fault.rows) <= POINTING and strongest.surprise < HEAVY_TAIL
        doubtful |= is_tail or strongest.evidence < margin
        least = max(strongest.surprise * (1 - ROUNDING) - margin, FAINT / 2)
        more = [one.fault for one in stand_in]
        if own.cause == "unexplained":
            more += model.candidates.places(rest)
        after = rest.adding(ours)
        for trial in trials(rest, model.candidates, more):
            if trial.surprise > least and after.trial(trial.fault).fall < trial.fall / 2:
                found.append(trial)

    distinct: list[Trial] = []
    for trial in found:
        others = [one.fault for one in distinct] + ([own] if own else [])
        if not any(trial.fault.is_variant_of(other) for other in others):
            distinct.append(trial)
    return Rivals(distinct, doubtful)


def _without_stand_in(state: Allowance, own: Fault) -> tuple[Allowance, list[Trial]]:
    """The state without the faults that are after the same misfit as ours, and their trials."""
    if own in state.faults:
        return state.without(own), []
    nothing = state.having([])
    ours = nothing.adding(nothing.trial(own))
    alike = [one for one in state.faults if ours.trial(one).fall < nothing.trial(one).fall / 2]
    rest = state.without(*alike)
    return rest, [rest.trial(fault) for fault in alike]


def harm(state: Allowance, errors: Array) -> float:
    """The most, in metres, that these errors in the readings do to a coordinate."""
    shift = np.delete(state.fit.shift(errors), state.fit.model.nuisance)
    return float(np.abs(shift).max(initial=0))
