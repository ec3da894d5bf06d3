"""The checks for lesson 18 · From the field book."""

import numpy as np

from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise
from geoteach.survey.sphere import RADIUS
from geoteach.units import ARCSEC, MM


def face_means(face_one: Array, face_two: Array) -> Array:
    """The mean of each pair as unit vectors, which needs no care at 360°."""
    both = np.exp(1j * np.radians(face_one)) - np.exp(1j * np.radians(face_two))
    return np.degrees(np.angle(both)) % 360


def from_first(directions: Array) -> Array:
    return (directions - directions[0]) % 360


def right_reduction(face_one: Array, face_two: Array) -> Array:
    return from_first(face_means(face_one, face_two))


reduce_round = FunctionExercise(
    right_reduction,
    cases=[
        (np.array([10.002, 70.006]), np.array([190.000, 250.000])),
        (np.array([100.004, 250.003, 40.001]), np.array([280.000, 70.001, 219.995])),
        (np.array([45.003, 0.001, 180.002]), np.array([225.001, 179.997, 359.996])),
        (np.array([359.999, 120.500, 275.250]), np.array([180.003, 300.506, 95.252])),
    ],
    hint="Wrap I − II − 180°, subtract half of it from face I, then subtract the first mean.",
    tolerance=1e-8,
    mistakes=[
        (face_means, "These are the means of the faces. Subtract the first from them all."),
        (
            lambda face_one, face_two: from_first(face_one),
            "That is face I alone. Use the mean of both faces.",
        ),
        (
            lambda face_one, face_two: from_first((face_one + face_two - 180) / 2),
            "Face II is not always the larger reading. Wrap the difference of the faces first.",
        ),
        (
            lambda face_one, face_two: from_first((face_one + (face_two - 180) % 360) / 2),
            "Where a pair lies on both sides of 0°, its plain mean is 180° off. Wrap the "
            "difference of the faces, and subtract half of that from face I.",
        ),
        (
            lambda face_one, face_two: (
                face_means(face_one, face_two) - face_means(face_one, face_two)[0]
            ),
            "A direction lies between 0° and 360°. End with % 360.",
        ),
    ],
)

misread_zenith = Exercise(
    "mast",
    hint="Work out I + II − 360° for each target. What should these sums have in common?",
    mistakes=[
        ("tower", "Its sum is furthest from 360°, but it agrees with most of the others."),
    ],
)

from_centring = 2 * (0.5 * MM / 80 / ARCSEC) ** 2  # a variance, in square arcseconds
readings = 1.5**2 / (1.9**2 - from_centring)
rounds_needed = Exercise(
    np.ceil(readings / 2),
    hint="Subtract the variance of centring from 1.9². The rest is left for the readings.",
    mistakes=[
        (1, "That is too few. Both the instrument and the target have a centring error."),
        (np.ceil(readings), "That is the number of readings. Each round has two."),
    ],
)

left_over = 34 * ARCSEC / (1500 / RADIUS)  # 1 − k
refraction_both_ways = Exercise(
    1 - left_over,
    tolerance=0.005,
    hint="On a flat earth the two would add up to 180°. Each is larger by (1 − k) d / 2R.",
    mistakes=[
        (left_over, "That is 1 − k."),
        (1 - 2 * left_over, "Both zenith angles are too large, each by half of the excess."),
    ],
)

closure = (32.410 + (1.512 + 1.347 + 0.934) - (0.876 + 2.018 + 1.263) - 32.057) / MM
run_closure = Exercise(
    closure / np.sqrt(6),
    tolerance=0.05,
    hint="Add the backsights to BM3, and subtract the foresights. Compare the result with BM4.",
    mistakes=[
        (closure, "That is f in millimetres. Divide it by its standard deviation."),
        (-closure / np.sqrt(6), "The closure is the levelled height minus the known height."),
        (closure / np.sqrt(3), "Each of the three set-ups has two readings."),
        (closure / np.sqrt(7), "The intermediate sight is not part of the closure."),
    ],
)
