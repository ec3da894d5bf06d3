"""The checks of lesson 19."""

import numpy as np
from scipy import stats

from geoteach import LinearModel, adjust
from geoteach.arrays import Array
from geoteach.course.exercises import Exercise
from geoteach.course.functions import FunctionExercise


def _tested(A: Array, ell: Array, sigmas: Array, c: Array) -> tuple[float, Array]:
    test = adjust(LinearModel(A, ell, sigma=sigmas)).test(c)
    return test.statistic, test.size


def _with_the_other_sign(A: Array, ell: Array, sigmas: Array, c: Array) -> tuple[float, Array]:
    return _tested(A, ell, sigmas, -c)


def _unweighted(A: Array, ell: Array, sigmas: Array, c: Array) -> tuple[float, Array]:
    return _tested(A, ell, np.ones(len(ell)), c)


def _what_is_left(A: Array, ell: Array, sigmas: Array, c: Array) -> tuple[float, Array]:
    wider = adjust(LinearModel(np.hstack([A, c]), ell, sigma=sigmas))
    return wider.vtpv, wider.x[A.shape[1] :]


def _unabsorbed(A: Array, ell: Array, sigmas: Array, c: Array) -> tuple[float, Array]:
    fit = adjust(LinearModel(A, ell, sigma=sigmas))
    to_residuals = adjust(LinearModel(c, -fit.v, sigma=sigmas))
    return fit.vtpv - to_residuals.vtpv, to_residuals.x


_LINE = np.column_stack([np.ones(6), [2.0, 4, 6, 8, 10, 24]])
_OFFSETS = np.array([1.7, 1.2, 6.9, 7.3, 2.8, 5.9])
_SIGMAS = np.array([1.0, 1, 2, 0.5, 1, 3])

hypothesis_test = FunctionExercise(
    _tested,
    cases=[
        (np.ones((3, 1)), np.array([1.0, 2, 6]), np.ones(3), np.array([[0.0], [0], [1]])),
        (_LINE, _OFFSETS, _SIGMAS, _LINE[:, 1:] ** 2),
        (_LINE, _OFFSETS, _SIGMAS, np.eye(6)[:, [2, 3]]),
    ],
    hint="Adjust with A, and again with np.hstack([A, c]). T is the decrease of Σ(v/σ)².",
    mistakes=[
        (_with_the_other_sign, "T is right. But a size is positive where ℓ is too large by c."),
        (_unweighted, "Weight each residual: the sum is Σ(v/σ)², in both adjustments."),
        (_what_is_left, "That is the sum that is left. T is the amount by which the sum falls."),
        (_unabsorbed, "The unknowns absorb a part of c. Use cᵀPMc, and not cᵀPc."),
    ],
)


def _of_a_target(A: Array, unknowns: list[str], targets: Array, point: str) -> Array:
    c = np.zeros((len(targets), 3))
    for row in np.flatnonzero(targets == point):
        c[row] = [A[row, unknowns.index(f"{axis} of {point}")] for axis in "xyz"]
    return c


def _of_the_mark(A: Array, unknowns: list[str], targets: Array, point: str) -> Array:
    return _of_a_target(A, unknowns, np.full(len(targets), point), point)


def _of_the_station(A: Array, unknowns: list[str], targets: Array, point: str) -> Array:
    return _of_the_mark(A, unknowns, targets, point) - _of_a_target(A, unknowns, targets, point)


def _in_plan(A: Array, unknowns: list[str], targets: Array, point: str) -> Array:
    return _of_a_target(A, unknowns, targets, point)[:, :2]


# The slope distances P-Q, Q-P and Q-R, and R-Q.
_TO_Q = np.array([0.48, 0.64, 0.6])
_TO_R = np.array([0.8, -0.6, 0])
_NONE = np.zeros(3)
_DESIGN = np.array([np.r_[-_TO_Q, _TO_Q, _NONE]] * 2 + [np.r_[_NONE, -_TO_R, _TO_R]] * 2)
_UNKNOWNS = [f"{axis} of {point}" for point in "PQR" for axis in "xyz"]
_TARGETS = np.array(["Q", "P", "R", "Q"])

prism_columns = FunctionExercise(
    _of_a_target,
    cases=[
        (_DESIGN[:2, :6], _UNKNOWNS[:6], _TARGETS[:2], "Q"),
        (_DESIGN, _UNKNOWNS, _TARGETS, "Q"),
        (_DESIGN[:, ::-1], _UNKNOWNS[::-1], _TARGETS, "R"),
    ],
    hint="Find the point's three columns by their names, and zero the rows with another target.",
    mistakes=[
        (_of_the_mark, "That moves the instrument too. Keep only the rows that aim at the point."),
        (_of_the_station, "That moves the instrument. Keep the rows that aim at the point."),
        (_in_plan, "The prism may be too high as well. Add the column of z."),
    ],
)

_HYPOTHESES = {"A": (24.0, 1), "B": (29.5, 2), "C": (33.0, 6)}

strongest_evidence = Exercise(
    min(_HYPOTHESES, key=lambda name: stats.chi2.logsf(*_HYPOTHESES[name])),
    hint="Turn each T into a p-value, with its own degrees of freedom.",
    mistakes=[
        ("C", "It has the largest T, but six columns would explain much of any misfit."),
        ("A", "It is the simplest, but compare the p-values: a second column may be justified."),
    ],
)

settling_sight = Exercise(
    "C",
    hint="For which new reading would the two hypotheses have different rows in c?",
    mistakes=[
        ("A", "Both hypotheses change the new round just as they changed the old one."),
        ("B", "That tests the constant, and neither hypothesis is about the constant."),
        ("D", "One more sight from that set-up gets the same row in both matrices."),
    ],
)
