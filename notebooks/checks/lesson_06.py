"""The checks for lesson 06 · The τ distribution."""

import numpy as np
from scipy import stats

import geoteach
from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise


def studentised(v: Array, sigmas: Array, r: Array) -> Array:
    return w_over_estimate(v, sigmas, r, r.sum())


def w_over_estimate(v: Array, sigmas: Array, r: Array, dof: float) -> Array:
    variance_factor = np.sum((v / sigmas) ** 2) / dof
    return v / np.sqrt(variance_factor * r * sigmas**2)


def residuals_of_mean(values: list[float], sigmas: list[float]) -> tuple[Array, Array, Array]:
    fit = geoteach.adjust(geoteach.LinearModel.mean(values, sigmas))
    return fit.v, np.array(sigmas, float), fit.redundancy


tau_values = FunctionExercise(
    studentised,
    cases=[
        residuals_of_mean([1, 2, 6], [1, 1, 1]),
        residuals_of_mean([1, 2, 6], [10, 10, 10]),
        residuals_of_mean([3, 9, 4, 1, 5], [1, 2, 1, 3, 2]),
        (np.array([-2.0, -2.0, -8.0]), np.array([1.0, 1.0, 2.0]), np.array([1, 1, 4]) / 6),
    ],
    hint="Compute w and σ̂₀ = √(vᵀPv / redundancy). The redundancy is the sum of the r.",
    mistakes=[
        (lambda v, sigmas, r: v / (sigmas * np.sqrt(r)), "That is w. Now divide by σ̂₀."),
        (
            lambda v, sigmas, r: w_over_estimate(v, sigmas, r, len(v)),
            "Divide vᵀPv by the redundancy, not by n. It is the sum of the r.",
        ),
        (
            lambda v, sigmas, r: w_over_estimate(v, sigmas, r, len(v) - 1),
            "The redundancy is n − 1 only for a mean. In general it is the sum of the r.",
        ),
    ],
)

three_sigma_rule = Exercise(
    11,
    hint="The bound √r must exceed 3, and a mean of n readings has r = n − 1.",
    mistakes=[
        (10, "Then r = 9. |τ| approaches 3, but never exceeds it."),
        (9, "The bound is √r, not √n, and it must exceed 3."),
    ],
)

dam_limit = Exercise(
    geoteach.critical_tau(geoteach.sidak(0.05, 27), 13),
    tolerance=0.01,
    hint="Find Šidák's level for 27 tests. Then convert Student's t by eq. 5.24, with r = 13.",
    mistakes=[
        (geoteach.critical_tau(0.05, 13), "That is 5% for each direction. Find α₀ first."),
        (geoteach.critical_tau(geoteach.sidak(0.05, 13), 13), "There are n tests, not r."),
        (stats.t.isf(geoteach.sidak(0.05, 27) / 2, 13), "That is Student's t, beyond √13."),
    ],
)

twin_blunders = Exercise(
    abs(geoteach.adjust(geoteach.LinearModel.mean([1, 1] + [0] * 18, 1.0)).tau[0]),
    tolerance=0.01,
    hint="Neglect the random errors. Try the readings 1, 1, 0, 0, …, 0.",
    mistakes=[
        (np.sqrt(19), "That is the bound for one blunder. The second one raises σ̂₀."),
        (np.sqrt(19 / 2), "Close. But each blunder also moves the mean towards the other."),
    ],
)
