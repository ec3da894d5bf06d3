"""Many samples of one model, all updated at once and never adjusted again.

With S = P Q_v P, errors e give Pv = −Se and vᵀPv = eᵀSe. If the variance of observation k grows
by t, S loses Sₖ Sₖᵀ / (Sₖₖ + 1/t). An infinite t withdraws it, and a negative t raises its weight.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from geoteach.arrays import Array
from geoteach.theory.least_squares import LeastSquares

LARGEST_DENSE = 500  # with more observations, no n × n matrix is formed


@lru_cache(maxsize=1)
def _dense_s(fit: LeastSquares) -> Array:
    return fit.model.P @ fit.M


def _times_s(fit: LeastSquares, rows: Array) -> Array:
    if len(fit.v) <= LARGEST_DENSE:
        return rows @ _dense_s(fit)
    return np.ascontiguousarray(-(fit.model.P @ fit.response(rows.T)).T)


@dataclass(frozen=True, eq=False)
class Batch:
    """Adjustments with the same redundancy. Every array has one row for each of ``samples``."""

    fit: LeastSquares
    samples: Array
    Pv: Array
    diagonal: Array  # of S, and infinite where an observation is withdrawn or uncontrolled
    vtpv: Array
    dof: int
    updates: tuple[tuple[Array, Array], ...] = ()  # the columns Sₖ so far, with their divisors

    @classmethod
    def of(cls, fit: LeastSquares, errors: Array) -> "Batch":
        Pv = -_times_s(fit, errors)
        diagonal = np.broadcast_to(np.where(fit.controlled, fit.sensitivity, np.inf), Pv.shape)
        return cls(fit, np.arange(len(Pv)), Pv, diagonal, -np.vecdot(errors, Pv), fit.dof)

    def squares(self) -> Array:
        """w², which is 0 where no test is possible."""
        return self.Pv**2 / self.diagonal

    def changed(self, chosen: Array, rows: Array, t: Array | None = None) -> "Batch":
        """The chosen samples, each with one row withdrawn, or with t added to its variance."""
        at, (distinct, which) = (np.arange(len(rows)), rows), np.unique(rows, return_inverse=True)
        column = _times_s(self.fit, 1.0 * (distinct[:, None] == np.arange(len(self.fit.v))))[which]
        updates = [(earlier[chosen], divisor[chosen]) for earlier, divisor in self.updates]
        for earlier, divisor in updates:
            column -= earlier * (earlier[at] / divisor)[:, None]
        own, divisor = self.Pv[chosen, rows], column[at] + (0 if t is None else 1 / t)
        Pv = self.Pv[chosen] - column * (own / divisor)[:, None]
        diagonal = self.diagonal[chosen] - column**2 * (1 / divisor)[:, None]
        diagonal[diagonal <= self.fit.rounding_level * self.fit.model.P.diagonal()] = np.inf
        vtpv, dof = self.vtpv[chosen] - own**2 / divisor, self.dof - (t is None)
        updates.append((column, divisor))
        return Batch(self.fit, self.samples[chosen], Pv, diagonal, vtpv, dof, tuple(updates))
