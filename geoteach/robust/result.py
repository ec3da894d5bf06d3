"""What every robust estimator returns, and what they refuse."""

from dataclasses import dataclass, field

import numpy as np

from geoteach.arrays import Array
from geoteach.display import Frame, Result, counted, frame
from geoteach.errors import InputError, listing
from geoteach.survey.adjustment import adjust
from geoteach.survey.network import Network
from geoteach.theory.adjustment import Adjustment
from geoteach.theory.model import LinearModel
from geoteach.theory.observation_tests import uncontrolled_note
from geoteach.theory.ranking import ranked
from geoteach.theory.withdrawal import Withdrawal


@dataclass(frozen=True, eq=False, repr=False)
class RobustFit(Result):
    """A robust solution, and the observations that disagree with it.

    Attributes
    ----------
    method : str
        The name of the estimator.
    model : LinearModel
        The model with its a priori weights. Of a network, it is the last linearisation.
    x : array
        The unknowns. Of a network, they are the corrections to that linearisation.
    factors : array
        What each a priori weight was multiplied by.
    suspects : tuple of int
        The rows of the suspects, the largest |v|/σ first.
    iterations : int
        How many steps the estimator took on ``model``.
    converged : bool
        Whether it came to its proper end. A failure is reported here, and is not raised.
    network : Network or None
        The network, if one was given.
    coordinates : array or None
        Its robust coordinates in metres, one row for each point.

    Examples
    --------
    >>> from geoteach.robust import least_absolute
    >>> found = least_absolute(LinearModel.mean([14, 19, 20, 20.5, 21], 1.0))
    >>> found.rows, found.labels, found.v.round(1)[0].item()
    ((0,), ('ℓ1',), 6.0)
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
        """The residuals Ax̂ − ℓ, in metres or radians. A suspect's is about minus its error."""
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
        """Adjust by least squares again, without the suspects.

        Returns
        -------
        Adjustment
            The adjustment of the other observations, with their a priori weights.

        Examples
        --------
        >>> from geoteach.robust import least_absolute
        >>> least_absolute(LinearModel.mean([14, 19, 20, 20, 21], 1.0)).deleted().x.round(3)
        array([20.])
        """
        subject = self.model if self.network is None else self.network
        return adjust(subject.without(*self.suspects))

    @property
    def verdict(self) -> str:
        """How the estimator ended and what it found, in words."""
        sentences = [self._outcome()]
        if self.suspects:
            sentences.append(f"{counted(len(self.suspects), 'suspect')}: {listing(self.labels)}.")
        else:
            sentences.append("No suspect.")
        plain = Adjustment(self.model)
        dispensable = Withdrawal(plain, self.suspects).rows
        if len(dispensable) < len(self.suspects):
            sentences.append("The rest do not determine every unknown: do not trust this solution.")
        return " ".join(sentences) + uncontrolled_note(plain)

    def _outcome(self) -> str:
        if self.converged:
            return f"{self.method} converged."
        steps = counted(self.iterations, "iteration")
        return f"{self.method} did NOT converge in {steps}, so what follows is provisional."

    def table(self) -> Frame:
        """List the suspects.

        Returns
        -------
        DataFrame
            One row a suspect: its residual ``v`` in ``unit``, ``v/sigma`` and ``weight factor``.
        """
        rows = list(self.suspects)
        v = self.v[rows]
        columns = {
            "v": v / self.model.unit_sizes[rows],
            "unit": np.array(self.model.units)[rows],
            "v/sigma": v / self.model.sigmas[rows],
            "weight factor": self.factors[rows],
        }
        return frame(columns, self.labels, "suspect")


def beyond(z: Array, limit: float) -> tuple[int, ...]:
    """The rows whose |z| exceeds the critical value, the largest first."""
    if not limit > 0:
        raise InputError(f"limit is {limit}. Give a number of standard deviations above zero.")
    count = np.count_nonzero(np.abs(z) > limit)
    return tuple(ranked(z)[:count].tolist())


def refuse_correlated(
    model: LinearModel,
    method: str,
    remedy: str = "Use reweight with Huber, Hampel or Danish, or use data snooping.",
) -> None:
    """Stop a method that is defined for independent observations only."""
    if not model.correlated:
        return
    rows = np.flatnonzero((model.C != 0).sum(axis=1) > 1)
    names = listing((model.labels[row] for row in rows), most=3)
    raise InputError(
        f"{method} needs uncorrelated observations, but {names} are correlated (centring errors "
        f"and GNSS vectors have that effect). {remedy}"
    )
