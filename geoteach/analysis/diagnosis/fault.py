"""A fault: one pattern of errors over one scope of readings, and its estimated size."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geoteach.analysis.diagnosis.geometry import Geometry
from geoteach.analysis.diagnosis.patterns import Given, Offset, Pattern, Scale
from geoteach.analysis.diagnosis.scopes import NO_POINT, Scope
from geoteach.arrays import Array
from geoteach.errors import listing
from geoteach.survey.network import Network
from geoteach.survey.records import Parameter
from geoteach.survey.traits import ORIENTING
from geoteach.units import FOOT, amount

OTHER_RISK = 0.0015  # that a clean survey is accused of any fault of one kind
NEARLY_FEET = 0.005  # the share by which a ratio may differ from that of feet to metres
WORTH_SAYING = 1e-3  # of an offset's length


class Size(NamedTuple):
    """The estimated sizes of a fault, in metres and radians, and their covariance matrix.

    The columns of ``seen`` are the mixes of them that the residuals can tell.
    """

    values: Array
    covariance: Array
    seen: Array

    @property
    def length(self) -> float:
        return float(np.linalg.norm(self.values))

    @property
    def sigma(self) -> float:
        """The standard deviation of ``length``."""
        if not self.length:
            return 0.0
        return float(np.sqrt(self.values @ self.covariance @ self.values) / self.length)


@dataclass(frozen=True, eq=False)
class Kind:
    """A ``pattern`` over a ``scope``, with its words. Their {fields} are those of ``Words``.

    ``text`` says what is wrong. ``check`` is the clause that says what to do about it. Beyond
    the size ``largest`` it is no credible cause, however well it fits. ``risk`` is shared among
    the members of the scope. A kind that ``alarms`` is tried in every survey, and the others
    only once something is wrong. Unless ``alone``, several members of a pool must share it.
    """

    cause: str
    pattern: Pattern
    scope: Callable[[Geometry], Scope]
    text: str
    check: str
    largest: float = np.inf
    risk: float = OTHER_RISK
    alarms: bool = True
    alone: bool = True


@dataclass(frozen=True)
class Fault:
    """An alternative hypothesis: these ``rows`` are wrong in the pattern of this ``kind``.

    ``point`` is the point that it is about, as a row of the network's points. ``level`` is the
    significance level at which it is tested.
    """

    kind: Kind
    rows: tuple[int, ...]
    point: int = NO_POINT
    level: float = field(default=1.0, compare=False)

    @property
    def cause(self) -> str:
        return self.kind.cause

    @cached_property
    def index(self) -> Array:
        return np.array(self.rows, dtype=int)

    def columns(self, geometry: Geometry) -> Array:
        """The matrix c of eq. 5.11, for these rows alone."""
        return self.kind.pattern.columns(geometry, self.index, np.full(len(self.rows), self.point))

    def errors(self, geometry: Geometry, size: Size) -> Array:
        """∇ℓ for the whole network, in the linear model."""
        errors = np.zeros(len(geometry.computed))
        known = self.kind.pattern.known(geometry, self.index)
        errors[self.index] = known + self.columns(geometry) @ size.values
        return errors

    def exact_errors(self, geometry: Geometry, size: Size) -> Array:
        errors = self.errors(geometry, size)
        pattern = self.kind.pattern
        if isinstance(pattern, Offset):
            errors[self.index] = pattern.exactly(geometry, self.point, size.values)[self.index]
        return errors

    def is_whole(self, geometry: Geometry, size: Size) -> bool:
        """Whether the residuals tell every size that has an effect."""
        return bool(size.seen.shape[1] == self.columns(geometry).any(axis=0).sum())

    def left_open(self, network: Network, geometry: Geometry, size: Size) -> Network:
        """The corrected network with the sizes as unknowns, as they were only estimated."""
        if isinstance(self.kind.pattern, Given) and self.is_whole(geometry, size):
            return self.kind.pattern.released(network, self.point)
        columns = (self.columns(geometry) @ size.seen).T
        first = len(network.parameters) + 1
        extra = [
            Parameter(f"correction {number} ({self.cause})", self.rows, column)
            for number, column in enumerate(columns, first)
        ]
        return replace(network, parameters=[*network.parameters, *extra])

    def is_credible(self, size: Size) -> bool:
        """Whether such a fault occurs at this size."""
        in_feet = isinstance(self.kind.pattern, Scale) and is_feet(1 - size.values[0])
        return size.length <= self.kind.largest or in_feet

    def lies_in(self, place: "Fault") -> bool:
        """Whether most of its readings are among those of a place."""
        return 2 * len({*self.rows} & {*place.rows}) > len(self.rows)

    def is_variant_of(self, other: "Fault") -> bool:
        """Whether both would send a surveyor to check the same thing."""
        same_point = self.point == other.point or NO_POINT in (self.point, other.point)
        return self.cause == other.cause and same_point and bool({*self.rows} & {*other.rows})


def is_feet(ratio: float) -> bool:
    """Whether this is the ratio of a foot to a metre, or its inverse."""
    return ratio > 0 and abs(abs(np.log(ratio)) + np.log(FOOT)) < NEARLY_FEET


def compass_words(network: Network, offset: Array, axes: str) -> str:
    """An offset along some of x, y and z in words, as in "10.0 mm east and 5.0 mm north".

    Where the input does not say where north is, the part in plan is only a length.
    """
    along = dict(zip(axes, offset.tolist(), strict=True))
    east, north = np.array([along.get("x", 0), along.get("y", 0)]) @ network.compass
    parts = [(east, "east", "west"), (north, "north", "south")]
    placed = np.isfinite(network.coordinates[:, 0]).sum()
    if placed < 2 and not network.of_type(*ORIENTING).any():
        parts = [(np.hypot(east, north), "in plan", "")]
    worth_saying = np.linalg.norm(offset) * WORTH_SAYING
    return listing(
        f"{amount(abs(value), 'mm')} {forwards if value > 0 else backwards}"
        for value, forwards, backwards in [*parts, (along.get("z", 0), "up", "down")]
        if abs(value) > worth_saying
    )
