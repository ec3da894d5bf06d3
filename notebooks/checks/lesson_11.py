"""The checks for lesson 11 · Robust estimation."""

from functools import partial

import numpy as np

import geoteach
from geoteach import robust
from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise

huber_by_hand = Exercise(
    robust.reweight(geoteach.LinearModel.mean([20, 21, 22, 23, 60], 2), robust.Huber(1.5)).x,
    tolerance=0.01,
    unit="mm",
    hint="The five influences add up to zero. Four are (x − ℓ)/σ, and the fifth is −c.",
    mistakes=[
        (21.5, "That deletes the reading. Huber leaves it the influence −c."),
        (29.2, "That is the mean. Limit the influence of the last reading to c."),
        (21.875, "The constant c applies to z = v/σ, and σ is 2 mm."),
    ],
)

weighted_median = Exercise(
    robust.least_absolute(geoteach.LinearModel.mean([10, 12, 13, 15, 19], [1, 2, 3, 4, 4])).x,
    tolerance=0.01,
    unit="mm",
    hint="The minimum lies at one of the readings. Work out Σ|v|/σ at each.",
    mistakes=[
        (13, "That is the plain median. A more precise reading has more influence."),
        (10, "L1 weights by 1/σ, not by 1/σ²."),
    ],
)

seven = geoteach.LinearModel.mean([19, 20, 20, 20, 21, 30, 70], 1)
bad_start = Exercise(
    robust.reweight(seven, robust.Danish(), start=None).x,
    tolerance=0.1,
    unit="mm",
    hint="Start at the mean. Which readings keep any weight?",
    mistakes=[
        (20, "That is where it ought to end, and does from Huber's start. Begin at the mean."),
        (200 / 7, "That is where it starts. Now reweight."),
    ],
)


def right_huber(A: Array, ell: Array, sigmas: Array, c: float) -> Array:
    return robust.reweight(geoteach.LinearModel(A, ell, sigma=sigmas), robust.Huber(c)).x


def least_squares(A: Array, ell: Array, sigmas: Array, c: float) -> Array:
    return geoteach.adjust(geoteach.LinearModel(A, ell, sigma=sigmas)).x


def without_sigmas(A: Array, ell: Array, sigmas: Array, c: float) -> Array:
    return right_huber(A, ell, np.ones(len(ell)), c)


def reweighted(A: Array, ell: Array, sigmas: Array, c: float, slip: str) -> Array:
    """The student's loop, with one slip in it."""
    p = 1 / sigmas**2
    for _ in range(200):
        x = np.linalg.solve(A.T @ (p[:, None] * A), A.T @ (p * ell))
        v = A @ x - ell
        z = v if slip == "v for z" else v / sigmas
        p = robust.Huber(c).weight(z)
        if slip != "factor for weight":
            p = p / sigmas**2
    return x


line = np.column_stack([np.ones(7), np.arange(7)])
huber_fit = FunctionExercise(
    right_huber,
    cases=[
        (np.ones((4, 1)), np.array([10.0, 11, 13, 40]), np.array([1.0, 2, 2, 3]), 1.5),
        (line, np.array([0.2, 0.9, 2.3, 12, 3.8, 5.1, 6]), np.array([0.5, 1, 1, 2, 1, 1, 2]), 2.0),
        (line, np.array([0.1, 1.1, 1.8, 3, 4.2, 4.9, 6]), np.full(7, 0.5), 1.5),
    ],
    tolerance=1e-3,
    hint="Each weight is min(1, c/|z|) / σ², with z = v/σ from the previous iteration.",
    mistakes=[
        (least_squares, "That is least squares. Adjust again with the new weights."),
        (without_sigmas, "You have not used the sigmas. They belong in z, and in the weights."),
        (partial(reweighted, slip="v for z"), "Compare c with z = v/σ, not with v."),
        (
            partial(reweighted, slip="factor for weight"),
            "Huber's factor multiplies the weight 1/σ². It does not replace it.",
        ),
    ],
)
