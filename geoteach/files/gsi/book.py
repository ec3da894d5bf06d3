"""From the lines of a GSI file to a field book: set-ups, each with its pointings."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from geoteach.errors import InputError, listing
from geoteach.files import limits
from geoteach.files.foreign import not_read
from geoteach.files.gsi import words as gsi
from geoteach.files.gsi.words import Word, split_words
from geoteach.files.values import located

#: East, north and height in metres.
Position = tuple[float | None, ...]
NOWHERE: Position = (None, None, None)

#: The codes of a block that gives a station, its instrument height and perhaps a target height.
_STATION_CODES = ("2", "21", "STN", "STATION")
#: The code of a block that gives a target height.
_TARGET_HEIGHT_CODE = "3"
#: No tripod or pillar is higher, in metres. A code block that says so is in another unit.
_HIGHEST_INSTRUMENT = 3.0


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
            raise not_read(name, "GSI from a digital level", "levelling")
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
        records = {}
        texts = re.split(r"\r*\n|\r", text)
        for number, line in enumerate(texts, 1):
            record = line.strip(" \t\0\x02\x03\x1a\ufeff")
            if record and not record.startswith(("!", "#")):
                with located(f"{name}, line {number}"):
                    records[number] = split_words(record, ends_file=number == len(texts))
        self._learn_habits(list(records.values()))
        odd: dict[str, str] = {}  # the first word of each index that departs from the layout
        for number, words in records.items():
            with located(f"{name}, line {number}"):
                self._read(number, words)
            for index, word in words.items():
                if index not in odd and word.is_odd:
                    odd[index] = f"{word} (line {number})"
        if odd:
            self._note(
                f"words such as {listing(odd.values())} depart from Leica's layout. They were "
                "read all the same, a length that has no unit in mm or 0.001 ft. Check them."
            )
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

    def _learn_habits(self, records: list[dict[str, Word]]) -> None:
        """What the whole file shows about the meaning of one line."""
        self._points = {_name(words, gsi.POINT) for words in records}
        layouts = {frozenset(words) for words in records}
        sights = {layout for layout in layouts if layout & gsi.READINGS.keys()}
        placed = {layout for layout in layouts if layout & {*gsi.STATION_COORDINATES}}
        self._has_plain_sights = bool(sights - placed)
        has_station_lines = placed or any(gsi.INSTRUMENT_HEIGHT in one for one in layouts - sights)
        codes = (_name(words, gsi.CODE).upper() for words in records if not has_station_lines)
        self._station_code = next((code for code in codes if code in _STATION_CODES), "")
        self._has_target_heights = any(gsi.TARGET_HEIGHT in layout for layout in layouts)

    def _read(self, line: int, words: dict[str, Word]) -> None:
        """Take in a line: a code block, a pointing, a station, or a point's coordinates."""
        has_readings = bool(words.keys() & gsi.READINGS.keys())
        if next(iter(words), "") == gsi.CODE and not has_readings:
            self._code_block(line, words)
            return
        point = _name(words, gsi.POINT)
        station = _name(words, gsi.STATION)
        station_position = self._position(words, gsi.STATION_COORDINATES)
        target_position = self._position(words, gsi.TARGET_COORDINATES)
        is_station = station_position != NOWHERE and not self._is_sight(words)
        is_pointing = has_readings and not is_station
        if is_station and gsi.ZENITH in words:
            self._note("the angles on a station's own line were not used.")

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

    def _is_sight(self, words: dict[str, Word]) -> bool:
        """Whether a line that has a station's coordinates is a pointing that repeats them.

        A station's own line may hold the angles that the instrument showed at the time.
        """
        lengths = [words[index] for index in (gsi.SLOPE, gsi.DISTANCE) if index in words]
        if any(word.length() for word in lengths):
            return True
        return (bool(lengths) or gsi.ZENITH in words) and not self._has_plain_sights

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
            self._target_height = self._length(words[gsi.TARGET_HEIGHT])
        if gsi.INSTRUMENT_HEIGHT not in words:
            return
        height = self._length(words[gsi.INSTRUMENT_HEIGHT])
        if not self._height_is_coded:
            self._instrument_height = height
        elif abs(height - (self._instrument_height or 0)) > 1e-6:
            self._note("where words 43 and 88 give two instrument heights, 43 was used.")

    def _code_block(self, line: int, words: dict[str, Word]) -> None:
        code = words[gsi.CODE].name()
        first, second, third = (words.get(index) for index in gsi.CODE_INFORMATION)
        in_use = self._station_code or not self._has_target_heights  # codes that carry heights
        if first and self._opens_setup(line, code.upper(), first.name(), second):
            self._open(line, first.name(), NOWHERE)
            if second:
                self._instrument_height = self._length(second)
                self._height_is_coded = True
                if abs(self._instrument_height) > _HIGHEST_INSTRUMENT and second.unit == ".":
                    raise InputError(
                        f"the word {second} has no unit, and would put the instrument "
                        f"{self._instrument_height:g} m high. Make its sixth character the "
                        "unit: 0 for mm, or 6 for 0.1 mm."
                    )
            if third and third.is_number and code == "2":
                self._target_height = self._length(third)
        elif code == _TARGET_HEIGHT_CODE and first and first.is_number and in_use:
            self._target_height = self._length(first)
            self._note("a code block 3 was read as a change of target height.")
        else:
            self._other_codes[code] = None

    def _opens_setup(self, line: int, code: str, name: str, height: Word | None) -> bool:
        """Whether a code block gives a station. The same number may be the code of a feature."""
        if code not in _STATION_CODES or not code.isdecimal():
            return code in _STATION_CODES
        is_known = name in self._points
        has_height = bool(height and height.is_number)
        is_usual = code == self._station_code
        opens = is_usual or (has_height and (is_known or code != "2"))
        if opens and not (is_usual and (is_known or has_height)):
            self._note(
                f"the code {code} in line {line} was read as a set-up on {name}. "
                "If it is the code of a feature, delete that line."
            )
        return opens

    def _position(self, words: dict[str, Word], indices: tuple[str, ...]) -> Position:
        return tuple(self._length(words[index]) if index in words else None for index in indices)

    def _length(self, word: Word) -> float:
        if self._in_feet and word.unit == ".":
            self._note("lengths that state no unit, as in code blocks, were read in feet.")
        return word.length(usual_unit=gsi.MILLIFEET if self._in_feet else gsi.MILLIMETRES)

    def _readings(self, words: dict[str, Word]) -> dict[str, Reading]:
        """What was measured, in the order of the line."""
        readings = {}
        for index, word in words.items():
            if index in (gsi.DIRECTION, gsi.ZENITH):
                readings[gsi.READINGS[index]] = Reading(*word.angle())
            elif index in gsi.READINGS and self._length(word) != 0:
                readings[gsi.READINGS[index]] = Reading(self._length(word))
            elif index in gsi.READINGS:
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


def _name(words: dict[str, Word], index: str) -> str:
    return words[index].name() if index in words else ""
