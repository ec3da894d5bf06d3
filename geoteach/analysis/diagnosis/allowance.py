"""The general test (thesis eqs. 5.11 to 5.14), for one fault after another.

To allow for a fault is to give its sizes to the adjustment as unknowns. With S = P Q_v P, and R
such that RRᵀ = (cᵀSc)⁻¹, that takes BBᵀ off S, where B = ScR. So nothing is adjusted again.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from geoteach.analysis.diagnosis.fault import Fault, Size
from geoteach.analysis.diagnosis.geometry import Geometry
from geoteach.arrays import Array
from geoteach.theory.hypotheses import inverse_root
from geoteach.theory.least_squares import LeastSquares, standardised

#: Of a fault with several sizes, a mix that shows less than this is too vague to be estimated.
FAINT = 1e-4
UNDERFLOW = 1000  # a χ² beyond which its p-value is too small for a float


class Effect:
    """What one fault would do to the residuals of one adjustment, whatever else is allowed for."""

    def __init__(self, fault: Fault, fit: LeastSquares, geometry: Geometry) -> None:
        self.rows = fault.index
        self.pattern = fault.columns(geometry)
        self.known = fault.kind.pattern.known(geometry, self.rows)
        self.has_known = bool(self.known.any())
        #: The pattern, with the known errors as a last column if there are any.
        self.columns = self.pattern
        if self.has_known:
            self.columns = np.column_stack([self.pattern, self.known])
        self._fit = fit

    @cached_property
    def shown(self) -> Array:
        """Sc."""
        return _shown_together([self], self._fit)[0]

    @cached_property
    def information(self) -> Array:
        """cᵀSc. For a single row it is known without solving anything."""
        if len(self.rows) == 1:
            return self._fit.sensitivity[self.rows[0]] * self.columns.T @ self.columns
        return self.columns.T @ self.shown[self.rows]


def _shown_together(effects: Sequence[Effect], fit: LeastSquares) -> list[Array]:
    """Sc for each effect. Solved together, a column costs about a third."""
    stops = np.cumsum([effect.columns.shape[1] for effect in effects])
    whole = np.zeros((len(fit.v), stops[-1]))
    for effect, own in zip(effects, np.hsplit(whole, stops[:-1]), strict=True):
        own[effect.rows] = effect.columns
    return np.hsplit(fit.sensitivity_times(whole), stops[:-1])


class Trial(NamedTuple):
    """One fault, tested. ``fall`` is what allowing for it takes off vᵀPv."""

    fault: Fault
    fall: float
    size: Size

    @property
    def dof(self) -> int:
        return self.size.seen.shape[1]

    @property
    def surprise(self) -> float:
        """−2 ln p, which puts faults with different numbers of sizes on one scale."""
        return surprise(self.fall, self.dof) if self.fall > 0 and self.dof else 0.0

    @property
    def evidence(self) -> float:
        """−2 ln(p / level). It is above 0 if the fault is significant."""
        return self.surprise + 2 * float(np.log(self.fault.level))


def surprise(statistic: float, dof: float) -> float:
    """−2 ln p for a statistic that follows χ²."""
    if statistic < UNDERFLOW + 2 * dof:
        return float(-2 * np.log(max(special.chdtrc(dof, statistic), np.finfo(float).tiny)))
    return float(statistic - (dof - 2) * np.log(statistic / 2) + 2 * special.gammaln(dof / 2))


class Allowance:
    """An adjustment in which some faults are allowed for. ``Pv`` and ``dof`` are what is left."""

    def __init__(
        self,
        fit: LeastSquares,
        geometry: Geometry,
        trials: Sequence[Trial] = (),
        effects: dict[Fault, Effect] | None = None,
    ) -> None:
        self.fit = fit
        self.geometry = geometry
        self.trials = tuple(trials)
        self._effects = {} if effects is None else effects  # shared, as each costs a solution
        self._weights = fit.model.P.diagonal()

        Pv = np.array(fit.Pv)
        parts = []  # for each fault, its rows and the columns of c that can be seen
        shown = [np.zeros((len(Pv), 0))]
        for trial in self.trials:
            effect = self._effect(trial.fault)
            if effect.has_known:
                Pv += effect.shown[:, -1]
            parts.append((effect.rows, effect.pattern @ trial.size.seen))
            shown.append(effect.shown[:, : len(trial.size.values)] @ trial.size.seen)
        all_shown = np.hstack(shown)

        none = np.zeros((0, all_shown.shape[1]))
        information = np.vstack([none, *(c.T @ all_shown[rows] for rows, c in parts)])
        misfit = np.concatenate([[], *(c.T @ Pv[rows] for rows, c in parts)])
        self._root = inverse_root(information, information.diagonal(), np.finfo(float).eps * 100)
        self._sizes = -self._root @ (self._root.T @ misfit)
        self.taken = all_shown @ self._root  # B
        self.Pv = Pv + all_shown @ self._sizes
        self.v = fit.model.C @ self.Pv
        self.vtpv = float(self.v @ self.Pv)
        self.dof = fit.dof - self._root.shape[1]

    def having(self, trials: Sequence[Trial]) -> "Allowance":
        """The same adjustment, with these faults allowed for instead."""
        return Allowance(self.fit, self.geometry, trials, self._effects)

    def within(self, fit: LeastSquares) -> "Allowance":
        """The same faults, allowed for in an adjustment with other weights."""
        return Allowance(fit, self.geometry, self.trials)

    def adding(self, trial: Trial) -> "Allowance":
        return self.having([*self.trials, trial])

    def without(self, *faults: Fault) -> "Allowance":
        return self.having([trial for trial in self.trials if trial.fault not in faults])

    @property
    def faults(self) -> tuple[Fault, ...]:
        return tuple(trial.fault for trial in self.trials)

    @cached_property
    def sizes(self) -> list[Size]:
        """The size of each fault, all estimated together."""
        seen = linalg.block_diag(np.zeros((0, 0)), *(trial.size.seen for trial in self.trials))
        values = seen @ self._sizes
        root = seen @ self._root
        sizes = []
        start = 0
        for trial in self.trials:
            own = slice(start, start + len(trial.size.values))
            sizes.append(Size(values[own], root[own] @ root[own].T, trial.size.seen))
            start = own.stop
        return sizes

    @cached_property
    def sensitivity(self) -> Array:
        """The diagonal of P Q_v P that is left."""
        left = self.fit.sensitivity - (self.taken**2).sum(axis=1)
        return np.where(left > self.fit.rounding_level * self._weights, left, 0)

    @cached_property
    def redundancy(self) -> Array:
        """The redundancy numbers that are left."""
        return self.fit.redundancy - ((self.fit.model.C @ self.taken) * self.taken).sum(axis=1)

    @cached_property
    def squares(self) -> Array:
        """Each w², and 0 where no test is possible."""
        return np.nan_to_num(standardised(self.Pv, self.sensitivity)) ** 2

    def trials_of(self, faults: Sequence[Fault]) -> list[Trial]:
        """Test each of these faults as one more."""
        untried = [self._effect(fault) for fault in faults if fault not in self._effects]
        unsolved = [effect for effect in untried if len(effect.rows) > 1]
        if unsolved:
            for effect, shown in zip(unsolved, _shown_together(unsolved, self.fit), strict=True):
                effect.shown = shown
        return [self.trial(fault) for fault in faults]

    def trial(self, fault: Fault) -> Trial:
        """Test one more fault."""
        effect = self._effect(fault)
        overlap = effect.columns.T @ self.taken[effect.rows]
        information = effect.information - overlap @ overlap.T
        misfit = effect.columns.T @ self.Pv[effect.rows]
        fall = 0.0
        if effect.has_known:  # take the known errors off first
            fall = float(-2 * misfit[-1] - information[-1, -1])
            misfit = misfit[:-1] + information[:-1, -1]
            information = information[:-1, :-1]

        # The sizes share a unit, so the mixes of them that show are simply eigenvectors.
        shown, mixes = np.linalg.eigh(information)
        whole = self._weights[effect.rows] @ (effect.pattern @ mixes) ** 2
        shows = (shown > FAINT * shown[-1]) & (shown > self.fit.rounding_level * whole)
        seen = mixes[:, shows]
        covariance = seen / shown[shows] @ seen.T
        fall += float(misfit @ covariance @ misfit)
        return Trial(fault, fall, Size(-covariance @ misfit, covariance, seen))

    def _effect(self, fault: Fault) -> Effect:
        if fault not in self._effects:
            self._effects[fault] = Effect(fault, self.fit, self.geometry)
        return self._effects[fault]
