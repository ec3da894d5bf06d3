"""The words of Leica's GSI format.

A line is a row of words such as ``21.322+16901313``: an index (21, the horizontal circle), some
digits of information of which the sixth character is the unit (2, gon), a sign and a value. The
value has 8 characters in GSI-8. In GSI-16 it has 16, and the line starts with a star.
A firm's own export format may depart from this layout: such a word is read, but marked as odd.
"""

import math
import re
from typing import NamedTuple

from geoteach.errors import InputError
from geoteach.files.text import clean_name
from geoteach.files.values import packed
from geoteach.files.vocabulary import LENGTH_UNITS
from geoteach.units import DEGREE, GON

POINT, STATION = "11", "16"
DIRECTION, ZENITH = "21", "22"
SLOPE, DISTANCE, HEIGHT_DIFFERENCE = "31", "32", "33"
CODE, CODE_INFORMATION = "41", ("42", "43", "44")
CORRECTIONS = "51"  # ppm, and then the prism constant
TARGET_COORDINATES = ("81", "82", "83")  # east, north and height
STATION_COORDINATES = ("84", "85", "86")
TARGET_HEIGHT, INSTRUMENT_HEIGHT = "87", "88"

READINGS = {DIRECTION: "direction", ZENITH: "zenith", SLOPE: "slope", DISTANCE: "distance"}
_HEIGHTS = (TARGET_HEIGHT, INSTRUMENT_HEIGHT)
_NUMBERS = {*READINGS, *TARGET_COORDINATES, *STATION_COORDINATES, *_HEIGHTS}
_READ = {POINT, STATION, CODE, *CODE_INFORMATION, *_NUMBERS}
MILLIMETRES, MILLIFEET = "0", "1"
_FOOT = LENGTH_UNITS["ft"]
#: For each unit of length, the metres in a whole one, and its number of decimals.
_LENGTHS = {"0": (1.0, 3), "1": (_FOOT, 3), "6": (1.0, 4), "7": (_FOOT, 4), "8": (1.0, 5)}
#: The same for angles, in radians, with the name of the unit. DDD.MMSSs is no multiple of one.
_ANGLES = {
    "2": (GON, 5, "gon"),
    "3": (DEGREE, 5, "deg"),
    "4": (math.nan, 5, "dms"),
    "5": (math.tau / 6400, 4, "mil"),
}
_HEAD = r"\d\d[\d.]{4}[+-]"
_WORDS = {
    width: re.compile(rf"(\d\d[\d.]{{0,4}})([+-])(.{{{width}}}(?!\S)|\S+)\s*") for width in (8, 16)
}
_WIDE = re.compile(rf"{_HEAD}\S{{16}}")
_RUNS_ON = re.compile(rf".*{_HEAD}|.{{80}}")  # into the next word, or beyond any name or number
_LINE = re.compile(rf"(?m)(?:^|\r)[ \t\x02]*\*?{_HEAD}\S{{8}}")
#: A digital level writes its staff readings under 330 to 336, and its method as ?......1 to 4.
_LEVEL = re.compile(r"(?<!\S)(?:33[0-6][\d.]{3}[+-]|\*?41[\d.]{4}\+0*\?\.+\d)")


class Word(NamedTuple):
    """A word's characters up to its sign, the sign, the value, and the value's proper width."""

    head: str
    sign: str
    value: str
    width: int

    def __str__(self) -> str:
        return f"{self.head}{self.sign}{self.value}"[:40]

    @property
    def unit(self) -> str:
        """The digit that stands for the unit, or a dot if there is none that could apply."""
        unit = self.head.ljust(6, ".")[5]
        return "." if self.head[:2] in _HEIGHTS and unit in _ANGLES else unit

    @property
    def is_odd(self) -> bool:
        """Whether it is read, though it departs from Leica's layout."""
        index = self.head[:2]
        has_other_size = len(self.value) != self.width or len(self.head) < 6
        is_odd_number = "." in self.value or self.unit != self.head[-1]
        return (index in _READ and has_other_size) or (index in _NUMBERS and is_odd_number)

    @property
    def is_number(self) -> bool:
        """Whether it holds digits, perhaps with a decimal point."""
        return bool(re.fullmatch(r" *([0-9]*\.)?[0-9]+", self.value))

    @property
    def is_empty(self) -> bool:
        """Whether it holds dashes, as it does when nothing was measured."""
        return bool(re.fullmatch(r"[0 ]*-[-. ]*", self.value))

    def name(self) -> str:
        """The value as a name, without the zeros that pad it."""
        return clean_name(self.value.lstrip("0 ")) or "0"

    def length(self, usual_unit: str = MILLIMETRES) -> float:
        """The value in metres. A word that states no unit, as in a code block, takes the usual."""
        unit = usual_unit if self.unit == "." else self.unit
        if unit not in _LENGTHS:
            raise InputError(f"the word {self} has no unit of length. Export the file again.")
        metres, decimals = _LENGTHS[unit]
        # A precise instrument adds a decimal to its millimetres, as in 142229.4.
        in_tenths = self.head[:2] in _NUMBERS and re.fullmatch(r"[0 ]*[1-9]\d+\.\d", self.value)
        return metres * self._number(decimals if in_tenths or "." not in self.value else 0)

    def angle(self) -> tuple[float, str]:
        """The value in radians, and the name of its unit."""
        if self.unit not in _ANGLES:
            raise InputError(f"the word {self} has no unit of angle. Export the file again.")
        radians, decimals, unit = _ANGLES[self.unit]
        if "." in self.value:  # it follows the whole units, or else the seconds of DDDMMSS.ss
            decimals = 4 if unit == "dms" and "." in self.value[-4:] else 0
        number = self._number(decimals)
        angle = packed(number, str(self)) if unit == "dms" else number * radians
        if abs(angle) > math.tau and not math.isclose(abs(angle), math.tau):
            raise InputError(f"the word {self} is more than a circle in {unit}. Correct it.")
        return angle, unit

    def prism_constant(self) -> int | None:
        """The second of the two numbers in a word 51, or None if it has only one."""
        second = re.search(r"[+-][0-9]{1,15}$", self.value)
        return int(second[0]) if second else None

    def _number(self, decimals: int) -> float:
        if not self.is_number:
            raise InputError(f"the word {self} must hold digits only. Correct it.")
        return float(f"{self.sign}{self.value.strip()}e-{decimals}")


def is_gsi(text: str) -> bool:
    """Whether a line near the top of a text starts with a GSI word."""
    return bool(_LINE.search(text[:2000]))


def is_from_a_level(text: str) -> bool:
    """Whether GSI text holds the words of a digital level."""
    return bool(_LEVEL.search(text))


def split_words(line: str, ends_file: bool = False) -> dict[str, Word]:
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
        if not match or (len(match[3]) > width and _RUNS_ON.match(match[3])):
            rest = line[position : position + 30]
            raise InputError(f"{rest!r} is not a GSI word. Mend the line, or delete it.")
        position = match.end()
        word = Word(match[1], match[2], match[3], width)
        index = word.head[:2]
        is_cut = len(word.value) < width and position == len(line)
        if is_cut and index in (_READ if ends_file else READINGS):
            raise InputError(f"the word {word} is cut short. Mend it, or export the file again.")
        if index in _READ and index in words:
            raise InputError(f"the word {index} occurs twice. Put each record on its own line.")
        if not word.is_empty:
            words[index] = word
    return words
