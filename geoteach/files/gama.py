"""Networks in the XML of GNU Gama's program gama-local (its manual, "XML input data format")."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import islice, repeat

from geoteach.errors import InputError
from geoteach.files import limits
from geoteach.files.blocks import gather_blocks
from geoteach.files.elements import Element, parse
from geoteach.files.gama_points import PointList
from geoteach.files.text import clean_name
from geoteach.files.values import finite, sexagesimal
from geoteach.survey.checks import AXES, LARGEST
from geoteach.survey.network import Network
from geoteach.survey.records import ANGLES, COORDINATES, VECTOR, Observation
from geoteach.units import GON, MM, SMALL_UNITS

#: For each tag, our type and the attribute that holds its default standard deviation.
_TAGS = {
    "direction": ("direction", "direction-stdev"),
    "angle": ("angle", "angle-stdev"),
    "azimuth": ("azimuth", "azimuth-stdev"),
    "z-angle": ("zenith", "zenith-angle-stdev"),
    "distance": ("distance", "distance-stdev"),
    "s-distance": ("slope", "distance-stdev"),
    "dh": ("dh", "dist"),
}
#: Gama's defaults: the sigma of 1 km of levelling, and the largest misclosure, both in mm.
_SIGMA_APRIORI = 10
_TOLERANCE = 1000
#: Real sigmas grow with a distance's power of 2 at most. Far higher powers would overflow.
_HIGHEST_POWER = 10
_name = lru_cache(maxsize=4096)(clean_name)


def read_gama(name: str, text: str, axes: str, notes: list[str]) -> Network:
    """Read the text of a Gama file. ``axes``, if given, replaces the file's axes-xy."""
    networks = parse(name, text).children
    if len(networks) != 1:
        raise InputError(f"{name} has {len(networks)} <network> elements. Give exactly one.")
    axes, clockwise = _frame(networks[0], axes, notes)
    reader = _Reader(networks[0], notes)
    limits.check_limit(name, len(reader.observations), limits.MOST_OBSERVATIONS, "observations")
    tolerance = reader.parameter("tol-abs", _TOLERANCE) * MM
    points, rows = reader.points.select(name, reader.observations, tolerance)
    observations = [reader.observations[row] for row in rows]
    kept = {row: number for number, row in enumerate(rows)}
    pairs = [(kept[i], kept[j], rho) for i, j, rho in reader.pairs if i in kept and j in kept]
    return Network(
        points,
        observations,
        correlations=gather_blocks(observations, pairs),
        axes=axes,
        clockwise=clockwise,
        name=name,
        notes=list(dict.fromkeys(notes)),
    )


def _frame(network: Element, axes: str, notes: list[str]) -> tuple[str, bool]:
    """Where x and y point, and whether angles turn clockwise."""
    own = network.attributes.get("axes-xy", "ne").strip().lower()
    angles = network.attributes.get("angles", "left-handed").strip().lower()
    if own not in AXES or angles not in ("left-handed", "right-handed"):
        raise InputError(
            f"{network.place}: axes-xy must be one of {', '.join(AXES)}, "
            "and angles left-handed or right-handed."
        )
    if axes and axes != own:
        notes.append(f"{network.place}: --axes {axes} replaces the file's axes, {own}.")
    return axes or own, angles == "left-handed"


