"""From single correlation coefficients to the smallest blocks that hold them."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from geoteach.arrays import frozen
from geoteach.files import limits
from geoteach.survey.records import Correlation, Observation

#: Two rows and their correlation.
Pair = tuple[int, int, float]


def pairs_among(pairs: Sequence[Pair], rows: Sequence[int]) -> list[Pair]:
    """The pairs that remain when only ``rows`` are kept, numbered anew."""
    if not pairs:
        return []
    kept = {row: number for number, row in enumerate(rows)}
    return [(kept[i], kept[j], rho) for i, j, rho in pairs if i in kept and j in kept]


def gather_blocks(observations: Sequence[Observation], pairs: Sequence[Pair]) -> list[Correlation]:
    """Group the observations that ``pairs`` link. Each pair is listed once."""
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
    for row in np.flatnonzero(sizes[block_of] > 1).tolist():
        members[block_of[row]].append(row)
    position = {row: n for rows in members.values() for n, row in enumerate(rows)}  # in its block

    matrices = {block: np.eye(len(rows)) for block, rows in members.items()}
    for row, other, rho in pairs:
        matrix = matrices[block_of[row]]
        matrix[position[row], position[other]] = rho
        matrix[position[other], position[row]] = rho
    return [
        Correlation(tuple(rows), frozen(matrices[block]), observations[rows[0]].place)
        for block, rows in members.items()
    ]
