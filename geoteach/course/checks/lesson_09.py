"""The checks for lesson 09 · Internal and external reliability."""

import numpy as np

import geoteach
from geoteach.course.exercises import Exercise
from geoteach.units import MM

dam = geoteach.datasets.lohmuehle()
fit = geoteach.adjust(dam)
reliability = fit.reliability(alpha0=0.001, power=0.8)

root = np.sqrt(geoteach.noncentrality(0.001, 0.80))
second_surveyor = Exercise(
    root,
    tolerance=0.05,
    hint="Find the detectable error of one run. How much of it reaches the mean of two?",
    mistakes=[
        (2 * root, "That is the detectable error of a run. Only a part of it reaches the mean."),
        (root / np.sqrt(2), "One run has σ = √2 mm. It is their mean that has 1 mm."),
    ],
)

stricter_rule = Exercise(
    root**2 / (100 + root**2),
    tolerance=0.003,
    hint="With no orientations u_k = 1 − r. Put that into eq. 6.11 and solve for r.",
    mistakes=[
        (root**2 / (10 + root**2), "The rule limits the root of λ̄, so λ̄ may reach 100."),
        (root**2 / 100, "That makes the detectable error 10σ. The rule is about its effect."),
    ],
)

line = np.diff(fit.coordinates[:2, :2], axis=0)[0]
along = np.append(-line, line) / np.hypot(*line)
changes = abs(along @ np.array([reliability.shift(i)[:4] for i in range(27)]).T) / MM
effect_on_distance = Exercise(
    changes.max(),
    tolerance=0.03,
    hint="Points 1 and 2 lie east and west of each other. Take the shift of x2 less that of x1.",
    mistakes=[
        (changes[dam.index("5-6")], "That is from 5-6, which moves both ends the same way."),
        (abs(reliability.shift("5-6")[2]) / MM, "That is the shift of one end alone."),
    ],
)
