"""Levelling runs and traverses, found among the observations in the order of their booking.

A junction is a point where more than two lines meet, side shots aside. A run or traverse is a loop,
or a link between known points, of which some line has a junction at neither end. So a braced
network or a grid has none, unless it is levelled and small.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from geoteach.survey.conditions import Condition, known_edges, loops
from geoteach.survey.network import Network
from geoteach.survey.routes import Edge, Node, graph_of, outward_ranks
from geoteach.survey.traits import HORIZONTAL_ANGLES, LENGTHS, LEVELLED

FEW_LINES = 40  # of levelling: a few runs, however often they meet


def find_runs(network: Network) -> list[Condition]:
    """The levelling runs. One that ends on a point of an earlier run closes by way of that."""
    lines = _sights(network, LEVELLED)
    control = known_edges(network, "z")
    known = {edge.end for edge in control}
    counting = _between_no_junctions(lines, known) if len(lines) > FEW_LINES else lines
    pieces = [*([edge] for edge in control), *_as_booked(lines, known)]
    order = _ranks([edge.end for edge in control] + [line.start for line in lines])
    return _loops_with(counting, network, "z", pieces, order)


def _as_booked(lines: list[Edge], known: set[Node]) -> Iterator[list[Edge]]:
    """Follow the staff until it reaches a known height or its own way, or starts elsewhere."""
    sightings = Counter(name for line in lines for name in line[:2])
    run: list[Edge] = []
    left_by: dict[Node, int] = {}  # where in the run the staff left each point
    for line in lines:
        if sightings[line.end] == 1 and line.end not in known:  # an intermediate sight
            continue
        if run and run[-1].end != line.start:
            yield run
            run, left_by = [], {}
        left_by.setdefault(line.start, len(run))
        run.append(line)
        opening = 0 if line.end in known else left_by.get(line.end)
        is_way_back = opening and run[opening].end == line.start
        if opening is not None and not is_way_back:
            yield run[opening:]
            del run[opening:]
            while left_by and next(reversed(left_by.values())) >= opening:
                left_by.popitem()
    if run:
        yield run


def find_traverses(network: Network) -> list[tuple[str, ...]]:
    """The points of each traverse, in the order of its set-ups.

    The control comes last, so a loop closes on itself even if it holds two known points. A known
    point on the way ends a link only if another known point is sighted from it.
    """
    if _is_braced(network):
        return []
    control = {edge.end: edge for edge in known_edges(network, "x")}
    known = control.keys() & {edge.end for edge in known_edges(network, "y")}
    turns = _sights(network, HORIZONTAL_ANGLES)
    legs = _legs(network, turns, known)
    plain = [leg for leg in _between_no_junctions(legs, known) if not known.issuperset(leg[:2])]
    if not plain:
        return []
    graph = graph_of(legs)
    oriented = {turn.start for turn in turns if turn.end in known}
    passed = {name for name in graph if len(graph[name]) == 2} - oriented
    edges = [*legs, *(control[name] for name in outward_ranks(graph) if name in known - passed)]
    order = _ranks([turn.start for turn in turns])
    traverses = []
    for found in _loops_with(plain, network, "x", [[edge] for edge in edges], order):
        ranks = [order.get(name, len(order)) for name in found.points]
        onwards = sum(np.sign(later - earlier) for earlier, later in pairwise(ranks))
        traverses.append(found.points if onwards >= 0 else found.points[::-1])
    return traverses


def _is_braced(network: Network) -> bool:
    """Whether each line ends on a junction of measured lines. It spares a large grid the search."""
    ends = network.ends[:, :2]
    count = len(network.points)
    between_stations = np.isin(ends, ends[network.of_type(*HORIZONTAL_ANGLES), 0]).all(axis=1)
    legs = ends[between_stations & network.of_type(*LENGTHS)]
    here, there = np.divmod(np.union1d(legs @ [count, 1], legs @ [1, count]), count)
    is_junction = np.bincount(here[np.bincount(here)[there] > 1], minlength=count) > 2
    return bool(is_junction[ends].any(axis=1).all())


def _legs(network: Network, turns: list[Edge], known: set[Node]) -> list[Edge]:
    """The measured lines between stations and, to fill their gaps, those sighted from both ends."""
    stations = known | {turn.start for turn in turns}
    stations |= {bearing.end for bearing in _sights(network, ["azimuth"])}
    legs: dict[frozenset[Node], Edge] = {}
    for line in _sights(network, LENGTHS):
        if stations.issuperset(line[:2]):
            legs.setdefault(frozenset(line[:2]), line)
    measured = Counter(name for ends in legs for name in ends)
    sighted = {turn[:2] for turn in turns}
    for turn in turns:
        is_gap = measured[turn.start] < 2 and measured[turn.end] < 2
        if is_gap and (turn.end, turn.start) in sighted and not known.issuperset(turn[:2]):
            legs.setdefault(frozenset(turn[:2]), turn)
    return list(legs.values())


def _sights(network: Network, types: Sequence[str]) -> list[Edge]:
    """An edge from the station to each target of the readings of these types."""
    rows = np.flatnonzero(network.of_type(*types)).tolist()
    points = (network.observations[row].points for row in rows)
    return [Edge(at, to, row) for row, (at, *ends) in zip(rows, points, strict=True) for to in ends]


def _between_no_junctions(lines: list[Edge], known: set[Node]) -> list[Edge]:
    graph = graph_of(lines)
    leading_on = known | {name for name in graph if len(graph[name]) > 1}  # the rest are side shots
    junctions = {name for name in graph if len(leading_on.intersection(graph[name])) > 2}
    return [line for line in lines if junctions.isdisjoint(line[:2])]


def _ranks(names: list[Node]) -> dict[Node, int]:
    return {name: rank for rank, name in enumerate(dict.fromkeys(names))}


def _loops_with(
    lines: list[Edge], network: Network, axis: str, pieces: list[list[Edge]], order: dict[Node, int]
) -> list[Condition]:
    rows = {line.row for line in lines}
    found = loops(network, axis, pieces, order) if rows else ()
    return [one for one in found if any(term.row in rows for term in one.terms)]
