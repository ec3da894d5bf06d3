"""The checks for lesson 15 · Large networks: Qᵥ cheaply, and updating without re-solving."""

from geoteach.course.exercises import Exercise

acquitted_by_an_average = Exercise(
    2 * (0.8 / 0.2) ** 0.5,
    tolerance=0.02,
    hint="Recover v/σ from the rough value, then divide by √rᵢ.",
    mistakes=[(8, "Standard deviations go with the square root of rᵢ."), (1, "Upside down.")],
)

half_the_weight = Exercise(
    6 / (1 - 0.5 * 0.6),
    tolerance=0.02,
    hint="Multiply the update of x̂ by a. Use p·a·e = 1 − rᵢ.",
    mistakes=[
        (6 / 0.4, "That is for removing it. Here Δp is only −p/2."),
        (6 / (1 - 0.5 * 0.4), "p·a·e is 1 − rᵢ, not rᵢ."),
        (6 / (1 + 0.5 * 0.6), "Less weight means a negative Δp, and a larger residual."),
    ],
)

tie_for_a_terrain = Exercise(
    (3 / 0.05) ** 2,
    tolerance=5,
    hint="Set the number of changes equal to h, and solve for u.",
    mistakes=[
        ((3 / 0.02) ** 2, "There are 5u observations now, not 2u."),
        ((1 / 0.05) ** 2, "The band is three times as wide."),
        (3 / 0.05, "That is √u."),
    ],
)
