"""The checks for lesson 07 · Testing groups, and all the tests on one example."""

import geoteach
from geoteach.course.exercises import Exercise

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
        (geoteach.critical_chi2(0.05, 7), "That is the limit for d. The rest has r − p."),
    ],
)

alone = result.w**2
bad_company = Exercise(
    result.group_test([0, 8]).group.statistic - alone[0],
    tolerance=0.02,
    hint="Compare form() without ℓ1 and form() without both.",
    mistakes=[
        (alone[8], "That is d of ℓ9 while ℓ1 still drags the mean. Delete ℓ1 first."),
        (result.group_test([0, 8]).group.statistic, "That is the drop for both together."),
    ],
)

three_small_errors = Exercise(
    geoteach.power_of_test(8.4, 0.05, 3),
    tolerance=0.005,
    hint="Find λ, then the tail of stats.ncx2 beyond the limit. Give a number from 0 to 1.",
    mistakes=[
        (geoteach.power_of_test(12, 0.05, 3), "The mean absorbs part of the errors."),
        (geoteach.power_of_test(10.8, 0.05, 3), "λ is not Σrᵢ(∇ℓᵢ/σ)²: the errors interact."),
        (geoteach.power_of_test(8.4, 0.05, 9), "That is the global test. d has p = 3."),
    ],
)
