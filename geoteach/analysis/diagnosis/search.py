"""Choosing among explanations, in the linear model.

The fault with the strongest evidence is allowed for, and all are tested again. Wrong weights
compete with every such step: sigmas that are too small make many blunders of good readings, and
two true blunders make the sigmas look too small. The likelihood decides between them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geoteach.analysis.diagnosis.allowance import Allowance, Trial
from geoteach.analysis.diagnosis.candidates import Candidates
from geoteach.analysis.diagnosis.fault import Fault
from geoteach.analysis.diagnosis.weights import Component, Share, Weighting, components
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.levels import critical_chi2

MOST_FAULTS = 100
PATIENCE = 8  # faults to try beyond the best explanation so far, as blunders mask each other
MOST_RECONSIDERED = 12  # the first faults, which are chosen again given all others
#: In −2 ln p. A rival that far behind is 50 times less likely to have given these residuals.
ABOUT_AS_WELL = 2 * np.log(50)
ROUNDING = 1e-10  # the share of a huge T that is uncertain
MOST_REWEIGHTINGS = 8
MOST_PASSES = 20  # of Förstner's iteration
SETTLED = 0.02  # a change of a variance factor that is far below its own uncertainty


@dataclass(frozen=True, eq=False)
class FaultModel:
    """The faults of ``state``, and the variance factors of ``weighting`` that go with them."""

    state: Allowance
    weighting: Weighting
    candidates: Candidates

    def without(self, place: int) -> Allowance:
        trials = self.state.trials
        return self.state.having(trials[:place] + trials[place + 1 :])

    def rivals(self, place: int) -> list[Trial]:
        """The faults that would do about as well as one of ours, given the others."""
        rest = self.without(place)
        own = rest.trial(self.state.faults[place])
        least = own.surprise * (1 - ROUNDING) - ABOUT_AS_WELL
        rivals: list[Trial] = []
        trials = _trials(rest, self.candidates)
        for trial in sorted(trials, key=lambda one: -round(one.evidence, 3)):  # ties stay in order
            is_new = not any(trial.fault.is_variant_of(other.fault) for other in [own, *rivals])
            if is_new and trial.surprise > least and self._explains_away(trial):
                rivals.append(trial)
        return rivals

    def _explains_away(self, trial: Trial) -> bool:
        """Whether that fault is after the same misfit as ours, which then leave it little."""
        return self.state.trial(trial.fault).fall < trial.fall / 2

    def at_stake(self, place: int, rival: Trial) -> float:
        """The most, in metres, that a coordinate would change if this rival were the true fault."""
        geometry = self.state.geometry
        ours = self.state.faults[place].errors(geometry, self.state.sizes[place])
        shift = self.state.fit.shift(ours - rival.fault.errors(geometry, rival.size))
        return float(np.abs(np.delete(shift, self.state.fit.model.nuisance)).max(initial=0))

    def rival_weights(self, place: int) -> tuple[Component, Share] | None:
        """The group whose sigmas could take the blame for one of our faults, if there is one."""
        rest = self.without(place)
        shares = _too_small(self.weighting, rest)
        if not shares or self.weighting.factors:
            return None
        if _cost(rest, self.weighting) > _cost(self.state, self.weighting) + ABOUT_AS_WELL / 2:
            return None
        return max(shares.items(), key=lambda item: item[1].fall)


def explain(fit: LeastSquares, candidates: Candidates, earlier: Sequence[Fault]) -> FaultModel:
    """The best explanation of the residuals. Of faults that fit alike, ``earlier`` ones stay."""
    weighting = Weighting(fit, components(candidates.geometry), {})
    tried: set[Component] = set()
    kept: Sequence[Trial] = ()
    for count in range(MOST_REWEIGHTINGS + 1):
        state = _best_faults(weighting, candidates, kept, earlier)
        kept = state.trials
        shares = _too_small(weighting, state)
        factors = dict(weighting.factors)
        # One factor for all is the last resort, for groups that are each too small to tell.
        untried = [one for one in shares if one not in tried and (one.group or not factors)]
        if untried:
            named = [component for component in untried if component.group]
            tried.update(named or untried)
            factors |= dict.fromkeys(named or untried, 1.0)  # together, as each spills on the rest
        elif _is_settled(weighting, state):
            break
        if count < MOST_REWEIGHTINGS:
            weighting = _estimated(weighting, factors, state)
    return FaultModel(state, weighting, candidates)


def _best_faults(
    weighting: Weighting, candidates: Candidates, kept: Sequence[Trial], earlier: Sequence[Fault]
) -> Allowance:
    """Allow for one fault after another, and keep as many of them as the likelihood favours.

    The search goes on from those of the ``kept`` faults that still pay with these weights.
    """
    state = Allowance(weighting.fit, candidates.geometry)
    for old in kept:
        again = state.trial(old.fault)
        longer = state.having([*state.trials, again])
        if again.evidence > 0 and _cost(longer, weighting) < _cost(state, weighting):
            state = longer
    best = state
    while len(state.trials) < min(MOST_FAULTS, len(best.trials) + PATIENCE):
        trial = _strongest(state, candidates, earlier)
        if trial is None:
            break
        state = state.having([*state.trials, trial])
        if _cost(state, weighting) < _cost(best, weighting):
            best = state
    return _reconsidered(best, candidates, earlier) if len(best.trials) > 1 else best


def _reconsidered(state: Allowance, candidates: Candidates, earlier: Sequence[Fault]) -> Allowance:
    """Choose each fault again, given the others. An early one may have stood in for later ones."""
    for _ in range(2):  # one exchange may call for another
        before = set(state.faults)
        for fault in state.faults[:MOST_RECONSIDERED]:
            rest = state.having([trial for trial in state.trials if trial.fault != fault])
            trial = _strongest(rest, candidates, [fault, *earlier])
            state = rest.having([*rest.trials, trial]) if trial else rest
        if set(state.faults) == before:
            break
    return state


def _trials(state: Allowance, candidates: Candidates, earlier: Sequence[Fault] = ()) -> list[Trial]:
    faults = dict.fromkeys([*earlier, *candidates.likeliest(state)])
    trials = state.trials_of([fault for fault in faults if fault not in state.faults])
    return [trial for trial in trials if trial.fall > 0 and trial.fault.is_credible(trial.size)]


def _strongest(state: Allowance, candidates: Candidates, earlier: Sequence[Fault]) -> Trial | None:
    """The fault with the strongest evidence, if that is significant."""
    trials = _trials(state, candidates, earlier) if state.dof > 0 else []
    significant = [trial for trial in trials if trial.evidence > 0]
    if not significant:
        return None
    most = max(trial.evidence for trial in significant)
    odds = [trial.evidence + trial.fitting_direction for trial in significant]
    least = max(odds) - ROUNDING * most - 1e-6
    return next(trial for trial, own in zip(significant, odds, strict=True) if own >= least)


def _cost(state: Allowance, weighting: Weighting) -> float:
    """−2 ln L with the best variance factors, plus a price for all that is estimated.

    The price is the critical value. A fault far beyond it costs more, as a large variance does:
    its size could have been any of many. And each further fault costs more than the last, as
    many separate faults are rarer than one cause that they share.
    """
    price = float(critical_chi2(weighting.level, 1))
    each = together = 0.0  # the gain from a factor for each group, or from one for all
    scatter = 1.0  # the largest factor that pays, beside which a fault's size is judged
    for component, share in weighting.shares(state).items():
        gain = 0.0
        if component in weighting.factors:
            gain = share.fall
        elif share.factor > 1 and share.fall > price:
            gain = share.fall - price
            scatter = max(scatter, share.factor)
        if component.group:
            each += gain
        else:
            together = gain

    cost = state.vtpv - max(each, together)
    for count, trial in enumerate(state.trials, 1):
        critical = float(critical_chi2(trial.fault.level, max(trial.dof, 1)))
        beyond = max(trial.fall / scatter / critical, 1)
        cost += critical + trial.dof * np.log(beyond) + 2 * np.log(count)
    return cost


def _too_small(weighting: Weighting, state: Allowance) -> dict[Component, Share]:
    """The components, not yet estimated, whose variance is significantly too small."""
    return {
        component: share
        for component, share in weighting.shares(state).items()
        if component not in weighting.factors
        and share.factor > 1
        and share.p_value < weighting.level
    }


def _is_settled(weighting: Weighting, state: Allowance) -> bool:
    shares = weighting.shares(state)
    return all(abs(shares[component].factor - 1) < SETTLED for component in weighting.factors)


def _estimated(
    weighting: Weighting, factors: dict[Component, float], state: Allowance
) -> Weighting:
    """Förstner's iteration for these components, with the faults of ``state`` allowed for.

    Variances are only ever raised. To lower them would sharpen the tests on a mere estimate.
    """
    shares = weighting.shares(state)
    for _ in range(MOST_PASSES):
        steps = {component: shares[component].factor for component in factors}
        of_group = {one.group: step for one, step in steps.items() if one.sights is None}
        for component in factors:
            if component.sights is not None:  # its group's factor raises the means as well
                steps[component] /= of_group.get(component.group, 1)
        factors = {one: factor * steps[one] for one, factor in factors.items()}
        factors = {one: factor for one, factor in factors.items() if factor > 1}
        weighting = weighting.with_factors(factors)
        state = Allowance(weighting.fit, state.geometry, state.trials)
        shares = weighting.shares(state)
        if _is_settled(weighting, state):
            break
    needless = [
        component
        for component, factor in factors.items()
        if Share(factor * shares[component].dof, shares[component].dof).p_value > weighting.level
    ]
    if not needless:  # else another component had only spilt over into these
        return weighting
    weakest = min(needless, key=factors.__getitem__)
    del factors[weakest]
    return _estimated(weighting, factors, state)
