"""The checks for lesson 16 · How often do the tests succeed?"""

import numpy as np
from numpy.typing import ArrayLike

from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise
from geoteach.simulation.rates import SuccessRates


def shares(overlooked: ArrayLike, accused: ArrayLike) -> tuple[float, ...]:
    return tuple(SuccessRates(np.asarray(overlooked), np.asarray(accused)).shares.values())


def right_shares(flags: Array, planted: Array) -> tuple[float, ...]:
    return shares((planted & ~flags).any(axis=1), (flags & ~planted).any(axis=1))


def by_observation(flags: Array, planted: Array) -> tuple[float, ...]:
    return shares(planted & ~flags, flags & ~planted)


def one_is_enough(flags: Array, planted: Array) -> tuple[float, ...]:
    return shares(~(planted & flags).any(axis=1), (flags & ~planted).any(axis=1))


def marks(*samples: str) -> Array:
    """One row for each sample, with True for each x."""
    return np.array([list(sample) for sample in samples]) == "x"


outcome_shares = FunctionExercise(
    right_shares,
    cases=[
        (marks("x..", "...", "...", ".x."), marks("x..", ".x.", "..x", "x..")),
        (marks("xx..", "x...", "xxx.", "x.x.", "..xx"), marks(*["xx.."] * 5)),
        (marks("...", "...", ".x.", "..."), marks(*["..."] * 4)),
    ],
    hint="For each row: is an outlier without a flag? Is a flag without an outlier?",
    mistakes=[
        (by_observation, "That counts observations. Judge each sample whole, with .any(axis=1)."),
        (one_is_enough, "A sample may hold two outliers, or none. Is any of them without a flag?"),
        (
            lambda flags, planted: right_shares(planted, flags),
            "Missed and over-flagged have changed places.",
        ),
    ],
)

limit_in_disguise = Exercise(
    3.29 * np.sqrt(1.05 / 1.25),
    tolerance=0.01,
    hint="Which |w| does the formula for the raised weight turn into 3.29?",
    mistakes=[
        (3.29 * np.sqrt(1.2 / 1.25), "The formula has 1 − rᵢ, not rᵢ."),
        (3.29 * 1.05 / 1.25, "Remember the square root."),
        (
            3.29 * np.sqrt(1.25 / 1.05),
            "Raising the weight makes w larger, so a smaller |w| is enough.",
        ),
    ],
)

three_sigma_success = Exercise(
    0.251,  # simulated, which takes too long to repeat here. The solution does so
    tolerance=0.02,
    hint="Return np.flatnonzero(...) of the residuals beyond 3σ. Give a share from 0 to 1.",
    mistakes=[(0.448, "That is for |w| > 3. Divide v by the observation's own σ.")],
)
