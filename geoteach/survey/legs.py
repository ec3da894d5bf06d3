"""The angles, horizontal lengths and control of a traverse, from whatever was read for them."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from geoteach.arrays import Array
from geoteach.survey.conditions import HELD, known_edges, turns_by_station
from geoteach.survey.equations import wrap
from geoteach.survey.network import Network
from geoteach.survey.records import Observation
from geoteach.survey.routes import Edge, Node, Term, graph_of, shortest_way, terms_along
from geoteach.survey.traits import LENGTHS

NORTH = ()  # the target that bearings count from


class Reduced(NamedTuple):
    """A value that follows from the readings. ``terms`` holds its derivatives by them."""

    value: float
    terms: list[Term]


class Legs:
    """The readings of a network by station and by line. ``values`` are those in face I."""

    def __init__(self, network: Network, values: Array) -> None:
        self.network = network
        self.readings = network.observations
        self.sigmas = network.sigmas
        self.control = [dict(edge[1:] for edge in known_edges(network, axis)) for axis in "xy"]
        self.known = self.control[0].keys() & self.control[1].keys()
        self.values = values
        self.turns = turns_by_station(network)
        self.lengths = defaultdict(list)
        self.zeniths = defaultdict(list)
        for row, one in enumerate(self.readings):
            if one.type == "azimuth":  # it serves at both ends of its line
                self.turns[one.start].append(Edge(NORTH, one.end, row))
                self.turns[one.end].append(Edge(NORTH, one.start, row))
            elif one.type == "zenith":
                self.zeniths[_sight(one)].append(row)
            elif one.type in LENGTHS:
                self.lengths[frozenset(one.points)].append(row)

    def angle(self, station: str, back: Node, fore: Node) -> Reduced | None:
        """The angle between two targets, by least squares from all its sets and repetitions."""
        turns = self.turns[station]
        way = shortest_way(graph_of(turns), back, fore)
        if not way:
            return None
        zeros = [edge.start for edge in turns if self.readings[edge.row].type == "direction"]
        nodes = list(dict.fromkeys([*way, *zeros]))
        edges = [edge for edge in turns if edge.start in nodes and edge.end in nodes]
        rows = [edge.row for edge in edges]
        from_afar = np.array([self.readings[row].start != station for row in rows])
        read = dict(zip(rows, self.values[rows] + math.pi * from_afar, strict=True))

        # Rough directions from the first readings keep the rest clear of the 0/360° seam.
        graph = graph_of(edges)
        ways = [terms_along(graph, shortest_way(graph, back, node)) for node in nodes]
        rough = np.array([sum(factor * read[row] for row, factor in terms) for terms in ways])
        design = np.array([[(k == one.end) - (k == one.start) for k in nodes] for one in edges])
        sigmas = self.sigmas[rows]
        place = nodes.index(fore)
        factors = np.linalg.pinv(design[:, 1:] / sigmas[:, None])[place - 1] / sigmas
        value = rough[place] + factors @ wrap([*read.values()] - design @ rough)
        return Reduced(value, list(map(Term, rows, factors)))

    def length(self, start: str, end: str) -> Reduced | None:
        """The weighted mean of a line's distances, and of its slopes times sin z."""
        rows = self.lengths[frozenset((start, end))]
        slopes = [row for row in rows if self.readings[row].type == "slope"]
        zeniths = {row: self.zeniths[_sight(self.readings[row])] for row in slopes}
        rows = [row for row in rows if row not in zeniths or zeniths[row]]
        weights = self.sigmas[rows] ** -2
        value = 0.0
        terms = []
        for row, share in zip(rows, weights / weights.sum(), strict=True):
            own = zeniths.get(row, [])
            zenith = self.values[own].mean() if own else math.pi / 2
            value += share * self.values[row] * math.sin(zenith)
            rise = self.values[row] * math.cos(zenith)
            terms.append(Term(row, share * math.sin(zenith)))
            terms += [Term(other, share * rise / len(own)) for other in own]
        return Reduced(value, terms) if rows else None

    def known_line(self, start: str, end: str) -> tuple[complex, Array]:
        """The line between two known points as north + east·i, and its derivatives by all readings.

        Those are 0 unless the coordinates are weighted.
        """
        network = self.network
        line, gradient = 0j, np.zeros(len(self.values), dtype=complex)
        for axis, unit in enumerate(network.compass @ [1j if network.clockwise else -1j, 1]):
            for name, factor in (start, -unit), (end, unit):
                row = self.control[axis][name]
                if row == HELD:
                    line += factor * network.coordinates[network.ids.index(name), axis]
                else:
                    line += factor * self.values[row]
                    gradient[row] += factor
        return line, gradient

    def orientation(self, station: str, neighbour: str) -> tuple[Node, float, Array | float]:
        """What a link's end is oriented on, with its azimuth and the derivatives of that."""
        if not self.angle(station, NORTH, neighbour):
            for target in (node for edge in self.turns[station] for node in edge[:2]):
                if target in self.known - {neighbour} and self.angle(station, target, neighbour):
                    line, gradient = self.known_line(station, str(target))
                    return target, float(np.angle(line)), (gradient / line).imag
        return NORTH, 0.0, 0.0


def _sight(reading: Observation) -> tuple[object, ...]:
    return reading.start, reading.end, reading.instrument_height, reading.target_height
