"""Levelling runs and traverses, found among the observations in the order of their booking.

A junction is a point where more than two lines meet, side shots aside. A run or traverse is a loop,
or a link between known points, of which some line has a junction at neither end. So a braced
network or a grid has none.
"""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from geoteach.arrays import Array
from geoteach.survey.conditions import HELD, ORIGIN, Condition, known_edges, loops
from geoteach.survey.network import Network
from geoteach.survey.routes import Edge, graph_of, outward_ranks
from geoteach.survey.traits import HORIZONTAL_ANGLES, LENGTHS, LEVELLED


def find_runs(network: Network) -> list[Condition]:
    """The levelling runs. Each closes where it reaches a point whose height is known by then.

    Lines that are levelled again, as on the way back, close together.
    """
    rows = np.flatnonzero(network.of_type(*LEVELLED))
    plain = set(_between_no_junctions(network, rows, network.fixed[:, 2]).tolist())
    if not plain:
        return []
    control = known_edges(network, "z")
    known = {edge.end for edge in control}
    first: dict[frozenset[object], Edge] = {}
    again: list[list[Edge]] = []
    for edge in _edges(network, rows):
        if first.setdefault(frozenset(edge[:2]), edge) is edge:
            continue
        goes_on = again and edge.start == again[-1][-1].end
        if goes_on and edge.start not in known and edge.start != again[-1][0].start:
            again[-1].append(edge)
        else:
            again.append([edge])
    pieces = [*([edge] for edge in [*control, *first.values()]), *again]
    return _with_any(plain, loops(network, "z", pieces, _order_of_setups(network, rows)))


def find_traverses(network: Network) -> list[tuple[str, ...]]:
    """The points of each traverse, in the order of its set-ups. Its legs are measured lengths.

    The control comes last, so a loop closes on itself even if it holds two known points.
    """
    known = network.fixed[:, :2].all(axis=1)
    turned = np.flatnonzero(network.of_type(*HORIZONTAL_ANGLES))
    on_the_way = known.copy()
    on_the_way[network.ends[turned, 0]] = True
    on_the_way[network.ends[network.of_type("azimuth"), 1]] = True
    lines = network.ends[:, :2]
    rows = np.flatnonzero(network.of_type(*LENGTHS) & on_the_way[lines].all(axis=1))
    plain = _between_no_junctions(network, rows, known)
    plain = plain[~known[lines[plain]].all(axis=1)]
    if not plain.size:
        return []

    legs = {frozenset(edge[:2]): edge for edge in reversed(_edges(network, rows))}
    edges = sorted(legs.values(), key=lambda edge: edge.row)
    held = {network.ids[point] for point in np.flatnonzero(known)}
    edges += [Edge(ORIGIN, name, HELD) for name in outward_ranks(graph_of(edges)) if name in held]
    order = _order_of_setups(network, turned)
    traverses = []
    for found in _with_any(set(plain), loops(network, "x", ([edge] for edge in edges), order)):
        ranks = [order.get(name, len(order)) for name in found.points]
        onwards = sum(np.sign(later - earlier) for earlier, later in pairwise(ranks))
        traverses.append(found.points if onwards >= 0 else found.points[::-1])
    return traverses


def _between_no_junctions(network: Network, rows: Array, known: Array) -> Array:
    """Those of the rows that have a junction at neither end."""
    ends = network.ends[rows, :2]
    count = len(network.points)
    here, there = np.divmod(np.union1d(ends @ [count, 1], ends @ [1, count]), count)
    leads_on = known | (np.bincount(here, minlength=count) > 1)  # else it is a side shot
    is_junction = np.bincount(here[leads_on[there]], minlength=count) > 2
    return rows[~is_junction[ends].any(axis=1)]


def _edges(network: Network, rows: Array) -> list[Edge]:
    readings = network.observations
    return [Edge(readings[row].start, readings[row].end, row) for row in rows.tolist()]


def _order_of_setups(network: Network, rows: Array) -> dict[str, int]:
    starts = dict.fromkeys(network.observations[row].start for row in rows)
    return {name: rank for rank, name in enumerate(starts)}


def _with_any(rows: set[int], conditions: Iterable[Condition]) -> list[Condition]:
    return [one for one in conditions if any(term.row in rows for term in one.terms)]
