"""Numbers, lengths, angles and standard deviations as people type them.

Errors raised here give the cause and the remedy. The caller adds the place.
"""

import math
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from geoteach.errors import InputError
from geoteach.files.vocabulary import LENGTH_UNITS, UNITS, word
from geoteach.units import DEGREE

_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "‐": "-", "º": "°", "˚": "°", "²": "\0", "³": "\0"}
    | dict.fromkeys("′’‘´`", "'")
    | dict.fromkeys("″”“", '"')
)
_QUANTITY = re.compile(r"([-+]? ?[.,]?\d(?:[\d.,' ]*\d)?\.?(?:[eE][-+]?\d+)?) ?(\D*)")
_PLAIN_DMS = re.compile(r"(-?)(\d{1,3})[ :-](\d\d?)[ :-](\d\d?(?:\.\d+)?)")
_DMS = re.compile(
    r"([-+]?) ?(\d{1,3})(?: ?[°d:-] ?| )(\d+(?:[.,]\d+)?)"
    r"""(?:(?: ?['m:-] ?| )(\d+(?:[.,]\d*)?) ?(?:"|''|s)?| ?['m])"""
)
_THREE_DIGITS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")  # a decimal mark, or thousands?
_MAY_BE_THOUSANDS = r"[1-9]\d{0,2}[.,]\d{3}(?![\d.,eE])"  # the same, inside a longer text
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
_LONGEST = 100  # characters in a value


@contextmanager
def located(place: str) -> Iterator[None]:
    """Add its place to an error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def finite(text: str, what: str) -> float:
    """Read a plain number, with a decimal point."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if math.isfinite(value) and "_" not in text:
        return value
    if not text.strip():
        raise InputError(f"{what} is missing. Fill it in.")
    raise InputError(f"{what} is {text[:_LONGEST]!r}, which is not a finite number. Correct it.")


def sexagesimal(text: str) -> float | None:
    """Read degrees, minutes and seconds as radians. Return None for any other form.

    Exactly 60 seconds pass, since programs that round write them.

    >>> round(sexagesimal("-0 30 00") / DEGREE, 9), sexagesimal("83.5")
    (-0.5, None)
    """
    match = _PLAIN_DMS.fullmatch(text) or _DMS.fullmatch(_plain(text))
    if not match:
        return None
    sign, degrees, minutes, seconds = match.groups()
    if seconds and not minutes.isdecimal():
        return None
    minutes = float(minutes.replace(",", "."))
    seconds = float((seconds or "0").replace(",", "."))
    angle = _from_parts(int(degrees), minutes, seconds, text)
    return -angle if sign == "-" else angle


def packed(number: float, text: str) -> float:
    """Read DDD.MMSS as radians. ``text`` is the number as it was written, for messages.

    A spreadsheet drops the last zeros, so 83.3 is 83° 30′.

    >>> round(packed(83.3, "83.3") / DEGREE, 9), round(packed(-0.0036, "-0.0036") / DEGREE, 9)
    (83.5, -0.01)
    """
    degrees, decimals = f"{abs(number):.10f}".split(".")  # rounds 83.2999999999999 up
    minutes = int(decimals[:2])
    seconds = float(f"{decimals[2:4]}.{decimals[4:]}")
    return math.copysign(_from_parts(int(degrees), minutes, seconds, text), number)


def _from_parts(degrees: int, minutes: float, seconds: float, text: str) -> float:
    if minutes >= 60 or seconds > 60:
        fault = f"{minutes:g} minutes" if minutes >= 60 else f"{seconds:g} seconds"
        raise InputError(f"the angle {text!r} has {fault}. Minutes and seconds stay below 60.")
    return (degrees + minutes / 60 + seconds / 3600) * DEGREE


def _plain(text: str) -> str:
    """Replace typographic signs, full-width digits and odd spaces by the usual ones."""
    if len(text) > _LONGEST:
        return ""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_SIGNS))
    return " ".join(text.split())


@dataclass(frozen=True)
class Notation:
    """How a table writes numbers. ``decimal`` and ``thousands`` hold the marks known as such."""

    decimal: str = "."
    thousands: str = ""

    def quantity(self, text: str, what: str) -> tuple[float, str]:
        """Split a cell into its number and its unit, which may be empty.

        >>> Notation(",").quantity("1.234,5 m", "value")
        (1234.5, 'm')
        """
        if "." in self.decimal and text.replace(".", "", 1).isdecimal():
            return finite(text, what), ""
        match = _QUANTITY.fullmatch(_plain(text).removeprefix("±").lstrip())
        if not match:
            return finite(text, what), ""
        unit = UNITS.get(word(match[2]), "")
        if match[2] and not unit:
            raise InputError(
                f"{what} is {text!r}, and {match[2]!r} is not a known unit. "
                "Write a number, alone or with a unit such as m, mm, gon, cc or arcsec."
            )
        digits = self._digits(re.sub("^([-+]) ", r"\1", match[1]), what)
        try:
            return finite(digits, what), unit
        except InputError:
            return finite(text, what), unit  # the same error, quoting the cell

    def plain_numbers(self, cells: list[str]) -> list[float] | None:
        """A whole column at once, if it holds nothing but numbers such as -12.5. Else None."""
        if "." not in self.decimal or not re.fullmatch(r"[-0-9.]*", "".join(cells)):
            return None
        try:
            numbers = list(map(float, cells))
        except ValueError:
            return None
        return numbers if all(map(math.isfinite, numbers)) else None

    def length(self, text: str, what: str, unit: str = "m") -> float:
        """Read a length in metres. A unit in the cell wins over ``unit``."""
        number, own = self.quantity(text, what)
        if (own or unit) not in LENGTH_UNITS:
            raise InputError(f"{what} is {text!r}, but must be a length. Check the type and unit.")
        return number * LENGTH_UNITS[own or unit]

    def _digits(self, text: str, what: str) -> str:
        """Rewrite a number with a decimal point and without thousands marks."""
        if unclear := _THREE_DIGITS.fullmatch(text):
            mark = unclear[1]
            if mark in self.decimal:
                return text.replace(",", ".")
            if mark not in self.thousands:
                raise InputError(
                    f"{what} is {text!r}, which is ambiguous: {mark!r} may mark decimals or "
                    "thousands. Name the decimal mark with --decimal comma or --decimal point."
                )
        if grouped := _GROUPED.fullmatch(text):
            whole, mark, decimals = grouped.groups("")
            return f"{whole.replace(mark, '')}.{decimals}"
        return text.replace(",", ".")


#: The notation of options, where no one writes thousands marks.
TYPED = Notation(".,")


def proven_marks(cells: str) -> str:
    """The marks that some number in this text can only be using for decimals.

    >>> proven_marks("1,234 0,5"), proven_marks("1,234"), proven_marks("1,234.567")
    (',', '', '.')
    """
    marks = ""
    for mark, other in (".,", ",."):
        whole_number = rf"(?<![\d.,])(?!{_MAY_BE_THOUSANDS})[\d{other}]*[{mark}]\d+(?![\d.,])"
        if mark in cells and re.search(whole_number, cells):
            marks += mark
    return marks
