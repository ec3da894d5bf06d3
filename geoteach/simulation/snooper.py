"""Iterated data snooping on many samples at once."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from geoteach.arrays import Array, ArrayLike
from geoteach.errors import InputError
from geoteach.simulation.batch import Batch
from geoteach.simulation.samples import Subject, adjusted, chunks
from geoteach.theory.levels import ALPHA0, critical_tau, critical_w
from geoteach.theory.ranking import first_largest
from geoteach.theory.snooping import MAX_BLUNDERS

#: A σ̂₀² below this is rounding in data that fit exactly, and τ would only magnify it.
EXACT_FIT = 1e-14


class Round(NamedTuple):
    """One round of snooping, on the samples that are still being searched."""

    batch: Batch
    w_squared: Array
    largest: Array  # each sample's largest w²
    fails: Array  # true for the samples in which that exceeds the critical value
    worst: Array  # for those samples only, the row to withdraw

    @property
    def flagged(self) -> tuple[Array, Array]:
        """The places (samples, rows) of this round's flags."""
        return self.batch.samples[self.fails], self.worst


@dataclass(frozen=True)
class Snooper:
    """Iterated data snooping, as a detector that can search many samples at once.

    While the largest |w| exceeds its critical value, withdraw that observation and test the rest
    (Kavouras 1982, §5.2 and §5.3). Calling a ``Snooper`` on a survey is the same as ``snoop()``.

    Parameters
    ----------
    alpha0 : float
        The level of the test on one observation.
    sigma_known : bool
        Test with Baarda's w if true, and with Pope's τ if false.

    Examples
    --------
    >>> from geoteach import LinearModel
    >>> Snooper()(LinearModel.mean([0, 9, -1], 1)).rows
    (1,)
    """

    alpha0: float = ALPHA0
    sigma_known: bool = field(default=True, kw_only=True)

    def __call__(self, subject: Subject) -> Any:
        """Search one network, linear model or adjustment."""
        return adjusted(subject).snoop(self.alpha0, sigma_known=self.sigma_known)

    def flags(self, subject: Subject, errors: ArrayLike) -> Array:
        """Search many samples of one survey.

        Parameters
        ----------
        subject : Network, LinearModel or Adjustment
            The survey. Only its geometry and its weights matter.
        errors : array_like, shape (samples, n)
            ℓ minus its true value, in metres or radians.

        Returns
        -------
        array of bool, shape (samples, n)
            True where an observation is flagged.

        Examples
        --------
        >>> from geoteach import LinearModel
        >>> Snooper().flags(LinearModel.mean([0, 0, 0], 1), [[0, 1, -1], [0, 9, -1]]).tolist()
        [[False, False, False], [False, True, False]]
        """
        fit = adjusted(subject)
        errors = np.asarray(errors, float)
        n = len(fit.v)
        if errors.shape[1:] != (n,) or errors.size == 0 or not np.isfinite(errors).all():
            raise InputError(f"errors: give one row of {n} finite numbers a sample.")
        batches = (Batch.of(fit, errors[run]) for run in chunks(len(errors), n))
        return np.vstack([self._flags(batch) for batch in batches])

    def _flags(self, batch: Batch) -> Array:
        flags = np.zeros(batch.Pv.shape, dtype=bool)
        for step in self._rounds(batch):
            flags[step.flagged] = True
        return flags

    def _rounds(self, batch: Batch) -> Iterator[Round]:
        """Test, withdraw the worst row of each sample that fails, and go on with those samples."""
        for _ in range(MAX_BLUNDERS):
            w_squared = batch.w_squared()
            largest = row_maxima(w_squared)
            fails = largest > self._limit(batch.vtpv, batch.dof)
            worst = first_largest(np.sqrt(w_squared[fails]))
            yield Round(batch, w_squared, largest, fails, worst)
            if not fails.any():
                return
            batch = batch.changed(np.flatnonzero(fails), worst)

    def _limit(self, vtpv: Array, dof: int) -> Array | float:
        """The critical value for w², infinite where no test is possible."""
        if dof < least_redundancy(self.sigma_known):
            return np.inf
        if self.sigma_known:
            return critical_w(self.alpha0) ** 2
        limit = critical_tau(self.alpha0, dof) ** 2 / dof * vtpv  # since τ² = w² · r / vᵀPv
        return np.where(vtpv > EXACT_FIT * dof, limit, np.inf)


def least_redundancy(sigma_known: bool) -> int:
    """The redundancy that a test needs. With r = 1 every |τ| is 1, so τ needs one more than w."""
    return 1 if sigma_known else 2


def row_maxima(values: Array) -> Array:
    """The same as ``values.max(axis=1)``, which is slower on many short rows."""
    return values[np.arange(len(values)), values.argmax(axis=1)]
