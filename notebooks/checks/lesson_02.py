"""The checks for lesson 02 · Least squares, and where an error goes."""

import numpy as np

import geoteach
from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise

places = [2, 4, 6, 8, 10, 24]  # of the readings on the rail, in metres

Solution = tuple[Array, Array, Array]


def adjusted(A: Array, ell: Array, sigmas: Array) -> Solution:
    fit = geoteach.adjust(geoteach.LinearModel(A, ell, sigma=sigmas))
    return fit.x, fit.v, fit.redundancy


def with_the_other_sign(A: Array, ell: Array, sigmas: Array) -> Solution:
    x, v, r = adjusted(A, ell, sigmas)
    return x, -v, r


def with_absorption(A: Array, ell: Array, sigmas: Array) -> Solution:
    x, v, r = adjusted(A, ell, sigmas)
    return x, v, 1 - r


def with_variances(A: Array, ell: Array, sigmas: Array) -> Solution:
    x, v, r = adjusted(A, ell, sigmas)
    return x, v, r * sigmas**2


def with_the_whole_matrix(A: Array, ell: Array, sigmas: Array) -> Solution:
    fit = geoteach.adjust(geoteach.LinearModel(A, ell, sigma=sigmas))
    return fit.x, fit.v, fit.M


least_squares = FunctionExercise(
    adjusted,
    cases=[
        (np.ones((2, 1)), np.array([10.0, 15.0]), np.array([1.0, 2.0])),
        (np.vander([0.0, 1, 2, 5], 2), np.array([1.0, 3, 2, 7]), np.array([1.0, 1, 2, 0.5])),
        (np.array([[1.0, 0], [1, 0], [-1, 1]]), np.array([2.0, 2.4, 1]), np.full(3, 0.2)),
    ],
    hint="Build P from the sigmas, then Q_x, x and v = A x − ℓ. The r are the diagonal of I − U.",
    mistakes=[
        (
            lambda A, ell, sigmas: adjusted(A, ell, np.ones(len(ell))),
            "You give all observations the same weight. Put 1/σ² into P.",
        ),
        (lambda A, ell, sigmas: adjusted(A, ell, np.sqrt(sigmas)), "A weight is 1/σ², not 1/σ."),
        (lambda A, ell, sigmas: adjusted(A, ell, 1 / sigmas), "A weight is 1/σ², not σ²."),
        (with_the_other_sign, "A residual is adjusted minus observed: v = A x − ℓ."),
        (with_absorption, "Those are the absorption numbers. M is I − U."),
        (with_variances, "That is the diagonal of Q_v. You need that of M = Q_v P."),
        (with_the_whole_matrix, "Return only the diagonal of M."),
    ],
)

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
    unit="mm",
    hint="Solve ∇v = −rᵢ ∇ℓ for ∇ℓ.",
    mistakes=[
        (-1.8 / 0.3, "Mind the sign: a residual is a correction, so it opposes the error."),
        (1.8 * 0.3, "The residual is the smaller of the two. Divide by rᵢ."),
        (1.8 / 0.7, "The residual shows the share rᵢ, not uᵢ."),
    ],
)


def far_shares(place: float) -> Array:
    design = np.column_stack([np.ones(7), [*places, place]])
    return geoteach.adjust(geoteach.LinearModel(design, np.zeros(7), sigma=1.0)).redundancy


weakest = {place: far_shares(place).min() for place in range(0, 41, 2)}
seventh_reading = Exercise(
    max(weakest, key=lambda place: weakest[place]),
    unit="m",
    hint="For each place, add a row to A and find the smallest rᵢ of all seven.",
    mistakes=[
        (16, "A point in the middle still leaves point 6 alone at the end."),
        (40, "That helps point 6, but now nothing checks the new point well."),
    ],
)
