"""From single correlation coefficients to the smallest blocks that hold them."""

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

    i, j, rho = map(np.array, zip(*pairs, strict=True))
    links = sparse.coo_array((np.ones(len(i)), (i, j)), shape=(len(observations),) * 2)
    block = connected_components(links, directed=False)[1]
    sizes = np.bincount(block)
    where = f"{observations[int(sizes[block].argmax())].place}: the covariance block"
    limits.check_limit(where, int(sizes.max()), limits.MOST_CORRELATED, "correlated observations")
    limits.check_limit(where, int(sizes @ sizes), limits.MOST_COVARIANCES, "elements in all blocks")

    # All the matrices lie end to end in one array, so that one assignment fills them.
    order = np.argsort(block, kind="stable")
    first_row, first_element = np.cumsum(sizes) - sizes, np.cumsum(sizes**2) - sizes**2
    position = np.argsort(order) - first_row[block]
    elements = np.zeros(sizes @ sizes)
    for a, b, value in ((i, j, rho), (j, i, rho), (order, order, 1.0)):
        elements[first_element[block[a]] + position[a] * sizes[block[a]] + position[b]] = value
    blocks = []
    for size, row, element in np.c_[sizes, first_row, first_element][sizes > 1].tolist():
        rows = tuple(order[row : row + size].tolist())
        matrix = frozen(elements[element : element + size**2].reshape(size, size))
        blocks.append(Correlation(rows, matrix, observations[rows[0]].place))
    return blocks
