"""Pope's τ distribution (thesis §5.3), with the interface of ``scipy.stats``."""

from typing import Any

import numpy as np
from scipy import special, stats

from geoteach.arrays import Array


class TauDistribution(stats.rv_continuous):
    """The law of τ = w/σ̂₀ at redundancy r > 1. It lives between −√r and √r.

    Eq. 5.31 is a symmetric beta density stretched over that range, so SciPy's beta does the work.

    Use it as any distribution of ``scipy.stats``: ``tau(r).pdf(x)``, ``tau.ppf(q, r)``.

    Parameters
    ----------
    r : float or array
        The redundancy, above 1.

    Examples
    --------
    >>> print(f"{tau.ppf(0.975, 6):.3f}  {tau(6).var():.3f}  {tau(9).support()[1]:.0f}")
    1.848  1.000  3
    """

    def _argcheck(self, r: Array) -> Array:
        return r > 1

    def _get_support(self, r: Array) -> tuple[Array, Array]:
        bound = np.sqrt(np.abs(r))  # SciPy asks for the support before it rejects a negative r
        return -bound, bound

    def _pdf(self, x: Array, r: Array) -> Array:
        shape = (r - 1) / 2
        return stats.beta.pdf(x, shape, shape, loc=-np.sqrt(r), scale=2 * np.sqrt(r))

    def _cdf(self, x: Array, r: Array) -> Array:
        return special.betainc((r - 1) / 2, (r - 1) / 2, (1 + x / np.sqrt(r)) / 2)

    def _ppf(self, q: Array, r: Array) -> Array:
        return np.sqrt(r) * (2 * special.betaincinv((r - 1) / 2, (r - 1) / 2, q) - 1)

    def _sf(self, x: Array, r: Array) -> Array:
        return self._cdf(-x, r)

    def _isf(self, q: Array, r: Array) -> Array:
        return -self._ppf(q, r)

    def _stats(self, r: Array) -> tuple[Any, ...]:
        zero = np.zeros_like(r)
        return zero, zero + 1, zero, -6 / (r + 2)  # mean, variance, skewness, excess kurtosis


tau = TauDistribution(name="tau", shapes="r")
