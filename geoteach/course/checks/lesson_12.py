"""The checks for lesson 12 · Premium, protection and strain."""

import numpy as np
from scipy import stats

import geoteach
from geoteach.course.exercises import Exercise
from geoteach.units import ARCSEC

fit = geoteach.adjust(geoteach.datasets.lohmuehle())

five = geoteach.adjust(geoteach.LinearModel.mean(np.zeros(5), 1))
premium_of_a_mean = Exercise(
    geoteach.premium(five, 3),
    tolerance=0.0005,
    hint="Compare σ²/4 with σ²/5 to get g. Give a share, such as 0.02.",
    mistakes=[
        (geoteach.premium(five, 3, observation=0), "Any of the five may be rejected. Sum them."),
        (1.25 * 2 * stats.norm.sf(3), "A rejected reading is a large one. Add 2cφ(c) to α₀."),
    ],
)

limit_for_the_grid = Exercise(
    geoteach.critical_for_premium(geoteach.adjust(geoteach.datasets.grid(5)), 0.02),
    tolerance=0.01,
    hint="Adjust geoteach.datasets.grid(5), then ask for the limit.",
    mistakes=[
        (geoteach.critical_for_premium(fit, 0.02), "That is the dam's. Each network has its own."),
        (geoteach.critical_w(0.02), "A premium of 2% is not a significance level of 2%."),
    ],
)

sliding_slope = Exercise(
    [10, 10e-6 / ARCSEC],
    tolerance=0.05,
    hint="Write E, then split it. Give ppm and arcseconds.",
    mistakes=[
        ([20, 20e-6 / ARCSEC], "Each part of E gets half of the gradient."),
        ([10, -10e-6 / ARCSEC], "A line pointing north tips towards the east: clockwise."),
    ],
)
