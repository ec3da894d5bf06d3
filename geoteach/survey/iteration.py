"""Gauss-Newton iteration: linearise, solve, move the points, and repeat."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geoteach.arrays import Array
from geoteach.errors import InputError, UndeterminedError
from geoteach.survey.equations import evaluate, wrap
from geoteach.survey.linearisation import Unknowns
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.withdrawal import Withdrawal

SETTLED = 1e-6  # metres
MAX_ITERATIONS = 40


@dataclass(frozen=True, eq=False)
class Solution:
    """A settled iteration.

    ``fit`` adjusts all observations, linearised at ``coordinates``. The rows in ``left_out``
    had no say in where those coordinates lie.
    """

    unknowns: Unknowns
    coordinates: Array
    fit: LeastSquares
    left_out: tuple[int, ...]
    iterations: int

    def is_linear_over(self, x: Array) -> bool:
        """Whether the linear model still holds, to a hundredth of σ, after the corrections x."""
        unknowns, network, step = self.unknowns, self.unknowns.network, self.unknowns.by_point(x)
        before, derivatives = evaluate(network, self.coordinates)
        error = evaluate(network, self.coordinates + step)[0] - before
        error -= (derivatives * step[network.ends]).sum(axis=(1, 2))
        return bool(
            np.all(np.abs(np.where(unknowns.angular, wrap(error), error)) < network.sigmas / 100)
        )


def solve_at(unknowns: Unknowns, coordinates: Array) -> LeastSquares:
    """One linear adjustment. If it is singular, the error names the loose points."""
    try:
        return LeastSquares(unknowns.linearise(coordinates))
    except UndeterminedError as error:
        moving = np.isin(unknowns.names, error.names).astype(float)
        points = np.flatnonzero(unknowns.by_point(moving).any(axis=1))
        if points.size == 0:
            raise
        raise unknowns.loose(points, "the observations do not determine") from None


def iterate(
    unknowns: Unknowns,
    coordinates: Array,
    screen: Callable[[LeastSquares], Withdrawal] | None = None,
) -> Solution | None:
    """Iterate from the given coordinates. Returns None if they do not settle.

    ``screen`` may withdraw observations from each linear adjustment before its step is taken.
    """
    for count in range(1, MAX_ITERATIONS + 1):
        try:
            fit = solve_at(unknowns, coordinates)
        except InputError:
            if count == 1:
                raise
            return None  # the network was sound, and the iteration has folded it up
        screened = screen(fit) if screen else None
        step = unknowns.by_point(screened.x if screened else fit.x)
        if (largest := np.abs(step).max()) < SETTLED:
            return Solution(
                unknowns, coordinates, fit, tuple(screened.rows if screened else ()), count
            )
        if not largest < 1e9:
            return None
        coordinates = coordinates + step
    return None
