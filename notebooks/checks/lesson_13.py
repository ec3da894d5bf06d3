"""The checks for lesson 13 · Designing a reliable network."""

import numpy as np

import geoteach
from geoteach import design
from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise
from geoteach.units import MM

sigma = 2 * MM
quarry = geoteach.datasets.planned_layout()
points = quarry.points
analysis = design.preanalyse(quarry)

fewest_lines = Exercise(
    np.ceil(24 / 0.65),
    hint="The rᵢ add up to n − u, so their average is (n − u) / n. It must reach 0.35.",
    mistakes=[
        (np.ceil(12 / 0.65), "Each point has two unknown coordinates."),
        (np.ceil(24 * 1.35), "The redundancy must be 35% of n, not of u."),
        (np.floor(24 / 0.65), "Not quite enough. Round up."),
    ],
)

finer = design.plan(points, [*quarry.observations[:-1], ("distance", "Q", "R", sigma / 4)])
better_instrument = Exercise(
    design.preanalyse(finer).mdb[-1] / MM,
    tolerance=0.1,
    unit="mm",
    hint="Make a new plan in which only Q-R has the smaller σ. Give millimetres.",
    mistakes=[
        (analysis.mdb[-1] / MM / 4, "You kept the old rᵢ. It changes with the weights."),
        (analysis.mdb[-1] / MM, "That is the old value. The new one is a little different."),
    ],
)

line_across_a_loop = Exercise(
    4 / 15,
    tolerance=0.005,
    hint="Plan the six lines of the loop and the line 1-4, then take the smallest rᵢ.",
    mistakes=[
        (1 / 6, "That is the loop alone. Add the line 1-4."),
        (2 / 7, "That is the average. The rule is about the smallest."),
        (0.4, "That is the new line's own rᵢ. The old lines have less."),
    ],
)


def redundancies(A: Array, candidates: Array) -> Array:
    """For each candidate, a row of all the redundancy numbers. Its own comes last."""
    designs = [np.vstack([A, row]) for row in candidates]
    return np.array([1 - np.diag(each @ np.linalg.pinv(each)) for each in designs])


def right_candidate(A: Array, candidates: Array) -> int:
    """The candidate after which the smallest redundancy number is largest."""
    return int(redundancies(A, candidates).min(axis=1).argmax())


thrice_and_once = np.array([[1.0, 0], [1, 0], [1, 0], [0, 1]])
line_fit = np.array([[1.0, 0], [1, 1], [1, 2], [1, 8]])
best_candidate = FunctionExercise(
    right_candidate,
    cases=[
        (thrice_and_once, np.array([[1.0, 0], [0, 1]])),
        (thrice_and_once, np.array([[0.0, 1], [0, 3], [1, 1]])),
        (line_fit, np.array([[1.0, -2], [1, 4], [1, 20], [1, 8]])),
    ],
    hint="Put each candidate under A in turn, find all the rᵢ, and note the smallest.",
    mistakes=[
        (
            lambda A, candidates: redundancies(A, candidates)[:, :-1].min(axis=1).argmax(),
            "That is best for the old observations. The new one must be checked too.",
        ),
        (
            lambda A, candidates: redundancies(A, candidates)[:, -1].argmax(),
            "That candidate is itself checked best. Look at the smallest rᵢ of all.",
        ),
        (
            lambda A, candidates: candidates[right_candidate(A, candidates)],
            "That is the best candidate itself. Return its number, counted from 0.",
        ),
        (
            lambda A, candidates: redundancies(A, candidates).min(axis=1).max(),
            "That is the best smallest rᵢ. Return the number of the candidate that gives it.",
        ),
    ],
)
