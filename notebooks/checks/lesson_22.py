"""The checks for lesson 22 · Field camp."""

from functools import partial

import numpy as np

from geoteach import Camp, LinearModel, adjust
from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise
from geoteach.units import MM

enough_readings = Exercise(
    5,
    hint="With n readings, rᵢ = 1 − 1/n, and a blunder of one MDB moves the mean by MDB/n.",
    mistakes=[(1, "That is enough for precision. But nothing checks a single reading.")],
)

statement_after_deleting = Exercise(
    Camp(5).plan("A B C F", without=["distance C-G"]).hiding / MM,
    tolerance=0.1,
    unit="mm",
    hint="Find the suspect by data snooping, and give it to camp.plan as without=[...].",
    mistakes=[(Camp(5).plan("A B C F").hiding / MM, "That holds only with every reading in use.")],
)


def right_rows(A: Array, sigma: float, tolerance: float, power: float = 0.8) -> set[int]:
    """The rows without which no blunder of one MDB moves an unknown beyond the tolerance."""
    models = [LinearModel(A, np.zeros(len(A)), sigma=sigma).without(row) for row in range(len(A))]
    left = [adjust(model).reliability(power=power) for model in models]
    effects = [np.abs([each.shift(row) for row in range(len(A) - 1)]).max() for each in left]
    return {row for row, effect in enumerate(effects) if effect <= tolerance}


levelling = np.array([[1.0, 0], [1, 0], [1, 0], [-1, 1], [0, 1], [0, 1]])
can_spare = FunctionExercise(
    lambda A, sigma, tolerance: right_rows(A, sigma, tolerance),
    cases=[(np.ones((4, 1)), 2, 3), (np.ones((4, 1)), 2, 4), (levelling, 1, 3), (levelling, 2, 5)],
    hint="Take out each row in turn. Compute the rᵢ, the MDBs and the shifts of what is left.",
    mistakes=[(partial(right_rows, power=0.5), "Use √λ₀ = 4.13, not the critical value.")],
)
