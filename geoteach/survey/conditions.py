"""Conditions that error-free observations would meet, found from the network's graph."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from geoteach.survey.network import Network
from geoteach.survey.parameters import instrument_effects
from geoteach.survey.routes import Graph, Node, Term, join, outward_ranks, shortest_way
from geoteach.survey.traits import COORDINATES, TRAITS

ORIGIN = ()  # the node that fixed and observed coordinates count from
HELD = -1  # the row of a fixed coordinate, which is an edge but no observation
CANCELLED = 1e-3  # of the collimation error: so little of it is harmless in a misclosure
LONGEST_NAME = 9  # points; of a longer loop, the name gives both ends


class Condition(NamedTuple):
    """Σ factor · ℓ[row] over the ``terms`` should equal ``target``, in metres or radians.

    ``points`` is the way round, which ends where it began unless it joins two known points.
    """

    name: str
    points: tuple[str, ...]
    terms: tuple[Term, ...]
    target: float


class _Edge(NamedTuple):
    start: Node
    end: Node
    row: int


def find_conditions(network: Network) -> list[Condition]:
    """Levelling and vector loops, lines between known points, and triangles.

    The loops and lines are independent and complete. Every triangle is listed, so some may
    follow from others. Traverses and the side conditions of a triangulation are not sought.
    Of repeated readings the first is used, and all count as reduced to face I.
    """
    found: list[Condition] = []
    for axis in "xyz":
        found.extend(_loops(network, axis))
    triangles = list(_triangles(network.in_face_one()))
    found.extend(_free_of_collimation(network, triangles))

    seen: Counter[str] = Counter()
    for place, condition in enumerate(found):
        seen[condition.name] += 1
        if seen[condition.name] > 1:
            found[place] = condition._replace(name=f"{condition.name} #{seen[condition.name]}")
    return found


def _terms_along(graph: Graph, way: list[Node]) -> list[Term]:
    return [graph[here][there] for here, there in pairwise(way)]


def _edges(network: Network, axis: str) -> list[_Edge]:
    """The differences along one axis, growing outwards from a point; then the known points."""
    lines = []
    observed = []
    for row, observation in enumerate(network.observations):
        if TRAITS[observation.type].axes != axis:
            continue
        if observation.type in COORDINATES:
            observed.append(_Edge(ORIGIN, observation.start, row))
        else:
            lines.append(_Edge(observation.start, observation.end, row))
    if not lines and not observed:
        return []

    lines.sort()  # so that the order of the rows does not matter
    whole: Graph = {}
    for line in lines:
        join(whole, *line)
    rank = outward_ranks(whole)
    lines.sort(key=lambda line: sorted((rank[line.start], rank[line.end]), reverse=True))
    held = [_Edge(ORIGIN, point.id, HELD) for point in network.points if axis in point.fixed]
    return lines + held + observed


def _loops(network: Network, axis: str) -> Iterator[Condition]:
    """Add the edges one by one. An edge whose ends are already linked closes a new loop."""
    graph: Graph = {}
    known = {point.id: getattr(point, axis) for point in network.points}
    for start, end, row in _edges(network, axis):
        way_back = shortest_way(graph, end, start)
        steps = [Term(row, 1), *_terms_along(graph, way_back)]
        join(graph, start, end, row)
        if not way_back:
            continue
        points = tuple(node for node in (start, *way_back) if isinstance(node, str))
        terms = tuple(step for step in steps if step.row != HELD)
        target = 0.0
        if start == ORIGIN:
            name = f"line {_chain(points)}"
            if steps[-1].row == HELD:
                target += known[points[-1]]
            if steps[0].row == HELD:
                target -= known[points[0]]
        else:
            points, terms = _from_first(points, terms)
            name = f"loop {_chain(points)}"
        levelled = all(network.observations[term.row].type in ("dh", "z") for term in terms)
        if axis != "z" or not levelled:
            name += f" in {axis}"
        yield Condition(name, points, terms, target)


def _from_first(
    points: tuple[str, ...], terms: tuple[Term, ...]
) -> tuple[tuple[str, ...], tuple[Term, ...]]:
    """The same loop, walked from the point whose id sorts first."""
    first = points.index(min(points))
    return points[first:-1] + points[: first + 1], terms[first:] + terms[:first]


def _chain(points: Sequence[str]) -> str:
    if len(points) > LONGEST_NAME:
        half = LONGEST_NAME // 2
        points = [*points[:half], "…", *points[-half:]]
    return "-".join(points)


def _stations(network: Network) -> dict[str, Graph]:
    """For each station, a graph of its targets, in which a way from b to c adds up to an angle."""
    stations: dict[str, Graph] = defaultdict(dict)
    for row, observation in enumerate(network.observations):
        if observation.type == "direction":
            join(stations[observation.start], (observation.set,), observation.end, row)
        elif observation.type == "angle":
            join(stations[observation.start], observation.back, observation.end, row)
    return dict(stations)


def _mutual_triples(stations: dict[str, Graph]) -> list[tuple[str, str, str]]:
    """Each three stations that all see one another, in the order of their ids."""
    later: dict[str, set[str]] = {}
    for station, graph in stations.items():
        targets = [node for node in graph if isinstance(node, str) and node > station]
        later[station] = {target for target in targets if station in stations.get(target, ())}
    triples: list[tuple[str, str, str]] = []
    for a in later:
        for b in later[a]:
            triples.extend((a, b, c) for c in later[a] & later[b])
    return sorted(triples)


def _triangles(network: Network) -> Iterator[Condition]:
    """The inner angles of a triangle should add up to half a circle."""
    stations = _stations(network)
    values = network.values.tolist()
    for a, b, c in _mutual_triples(stations):
        corners = []
        for station, back, end in (a, b, c), (b, c, a), (c, a, b):
            graph = stations[station]
            corners.append(_terms_along(graph, shortest_way(graph, back, end)))
        if not all(corners):
            continue
        angles = [sum(factor * values[row] for row, factor in corner) for corner in corners]
        inward = 1 if sum(map(math.sin, angles)) >= 0 else -1  # else these are the outer angles
        terms = tuple(Term(row, inward * factor) for corner in corners for row, factor in corner)
        turns = round((inward * sum(angles) - math.pi) / math.tau)  # across the 0/360° seam
        yield Condition(f"triangle {a}-{b}-{c}", (a, b, c, a), terms, math.pi + turns * math.tau)


def _face_pairs(network: Network) -> dict[int, tuple[int, int]]:
    """For each direction of a sight that is read in both faces, the first row in either face."""
    pairs = {}
    for rows in network.sets().values():
        first: dict[tuple[str, int], int] = {}
        for row in rows:
            first.setdefault((network.observations[row].end, int(network.faces[row])), row)
        for row in rows:
            target = network.observations[row].end
            if (target, 1) in first and (target, 2) in first:
                pairs[row] = first[target, 1], first[target, 2]
    return pairs


def _free_of_collimation(network: Network, triangles: list[Condition]) -> list[Condition]:
    """Cancel what a collimation error leaves in each triangle, by the two faces of one sight.

    It leaves something where the sights differ in their slope, or in the face that came first.
    """
    pairs = _face_pairs(network) if (network.faces == 2).any() else {}
    if not pairs:
        return triangles
    effects = instrument_effects(network)["collimation"]
    values = network.in_face_one().values
    freed = []
    for triangle in triangles:
        left = sum(factor * effects[row] for row, factor in triangle.terms)
        if abs(left) < CANCELLED:
            freed.append(triangle)
            continue
        own_pairs = [pairs[term.row] for term in triangle.terms if term.row in pairs]
        one, two = own_pairs[0] if own_pairs else next(iter(pairs.values()))
        share = float(left / (effects[one] - effects[two]))
        turns = round((values[two] - values[one]) / math.tau)  # across the 0/360° seam
        terms = (*triangle.terms, Term(one, -share), Term(two, share))
        target = triangle.target + share * turns * math.tau
        freed.append(triangle._replace(terms=terms, target=target))
    return freed
