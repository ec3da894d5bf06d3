"""The checks for lesson 01 · Errors, hypotheses and two ways to be wrong."""

import numpy as np

import geoteach
from geoteach.course.exercises import Exercise

missed_staff_error = Exercise(
    1 - geoteach.power_of_test((5 / 1.5) ** 2, 0.01),
    tolerance=0.005,
    hint="Find δ and c, then the area between the limits. Give a number from 0 to 1.",
    mistakes=[
        (
            geoteach.power_of_test((5 / 1.5) ** 2, 0.01),
            "That is the power. How often is it missed?",
        ),
        (1 - geoteach.power_of_test((5 / 1.5) ** 2, 0.02), "Put α/2 in each tail, not α."),
        (1 - geoteach.power_of_test(5**2, 0.01), "The shift is in units of σ: δ = 5 / 1.5."),
    ],
)

readings_needed = Exercise(
    np.ceil(geoteach.noncentrality(0.001, 0.8) * (2 / 3) ** 2),
    hint="The shift of a mean of m readings is 3 / (2 / √m). It must reach δ₀.",
    mistakes=[
        (3, "The σ of a mean falls with √m, not with m."),
        (5, "That shift only reaches the limit c, where the power is about a half."),
        (7, "Not quite enough. Round up."),
    ],
)

limit_for_large_job = Exercise(
    geoteach.critical_w(geoteach.sidak(0.05, 400)),
    tolerance=0.015,
    hint="Find α₀ from α and n, then the limit from α₀.",
    mistakes=[
        (geoteach.critical_w(0.05), "That is the limit for a single test. There are 400."),
        (geoteach.critical_w(2 * geoteach.sidak(0.05, 400)), "Put α₀/2 in each tail, not α₀."),
    ],
)

found = geoteach.power_of_test(4**2, 0.05)
believing_an_alarm = Exercise(
    0.01 * found / (0.01 * found + 0.99 * 0.05),
    tolerance=0.005,
    hint="Of 10,000 observations, count the bad ones flagged and the good ones flagged.",
    mistakes=[
        (0.95, "1 − α₀ is the share of good observations that pass. We ask about flagged ones."),
        (found, "That is the share of blunders that are flagged, not of flags that are blunders."),
        (0.99 * 0.05 / (0.01 * found + 0.99 * 0.05), "That is the share of false alarms."),
    ],
)
