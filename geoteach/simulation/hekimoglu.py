"""The method of Hekimoglu and others (2011, §6): raise each weight in turn, and count flags."""

from dataclasses import dataclass, field

import numpy as np

from geoteach.arrays import Array, frozen
from geoteach.display import Frame, Result, counted, frame
from geoteach.errors import InputError, listing
from geoteach.simulation.batch import Batch
from geoteach.simulation.samples import Subject, chunks
from geoteach.simulation.snooper import Snooper, row_maxima
from geoteach.theory.snooping import Snooping

# For normal errors, these turn a median and a mean of absolute values into a standard deviation.
MEDIAN_TO_SIGMA = 1.4826  # their eq. 10
MEAN_TO_SIGMA = 1.2533  # their eq. 11
#: The largest Δp/p taken. An observation with a hundred times its weight is as good as fixed.
LARGEST_INCREASE = 100
#: A lead of less than this share of w² is not relied on. It is well above the width of a tie.
NEAR_TIE = 1e-5


@dataclass(frozen=True, eq=False, repr=False)
class Frequencies(Result):
    """What Hekimoglu's method finds in one survey.

    Attributes
    ----------
    rows : tuple of int
        The suspects, which are the rows whose count exceeds the threshold.
    counts : array of int
        For each row, in how many of the n searches it was flagged.
    threshold : float
        3·Sₙ, where Sₙ is a robust standard deviation of the counts.
    plain : Snooping
        The search with no weight raised.
    """

    rows: tuple[int, ...]
    counts: Array
    threshold: float
    plain: Snooping

    @property
    def verdict(self) -> str:
        """The suspects with their counts, and what plain snooping says."""
        labels = self.plain.fit.model.labels
        searches = len(self.counts)
        found = [f"{labels[row]} (in {self.counts[row]} of {searches})" for row in self.rows]
        opening = f"{counted(len(found), 'suspect')}: {listing(found)}" if found else "No suspect"
        return f"{opening}. 3·Sₙ is {self.threshold:.2f}.\nPlain snooping: {self.plain}"

    def table(self) -> Frame:
        """List the observations that were flagged at least once.

        Returns
        -------
        DataFrame
            One row for each, with its count as ``frequency``.
        """
        every_row = frame({"frequency": self.counts}, self.plain.fit.model.labels)
        return every_row[self.counts > 0]


@dataclass(frozen=True)
class Hekimoglu(Snooper):
    """A detector that snoops n times, each time with one weight raised.

    A raised weight makes that observation's |w| larger, so a small outlier may show. Count how
    often each observation is flagged. It is a suspect if its count exceeds 3·Sₙ. Here Sₙ is
    1.4826 times the median count or, if that is 0, 1.2533 times the mean count (Hekimoglu and
    others 2011, §6, eqs. 10 and 11). Calling it on a survey gives ``Frequencies``.

    Among correlated observations, Pᵢᵢ is raised by lowering Cᵢᵢ and leaving the rest of C alone.

    Parameters
    ----------
    alpha0 : float
        The level of the test on one observation.
    sigma_known : bool
        Test with Baarda's w if true, and with Pope's τ if false.
    increase : float
        Δp/p, the share by which a weight is raised.

    Examples
    --------
    >>> from geoteach import LinearModel
    >>> found = Hekimoglu()(LinearModel.mean([9, 0, 0, 0, 0, 0], 1))
    >>> found.rows, found.counts.tolist(), round(found.threshold, 2)
    ((0,), [6, 0, 0, 0, 0, 0], 3.76)
    """

    increase: float = field(default=0.25, kw_only=True)

    def __call__(self, subject: Subject) -> Frequencies:
        """Search one network, linear model or adjustment."""
        plain = super().__call__(subject)  # its fit is linearised without any gross blunder
        errors = -plain.fit.v[None]  # one sample, with the same residuals as the true errors give
        counts = self._counts(Batch.of(plain.fit, errors))
        threshold = _thresholds(counts).item()
        rows = tuple(np.flatnonzero(counts[0] > threshold).tolist())
        return Frequencies(rows, frozen(counts[0], int), threshold, plain)

    def _flags(self, batch: Batch) -> Array:
        counts = self._counts(batch)
        return counts > _thresholds(counts)[:, None]

    def _counts(self, batch: Batch) -> Array:
        """For each sample and row, in how many of the n searches that row is flagged."""
        if not 0 < self.increase <= LARGEST_INCREASE:
            raise InputError(
                f"increase is {self.increase}. Give Δp/p, above 0 and up to {LARGEST_INCREASE}."
            )
        weights = batch.fit.model.P.diagonal()
        variance_cuts = self.increase / (1 + self.increase) / weights  # 1/p − 1/(p + Δp)

        # Most of the searches are sure to flag what plain snooping flags, and need not be run.
        plain_flags, doubtful = self._screen(batch, variance_cuts)
        counts = plain_flags * np.count_nonzero(~doubtful, axis=1, keepdims=True)

        # Run the others: raise the weight, snoop, and count the flags.
        samples, rows = np.nonzero(doubtful)
        for run in chunks(len(samples), len(weights)):
            raised = batch.changed(samples[run], rows[run], -variance_cuts[rows[run]])
            for step in self._rounds(raised):
                np.add.at(counts, step.flagged, 1)
        return counts

    def _screen(self, batch: Batch, variance_cuts: Array) -> tuple[Array, Array]:
        """The flags of plain snooping, and which raised weights might change one of its steps.

        A w² is what vᵀPv loses when its row is withdrawn. So if a raised weight adds ``gain`` to
        vᵀPv, every w² grows by that, less the gain that is left after the withdrawal.
        """
        flags = np.zeros(batch.Pv.shape, dtype=bool)
        doubtful = np.zeros(batch.Pv.shape, dtype=bool)
        slack = np.array(np.inf)  # the gain that the last withdrawal may leave, and still stand
        for step in self._rounds(batch):
            flags[step.flagged] = True
            state = step.batch
            gain = state.Pv**2 / (1 / variance_cuts - state.sensitivity)
            limit = self._limit(state.vtpv[:, None] + gain, state.dof)
            excess = step.largest[:, None] + gain - limit

            might_undo_last_step = gain >= slack
            might_go_further = (excess > 0) & ~step.fails[:, None]
            doubtful[state.samples] |= might_undo_last_step | might_go_further

            # A withdrawal stands while its w² exceeds the critical value and the next largest.
            rivals = step.w_squared[step.fails]
            rivals[np.arange(len(rivals)), step.worst] = 0
            lead = step.largest[step.fails] * (1 - NEAR_TIE) - row_maxima(rivals)
            slack = np.minimum(lead[:, None], excess[step.fails])
        return flags, doubtful


def _thresholds(counts: Array) -> Array:
    """3·Sₙ for each sample."""
    scales = MEAN_TO_SIGMA * counts.mean(axis=1)
    has_median = (counts > 0).mean(axis=1) >= 0.5  # where the median count is not 0
    scales[has_median] = MEDIAN_TO_SIGMA * np.median(counts[has_median], axis=1)
    return 3 * scales
