"""The checks for lesson 00 · Start here: a blunder in a dam survey."""

from geoteach.course.exercises import Exercise
from geoteach.units import ARCSEC, MM

two_measurements = Exercise(
    20 / 2,
    tolerance=0.1,
    unit="mm",
    hint="Try it with two numbers that differ by 20 mm. How far is each from their mean?",
    mistakes=[
        (20, "The mean moves towards the blunder, so the residual shows less than all of it."),
        (16, "That was with five measurements. With two, the blunder moves the mean further."),
    ],
)

target_off_its_mark = Exercise(
    2 * MM / 46 / ARCSEC,
    tolerance=0.3,
    unit="″",
    hint="Divide the offset by the distance, both in metres. Then divide by ARCSEC.",
    mistakes=[
        (2 * MM / 46, "That is in radians. Divide by ARCSEC."),
        (2 / 46 / ARCSEC, "The offset is in millimetres. Multiply it by MM first."),
    ],
)

weak_direction = Exercise(
    "4-2",
    directed=True,
    hint="Set the blunder to 5″ in survey 0, and go through the directions from point 4.",
    mistakes=[
        ("5-6", "That one starts at point 5. Look among 4-5, 4-6, 4-2, 4-1 and 4-3."),
        ("4-6", "It is weakly checked, but in survey 0 it is found. Try the others."),
    ],
)
