"""The checks for lesson 11b · Setan's method."""

import numpy as np

import geoteach
from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise

ten = geoteach.adjust(geoteach.LinearModel.mean([1, 1, 1, 0, 0, 0, 0, 0, 0, 0], 1))
ratio = abs(ten.v[0]) / np.sqrt(ten.variance_factor)
three_in_ten = Exercise(
    ratio,
    tolerance=0.01,
    hint="Call the blunder 1. Find the mean, the ten residuals and σ̂₀, and then |v| / σ̂₀.",
    mistakes=[
        (ratio * np.sqrt(10 / 9), "Divide vᵀPv by r = 9, and leave √rᵢ out of the plain scheme."),
        (ratio / 0.7, "The mean follows the blunders, so their residuals show only a part."),
    ],
)

factor_to_report = Exercise(
    0.9 * 24 / 18,
    tolerance=0.01,
    hint="Recover vᵀPv. How many degrees of freedom are left without the suspects?",
    mistakes=[
        (0.9, "That still counts the six weightless observations in r."),
        (0.9 * 18 / 24, "Invert the fraction: the same vᵀPv has fewer degrees of freedom."),
        (0.9 * 40 / 34, "The divisor is the redundancy, and not the number of observations."),
    ],
)


def confirmed(A: Array, ell: Array, sigmas: Array, suspects: list[int], limit: float) -> set[int]:
    """Bring each suspect back alone, and apply the w-test to it."""
    model = geoteach.LinearModel(A, ell, sigma=sigmas)
    blunders = set()
    for row in suspects:
        fit = geoteach.adjust(model.without(*(set(suspects) - {row})))
        if abs(fit.w[fit.model.labels.index(model.labels[row])]) > limit:
            blunders.add(row)
    return blunders


def by_own_sigma(
    A: Array, ell: Array, sigmas: Array, suspects: list[int], limit: float
) -> set[int]:
    rest = geoteach.adjust(geoteach.LinearModel(A, ell, sigma=sigmas).without(*suspects))
    misses = np.abs(A @ rest.x - ell)
    return {row for row in suspects if misses[row] > limit * sigmas[row]}


def with_all_in(A: Array, ell: Array, sigmas: Array, suspects: list[int], limit: float) -> set[int]:
    w = geoteach.adjust(geoteach.LinearModel(A, ell, sigma=sigmas)).w
    return {row for row in suspects if abs(w[row]) > limit}


line = np.column_stack([np.ones(6), [0, 1, 2, 3, 4, 12]])
second_look = FunctionExercise(
    confirmed,
    cases=[
        (np.ones((5, 1)), np.array([10.0, 11, 9, 12, 40]), np.ones(5), [3, 4], 3.29),
        (line, np.array([0.1, 0.9, 7, 3.1, 3.9, 15]), np.full(6, 0.5), [2, 5], 3.29),
        (np.ones((4, 1)), np.array([5.0, 11, 8, 2]), np.array([0.2, 4, 0.5, 3]), [2, 3], 2.5),
        (np.ones((3, 1)), np.array([1.0, 2, 3]), np.ones(3), [2], 3.29),
    ],
    hint="Give the suspects the weight 0, find x̂ and Qx, and compare each |e| with its own σ.",
    mistakes=[
        (by_own_sigma, "The prediction is uncertain too. Add a·Qx·aᵀ to the variance."),
        (with_all_in, "Leave all the suspects out first, or a blunder moves the prediction."),
    ],
)
