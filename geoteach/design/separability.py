"""The two observations of a plan whose blunders are hardest to tell apart."""

from dataclasses import dataclass

import numpy as np

from geoteach.display import Result
from geoteach.errors import InputError
from geoteach.theory.hypotheses import chance_of_mix_up
from geoteach.theory.least_squares import LeastSquares
from geoteach.theory.ranking import first_largest
from geoteach.theory.snooping import LOOK_ALIKE


@dataclass(frozen=True, eq=False, repr=False)
class WorstPair(Result):
    """The two observations whose w are most strongly correlated.

    Attributes
    ----------
    rows, labels : tuple
        The two observations.
    correlation : float
        |ρ| of their w. At 1, no test can say which of them holds a blunder.
    type_iii : float
        About how often a blunder of one MDB in one gives the other the larger |w|.
    """

    rows: tuple[int, int]
    labels: tuple[str, str]
    correlation: float
    type_iii: float

    @property
    def verdict(self) -> str:
        """The pair, and whether it meets the rule for separability."""
        outcome = "meets" if self.correlation <= LOOK_ALIKE else "breaks"
        return (
            f"The worst pair, {' and '.join(self.labels)}, {outcome} the rule |ρ| ≤ {LOOK_ALIKE}: "
            f"|ρ| = {self.correlation:.3f}, type III error {self.type_iii:.0%}."
        )


def worst_pair(fit: LeastSquares, lambda0: float) -> WorstPair:
    """Search all pairs of controlled observations. Of equal pairs, the first is taken."""
    rows = np.flatnonzero(fit.controlled)
    if len(rows) < 2:
        raise InputError("Fewer than two observations are checked, so there is no pair. Add lines.")
    pairs, sizes = [], []
    for count, row in enumerate(rows[:-1], 1):
        later = rows[count:]
        correlations = np.abs(fit.w_correlation(row)[later])
        pairs.append((int(row), int(later[first_largest(correlations)])))
        sizes.append(float(correlations.max()))
    one, other = pairs[first_largest(np.array(sizes))]
    labels = fit.model.labels[one], fit.model.labels[other]
    type_iii = float(chance_of_mix_up(np.sqrt(lambda0), max(sizes)))
    return WorstPair((one, other), labels, max(sizes), type_iii)
