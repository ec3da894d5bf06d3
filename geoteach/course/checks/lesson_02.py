"""The checks for lesson 02 · Least squares, and where an error goes."""

import numpy as np

import geoteach
from geoteach.course.exercises import Exercise

places = [2, 4, 6, 8, 10, 24]  # of the readings on the rail, in metres

loop = geoteach.adjust(geoteach.LinearModel([[1, 0], [-1, 1], [0, -1]], [0, 0, 0], sigma=[1, 1, 2]))
loop_redundancies = Exercise(
    loop.redundancy,
    tolerance=0.01,
    hint="The rows of A are [1, 0], [-1, 1] and [0, -1]. Take the diagonal of M.",
    mistakes=[
        ([1 / 3, 1 / 3, 1 / 3], "That is for equal weights. Put 1/σ² into P."),
        ([1 / 4, 1 / 4, 1 / 2], "A weight is 1/σ², not 1/σ."),
        (loop.absorption, "Those are the absorption numbers. M is I − U."),
    ],
)

blunder_from_residual = Exercise(
    1.8 / 0.3,
    tolerance=0.05,
    hint="Solve ∇v = −rᵢ ∇ℓ for ∇ℓ.",
    mistakes=[
        (-1.8 / 0.3, "Mind the sign: a residual is a correction, so it opposes the error."),
        (1.8 * 0.3, "The residual is the smaller of the two. Divide by rᵢ."),
        (1.8 / 0.7, "The residual shows the share rᵢ, not uᵢ."),
    ],
)


def far_shares(place: float) -> np.ndarray:
    design = np.column_stack([np.ones(7), [*places, place]])
    return geoteach.adjust(geoteach.LinearModel(design, np.zeros(7), sigma=1.0)).redundancy


weakest = {place: far_shares(place).min() for place in range(0, 41, 2)}
seventh_reading = Exercise(
    max(weakest, key=lambda place: weakest[place]),
    hint="For each place, add a row to A and find the smallest rᵢ of all seven.",
    mistakes=[
        (16, "Filling the gap looks tidy, but leaves point 6 alone at the end."),
        (40, "That helps point 6, but now the new point is the lonely one."),
    ],
)

set_of_one = Exercise(
    [0, 0, 1],
    tolerance=0.01,
    hint="Start with u_t: how many directions are in the set?",
    mistakes=[
        ([0, 1, 0], "The direction has an orientation of its own. What does that absorb?"),
        ([1, 0, 0], "What could contradict this direction, if its zero is unknown?"),
    ],
)
