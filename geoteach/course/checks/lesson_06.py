"""The checks for lesson 06 · The τ distribution."""

import numpy as np
from scipy import stats

import geoteach
from geoteach.course.exercises import Exercise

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
    hint="Share α among the 27 directions, then use limit_tau with r = 27 − 14.",
    mistakes=[
        (geoteach.critical_tau(0.05, 13), "That is α for each direction. Share it out first."),
        (geoteach.critical_tau(geoteach.sidak(0.05, 13), 13), "There are n tests, not r."),
        (stats.t.isf(geoteach.sidak(0.05, 27) / 2, 13), "That is Student's limit, beyond √13."),
    ],
)

twin_blunders = Exercise(
    abs(geoteach.adjust(geoteach.LinearModel.mean([1, 1] + [0] * 18, 1.0)).tau[0]),
    tolerance=0.01,
    hint="Beside huge errors the noise is nothing. Try the readings 1, 1, 0, 0, …, 0.",
    mistakes=[
        (np.sqrt(19), "That is the bound for one blunder. The second one raises σ̂₀."),
        (np.sqrt(19 / 2), "Close. But each blunder also pulls the mean towards the other."),
    ],
)

fourth_moment = Exercise(
    geoteach.tau.moment(4, 10),
    tolerance=0.005,
    hint="Use average(tau**4), and substitute r = 10.",
    mistakes=[
        (3, "That is the normal distribution's value, which τ only approaches."),
        (stats.t.moment(4, 10), "That is Student's t."),
    ],
)
