"""How much say a residual gets. Throughout, z = v/σ is a residual in units of its σ."""

from abc import ABC, abstractmethod
from dataclasses import astuple, dataclass
from numbers import Real

import numpy as np

from geoteach.arrays import Array, ArrayLike
from geoteach.errors import InputError


@dataclass(frozen=True)
class Norm(ABC):
    """A rule for weighting residuals, which defines an M-estimator.

    To add one, subclass this and write ``weight``. Its fields are its constants, and each must
    be a finite number above zero.

    Examples
    --------
    >>> class Cauchy(Norm):
    ...     def weight(self, z):
    ...         return 1 / (1 + np.square(z))
    >>> Cauchy().influence([1, 3])
    array([0.5, 0.3])
    """

    def __post_init__(self) -> None:
        for constant in astuple(self):
            if not (isinstance(constant, Real) and 0 < float(constant) < np.inf):
                raise InputError(f"{self}: give every constant as a finite number above zero.")

    @abstractmethod
    def weight(self, z: ArrayLike) -> Array:
        """The factor by which the weight of an observation is multiplied.

        Parameters
        ----------
        z : array_like
            Residuals in units of their observations' σ.

        Returns
        -------
        array
            One factor for each residual. Least squares has 1 throughout.

        Examples
        --------
        >>> Huber(c=2).weight([1, 8])
        array([1.  , 0.25])
        """

    def influence(self, z: ArrayLike) -> Array:
        """The influence of an observation on the solution, ψ(z) = z · weight(z).

        Parameters
        ----------
        z : array_like
            Residuals in units of their observations' σ.

        Returns
        -------
        array
            The influence, in units of σ. That of least squares is z, which has no bound.

        Examples
        --------
        >>> Huber(c=2).influence([1, 8])
        array([1., 2.])
        """
        return np.asarray(z, float) * self.weight(z)


@dataclass(frozen=True)
class Huber(Norm):
    """Least squares up to c, and a constant influence beyond it.

    The weight factor is 1 for |z| ≤ c, and c/|z| beyond (Huber 1964).

    Parameters
    ----------
    c : float
        The largest residual that keeps its full weight, in units of σ.

    Examples
    --------
    >>> Huber(c=1.5).weight([1, -3, 6])
    array([1.  , 0.5 , 0.25])
    """

    c: float = 1.5

    def weight(self, z: ArrayLike) -> Array:
        return self.c / np.maximum(np.abs(z), self.c)


@dataclass(frozen=True)
class Hampel(Norm):
    """Huber's influence, which then falls in a straight line to nothing.

    The influence is |z| up to a, then a up to b, then a·(c − |z|)/(c − b) up to c, and 0 beyond
    (Hampel's three-part estimator, as in Bucciarelli, Forlani and Mussio, §2).

    Parameters
    ----------
    a, b, c : float
        The three corners, in units of σ, with a ≤ b < c.

    Examples
    --------
    >>> Hampel(a=2, b=4, c=8).influence([1, 3, 6, 9])
    array([1., 2., 1., 0.])
    """

    a: float = 2.0
    b: float = 4.0
    c: float = 8.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.a <= self.b < self.c:
            raise InputError(f"{self}: the constants are out of order. Give a ≤ b < c.")

    def weight(self, z: ArrayLike) -> Array:
        size = np.abs(z)
        huber = self.a / np.maximum(size, self.a)
        descent = np.clip((self.c - size) / (self.c - self.b), 0, 1)
        return huber * descent


@dataclass(frozen=True)
class Danish(Norm):
    """Full weight up to c, and beyond it a weight that dies away quickly.

    The weight factor is 1 for |z| ≤ c, and exp(1 − (z/c)²) beyond. Kavouras (1982, §8.5) asks
    for one proportional to exp(−C·v²) and leaves the constants open. Ours make it continuous.

    Parameters
    ----------
    c : float
        The largest residual that keeps its full weight, in units of σ.

    Examples
    --------
    >>> Danish(c=2).weight([2, 4]).round(3)
    array([1.  , 0.05])
    """

    c: float = 2.0

    def weight(self, z: ArrayLike) -> Array:
        ratio = np.maximum(np.abs(z) / self.c, 1)
        return np.exp(1 - ratio**2)


@dataclass(frozen=True)
class L1(Norm):
    """The same influence for every residual, which leads to the least sum of absolute residuals.

    The weight factor is 1/|z| (Kavouras 1982, eq. 8.4).

    Parameters
    ----------
    floor : float
        A smaller |z| counts as this, so that no weight is infinite.

    Examples
    --------
    >>> L1().influence([-5, 0, 0.2])
    array([-1.,  0.,  1.])
    """

    floor: float = 1e-4

    def weight(self, z: ArrayLike) -> Array:
        return 1 / np.maximum(np.abs(z), self.floor)
