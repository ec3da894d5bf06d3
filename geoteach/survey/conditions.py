"""Conditions that error-free observations would meet, found from the network's graph."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from geoteach.arrays import Matrix
from geoteach.survey import routes
from geoteach.survey.network import Network
from geoteach.survey.parameters import instrument_effects
from geoteach.survey.routes import Edge, Graph, Node, Term
from geoteach.survey.traits import COORDINATES, TRAITS, TURNED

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


def find_conditions(network: Network) -> list[Condition]:
    """Levelling and vector loops, lines between known points, and triangles.

    The loops and lines are independent and complete. Every triangle is listed, so some may
    follow from others. Traverses and the side conditions of a triangulation are not sought.
    Of repeated readings the first is used, and all count as reduced to face I.
    """
    found: list[Condition] = []
    for axis in "xyz":
        found.extend(loops(network, axis, ([edge] for edge in _edges(network, axis)), {}))
    triangles = list(_triangles(network.in_face_one()))
    found.extend(_free_of_collimation(network, triangles))

    seen: Counter[str] = Counter()
    for place, condition in enumerate(found):
        seen[condition.name] += 1
        if seen[condition.name] > 1:
            found[place] = condition._replace(name=f"{condition.name} #{seen[condition.name]}")
    return found


def term_matrix(sums: Sequence[Sequence[Term]], network: Network) -> Matrix:
    """A row of factors for each sum, and a column for each observation."""
    entries = [(factor, number, row) for number, terms in enumerate(sums) for row, factor in terms]
    factors, rows, columns = np.array(entries, dtype=float).reshape(-1, 3).T
    places = rows.astype(int), columns.astype(int)
    return sparse.csr_array((factors, places), (len(sums), len(network.observations)))


def known_edges(network: Network, axis: str) -> list[Edge]:
    """An edge from the origin to each fixed coordinate, and to each observed one."""
    held = [Edge(ORIGIN, point.id, HELD) for point in network.points if axis in point.fixed]
    rows = np.flatnonzero(network.of_type(axis)).tolist()
    return held + [Edge(ORIGIN, network.observations[row].start, row) for row in rows]


def _edges(network: Network, axis: str) -> list[Edge]:
    """The differences along one axis, growing outwards from a point; then the known points."""
    lines = sorted(  # so that the order of the rows does not matter
        Edge(one.start, one.end, row)
        for row, one in enumerate(network.observations)
        if TRAITS[one.type].axes == axis and one.type not in COORDINATES
    )
    rank = routes.outward_ranks(routes.graph_of(lines))
    lines.sort(key=lambda line: sorted((rank[line.start], rank[line.end]), reverse=True))
    return lines + known_edges(network, axis)


def loops(
    network: Network, axis: str, pieces: Iterable[Sequence[Edge]], order: Mapping[Node, int]
) -> Iterator[Condition]:
    """Add chains of edges one by one. One whose ends are already linked closes a new loop.

    A loop through the origin is a line between known points. A chain that is a loop by itself keeps
    its start. Any other is walked from the point that is first in ``order``, or else by its id.
    """
    graph: Graph = {}
    known = {point.id: getattr(point, axis) for point in network.points}
    waiting = list(pieces)[::-1]
    while waiting:
        piece = waiting.pop()
        way_back = [piece[-1].end, ORIGIN, piece[0].start]  # a link closes on its own known ends
        if len(graph.get(ORIGIN, {}).keys() & way_back) < 2:
            way_back = routes.shortest_way(graph, piece[-1].end, piece[0].start)
        if len(piece) > 1 and not way_back:  # a part of it may still close
            waiting += ([edge] for edge in reversed(piece))
            continue
        steps = [*(Term(edge.row, 1) for edge in piece), *routes.terms_along(graph, way_back)]
        for edge in piece:
            routes.join(graph, *edge)
        if not way_back:
            continue
        ring = [*(edge.start for edge in piece), *way_back[:-1]]
        ids = [node for node in ring if isinstance(node, str)] if way_back[1:] else way_back
        start = min(ids, key=lambda name: (order.get(name, math.inf), name))
        first = ring.index(ORIGIN if ORIGIN in ring else start)
        ring, steps = ring[first:] + ring[: first + 1], steps[first:] + steps[:first]
        points = tuple(node for node in ring if isinstance(node, str))
        terms = tuple(step for step in steps if step.row != HELD)
        target = 0.0
        if steps[-1].row == HELD:
            target += known[points[-1]]
        if steps[0].row == HELD:
            target -= known[points[0]]
        name = f"{'line' if ORIGIN in ring else 'loop'} {chain(points)}"
        levelled = all(network.observations[term.row].type in ("dh", "z") for term in terms)
        if axis != "z" or not levelled:
            name += f" in {axis}"
        yield Condition(name, points, terms, target)


def chain(points: Sequence[str]) -> str:
    """The name of a way, such as ``A-B-C``."""
    if len(points) > LONGEST_NAME:
        half = LONGEST_NAME // 2
        points = [*points[:half], "…", *points[-half:]]
    return "-".join(points)


def turns_by_station(network: Network) -> dict[str, list[Edge]]:
    """For each station, edges between its targets, in which a way adds up to an angle."""
    stations = defaultdict(list)
    for row, one in enumerate(network.observations):
        if one.type in TURNED:
            stations[one.start].append(
                Edge(one.back if one.type == "angle" else (one.set,), one.end, row)
            )
    return stations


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
    stations = {name: routes.graph_of(turns) for name, turns in turns_by_station(network).items()}
    values = network.values.tolist()
    for a, b, c in _mutual_triples(stations):
        corners = []
        for station, back, end in (a, b, c), (b, c, a), (c, a, b):
            graph = stations[station]
            corners.append(routes.terms_along(graph, routes.shortest_way(graph, back, end)))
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