class _Reader:
    """Gathers the points, observations and correlations of a <network>."""

    def __init__(self, network: Element, notes: list[str]) -> None:
        self.notes = notes
        self.points = PointList(notes)
        self.observations: list[Observation] = []
        self.pairs: list[tuple[int, int, float]] = []
        self.parameters = [child for child in network.children if child.tag == "parameters"]
        self.sigma_apriori = self.parameter("sigma-apr", _SIGMA_APRIORI)
        self.sets = 0  # each <obs> is one
        for element in self.parameters:
            if {"latitude", "ellipsoid"} & element.attributes.keys():
                notes.append(f"{element.place}: latitude and ellipsoid were not used: z is plane.")
        for section in network.children:
            self.defaults = section.attributes
            for element in section.children:
                if element.tag == "point":
                    self.points.declare(element)
                else:
                    self._cluster(element)

    def parameter(self, name: str, default: float) -> float:
        """The last value that a <parameters> gives to this attribute."""
        for element in reversed(self.parameters):
            if name in element.attributes:
                return finite(element.attributes[name], f"{element.place}: {name}")
        return default

    def _cluster(self, cluster: Element) -> None:
        """Read an <obs>, <height-differences>, <vectors> or <coordinates>."""
        matrices = [child for child in cluster.children if child.tag == "cov-mat"]
        if len(matrices) > 1 or (not matrices and cluster.tag in ("vectors", "coordinates")):
            raise InputError(f"{cluster.place}: <{cluster.tag}> needs one <cov-mat>, at its end.")
        if cluster.tag == "obs":
            self.sets += 1
        found = []
        for element in cluster.children:
            if element.tag == "point":
                self.points.declare(element, observed=True)
            try:
                if element.tag in _TAGS:
                    found.append(self._sight(element, cluster, bool(matrices)))
                elif element.tag != "cov-mat":
                    found.extend(self._components(element))
            except InputError as error:
                raise InputError(f"{element.place}: {error}") from None
        if matrices:
            found = self._weighted(found, matrices[0])
        self.observations += found

    def _sight(self, element: Element, cluster: Element, has_matrix: bool) -> Observation:
        """Read an observation that has one value. A matrix will replace its sigma."""
        kind, _ = _TAGS[element.tag]
        start, end, back = _ends(element, cluster)
        value, unit = _value(element.attributes.get("val", ""), kind)
        sigma = 1.0 if has_matrix else self._stdev(element, value) * SMALL_UNITS[unit]
        instrument_height = target_height = 0.0
        if kind in ("slope", "zenith"):
            has_own = element.attributes.get("from_dh")
            instrument_height = _height(element if has_own else cluster, "from_dh")
            target_height = _height(element, "to_dh")
        return Observation(
            kind,
            start,
            end,
            value,
            sigma,
            back=back,
            set=str(self.sets) if cluster.tag == "obs" else "",
            instrument_height=instrument_height,
            target_height=target_height,
            unit=unit if kind in ANGLES else "″",
            place=element.place,
        )

    def _stdev(self, element: Element, value: float) -> float:
        """The standard deviation in mm, or in cc or ″ as the angle is written."""
        if own := element.attributes.get("stdev"):
            return finite(own, "stdev")
        _, source = _TAGS[element.tag]
        holder = element.attributes if source == "dist" else self.defaults
        text = holder.get(source)
        if not text:
            raise InputError(f"<{element.tag}> has no sigma. Give stdev, {source} or a <cov-mat>.")
        if source == "dist":
            return self.sigma_apriori * math.sqrt(max(finite(text, source), 0))
        if source != "distance-stdev":
            return finite(text, source)
        constant, per_km, power = _distance_model(text)
        kilometres = min(abs(value), LARGEST) / 1000  # a longer one is refused later
        return constant + per_km * kilometres**power

    def _components(self, element: Element) -> Iterator[Observation]:
        """Read a <vec>, or a <point> among observed coordinates."""
        get = element.attributes.get
        kinds = VECTOR if element.tag == "vec" else tuple(filter(get, COORDINATES))
        start = _name(get("from") or get("id", ""))
        end = _name(get("to", ""))
        if not (kinds and start and (end or element.tag == "point")):
            needed = "from and to" if element.tag == "vec" else "x and y, or z"
            raise InputError(f"<{element.tag}> is incomplete. Give it {needed}.")
        if _height(element, "from_dh") != _height(element, "to_dh"):
            self.notes.append("As in Gama, from_dh and to_dh were not applied to vectors.")
        for kind in kinds:
            yield Observation(
                kind, start, end, finite(get(kind, ""), kind), 1.0, place=element.place
            )

    def _weighted(self, found: list[Observation], matrix: Element) -> list[Observation]:
        """Give observations the sigmas of a <cov-mat>, and keep its correlations."""
        rows = _band_rows(matrix, len(found), len(self.pairs))
        sigmas = [math.sqrt(row[0]) for row in rows]
        first = len(self.observations)
        for i, row in enumerate(rows):
            for j, covariance in enumerate(row[1:], i + 1):
                if covariance:
                    self.pairs.append((first + i, first + j, covariance / sigmas[i] / sigmas[j]))
        pairs = zip(found, sigmas, strict=True)
        return [replace(one, sigma=sigma * SMALL_UNITS[one.error_unit]) for one, sigma in pairs]


