"""The checks for lesson 10 · The Lohmühle dam."""

import numpy as np

import geoteach
from geoteach.course.exercises import Exercise
from geoteach.units import ARCSEC, MM

dam = geoteach.datasets.lohmuehle()
clean = geoteach.adjust(dam)
labels = np.array(dam.labels)
levels = geoteach.b_method(clean.dof)
xy = clean.coordinates[:, :2]
start, end = dam.ends[:, :2].T


def off_centre(station: int, east: float, north: float) -> np.ndarray:
    """The error of each direction, in arcseconds, for an instrument off centre by millimetres."""
    sight = xy[end] - xy[start]
    moved = sight - np.outer(start == station - 1, [east, north]) * MM
    return (np.arctan2(*moved.T) - np.arctan2(*sight.T)) / ARCSEC


mdb = clean.reliability().mdb / ARCSEC
across = mdb * ARCSEC * np.hypot(*(xy[end] - xy[start]).T) / MM
smallest_target_offset = Exercise(
    str(labels[across.argmin()]),
    directed=True,
    hint="An angle in radians, times the length of the sight, is a distance across it.",
    mistakes=[
        ("6-3", "That is the smallest error in arcseconds. But the sight is long."),
        ("3-1", "The right line, but look from its other end: the two r differ."),
        ("2-4", "That sight is the shortest, but its detectable error counts too."),
    ],
)

lone = geoteach.adjust(dam.without("6-5"))
losing_a_witness = Exercise(
    lone.reliability().mdb[dam.index("5-6")] / ARCSEC,
    tolerance=0.05,
    hint="Adjust dam.without('6-5'), and give the detectable error in arcseconds.",
    mistakes=[
        (mdb[dam.index("5-6")], "That is with 6-5. Removing it changes the r of the others."),
        (lone.redundancy[dam.index("5-6")], "That is the redundancy number. Now use eq. 6.2."),
    ],
)

pattern = -clean.response(off_centre(3, 0, 1) * ARCSEC) / dam.sigmas
detectable_centring = Exercise(
    np.sqrt(levels.lambda0) / abs(pattern / np.sqrt(clean.redundancy)).max(),
    tolerance=0.02,
    hint="Find the largest change of w that 1 mm causes, then scale it to √λ₀.",
    mistakes=[
        (
            levels.critical_w / abs(pattern / np.sqrt(clean.redundancy)).max(),
            "That brings w to the limit on average, so it is found only half of the time.",
        ),
        (np.sqrt(levels.lambda0) / abs(pattern).max(), "Divide each v by σ√r, not by σ."),
    ],
)
