"""The checks for lesson 03 · Before adjusting: misclosures."""

import numpy as np

import geoteach
from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise
from geoteach.units import ARCSEC, MM

network = geoteach.datasets.levelling_loops()
variance = dict(zip(network.labels, (network.sigmas / MM) ** 2, strict=True))


def sigma_of_sum(lines: str) -> float:
    """σ in millimetres of a sum of levelled lines that are taken to be independent."""
    return np.sqrt(sum(variance[label] for label in lines.split()))


def lines_of(B: Array, f: Array, sigmas: Array, limit: float) -> list[set[int]]:
    """The lines of each condition that fails."""
    failed = np.abs(f) > limit * np.linalg.norm(B * sigmas, axis=1)
    return [set(np.flatnonzero(row).tolist()) for row in B[failed]]


def in_every(B: Array, f: Array, sigmas: Array, limit: float) -> set[int]:
    failed = lines_of(B, f, sigmas, limit)
    return set.intersection(*failed) if failed else set()


def in_any(B: Array, f: Array, sigmas: Array, limit: float) -> set[int]:
    return set().union(*lines_of(B, f, sigmas, limit))


def all_if_none_fails(B: Array, f: Array, sigmas: Array, limit: float) -> set[int]:
    return set(range(len(sigmas))).intersection(*lines_of(B, f, sigmas, limit))


def positive_only(B: Array, f: Array, sigmas: Array, limit: float) -> set[int]:
    return in_every(B, f.clip(min=0), sigmas, limit)


def sigmas_added(B: Array, f: Array, sigmas: Array, limit: float) -> set[int]:
    too_large = (np.abs(B) @ sigmas) / np.linalg.norm(B * sigmas, axis=1)
    return in_every(B, f / too_large, sigmas, limit)


two_loops = np.array([[1, 1, -1, 0, 0], [0, -1, 0, 1, 1]])
suspect_lines = FunctionExercise(
    in_every,
    cases=[
        (two_loops, np.array([12.0, -11.0]), np.ones(5), 3.29),
        (two_loops, np.array([-7.0, 1.0]), np.ones(5), 3.29),
        (two_loops, np.array([4.0, -2.0]), np.ones(5), 3.29),
        (two_loops, np.array([7.0, 7.0]), np.array([3.0, 1, 2, 2, 2]), 1.96),
    ],
    hint="Find each σ_f from B C Bᵀ. Keep the rows that fail, then their columns with no zero.",
    mistakes=[
        (in_any, "One blunder must explain all the failures: keep the lines that they share."),
        (all_if_none_fails, "If no condition fails, there is no suspect."),
        (positive_only, "f can have either sign. Compare |f| / σ_f with the critical value."),
        (sigmas_added, "Variances add, not standard deviations."),
    ],
)

line_from_misclosures = Exercise(
    "C-E",
    directed=False,
    hint="Find the column of B that moves just the two large misclosures.",
    mistakes=[
        ("B-E", "That would move the loop ABEA too."),
        ("B-C", "That would move the line CBA too."),
        ("C-F", "That would leave the loop BCEB alone."),
    ],
)

sum_of_two_loops = Exercise(
    sigma_of_sum("A-B B-C C-E A-E"),
    tolerance=0.02,
    unit="mm",
    hint="Add the two rows of B, and see which lines are left.",
    mistakes=[
        (sigma_of_sum("A-B B-E A-E B-C C-E B-E"), "The misclosures are correlated, through B-E."),
    ],
)

stations = np.array([[0, 0], [180, 90], [330, -40], [540, -20], [600, 170]])
east, north = (stations[-1] - stations).T
swings = 118 * ARCSEC * np.column_stack([north, -east]) / MM  # of the end, about each station
traverse_fault = Exercise(
    f"T{np.linalg.norm(swings - [124, -151], axis=1).argmin() + 1}",
    directed=False,
    hint="The azimuth fails, so it is an angle. About which station does 118″ swing the end so?",
    mistakes=[
        ("T2-T3", "The end does move along that leg. But could a length change the azimuth?"),
        ("T5", "An error in the last angle would change the azimuth, but not the position."),
    ],
)
