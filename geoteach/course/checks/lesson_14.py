"""The checks for lesson 14 · Quality control at a dam, round by round."""

import numpy as np
from scipy import stats

import geoteach
from geoteach.course.exercises import Exercise

before = geoteach.datasets.arch_dam(0)
xy = before.coordinates[:, :2]

limit_for_a_round = Exercise(
    geoteach.critical_chi2(0.05, 2.4),
    tolerance=0.02,
    hint="Add up the redundancy numbers, then use stats.chi2.ppf.",
    mistakes=[
        (geoteach.critical_chi2(0.05, 5), "f is the sum of the redundancy numbers, not the size."),
        (geoteach.critical_chi2(0.05, 2), "Do not round f."),
        (geoteach.critical_chi2(0.05, 0.48), "That uses the mean ρ. Use the sum."),
    ],
)

limit = geoteach.critical_chi2(0.05, 5)
windy_afternoon = Exercise(
    stats.chi2.sf(limit / 2.5, 5),
    tolerance=0.005,
    hint="Find the factor on the variance of a difference. Give a number from 0 to 1.",
    mistakes=[
        (stats.chi2.sf(limit / 4, 5), "Only one of the two epochs is noisier."),
        (stats.chi2.sf(limit / 2, 5), "Work with variances, and remember the first epoch."),
        (stats.chi2.sf(limit / 1.5, 5), "Variances add. Standard deviations do not."),
    ],
)

r1, r2, crown = (xy[before.ids.index(name)] for name in ("R1", "R2", "13"))
slid_reference_point = Exercise(
    3 * np.linalg.norm(crown - r1) / np.linalg.norm(r2 - r1),
    tolerance=0.05,
    hint="The angles keep the network's shape. How must it turn or stretch about R1? Give mm.",
    mistakes=[
        (0, "The residuals do not change, but the displacements do."),
        (3, "R1 stays put, so it is no plain shift. The effect grows with the distance from R1."),
    ],
)
