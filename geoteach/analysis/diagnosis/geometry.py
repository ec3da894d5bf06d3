"""A network at given coordinates, with its readings sorted by what they have in common."""

from collections.abc import Hashable, Iterable
from functools import cached_property

import numpy as np

from geoteach.arrays import Array
from geoteach.survey.equations import BACK, END, START, evaluate
from geoteach.survey.network import Network
from geoteach.survey.traits import SIGHTS


class Geometry:
    """All that it takes to say what a fault would do to each reading."""

    def __init__(self, network: Network, coordinates: Array) -> None:
        self.network = network
        self.coordinates = coordinates
        self.computed, self.derivatives = evaluate(network, coordinates)

    @cached_property
    def setups(self) -> Array:
        """A number for each reading's set-up."""
        readings = self.network.observations
        if not any(row.setup or row.epoch for row in readings):  # each station is one set-up
            return numbered(self.network.ends[:, START].tolist())
        return numbered((row.start, row.setup, row.epoch) for row in readings)

    @cached_property
    def sets(self) -> Array:
        """A number for each reading's set, or round, within its set-up."""
        return combined(self.setups, numbered(row.set for row in self.network.observations))

    @cached_property
    def lines(self) -> Array:
        """A number that all readings from one set-up to one target share."""
        return combined(self.setups, self.network.ends[:, END], self.network.ends[:, BACK])

    @cached_property
    def sights(self) -> Array:
        """A number that the repeated readings of one quantity on one line share."""
        kinds = np.zeros(len(self.lines))
        for number, rows in enumerate(self.network.rows_by_type.values()):
            kinds[rows] = number
        return combined(self.lines, kinds)

    @cached_property
    def pointings(self) -> Array:
        """A number for each pointing or vector: the k-th reading of each type on one line."""
        return combined(self.lines, ranks(self.sights, np.arange(len(self.sights))))

    @cached_property
    def occasions(self) -> Array:
        """The first row of each reading's set-up, levelled line or vector. It stands for time."""
        together = np.where(self.network.of_type(*SIGHTS), self.setups, -1 - self.pointings)
        _, first, own = np.unique(together, return_index=True, return_inverse=True)
        return first[own]

    @cached_property
    def repeated(self) -> Array:
        """True for each reading of a sight that was read more than once."""
        return np.bincount(self.sights)[self.sights] > 1

    @cached_property
    def signs(self) -> Array:
        """−1 for a zenith angle in face II, which reads less as the true angle grows; else 1."""
        return np.where(self.network.of_type("zenith") & (self.network.faces == 2), -1.0, 1.0)


def numbered(keys: Iterable[Hashable]) -> Array:
    """A number for each key, from 0, which equal keys share."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])


def combined(numbers: Array, *columns: Array) -> Array:
    """A number for each row, from 0, which rows share if they agree in every column."""
    for column in columns:
        values, codes = np.unique(column, return_inverse=True)
        _, numbers = np.unique(numbers * len(values) + codes, return_inverse=True)
    return numbers


def ranks(owners: Array, values: Array) -> Array:
    """For each row, how many different smaller values the rows of its owner have."""
    numbers = combined(owners, values)
    lowest = np.full(owners.max(initial=0) + 1, len(owners))
    np.minimum.at(lowest, owners, numbers)
    return numbers - lowest[owners]
