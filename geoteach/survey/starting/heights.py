"""Approximate heights, carried from point to point."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable
from statistics import median_low

from geoteach.arrays import Array

#: Start, end, and the height of the end less that of the start.
Rise = tuple[int, int, float]


def level(heights: Array, rises: Iterable[Rise]) -> None:
    """Fill in the missing heights. Each is the median of what its neighbours say."""
    lines = defaultdict(list)
    for start, end, rise in rises:
        lines[start].append((end, rise))
        lines[end].append((start, -rise))
    found = {point: float(heights[point]) for point in lines if not math.isnan(heights[point])}
    proposals: dict[int, list[float]] = defaultdict(list)
    queue: list[tuple[int, int]] = []  # the point with most proposals comes first

    def propose_from(point: int) -> None:
        for other, rise in lines[point]:
            if other not in found:
                proposals[other].append(found[point] + rise)
                heapq.heappush(queue, (-len(proposals[other]), other))

    for point in found:
        propose_from(point)
    new = []
    while queue:
        _, point = heapq.heappop(queue)
        if point not in found:
            found[point] = median_low(proposals[point])
            new.append(point)
            propose_from(point)

    for point in new:  # now that every neighbour has a say, a blunder is outvoted
        from_neighbours = [found[other] - rise for other, rise in lines[point]]
        found[point] = median_low([found[point], *from_neighbours])
        heights[point] = found[point]
