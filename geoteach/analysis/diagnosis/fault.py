"""What every explanation must be able to say: its errors, how to undo them, and its words."""

from dataclasses import dataclass, field, replace
from typing import ClassVar, NamedTuple

import numpy as np

from geoteach.analysis.diagnosis.geometry import Geometry
from geoteach.analysis.finding import Finding
from geoteach.arrays import Array
from geoteach.errors import listing
from geoteach.survey.network import Network
from geoteach.survey.records import Parameter
from geoteach.units import SMALL_UNITS, amount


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

    @property
    def is_whole(self) -> bool:
        """Whether the residuals tell every one of the sizes."""
        return self.seen.shape[1] == len(self.values)


@dataclass(frozen=True)
class Fault:
    """An alternative hypothesis: the ``rows`` are wrong by known + pattern · sizes.

    ``point`` is the point that it is about, as a row of the network's points. ``level`` is the
    significance level at which it is tested.
    """

    rows: tuple[int, ...]
    point: int | None = None
    level: float = field(default=1.0, compare=False)

    cause: ClassVar[str]
    #: Metres or radians. Beyond this size it is no credible explanation, however well it fits.
    largest: ClassVar[float] = np.inf

    @property
    def index(self) -> Array:
        return np.array(self.rows, dtype=int)

    def pattern(self, geometry: Geometry) -> Array:
        """The matrix c of eq. 5.11, for these rows alone: one column for each unknown size."""
        raise NotImplementedError

    def known(self, geometry: Geometry) -> Array:
        """The part of the errors that needs no estimate."""
        return np.zeros(len(self.rows))

    def errors(self, geometry: Geometry, size: Size) -> Array:
        """∇ℓ for the whole network."""
        errors = np.zeros(len(geometry.computed))
        errors[self.index] = self.known(geometry) + self.pattern(geometry) @ size.values
        return errors

    def undone(self, network: Network, geometry: Geometry, size: Size) -> Network:
        """The network as it would be without this fault, in the same rows."""
        return network.with_values(network.values - self.errors(geometry, size))

    def left_open(self, network: Network, geometry: Geometry, size: Size) -> Network:
        """The corrected network with the sizes as unknowns, as they were only estimated."""
        columns = (self.pattern(geometry) @ size.seen).T
        first = len(network.parameters) + 1
        extra = [
            Parameter(f"correction {number} ({self.cause})", self.rows, column)
            for number, column in enumerate(columns, first)
        ]
        return replace(network, parameters=[*network.parameters, *extra])

    def is_credible(self, size: Size) -> bool:
        """Whether such a fault occurs at this size."""
        return size.length <= self.largest

    def is_variant_of(self, other: "Fault") -> bool:
        """Whether both would send a surveyor to check the same thing."""
        return type(self) is type(other) and self.point == other.point

    def finding(self, geometry: Geometry, size: Size) -> Finding:
        """The fault in words, with the advice for when it has no rival."""
        raise NotImplementedError

    def check(self, geometry: Geometry) -> str:
        """What to do to test this explanation by itself, as a clause."""
        raise NotImplementedError

    def name(self, geometry: Geometry) -> str:
        """The id of its point."""
        return "" if self.point is None else geometry.network.ids[self.point]

    def worded(self, geometry: Geometry, size: Size, unit: str, text: str, advice: str) -> Finding:
        """A finding whose size is an error in a small unit: signed if it is a single one."""
        value = size.values[0] if len(size.values) == 1 else size.length
        scale = SMALL_UNITS[unit]
        point = self.name(geometry) or None
        sigma = size.sigma / scale
        return Finding(
            self.cause, self.rows, point, float(value / scale), sigma, unit, text, advice
        )


def too_large(size: Size, unit: str, large: str = "large", small: str = "small") -> str:
    """A single size in words, as in "12.0 mm ± 1.4 mm too large"."""
    word = large if size.values[0] > 0 else small
    return f"{amount(size.length, unit)} ± {amount(size.sigma, unit)} too {word}"


def compass_words(network: Network, offset: Array, axes: str) -> str:
    """An offset along some of x, y and z in words, as in "10.0 mm east and 5.0 mm north"."""
    along = dict(zip(axes, offset.tolist(), strict=True))
    east, north = np.array([along.get("x", 0), along.get("y", 0)]) @ network.compass
    parts = [(east, "east", "west"), (north, "north", "south"), (along.get("z", 0), "up", "down")]
    worth_saying = np.linalg.norm(offset) / 1000
    return listing(
        f"{amount(abs(value), 'mm')} {forwards if value > 0 else backwards}"
        for value, forwards, backwards in parts
        if abs(value) > worth_saying
    )