def _ends(element: Element, cluster: Element) -> tuple[str, str, str]:
    """The station, the target and, for an angle, the backsight."""
    get = element.attributes.get
    start = get("from") or cluster.attributes.get("from", "")
    if element.tag != "angle":
        if not (start and get("to")):
            raise InputError(f"<{element.tag}> lacks a point. Give it from and to.")
        return _name(start), _name(get("to", "")), ""
    back = get("bs") or get("to")  # older files say to and rs
    end = get("fs") or get("rs")
    if not (start and back and end):
        raise InputError("<angle> lacks a point. Give it from, bs and fs.")
    return _name(start), _name(end), _name(back)


def _value(text: str, kind: str) -> tuple[float, str]:
    """A value in metres or radians, and the unit that its stdev is written in."""
    if kind not in ANGLES:
        return finite(text, "val"), "mm"
    angle = sexagesimal(text) if "-" in text else None
    if angle is not None:
        return angle, "″"
    return finite(text, "val") * GON, "cc"


def _height(element: Element, attribute: str) -> float:
    return finite(element.attributes.get(attribute) or "0", attribute)


@lru_cache(maxsize=16)
def _distance_model(text: str) -> tuple[float, ...]:
    """The constants of a + b·Dᶜ, in mm for D in km."""
    given = [finite(part, "distance-stdev") for part in text.split()]
    if len(given) > 3 or not all(0 <= power <= _HIGHEST_POWER for power in given[2:]):
        raise InputError(f'distance-stdev is {text!r}. Write "a b c" for a + b·Dᶜ mm, D in km.')
    defaults = (0.0, 0.0, 1.0)
    return (*given, *defaults[len(given) :])


def _band_rows(matrix: Element, count: int, earlier: int) -> list[list[float]]:
    """The rows of a <cov-mat>, each from the diagonal to the edge of the band.

    ``earlier`` counts the covariances in the matrices before it.
    """
    where = f"{matrix.place}: <cov-mat>"
    dim = finite(matrix.attributes.get("dim", ""), f"{where} dim")
    band = finite(matrix.attributes.get("band", ""), f"{where} band")
    if dim != count or band % 1 or not 0 <= band < dim:
        raise InputError(
            f"{where} has dim {dim:.0f} and band {band:g}, for {count} observations. "
            "Make dim their number, and band a smaller whole number."
        )
    limits.check_limit(where, int(band) + 1, limits.MOST_CORRELATED, "correlated observations")
    widths = [min(int(band) + 1, count - row) for row in range(count)]
    elements = 2 * (earlier + sum(widths)) - count
    limits.check_limit(where, elements, limits.MOST_COVARIANCES, "elements in all blocks")
    words = "".join(matrix.text).split()
    if len(words) != sum(widths):
        raise InputError(
            f"{where} has {len(words)} numbers, where dim and band call for {sum(widths)}. "
            "List the upper band row by row."
        )
    numbers = map(finite, words, repeat(f"{where} element"))
    rows = [list(islice(numbers, width)) for width in widths]
    if min(row[0] for row in rows) <= 0:
        raise InputError(f"{where} is not positive definite. Every variance must be above zero.")
    return rows
