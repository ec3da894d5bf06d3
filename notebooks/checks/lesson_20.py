"""The checks of lesson 20."""

import numpy as np
from scipy import linalg

from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise


def right_congruence(d: Array, Q: Array, H: Array) -> tuple[float, int]:
    """By conditions: the columns of B are the combinations of d that no datum can change."""
    B = linalg.null_space(H.T)
    misclosures = B.T @ d
    return float(misclosures @ np.linalg.solve(B.T @ Q @ B, misclosures)), B.shape[1]


def without_a_datum(d: Array, Q: Array, H: Array) -> tuple[float, int]:
    """The differences as they stand."""
    return float(d @ np.linalg.solve(Q + H @ H.T, d)), len(d) - H.shape[1]


def without_covariances(d: Array, Q: Array, H: Array) -> tuple[float, int]:
    """Only the diagonal of Q."""
    return right_congruence(d, np.diag(Q.diagonal()), H)


def with_every_coordinate(d: Array, Q: Array, H: Array) -> tuple[float, int]:
    """The right Ω, with too many degrees of freedom."""
    return right_congruence(d, Q, H)[0], len(d)


#: Two shifts and a turn of the corners of a rectangle.
RECTANGLE = np.array(
    [[1, 0, -1], [0, 1, 2], [1, 0, -1], [0, 1, -2], [1, 0, 1], [0, 1, -2], [1, 0, 1], [0, 1, 2]],
    dtype=float,
)
ROOT = np.random.default_rng(20).normal(size=(8, 8)).round(1)

congruence = FunctionExercise(
    right_congruence,
    cases=[
        (np.array([1.0, 2.0, 6.0]), np.diag([1.0, 1.0, 2.0]), np.ones((3, 1))),
        # A line of levels from a held benchmark, and a free loop: each Q is singular.
        (
            np.array([0.0, 3.0, 2.0]),
            np.array([[0.0, 0.0, 0.0], [0.0, 1.0, 1.0], [0.0, 1.0, 3.0]]),
            np.ones((3, 1)),
        ),
        (np.array([-3.0, 1.0, 0.5, 1.5]), np.eye(4) - 0.25, np.ones((4, 1))),
        (np.array([2.0, -1.0, 3.0, 0.0, 7.0, 1.0, 2.0, -4.0]), ROOT @ ROOT.T, RECTANGLE),
    ],
    hint="S-transform d and Q. Then weight the new d with the pseudo-inverse of the new Q.",
    mistakes=[
        (without_a_datum, "That still depends on the datum. Remove the datum motions from d."),
        (without_covariances, "Coordinates are correlated. Use all of Q, not only its diagonal."),
        (with_every_coordinate, "Ω is right. But each column of H takes one degree of freedom."),
    ],
)

moved_benchmarks = Exercise(
    {"R1", "R4"},
    directed=False,
    hint="Find the largest set that passes at 1 %. The answer is the benchmarks outside it.",
    mistakes=[
        (
            {"R2", "R3", "R5", "R6"},
            "That trusts R1, whose 0 is only the datum. Which is the larger congruent group?",
        ),
        ({"R1"}, "The other five still fail the test together."),
        ({"R4"}, "R1 was held at 0, but it needs testing like the others."),
    ],
)

second_pillar = Exercise(
    "P5",
    directed=False,
    hint="For each pillar, compare the two epochs, and read D's detectable_mm in the table.",
    mistakes=[
        ("P3", "Its line crosses that from P6 well, but it is long. Compute all five."),
        ("P4", "Close, but its minimal detectable movement is still above 4 mm."),
    ],
)
