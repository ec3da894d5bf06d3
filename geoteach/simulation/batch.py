"""Many samples of one model, all updated at once and never adjusted again.

With S = P Q_v P, errors e give Pv = −Se and vᵀPv = eᵀSe. If the variance of observation k grows
by t, S loses Sₖ Sₖᵀ / (Sₖₖ + 1/t). An infinite t withdraws it, and a negative t raises its weight.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from geoteach.arrays import Array
from geoteach.theory.least_squares import LeastSquares, unit_errors

#: Up to this many observations S is formed, as it takes only 2 MB. Beyond, we solve with N.
LARGEST_DENSE = 500


@dataclass(frozen=True, eq=False)
class Batch:
    """Adjustments with the same redundancy. Every array has one row for each of ``samples``."""

    fit: LeastSquares
    samples: Array  # the numbers that these samples had in the first batch
    Pv: Array
    sensitivity: Array  # the diagonal of S, infinite where a row is withdrawn or uncontrolled
    vtpv: Array
    dof: int
    updates: tuple[tuple[Array, Array], ...] = ()  # the columns Sₖ so far, with their divisors

    @classmethod
    def of(cls, fit: LeastSquares, errors: Array) -> "Batch":
        """The adjustments of the samples whose true errors are the rows of ``errors``."""
        Pv = -_times_s(fit, errors)
        sensitivity = np.where(fit.controlled, fit.sensitivity, np.inf)
        return cls(
            fit=fit,
            samples=np.arange(len(errors)),
            Pv=Pv,
            sensitivity=np.broadcast_to(sensitivity, Pv.shape),
            vtpv=-np.vecdot(errors, Pv),
            dof=fit.dof,
        )

    def w_squared(self) -> Array:
        """Every w², and 0 where no test is possible."""
        return self.Pv**2 / self.sensitivity

    def changed(self, chosen: Array, rows: Array, added_variance: Array | None = None) -> "Batch":
        """The chosen samples, each with its one row withdrawn, or with more variance on it."""
        own = (np.arange(len(rows)), rows)  # picks out each sample's own row

        # Column k of the present S is that of the first S, less what each update took from it.
        column = _columns_of_s(self.fit, rows)
        updates = [(earlier[chosen], divisor[chosen]) for earlier, divisor in self.updates]
        for earlier, divisor in updates:
            column -= earlier * (earlier[own] / divisor)[:, None]

        if added_variance is None:
            divisor = column[own]
            dof = self.dof - 1
        else:
            divisor = column[own] + 1 / added_variance
            dof = self.dof
        updates.append((column, divisor))

        own_Pv = self.Pv[chosen, rows]
        Pv = self.Pv[chosen] - column * (own_Pv / divisor)[:, None]
        vtpv = self.vtpv[chosen] - own_Pv**2 / divisor
        sensitivity = self.sensitivity[chosen] - column**2 * (1 / divisor)[:, None]
        only_rounding = self.fit.rounding_level * self.fit.model.P.diagonal()
        sensitivity[sensitivity <= only_rounding] = np.inf
        return Batch(self.fit, self.samples[chosen], Pv, sensitivity, vtpv, dof, tuple(updates))


def _columns_of_s(fit: LeastSquares, rows: Array) -> Array:
    """For each of ``rows``, that column of S, laid out as a row."""
    if len(fit.v) <= LARGEST_DENSE:
        return _dense_s(fit)[rows]
    distinct, which = np.unique(rows, return_inverse=True)  # solve for each column only once
    return _times_s(fit, unit_errors(len(fit.v), distinct).T)[which]


def _times_s(fit: LeastSquares, errors: Array) -> Array:
    """Se for each row e of ``errors``."""
    if len(fit.v) <= LARGEST_DENSE:
        return errors @ _dense_s(fit)
    return np.ascontiguousarray(fit.sensitivity_times(errors.T).T)


@lru_cache(maxsize=1)
def _dense_s(fit: LeastSquares) -> Array:
    return fit.model.P @ fit.M
