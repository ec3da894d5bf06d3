"""The checks for lesson 08 · Which one is it? Masking, swamping and a strategy."""

import numpy as np
from scipy import stats

import geoteach
from geoteach.course.exercises import Exercise

limit = geoteach.critical_w(0.001)

swamping_size = Exercise(
    limit / (0.6 * np.sqrt(0.4)),
    tolerance=0.05,
    hint="The neighbour's w moves by ρ √r ∇ℓ/σ. Set that equal to the limit.",
    mistakes=[
        (limit / 0.6, "That is the blunder's own w. Now turn it into a size, with √r."),
        (limit / (0.6 * 0.4), "The residual grows with r, but w grows with √r."),
        (limit / np.sqrt(0.4), "At that size the blunder itself is flagged. The neighbour gets ρ."),
    ],
)

twin_lines = Exercise(
    {"C-F", "F-D"},
    directed=False,
    hint="Look for two lines with |ρ| = 1 in the residual correlations, or study the map.",
    mistakes=[({"F-G"}, "F-G is not checked at all. We want two lines that are checked together.")],
)

size_to_locate = Exercise(
    stats.norm.ppf(0.95) * np.sqrt(2 / (1 - 0.93)),
    tolerance=0.1,
    hint="Find the mean and the variance of w₁ − w₂. It must be positive 95% of the time.",
    mistakes=[
        (stats.norm.ppf(0.975) * np.sqrt(2 / 0.07), "Only one tail matters here."),
        (stats.norm.ppf(0.95) * np.sqrt(2) / 0.07, "The variance of w₁ − w₂ is 2 − 2ρ, not 2."),
    ],
)

three_to_clear_one = Exercise(
    (4.0**2 + 6.0**2 - 1.0**2) ** 0.5,
    tolerance=0.02,
    hint="Write the total drop in vᵀPv in both orders, and set the two equal.",
    mistakes=[(9.0, "It is the squares of w that add up."), (51.0, "That is w². Take the root.")],
)
