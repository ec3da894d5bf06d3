"""The checks for lesson 10 · The Lohmühle dam."""

import numpy as np

import geoteach
from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise
from geoteach.survey.centring import centring_errors
from geoteach.units import ARCSEC, MM

dam = geoteach.datasets.lohmuehle()
clean = geoteach.adjust(dam)
labels = np.array(dam.labels)
levels = geoteach.b_method(clean.dof)
xy = clean.coordinates[:, :2]
start, end = dam.ends[:, :2].T

mdb = clean.reliability().mdb / ARCSEC
across = mdb * ARCSEC * np.hypot(*(xy[end] - xy[start]).T) / MM
smallest_target_offset = Exercise(
    str(labels[across.argmin()]),
    directed=True,
    hint="An angle in radians, times the length of the sight, is a distance across it.",
    mistakes=[
        ("6-3", "That is the smallest MDB in arcseconds. But the sight is long."),
        ("3-1", "The right line, but look from its other end: the two r differ."),
        ("2-4", "That sight is the shortest, but its MDB counts too."),
    ],
)

lone = geoteach.adjust(dam.without("6-5"))
losing_a_witness = Exercise(
    lone.reliability().mdb[dam.index("5-6")] / ARCSEC,
    tolerance=0.05,
    unit="″",
    hint="Adjust dam.without('6-5'), and give the MDB in arcseconds.",
    mistakes=[
        (mdb[dam.index("5-6")], "That is with 6-5. Removing it changes the r of the others."),
        (lone.redundancy[dam.index("5-6")], "That is the redundancy number. Now use eq. 6.2."),
    ],
)


def right_size(M: Array, sigma: float, pattern: Array, lambda0: float) -> float:
    """The multiple of a pattern of errors that shifts the most responsive w by √λ₀."""
    change = M @ pattern / (sigma * np.sqrt(M.diagonal()))
    return float(np.sqrt(lambda0) / abs(change).max())


def off_centre(station: str, east: float, north: float) -> Array:
    """The error of each direction, in radians, for an instrument off centre by millimetres."""
    return centring_errors(dam, station, np.array([east, north]) * MM, clean.coordinates)


mean_of_four = np.eye(4) - 0.25
detectable_size = FunctionExercise(
    right_size,
    cases=[
        (mean_of_four, 2.0, np.array([1.0, 0, 0, 0]), 16.0),
        (mean_of_four, 1.0, np.array([-2.0, 1, 0, 0]), 16.0),
        (clean.M, 0.71, off_centre("3", 0, 1) / ARCSEC, levels.lambda0),
    ],
    hint="Find the largest change of any w that the pattern causes, then scale it to √λ₀.",
    mistakes=[
        (
            lambda M, sigma, pattern, lambda0: np.sqrt(lambda0) * sigma / abs(M @ pattern).max(),
            "Divide each residual by σ√rᵢ, not by σ. The rᵢ are the diagonal of M.",
        ),
        (
            lambda M, sigma, pattern, lambda0: right_size(M, sigma, pattern, lambda0**2),
            "w must move by the root of λ₀.",
        ),
        (
            lambda M, sigma, pattern, lambda0: (
                np.sqrt(lambda0) * sigma / (-M @ pattern / np.sqrt(M.diagonal())).max()
            ),
            "A w of either sign is flagged. Take the largest in size.",
        ),
    ],
)

later = clean.with_errors(off_centre("2", -2, 2))  # the lesson lists this survey's residuals
badly_centred_station = Exercise(
    {
        station
        for number, station in enumerate(dam.ids)
        if later.group_test(labels[start == number], levels.alpha).explains
    },
    hint="Give later.group_test the directions of each station in turn, and read .explains.",
    mistakes=[
        ({"4"}, "The largest |w| was read there. But would no other station do as well?"),
        ({"2"}, "That station would explain the data. Can you rule out all the others?"),
    ],
)
