"""The checks for lesson 04 · The global test, and why it grows blind."""

import numpy as np

import geoteach
from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise


def form_and_critical(v: Array, sigmas: Array, u: int, alpha: float) -> tuple[float, float]:
    weights = np.diag(1 / sigmas**2)
    return float(v @ weights @ v), float(geoteach.critical_chi2(alpha, len(v) - u))


global_test = FunctionExercise(
    form_and_critical,
    cases=[
        (np.array([1.0, -3.0, 2.0]), np.array([2.0, 2.0, 2.0]), 1, 0.05),
        (np.array([-2.0, -2.0, -8.0]), np.array([1.0, 1.0, 2.0]), 2, 0.01),
        (np.array([0.4, -1.1, 2.5, 0.0, -3.2]), np.array([0.5, 1.0, 3.0, 1.0, 2.0]), 2, 0.1),
    ],
    hint="Add up the squares of v/σ. The critical value is stats.chi2.ppf(1 − α, n − u).",
    mistakes=[
        (
            lambda v, sigmas, u, alpha: form_and_critical(v, sigmas, 0, alpha),
            "The degrees of freedom are n − u, not n.",
        ),
        (
            lambda v, sigmas, u, alpha: form_and_critical(v, sigmas, u, 1 - alpha),
            "That critical value is in the lower tail. Use 1 − α.",
        ),
        (
            lambda v, sigmas, u, alpha: form_and_critical(v, sigmas, u, alpha / 2),
            "The test is one-tailed: all of α lies beyond the critical value.",
        ),
        (
            lambda v, sigmas, u, alpha: form_and_critical(v, np.sqrt(sigmas), u, alpha),
            "A weight is 1/σ², not 1/σ.",
        ),
    ],
)

failing_job = Exercise(
    "C",
    hint="For each job, compare r σ̂₀² with the critical χ² for its r. Answer with one letter.",
    mistakes=[
        ("A", "A has the largest factor, but with r = 8 chance alone often gives as much."),
        ("B", "B comes close. Its degrees of freedom are n − u = 40."),
    ],
)

chance_of_alarm = Exercise(
    geoteach.power_of_test(10, 0.05, 40),
    tolerance=0.005,
    hint="Compute λ, then the area of stats.ncx2 beyond the critical value. It is from 0 to 1.",
    mistakes=[
        (geoteach.power_of_test(25, 0.05, 40), "Only the share rᵢ shows: λ = rᵢ (∇ℓ/σ)²."),
        (1 - geoteach.power_of_test(10, 0.05, 40), "That is the chance of missing it."),
    ],
)

position = np.argmax(geoteach.power_of_test(18, 0.05, np.arange(1, 200)) < 0.5)
no_better_than_a_coin = Exercise(
    position + 1,
    hint="Compute the power for r = 1, 2, 3, … and take the first r where it is below 0.5.",
    mistakes=[(position, "One too few. Did you give the position in the array in place of r?")],
)
