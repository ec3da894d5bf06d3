"""The checks for lesson 13 · Designing a reliable network."""

import numpy as np

import geoteach
from geoteach import design
from geoteach.course.exercises import Exercise
from geoteach.units import MM

sigma = 2 * MM
quarry = geoteach.datasets.planned_layout()
points = quarry.points
analysis = design.preanalyse(quarry)
dam = geoteach.datasets.lohmuehle()
weak_at_first = {dam.labels[row] for row in design.preanalyse(dam).weak}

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

unseen = [("direction", *ends, dam.sigmas[0]) for ends in ("62", "26", "36")]
full = design.plan(dam.points, [*dam.observations, *unseen])
improved_dam = Exercise(
    {full.labels[row] for row in design.preanalyse(full).weak},
    directed=True,
    hint="Add all three directions with design.plan, then turn .weak into labels.",
    mistakes=[(weak_at_first, "Those are the weak directions before anything is added.")],
)
