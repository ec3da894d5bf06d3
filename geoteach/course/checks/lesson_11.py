"""The checks for lesson 11 · Robust estimation."""

import numpy as np

import geoteach
from geoteach import robust
from geoteach.course.exercises import Exercise

months = [*range(1, 12), 40]
lever = geoteach.LinearModel(np.column_stack([np.ones(12), months]), np.zeros(12), sigma=1)

huber_by_hand = Exercise(
    robust.reweight(geoteach.LinearModel.mean([20, 21, 22, 23, 60], 2), robust.Huber(1.5)).x,
    tolerance=0.01,
    hint="The five pulls add up to zero. Four are (x − ℓ)/σ, and the fifth is at its cap.",
    mistakes=[
        (21.5, "That deletes the reading. Huber lets it go on pulling."),
        (29.2, "That is the mean. Cap the pull of the last reading."),
        (21.875, "The cap is on z = v/σ, and σ is 2 mm."),
    ],
)

weighted_median = Exercise(
    robust.least_absolute(geoteach.LinearModel.mean([10, 12, 13, 15, 19], [1, 2, 3, 4, 4])).x,
    tolerance=0.01,
    hint="The minimum lies at one of the readings. Work out Σ|v|/σ at each.",
    mistakes=[
        (13, "That is the plain median. A more precise reading pulls harder."),
        (10, "L1 weights by 1/σ, not by 1/σ²."),
    ],
)

seven = geoteach.LinearModel.mean([19, 20, 20, 20, 21, 30, 70], 1)
bad_start = Exercise(
    robust.reweight(seven, robust.Danish(), start=None).x,
    tolerance=0.1,
    hint="Start at the mean. Which readings keep any weight?",
    mistakes=[
        (20, "That is where it ought to end, and does from Huber's start. Begin at the mean."),
        (200 / 7, "That is where it starts. Now reweight."),
    ],
)

hidden_by_a_lever = Exercise(
    3 / geoteach.adjust(lever).redundancy[-1],
    tolerance=0.5,
    hint="A blunder ∇ℓ changes its own residual by −rᵢ ∇ℓ.",
    mistakes=[
        (3 / np.sqrt(geoteach.adjust(lever).redundancy[-1]), "That is where |w| reaches 3."),
        (3, "Only the share rᵢ of a blunder shows in its residual."),
    ],
)
