"""Iterated data snooping on many samples at once."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from geoteach.arrays import Array
from geoteach.errors import InputError
from geoteach.simulation.batch import Batch
from geoteach.simulation.samples import Subject, adjusted, chunks
from geoteach.theory.levels import ALPHA0, critical_tau, critical_w
from geoteach.theory.snooping import MAX_BLUNDERS


@dataclass(frozen=True)
class Snooper:
    """Iterated snooping with w, or with τ, as a detector. Calling it is the same as ``snoop()``.

    >>> from geoteach import LinearModel
    >>> Snooper().flags(LinearModel.mean([0, 0, 0], 1), [[0, 1, -1], [0, 9, -1]]).tolist()
    [[False, False, False], [False, True, False]]
    """

    alpha0: float = ALPHA0
    sigma_known: bool = field(default=True, kw_only=True)

    def __call__(self, subject: Subject) -> Any:
        return adjusted(subject).snoop(self.alpha0, sigma_known=self.sigma_known)

    def flags(self, subject: Subject, errors: Any) -> Array:
        """True where flagged. ``errors`` holds ℓ minus its true value, one sample in each row."""
        fit, errors = adjusted(subject), np.asarray(errors, float)
        if errors.shape[1:] != fit.v.shape or not errors.size or not np.isfinite(errors).all():
            raise InputError(f"errors: give one row of {len(fit.v)} finite numbers a sample.")
        return np.vstack([self._flags(Batch.of(fit, errors[run])) for run in chunks(*errors.shape)])

    def _flags(self, batch: Batch) -> Array:
        flags = np.zeros(batch.Pv.shape, dtype=bool)
        for state, _, worst, fails in self._rounds(batch):
            flags[state.samples[fails], worst[fails]] = True
        return flags

    def _rounds(self, batch: Batch) -> Iterator[tuple[Batch, Array, Array, Array]]:
        """For each round: the samples still searched, their w², worst rows, and which fail."""
        for _ in range(MAX_BLUNDERS):
            squares = batch.squares()
            largest = np.take_along_axis(squares, squares.argmax(axis=1, keepdims=True), axis=1)
            worst = (squares >= largest - 2e-7 * (largest**0.5 + largest)).argmax(axis=1)  # a tie
            fails = largest[:, 0] > self._limit(batch.vtpv, batch.dof)
            yield batch, squares, worst, fails
            if not fails.any():
                return
            batch = batch.changed(np.flatnonzero(fails), worst[fails])

    def _limit(self, vtpv: Array, dof: int) -> Array | float:
        """The limit for w², infinite where no test is possible. τ² is w² · r / vᵀPv."""
        if dof < (1 if self.sigma_known else 2):
            return np.inf
        if self.sigma_known:
            return critical_w(self.alpha0) ** 2
        return np.where(
            vtpv > 1e-14 * dof, critical_tau(self.alpha0, dof) ** 2 / dof * vtpv, np.inf
        )
