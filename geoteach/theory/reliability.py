"""Internal and external reliability (thesis chapter 6): what can hide, and what harm it does."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geoteach.arrays import Array, frozen
from geoteach.display import Frame, Result, counted, frame
from geoteach.labels import Key, find_row
from geoteach.theory.least_squares import LeastSquares, unit_vector
from geoteach.theory.levels import noncentrality
from geoteach.theory.observation_tests import no_test, uncontrolled_note
from geoteach.theory.ranking import ranked

LEAST_REDUNDANCY = 0.35  # a design rule of chapter 9, for rᵢ
LARGEST_EFFECT = 10.0  # and the other, for √λ̄ᵢ
NO_SHIFT = 1e-7  # an error of one σ that moves an unknown by less of its σ does not reach it


@dataclass(frozen=True, eq=False, repr=False)
class Reliability(Result):
    """The errors that the w-test finds with a given power, and their effect if it does not.

    None of this depends on the observed values, so it can be known before the survey.

    Attributes
    ----------
    alpha0 : float
        The significance level of the w-test.
    power : float
        The chance of finding an error of one minimal detectable bias (MDB).

    Examples
    --------
    >>> from geoteach import LinearModel, adjust
    >>> reliability = adjust(LinearModel.mean([19, 20, 20, 21], sigma=1)).reliability()
    >>> round(reliability.lambda0, 2), reliability.mdb.round(2)
    (17.07, array([4.77, 4.77, 4.77, 4.77]))
    """

    fit: LeastSquares
    alpha0: float
    power: float

    def __post_init__(self) -> None:
        noncentrality(self.alpha0, self.power)  # refuses impossible levels at once

    @cached_property
    def lambda0(self) -> float:
        """λ₀: an error that shifts w by √λ₀ is found with the given power (eq. 5.19)."""
        return float(noncentrality(self.alpha0, self.power))

    @cached_property
    def mdb(self) -> Array:
        """Minimal detectable biases |∇₀ℓᵢ| = √(λ₀ / (P Q_v P)ᵢᵢ), in metres or radians (eq. 5.16).

        For uncorrelated observations that is σᵢ√(λ₀/rᵢ). It is infinite if uncontrolled.
        """
        with np.errstate(divide="ignore"):
            return frozen(np.sqrt(self.lambda0 / self.fit.sensitivity))

    @cached_property
    def lambda_bar(self) -> Array:
        """λ̄ᵢ = λ₀ u_k / rᵢ: an error of one MDB moves no result by more than √λ̄ᵢ of its σ.

        See eqs. 6.9 and 6.11. It is 0 if the nuisance parameters absorb the error whole.
        """
        # What the nuisance parameters leave of an error either shows, or reaches the results.
        reaching = np.maximum(self.fit.nuisance_only.sensitivity - self.fit.sensitivity, 0)
        return frozen(np.where(reaching > 0, self.mdb, 0) ** 2 * reaching)

    def shift(self, observation: Key) -> Array:
        """What an error of one MDB in one observation does to the unknowns: Q_x AᵀP ∇₀ℓᵢ (eq. 6.4).

        Parameters
        ----------
        observation : str or int
            Its label, or its row counted from 0.

        Returns
        -------
        array (u,)
            In metres and radians. If the observation is uncontrolled, it is infinite for the
            unknowns that the observation reaches, and 0 for the others.

        Examples
        --------
        >>> from geoteach import LinearModel, adjust
        >>> adjust(LinearModel.mean([19, 20, 20, 21], sigma=1)).reliability().shift(0).round(2)
        array([1.19])
        """
        row = find_row(self.fit.model.labels, observation)
        per_unit = self.fit.shift(unit_vector(len(self.mdb), row))
        if np.isfinite(self.mdb[row]):
            return per_unit * self.mdb[row]
        rounding = NO_SHIFT * self.fit.sigma_x + 1e-15
        reached = np.abs(per_unit) * self.fit.model.sigmas[row] > rounding
        return np.where(reached, np.copysign(np.inf, per_unit), 0.0)

    @property
    def global_internal(self) -> float:
        """√(λ₀ n / r): the MDB at average redundancy, in units of σ (eq. 6.3)."""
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
        if not self.fit.controlled.any():
            return no_test("w", 0)
        typical = (
            f"At average redundancy, an error of {self.global_internal:.1f}σ is found with power "
            f"{self.power:g} (α₀ = {self.alpha0:.3g})."
        )
        sentences = [typical, self._weakest_check(), self._harm(), self._rules()]
        return " ".join(sentences) + uncontrolled_note(self.fit)

    def _weakest_check(self) -> str:
        model = self.fit.model
        in_sigmas = np.where(self.fit.controlled, self.mdb / model.sigmas, np.nan)
        row = int(ranked(in_sigmas)[0])
        redundancy = self.fit.redundancy[row]
        shown = f"{redundancy:.2f}" if abs(redundancy) >= 0.01 else f"{redundancy:.1g}"
        return (
            f"The weakest check is on {model.labels[row]}: rᵢ = {shown}, "
            f"minimal detectable bias (MDB) {model.show(row, self.mdb[row])}."
        )

    def _harm(self) -> str:
        worst = np.sqrt(self.lambda_bar[self.fit.controlled].max())
        text = f"If missed, an error of one MDB can move a result by up to {worst:.1f} of its σ"
        if self.fit.controlled.all():
            text += f" ({self.global_external:.1f} on average)"
        return f"{text}."

    def _rules(self) -> str:
        verb = "breaks" if len(self.weak) == 1 else "break"
        return (
            f"{len(self.weak):,} of {counted(len(self.fit.v), 'observation')} {verb} a design "
            f"rule (rᵢ ≥ {LEAST_REDUNDANCY}, √λ̄ ≤ {LARGEST_EFFECT:g})."
        )

    def table(self) -> Frame:
        """For each observation: r, u_k, u_t, the MDB in its own unit, and √λ̄."""
        model = self.fit.model
        columns = {
            "r": self.fit.redundancy,
            "u_k": self.fit.absorption_desired,
            "u_t": self.fit.absorption_nuisance,
            "mdb": self.mdb / model.unit_sizes,
            "unit": model.units,
            "sqrt_lambda_bar": np.sqrt(self.lambda_bar),
        }
        return frame(columns, model.labels)


def error_ellipses(xx: Array, yy: Array, xy: Array) -> tuple[Array, Array, Array]:
    """The semi-axes a ≥ b of standard ellipses, and the angle of a from the x axis towards y.

    >>> [round(float(value), 3) for value in error_ellipses(np.array(1), np.array(4), np.array(0))]
    [2.0, 1.0, 1.571]
    """
    mean = (xx + yy) / 2
    spread = np.hypot((xx - yy) / 2, xy)
    major = np.sqrt(np.maximum(mean + spread, 0))
    minor = np.sqrt(np.maximum(mean - spread, 0))
    return major, minor, np.arctan2(2 * xy, xx - yy) / 2
