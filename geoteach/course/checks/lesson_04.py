"""The checks for lesson 04 · The global test, and why it grows blind."""

import numpy as np

import geoteach
from geoteach.course.exercises import Exercise

dam_limit = Exercise(
    geoteach.critical_chi2(0.05, 13),
    tolerance=0.02,
    hint="Find r first, then use stats.chi2.ppf.",
    mistakes=[
        (geoteach.critical_chi2(0.05, 27), "The degrees of freedom are n − u, not n."),
        (geoteach.critical_chi2(0.05, 19), "The orientations are unknowns too."),
        (geoteach.critical_chi2(0.95, 13), "That is the lower tail. Use 1 − α."),
    ],
)

chance_of_alarm = Exercise(
    geoteach.power_of_test(10, 0.05, 40),
    tolerance=0.005,
    hint="Compute λ, then the tail of stats.ncx2 beyond the limit. Give a number from 0 to 1.",
    mistakes=[
        (geoteach.power_of_test(25, 0.05, 40), "Only the share rᵢ shows: λ = rᵢ (∇ℓ/σ)²."),
        (1 - geoteach.power_of_test(10, 0.05, 40), "That is the chance of missing it."),
    ],
)

no_better_than_a_coin = Exercise(
    1 + np.argmax(geoteach.power_of_test(18, 0.05, np.arange(1, 200)) < 0.5),
    hint="Compute the power for r = 1, 2, 3, … and take the first r where it is below 0.5.",
    mistakes=[
        (
            np.argmax(geoteach.power_of_test(18, 0.05, np.arange(1, 200)) < 0.5),
            "One short. Did you give the position in the array in place of r?",
        )
    ],
)
