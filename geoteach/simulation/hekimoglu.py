"""The method of Hekimoglu and others (2011, §6): raise each weight in turn, and count flags."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from geoteach.arrays import Array, frozen
from geoteach.display import Result, counted, frame
from geoteach.errors import InputError, listing
from geoteach.simulation.batch import Batch
from geoteach.simulation.samples import Subject, chunks
from geoteach.simulation.snooper import Snooper
from geoteach.theory.snooping import Snooping


@dataclass(frozen=True, eq=False, repr=False)
class Frequencies(Result):
    """The suspect ``rows``, each row's flags in n searches, 3·Sₙ, and the plain search."""

    rows: tuple[int, ...]
    counts: Array
    threshold: float
    plain: Snooping

    @property
    def verdict(self) -> str:
        labels, n = self.plain.fit.model.labels, len(self.counts)
        found = listing(f"{labels[row]} (in {self.counts[row]} of {n})" for row in self.rows)
        opening = f"{counted(len(self.rows), 'suspect')}: {found}" if found else "No suspect"
        return f"{opening}. 3·Sₙ is {self.threshold:.2f}.\nPlain snooping: {self.plain}"

    def table(self) -> Any:
        return frame({"frequency": self.counts}, self.plain.fit.model.labels)[self.counts > 0]


@dataclass(frozen=True)
class Hekimoglu(Snooper):
    """Snoop n times, each time with one weight raised by Δp = ``increase`` · p. Apply 3·Sₙ.

    Among correlated observations, Pᵢᵢ is raised by lowering Cᵢᵢ and leaving the rest of C alone.
    """

    increase: float = field(default=0.25, kw_only=True)

    def __call__(self, subject: Subject) -> Frequencies:
        plain = super().__call__(subject)  # its fit is linearised without any gross blunder
        counts, limit = self._counts(Batch.of(plain.fit, -plain.fit.v[None]))
        rows = tuple(np.flatnonzero(counts > limit).tolist())
        return Frequencies(rows, frozen(counts[0], int), limit.item(), plain)

    def _flags(self, batch: Batch) -> Array:
        return np.greater(*self._counts(batch))

    def _counts(self, batch: Batch) -> tuple[Array, Array]:
        """Frequencies and 3·Sₙ. Only searches that may differ from the plain one are run."""
        if not 0 < self.increase <= 100:
            raise InputError(f"increase is {self.increase}. Give Δp/p, above 0 and up to 100.")
        cuts = self.increase / (1 + self.increase) / batch.fit.model.P.diagonal()  # off variances
        flags, doubtful = self._screen(batch, cuts)
        counts, pairs = flags * (~doubtful).sum(axis=1, keepdims=True), np.argwhere(doubtful)
        for samples, rows in (pairs[run].T for run in chunks(len(pairs), len(cuts))):
            for state, _, worst, fails in self._rounds(batch.changed(samples, rows, -cuts[rows])):
                np.add.at(counts, (state.samples[fails], worst[fails]), 1)
        scales, many = 1.2533 * counts.mean(axis=1), (counts > 0).mean(axis=1) >= 0.5  # eq. 11
        scales[many] = 1.4826 * np.median(counts[many], axis=1)  # eq. 10, if the median is not 0
        return counts, 3 * scales[:, None]

    def _screen(self, batch: Batch, cuts: Array) -> tuple[Array, Array]:
        """The flags of plain snooping, and which raised weights might change one of its steps.

        A w² is what vᵀPv loses when its row is withdrawn. So if a raised weight adds ``gain`` to
        vᵀPv, every w² grows by that, less the gain that is left after the withdrawal.
        """
        (flags, doubtful), slack = np.zeros((2, *batch.Pv.shape), dtype=bool), np.array(np.inf)
        for state, squares, worst, fails in self._rounds(batch):
            flags[state.samples[fails], worst[fails]] = True
            gain = state.Pv**2 / (1 / cuts - state.diagonal)
            at = np.arange(len(worst)), worst
            largest, squares[at] = squares[at][:, None], 0
            excess = largest + gain - self._limit(state.vtpv[:, None] + gain, state.dof)
            doubtful[state.samples] |= (gain >= slack) | ((excess > 0) & ~fails[:, None])
            lead = largest[fails] * (1 - 1e-5) - squares[fails].max(axis=1, keepdims=True)
            slack = np.minimum(lead, excess[fails])
        return flags, doubtful
