"""The checks for lesson 03 · Before adjusting: misclosures."""

import numpy as np
from scipy import stats

import geoteach
from geoteach.course.exercises import Exercise
from geoteach.units import MM

limit = geoteach.critical_w(0.001)
network = geoteach.datasets.levelling_loops()
variance = dict(zip(network.labels, (network.sigmas / MM) ** 2, strict=True))


def sigma_of_sum(lines: str) -> float:
    """σ in millimetres of a sum of levelled lines that are taken to be independent."""
    return np.sqrt(sum(variance[label] for label in lines.split()))


triangle_limit = Exercise(
    limit * 3 * np.sqrt(6 / 4),
    tolerance=0.1,
    hint="Find σ of one mean direction, then of six of them together, then apply eq. 4.1.",
    mistakes=[
        (limit * 3 * np.sqrt(3 / 4), "Each angle is the difference of two directions."),
        (limit * 3 * np.sqrt(6), "The mean of four readings is better than one reading."),
        (limit * 3 * 6 / 2, "Variances add, not standard deviations."),
    ],
)

line_from_misclosures = Exercise(
    "C-E",
    directed=False,
    hint="Find the column of B that moves just the two large misclosures.",
    mistakes=[
        ("B-E", "That would move the loop ABEA too."),
        ("B-C", "That would move the line CBA too."),
        ("C-F", "That would leave the loop BCEB alone."),
    ],
)

sum_of_two_loops = Exercise(
    sigma_of_sum("A-B B-C C-E A-E"),
    tolerance=0.02,
    hint="Add the two rows of B, and see which lines are left.",
    mistakes=[
        (
            sigma_of_sum("A-B B-E A-E B-C C-E B-E"),
            "The misclosures are correlated, through B-E.",
        ),
    ],
)

longest_loop = Exercise(
    (10 / (limit + stats.norm.ppf(0.8))) ** 2,
    tolerance=0.1,
    hint="The blunder must move f/σ beyond the limit by a further 0.84. And σ = √L mm.",
    mistakes=[
        ((10 / limit) ** 2, "In that loop the blunder just reaches the limit: the power is 50%."),
        (10 / (limit + stats.norm.ppf(0.8)), "That is σ of the loop. Now find its length."),
    ],
)
