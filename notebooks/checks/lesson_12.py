"""The checks for lesson 12 · Premium, protection and strain."""

import numpy as np
from scipy import stats

import geoteach
from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise
from geoteach.theory.adjustment import Adjustment
from geoteach.units import ARCSEC

five = geoteach.adjust(geoteach.LinearModel.mean(np.zeros(5), 1))
premium_of_a_mean = Exercise(
    geoteach.premium(five, 3),
    tolerance=0.0005,
    hint="Compare σ²/4 with σ²/5 to get g. Give a share, such as 0.02.",
    mistakes=[
        (geoteach.premium(five, 3, observation=0), "Any of the five may be rejected. Sum them."),
        (1.25 * 2 * stats.norm.sf(3), "A rejected reading has a large w. Add 2c·pdf(c) to α₀."),
    ],
)


def planned(A: Array, sigmas: Array) -> Adjustment:
    return geoteach.adjust(geoteach.LinearModel(A, np.zeros(len(A)), sigma=sigmas))


def right_costs(A: Array, sigmas: Array) -> Array:
    """The growth of the trace. It is the premium of the critical value 0, which always rejects."""
    fit = planned(A, sigmas)
    return np.array([geoteach.premium(fit, 0, observation=row) for row in range(len(A))])


rejection_costs = FunctionExercise(
    right_costs,
    cases=[
        (np.ones((3, 1)), np.ones(3)),
        (np.ones((3, 1)), np.array([1.0, 2, 2])),
        (np.array([[1.0, 0], [1, 1], [1, 2], [1, 6]]), np.array([0.5, 1, 1, 2])),
    ],
    hint="Find Δx, the shift from an error of σᵢ/√rᵢ. Then g = |Δx|² / Tr Qx.",
    mistakes=[
        (
            lambda A, sigmas: right_costs(A, np.ones(len(A))),
            "The weights differ. Use P = 1/σ² in Qx and in the shift.",
        ),
        (
            lambda A, sigmas: right_costs(A, sigmas) + 1,
            "That is the new trace over the old. Return only the growth.",
        ),
        (
            lambda A, sigmas: right_costs(A, sigmas) * planned(A, sigmas).redundancy,
            "Δx is the shift from an error of σᵢ/√rᵢ, not of σᵢ.",
        ),
    ],
)

sliding_slope = Exercise(
    [10, 10e-6 / ARCSEC],
    tolerance=0.05,
    unit=["ppm", "″"],
    hint="Write the Jacobian J, then split it. Give ppm and arcseconds.",
    mistakes=[
        ([20, 20e-6 / ARCSEC], "The strain and the rotation each get half of J."),
        ([10, -10e-6 / ARCSEC], "A line pointing north tips towards the east: clockwise."),
    ],
)
