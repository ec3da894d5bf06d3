"""How much say a residual gets. Throughout, z = v/σ is a residual in units of its σ."""

from abc import ABC, abstractmethod
from dataclasses import astuple, dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from geoteach.arrays import Array
from geoteach.errors import InputError


@dataclass(frozen=True)
class Norm(ABC):
    """A rule for weighting residuals. To add one, subclass this and write ``weight``."""

    def __post_init__(self) -> None:
        if not all(
            isinstance(value, Real) and 0 < float(value) < np.inf for value in astuple(self)
        ):
            raise InputError(f"{self}: give every constant as a finite number above zero.")

    @abstractmethod
    def weight(self, z: ArrayLike) -> Array:
        """The factor by which the weight of an observation is multiplied."""

    def influence(self, z: ArrayLike) -> Array:
        """The pull of an observation on the solution, z · weight(z). Least squares has z."""
        return np.asarray(z, float) * self.weight(z)


@dataclass(frozen=True)
class Huber(Norm):
    """Least squares up to c, and a constant pull beyond it (Huber 1964).

    >>> Huber(c=1.5).weight([1, -3, 6])
    array([1.  , 0.5 , 0.25])
    """

    c: float = 1.5

    def weight(self, z: ArrayLike) -> Array:
        return self.c / np.maximum(np.abs(z), self.c)


@dataclass(frozen=True)
class Hampel(Norm):
    """Huber's pull with corner a, falling from b in a straight line to nothing at c.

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
        return (
            self.a / np.maximum(size, self.a) * np.clip((self.c - size) / (self.c - self.b), 0, 1)
        )


@dataclass(frozen=True)
class Danish(Norm):
    """Full weight up to c, then exp(1 − (z/c)²) (thesis §8.5).

    The thesis asks for a weight proportional to exp(−C·v²) and leaves the constants open.
    These make it continuous at c.

    >>> Danish(c=2).weight([2, 4]).round(3)
    array([1.  , 0.05])
    """

    c: float = 2.0

    def weight(self, z: ArrayLike) -> Array:
        return np.exp(1 - np.maximum(np.abs(z) / self.c, 1) ** 2)


@dataclass(frozen=True)
class L1(Norm):
    """The weight 1/|z| of eq. 8.4, which leads to the least sum of absolute residuals.

    A residual below ``floor`` counts as ``floor``, so that no weight is infinite.

    >>> L1().influence([-5, 0, 0.2])
    array([-1.,  0.,  1.])
    """

    floor: float = 1e-4

    def weight(self, z: ArrayLike) -> Array:
        return 1 / np.maximum(np.abs(z), self.floor)
