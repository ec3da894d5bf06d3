"""The checks for lesson 09 · Internal and external reliability."""

import numpy as np

import geoteach
from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise
from geoteach.units import MM

dam = geoteach.datasets.lohmuehle()
fit = geoteach.adjust(dam)
reliability = fit.reliability(alpha0=0.001, power=0.8)


def right_errors(sigmas: Array, r: Array, lambda0: float) -> Array:
    """Eq. 6.2, and infinity where the redundancy number is zero but for rounding."""
    checked = r >= 1e-9
    return np.where(checked, sigmas * np.sqrt(lambda0 / np.where(checked, r, 1)), np.inf)


detectable_errors = FunctionExercise(
    right_errors,
    cases=[
        (np.array([1.0, 2.0]), np.array([0.25, 0.64]), 16.0),
        (np.array([3.0, 1.0, 2.0]), np.array([0.9, 0.1, 0.0]), 17.07),
        (np.array([0.002, 0.005, 0.001, 0.001]), np.array([0.5, -2e-16, 3e-16, 0.001]), 7.85),
    ],
    hint="Use σ√(λ₀/r) where r is at least 1e-9, and np.inf elsewhere.",
    mistakes=[
        (
            lambda sigmas, r, lambda0: sigmas * np.sqrt(lambda0 / r),
            "The formula is right. Now give np.inf wherever r is under 1e-9.",
        ),
        (
            lambda sigmas, r, lambda0: right_errors(sigmas, r, lambda0**2),
            "λ₀ belongs under the root too: w must move by √λ₀.",
        ),
        (
            lambda sigmas, r, lambda0: right_errors(np.ones(len(r)), r, lambda0),
            "Those are multiples of σ. Multiply each by its own σ.",
        ),
    ],
)

root = np.sqrt(geoteach.noncentrality(0.001, 0.80))
second_surveyor = Exercise(
    root,
    tolerance=0.05,
    unit="mm",
    hint="Find the MDB of one run. How much of it reaches the mean of two?",
    mistakes=[
        (2 * root, "That is the MDB of a run. Only a part of it reaches the mean."),
        (root / np.sqrt(2), "One run has σ = √2 mm. It is their mean that has 1 mm."),
    ],
)

line = np.diff(fit.coordinates[:2, :2], axis=0)[0]
along = np.append(-line, line) / np.hypot(*line)
changes = abs(along @ np.array([reliability.shift(i)[:4] for i in range(27)]).T) / MM
effect_on_distance = Exercise(
    changes.max(),
    tolerance=0.03,
    unit="mm",
    hint="The line runs east. Take the shift of x2 minus that of x1, and give millimetres.",
    mistakes=[
        (changes[dam.index("5-6")], "That is from 5-6, which moves both ends the same way."),
        (abs(reliability.shift("5-6")[2]) / MM, "That is the shift of one end alone."),
    ],
)

labels = np.array(dam.labels)
moves = np.array([fit.by_point(reliability.shift(row)) for row in range(len(labels))])
farthest = np.linalg.norm(moves, axis=2).max(axis=1)
breaks_the_contract = Exercise(
    set(labels[farthest > 2 * MM].tolist()),
    directed=True,
    hint="For each column of shifts, find the length of each point's shift, and then the largest.",
    mistakes=[
        (
            set(labels[fit.redundancy < 0.35].tolist()),
            "That is the colleague's list. A small rᵢ need not move a point far.",
        ),
    ],
)
