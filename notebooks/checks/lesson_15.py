"""The checks for lesson 15 · Large networks."""

import numpy as np

from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise

acquitted_by_an_average = Exercise(
    2 * (0.8 / 0.2) ** 0.5,
    tolerance=0.02,
    hint="Recover v/σ from the rough value, then divide by √rᵢ.",
    mistakes=[
        (8, "The standard deviation of a residual is proportional to √rᵢ, not to rᵢ."),
        (1, "The ratio is inverted. A smaller rᵢ makes the true |w| larger."),
    ],
)

half_the_weight = Exercise(
    6 / (1 - 0.5 * 0.6),
    tolerance=0.02,
    unit="mm",
    hint="Multiply the update of x̂ by a. Use p·a·e = 1 − rᵢ.",
    mistakes=[
        (6 / 0.4, "That is for removing it. Here Δp is only −p/2."),
        (6 / (1 - 0.5 * 0.4), "p·a·e is 1 − rᵢ, not rᵢ."),
        (6 / (1 + 0.5 * 0.6), "Less weight means a negative Δp, and a larger residual."),
    ],
)


def added(x: Array, Qx: Array, a: Array, ell: float, sigma: float) -> tuple[Array, Array]:
    """Rebuild the normal equations, add the observation, and solve them afresh."""
    N = np.linalg.inv(Qx)
    new_Qx = np.linalg.inv(N + np.outer(a, a) / sigma**2)
    return new_Qx @ (N @ x + a * ell / sigma**2), new_Qx


def wrong_way(x: Array, Qx: Array, a: Array, ell: float, sigma: float) -> tuple[Array, Array]:
    new_x, new_Qx = added(x, Qx, a, ell, sigma)
    return x - (new_x - x), new_Qx


def inner_product(x: Array, Qx: Array, a: Array, ell: float, sigma: float) -> tuple[Array, Array]:
    e = Qx @ a
    return added(x, Qx, a, ell, sigma)[0], Qx - e @ e / (sigma**2 + a @ e)


three_points = np.array([[21, 10, 4], [10, 20, 8], [4, 8, 16]]) / 64
add_observation = FunctionExercise(
    added,
    cases=[
        (np.array([10.0]), np.array([[1.0]]), np.array([1.0]), 15.0, 2.0),
        (np.array([1.0, 0.5]), np.array([[2, -0.5], [-0.5, 1]]), np.array([1.0, 3]), 2.0, 1.0),
        (np.array([100.0, 152, 203]), three_points, np.array([-1.0, 0, 1]), 101.0, 0.5),
    ],
    hint="Use e = Qx·aᵀ, Δp = 1/σ² and the residual v = a·x − ℓ in the two update formulas.",
    mistakes=[
        (wrong_way, "x moves away from the new observation. The residual is a·x − ℓ."),
        (inner_product, "e·eᵀ is a matrix: use np.outer(e, e)."),
        (
            lambda x, Qx, a, ell, sigma: added(x, Qx, a, ell, np.sqrt(sigma)),
            "The weight is 1/σ², not 1/σ.",
        ),
    ],
)
