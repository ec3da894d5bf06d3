"""Significance levels, critical values and power. Baarda's B-method, solved without tables."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from geoteach.arrays import Array, ArrayLike
from geoteach.errors import InputError

# The customary choices, after Baarda (1968).
ALPHA0 = 0.001  # the level of the test of one observation
POWER = 0.80  # the chance of finding a "detectable" error
ALPHA = 0.05  # the level of the global test
CERTAIN = 1e9  # a λ at which every test is long certain, and beyond which SciPy gives NaN


def critical_w(alpha0: ArrayLike = ALPHA0) -> Array:
    """The critical value for |w|: Φ⁻¹(1 − α₀/2), with Φ the normal distribution (eq. 5.20).

    Parameters
    ----------
    alpha0 : float or array
        The chance that a good observation exceeds it.

    Returns
    -------
    float or array

    Examples
    --------
    >>> print(f"{critical_w(0.001):.2f}")
    3.29
    """
    check_probability("alpha0", alpha0)
    return -special.ndtri(np.divide(alpha0, 2))


def critical_tau(alpha0: ArrayLike, dof: ArrayLike) -> Array:
    """The critical value for |τ| (eq. 5.22). τ²/r follows the beta distribution B(½, (r − 1)/2).

    Parameters
    ----------
    alpha0 : float or array
        The chance that a good observation exceeds it.
    dof : float or array
        The redundancy r, above 1.

    Returns
    -------
    float or array

    Examples
    --------
    >>> print(f"{critical_tau(0.05, 10):.3f}")
    1.904
    """
    check_probability("alpha0", alpha0)
    _check_dof(dof, 1)
    r = np.asarray(dof)
    return np.sqrt(r * special.betainccinv(0.5, (r - 1) / 2, alpha0))


def critical_chi2(alpha: ArrayLike, dof: ArrayLike) -> Array:
    """The critical value for vᵀPv: the value that χ² exceeds with probability α (eq. 5.3).

    Parameters
    ----------
    alpha : float or array
        The significance level.
    dof : float or array
        The degrees of freedom, which may be fractional.

    Returns
    -------
    float or array

    Examples
    --------
    >>> print(f"{critical_chi2(0.05, 10):.2f}")
    18.31
    """
    check_probability("alpha", alpha)
    _check_dof(dof, 0)
    return special.chdtri(dof, alpha)


def power_of_test(noncentrality: ArrayLike, alpha: ArrayLike, dof: ArrayLike = 1) -> Array:
    """The chance that a test finds an error: P(χ²(r, λ) > its critical value) (§5.1).

    Parameters
    ----------
    noncentrality : float or array
        λ = ∇ℓᵀ P Q_v P ∇ℓ, what the error adds to the mean of the statistic (eq. 5.12).
    alpha : float or array
        The significance level.
    dof : float or array
        The degrees of freedom r. For the w-test it is 1.

    Returns
    -------
    float or array

    Examples
    --------
    >>> print(f"{power_of_test(17.07, 0.001):.2f}")
    0.80
    """
    limit = critical_chi2(alpha, dof)
    return 1 - special.chndtr(limit, dof, _checked_noncentrality(noncentrality))


def noncentrality(alpha: ArrayLike = ALPHA0, power: ArrayLike = POWER, dof: ArrayLike = 1) -> Array:
    """λ₀ = λ(α, β₀, r): the non-centrality that a test finds with a given power (eq. 5.10).

    Parameters
    ----------
    alpha : float or array
        The significance level.
    power : float or array
        The chance β₀ of finding the error. It must exceed α.
    dof : float or array
        The degrees of freedom r. For the w-test it is 1.

    Returns
    -------
    float or array

    Examples
    --------
    >>> print(f"{noncentrality(0.001, 0.80):.4f}")
    17.0746
    """
    check_probability("power", power)
    limit = critical_chi2(alpha, dof)
    if not np.all(np.greater(power, alpha)):
        raise InputError(f"The power ({power!s}) must exceed the significance level ({alpha!s}).")
    return special.chndtrinc(limit, dof, np.subtract(1, power))


def significance(noncentrality: ArrayLike, power: ArrayLike = POWER, dof: ArrayLike = 1) -> Array:
    """The level α at which a test finds λ₀ with a given power: eq. 5.10, solved for α.

    Parameters
    ----------
    noncentrality : float or array
        λ₀.
    power : float or array
        The chance β₀ of finding the error.
    dof : float or array
        The degrees of freedom r. For the w-test it is 1.

    Returns
    -------
    float or array

    Examples
    --------
    >>> print(f"{significance(17.0746, 0.80, dof=10):.3f}")
    0.040
    """
    check_probability("power", power)
    _check_dof(dof, 0)
    limit = special.chndtrix(np.subtract(1, power), dof, _checked_noncentrality(noncentrality))
    return special.chdtrc(dof, limit)


def sidak(alpha: float, count: int) -> float:
    """Share one risk among independent tests: α₀ = 1 − (1 − α)^(1/n), after Šidák (§5.3).

    Parameters
    ----------
    alpha : float
        The chance that any of the tests gives a false alarm.
    count : int
        The number n of tests.

    Returns
    -------
    float
        The level α₀ for each.

    Examples
    --------
    >>> print(f"{sidak(0.05, 50):.4f}")
    0.0010
    """
    check_probability("alpha", alpha)
    if not _numbers("count", count) >= 0:
        raise InputError(f"count is {count}. Give the number of tests.")
    return -math.expm1(math.log1p(-alpha) / max(count, 1))  # keeps its digits for a tiny α


@dataclass(frozen=True, repr=False)
class BMethod:
    """Levels at which the global test and the w-test find the same error equally often (§5.2).

    Attributes
    ----------
    dof : float
        The redundancy.
    alpha0, alpha : float
        The levels of the w-test and of the global test.
    power, lambda0 : float
        The power and the non-centrality that both tests share.
    """

    dof: float
    alpha0: float
    alpha: float
    power: float
    lambda0: float

    @property
    def critical_w(self) -> float:
        """The critical value for |w|. It comes from λ₀, as α₀ can underflow in a huge network."""
        return math.sqrt(special.chndtrix(1 - self.power, 1, self.lambda0))

    @property
    def critical_f(self) -> float:
        """The critical value for σ̂₀²/σ₀²."""
        return float(critical_chi2(self.alpha, self.dof)) / self.dof

    def __repr__(self) -> str:
        return (
            f"r = {self.dof:g}, power {self.power:.2f}: λ₀ = {self.lambda0:.2f}; "
            f"w-test at α₀ = {self.alpha0:.3g} (critical value {self.critical_w:.2f}); "
            f"global test at α = {self.alpha:.3g} (critical value {self.critical_f:.2f})"
        )


def b_method(
    dof: float, *, alpha0: float | None = None, alpha: float | None = None, power: float = POWER
) -> BMethod:
    """Baarda's B-method: choose α and α₀ so that λ(α, β₀, r) = λ(α₀, β₀, 1) (§5.2).

    Parameters
    ----------
    dof : float
        The redundancy r.
    alpha0, alpha : float, optional
        The level of the w-test (0.001 unless given), or else that of the global test.
    power : float
        The power β₀ of both.

    Returns
    -------
    BMethod
        With ``alpha0``, ``alpha``, ``lambda0``, ``critical_w`` and ``critical_f``.

    Examples
    --------
    >>> levels = b_method(10)
    >>> print(f"{levels.alpha:.3f} {levels.critical_f:.2f}")
    0.040 1.90
    """
    if any(np.ndim(value) for value in (dof, alpha0, alpha, power)):  # type: ignore[arg-type]
        raise InputError("b_method takes single numbers. For arrays, use significance.")
    if alpha is not None and alpha0 is not None:
        raise InputError("Give alpha0 or alpha, not both: the B-method derives one from the other.")
    if alpha is None:
        alpha0 = ALPHA0 if alpha0 is None else alpha0
        lambda0 = float(noncentrality(alpha0, power, dof=1))
        alpha = float(significance(lambda0, power, dof))
    else:
        lambda0 = float(noncentrality(alpha, power, dof))
        alpha0 = float(significance(lambda0, power, dof=1))
    return BMethod(dof, alpha0, alpha, power, lambda0)


def check_probability(name: str, value: ArrayLike) -> None:
    """Refuse a probability that is not strictly between 0 and 1."""
    array = _numbers(name, value)
    if not np.all((array > 0) & (array < 1)):
        raise InputError(f"{name} is {value!s}. Give a probability between 0 and 1: 5 % is 0.05.")


def _numbers(name: str, value: ArrayLike) -> Array:
    array = np.asarray(value)
    if array.dtype.kind not in "iuf":
        raise InputError(f"{name} is {value!r}. Give a number, or an array of numbers.")
    return array


def _check_dof(dof: ArrayLike, above: float) -> None:
    if not np.all(np.isfinite(_numbers("The redundancy", dof))):
        raise InputError(f"The redundancy is {dof!s}. Give a finite number.")
    if not np.all(np.greater(dof, above)):
        raise InputError(f"The redundancy is {dof!s}. No such test is possible unless r > {above}.")


def _checked_noncentrality(noncentrality: ArrayLike) -> Array:
    if not np.all(_numbers("The non-centrality", noncentrality) >= 0):
        raise InputError(f"The non-centrality is {noncentrality!s}. λ is a square: give 0 or more.")
    return np.minimum(noncentrality, CERTAIN)
