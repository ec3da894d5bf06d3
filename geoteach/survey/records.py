"""The records a network is made of: points, observations, correlations and extra unknowns."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field

from geoteach.arrays import Array
from geoteach.survey.traits import ANGLES, COORDINATES, WITH_BACKSIGHT


@dataclass(frozen=True, slots=True)
class Point:
    """A point of a network.

    Parameters
    ----------
    id : str
        Its name.
    x, y, z : float, optional
        Its coordinates, in metres. Rough values will do, unless they are fixed. Leave out those
        that are to be computed.
    fixed : str
        The coordinates that are held, such as ``"xy"`` or ``"z"``.
    datum : str
        The coordinates whose corrections are kept smallest in a free network.
    place : str
        Where the point was read, for messages.

    Examples
    --------
    >>> Point("BM1", z=102.315, fixed="z")
    Point(id='BM1', x=None, y=None, z=102.315, fixed='z', datum='')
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
    """One measured value and its standard deviation.

    Parameters
    ----------
    type : str
        direction, angle, azimuth, distance (horizontal), slope, zenith, dh (levelled), a
        vector's dx, dy or dz, or an observed coordinate x, y or z.
    start, end : str
        The ids of the station and the target. An observed coordinate has an empty ``end``.
    value, sigma : float
        The reading and its standard deviation, in metres or radians.
    back : str
        The backsight of an angle, which is turned at ``start``, from ``back`` to ``end``.
    set : str
        The directions of one station and set share an orientation unknown.
    group : str
        The observations of one group share a variance factor.
    instrument_height, target_height : float
        Heights above the marks, in metres. They apply to slope distances and zenith angles.
    unit : str
        The unit to report an angle's errors in: ″, mgon or cc.
    face : int
        The face that a direction was read in, 1 or 2. With 0 the readings decide.
    centring : float
        The standard deviation of the instrument's centring, and of the target's, in metres.
    setup, epoch : str
        The readings of one station, ``setup`` and ``epoch`` share their centring errors.
    place : str
        Where the observation was read, for messages.
    length : float, optional
        The length of a levelled line, in metres. It is reported with closures, and sets no weight.

    Examples
    --------
    >>> Observation("distance", "A", "B", 152.431, 0.002).name
    'distance A-B'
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
    face: int = 0
    centring: float = 0.0
    setup: str = ""
    epoch: str = ""
    place: str = field(default="", compare=False, repr=False)
    length: float | None = field(default=None, compare=False, repr=False)

    @property
    def points(self) -> tuple[str, ...]:
        """The ids of the points it touches."""
        if self.type in WITH_BACKSIGHT:
            return self.start, self.back, self.end
        if self.type in COORDINATES:
            return (self.start,)
        return self.start, self.end

    @property
    def error_unit(self) -> str:
        """The unit its residual is reported in."""
        return self.unit if self.type in ANGLES else "mm"

    @property
    def name(self) -> str:
        """Its type and points, as in ``direction 5-6``. An angle reads back-station-target."""
        if self.type in WITH_BACKSIGHT:
            return f"{self.type} {self.back}-{self.start}-{self.end}"
        if self.type in COORDINATES:
            return f"{self.type} {self.start}"
        return f"{self.type} {self.start}-{self.end}"


@dataclass(frozen=True, eq=False)
class Correlation:
    """The correlations within a block of observations, such as the three parts of a vector.

    The covariance of two of them is Cᵢⱼ = ρᵢⱼ σᵢ σⱼ.

    Parameters
    ----------
    rows : tuple of int
        The rows of the observations, counted from 0. A row belongs to one block at most.
    matrix : array
        The correlations ρ: symmetric and positive definite, with ones on the diagonal.
    place : str
        Where the block was read, for messages.

    Examples
    --------
    >>> Correlation((0, 1), [[1, 0.6], [0.6, 1]]).rows
    (0, 1)
    """

    rows: tuple[int, ...]
    matrix: Array
    place: str = field(default="", repr=False)


@dataclass(frozen=True, eq=False)
class Parameter:
    """An extra unknown p that enters some observations linearly: ℓ[rows] = f(x) + coefficients · p.

    Parameters
    ----------
    name : str
        The key of its estimate in ``adjustment.parameters``.
    rows : sequence of int
        The rows of the observations that it enters, counted from 0.
    coefficients : sequence of float
        What one unit of p adds to each of them, in metres or radians.
    unit : str
        The unit to report it in: mm, ″, mgon, cc, ppm, or none.

    Examples
    --------
    >>> Parameter("zero of staff 2", rows=[3, 4], coefficients=[1, -1], unit="mm").name
    'zero of staff 2'
    """

    name: str
    rows: Sequence[int] | Array
    coefficients: Sequence[float] | Array
    unit: str = ""
