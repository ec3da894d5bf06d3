"""What is known before measuring: precision against a tolerance (§1) and redundancy (§7)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geoteach.arrays import Array, frozen
from geoteach.display import Result
from geoteach.errors import InputError
from geoteach.monitoring.epochs import Comparison
from geoteach.theory.levels import check_probability, critical_chi2
from geoteach.units import quantity


@dataclass(frozen=True, eq=False, repr=False)
class Ellipsoid(Result):
    """An error ellipsoid, by its ``semi_axes`` in metres, the longest first."""

    semi_axes: Array
    tolerance: float
    probability: float

    @property
    def passed(self) -> bool:
        return bool(self.semi_axes[0] <= self.tolerance)

    @property
    def verdict(self) -> str:
        reach, limit = quantity(self.semi_axes[0], "mm"), quantity(self.tolerance, "mm")
        outcome = f"{reach}: {'within' if self.passed else 'beyond'} the tolerance of {limit}"
        return f"The {100 * self.probability:g}% error ellipsoid reaches {outcome}."


def error_ellipsoid(
    epochs: Comparison, tolerance: float, *, probability: float = 0.95, point: str | None = None
) -> Ellipsoid:
    """The ellipsoid eᵀQ⁻¹e ≤ χ² of all displacements, or of one point's, against a radius in m."""
    check_probability("probability", probability)
    if not 0 < tolerance < np.inf:
        raise InputError(f"tolerance is {tolerance}. Give a length above 0, in metres.")
    columns = epochs._unknowns.columns[[point in (None, name) for name in epochs.before.ids]]
    if not (columns := columns[columns >= 0]).size:
        raise InputError(f"No point {point!r} is observed. Give the id of one, as text.")
    variances = np.linalg.eigvalsh(epochs.fit.Qx[np.ix_(columns, columns)])[::-1].clip(0)
    semi_axes = np.sqrt(variances * critical_chi2(1 - probability, len(columns)))
    return Ellipsoid(frozen(semi_axes), tolerance, probability)


def redundancy_classes(numbers: ArrayLike) -> Array:
    """Class redundancy numbers as insufficient (below 0.5), sufficient, or good (above 0.8)."""
    r = np.round(np.asarray(numbers, float), 9)  # so that rounding cannot decide a boundary
    return np.select([r > 0.8, r >= 0.5], ["good", "sufficient"], "insufficient")
