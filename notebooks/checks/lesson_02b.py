"""The checks for lesson 02b · A network is not linear."""

import numpy as np
from scipy import optimize

import geoteach
from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise
from geoteach.survey.equations import wrap
from geoteach.units import DEGREE, MM


def misfits(place: Array, stations: Array, bearings: Array) -> Array:
    """Measured minus computed, not yet brought to within half a turn."""
    east, north = (place - stations).T
    return bearings - np.arctan2(east, north)


def intersection(stations: Array, bearings: Array, guess: Array) -> Array:
    def wrapped(place: Array) -> Array:
        return wrap(misfits(place, stations, bearings))

    return optimize.least_squares(wrapped, guess, method="lm", ftol=1e-14, xtol=1e-14).x


def step_from(place: Array, stations: Array, ell: Array) -> Array:
    east, north = (place - stations).T
    squares = east**2 + north**2
    A = np.column_stack([north / squares, -east / squares])
    return np.linalg.solve(A.T @ A, A.T @ ell)


def one_step(stations: Array, bearings: Array, guess: Array) -> Array:
    return guess + step_from(guess, stations, wrap(misfits(guess, stations, bearings)))


def correction_only(stations: Array, bearings: Array, guess: Array) -> Array:
    return intersection(stations, bearings, guess) - guess


def unwrapped(stations: Array, bearings: Array, guess: Array) -> Array:
    place = guess
    for _ in range(10):
        place = place + step_from(place, stations, misfits(place, stations, bearings))
    return place


intersect = FunctionExercise(
    intersection,
    cases=[
        (np.array([[0.0, 0], [0, 200]]), np.array([45, 135]) * DEGREE, np.array([80.0, 110])),
        (
            np.array([[300.0, 0], [260, 220], [40, 160]]),
            np.array([45.001, 117.896, 94.4]) * DEGREE,
            np.array([400.0, 100]),
        ),
        (
            np.array([[0.0, 0], [150, 50], [-120, 90]]),
            np.array([359.5, 314.7, 47.1]) * DEGREE,
            np.array([10.0, 190]),
        ),
    ],
    tolerance=0.1 * MM,
    hint=(
        "A row is [north, −east] / d², and ℓ is the azimuth minus np.arctan2(east, north), "
        "wrapped. Compute both afresh at each step."
    ),
    mistakes=[
        (one_step, "That is the first step. Linearise again at the new place, and repeat."),
        (correction_only, "That is how far the point has moved. Return where it is."),
        (unwrapped, "An azimuth beyond 180° seems a whole turn off. Wrap the difference."),
    ],
)


def share_of_first(fourth: tuple[int, int]) -> float:
    """The redundancy number of A-P, with a fourth pillar at this place."""
    sights = np.subtract((90, 120), [(0, 0), (250, 0), (150, 40), fourth])
    design = sights / np.linalg.norm(sights, axis=1, keepdims=True)
    return geoteach.adjust(geoteach.LinearModel(design, np.zeros(4), sigma=1.0)).redundancy[0]


offered = {"D": (170, 60), "E": (90, 220), "F": (150, 200)}
fourth_pillar = Exercise(
    max(offered, key=lambda name: share_of_first(offered[name])),
    hint="An error in A-P moves P along that line. Which distance would notice such a move?",
    mistakes=[
        ("D", "That sight is at right angles to A-P. It hardly notices a move along A-P."),
        ("E", "That helps, but another sight is more nearly parallel to A-P."),
    ],
)

set_of_one = Exercise(
    [0, 0, 1],
    tolerance=0.01,
    hint="Start with u_t: how many directions are in the set?",
    mistakes=[
        ([0, 1, 0], "The direction has an orientation of its own. What does that absorb?"),
        ([1, 0, 0], "What could contradict this direction, if its zero is unknown?"),
    ],
)
