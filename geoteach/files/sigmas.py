"""Standard deviations as people state them, and the defaults for readings that state none."""

import math
import re
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import NamedTuple

from geoteach.errors import InputError, listing
from geoteach.files.values import TYPED, Notation, located, packed
from geoteach.files.vocabulary import ANGLE_UNITS, LENGTH_UNITS, READINGS, TYPES, word
from geoteach.survey.traits import ANGLES, LENGTHS, TRAITS, VECTOR
from geoteach.units import ARCSEC, MM, SMALL_UNITS

#: The unit of a bare sigma, for each unit of an angle.
BARE_UNIT = {"dms": "″", "deg": "″", "gon": "mgon"}
GON_UNITS = ("gon", "mgon", "cc")

# A number without a unit is refused where it was more likely meant in another one.
_MOST_PLAIN_METRES = 0.1  # from here on, it looks like millimetres
_MOST_PLAIN_RADIANS = 60 * ARCSEC  # beyond this, it looks like arcseconds, mgon or gon
LEAST_BARE_LENGTH = 0.05 * MM  # below this, it looks like metres
_LEAST_BARE_ANGLE = 0.03 * ARCSEC  # below this, it looks like degrees, gon or radians

_PER_SETUP = re.compile(r"(?i)(?:/|per) ?(?:√|sqrt|root)?[ (]*(?:set.?up|station)s?\)?$")
_EXAMPLES = (
    dict.fromkeys(ANGLES, "1.5arcsec")
    | dict.fromkeys(LENGTHS, "2mm+2ppm")
    | dict.fromkeys(VECTOR, "5mm")
)


class Sigma(NamedTuple):
    """A standard deviation in metres or radians. ``unit`` is the one for an angle's errors."""

    constant: float
    ppm: float = 0.0
    per_root_km: float = 0.0
    unit: str = "″"

    @property
    def grows(self) -> bool:
        """Whether it depends on the length of the line."""
        return bool(self.ppm or self.per_root_km)

    def at(self, length: float) -> float:
        """Its size on a line of so many metres. The parts add up, as in makers' specifications."""
        return self.constant + self.ppm * 1e-6 * length + self.per_root_km * (length / 1000) ** 0.5


def read_sigma(text: str, unit: str, angular: bool, notation: Notation = TYPED) -> Sigma:
    """Read a standard deviation. ``unit`` is that of a bare number.

    >>> read_sigma("2 + 3 ppm", "mm", angular=False).at(1000)
    0.005
    """
    allowed = [*ANGLE_UNITS] if angular else [*LENGTH_UNITS, "ppm", "mm/√km"]
    terms: dict[str, float] = {}
    for part in re.split(r"(?<=[^eE])\+", text):
        number, own = notation.quantity(part.strip(), "sigma")
        part_unit = own or unit
        if part_unit not in allowed or part_unit in terms:
            example = "1 arcsec or 3 cc" if angular else "2 mm + 2 ppm"
            raise InputError(f"sigma {text!r} needs a unit that fits, as in {example}.")
        terms[part_unit] = number
    if min(terms.values()) < 0 or not any(terms.values()):
        raise InputError(f"sigma is {text!r}. A standard deviation must be above zero.")
    if angular:
        radians = packed(terms.pop("dms", 0), text)
        radians += sum(number * ANGLE_UNITS[own] for own, number in terms.items())
        return Sigma(radians, unit=_error_unit(part_unit))
    ppm = terms.pop("ppm", 0.0)
    per_root_km = terms.pop("mm/√km", 0.0) * MM
    metres = sum(number * LENGTH_UNITS[own] for own, number in terms.items())
    return Sigma(metres, ppm, per_root_km)


def _error_unit(unit: str) -> str:
    """The small unit that goes with a unit of angles."""
    return unit if unit in SMALL_UNITS else BARE_UNIT.get(unit, "″")


