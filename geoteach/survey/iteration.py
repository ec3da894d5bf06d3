"""Iterating again after ``adjust``: from another start, or without some observations."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from geoteach.arrays import Array
from geoteach.errors import InputError, UndeterminedError
from geoteach.survey.equations import evaluate, wrap
from geoteach.survey.linearisation import Unknowns
from geoteach.survey.solver.shortcut import shortcut
from geoteach.theory.adjustment import Found
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.withdrawal import Withdrawal

SETTLED = 1e-6  # metres: a step that no survey could notice
DIVERGED = 1e9  # metres: a step beyond the Moon
MAX_ITERATIONS = 40  # a good network needs under 10
LINEAR = 0.01  # of σ: an error of the linear model that changes no test
MAX_SEARCHES = 5  # a second search nearly always confirms the first


@dataclass(frozen=True, eq=False)
class Solution:
    """A settled iteration.

    ``fit`` adjusts all observations, linearised at ``coordinates``. The rows in ``left_out``
    had no influence on those coordinates.
    """

    unknowns: Unknowns
    coordinates: Array
    fit: LeastSquares
    left_out: tuple[int, ...]
    iterations: int

    def is_linear_over(self, x: Array) -> bool:
        """Whether the linear model still holds, to a hundredth of σ, after the corrections x."""
        network = self.unknowns.network
        step = self.unknowns.by_point(x)
        if np.abs(step).max() < SETTLED:
            return True
        before, derivatives = evaluate(network, self.coordinates)
        after, _ = evaluate(network, self.coordinates + step)
        moves = step.take(network.ends, axis=0)  # with the shape of the derivatives
        predicted = before + np.einsum("ijk,ijk->i", derivatives, moves)
        error = np.where(self.unknowns.angular, wrap(after - predicted), after - predicted)
        return bool(np.all(np.abs(error) < LINEAR * network.sigmas))


def iterate(
    unknowns: Unknowns,
    coordinates: Array,
    screen: Callable[[LeastSquares], Withdrawal] | None = None,
) -> Solution | None:
    """The iteration of ``adjust``, from any coordinates. Returns None if they do not settle.

    ``screen`` may withdraw observations from each linear adjustment before its step is taken.
    """
    fit = None
    for count in range(1, MAX_ITERATIONS + 1):
        try:
            fit = solve_at(unknowns, coordinates, like=fit)
        except InputError:
            if count == 1:
                raise
            return None  # the network was determined, so the iteration has gone astray
        screened = screen(fit) if screen else None
        step = unknowns.by_point(screened.x if screened else fit.x)
        largest = np.abs(step).max()
        if largest < SETTLED:
            left_out = tuple(screened.rows) if screened else ()
            return Solution(unknowns, coordinates, fit, left_out, count)
        if not largest < DIVERGED:
            return None
        coordinates = coordinates + step
        if not screen:
            coordinates = shortcut(unknowns, coordinates, fit.normals)
    return None


def solve_at(
    unknowns: Unknowns, coordinates: Array, like: LeastSquares | None = None
) -> LeastSquares:
    """One linear adjustment. If it is singular, the error names what is loose.

    ``like`` is an earlier pass, whose order of elimination serves again.
    """
    try:
        return LeastSquares(unknowns.linearise(coordinates), like=like)
    except UndeterminedError as error:
        raise unknowns.explained(error) from None


def relinearised(solution: Solution, withdrawal: Withdrawal) -> Solution | None:
    """The iteration without some observations, if leaving them out moves the points far.

    None if the linear model holds as it is, or if no better one is found.
    """
    if solution.is_linear_over(withdrawal.x):
        return None
    screen = partial(Withdrawal, rows=withdrawal.rows)
    return iterate(solution.unknowns, solution.coordinates, screen)


def search_network(solution: Solution, search: Callable[[LeastSquares], Found]) -> Found:
    """Search for blunders in the linear model, and again if the suspects had bent that model."""
    for _ in range(MAX_SEARCHES):
        found = search(solution.fit)
        if solution.left_out and not found.rows:
            break  # to iterate with the gross errors back in would lead nowhere
        moved = relinearised(solution, found.withdrawal)
        if moved is None:
            break
        solution = moved
    return found
