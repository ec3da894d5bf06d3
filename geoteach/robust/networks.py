"""How an estimator for linear models is applied to a network, which is not linear."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from geoteach.arrays import frozen
from geoteach.robust.result import RobustFit
from geoteach.survey.adjustment import adjust
from geoteach.survey.iteration import solve_at
from geoteach.survey.network import Network
from geoteach.theory.model import LinearModel

Found = TypeVar("Found", bound=RobustFit)

#: Two or three serve even a gross blunder. An estimate that needs more than this is wandering.
MAX_LINEARISATIONS = 10


def on_network(network: Network, estimator: Callable[[LinearModel], Found]) -> Found:
    """Run an estimator, and linearise again at its solution until the linear model holds there."""
    solution = adjust(network).searchable
    for _ in range(MAX_LINEARISATIONS):
        found = estimator(solution.fit.model)
        moved = frozen(solution.coordinates + solution.unknowns.by_point(found.x))
        if solution.is_linear_over(found.x):
            return replace(found, network=network, coordinates=moved)
        solution = replace(solution, coordinates=moved, fit=solve_at(solution.unknowns, moved))
    return replace(found, network=network, coordinates=moved, converged=False)
