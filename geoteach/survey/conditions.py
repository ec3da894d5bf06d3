"""Conditions that error-free observations would meet, found from the network's graph."""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from geoteach.survey.network import Network
from geoteach.survey.records import COORDINATES, TYPES

Node = str | tuple[str, ...]  # a point's id; or the origin, or the zero of a set of directions
Term = tuple[int, int]  # a row, and the sign it enters with
Graph = dict[Node, dict[Node, Term]]  # graph[a][b] leads from a to b
ORIGIN, HELD = (), -1  # a fixed coordinate is an edge from the origin, with no row of its own


class Condition(NamedTuple):
    """Σ sign · ℓ[row] over the ``terms`` should equal ``target``, in metres or radians.

    ``points`` is the way round, which ends where it began unless it joins two known points.
    """

    name: str
    points: tuple[str, ...]
    terms: tuple[Term, ...]
    target: float


def find_conditions(network: Network) -> list[Condition]:
    """Levelling and vector loops, lines between known points, and triangles.

    The loops and lines are independent and complete. Every triangle is listed, so some may
    follow from others. The side conditions of a triangulation are not sought.
    """
    found = [*(loop for axis in "xyz" for loop in _loops(network, axis)), *_triangles(network)]
    seen: Counter[str] = Counter()
    for k, one in enumerate(found):
        seen[one.name] += 1
        if seen[one.name] > 1:
            found[k] = one._replace(name=f"{one.name} #{seen[one.name]}")
    return found


def _join(graph: Graph, start: Node, end: Node, row: int) -> None:
    """Add an edge. Of two edges between the same nodes, the first stays."""
    graph[start].setdefault(end, (row, 1))
    graph[end].setdefault(start, (row, -1))


def _search(graph: Graph, start: Node, goal: Node | None = None) -> dict[Node, Node]:
    """Breadth-first search, until the goal is met: each node reached, and from where."""
    came_from, queue = {start: start}, deque([start])
    while queue and goal not in came_from:
        for node in graph[here := queue.popleft()]:
            if node not in came_from:
                came_from[node] = here
                queue.append(node)
    return came_from


def _route(graph: Graph, start: Node, end: Node) -> tuple[list[Node], list[Term]]:
    """The nodes and terms of the way with the fewest edges. Both are empty if there is none."""
    towards = _search(graph, end, start)
    nodes = [start] if start in towards else []
    while nodes and nodes[-1] != end:
        nodes.append(towards[nodes[-1]])
    return nodes, [graph[here][towards[here]] for here in nodes[:-1]]


def _edges(network: Network, axis: str) -> list[tuple[Node, Node, int]]:
    """The differences along one axis, growing outwards from a point; then the known points."""
    rows = [(row, one) for row, one in enumerate(network.observations) if TYPES[one.type] == axis]
    lines = sorted((one.start, one.end, row) for row, one in rows if one.type not in COORDINATES)
    whole: Graph = defaultdict(dict)
    for line in lines:
        _join(whole, *line)
    rank: dict[Node, int] = {}
    for seed in whole:
        if seed not in rank:
            rank |= {node: len(rank) + k for k, node in enumerate(_search(whole, seed))}
    lines.sort(key=lambda line: sorted((rank[line[0]], rank[line[1]]), reverse=True))
    held = [(ORIGIN, point.id, HELD) for point in network.points if axis in point.fixed]
    observed = [(ORIGIN, one.start, row) for row, one in rows if one.type in COORDINATES]
    return [*lines, *held, *observed] if rows else []


def _loops(network: Network, axis: str) -> Iterator[Condition]:
    """Add the edges one by one. An edge whose ends are already linked closes a new loop."""
    graph: Graph = defaultdict(dict)
    known = {point.id: getattr(point, axis) for point in network.points}
    for start, end, row in _edges(network, axis):
        nodes, way_back = _route(graph, end, start) if graph[start] and graph[end] else ([], [])
        _join(graph, start, end, row)
        if not nodes:
            continue
        points = tuple(node for node in (start, *nodes) if isinstance(node, str))
        terms = tuple(term for term in [(row, 1), *way_back] if term[0] != HELD)
        target = 0.0
        if start != ORIGIN:
            points, terms = _from_first(points, terms)
        else:
            target = known[points[-1]] if way_back[-1][0] == HELD else 0.0
            target -= known[points[0]] if row == HELD else 0.0
        kind = "line" if start == ORIGIN else "loop"
        levelled = all(network.observations[k].type in ("dh", "z") for k, _ in terms)
        name = f"{kind} {_chain(points)}" + f" in {axis}" * (axis != "z" or not levelled)
        yield Condition(name, points, terms, target)


def _from_first(
    points: tuple[str, ...], terms: tuple[Term, ...]
) -> tuple[tuple[str, ...], tuple[Term, ...]]:
    """The same loop, walked from the point whose id sorts first."""
    k = points.index(min(points))
    return points[k:-1] + points[: k + 1], terms[k:] + terms[:k]


def _chain(points: Sequence[str]) -> str:
    return "-".join(points if len(points) <= 9 else [*points[:4], "…", *points[-4:]])


def _stations(network: Network) -> dict[str, Graph]:
    """For each station, a graph of its targets, in which a way from b to c adds up to an angle."""
    stations: dict[str, Graph] = defaultdict(lambda: defaultdict(dict))
    for row, one in enumerate(network.observations):
        if one.type in ("direction", "angle"):
            _join(stations[one.start], one.back or (one.set,), one.end, row)
    return dict(stations)


def _triangles(network: Network) -> Iterator[Condition]:
    """Three stations that see one another. Their inner angles should add up to half a circle."""
    stations, values = _stations(network), network.values.tolist()
    later = {
        a: {b for b in targets if isinstance(b, str) and b > a and a in stations.get(b, ())}
        for a, targets in stations.items()
    }
    triples = [(a, b, c) for a in later for b in later[a] for c in later[a] & later[b]]
    for a, b, c in sorted(triples):
        corners = [_route(stations[at], *to)[1] for at, *to in [(a, b, c), (b, c, a), (c, a, b)]]
        if all(corners):
            angles = [sum(sign * values[row] for row, sign in corner) for corner in corners]
            inner = 1 if sum(map(math.sin, angles)) >= 0 else -1
            terms = tuple((row, inner * sign) for corner in corners for row, sign in corner)
            turns = round((inner * sum(angles) - math.pi) / math.tau)  # across the 0/360° seam
            target = math.pi + turns * math.tau
            yield Condition(f"triangle {a}-{b}-{c}", (a, b, c, a), terms, target)
