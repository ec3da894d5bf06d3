"""The words of Leica's GSI format.

A line is a row of words such as ``21.322+16901313``: an index (21, the horizontal circle), some
digits of information of which the sixth character is the unit (2, gon), a sign and a value. The
value has 8 characters in GSI-8. In GSI-16 it has 16, and the line starts with a star.
"""

import math
import re
from typing import NamedTuple

from geoteach.errors import InputError
from geoteach.files.text import clean_name
from geoteach.files.values import packed
from geoteach.files.vocabulary import LENGTH_UNITS
from geoteach.units import DEGREE, GON, MM

POINT, STATION = "11", "16"
DIRECTION, ZENITH = "21", "22"
SLOPE, DISTANCE, HEIGHT_DIFFERENCE = "31", "32", "33"
CODE, CODE_INFORMATION = "41", ("42", "43", "44")
CORRECTIONS = "51"  # ppm, and then the prism constant
TARGET_COORDINATES = ("81", "82", "83")  # east, north and height
STATION_COORDINATES = ("84", "85", "86")
TARGET_HEIGHT, INSTRUMENT_HEIGHT = "87", "88"

#: The words that are read, and so must be whole.
_READ = {
    *(POINT, STATION, DIRECTION, ZENITH, SLOPE, DISTANCE, CODE, *CODE_INFORMATION),
    *(*TARGET_COORDINATES, *STATION_COORDINATES, TARGET_HEIGHT, INSTRUMENT_HEIGHT),
}
MILLIMETRES, MILLIFEET = "0", "1"
_FOOT = LENGTH_UNITS["ft"]
#: For each unit of length, the metres in the last digit, and in 1 before a decimal point.
_LENGTHS = {
    "0": (MM, 1.0),
    "1": (_FOOT / 1000, _FOOT),
    "6": (MM / 10, 1.0),
    "7": (_FOOT / 10_000, _FOOT),
    "8": (MM / 100, 1.0),
}
#: For each unit of angle, its name and the radians in the last digit. DDDMMSSs has no such step.
_ANGLES = {
    "2": ("gon", GON / 100_000),
    "3": ("deg", DEGREE / 100_000),
    "4": ("dms", math.nan),
    "5": ("mil", math.tau / 6400 / 10_000),
}
_HEAD = r"\d\d[\d.]{4}[+-]"
_WORDS = {width: re.compile(rf"({_HEAD})(.{{{width}}}(?!\S)|\S*)\s*") for width in (8, 16)}
_WIDE = re.compile(rf"{_HEAD}\S{{16}}")
_LINE = re.compile(rf"(?m)(?:^|\r)[ \t\x02]*\*?{_HEAD}\S{{8}}")
#: A digital level writes its staff readings under 330 to 336, and its method as ?......1 to 4.
_LEVEL = re.compile(r"(?<!\S)(?:33[0-6][\d.]{3}[+-]|\*?41[\d.]{4}\+0*\?\.+\d)")


class Word(NamedTuple):
    """A word's first six characters, its sign and its value."""

    head: str
    sign: str
    value: str

    def __str__(self) -> str:
        return "".join(self)

    @property
    def unit(self) -> str:
        """The digit that stands for the unit, or a dot if there is none."""
        return self.head[5]

    @property
    def is_empty(self) -> bool:
        """Whether it holds dashes, as it does when nothing was measured."""
        return bool(re.fullmatch(r"[0 ]*-[-. ]*", self.value))

    def name(self) -> str:
        """The value as a name, without the zeros that pad it."""
        return clean_name(self.value.lstrip("0 ")) or "0"

    def length(self, usual_unit: str = MILLIMETRES) -> float:
        """The value in metres. The words of a code block state no unit, and take the usual."""
        unit = usual_unit if self.unit == "." else self.unit
        if unit not in _LENGTHS:
            raise InputError(f"the word {self} has no unit of length. Export the file again.")
        last_digit, whole = _LENGTHS[unit]
        if re.fullmatch(r" *[0-9]*\.[0-9]+", self.value):
            return float(self.sign + self.value.strip()) * whole
        return self._digits() * last_digit

    def angle(self) -> tuple[float, str]:
        """The value in radians, and the name of its unit."""
        if self.unit not in _ANGLES:
            raise InputError(f"the word {self} has no unit of angle. Export the file again.")
        unit, last_digit = _ANGLES[self.unit]
        if unit == "dms":
            angle = packed(self._digits() / 100_000, str(self))
        else:
            angle = self._digits() * last_digit
        if abs(angle) > math.tau and not math.isclose(abs(angle), math.tau):
            raise InputError(f"the word {self} is more than a circle in {unit}. Correct it.")
        return angle, unit

    def prism_constant(self) -> int | None:
        """The second of the two numbers in a word 51, or None if it has only one."""
        second = re.search(r"[+-][0-9]{1,15}$", self.value)
        return int(second[0]) if second else None

    def _digits(self) -> int:
        if not re.fullmatch(" *[0-9]+", self.value):
            raise InputError(f"the word {self} must hold digits only. Correct it.")
        return int(self.sign + self.value.strip())


def is_gsi(text: str) -> bool:
    """Whether a line near the top of a text starts with a GSI word."""
    return bool(_LINE.search(text[:2000]))


def is_from_a_level(text: str) -> bool:
    """Whether GSI text holds the words of a digital level."""
    return bool(_LEVEL.search(text))


def split_words(line: str) -> dict[str, Word]:
    """The words of a line by their index, less the empty ones.

    >>> split_words("110001+0000BP03 31..06+00294620")["31"].length()
    29.462
    """
    width = 16 if line.startswith("*") or _WIDE.match(line) else 8
    line = line.removeprefix("*")
    words: dict[str, Word] = {}
    position = 0
    while position < len(line):
        match = _WORDS[width].match(line, position)
        if not match:
            rest = line[position : position + 30]
            raise InputError(f"{rest!r} is not a GSI word. Mend the line, or delete it.")
        position = match.end()
        word = Word(match[1][:6], match[1][6], match[2])
        index = word.head[:2]
        if index in _READ and len(word.value) != width:
            raise InputError(
                f"the word {str(word)[:40]} has {len(word.value)} characters after its sign, and "
                f"GSI-{width} has {width}. Mend the line, or export the file again."
            )
        if index in _READ and index in words:
            raise InputError(f"the word {index} occurs twice. Put each record on its own line.")
        if not word.is_empty:
            words[index] = word
    return words
