"""What an adjustment would give without some observations, with no need to adjust again.

Withdrawing an observation is the same as giving it an unknown error of its own. With
S = P Q_v P, withdrawing row k takes Sₖ Sₖᵀ / Sₖₖ off S, which costs a single solution of N.
"""

from collections.abc import Iterable

import numpy as np

from geoteach.arrays import Array
from geoteach.theory.least_squares import LeastSquares, correlations, standardised
from geoteach.theory.solver.rows import grow


class Withdrawal:
    """A working copy of an adjustment, from which observations are withdrawn and re-admitted.

    All arrays over observations keep the full length n, and withdrawn rows read as uncontrolled.
    ``sizes`` holds the estimated error of each of the withdrawn ``rows``.
    """

    def __init__(self, fit: LeastSquares, rows: Iterable[int] = ()) -> None:
        self.fit = fit
        self.rows: list[int] = []
        self._weights = fit.model.P.diagonal()
        self._diagonal = np.array(fit.sensitivity)
        self._store = np.empty((8, len(fit.v)))  # room for a column of S for each withdrawn row
        self._expected: dict[int, Array] = {}  # the columns of S for rows that may follow
        self._update()
        for row in rows:
            if self.sensitivity[row] > 0:  # the rest would leave an unknown undetermined
                self.withdraw(row)

    @property
    def dof(self) -> int:
        """The redundancy that is left."""
        return self.fit.dof - len(self.rows)

    @property
    def sensitivity(self) -> Array:
        """The diagonal of P Q_v P, 0 for rows that are withdrawn or no longer controlled."""
        seen = (self._diagonal > self.fit.rounding_level * self._weights) & (self.dof > 0)
        return np.where(seen, self._diagonal, 0)

    @property
    def redundancy(self) -> Array:
        """The redundancy numbers, 0 for withdrawn rows."""
        if not self.fit.model.correlated:
            return self.sensitivity / self._weights
        columns = self._columns.T
        lost = ((self.fit.model.C @ columns) * (columns @ self._cofactors)).sum(axis=1)
        return np.where(self.sensitivity > 0, self.fit.redundancy - lost, 0)

    @property
    def w(self) -> Array:
        """The w of the observations that are left."""
        return standardised(self.Pv, self.sensitivity)

    @property
    def tau(self) -> Array:
        """Their τ."""
        return self.w / self.fit.estimated_sigma(self.vtpv, self.dof)

    @property
    def size_sigmas(self) -> Array:
        """The standard deviations of ``sizes``."""
        return np.sqrt(self._cofactors.diagonal())

    @property
    def x(self) -> Array:
        """The unknowns from the observations that are left."""
        errors = np.zeros(len(self.Pv))  # the estimated ∇ℓ, which is 0 unless a row is withdrawn
        errors[self.rows] = self.sizes
        return self.fit.x - self.fit.shift(errors)

    def w_correlation(self, row: int) -> Array:
        """The correlation of one row's w with every w that is left."""
        column = self._reduced(self.fit.sensitivity_column(row))
        return correlations(column, self.sensitivity, row)

    def w_with(self, row: int) -> Array:
        """Every w as it would be if one withdrawn row were put back."""
        k = self.rows.index(row)
        column = self._cofactors[k] @ self._columns / self.size_sigmas[k]
        Pv = self.Pv - column * self.sizes[k] / self.size_sigmas[k]
        variances = self.sensitivity + column**2
        seen = variances > self.fit.rounding_level * self._weights
        return standardised(Pv, np.where(seen, variances, 0))

    def withdrawn_correlation(self, row: int) -> Array:
        """The correlation of its w with that of each withdrawn row, if the two were put back."""
        k = self.rows.index(row)
        return -self._cofactors[k] / (self.size_sigmas * self.size_sigmas[k])

    def expect(self, rows: Array) -> None:
        """Prepare to withdraw some of these rows, which is quicker than for one at a time."""
        self._expected = dict(zip(rows.tolist(), self.fit.sensitivity_rows(rows), strict=True))

    def withdraw(self, row: int) -> Array:
        """Take a controlled row out. Returns the correlations that its w had with the others."""
        original = self._expected.pop(row, None)
        if original is None:
            original = self.fit.sensitivity_column(row)
        column = self._reduced(original)
        rho = correlations(column, self.sensitivity, row)

        count = len(self.rows)
        if count == len(self._store):
            grow(self._store)
        self._store[count] = original
        self.rows.append(row)
        self._diagonal -= column**2 / column[row]
        self._diagonal[row] = 0
        self._update()
        return rho

    def readmit(self, row: int) -> None:
        """Put a withdrawn row back."""
        k = self.rows.index(row)
        original = self._columns[k].copy()
        self._columns[k:-1] = self._columns[k + 1 :]
        self.rows.remove(row)
        self._update()
        column = self._reduced(original)
        self._diagonal += column**2 / column[row]

    @property
    def _columns(self) -> Array:
        return self._store[: len(self.rows)]

    def _reduced(self, vector: Array) -> Array:
        """Pv, or a column of P Q_v P, less the part that the withdrawn rows account for."""
        return vector - (self._cofactors @ vector[self.rows]) @ self._columns

    def _update(self) -> None:
        self._cofactors = np.linalg.inv(self._columns[:, self.rows].T)
        self.sizes: Array = -self._cofactors @ self.fit.Pv[self.rows]
        self.Pv = self._reduced(self.fit.Pv)
        self.v: Array = self.fit.model.C @ self.Pv
        self.vtpv = float(self.v @ self.Pv)
