"""Faults at one point: an instrument off centre, a wrong height, and a wrong fixed point."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geoteach.analysis.diagnosis.fault import Fault, Size, compass_words, too_large
from geoteach.analysis.diagnosis.geometry import Geometry
from geoteach.analysis.finding import Finding
from geoteach.arrays import Array
from geoteach.errors import listing
from geoteach.survey.equations import END, START, evaluate, wrap
from geoteach.survey.network import Network
from geoteach.survey.traits import ANGLES
from geoteach.units import amount

NO_ACCIDENT = 1e-3  # a place that is foretold to this share of its error is no coincidence


def _precision(size: Size) -> str:
    """The end of a sentence on an offset."""
    text = f" (± {amount(size.sigma, 'mm')})"
    if size.is_whole:
        return f"{text}."
    return f"{text}, and perhaps more at right angles to that, where nothing checks it."


@dataclass(frozen=True)
class OffCentre(Fault):
    """The instrument stood beside its mark (thesis §7.1). The sizes are its offset in x and y."""

    cause = "centring"
    largest = 2.0  # a mark further away is not mistaken for this one

    def pattern(self, geometry: Geometry) -> Array:
        return geometry.derivatives[self.index, START, :2]

    def undone(self, network: Network, geometry: Geometry, size: Size) -> Network:
        moved = np.array(geometry.coordinates)
        moved[self.point, :2] += size.values
        errors = evaluate(geometry.network, moved)[0] - geometry.computed
        errors = np.where(network.of_type(*ANGLES), wrap(errors), errors)
        values = np.array(network.values)
        values[self.index] -= errors[self.index]
        return network.with_values(values)

    def finding(self, geometry: Geometry, size: Size) -> Finding:
        station = self.name(geometry)
        offset = compass_words(geometry.network, size.values, "xy")
        text = f"The instrument on {station} stood off centre, by {offset}{_precision(size)}"
        advice = (
            f"Or else the targets on {station} stood off the other way. "
            "Check the plummet and the mark, and repeat that set-up."
        )
        return self.worded(geometry, size, "mm", text, advice)

    def check(self, geometry: Geometry) -> str:
        return f"set up on {self.name(geometry)} afresh and repeat its round"


@dataclass(frozen=True)
class WrongHeight(Fault):
    """A height was booked too large by the size. ``field`` says which, as the readings name it."""

    field: str = "instrument_height"
    cause = "height"
    largest = 5.0  # the longest prism pole

    def pattern(self, geometry: Geometry) -> Array:
        end = START if self.field == "instrument_height" else END
        return -geometry.derivatives[self.index, end, 2:]

    def undone(self, network: Network, geometry: Geometry, size: Size) -> Network:
        readings = list(network.observations)
        for row in self.rows:
            height = getattr(readings[row], self.field) - float(size.values[0])
            readings[row] = replace(readings[row], **{self.field: height})
        return replace(network, observations=readings)

    def is_variant_of(self, other: Fault) -> bool:
        return self == other

    def _subject(self, geometry: Geometry) -> str:
        if self.point is None:
            return "every target height"
        readings = [geometry.network.observations[row] for row in self.rows]
        subject = f"the {self.field.replace('_', ' ')} on {self.name(geometry)}"
        booked = {getattr(reading, self.field) for reading in readings}
        details = [f"{booked.pop():.3f} m"] if len(booked) == 1 else []
        if self.field == "target_height":
            stations = dict.fromkeys(reading.start for reading in readings)
            details.append(f"seen from {listing(stations, 3)}")
        return f"{subject} ({', '.join(details)})" if details else subject

    def finding(self, geometry: Geometry, size: Size) -> Finding:
        subject = self._subject(geometry)
        text = f"{subject[0].upper()}{subject[1:]} is {too_large(size, 'mm')}."
        advice = "Check the height in the field book, or measure it and those sights again."
        return self.worded(geometry, size, "mm", text, advice)

    def check(self, geometry: Geometry) -> str:
        return f"check {self._subject(geometry)}"


@dataclass(frozen=True)
class WrongFixedPoint(Fault):
    """The given coordinates are too large by the sizes, which are along ``axes``.

    Its pattern is the columns that A would have if the point were free, with the other sign.
    """

    axes: str = "xy"
    cause = "fixed point"

    @property
    def columns(self) -> list[int]:
        return ["xyz".index(axis) for axis in self.axes]

    def pattern(self, geometry: Geometry) -> Array:
        is_this = geometry.network.ends[self.index] == self.point
        derivatives = (geometry.derivatives[self.index] * is_this[:, :, None]).sum(axis=1)
        return -derivatives[:, self.columns]

    def undone(self, network: Network, geometry: Geometry, size: Size) -> Network:
        right = network.coordinates[self.point, self.columns] - size.values
        return self.with_point(network, **dict(zip(self.axes, right.tolist(), strict=True)))

    def left_open(self, network: Network, geometry: Geometry, size: Size) -> Network:
        if not size.is_whole:  # it still holds the network from turning
            return super().left_open(network, geometry, size)
        return self.released(network)

    def released(self, network: Network) -> Network:
        """The network in which these coordinates are unknown."""
        held = network.points[self.point or 0].fixed
        return self.with_point(network, fixed="".join(a for a in held if a not in self.axes))

    def with_point(self, network: Network, **changes: Any) -> Network:
        """The network with some fields of this point changed."""
        points = list(network.points)
        points[self.point or 0] = replace(points[self.point or 0], **changes)
        return replace(network, points=points)

    def finding(self, geometry: Geometry, size: Size) -> Finding:
        name = self.name(geometry)
        if self.axes == "z":
            text = (
                f"The height of the fixed point {name} is {too_large(size, 'mm', 'high', 'low')}."
            )
        else:
            offset = compass_words(geometry.network, size.values, self.axes)
            text = f"The fixed point {name} is given {offset} of where it is observed"
            text += _precision(size)
        advice = "Check its coordinates and its mark. If it has moved, set it free."
        pair = self._swapped_pair(geometry, size)
        if pair:
            text = (
                f"The names of the fixed points {pair} seem to be swapped. That turns the network "
                f"round, and puts {name} {amount(size.length, 'mm')} from its given place."
            )
            advice = "Exchange the two names and run again: until then, no coordinate holds."
        return self.worded(geometry, size, "mm", text, advice)

    def _swapped_pair(self, geometry: Geometry, size: Size) -> str:
        """The only two other fixed points, if exchanging them would put this one right."""
        network = geometry.network
        held = np.flatnonzero(network.fixed[:, :2].all(axis=1))
        others = np.intersect1d(held[held != self.point], network.ends)
        if len(others) != 2 or not self.axes.startswith("xy"):
            return ""
        given = network.coordinates[self.point, :2]
        turned = network.coordinates[others, :2].sum(axis=0) - (given - size.values[:2])
        if np.linalg.norm(turned - given) > NO_ACCIDENT * size.length:
            return ""
        return listing(network.ids[row] for row in others)

    def check(self, geometry: Geometry) -> str:
        return f"check {self.name(geometry)} against its source or another known point"


@dataclass(frozen=True)
class WrongWeightedPoint(WrongFixedPoint):
    """The same for control that has a sigma, whose coordinates are observations."""

    def pattern(self, geometry: Geometry) -> Array:
        kinds = geometry.network.types[self.index]
        return (kinds[:, None] == np.array(list(self.axes))).astype(float)

    def undone(self, network: Network, geometry: Geometry, size: Size) -> Network:
        return Fault.undone(self, network, geometry, size)

    def left_open(self, network: Network, geometry: Geometry, size: Size) -> Network:
        return Fault.left_open(self, network, geometry, size)
