"""The checks for lesson 17 · Analyse your own network."""

import numpy as np

import geoteach
from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise

examples = geoteach.datasets.folder("examples")
site = geoteach.read_network(examples / "site-observations.csv", examples / "site-points.csv")
clean = site.without("slope S3-007")

gnss = geoteach.read_network(examples / "gnss-observations.csv", examples / "gnss-points.csv")
fit = geoteach.adjust(gnss)
found = fit.snoop()
size = 1000 * found.suspects[0].size
antenna_height = Exercise(
    size,
    tolerance=0.1,
    unit="mm",
    hint="Print geoteach.analyse(gnss), and read its finding.",
    mistakes=[
        (-size, "A positive error means that the observed value is too large."),
        (-1000 * fit.v[found.rows[0]], "The residual shows only a part of it."),
    ],
)

wrong_benchmark = Exercise(
    "BM1",
    directed=False,
    hint="Carry the height of D to each benchmark, through the free network.",
    mistakes=[
        ("BM2", "That was the answer with the height of C. Which benchmark does D agree with?"),
        ("D", "The height of D is reliable. It disagrees with only one of the other two."),
    ],
)


def vtpv(A: Array, ell: Array, sigmas: Array) -> float:
    weighted = A / sigmas[:, None]
    v = weighted @ np.linalg.pinv(weighted) @ (ell / sigmas) - ell / sigmas
    return float(v @ v)


def held_vtpv(A: Array, ell: Array, sigmas: Array, known: dict[int, float]) -> float:
    heights = np.array([known.get(column, 0) for column in range(A.shape[1])])
    return vtpv(np.delete(A, list(known), axis=1), ell - A @ heights, sigmas)


def right_rise(A: Array, ell: Array, sigmas: Array, known: dict[int, float]) -> float:
    return held_vtpv(A, ell, sigmas, known) - vtpv(A, ell, sigmas)


triangle = np.array([[-1.0, 1, 0], [0, -1, 1], [-1, 0, 1]])
square = np.array([[-1.0, 1, 0, 0], [0, -1, 1, 0], [0, 0, -1, 1], [1, 0, 0, -1], [-1, 0, 1, 0]])
round_the_square = np.array([12.0, -30.5, 41.0, -20.0, -17.0])
unequal = np.array([1.0, 2.0, 0.5, 1.5, 1.0])
rise_by_holding = FunctionExercise(
    right_rise,
    cases=[
        (triangle, np.array([10.0, 10.0, 23.0]), np.ones(3), {0: 0.0, 2: 25.0}),
        (square, round_the_square, unequal, {1: 112.0, 3: 126.0}),
        (square, round_the_square, unequal, {3: 121.0, 0: 100.0, 2: 80.0}),
        (square, round_the_square, unequal, {2: 50.0}),
    ],
    hint="Solve twice: with all of A, and with the benchmarks' columns times their heights taken "
    "off ell and out of A.",
    tolerance=1e-6,
    mistakes=[
        (held_vtpv, "That is vᵀPv with the benchmarks held. Subtract that of the free network."),
        (
            lambda A, ell, sigmas, known: right_rise(A, ell, np.ones(len(ell)), known),
            "The weights are missing. Divide each row of A and ell by its σ.",
        ),
        (
            lambda A, ell, sigmas, known: right_rise(A, ell, sigmas, dict.fromkeys(known, 0)),
            "That holds every benchmark at 0. Take A[:, column] * height off ell for each.",
        ),
    ],
)

limits = 1000 * geoteach.adjust(clean).reliability(power=0.99).mdb[clean.types == "slope"]
usual = 1000 * geoteach.adjust(clean).reliability().mdb[clean.types == "slope"]
promise_to_client = Exercise(
    limits.max(),
    tolerance=0.05,
    unit="mm",
    hint="Take reliability(power=0.99).mdb of the slope distances. It is in metres.",
    mistakes=[
        (usual.max(), "That error is flagged only 80% of the time."),
        (limits.min(), "A promise must hold for the weakest distance too."),
    ],
)
