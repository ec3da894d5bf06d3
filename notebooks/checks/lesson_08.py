"""The checks for lesson 08 · Which one is it? Masking, swamping and a strategy."""

import numpy as np

import geoteach
from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise


def sizes_of_w(A: Array, ell: Array, sigmas: Array, rows: list[int]) -> Array:
    """|w| from an adjustment of some rows alone, and 0 where no test is possible."""
    fit = geoteach.adjust(geoteach.LinearModel(A[rows], ell[rows], sigma=sigmas[rows]))
    return np.nan_to_num(np.abs(fit.w))


def picked_rows(A: Array, ell: Array, sigmas: Array, limit: float) -> list[int]:
    left = list(range(len(ell)))
    picked: list[int] = []
    while True:
        sizes = sizes_of_w(A, ell, sigmas, left)
        if sizes.max() <= limit:
            return picked
        picked.append(left.pop(sizes.argmax()))


def all_flagged(A: Array, ell: Array, sigmas: Array, limit: float) -> list[int]:
    sizes = sizes_of_w(A, ell, sigmas, list(range(len(ell))))
    return np.flatnonzero(sizes > limit).tolist()


def places_among_the_rest(A: Array, ell: Array, sigmas: Array, limit: float) -> list[int]:
    left = list(range(len(ell)))
    places = []
    for row in picked_rows(A, ell, sigmas, limit):
        places.append(left.index(row))
        left.remove(row)
    return places


LINE = np.column_stack([np.ones(7), [2, 4, 6, 8, 10, 12, 24]])
SPUR = np.array([[0.0, 1], [1, 0], [1, 0], [1, 0], [1, 0]])  # nothing checks the first row
snoop = FunctionExercise(
    picked_rows,
    cases=[
        (np.ones((4, 1)), np.array([1.0, 21, 0, 2]), np.ones(4), 3.29),
        (np.ones((4, 1)), np.array([1.0, 3, 0, 2]), np.ones(4), 3.29),
        (np.ones((6, 1)), np.array([0.0, 20, 1, -1, 9, 0]), np.ones(6), 3.29),
        (np.ones((6, 1)), np.array([0.0, 4, 1, -1, -12, 9]), np.array([1.0, 1, 1, 1, 2, 5]), 2.5),
        (LINE, np.array([1.7, 1.2, 2.9, 2.3, 2.8, 3.4, 25.9]), np.ones(7), 3.29),
        (SPUR, np.array([5.0, 1, 0, 12, 2]), np.ones(5), 3.29),
    ],
    hint="Adjust the rows that are left, and take out the largest |w| that is not NaN. Repeat.",
    mistakes=[
        (all_flagged, "That is all that one pass flags. Take out the largest, and adjust again."),
        (
            places_among_the_rest,
            "Once a row is out, the later ones move up. Return their numbers in the full A.",
        ),
        (
            lambda A, ell, sigmas, limit: picked_rows(A, ell, sigmas, limit)[:1],
            "There may be more than one blunder. Go on until nothing is flagged.",
        ),
        (
            lambda A, ell, sigmas, limit: sorted(picked_rows(A, ell, sigmas, limit)),
            "The rows are right. Return them in the order in which they were picked.",
        ),
    ],
)

measure_again = Exercise(
    {"A", "B", "C"},
    hint="Compute Φ(−|w| √((1 − |ρ|)/2)) for B, C and D. Answer with a list of letters.",
    mistakes=[
        ({"A"}, "No |ρ| reaches 0.8, but |w| is small. Compute the chance of a type III error."),
        ({"A", "C"}, "A negative correlation confuses as much as a positive one. Use |ρ|."),
        ({"A", "B"}, "Compute the chance for C too."),
        ({"B", "C"}, "The suspect itself must be measured too."),
        ({"A", "B", "C", "D"}, "The chance of a type III error with D is below 5%."),
    ],
)

cannot_be_separated = Exercise(
    {"A", "C", "D"},
    hint="Subtract each w² from that of A, and compare with 2 ln 19. Give a list of letters.",
    mistakes=[
        ({"A"}, "Some of the others are close behind A. Compare their w² with that of A."),
        ({"A", "D"}, "The sign of w plays no part. Compare the squares."),
        ({"A", "C"}, "The margin is 2 ln 19, with the natural logarithm. Look at D again."),
        ({"C", "D"}, "The suspect itself must be measured too."),
        ({"A", "B", "C", "D"}, "Subtract the squares of w, not the values of |w|."),
    ],
)

twin_lines = Exercise(
    {"C-F", "F-D"},
    directed=False,
    hint="Look for two lines with |ρ| = 1 in the residual correlations, or study the map.",
    mistakes=[({"F-G"}, "F-G is not checked at all. We want two lines that are checked together.")],
)

three_to_clear_one = Exercise(
    (4.0**2 + 6.0**2 - 1.0**2) ** 0.5,
    tolerance=0.02,
    hint="Write the total decrease of vᵀPv in both orders, and set the two equal.",
    mistakes=[(9.0, "It is the squares of w that add up."), (51.0, "That is w². Take the root.")],
)
