"""The shortest way between two nodes of a graph whose edges are observations."""

from collections import deque
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

Node = str | tuple[str, ...]  # a point's id; or the origin, or the zero of a set of directions
CROWDED = 200  # edges to follow, beyond which a search from the far end pays


class Term(NamedTuple):
    """An observation in a sum, and the factor it enters with."""

    row: int
    factor: float


class Edge(NamedTuple):
    """An observation that leads from one node to another."""

    start: Node
    end: Node
    row: int


#: graph[a][b] is the term that leads from a to b.
Graph = dict[Node, dict[Node, Term]]


def join(graph: Graph, start: Node, end: Node, row: int) -> None:
    """Add an edge. Of two edges between the same nodes, the first stays."""
    graph.setdefault(start, {}).setdefault(end, Term(row, 1))
    graph.setdefault(end, {}).setdefault(start, Term(row, -1))


def graph_of(edges: Iterable[Edge]) -> Graph:
    """The graph with these edges."""
    graph: Graph = {}
    for edge in edges:
        join(graph, *edge)
    return graph


def terms_along(graph: Graph, way: list[Node]) -> list[Term]:
    """The observations that add up to a way."""
    return [graph[here][there] for here, there in pairwise(way)]


def outward_ranks(graph: Graph) -> dict[Node, int]:
    """Number the nodes as a breadth-first search meets them, one connected part after another."""
    ranks: dict[Node, int] = {}
    for seed in graph:
        queue = deque([seed])
        while queue:
            node = queue.popleft()
            if node not in ranks:
                ranks[node] = len(ranks)
                queue.extend(graph[node])
    return ranks


def shortest_way(graph: Graph, start: Node, end: Node) -> list[Node]:
    """The nodes of a way with the fewest edges, or an empty list if there is none.

    The search spreads from the end, a ring at a time. At a hub, such as a GNSS base, that would
    visit every point for each loop. So a long search goes on from the side that met fewer edges.
    """
    if start == end:
        return [start]
    if start not in graph or end not in graph:
        return []
    if end in graph[start]:
        return [start, end]
    came_from: dict[Node, dict[Node, Node]] = {start: {start: start}, end: {end: end}}
    rings = {start: {start: None}, end: {end: None}}  # sets that keep their order
    edges = {side: len(graph[side]) for side in rings}
    while all(rings.values()):
        near, far = (start, end) if edges[end] > max(CROWDED, edges[start]) else (end, start)
        inner, rings[near] = rings[near], {}
        for here, node in ((one, other) for one in inner for other in graph[one]):
            if node in came_from[near]:
                continue
            came_from[near][node] = here
            rings[near][node] = None
            edges[near] += len(graph[node])
            fewer, more = sorted((rings[far].keys(), graph[node].keys()), key=len)
            for across in filter(more.__contains__, fewer):
                way = _way_back(came_from[far], across)[::-1] + _way_back(came_from[near], node)
                return way if far == start else way[::-1]
    return []


def _way_back(came_from: dict[Node, Node], node: Node) -> list[Node]:
    """The nodes from one that a search has reached to its source."""
    way = [node]
    while came_from[way[-1]] != way[-1]:
        way.append(came_from[way[-1]])
    return way
