"""The checks for lesson 01b · Propagating errors."""

import numpy as np

from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise
from geoteach.units import ARCSEC


def propagated(J: Array, sigmas: Array) -> Array:
    return J @ np.diag(sigmas**2) @ J.T


propagate = FunctionExercise(
    propagated,
    cases=[
        (np.array([[1.0, -1.0]]), np.array([3.0, 4.0])),
        (np.array([[1.0, -1, 0], [1, 0, -1]]), np.array([2.0, 1.0, 0.5])),
        (np.array([[0.6, 80.0], [0.8, -60.0]]), np.array([2.0, 0.01])),
    ],
    hint="Put the variances on the diagonal of C with np.diag. Then multiply J, C and J.T with @.",
    mistakes=[
        (lambda J, sigmas: propagated(J, np.sqrt(sigmas)), "C holds variances. Square each σ."),
        (lambda J, sigmas: propagated(J, 1 / sigmas), "You have used the weights. C holds σ²."),
        (lambda J, sigmas: propagated(J, sigmas).diagonal(), "Return the covariances too."),
    ],
)

levelling_line = Exercise(
    0.5 * np.sqrt(2 * 18),
    tolerance=0.02,
    unit="mm",
    hint="Count the staff readings, add their variances, and take the square root.",
    mistakes=[
        (0.5 * 2 * 18, "Add the variances, not the standard deviations."),
        (0.5 * np.sqrt(18), "Each set-up has two readings: a backsight and a foresight."),
        (0.5**2 * 2 * 18, "That is the variance. Take its square root."),
    ],
)

two_instruments = Exercise(
    np.average([12, 22], weights=[1 / 2**2, 1 / 6**2]),
    tolerance=0.05,
    unit="mm",
    hint="Multiply each value by its weight, add them, and divide by the sum of the weights.",
    mistakes=[
        (17, "That is the plain mean. Give the precise value more weight."),
        (np.average([12, 22], weights=[1 / 2, 1 / 6]), "A weight is 1/σ², not 1/σ."),
        (np.average([12, 22], weights=[2**2, 6**2]), "A weight is 1/σ², not σ²."),
    ],
)

longest_sight = Exercise(
    0.005 / (2.45 * 3 * ARCSEC),
    tolerance=1,
    unit="m",
    hint="Across the sight, the semi-axis is 2.45 d σ, with σ in radians. Solve for d in metres.",
    mistakes=[
        (0.005 / (3 * ARCSEC), "That is for the standard ellipse, which holds only 39%."),
        (0.005 / (1.96 * 3 * ARCSEC), "1.96 is for one coordinate. An ellipse needs 2.45."),
    ],
)
