"""The checks for lesson 09b · The datum."""

import numpy as np

from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise
from geoteach.theory.datum import Datum


def carried(x: Array, Q: Array, G: Array, chosen: Array) -> tuple[Array, Array]:
    S = Datum(G, chosen).carry(np.eye(len(x)))
    return S @ x, S @ Q @ S.T


def one_side_only(x: Array, Q: Array, G: Array, chosen: Array) -> tuple[Array, Array]:
    datum = Datum(G, chosen)
    return datum.carry(x), datum.carry(Q)


heights = np.array([0.0, 12, 21])
HELD_AT_A = np.array([[0.0, 0, 0], [0, 2, 1], [0, 1, 2]])
TRIANGLE = np.array([[1.0, 0, 0], [0, 1, 0], [1, 0, 0], [0, 1, -4], [1, 0, 3], [0, 1, 0]])
change_datum = FunctionExercise(
    carried,
    cases=[
        (heights, HELD_AT_A, np.ones((3, 1)), np.array([0, 0, 1])),
        (heights, HELD_AT_A, np.ones((3, 1)), np.array([1, 1, 1])),
        (np.arange(6.0), np.diag([0.0, 0, 1, 0, 2, 3]), TRIANGLE, np.array([0, 0, 1, 1, 1, 1])),
    ],
    tolerance=1e-9,
    hint="With E = np.diag(chosen), build S = I − G (GᵀEG)⁻¹ GᵀE. Return Sx and S Q Sᵀ.",
    mistakes=[
        (one_side_only, "Error propagation needs S on both sides of Q: S Q Sᵀ."),
        (
            lambda x, Q, G, chosen: carried(x, Q, G, np.ones(len(x))),
            "That is the datum of all points. Put E = np.diag(chosen) into S.",
        ),
    ],
)

free_redundancy = Exercise(
    26 - 15 + 3,
    hint="Count n and u, with one orientation a set. Then r = n − u + datum defect.",
    mistakes=[
        (26 - 15, "That is n − u. In a free network, add the datum defect."),
        (26 - 15 + 4, "The distances fix the scale, so the datum defect is not 4."),
        (26 - 10 + 3, "Each set of directions has an unknown orientation."),
    ],
)

height_difference = Exercise(
    np.sqrt(9 + 10 - 2 * 8.5),
    tolerance=0.02,
    unit="mm",
    hint="Propagate the errors with J = [−1, 1]. Give a standard deviation, in millimetres.",
    mistakes=[
        (np.sqrt(9 + 10), "The two heights are correlated. Use their covariance too."),
        (np.sqrt(9 + 10 - 8.5), "The covariance stands twice in J Q Jᵀ."),
        (9 + 10 - 2 * 8.5, "That is the variance. Take its root."),
    ],
)

same_in_every_datum = Exercise(
    {"B", "D", "E"},
    hint="Ask of each quantity whether a shift or a rotation of the network would change it.",
    mistakes=[
        ({"B", "E"}, "This network has distances, so its scale is not a part of the datum."),
        ({"B", "C", "D", "E"}, "A rotation moves one point sideways, as seen from the other."),
        ({"B", "D"}, "An MDB depends on σᵢ and rᵢ alone. Does the datum change those?"),
    ],
)
