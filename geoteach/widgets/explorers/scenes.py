"""The made-up situations that several explorers start from."""

from collections.abc import Iterable

import numpy as np
from scipy import stats

from geoteach.arrays import Array
from geoteach.survey.network import Network
from geoteach.theory.adjustment import Adjustment
from geoteach.theory.model import LinearModel
from geoteach.theory.ranking import ranked


def mean_with_outlier(outlier: float, redundancy: int) -> Adjustment:
    """The mean of an outlier and of good readings, which scatter exactly as σ = 1 promises.

    The good ones are quantiles of the normal distribution, so chance plays no part.
    """
    quantiles = stats.norm.ppf((np.arange(redundancy) + 0.5) / redundancy)
    good = quantiles / quantiles.std(ddof=1)
    return Adjustment(LinearModel.mean([outlier, *good], 1.0))


def blunder_errors(network: Network, blunders: Iterable[tuple[str, float]]) -> Array:
    """The error of every observation, in metres or radians, from (label, size in σ) pairs."""
    sizes = np.zeros(len(network.labels))
    for label, size in blunders:
        sizes[network.index(label)] += size
    return sizes * network.sigmas


def weakest_row(fit: Adjustment) -> int:
    """The controlled observation with the smallest redundancy number."""
    weakness = 2 - fit.redundancy  # positive, as ``ranked`` goes by absolute value
    return int(ranked(np.where(fit.controlled, weakness, np.nan))[0])
