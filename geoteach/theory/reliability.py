"""Internal and external reliability (thesis chapter 6): what can hide, and what harm it does."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from geoteach.arrays import Array, frozen
from geoteach.display import Result, counted, frame
from geoteach.labels import Key, find_row
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.levels import noncentrality
from geoteach.theory.observation_tests import no_test, uncontrolled_note
from geoteach.theory.ranking import ranked

if TYPE_CHECKING:
    from pandas import DataFrame

#: The design rules of chapter 9: rᵢ at least this, and √λ̄ at most that.
LEAST_REDUNDANCY, LARGEST_EFFECT = 0.35, 10.0


@dataclass(frozen=True, eq=False, repr=False)
class Reliability(Result):
    """The errors that the w-test finds with the given power, and their effect if it does not."""

    fit: LeastSquares
    alpha0: float
    power: float

    def __post_init__(self) -> None:
        noncentrality(self.alpha0, self.power)  # refuses impossible levels at once

    @cached_property
    def lambda0(self) -> float:
        return float(noncentrality(self.alpha0, self.power))

    @cached_property
    def mdb(self) -> Array:
        """The detectable error |∇₀ℓᵢ| of each observation (eq. 5.16). Infinite if uncontrolled."""
        with np.errstate(divide="ignore"):
            return frozen(np.sqrt(self.lambda0 / self.fit.sensitivity))

    @cached_property
    def lambda_bar(self) -> Array:
        """λ̄ᵢ (eqs. 6.9, 6.11): a detectable error moves no result by more than √λ̄ᵢ of its σ.

        It is 0 for an observation whose error the nuisance parameters absorb whole.
        """
        reaching = np.maximum(self.fit.nuisance_only.sensitivity - self.fit.sensitivity, 0)
        return frozen(np.where(reaching > 0, self.mdb, 0) ** 2 * reaching)

    def shift(self, observation: Key) -> Array:
        """The change of every unknown by one observation's detectable error (eq. 6.4).

        Of an uncontrolled observation: infinite for the unknowns that it reaches, else 0.
        """
        row = find_row(self.fit.model.labels, observation)
        shift = self.fit.shift(np.eye(1, len(self.mdb), row)[0])
        if np.isfinite(self.mdb[row]):
            return shift * self.mdb[row]
        reached = np.abs(shift) * self.fit.model.sigmas[row] > 1e-7 * self.fit.sigma_x + 1e-15
        return np.where(reached, np.copysign(np.inf, shift), 0.0)

    @property
    def global_internal(self) -> float:
        """√(λ₀ n / r): the detectable error at average redundancy, in units of σ (eq. 6.3)."""
        return self._global(len(self.fit.v))

    @property
    def global_external(self) -> float:
        """√(λ₀ u_k / r): its effect on the results, in units of their σ (eq. 6.20)."""
        return self._global(len(self.fit.x) - len(self.fit.model.nuisance) - self.fit.defect)

    def _global(self, count: int) -> float:
        return float(np.sqrt(self.lambda0 * count / self.fit.dof)) if self.fit.dof else np.inf

    @cached_property
    def weak(self) -> tuple[int, ...]:
        """The rows that break a design rule (rᵢ ≥ 0.35, √λ̄ᵢ ≤ 10), the least redundant first."""
        redundancy = self.fit.redundancy
        weak = (redundancy < LEAST_REDUNDANCY) | (self.lambda_bar > LARGEST_EFFECT**2)
        order = ranked(redundancy.max() - redundancy)
        return tuple(order[weak[order]].tolist())

    @property
    def verdict(self) -> str:
        fit, model = self.fit, self.fit.model
        if not fit.controlled.any():
            return no_test("w", 0)
        row = int(ranked(np.where(fit.controlled, self.mdb / model.sigmas, np.nan))[0])
        r, worst = fit.redundancy[row], np.sqrt(self.lambda_bar[fit.controlled].max())
        typical = f" ({self.global_external:.1f} on average)" * bool(fit.controlled.all())
        return (
            f"At average redundancy, an error of {self.global_internal:.1f}σ is found with power "
            f"{self.power:g} (α₀ = {self.alpha0:.3g}). The weakest check is on "
            f"{model.labels[row]}: rᵢ = {r:{'.2f' if abs(r) >= 0.01 else '.1g'}}, detectable error "
            f"{model.show(row, self.mdb[row])}. If missed, a detectable error can move a result by "
            f"up to {worst:.1f} of its σ{typical}. {len(self.weak):,} of "
            f"{counted(len(fit.v), 'observation')} break{'s' * (len(self.weak) == 1)} a design "
            f"rule (rᵢ ≥ {LEAST_REDUNDANCY}, √λ̄ ≤ {LARGEST_EFFECT:g}).{uncontrolled_note(fit)}"
        )

    def table(self) -> "DataFrame":
        """For each observation: r, u_k, u_t, the detectable error and √λ̄."""
        fit, model = self.fit, self.fit.model
        columns = {
            "r": fit.redundancy,
            "u_k": fit.absorption_desired,
            "u_t": fit.absorption_nuisance,
        }
        rest = {"mdb": self.mdb / model.unit_sizes, "unit": model.units}
        return frame(columns | rest | {"sqrt_lambda_bar": np.sqrt(self.lambda_bar)}, model.labels)


def error_ellipses(xx: Array, yy: Array, xy: Array) -> tuple[Array, Array, Array]:
    """The semi-axes a ≥ b of standard ellipses, and the angle of a from the x axis towards y.

    >>> [round(float(value), 3) for value in error_ellipses(np.array(1), np.array(4), np.array(0))]
    [2.0, 1.0, 1.571]
    """
    mean, spread = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    major, minor = np.sqrt(np.maximum([mean + spread, mean - spread], 0))
    return major, minor, np.arctan2(2 * xy, xx - yy) / 2
