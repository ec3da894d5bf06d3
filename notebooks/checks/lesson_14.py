"""The checks for lesson 14 · Quality control at a dam, round by round."""

import numpy as np
from scipy import stats

import geoteach
from geoteach import monitoring
from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise
from geoteach.units import MGON, MM

before = geoteach.datasets.arch_dam(0)
xy = before.coordinates[:, :2]

Rounds = dict[str, list[int]]


def right_rounds(v: Array, P: Array, r: Array, rounds: Rounds, alpha: float) -> set[str]:
    """The rounds whose own quadratic form is above the critical value of χ²."""
    rejected = set()
    for name, rows in rounds.items():
        form = v[rows] @ P[np.ix_(rows, rows)] @ v[rows]
        dof = r[rows].sum()
        if dof >= 1e-9 and form > stats.chi2.isf(alpha, dof):
            rejected.add(name)
    return rejected


two_rounds = {"A": [0, 1], "B": [2, 3]}
correlated = np.kron(np.eye(2), [[2.0, -1], [-1, 2]])
rejected_rounds = FunctionExercise(
    right_rounds,
    cases=[
        (np.array([2.0, 1, 2, 1]), np.eye(4), np.array([0.5, 0.5, 0.9, 0.9]), two_rounds, 0.05),
        (np.array([1.5, 1.5, 1, -1]), correlated, np.full(4, 0.8), two_rounds, 0.05),
        (np.array([2.0, 0.5, 0, 0]), np.eye(4), np.array([0.7, 0.7, 0, 0]), two_rounds, 0.05),
        (np.array([2.0, 1, 3, 1]), np.eye(4), np.full(4, 0.5), two_rounds, 0.01),
    ],
    hint="For each round, compare its terms of vᵀPv with stats.chi2.ppf(1 - alpha, dof).",
    mistakes=[
        (
            lambda v, P, r, rounds, alpha: right_rounds(v, P, np.ones(len(r)), rounds, alpha),
            "The degrees of freedom are the sum of the round's rᵢ, not its size.",
        ),
        (
            lambda v, P, r, rounds, alpha: right_rounds(v, np.diag(P.diagonal()), r, rounds, alpha),
            "The angles of a round are correlated. Use all of its block of P.",
        ),
        (
            lambda v, P, r, rounds, alpha: right_rounds(v, P, r, rounds, 0.05),
            "Use the level alpha that you are given.",
        ),
    ],
)

epochs = monitoring.compare(before, geoteach.datasets.arch_dam(1), 0.1 * MM)
fit = epochs.fit
angles = len(before.labels)
errors = 3 * MGON * np.eye(len(fit.v))[:, :angles]  # one blunder in each column
damage = np.linalg.norm(fit.shift(errors).reshape(-1, 2, angles), axis=1).max(axis=0)
residuals = fit.v[:, None] - fit.M @ errors
terms = residuals * (fit.model.P @ residuals)
noticed = np.zeros(angles, dtype=bool)
for test in monitoring.round_tests(epochs).tests:
    noticed |= terms[list(epochs.rounds[test.name])].sum(axis=0) > test.critical

worst_unnoticed_angle = Exercise(
    before.labels[np.where(noticed, 0, damage).argmax()],
    directed=True,
    hint="For each angle, test the residuals v − M∇ℓ. If all rounds pass, find the longest shift.",
    mistakes=[
        (before.labels[damage.argmax()], "That does the most damage, but a round is rejected."),
        (
            before.labels[fit.redundancy[:angles].argmin()],
            "That has the least redundancy. Another that passes does more damage.",
        ),
    ],
)

r1, r2, crown = (xy[before.ids.index(name)] for name in ("R1", "R2", "13"))
slid_reference_point = Exercise(
    3 * np.linalg.norm(crown - r1) / np.linalg.norm(r2 - r1),
    tolerance=0.05,
    unit="mm",
    hint="The angles keep the network's shape. How must it turn or stretch about R1? Give mm.",
    mistakes=[
        (0, "The residuals do not change, but the displacements do."),
        (3, "R1 does not move, so this is no shift. The error grows with the distance from R1."),
    ],
)
