"""The checks for lesson 07 · Testing groups, and all the tests on one example."""

import numpy as np

import geoteach
from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise
from geoteach.units import ARCSEC


def form_and_rank(v: Array, Qv: Array, group: list[int]) -> tuple[float, int]:
    block = Qv[np.ix_(group, group)]
    solution, _, rank, _ = np.linalg.lstsq(block, v[group], rcond=1e-6)
    return float(v[group] @ solution), int(rank)


def with_plain_inverse(v: Array, Qv: Array, group: list[int]) -> tuple[float, int]:
    inverse = np.linalg.inv(Qv[np.ix_(group, group)])
    return float(v[group] @ inverse @ v[group]), len(group)


def with_fixed_threshold(v: Array, Qv: Array, group: list[int]) -> tuple[float, int]:
    eigenvalues = np.linalg.eigvalsh(Qv[np.ix_(group, group)])
    return form_and_rank(v, Qv, group)[0], int(np.sum(eigenvalues > 1e-6))


MEAN_OF_FOUR = np.eye(4) - 1 / 4  # Qv for σ = 1
LOOP = np.outer([1, 1, 2], [1, 1, 2]) / 4  # Qv of three legs with the variances 1, 1 and 2
group_form = FunctionExercise(
    form_and_rank,
    cases=[
        (np.array([3.0, -1.0, 0.0, -2.0]), MEAN_OF_FOUR, [0, 1]),
        (np.array([3.0, -1.0, 0.0, -2.0]), 4 * MEAN_OF_FOUR, [3]),
        (np.array([3.0, -1.0, 0.0, -2.0]), MEAN_OF_FOUR, [0, 1, 2, 3]),
        (np.array([-2.0, -2.0, -4.0]), LOOP, [0, 2]),
        (ARCSEC * np.array([3.0, -1.0, 0.0, -2.0]), ARCSEC**2 * MEAN_OF_FOUR, [0, 1, 2]),
    ],
    hint="Cut out the block with np.ix_. Use its pseudo-inverse for T, and its rank for p.",
    mistakes=[
        (with_plain_inverse, "A block can be singular. Use np.linalg.pinv, and the rank for p."),
        (
            lambda v, Qv, group: (form_and_rank(v, Qv, group)[0], len(group)),
            "The form is right. But p is the rank of the block, which can be less than its size.",
        ),
        (
            lambda v, Qv, group: (
                np.sum(v[group] ** 2 / np.diag(Qv)[group]),
                form_and_rank(v, Qv, group)[1],
            ),
            "That adds up the w². The residuals are correlated, so use the whole block.",
        ),
        (
            with_fixed_threshold,
            "In radians every eigenvalue is tiny. Compare each with the largest, not with 1e-6.",
        ),
    ],
)

values = [14, 19, 20, 20, 20.5, 20, 19.5, 19, 17.5, 21]
result = geoteach.adjust(geoteach.LinearModel.mean(values, 1.27))

limit_for_the_rest = Exercise(
    geoteach.critical_chi2(0.05, 20 - 7),
    tolerance=0.02,
    hint="How many observations go with the point, and how many unknowns?",
    mistakes=[
        (geoteach.critical_chi2(0.05, 10), "The group is singular: unknowns go with it."),
        (geoteach.critical_chi2(0.05, 11), "The orientation goes, and so do the coordinates."),
        (geoteach.critical_chi2(0.05, 12), "The coordinates go, and so does the orientation."),
        (geoteach.critical_chi2(0.05, 7), "That is for the group. The rest has r − p."),
    ],
)

alone = result.w**2
bad_company = Exercise(
    result.group_test([0, 8]).group.statistic - alone[0],
    tolerance=0.02,
    hint="Compare vᵀPv without ℓ1 and vᵀPv without both.",
    mistakes=[
        (alone[8], "That is for ℓ9 while ℓ1 still lowers the mean. Delete ℓ1 first."),
        (result.group_test([0, 8]).group.statistic, "That is the decrease for both together."),
    ],
)

three_small_errors = Exercise(
    geoteach.power_of_test(8.4, 0.05, 3),
    tolerance=0.005,
    hint="Find λ, then the tail of stats.ncx2 beyond the critical value, from 0 to 1.",
    mistakes=[
        (geoteach.power_of_test(12, 0.05, 3), "The mean absorbs part of the errors."),
        (geoteach.power_of_test(10.8, 0.05, 3), "λ is not Σrᵢ(∇ℓᵢ/σ)²: the errors interact."),
        (geoteach.power_of_test(8.4, 0.05, 9), "That is the global test. The group has p = 3."),
    ],
)
