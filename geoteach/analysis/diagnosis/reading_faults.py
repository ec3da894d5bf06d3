"""Faults in single readings: a blunder, and two swapped targets."""

from dataclasses import dataclass, replace

import numpy as np

from geoteach.analysis.diagnosis.fault import Fault, Size
from geoteach.analysis.diagnosis.geometry import Geometry
from geoteach.analysis.finding import Finding
from geoteach.arrays import Array
from geoteach.errors import listing
from geoteach.survey.equations import END, wrap
from geoteach.survey.network import Network
from geoteach.survey.traits import ANGLES, SLOPING
from geoteach.units import amount

HALF_CIRCLE = -0.9999  # the cosine of an error within 0.8° of 180°


@dataclass(frozen=True)
class Blunder(Fault):
    """One error in one reading, or in every reading of one sight."""

    cause = "blunder"

    def pattern(self, geometry: Geometry) -> Array:
        return np.ones((len(self.rows), 1))

    def left_open(self, network: Network, geometry: Geometry, size: Size) -> Network:
        """A single reading is left out instead, which comes to the same."""
        return network if len(self.rows) == 1 else super().left_open(network, geometry, size)

    def is_variant_of(self, other: Fault) -> bool:
        return self == other

    def finding(self, geometry: Geometry, size: Size) -> Finding:
        reading = geometry.network.observations[self.rows[0]]
        unit = reading.error_unit
        subject = reading.name
        place = reading.place
        if len(self.rows) > 1:
            every = "both" if len(self.rows) == 2 else f"all {len(self.rows)}"
            subject = f"{every} readings of {subject}"
            place = place and f"the first in {place}"
        elif geometry.repeated[self.rows[0]]:  # then the label tells which reading it is
            label = geometry.network.labels[self.rows[0]]
            subject += "".join(label.partition(" #")[1:])
        if place:
            subject += f" ({place})"
        error = f"{amount(size.values[0], unit, '+')} ± {amount(size.sigma, unit)}"
        text = f"A blunder in {subject}: an error of {error}."
        advice = "Check the field book, or measure it again."
        if reading.type in ANGLES and np.cos(size.values[0]) < HALF_CIRCLE:
            advice = f"That is half a circle: a reading in the wrong face? {advice}"
        return self.worded(geometry, size, unit, text, advice)

    def check(self, geometry: Geometry) -> str:
        return f"measure {geometry.network.observations[self.rows[0]].name} again"


@dataclass(frozen=True)
class Swap(Fault):
    """Readings booked under each other's target. The first half of the rows pairs with the second.

    It has no unknown size: each error is the difference of the two readings.
    """

    cause = "swap"

    @property
    def partners(self) -> Array:
        return np.roll(self.index, len(self.rows) // 2)

    def pattern(self, geometry: Geometry) -> Array:
        return np.zeros((len(self.rows), 0))

    def known(self, geometry: Geometry) -> Array:
        network = geometry.network
        rows = self.index
        errors = network.values[rows] - network.values[self.partners]
        errors = np.where(network.of_type(*ANGLES)[rows], wrap(errors), errors)
        # A target height belongs to its reading, and so changes places too.
        raised = network.target_heights[self.partners] - network.target_heights[rows]
        has_height = network.of_type(*SLOPING)[rows]
        return errors + has_height * geometry.derivatives[rows, END, 2] * raised

    def undone(self, network: Network, geometry: Geometry, size: Size) -> Network:
        stated = network.with_faces_stated()
        readings = list(stated.observations)
        for row, partner in zip(self.rows, self.partners.tolist(), strict=True):
            other = stated.observations[partner]
            readings[row] = replace(readings[row], value=other.value)
            readings[row] = replace(readings[row], target_height=other.target_height)
        return replace(stated, observations=readings)

    def is_variant_of(self, other: Fault) -> bool:
        return (
            isinstance(other, Swap)
            and len(set(self.rows) & set(other.rows)) > 1
            and (set(self.rows) <= set(other.rows) or set(other.rows) <= set(self.rows))
        )

    def _targets(self, geometry: Geometry) -> str:
        readings = geometry.network.observations
        return f"{readings[self.rows[0]].end} and {readings[self.partners[0]].end}"

    def finding(self, geometry: Geometry, size: Size) -> Finding:
        readings = [geometry.network.observations[row] for row in self.rows]
        kinds = listing(dict.fromkeys(reading.type for reading in readings))
        station = self.name(geometry)
        text = f"The targets {self._targets(geometry)} are swapped at {station}, in {kinds}"
        if readings[0].place:
            text += f" ({readings[0].place})"
        advice = "Exchange the two names, after a look at the field book."
        rows = tuple(sorted(self.rows))
        return Finding(self.cause, rows, station, None, None, "", f"{text}.", advice)

    def check(self, geometry: Geometry) -> str:
        return f"sight {self._targets(geometry)} again from {self.name(geometry)}"
