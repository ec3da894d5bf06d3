"""Mean success rates: plant outliers in simulated samples, and see what a detector flags."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from geoteach.arrays import Array, frozen
from geoteach.display import Frame, Result, frame
from geoteach.errors import InputError
from geoteach.labels import find_rows
from geoteach.simulation.progress import progress_bar
from geoteach.simulation.samples import (
    Subject,
    adjusted,
    check_count,
    outliers_in_sigmas,
    random_errors,
)
from geoteach.simulation.snooper import Snooper
from geoteach.theory.adjustment import Adjustment

Detector = Callable[[Adjustment], Any]

OUTCOMES = ("correct", "missed", "over-flagged", "wrong")
#: The largest outlier, in σ. Its square is 1e12, so vᵀPv keeps only four decimals.
LARGEST_OUTLIER = 1e6
#: A detector that runs in batches is through this many samples too soon to need a progress bar.
QUICK_SAMPLES = 100_000


@dataclass(frozen=True, eq=False, repr=False)
class SuccessRates(Result):
    """How a detector fared on simulated samples.

    A sample is *correct* if the flags are exactly the outliers. It is *missed* if an outlier was
    overlooked, *over-flagged* if a good observation was accused, and *wrong* if both happened.

    Attributes
    ----------
    overlooked : array of bool
        For each sample, whether an outlier was left without a flag.
    accused : array of bool
        For each sample, whether a good observation was flagged.

    Examples
    --------
    >>> SuccessRates(overlooked=np.array([False, True]), accused=np.array([False, True])).shares
    {'correct': 0.5, 'missed': 0.0, 'over-flagged': 0.0, 'wrong': 0.5}
    """

    overlooked: Array
    accused: Array

    @property
    def shares(self) -> dict[str, float]:
        """The share of the samples with each outcome. The four add up to 1."""
        return {
            "correct": float(np.mean(~self.overlooked & ~self.accused)),
            "missed": float(np.mean(self.overlooked & ~self.accused)),
            "over-flagged": float(np.mean(~self.overlooked & self.accused)),
            "wrong": float(np.mean(self.overlooked & self.accused)),
        }

    def interval(self, outcome: str = "correct") -> tuple[float, float]:
        """Find the 95 % confidence interval of one share (Clopper and Pearson 1934).

        Parameters
        ----------
        outcome : str
            "correct", "missed", "over-flagged" or "wrong".

        Returns
        -------
        low, high : float
            The ends of the interval, from 0 to 1.

        Examples
        --------
        A hundred samples without one failure still leave room for a few per cent.

        >>> never = np.zeros(100, dtype=bool)
        >>> np.round(SuccessRates(never, never).interval("correct"), 3)
        array([0.964, 1.   ])
        """
        if outcome not in OUTCOMES:
            raise InputError(f"There is no outcome {outcome!r}. Use one of {', '.join(OUTCOMES)}.")
        samples = len(self.accused)
        hits = round(samples * self.shares[outcome])
        others = samples - hits
        low = special.betaincinv(hits, others + 1, 0.025) if hits else 0
        high = special.betaincinv(hits + 1, others, 0.975) if others else 1
        return float(low), float(high)

    @property
    def verdict(self) -> str:
        """The four shares in words."""
        parts = [f"{share:.1%} {outcome}" for outcome, share in self.shares.items()]
        low, high = self.interval("correct")
        parts[0] += f" (95% interval {low:.1%} to {high:.1%})"
        return f"Of {len(self.accused):,} samples: {', '.join(parts)}."

    def table(self) -> Frame:
        """List the four outcomes.

        Returns
        -------
        DataFrame
            Each share (``%``) and its 95 % interval (``from``, ``to``), in per cent.
        """
        shares = np.array([self.shares[outcome] for outcome in OUTCOMES])
        lows, highs = np.transpose([self.interval(outcome) for outcome in OUTCOMES])
        columns = {"%": 100 * shares, "from": 100 * lows, "to": 100 * highs}
        return frame(columns, OUTCOMES, "outcome")


def success_rates(
    subject: Subject,
    detector: Detector,
    *,
    outliers: int = 1,
    size: float | tuple[float, float] = (3, 6),
    added: bool = False,
    samples: int = 10_000,
    seed: int = 0,
) -> SuccessRates:
    """Try a detector on simulated samples of a survey, with outliers planted in them.

    Draw random errors from the covariance matrix of the linearised model, plant outliers with
    a random place and sign, and compare the detector's flags with the truth. The share of
    correct samples is the mean success rate of Hekimoglu and others (2011).

    Parameters
    ----------
    subject : Network, LinearModel or Adjustment
        The survey. Only its geometry and its weights matter.
    detector : callable
        It takes an adjustment, and returns rows, labels or a result that has ``rows``.
        ``Snooper`` and ``Hekimoglu`` run in batches. Others are slower, and show their progress.
    outliers : int
        How many to plant in each sample. With 0, every flag is a false alarm.
    size : float or (float, float)
        Their size, or its range, in units of the observation's σ. That σ includes any centring.
    added : bool
        Add an outlier to the random error if true, and put it in its place if false. Prefer
        true among correlated observations, where the random error is partly the neighbours' too.
    samples : int
        How many samples to draw.
    seed : int
        The same seed gives the same samples, whatever the detector.

    Returns
    -------
    SuccessRates
        The outcome of each sample, and the ``shares`` of the four outcomes.

    Examples
    --------
    >>> from geoteach import LinearModel
    >>> success_rates(LinearModel.mean([0] * 9, 1), Snooper(), size=12).shares["missed"]
    0.0
    """
    fit = adjusted(subject)
    n = len(fit.v)
    check_count("outliers", outliers, 0, n)
    check_count("samples", samples, 1)
    low, high = _size_range(size)
    random = np.random.default_rng([seed, 1])  # a stream apart from that of the random errors
    quick = isinstance(detector, Snooper) and samples <= QUICK_SAMPLES

    overlooked = []
    accused = []
    with progress_bar(samples, quiet=quick) as bar:
        for errors in random_errors(fit.model, samples, seed):
            draws = random.random((len(errors), outliers, 3))
            planted = outliers_in_sigmas(draws, n, low, high)
            is_outlier = planted != 0
            if not added:
                errors[is_outlier] = 0
            errors += planted * fit.model.sigmas

            flags = _flags(detector, fit, errors, bar)
            overlooked.append((is_outlier & ~flags).any(axis=1))
            accused.append((flags & ~is_outlier).any(axis=1))
    return SuccessRates(
        overlooked=frozen(np.concatenate(overlooked), bool),
        accused=frozen(np.concatenate(accused), bool),
    )


def _size_range(size: float | tuple[float, float]) -> tuple[float, float]:
    """The smallest and the largest size of an outlier, from one number or from two."""
    ends = np.ravel(size)
    are_numbers = ends.dtype.kind in "iuf"  # integers, unsigned integers or floats
    if not (are_numbers and len(ends) in (1, 2) and 0 < ends[0] <= ends[-1] <= LARGEST_OUTLIER):
        raise InputError(f"size is {size!r}. Give it in σ, above 0 and up to 1e6: 4, or (3, 6).")
    return ends[0], ends[-1]


def _flags(detector: Detector, fit: Adjustment, errors: Array, bar: Any) -> Array:
    """True where the detector flags an observation, with one row for each sample."""
    if isinstance(detector, Snooper):
        bar.update(len(errors))
        return detector.flags(fit, errors)
    flags = np.zeros(errors.shape, dtype=bool)
    for sample, sample_errors in enumerate(errors):
        answer = detector(fit.with_errors(fit.v + sample_errors))  # ℓ + v serves as the truth
        suspects = getattr(answer, "rows", answer)
        if not np.iterable(suspects):
            raise InputError(f"The detector returned {answer!r}. Return a list of flagged rows.")
        flags[sample, find_rows(fit.model.labels, suspects)] = True
        bar.update()
    return flags
