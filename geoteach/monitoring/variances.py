"""The variance factors of two epochs, and critical values for σ a priori or a posteriori."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from geoteach.arrays import Array, ArrayLike
from geoteach.errors import InputError
from geoteach.theory.chi_square_tests import ChiSquareTest
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.levels import ALPHA, ALPHA0, POWER, noncentrality, significance

#: The level of the test of a whole set of points. The B-method's level grows with the set, and
#: would reject every other good set of some hundred points. This one is low, as a set must also
#: pass the test of each of its points.
ALPHA_SET = 0.01
#: A variance factor below this comes from errorless values, and is only rounding.
ERRORLESS = 1e-8


@dataclass(frozen=True)
class VarianceRatio:
    """The two-sided F-test of two epochs' variance ``factors``, with their redundancies."""

    factors: tuple[float, float]
    dofs: tuple[int, int]

    @classmethod
    def of(cls, first: LeastSquares, later: LeastSquares) -> "VarianceRatio":
        """The test for two adjustments."""
        return cls((first.variance_factor, later.variance_factor), (first.dof, later.dof))

    @property
    def p_value(self) -> float:
        """The chance of so uneven a ratio if the epochs are equally good. NaN without a test."""
        if not (min(self.dofs) > 0 and min(self.factors) > ERRORLESS):
            return np.nan
        below = float(special.fdtr(*self.dofs, self.factors[0] / self.factors[1]))
        return 2 * min(below, 1 - below)

    @property
    def agree(self) -> bool | None:
        """Whether the factors may be pooled. None without a test."""
        return None if np.isnan(self.p_value) else self.p_value >= ALPHA

    @property
    def contradict_the_sigmas(self) -> bool:
        """Whether the pooled factor is too far from 1, on either side."""
        form = float(np.nan_to_num(self.factors) @ self.dofs)
        dof = sum(self.dofs)
        test = ChiSquareTest("", form, dof, ALPHA_SET, two_tailed=True)
        return form > ERRORLESS * dof and not test.passed

    def estimated(self) -> tuple[tuple[float, float], float]:
        """The factor to apply to each epoch, and the degrees of freedom that they rest on.

        Factors that agree are pooled. Otherwise each epoch keeps its own, and the degrees of
        freedom are Satterthwaite's, for two epochs of like design.
        """
        factors = np.nan_to_num(self.factors)
        dofs = np.array(self.dofs)
        if self.agree is False:
            return self.factors, float(factors.sum() ** 2 / (factors**2 / dofs).sum())
        pooled = float(factors @ dofs / max(dofs.sum(), 1))
        if pooled <= ERRORLESS:
            raise InputError(
                "σ cannot be estimated: the epochs have no redundancy, or no residuals. "
                "Compare them with σ known."
            )
        return (pooled, pooled), float(dofs.sum())


@dataclass(frozen=True)
class Limits:
    """Critical values for quadratic forms. ``dof`` is that of σ̂₀, or infinite for σ a priori."""

    alpha0: float = ALPHA0
    power: float = POWER
    dof: float = np.inf

    @property
    def sigma_known(self) -> bool:
        """Whether the tests use χ², and not F."""
        return bool(np.isinf(self.dof))

    def at_level(self, alpha: ArrayLike, dimensions: ArrayLike) -> Array:
        """χ²(h), or h·F(h, dof) with σ a posteriori. A form of no dimension has none."""
        h = np.maximum(dimensions, 1)
        if self.sigma_known:
            limit = special.chdtri(h, alpha)
        else:
            limit = h * special.fdtri(h, self.dof, np.subtract(1, alpha))
        return np.where(np.greater(dimensions, 0), limit, np.inf)

    def of_set(self, dimensions: ArrayLike) -> Array:
        """The critical value for Ω of a set of points."""
        return self.at_level(ALPHA_SET, dimensions)

    @cached_property
    def point_levels(self) -> Array:
        """By dimension, from 0 to 3: the α at which a test finds the λ₀ of the w-test (§5.2)."""
        return significance(noncentrality(self.alpha0, self.power), self.power, [1, 1, 2, 3])

    @cached_property
    def of_point(self) -> Array:
        """By dimension, the critical value for one point's quadratic form: the B-method."""
        return self.at_level(self.point_levels, np.arange(4))

    @cached_property
    def detectable(self) -> Array:
        """By dimension, the non-centrality that a point's test finds with the given power."""
        if self.sigma_known:
            return np.full(4, noncentrality(self.alpha0, self.power))
        h = np.arange(1, 4)
        found = special.ncfdtrinc(h, self.dof, 1 - self.power, self.of_point[1:] / h)
        return np.append(np.inf, found)
