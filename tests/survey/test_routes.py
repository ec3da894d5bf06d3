from itertools import pairwise

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from geoteach.survey import routes


@pytest.mark.parametrize("crowded", [0, 4, routes.CROWDED])
@pytest.mark.parametrize("seed", range(5))
def test_ways_are_as_short_as_scipy_finds_from_whichever_side(seed, crowded, monkeypatch):
    monkeypatch.setattr(routes, "CROWDED", crowded)
    random, graph, linked = np.random.default_rng(seed), {}, np.zeros((30, 30))
    for row in range(32):
        start, end = random.choice(30, 2, replace=False)
        routes.join(graph, str(start), str(end), row)
        linked[start, end] = 1
    for (start, end), steps in np.ndenumerate(shortest_path(linked, directed=False)):
        way = routes.shortest_way(graph, str(start), str(end)) if start != end else None
        if np.isinf(steps):
            assert way == []
        elif steps:
            assert (way[0], way[-1], len(way) - 1) == (str(start), str(end), steps)
            assert all(there in graph[here] for here, there in pairwise(way))
