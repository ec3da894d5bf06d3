"""Snooping and robust estimation that run on updates (Bucciarelli and others, §3 and §5)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from geoteach.arrays import Array, frozen
from geoteach.display import Result, counted, frame
from geoteach.errors import InputError, UndeterminedError, listing
from geoteach.robust.norms import Norm
from geoteach.robust.result import beyond
from geoteach.sequential.adjustment import SequentialAdjustment
from geoteach.theory.levels import ALPHA0, critical_w
from geoteach.theory.observation_tests import no_test
from geoteach.theory.ranking import ranked
from geoteach.theory.snooping import MAX_BLUNDERS


@dataclass(frozen=True, eq=False, repr=False)
class Findings(Result):
    """The suspects, with their final v/σ, and the number of weight ``changes`` in each pass."""

    rows: tuple[int, ...]
    labels: tuple[str, ...]
    z: Array
    changes: tuple[int, ...]
    warning: str

    @property
    def verdict(self) -> str:
        names = f": {listing(self.labels, 4)}" * bool(self.rows)
        work = f"{counted(sum(self.changes), 'update')} in {counted(len(self.changes), 'step')}"
        return f"{counted(len(self.rows), 'suspect')}{names} ({work}). {self.warning}".strip()

    def table(self) -> Any:
        return frame({"v/σ": self.z}, self.labels, "suspect")


def snoop(
    state: SequentialAdjustment, alpha0: float = ALPHA0, *, max_blunders: int = MAX_BLUNDERS
) -> Findings:
    """Remove the largest |w| from ``state`` while it exceeds the limit, one update each time."""
    rows: list[int] = []
    limit, warning = critical_w(alpha0), "" if state.dof else no_test("w", 0)
    while abs((w := state.w)[row := int(ranked(w)[0])]) > limit:
        if len(rows) >= max_blunders:
            warning = "The search stopped at its cap: check the weights and the model."
            break
        state.remove_observation(row)
        rows.append(row)
    if state.dof and (untested := int(np.sum(np.isnan(w) & (state.factors > 0)))):
        warning += f" Uncontrolled, so not tested: {counted(untested, 'observation')}."
    return _findings(state, rows, [1] * len(rows), warning)


def downweight(
    state: SequentialAdjustment, norm: Norm, *, threshold: float = 0.05, max_steps: int = 100
) -> Findings:
    """Reweight ``state`` by a norm of v/σ until no factor would change by over ``threshold``.

    Rows removed beforehand stay out. Suspects end with |v/σ| above 3.29 (α₀ = 0.001).
    """
    if not (isinstance(norm, Norm) and 0 < threshold < 1):
        raise InputError("Give a norm such as robust.Huber(), and a threshold between 0 and 1.")
    limit, sigmas, used = float(critical_w()), state._all.sigmas, state.factors > 0
    movable, changes, warning = used.copy(), [], ""
    for step in range(max_steps + 1):
        wanted = norm.weight(state.v / sigmas)
        rows = np.flatnonzero(movable & (np.abs(wanted - state.factors) > threshold))
        if rows.size == 0 or step == max_steps:
            warning = "The weights did not settle: allow more steps. " * bool(rows.size)
            break
        for row in rows[np.argsort(-wanted[rows], kind="stable")]:  # removals come last
            try:
                state.reweight(row, wanted[row])
            except UndeterminedError:
                movable[row] = False
        changes.append(int(movable[rows].sum()))
    if kept := [state._all.labels[row] for row in np.flatnonzero(used & ~movable)]:
        warning += f"The weight of {listing(kept)} was kept, or an unknown would be undetermined."
    return _findings(state, list(beyond(used * state.v / sigmas, limit)), changes, warning)


def _findings(state: SequentialAdjustment, rows: list, changes: list, warning: str) -> Findings:
    labels, z = tuple(state._all.labels[row] for row in rows), state.v / state._all.sigmas
    return Findings(tuple(rows), labels, frozen(z[rows]), tuple(changes), warning.strip())
