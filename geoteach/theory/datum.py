"""The datum of a free model: which of its many solutions to take."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geoteach.arrays import Array


@dataclass(frozen=True, eq=False)
class Datum:
    """How a free model picks one of its many solutions.

    The columns of ``motions`` (G) are the changes of x that no observation sees: AG = 0.
    Of all solutions we take the one that keeps the unknowns marked in ``anchors`` smallest.
    """

    motions: Array
    anchors: Array

    @property
    def gauge(self) -> Array:
        """The matrix H for which S = I − GH carries any solution over to this datum."""
        held = self.motions * self.anchors[:, None]
        return np.linalg.solve(held.T @ self.motions, held.T)

    def carry(self, x: Array) -> Array:
        """Sx: a solution, or one in each column, carried over to this datum."""
        return x - self.motions @ (self.gauge @ x)

    def cofactor_change(self, solve: Callable[[Array], Array], i: Array, j: Array) -> Array:
        """The elements (i, j) of SQSᵀ − Q, where ``solve`` multiplies a matrix by Q.

        That difference is −GKᵀ − KGᵀ, with K = QHᵀ − G·HQHᵀ/2.
        """
        gauge = self.gauge
        side = solve(gauge.T)
        side -= self.motions @ (gauge @ side) / 2
        return -(self.motions[i] * side[j] + self.motions[j] * side[i]).sum(axis=1)
