"""From the lines of a GSI file to a field book: set-ups, each with its pointings."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from geoteach.errors import InputError, listing
from geoteach.files import limits
from geoteach.files.foreign import level_refusal
from geoteach.files.gsi import words as gsi
from geoteach.files.gsi.words import Word, split_words

#: East, north and height in metres.
Position = tuple[float | None, ...]
NOWHERE: Position = (None, None, None)

#: The codes of a block that gives a station, its instrument height and perhaps a target height.
_STATION_CODES = ("2", "21", "STN", "STATION")
#: The code of a block that gives a target height.
_TARGET_HEIGHT_CODE = "3"
#: No tripod or pillar is higher, in metres. A code block that says so is in another unit.
_HIGHEST_INSTRUMENT = 3.0
_READINGS = {
    gsi.DIRECTION: "direction",
    gsi.ZENITH: "zenith",
    gsi.SLOPE: "slope",
    gsi.DISTANCE: "distance",
}


class Reading(NamedTuple):
    """A value in metres or radians, and the unit that an angle was written in."""

    value: float
    written_in: str = ""


class Pointing(NamedTuple):
    """A sight, with its readings by type and the position that the instrument computed."""

    line: int
    target: str
    readings: dict[str, Reading]
    instrument_height: float | None
    target_height: float | None
    position: Position


@dataclass
class Setup:
    """One occupation of a station. Its name is empty if the file gives none."""

    line: int
    station: str = ""
    position: Position = NOWHERE
    pointings: list[Pointing] = field(default_factory=list)


class FieldBook:
    """The set-ups of a GSI file, and the coordinates that it lists apart from any sight.

    ``at`` joins a name that must be made up to the number of its line, as in ``station@12``.
    """

    def __init__(self, name: str, text: str, notes: list[str], is_alone: bool) -> None:
        if gsi.is_from_a_level(text):
            raise level_refusal(name)
        self.name = name
        self.at = "@" if is_alone else f"@{name}:"
        self.notes = notes
        self.setups = [Setup(line=1)]
        self.listed: dict[str, Position] = {}
        self._instrument_height: float | None = None
        self._target_height: float | None = None
        self._height_is_coded = False  # whether a code block gave this set-up's instrument height
        self._other_codes: dict[str, None] = {}
        self._prism_constants: dict[str, set[int | None]] = {}  # by target
        self._in_feet = bool(re.search(r"(?<!\S)(3[12]|8[1-8])\.[\d.]{2}[17][+-]", text))

        lines = max(text.count("\n"), text.count("\r"))
        limits.check_limit(name, lines, limits.MOST_OBSERVATIONS, "lines")
        limits.check_limit(name, text.count("+") + text.count("-"), limits.MOST_CELLS, "words")
        for number, line in enumerate(re.split(r"\r*\n|\r", text), 1):
            record = line.strip(" \t\0\x02\x03\x1a\ufeff")
            if record and not record.startswith(("!", "#")):
                try:
                    self._read(number, split_words(record))
                except InputError as error:
                    raise InputError(f"{name}, line {number}: {error}") from None
        pointings = [one for setup in self.setups for one in setup.pointings if one.readings]
        if not pointings:
            raise InputError(
                f"{name} is GSI, but holds no angles or distances (words 21, 22, 31 and 32). "
                "Export the job's measurements, and not only its coordinates."
            )
        self.names = {one.target for one in pointings} | {one.station for one in self.setups}
        if self._in_feet:
            self._note("feet were read as international feet, of 0.3048 m.")
        if self._other_codes:
            self._note(f"code blocks were not used: {listing(self._other_codes)}.")
        mixed = [name for name, seen in self._prism_constants.items() if len(seen - {None}) > 1]
        if mixed:
            self._note(
                f"the distances to {listing(mixed)} were recorded with more than one prism "
                "constant (word 51). Check that the prism was really changed."
            )

    def _note(self, text: str) -> None:
        note = f"{self.name}: {text}"
        if note not in self.notes:
            self.notes.append(note)

    def _read(self, line: int, words: dict[str, Word]) -> None:
        """Take in a line: a code block, a pointing, a station, or a point's coordinates."""
        if gsi.CODE in words and not words.keys() & _READINGS.keys():
            self._code_block(line, words)
            return
        station_position = _position(words, gsi.STATION_COORDINATES)
        has_sight = bool(words.keys() & {gsi.ZENITH, gsi.SLOPE, gsi.DISTANCE})
        # A station's line may hold the circle reading that it was oriented with.
        is_station = station_position != NOWHERE and not has_sight
        is_pointing = bool(words.keys() & _READINGS.keys()) and not is_station
        point = words[gsi.POINT].name() if gsi.POINT in words else ""
        station = words[gsi.STATION].name() if gsi.STATION in words else ""
        target_position = _position(words, gsi.TARGET_COORDINATES)

        if is_pointing:
            self._follow_station(line, station, station_position)
        elif is_station or station:
            self._open(line, station or point, station_position)
        elif target_position != NOWHERE:
            self.listed[point] = target_position
        elif point and gsi.INSTRUMENT_HEIGHT in words:
            self._open(line, point, NOWHERE)
        self._take_heights(words)
        if is_pointing:
            if not point:
                raise InputError("the readings have no point, in a word 11. Add it.")
            heights = (self._instrument_height, self._target_height)
            pointing = Pointing(line, point, self._readings(words), *heights, target_position)
            self.setups[-1].pointings.append(pointing)
            if gsi.CORRECTIONS in words and pointing.readings.keys() & {"slope", "distance"}:
                constant = words[gsi.CORRECTIONS].prism_constant()
                self._prism_constants.setdefault(point, set()).add(constant)

    def _open(self, line: int, station: str, position: Position) -> None:
        """Start a set-up, unless this line only says more about one that has just started."""
        current = self.setups[-1]
        if not current.pointings and current.station and station in ("", current.station):
            if position != NOWHERE:
                current.position = position
            return
        self.setups.append(Setup(line, station, position))
        self._instrument_height = None
        self._height_is_coded = False

    def _follow_station(self, line: int, station: str, position: Position) -> None:
        """Some recording masks repeat the station in every pointing. A change is a new set-up."""
        current = self.setups[-1]
        if station and station != current.station:
            self._open(line, station, position)
        elif position != NOWHERE and current.position == NOWHERE:
            current.position = position
        elif position not in (NOWHERE, current.position):
            self._open(line, station, position)

    def _take_heights(self, words: dict[str, Word]) -> None:
        """Heights hold until they are changed, as they do in the instrument."""
        if gsi.TARGET_HEIGHT in words:
            self._target_height = words[gsi.TARGET_HEIGHT].length()
        if gsi.INSTRUMENT_HEIGHT not in words:
            return
        height = words[gsi.INSTRUMENT_HEIGHT].length()
        if not self._height_is_coded:
            self._instrument_height = height
        elif abs(height - (self._instrument_height or 0)) > 1e-6:
            self._note("where words 43 and 88 give two instrument heights, 43 was used.")

    def _code_block(self, line: int, words: dict[str, Word]) -> None:
        code = words[gsi.CODE].name()
        first, second, third = (words.get(index) for index in gsi.CODE_INFORMATION)
        if code.upper() in _STATION_CODES and first:
            self._open(line, first.name(), NOWHERE)
            if second:
                self._instrument_height = self._coded_height(second)
                self._height_is_coded = True
                if abs(self._instrument_height) > _HIGHEST_INSTRUMENT and second.unit == ".":
                    raise InputError(
                        f"the word {second} has no unit, and would put the instrument "
                        f"{self._instrument_height:g} m high. Make its sixth character the "
                        "unit: 0 for mm, or 6 for 0.1 mm."
                    )
            if third and code == "2":
                self._target_height = self._coded_height(third)
        elif code == _TARGET_HEIGHT_CODE and first:
            self._target_height = self._coded_height(first)
            self._note("a code block 3 was read as a change of target height.")
        else:
            self._other_codes[code] = None

    def _coded_height(self, word: Word) -> float:
        if self._in_feet and word.unit == ".":
            self._note("heights in code blocks state no unit, and were read in feet.")
        return word.length(usual_unit=gsi.MILLIFEET if self._in_feet else gsi.MILLIMETRES)

    def _readings(self, words: dict[str, Word]) -> dict[str, Reading]:
        """What was measured, in the order of the line."""
        readings = {}
        for index, word in words.items():
            if index in (gsi.DIRECTION, gsi.ZENITH):
                readings[_READINGS[index]] = Reading(*word.angle())
            elif index in _READINGS and word.length() != 0:
                readings[_READINGS[index]] = Reading(word.length())
            elif index in _READINGS:
                self._note("a distance of 0 was read as not measured.")
        if all(reading.value == 0 for reading in readings.values()) and "zenith" in readings:
            self._note("lines whose readings are all 0 were left out.")
            return {}
        if {"slope", "zenith", "distance"} <= readings.keys():
            self._note("word 32 was not used where the slope distance and zenith angle give it.")
            del readings["distance"]
        if gsi.HEIGHT_DIFFERENCE in words:
            self._note("word 33 was not used: the instrument computes it from the other readings.")
        return readings


def _position(words: dict[str, Word], indices: tuple[str, ...]) -> Position:
    return tuple(words[index].length() if index in words else None for index in indices)
