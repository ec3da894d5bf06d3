"""The shortest way between two nodes of a graph whose edges are observations."""

from collections import deque
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

Node = str | tuple[str, ...]  # a point's id; or the origin, or the zero of a set of directions
CROWDED = 200  # edges to follow in one step, beyond which a search from the far end pays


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


class _Wave:
    """A breadth-first search from one node, which advances a ring at a time."""

    def __init__(self, graph: Graph, source: Node) -> None:
        self.graph = graph
        self.came_from = {source: source}
        self.ring = {source: None}  # a set that keeps its order
        self.edges = len(graph[source])

    def neighbour_of(self, node: Node) -> Node | None:
        """A node of the ring that an edge joins to this one, if there is one."""
        fewer, more = sorted((self.ring.keys(), self.graph[node].keys()), key=len)
        return next((other for other in fewer if other in more), None)

    def advance(self, other: "_Wave") -> tuple[Node, Node] | None:
        """Go on to the next ring, or only as far as an edge to the other wave, and return that."""
        inner = self.ring
        self.ring = {}
        self.edges = 0
        for here in inner:
            for node in self.graph[here]:
                if node in self.came_from:
                    continue
                self.came_from[node] = here
                self.ring[node] = None
                self.edges += len(self.graph[node])
                across = other.neighbour_of(node)
                if across is not None:
                    return node, across
        return None

    def way_back(self, node: Node) -> list[Node]:
        """The nodes from one that was reached to the source."""
        way = [node]
        while self.came_from[way[-1]] != way[-1]:
            way.append(self.came_from[way[-1]])
        return way


def shortest_way(graph: Graph, start: Node, end: Node) -> list[Node]:
    """The nodes of a way with the fewest edges, or an empty list if there is none.

    The search spreads from the end. At a hub, such as a GNSS base, that would visit every point
    for each loop. There it spreads from whichever side has fewer edges, until the two meet.
    """
    if start == end:
        return [start]
    if start not in graph or end not in graph:
        return []
    if end in graph[start]:
        return [start, end]
    from_start = _Wave(graph, start)
    from_end = _Wave(graph, end)
    while from_start.ring and from_end.ring:
        if from_end.edges > max(CROWDED, from_start.edges):
            edge = from_start.advance(from_end)
        else:
            edge = from_end.advance(from_start)
        if edge:
            near, far = edge if edge[0] in from_start.came_from else reversed(edge)
            return from_start.way_back(near)[::-1] + from_end.way_back(far)
    return []
