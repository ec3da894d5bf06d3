"""What every robust estimator returns, and how one that is linear is applied to a network."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from geoteach.arrays import Array, frozen
from geoteach.display import Result, counted, frame
from geoteach.errors import InputError, listing
from geoteach.survey.adjustment import adjust
from geoteach.survey.iteration import solve_at
from geoteach.survey.network import Network
from geoteach.survey.starting.rescue import settle
from geoteach.theory.adjustment import Adjustment
from geoteach.theory.model import LinearModel
from geoteach.theory.observation_tests import uncontrolled_note
from geoteach.theory.ranking import ranked
from geoteach.theory.withdrawal import Withdrawal

if TYPE_CHECKING:
    from pandas import DataFrame

Found = TypeVar("Found", bound="RobustFit")


@dataclass(frozen=True, eq=False, repr=False)
class RobustFit(Result):
    """A robust solution. ``factors`` are what the a priori weights were multiplied by.

    ``suspects`` are rows, the largest |v|/σ first. Of a network, ``model`` is the last
    linearisation, ``x`` the corrections to it, and ``coordinates`` the robust coordinates.
    """

    method: str
    model: LinearModel
    x: Array
    factors: Array
    suspects: tuple[int, ...]
    iterations: int
    converged: bool
    network: Network | None = field(default=None, kw_only=True)
    coordinates: Array | None = field(default=None, kw_only=True)

    @property
    def v(self) -> Array:
        """The residuals Ax̂ − ℓ. A suspect's is about minus its error."""
        return self.model.A @ self.x - self.model.observations

    @property
    def rows(self) -> tuple[int, ...]:
        """The suspects, under the name that data snooping gives their rows."""
        return self.suspects

    @property
    def labels(self) -> tuple[str, ...]:
        """The labels of the suspects."""
        return tuple(self.model.labels[row] for row in self.suspects)

    def deleted(self) -> Adjustment:
        """A new least-squares adjustment, without the suspects."""
        return adjust((self.network or self.model).without(*self.suspects))

    @property
    def verdict(self) -> str:
        found = f"{counted(len(self.suspects), 'suspect')}: {listing(self.labels)}."
        plain, parts = Adjustment(self.model), [self._outcome()]
        parts.append(found if self.suspects else "No suspect.")
        if len(Withdrawal(plain, self.suspects).rows) < len(self.suspects):
            parts.append("The rest do not determine every unknown: do not trust this solution.")
        return " ".join(parts) + uncontrolled_note(plain)

    def _outcome(self) -> str:
        if self.converged:
            return f"{self.method} converged."
        steps = counted(self.iterations, "iteration")
        return f"{self.method} did NOT converge in {steps}, so what follows is provisional."

    def table(self) -> "DataFrame":
        """One row a suspect: its residual, also in units of σ, and its weight factor."""
        model, rows = self.model, list(self.suspects)
        columns = {"v": self.v / model.unit_sizes, "unit": np.array(model.units)}
        columns |= {"v/sigma": self.v / model.sigmas, "weight factor": self.factors}
        return frame({name: cells[rows] for name, cells in columns.items()}, self.labels, "suspect")


def beyond(z: Array, limit: float) -> tuple[int, ...]:
    """The rows whose |z| exceeds the limit, the largest first."""
    if not limit > 0:
        raise InputError(f"limit is {limit}. Give a number of standard deviations above zero.")
    return tuple(ranked(z)[: np.count_nonzero(np.abs(z) > limit)].tolist())


def estimate(subject: Network | LinearModel, estimator: Callable[[LinearModel], Found]) -> Found:
    """Run an estimator. A network is linearised again until its model holds at the solution."""
    if isinstance(subject, LinearModel):
        return estimator(subject)
    if not isinstance(subject, Network):
        raise InputError(f"Give a Network or a LinearModel, not {type(subject).__name__}.")
    solution = settle(subject)[1]
    for _ in range(10):
        found = estimator(solution.fit.model)
        moved = frozen(solution.coordinates + solution.unknowns.by_point(found.x))
        if solution.is_linear_over(found.x):
            return replace(found, network=subject, coordinates=moved)
        solution = replace(solution, coordinates=moved, fit=solve_at(solution.unknowns, moved))
    return replace(found, network=subject, coordinates=moved, converged=False)


def refuse_correlated(model: LinearModel, method: str) -> None:
    """Stop a method that is defined for independent observations only."""
    if model.correlated:
        raise InputError(
            f"{method} needs uncorrelated observations, and these are correlated. "
            "Use reweight with Huber, Hampel or Danish, or use data snooping."
        )
