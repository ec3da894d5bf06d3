"""The checks for lesson 05 · Data snooping, λ₀ and Baarda's nomogram."""

import numpy as np

import geoteach
from geoteach.course.exercises import Exercise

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
        (20.9 * (2 / 12) ** 2, "That is λ₀ from eq. 5.19 as printed, or for a power of 90%."),
        (np.sqrt(needed), "That is √rᵢ."),
    ],
)

nomogram_backwards = Exercise(
    geoteach.b_method(50, alpha=0.05).critical_w,
    tolerance=0.02,
    hint="Find λ₀ from α with 50 degrees of freedom, then use eq. 5.19 backwards.",
    mistakes=[
        (geoteach.critical_w(0.05), "That uses α for the w-test. It has its own level, α₀."),
        (geoteach.critical_w(0.001), "That is the usual α₀. Here α is given, and α₀ follows."),
        (np.sqrt(geoteach.noncentrality(0.05, 0.8, 50)), "That is √λ₀. The limit lies below it."),
    ],
)

half_detectable_error = Exercise(
    geoteach.power_of_test(geoteach.noncentrality() / 4, 0.001),
    tolerance=0.005,
    hint="The bell curve slides by half of √λ₀. How much of it lies beyond the limit?",
    mistakes=[
        (0.4, "Power is not proportional to the error. Look at Figure 5.2."),
        (geoteach.power_of_test(geoteach.noncentrality() / 2, 0.001), "Half the error is λ₀/4."),
    ],
)
