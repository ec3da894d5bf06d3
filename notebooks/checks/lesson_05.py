"""The checks for lesson 05 · Data snooping, λ₀ and Baarda's nomogram."""

import numpy as np

import geoteach
from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise

NO_REDUNDANCY = 1e-9  # as the question states it


def standardised(v: Array, sigmas: Array, r: Array) -> Array:
    checked_r = np.where(r >= NO_REDUNDANCY, r, np.nan)
    return v / (sigmas * np.sqrt(checked_r))


w_test = FunctionExercise(
    standardised,
    cases=[
        (np.array([1.0, -3.0]), np.array([1.0, 2.0]), np.array([0.25, 0.64])),
        (np.array([-2.0, -2.0, -8.0]), np.array([1.0, 1.0, 2.0]), np.array([1, 1, 4]) / 6),
        (np.array([1.5, -1.5, 0.0]), np.array([2.0, 2.0, 3.0]), np.array([0.5, 0.5, 0.0])),
        (np.array([0.5, -0.5, 1e-13]), np.array([1.0, 1.0, 1.0]), np.array([0.5, 0.5, 1e-16])),
    ],
    hint="Divide each residual by its own standard deviation, σ √r. Give NaN where r < 1e-9.",
    mistakes=[
        (lambda v, sigmas, r: v / sigmas, "That is the σ of the observation, not of its residual."),
        (lambda v, sigmas, r: v / (sigmas * r), "Divide by the square root of r, not by r."),
        (lambda v, sigmas, r: standardised(v, sigmas, r**2), "Divide by √r, not by r."),
        (
            lambda v, sigmas, r: v / (sigmas * np.sqrt(r)),
            "The formula is right. Now return NaN where r < 1e-9: np.where can do it.",
        ),
        (
            lambda v, sigmas, r: np.nan_to_num(standardised(v, sigmas, r)),
            "A w of 0 looks like a perfect observation. Return NaN where no test is possible.",
        ),
        (lambda v, sigmas, r: abs(standardised(v, sigmas, r)), "Keep the sign of the residual."),
    ],
)

sum_without_suspect = Exercise(
    58 - 7**2 / (0.49 * 2**2),
    tolerance=0.05,
    hint="Compute w. Deleting the observation lowers vᵀPv by w².",
    mistakes=[
        (58 - (7 / 2) ** 2, "That takes off only its own term. The other residuals shrink too."),
        (58 - 5, "vᵀPv decreases by w², not by |w|."),
        (25, "That is the decrease. What is left?"),
    ],
)

prime_suspect = Exercise(
    "C",
    hint="Compute v / (σ √rᵢ) for each, and answer with the letter of the largest in size.",
    mistakes=[
        ("A", "A has the largest residual, but also the largest σ."),
        ("B", "B has the largest v/σ. Now allow for the redundancy numbers."),
        ("D", "Divide by the square root of rᵢ, not by rᵢ."),
    ],
)

needed = geoteach.noncentrality(0.001, 0.8) * (2 / 12) ** 2
redundancy_for_client = Exercise(
    needed,
    tolerance=0.006,
    hint="Solve eq. 6.2 for rᵢ.",
    mistakes=[
        ((3.29 * 2 / 12) ** 2, "That finds the error only half of the time. Use λ₀."),
        (20.9 * (2 / 12) ** 2, "That is λ₀ for a power of 90%, as in the thesis's eq. 5.19."),
        (np.sqrt(needed), "That is √rᵢ."),
    ],
)