def stated_sigma(what: str, given: str | float, angular: bool) -> str:
    """Check a sigma that an option gives, and return it as text.

    A number is in metres or radians. Text is read like a cell of a table.
    """
    if isinstance(given, Real) and not isinstance(given, bool):
        return _plain_sigma(what, float(given), angular)
    text = str(given).strip()
    small_unit = "″" if angular else "mm"
    with located(what):
        sigma = read_sigma(text, small_unit, angular)
    if _is_bare(text) and sigma.constant < (_LEAST_BARE_ANGLE if angular else LEAST_BARE_LENGTH):
        meaning, example = ("arcseconds or mgon", "0.5mgon") if angular else ("mm", "0.002m")
        raise InputError(
            f"{what} is {text} {meaning}, which is too small to believe. "
            f"Write it with its unit, as in {example}."
        )
    return text


def _plain_sigma(what: str, number: float, angular: bool) -> str:
    unit, likely_unit = ("rad", "arcsec") if angular else ("m", "mm")
    if not math.isfinite(number) or number <= 0:
        raise InputError(f"{what} is {number:g}. A standard deviation must be above zero.")
    if number >= (_MOST_PLAIN_RADIANS if angular else _MOST_PLAIN_METRES):
        raise InputError(
            f"{what} is {number:g} {unit}, as plain numbers are metres and radians. "
            f'Write it with its unit, as in "{number:g} {likely_unit}".'
        )
    return f"{number!r} {unit}"


def _is_bare(text: str) -> bool:
    return bool(re.fullmatch(r"[-+±\d.,eE ]+", text))


class DefaultSigmas:
    """The user's sigma for each type of observation. It remembers which were needed."""

    def __init__(self, given: Mapping[str, str | float] | None = None) -> None:
        if not isinstance(given, Mapping | None):
            raise InputError('sigma takes a sigma for each type, as in {"direction": "1.5″"}.')
        self.texts: dict[str, str] = {}
        self.unused: dict[str, tuple[str, ...]] = {}  # each key as it was typed, with its types
        self._assumed: dict[str, str] = {}  # a note on each
        for key, sigma in (given or {}).items():
            self.unused[key] = types_named(key)
            if self.unused[key] == ("dh",) and _PER_SETUP.search(str(sigma)):
                self._assumed[key] = f"--sigma {key}={sigma} takes each dh to be one set-up."
                sigma = _PER_SETUP.sub("", str(sigma))
            for kind in self.unused[key]:
                if kind in self.texts:
                    raise InputError(f"--sigma gives {kind} twice. Keep one.")
                self.texts[kind] = stated_sigma(f"--sigma {key}", sigma, kind in ANGLES)

    def require(self, kinds: Iterable[str], place: str, remedy: str) -> None:
        """Refuse types that have no default, with all the flags that are lacking."""
        missing = [kind for kind in dict.fromkeys(kinds) if kind not in self.texts]
        if missing:
            flags = " ".join(f"--sigma {kind}={_EXAMPLES.get(kind, '1mm')}" for kind in missing)
            raise InputError(
                f"{place}: sigma is missing for {listing(missing)}. {remedy} your "
                f"instrument's standard deviations, in the form {flags}"
            )

    def sigma(self, kind: str, written_in: str = "") -> Sigma:
        """The default for a type. Errors keep to the unit that an angle is ``written_in``."""
        text = self.texts[kind]
        self.unused = {key: kinds for key, kinds in self.unused.items() if kind not in kinds}
        if kind not in ANGLES:
            return read_sigma(text, "mm", angular=False)
        small_unit = _error_unit(written_in)
        if _is_bare(text):
            self._assumed[kind] = (
                f"--sigma {kind}={text} has no unit, and was read in {small_unit}, to match the "
                "angles."
            )
        sigma = read_sigma(text, small_unit, angular=True)
        if (sigma.unit in GON_UNITS) != (small_unit in GON_UNITS):
            return sigma._replace(unit=small_unit)
        return sigma

    def notes(self) -> list[str]:
        """What was assumed about the defaults, and which were not needed."""
        notes = list(self._assumed.values())
        if self.unused:
            keys = listing(self.unused)
            notes.append(f"--sigma was not used for {keys}: no such reading lacks a sigma.")
        return notes


def types_named(key: str) -> tuple[str, ...]:
    """The types that a key of ``--sigma`` names."""
    keyword = word(str(key))
    if keyword == "vector":
        return VECTOR
    kind = TYPES.get(keyword) or READINGS.get(keyword)
    if not kind:
        raise InputError(
            f"--sigma names the unknown type {key!r}. Use vector, or one of {', '.join(TRAITS)}."
        )
    return (kind,)
