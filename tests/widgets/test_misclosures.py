from itertools import pairwise

import numpy as np
import pytest
from by_hand import places, tau_limit
from pictures import along, assert_picture, bars
from scipy import stats

from geoteach import InputError
from geoteach.datasets import levelling_loops, lohmuehle
from geoteach.widgets import MisclosureExplorer


def test_the_largest_statistic_matches_a_loop_added_by_hand():
    network, explorer = levelling_loops(), MisclosureExplorer()
    rows = [network.index(label) for label in ("C-F", "F-D", "D-E", "C-E")]
    values, sigmas = network.values[rows], network.sigmas[rows]
    explorer.set(first="F-D", first_size=-15)
    statistic = (values @ [1, 1, 1, -1] - 15 * sigmas[1]) / np.linalg.norm(sigmas)
    assert f"1 fails. The largest |f|/σ is {abs(statistic):.2f}" in explorer.verdict
    assert [len(way) for way in explorer._failed.get_segments()] == [5]


def test_a_second_blunder_closes_the_loop_they_share():
    explorer = MisclosureExplorer()
    assert "loop A-B-E-A" in explorer.verdict
    explorer.set(second_size=11)
    assert "loop A-B-E-A" not in explorer.verdict and "no observation" in explorer.verdict


def test_shows_triangles():
    explorer = MisclosureExplorer(lohmuehle())
    explorer.set(first="5-6", first_size=20)
    assert "Failed: triangle 1-5-6 and triangle 4-5-6." in explorer.verdict


def test_a_network_without_conditions_is_refused():
    with pytest.raises(InputError, match="no loop"):
        MisclosureExplorer(levelling_loops().without("A-B", "D-A", "A-E", "B-E", "C-E", "D-E"))


def walk(network, route):
    """The sign with which each line enters a route, and what the benchmarks say it should rise."""
    signs = np.zeros(len(network.labels))
    for start, end in pairwise(route):
        for label, sign in ((f"{start}-{end}", 1), (f"{end}-{start}", -1)):
            signs += sign * (np.array(network.labels) == label)
    at = places(network)
    return signs, at[route[-1]][2] - at[route[0]][2]


def test_the_picture():
    network, explorer = levelling_loops(), MisclosureExplorer()
    at, plan = places(network), explorer._map
    routes = [tick.get_text().split("-") for tick in explorer._bars.passed.axes.get_xticklabels()]
    B, rises = map(np.array, zip(*(walk(network, route) for route in routes), strict=True))
    C = B @ np.diag(network.sigmas**2) @ B.T
    for first, size, second, alpha0, known in [
        ("B-E", 12, 0, 0.001, True),
        ("A-B", -20, 7, 0.01, True),
        ("B-E", 20, 0, 0.1, False),
    ]:
        explorer.set(first=first, first_size=size, second_size=second)
        explorer.set(alpha0=alpha0, sigma_known=known)
        sizes = np.zeros(10)
        sizes[[network.labels.index(first), network.labels.index("A-E")]] = size, second
        f = B @ (network.values + sizes * network.sigmas) - rises
        statistics, limit = f / np.sqrt(np.diag(C)), stats.norm.isf(alpha0 / 2)
        if not known:
            statistics /= np.sqrt(f @ np.linalg.solve(C, f) / 5)
            limit = tau_limit(alpha0, 5)
        failed = [routes[k] for k in np.flatnonzero(abs(statistics) > limit)]
        expected = {
            explorer._failed: [[at[point][:2] for point in route] for route in failed],
            explorer._areas: [[at[p][:2] for p in way] for way in failed if way[0] == way[-1]],
            explorer._wrong: [along(at, network.observations[k]) for k in np.flatnonzero(sizes)],
            plan.fixed: [[at[point][:2] for point in "AC"]],
            plan.free: [[at[point][:2] for point in "BDEFG"]],
        }
        assert failed
        assert_picture(explorer, expected | bars(explorer._bars, statistics, limit))
