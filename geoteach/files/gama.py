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
from geoteach.survey.checks import AXES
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
_name = lru_cache(maxsize=4096)(clean_name)


def read_gama(name: str, text: str, axes: str, notes: list[str]) -> Network:
    """Read the text of a Gama file. ``axes``, if given, replaces the file's axes-xy."""
    networks = parse(name, text).children
    if len(networks) != 1:
        raise InputError(f"{name} has {len(networks)} <network> elements. Give exactly one.")
    axes, clockwise = _frame(networks[0], axes, notes)
    reader = _Reader(networks[0], notes)
    limits.check_limit(name, len(reader.observations), limits.MOST_OBSERVATIONS, "observations")
    tolerance = reader.parameter("tol-abs", 1000) * MM
    points, rows = reader.points.select(name, reader.observations, tolerance)
    observations = [reader.observations[row] for row in rows]
    new = {row: number for number, row in enumerate(rows)}
    pairs = [(new[i], new[j], rho) for i, j, rho in reader.pairs if i in new and j in new]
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
        self.notes, self.points = notes, PointList(notes)
        self.observations: list[Observation] = []
        self.pairs: list[tuple[int, int, float]] = []
        self.parameters = [child for child in network.children if child.tag == "parameters"]
        self.sigma_apriori, self.sets = self.parameter("sigma-apr", 10), 0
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
        self.sets += cluster.tag == "obs"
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
        self.observations += self._weighted(found, matrices[0]) if matrices else found

    def _sight(self, element: Element, cluster: Element, has_matrix: bool) -> Observation:
        """Read an observation that has one value. A matrix will replace its sigma."""
        get, kind = element.attributes.get, _TAGS[element.tag][0]
        start = get("from") or cluster.attributes.get("from", "")
        end, back = get("to", ""), ""
        if kind == "angle":  # older files say to and rs
            end, back = get("fs") or get("rs", ""), get("bs") or end
        if not (start and end and (back or kind != "angle")):
            needed = "from, bs and fs" if kind == "angle" else "from and to"
            raise InputError(f"<{element.tag}> lacks a point. Give it {needed}.")
        text, unit = get("val", ""), "mm"
        if kind not in ANGLES:
            value = finite(text, "val")
        elif "-" in text and (angle := sexagesimal(text)) is not None:
            value, unit = angle, "″"
        else:
            value, unit = finite(text, "val") * GON, "cc"
        instrument = target = 0.0
        if kind in ("slope", "zenith"):
            instrument = finite(
                get("from_dh") or cluster.attributes.get("from_dh") or "0", "from_dh"
            )
            target = finite(get("to_dh") or "0", "to_dh")
        return Observation(
            kind,
            _name(start),
            _name(end),
            value,
            1.0 if has_matrix else self._stdev(element, value) * SMALL_UNITS[unit],
            back=back and _name(back),
            set=str(self.sets) if cluster.tag == "obs" else "",
            instrument_height=instrument,
            target_height=target,
            unit="″" if unit == "mm" else unit,
            place=element.place,
        )

    def _stdev(self, element: Element, value: float) -> float:
        """The standard deviation in mm, or in cc or ″ as the angle is written."""
        if own := element.attributes.get("stdev"):
            return finite(own, "stdev")
        source = _TAGS[element.tag][1]
        text = (element.attributes if source == "dist" else self.defaults).get(source)
        if not text:
            raise InputError(f"<{element.tag}> has no sigma. Give stdev, {source} or a <cov-mat>.")
        if source == "dist":
            return self.sigma_apriori * math.sqrt(max(finite(text, source), 0))
        if source != "distance-stdev":
            return finite(text, source)
        a, b, c = _distance_model(text)
        return a + b * (min(abs(value), 1e10) / 1000) ** c

    def _components(self, element: Element) -> Iterator[Observation]:
        """Read a <vec>, or a <point> among observed coordinates."""
        get = element.attributes.get
        kinds = VECTOR if element.tag == "vec" else tuple(filter(get, COORDINATES))
        start, end = _name(get("from") or get("id", "")), _name(get("to", ""))
        if not (kinds and start and (end or element.tag == "point")):
            needed = "from and to" if element.tag == "vec" else "x and y, or z"
            raise InputError(f"<{element.tag}> is incomplete. Give it {needed}.")
        if finite(get("from_dh") or "0", "from_dh") != finite(get("to_dh") or "0", "to_dh"):
            self.notes.append("As in Gama, from_dh and to_dh were not applied to vectors.")
        for kind in kinds:
            yield Observation(
                kind, start, end, finite(get(kind, ""), kind), 1.0, place=element.place
            )

    def _weighted(self, found: list[Observation], matrix: Element) -> list[Observation]:
        """Give observations the sigmas of a <cov-mat>, and keep its correlations."""
        rows = _band_rows(matrix, len(found), len(self.pairs))
        sigmas, first = [math.sqrt(row[0]) for row in rows], len(self.observations)
        for i, row in enumerate(rows):
            self.pairs += [
                (first + i, first + j, covariance / sigmas[i] / sigmas[j])
                for j, covariance in enumerate(row[1:], i + 1)
                if covariance
            ]
        pairs = zip(found, sigmas, strict=True)
        return [replace(one, sigma=sigma * SMALL_UNITS[one.error_unit]) for one, sigma in pairs]


@lru_cache(maxsize=16)
def _distance_model(text: str) -> tuple[float, ...]:
    """The constants of a + b·Dᶜ, in mm for D in km."""
    given = [finite(part, "distance-stdev") for part in text.split()]
    if len(given) > 3 or not all(0 <= power <= 10 for power in given[2:]):
        raise InputError(f'distance-stdev is {text!r}. Write "a b c" for a + b·Dᶜ mm, D in km.')
    return (*given, *(0.0, 0.0, 1.0)[len(given) :])


def _band_rows(matrix: Element, count: int, earlier: int) -> list[list[float]]:
    """The rows of a <cov-mat>, each from the diagonal to the edge of the band.

    ``earlier`` counts the covariances in the matrices before it.
    """
    where = f"{matrix.place}: <cov-mat>"
    dim, band = (
        finite(matrix.attributes.get(key, ""), f"{where} {key}") for key in ("dim", "band")
    )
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
