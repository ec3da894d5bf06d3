"""Networks in the XML of GNU Gama's program gama-local (its manual, "XML input data format")."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import islice, repeat

from geoteach.errors import InputError
from geoteach.files import limits
from geoteach.files.blocks import Pair, pairs_among
from geoteach.files.contents import Contents
from geoteach.files.gama.elements import GRAMMAR, Element, parse
from geoteach.files.gama.points import PointList, placed_by_slopes
from geoteach.files.options import Options
from geoteach.files.text import clean_name
from geoteach.files.values import finite, sexagesimal
from geoteach.survey.checks import AXES, LARGEST
from geoteach.survey.network import Network
from geoteach.survey.records import Observation
from geoteach.survey.traits import ANGLES, COORDINATES, SIGHTS, SLOPING, VECTOR
from geoteach.units import GON, SMALL_UNITS

#: For each tag, our type and the attribute that holds its default standard deviation.
_TAGS = GRAMMAR["observations"]
#: Gama's default for the sigma of 1 km of levelling, in mm.
_SIGMA_APRIORI = 10
#: Real sigmas grow with a distance's power of 2 at most. Far higher powers would overflow.
_HIGHEST_POWER = 10
_name = lru_cache(maxsize=4096)(clean_name)


def read_gama(name: str, text: str, options: Options, notes: list[str]) -> Contents:
    """Read the text of a Gama file. The user's axes, if given, replace the file's axes-xy."""
    if options.angle_unit not in ("", "gon"):
        notes.append(f"{name}: --angle-unit was not used. Gama's decimal angles are in gon.")
    networks = parse(name, text).children
    if len(networks) != 1:
        raise InputError(f"{name} has {len(networks)} <network> elements. Give exactly one.")
    axes, clockwise = _frame(networks[0], options.axes, notes)
    reader = _Reader(networks[0], options, notes)
    limits.check_limit(name, len(reader.observations), limits.MOST_OBSERVATIONS, "observations")
    points, rows = reader.points.select(name, reader.observations)
    observations = [reader.observations[row] for row in rows]
    if len(rows) < len(reader.observations):
        network = Network(points, observations, axes=axes, clockwise=clockwise)
        points = placed_by_slopes(network, reader.observations)
    return Contents(points, observations, axes, clockwise, pairs_among(reader.pairs, rows))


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

    def __init__(self, network: Element, options: Options, notes: list[str]) -> None:
        self.options = options
        self.notes = notes
        self.points = PointList(notes)
        self.observations: list[Observation] = []
        self.pairs: list[Pair] = []
        self.sets = 0  # each <obs> is one
        self.sigma_apriori: float = _SIGMA_APRIORI
        self.late_sigma_note = ""
        self._read_parameters(network)
        for section in network.children:
            self.defaults = section.attributes
            for element in section.children:
                if element.tag == "point":
                    self.points.declare(element)
                else:
                    self._cluster(element)
                    element.children.clear()  # which makes room for the next observations

    def _read_parameters(self, network: Element) -> None:
        """Take the last sigma-apr, wherever it stands, as Gama's manual says."""
        after_observations = False
        for element in network.children:
            if element.tag == "points-observations":
                after_observations = True
            if element.tag != "parameters":
                continue
            place = element.place
            if {"latitude", "ellipsoid"} & element.attributes.keys():
                self.notes.append(
                    f"{place}: latitude and ellipsoid were not used. --curvature gives a sphere."
                )
            if "sigma-apr" in element.attributes:
                earlier = self.sigma_apriori
                self.sigma_apriori = finite(element.attributes["sigma-apr"], f"{place}: sigma-apr")
                if after_observations and self.sigma_apriori != earlier:
                    self.late_sigma_note = (
                        f"{place}: sigma-apr follows the observations, and was applied to their "
                        f"dist, as Gama's manual says. gama-local itself would use {earlier:g}. "
                        "Move <parameters> to the top, and both agree."
                    )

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
        sigma = 1.0 if has_matrix else self._stdev(element, value, unit) * SMALL_UNITS[unit]
        kilometres = element.attributes.get("dist", "").strip() if kind == "dh" else ""
        instrument_height = target_height = 0.0
        if kind in SLOPING:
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
            centring=self.options.centring if kind in SIGHTS else 0.0,
            place=element.place,
            length=1000 * float(kilometres) if re.fullmatch(r"\d*\.?\d+", kilometres) else None,
        )

    def _stdev(self, element: Element, value: float, unit: str) -> float:
        """The standard deviation in mm, or in cc or ″ as the angle is written."""
        if own := element.attributes.get("stdev"):
            return finite(own, "stdev")
        _, source = _TAGS[element.tag]
        holder = element.attributes if source == "dist" else self.defaults
        text = holder.get(source)
        if not text:
            return self._default_sigma(element, value, unit) / SMALL_UNITS[unit]
        if source == "dist":
            if self.late_sigma_note:
                self.notes.append(self.late_sigma_note)
            return self.sigma_apriori * math.sqrt(max(finite(text, source), 0))
        if source != "distance-stdev":
            return finite(text, source)
        constant, per_km, power = _distance_model(text)
        kilometres = min(abs(value), LARGEST) / 1000  # a longer one is refused later
        return constant + per_km * kilometres**power

    def _default_sigma(self, element: Element, value: float, unit: str) -> float:
        """The user's sigma in metres or radians, for an observation that has none."""
        kind, source = _TAGS[element.tag]
        if kind not in self.options.sigmas.texts:
            raise InputError(
                f"<{element.tag}> has no sigma. Give stdev, {source}, a <cov-mat> or --sigma."
            )
        sigma = self.options.sigmas.sigma(kind, unit)
        if kind == "dh" and sigma.grows:
            raise InputError("<dh> has no dist, which --sigma dh needs. Give one in plain mm.")
        return sigma.at(abs(value))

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
