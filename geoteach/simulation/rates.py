"""Mean success rates: plant outliers in simulated samples, and see what a detector flags."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from geoteach.arrays import Array, frozen
from geoteach.display import Result, frame
from geoteach.errors import InputError
from geoteach.labels import find_rows
from geoteach.simulation import samples as sampling
from geoteach.simulation.snooper import Snooper
from geoteach.theory.adjustment import Adjustment

OUTCOMES = ("correct", "missed", "over-flagged", "wrong")


@dataclass(frozen=True, eq=False, repr=False)
class SuccessRates(Result):
    """For each sample: was an outlier ``overlooked``, and was a good observation ``accused``?

    A sample is correct (neither), missed (the first), over-flagged (the second) or wrong (both).
    """

    overlooked: Array
    accused: Array

    @property
    def shares(self) -> dict[str, float]:
        outcomes = self.overlooked + 2 * self.accused
        return {name: float(np.mean(outcomes == k)) for k, name in enumerate(OUTCOMES)}

    def interval(self, outcome: str = "correct") -> tuple[float, float]:
        """The 95 % confidence interval of one share (Clopper and Pearson)."""
        if outcome not in OUTCOMES:
            raise InputError(f"There is no outcome {outcome!r}. Use one of {', '.join(OUTCOMES)}.")
        n, k = len(self.accused), round(len(self.accused) * self.shares[outcome])
        low, high = special.betaincinv([k, k + 1], [n - k + 1, n - k], [0.025, 0.975]).tolist()
        return low if k else 0.0, high if k < n else 1.0

    @property
    def verdict(self) -> str:
        parts = [f"{share:.1%} {outcome}" for outcome, share in self.shares.items()]
        parts[0] += " (95% interval {:.1%} to {:.1%})".format(*self.interval())
        return f"Of {len(self.accused):,} samples: {', '.join(parts)}."

    def table(self) -> Any:
        rows = 100 * np.array([(self.shares[name], *self.interval(name)) for name in OUTCOMES])
        return frame(dict(zip(("%", "from", "to"), rows.T, strict=True)), OUTCOMES, "outcome")


def success_rates(
    subject: sampling.Subject,
    detector: Callable[[Adjustment], Any],
    *,
    outliers: int = 1,
    size: float | tuple[float, float] = (3, 6),
    added: bool = False,
    samples: int = 10_000,
    seed: int = 0,
) -> SuccessRates:
    """Try a detector on simulated samples of a network. The same seed gives the same samples.

    ``detector`` takes an adjustment and returns rows, labels or a result with ``rows``. Outliers
    have a random place and sign, and a ``size`` in σ (a number or a range). They replace the random
    error, unless ``added``. ``Snooper`` and ``Hekimoglu`` run in batches; others show progress.

    >>> from geoteach import LinearModel
    >>> success_rates(LinearModel.mean([0] * 9, 1), Snooper(), size=12).shares["missed"]
    0.0
    """
    fit, sizes, random = (
        sampling.adjusted(subject),
        np.ravel(size),
        np.random.default_rng([seed, 1]),
    )
    sampling.check_count("outliers", outliers, 0, len(fit.v))
    sampling.check_count("samples", samples, 1)
    if (
        sizes.dtype.kind not in "iuf"
        or len(sizes) not in (1, 2)
        or not 0 < sizes[0] <= sizes[-1] <= 1e6
    ):
        raise InputError(f"size is {size!r}. Give it in σ, above 0 and up to 1e6: 4, or (3, 6).")
    results = []
    with _bar(samples, quiet=isinstance(detector, Snooper) and samples <= 100_000) as bar:
        for errors in sampling.random_errors(fit.model, samples, seed):
            draws = random.random((len(errors), outliers, 3))
            planted = sampling.outliers_in_sigmas(draws, len(fit.v), sizes[0], sizes[-1])
            errors = errors * (added | (good := planted == 0)) + planted * fit.model.sigmas
            flags = _flags(detector, fit, errors, bar)
            results.append([~(good | flags).all(axis=1), (good & flags).any(axis=1)])
    return SuccessRates(*frozen(np.hstack(results), bool))


def _flags(
    detector: Callable[[Adjustment], Any], fit: Adjustment, errors: Array, bar: Any
) -> Array:
    if isinstance(detector, Snooper):
        bar.update(len(errors))
        return detector.flags(fit, errors)
    flags = np.zeros(errors.shape, dtype=bool)
    for sample, row in zip(errors, flags, strict=True):
        answer = detector(fit.with_errors(fit.v + sample))  # ℓ + v serves as the true values
        if not np.iterable(rows := getattr(answer, "rows", answer)):
            raise InputError(f"The detector returned {answer!r}. Return a list of flagged rows.")
        row[find_rows(fit.model.labels, rows)] = True
        bar.update()
    return flags


def _bar(total: int, quiet: bool) -> Any:
    """A progress bar: text on a terminal, and in a notebook a widget that leaves nothing behind."""
    from tqdm.auto import tqdm

    if quiet or not any(kind.__module__ == "tqdm.notebook" for kind in tqdm.__mro__):
        return tqdm(total=total, leave=False, disable=quiet or None)
    from IPython.display import display

    bar = tqdm(total=total, leave=False, display=False)
    display(bar.container, exclude=["text/plain"])
    return bar
