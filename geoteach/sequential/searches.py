"""Snooping and robust estimation that run on updates (Bucciarelli and others, §3 and §5)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geoteach.arrays import Array, frozen
from geoteach.display import Frame, Result, counted, frame
from geoteach.errors import InputError, UndeterminedError, listing
from geoteach.robust.norms import Norm
from geoteach.robust.result import beyond
from geoteach.sequential.adjustment import SequentialAdjustment
from geoteach.theory.levels import ALPHA0, critical_w
from geoteach.theory.observation_tests import no_test
from geoteach.theory.ranking import ranked
from geoteach.theory.snooping import CAPPED, MAX_BLUNDERS


@dataclass(frozen=True, eq=False, repr=False)
class Findings(Result):
    """What a search on updates found, and what it cost.

    Attributes
    ----------
    rows : tuple of int
        The rows of the suspects.
    labels : tuple of str
        Their labels.
    z : array
        Their final residuals, in units of their σ.
    changes : tuple of int
        The number of weights that changed in each step.
    warning : str
        What the search could not do. It is empty if all went well.
    """

    rows: tuple[int, ...]
    labels: tuple[str, ...]
    z: Array
    changes: tuple[int, ...]
    warning: str

    @property
    def verdict(self) -> str:
        """The suspects, the work and any warning, in words."""
        found = counted(len(self.rows), "suspect")
        if self.rows:
            found += f": {listing(self.labels, most=4)}"
        work = f"{counted(sum(self.changes), 'update')} in {counted(len(self.changes), 'step')}"
        return f"{found} ({work}). {self.warning}".strip()

    def table(self) -> Frame:
        """List the suspects.

        Returns
        -------
        DataFrame
            One row a suspect, with its final ``v/σ``.
        """
        return frame({"v/σ": self.z}, self.labels, "suspect")


def snoop(
    state: SequentialAdjustment, alpha0: float = ALPHA0, *, max_blunders: int = MAX_BLUNDERS
) -> Findings:
    """Snoop with one update for each suspect, in place of a new adjustment.

    While the largest |w| exceeds its critical value, remove that observation (Kavouras 1982, §5.2).

    Parameters
    ----------
    state : SequentialAdjustment
        The solution. It is changed: the suspects are left removed.
    alpha0 : float
        The level of the w-test on one observation.
    max_blunders : int
        The most observations to remove.

    Returns
    -------
    Findings
        The suspects, in the order of their removal.

    Examples
    --------
    >>> from geoteach import LinearModel
    >>> snoop(SequentialAdjustment(LinearModel.mean([14, 19, 20, 20, 21], 1.0)))
    1 suspect: ℓ1 (1 update in 1 step).
    """
    limit = critical_w(alpha0)
    warnings = []
    if state.dof == 0:
        warnings.append(no_test("w", 0))

    suspects: list[int] = []
    while True:
        w = state.w
        worst = int(ranked(w)[0])
        if not abs(w[worst]) > limit:  # NaN too: nothing is left to test
            break
        if len(suspects) >= max_blunders:
            warnings.append(CAPPED)
            break
        state.remove_observation(worst)
        suspects.append(worst)

    untested = int(np.sum(np.isnan(w) & (state.factors > 0)))
    if untested and state.dof > 0:
        warnings.append(f"Uncontrolled, so not tested: {counted(untested, 'observation')}.")
    return _findings(state, suspects, [1] * len(suspects), warnings)


def downweight(
    state: SequentialAdjustment, norm: Norm, *, threshold: float = 0.05, max_steps: int = 100
) -> Findings:
    """Find an M-estimate by updating only the weights that change by much.

    In each step, observation i should have the factor norm.weight(vᵢ/σᵢ). Few factors are far
    from that, so only those are updated (Bucciarelli, Forlani and Mussio, §3).

    Parameters
    ----------
    state : SequentialAdjustment
        The solution. It is changed: it is left with the final weights. Rows that were removed
        beforehand stay out.
    norm : Norm
        The rule for the weights, such as ``robust.Huber()``.
    threshold : float
        A factor is updated if it would change by more than this. The search ends when none would.
    max_steps : int
        The most steps to take.

    Returns
    -------
    Findings
        The suspects, which end with |v/σ| above 3.29 (α₀ = 0.001), the largest first.

    Examples
    --------
    >>> from geoteach import LinearModel, robust
    >>> state = SequentialAdjustment(LinearModel.mean([14, 19, 20, 20, 21], 1.0))
    >>> downweight(state, robust.Huber()).labels
    ('ℓ1',)
    """
    if not (isinstance(norm, Norm) and 0 < threshold < 1):
        raise InputError("Give a norm such as robust.Huber(), and a threshold between 0 and 1.")
    in_use = state.factors > 0
    needed = np.zeros(len(in_use), dtype=bool)  # rows without which an unknown is undetermined
    changes: list[int] = []
    warnings = []

    while True:
        wanted = norm.weight(state.v / state.sigmas)
        differs = np.abs(wanted - state.factors) > threshold
        rows = np.flatnonzero(differs & in_use & ~needed)
        if rows.size == 0:
            break
        if len(changes) >= max_steps:
            warnings.append("The weights did not settle: allow more steps.")
            break
        for row in rows[np.argsort(-wanted[rows], kind="stable")]:  # removals come last
            try:
                state.reweight(row, wanted[row])
            except UndeterminedError:
                needed[row] = True
        changes.append(int(np.sum(~needed[rows])))

    if needed.any():
        names = listing(state.labels[row] for row in np.flatnonzero(needed))
        warnings.append(f"The weight of {names} was kept, or an unknown would be undetermined.")
    z = np.where(in_use, state.v / state.sigmas, 0)
    return _findings(state, beyond(z, float(critical_w())), changes, warnings)


def _findings(
    state: SequentialAdjustment, rows: Sequence[int], changes: list[int], warnings: list[str]
) -> Findings:
    z = state.v / state.sigmas
    return Findings(
        rows=tuple(rows),
        labels=tuple(state.labels[row] for row in rows),
        z=frozen(z[list(rows)]),
        changes=tuple(changes),
        warning=" ".join(warnings),
    )
