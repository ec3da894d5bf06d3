"""What is known before measuring: precision against a tolerance (§1) and redundancy (§7)."""

from dataclasses import dataclass

import numpy as np

from geoteach.arrays import Array, ArrayLike, frozen
from geoteach.display import Result
from geoteach.errors import InputError
from geoteach.monitoring.epochs import Comparison
from geoteach.theory.levels import check_probability, critical_chi2
from geoteach.units import quantity

#: Huber's bounds for a redundancy number, as Henriques and Casaca quote them (§7).
SUFFICIENT = 0.5
GOOD = 0.8


@dataclass(frozen=True, eq=False, repr=False)
class Ellipsoid(Result):
    """An error ellipsoid of displacements, held against a tolerance.

    Attributes
    ----------
    semi_axes : array
        In metres, the longest first.
    tolerance : float
        The radius that it should stay within, in metres.
    probability : float
        The chance that it holds the error.
    """

    semi_axes: Array
    tolerance: float
    probability: float

    @property
    def passed(self) -> bool:
        """Whether the longest semi-axis is within the tolerance."""
        return bool(self.semi_axes[0] <= self.tolerance)

    @property
    def verdict(self) -> str:
        """The outcome, in a sentence."""
        reach = quantity(self.semi_axes[0], "mm")
        limit = quantity(self.tolerance, "mm")
        side = "within" if self.passed else "beyond"
        return (
            f"The {100 * self.probability:g}% error ellipsoid reaches {reach}: "
            f"{side} the tolerance of {limit}."
        )


def error_ellipsoid(
    epochs: Comparison, tolerance: float, *, probability: float = 0.95, point: str | None = None
) -> Ellipsoid:
    """Hold the error ellipsoid of the displacements against a tolerance.

    A network is precise enough if the ellipsoid that holds the error e of its displacements
    fits into a sphere (Henriques and Casaca, §1). With λᵢ the eigenvalues of Q::

        eᵀQ⁻¹e ≤ χ²,    semi-axis i = √(λᵢ χ²)

    Parameters
    ----------
    epochs : Comparison
        From ``monitoring.compare``.
    tolerance : float
        The radius of the sphere, in metres.
    probability : float
        The chance that the ellipsoid holds the error.
    point : str, optional
        The id of one point. By default the ellipsoid is that of all displacements together.

    Returns
    -------
    Ellipsoid
        With the ``semi_axes`` in metres, and ``passed``.

    Examples
    --------
    >>> from geoteach import datasets, monitoring
    >>> epochs = monitoring.compare(datasets.arch_dam(0), datasets.arch_dam(1), 0.0001)
    >>> error_ellipsoid(epochs, tolerance=0.02, point="12").passed
    True
    """
    check_probability("probability", probability)
    if not 0 < tolerance < np.inf:
        raise InputError(f"tolerance is {tolerance}. Give a length above 0, in metres.")
    chosen = [point is None or name == point for name in epochs.before.ids]
    columns = epochs.unknowns.columns[chosen]
    columns = columns[columns >= 0]
    if columns.size == 0:
        raise InputError(f"No point {point!r} is observed. Give the id of one, as text.")
    covariance = epochs.fit.Qx[np.ix_(columns, columns)]
    variances = np.linalg.eigvalsh(covariance)[::-1].clip(min=0)
    semi_axes = np.sqrt(variances * critical_chi2(1 - probability, len(columns)))
    return Ellipsoid(frozen(semi_axes), tolerance, probability)


def redundancy_classes(numbers: ArrayLike) -> Array:
    """Class redundancy numbers by Huber's bounds (Henriques and Casaca, §7).

    Parameters
    ----------
    numbers : array
        Redundancy numbers rᵢ.

    Returns
    -------
    array of str
        "insufficient" below 0.5, "good" above 0.8, and "sufficient" between.

    Examples
    --------
    >>> redundancy_classes([0.3, 0.5, 0.9]).tolist()
    ['insufficient', 'sufficient', 'good']
    """
    rounded = np.round(np.asarray(numbers, float), 9)  # so that rounding cannot decide a boundary
    conditions = [rounded > GOOD, rounded >= SUFFICIENT]
    return np.select(conditions, ["good", "sufficient"], "insufficient")
