"""The checks for lesson 01 · Errors, hypotheses and two ways to be wrong."""

import numpy as np

import geoteach
from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise


def beyond(w: Array, alpha0: float) -> set[int]:
    return set(np.flatnonzero(np.abs(w) > geoteach.critical_w(alpha0)).tolist())


def failing(differences: Array, sigmas: Array, alpha_job: float) -> set[int]:
    return beyond(differences / sigmas, geoteach.sidak(alpha_job, len(sigmas)))


def uncorrected(differences: Array, sigmas: Array, alpha_job: float) -> set[int]:
    return beyond(differences / sigmas, alpha_job)


def in_one_tail(differences: Array, sigmas: Array, alpha_job: float) -> set[int]:
    return beyond(differences / sigmas, 2 * geoteach.sidak(alpha_job, len(sigmas)))


def positive_only(differences: Array, sigmas: Array, alpha_job: float) -> set[int]:
    return failing(differences.clip(min=0), sigmas, alpha_job)


def unscaled(differences: Array, sigmas: Array, alpha_job: float) -> set[int]:
    return failing(differences, np.ones(len(sigmas)), alpha_job)


failed_checks = FunctionExercise(
    failing,
    cases=[
        (np.array([1.0, 7.0, -4.2]), np.array([2.0, 2.0, 2.0]), 0.05),
        (np.array([-3.0, 5.0, 2.3, 1.5]), np.array([1.0, 4.0, 1.0, 0.5]), 0.05),
        (np.array([2.7, -1.0]), np.array([1.0, 3.0]), 0.01),
        (np.array([4.0]), np.array([2.0]), 0.05),
    ],
    hint="Find each w. Get α₀ from alpha_job and the number of checks, then its critical value.",
    mistakes=[
        (uncorrected, "You test each check at alpha_job. Work out the smaller α₀ first."),
        (in_one_tail, "Put α₀/2 in each tail, not α₀."),
        (positive_only, "A blunder can have either sign. Test |w|, not w."),
        (unscaled, "Divide each difference by its own σ first."),
    ],
)

readings_needed = Exercise(
    np.ceil(geoteach.noncentrality(0.001, 0.8) * (2 / 3) ** 2),
    hint="The shift of a mean of m readings is 3 / (2 / √m). It must reach δ₀.",
    mistakes=[
        (3, "The σ of a mean falls with √m, not with m."),
        (5, "That shift only reaches the critical value, where the power is about a half."),
        (7, "Not quite enough. Round up."),
    ],
)

costs = {  # in euros for each bolt
    level: 0.98 * level * 200 + 0.02 * (1 - geoteach.power_of_test(3**2, level)) * 20_000
    for level in (0.0001, 0.001, 0.01, 0.05, 0.5)
}
cheapest_level = Exercise(
    min(costs, key=lambda level: costs[level]),
    hint="For each level find the power against 3σ, and then the average cost.",
    mistakes=[
        (0.001, "That is the custom. How many of these bolts would it miss, and at what price?"),
        (0.5, "That misses hardly any, but you pay for a false alarm on half of the bolts."),
    ],
)

found = geoteach.power_of_test(4**2, 0.05)
believing_an_alarm = Exercise(
    0.01 * found / (0.01 * found + 0.99 * 0.05),
    tolerance=0.005,
    hint="Of 10,000 observations, count the bad ones flagged and the good ones flagged.",
    mistakes=[
        (0.95, "1 − α₀ is the share of good observations that pass. We ask about flagged ones."),
        (found, "That is the share of blunders that are flagged, not of flags that are blunders."),
        (0.99 * 0.05 / (0.01 * found + 0.99 * 0.05), "That is the share of false alarms."),
    ],
)
