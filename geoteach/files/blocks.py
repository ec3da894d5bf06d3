"""From single correlation coefficients to the smallest blocks that hold them."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from geoteach.arrays import frozen
from geoteach.files import limits
from geoteach.survey.records import Correlation, Observation


def gather_blocks(
    observations: Sequence[Observation], pairs: Sequence[tuple[int, int, float]]
) -> list[Correlation]:
    """Group the observations that ``pairs`` (row, other row, correlation; each once) link."""
    if not pairs:
        return []
    from scipy.sparse.csgraph import connected_components

    first, second, _ = map(np.array, zip(*pairs, strict=True))
    count = len(observations)
    links = sparse.coo_array((np.ones(len(pairs)), (first, second)), shape=(count, count))
    _, block_of = connected_components(links, directed=False)
    sizes = np.bincount(block_of)
    in_largest = observations[int(sizes[block_of].argmax())]
    where = f"{in_largest.place}: the covariance block"
    limits.check_limit(where, int(sizes.max()), limits.MOST_CORRELATED, "correlated observations")
    limits.check_limit(where, int(sizes @ sizes), limits.MOST_COVARIANCES, "elements in all blocks")

    members: dict[int, list[int]] = defaultdict(list)
    position = {}  # of each row within its block
    for row in np.flatnonzero(sizes[block_of] > 1).tolist():
        rows = members[block_of[row]]
        position[row] = len(rows)
        rows.append(row)

    matrices = {block: np.eye(len(rows)) for block, rows in members.items()}
    for row, other, rho in pairs:
        matrix = matrices[block_of[row]]
        matrix[position[row], position[other]] = rho
        matrix[position[other], position[row]] = rho
    return [
        Correlation(tuple(rows), frozen(matrices[block]), observations[rows[0]].place)
        for block, rows in members.items()
    ]
