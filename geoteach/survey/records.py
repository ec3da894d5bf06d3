"""The records a network is made of: points, observations and blocks of correlations."""

from dataclasses import KW_ONLY, dataclass, field

from geoteach.arrays import Array

#: For each type of observation, the coordinates it depends on.
TYPES = {
    "direction": "xy",
    "angle": "xy",
    "azimuth": "xy",
    "distance": "xy",
    "slope": "xyz",
    "zenith": "xyz",
    "dh": "z",
    "dx": "x",
    "dy": "y",
    "dz": "z",
    "x": "x",
    "y": "y",
    "z": "z",
}
ANGLES = ("direction", "angle", "azimuth", "zenith")
LENGTHS = ("distance", "slope")
VECTOR = ("dx", "dy", "dz")
COORDINATES = ("x", "y", "z")


@dataclass(frozen=True, slots=True)
class Point:
    """A point, with coordinates in metres. Leave out those that are to be computed.

    ``fixed`` names the coordinates that are held, such as ``"xy"`` or ``"z"``. ``datum`` names
    those whose corrections are kept smallest in a free network. ``place`` says where the point
    was read, for messages.
    """

    id: str
    x: float | None = None
    y: float | None = None
    z: float | None = None
    _: KW_ONLY
    fixed: str = ""
    datum: str = ""
    place: str = field(default="", compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Observation:
    """One measured value and its standard deviation, in metres or radians.

    It runs from ``start`` to ``end``. An angle is turned at ``start``, from ``back`` to ``end``.
    An observed coordinate (type x, y or z) has a ``start`` and an empty ``end``. The directions
    of one station and ``set`` share an orientation unknown. ``group`` gathers observations for
    a common variance factor. The heights apply to slope distances and zenith angles.
    ``unit`` (″, mgon or cc) is the one to report an angle's errors in.
    """

    type: str
    start: str
    end: str
    value: float
    sigma: float
    _: KW_ONLY
    back: str = ""
    set: str = ""
    group: str = ""
    instrument_height: float = 0.0
    target_height: float = 0.0
    unit: str = "″"
    place: str = field(default="", compare=False, repr=False)

    @property
    def points(self) -> tuple[str, ...]:
        """The ids of the points it touches."""
        if self.type == "angle":
            return self.start, self.back, self.end
        return (self.start,) if self.type in COORDINATES else (self.start, self.end)

    @property
    def error_unit(self) -> str:
        """The unit its residual is reported in."""
        return self.unit if self.type in ANGLES else "mm"

    @property
    def name(self) -> str:
        """Its type and points, as in ``direction 5-6``. An angle reads back-station-target."""
        ids = (self.back, self.start, self.end) if self.type == "angle" else self.points
        return f"{self.type} {'-'.join(ids)}"


@dataclass(frozen=True, eq=False)
class Correlation:
    """The correlation matrix of the observations at ``rows`` (counted from 0)."""

    rows: tuple[int, ...]
    matrix: Array
    place: str = field(default="", repr=False)
