"""Significance levels, critical values and power. Baarda's B-method, solved without tables."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from geoteach.arrays import Array
from geoteach.errors import InputError

ALPHA0, POWER, ALPHA = 0.001, 0.80, 0.05  # the customary choices


def _numbers(name: str, value: ArrayLike) -> Array:
    array = np.asarray(value)
    if array.dtype.kind not in "iuf":
        raise InputError(f"{name} is {value!r}. Give a number, or an array of numbers.")
    return array


def check_probability(name: str, value: ArrayLike) -> None:
    """Refuse a probability that is not strictly between 0 and 1."""
    array = _numbers(name, value)
    if not np.all((array > 0) & (array < 1)):
        raise InputError(f"{name} is {value!s}. Give a probability between 0 and 1: 5 % is 0.05.")


def _check_dof(dof: ArrayLike, above: float) -> None:
    if not np.all(np.isfinite(_numbers("The redundancy", dof))):
        raise InputError(f"The redundancy is {dof!s}. Give a finite number.")
    if not np.all(np.greater(dof, above)):
        raise InputError(f"The redundancy is {dof!s}. No such test is possible unless r > {above}.")


def _checked_shift(noncentrality: ArrayLike) -> Array:
    """λ, capped where every test is long certain and SciPy's series would give NaN."""
    if not np.all(_numbers("The non-centrality", noncentrality) >= 0):
        raise InputError(f"The non-centrality is {noncentrality!s}. λ is a square: give 0 or more.")
    return np.minimum(noncentrality, 1e9)


def critical_w(alpha0: ArrayLike = ALPHA0) -> Array:
    """The limit for |w| at the significance level α₀ (eq. 5.20).

    >>> print(f"{critical_w(0.001):.2f}")
    3.29
    """
    check_probability("alpha0", alpha0)
    return -special.ndtri(np.divide(alpha0, 2))


def critical_tau(alpha0: ArrayLike, dof: ArrayLike) -> Array:
    """The limit for |τ| at the level α₀ (eq. 5.22). τ²/r follows Beta(½, (r − 1)/2).

    >>> print(f"{critical_tau(0.05, 10):.3f}")
    1.904
    """
    check_probability("alpha0", alpha0)
    _check_dof(dof, 1)
    return np.sqrt(np.asarray(dof) * special.betainccinv(0.5, (np.asarray(dof) - 1) / 2, alpha0))


def critical_chi2(alpha: ArrayLike, dof: ArrayLike) -> Array:
    """The value that χ² exceeds with probability α (eq. 5.3). ``dof`` may be fractional."""
    check_probability("alpha", alpha)
    _check_dof(dof, 0)
    return special.chdtri(dof, alpha)


def power_of_test(noncentrality: ArrayLike, alpha: ArrayLike, dof: ArrayLike = 1) -> Array:
    """The chance that a χ² test at level α rejects, given λ. ``dof=1`` is the w-test."""
    return 1 - special.chndtr(critical_chi2(alpha, dof), dof, _checked_shift(noncentrality))


def noncentrality(alpha: ArrayLike = ALPHA0, power: ArrayLike = POWER, dof: ArrayLike = 1) -> Array:
    """λ₀, the non-centrality that a test at level α finds with the given power (eq. 5.10).

    >>> print(f"{noncentrality(0.001, 0.80):.4f}")
    17.0746
    """
    check_probability("power", power)
    limit = critical_chi2(alpha, dof)
    if not np.all(np.greater(power, alpha)):
        raise InputError(f"The power ({power!s}) must exceed the significance level ({alpha!s}).")
    return special.chndtrinc(limit, dof, np.subtract(1, power))


def significance(noncentrality: ArrayLike, power: ArrayLike = POWER, dof: ArrayLike = 1) -> Array:
    """The level α at which a test finds the non-centrality λ₀ with the given power."""
    check_probability("power", power)
    _check_dof(dof, 0)
    limit = special.chndtrix(np.subtract(1, power), dof, _checked_shift(noncentrality))
    return special.chdtrc(dof, limit)


def sidak(alpha: float, count: int) -> float:
    """The α₀ for each of ``count`` independent tests, if all together are to have the level α."""
    check_probability("alpha", alpha)
    if not _numbers("count", count) >= 0:
        raise InputError(f"count is {count}. Give the number of tests.")
    return -math.expm1(math.log1p(-alpha) / max(count, 1))


@dataclass(frozen=True, repr=False)
class BMethod:
    """Levels at which the global test and the w-test find the same error equally often (§5.2)."""

    dof: float
    alpha0: float
    alpha: float
    power: float
    lambda0: float

    @property
    def critical_w(self) -> float:
        """The limit for |w|. It is taken from λ₀, since α₀ can underflow in a huge network."""
        return math.sqrt(special.chndtrix(1 - self.power, 1, self.lambda0))

    @property
    def critical_f(self) -> float:
        """The limit for σ̂₀²/σ₀²."""
        return float(critical_chi2(self.alpha, self.dof)) / self.dof

    def __repr__(self) -> str:
        return (
            f"r = {self.dof:g}, power {self.power:.2f}: λ₀ = {self.lambda0:.2f}; "
            f"w-test at α₀ = {self.alpha0:.3g} (limit {self.critical_w:.2f}); "
            f"global test at α = {self.alpha:.3g} (limit {self.critical_f:.2f})"
        )


def b_method(
    dof: float, *, alpha0: float | None = None, alpha: float | None = None, power: float = POWER
) -> BMethod:
    """Solve the B-method from α₀ (0.001 unless given) or from α.

    >>> b_method(10)
    r = 10, power 0.80: λ₀ = 17.07; w-test at α₀ = 0.001 (limit 3.29); global test at α = 0.0404 (limit 1.90)
    """  # noqa: E501
    if any(np.ndim(value) for value in (dof, alpha0, alpha, power)):  # type: ignore[arg-type]
        raise InputError("b_method takes single numbers. For arrays, use significance.")
    if alpha is None:
        alpha0 = ALPHA0 if alpha0 is None else alpha0
        lambda0 = noncentrality(alpha0, power)
        return BMethod(dof, alpha0, float(significance(lambda0, power, dof)), power, float(lambda0))
    if alpha0 is not None:
        raise InputError("Give alpha0 or alpha, not both: the B-method derives one from the other.")
    lambda0 = noncentrality(alpha, power, dof)
    return BMethod(dof, float(significance(lambda0, power)), alpha, power, float(lambda0))
