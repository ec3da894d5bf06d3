"""The table of observations."""

import math
import re
from collections import Counter, defaultdict
from contextlib import suppress
from functools import cached_property

from geoteach.errors import InputError, listing
from geoteach.files.table import Table
from geoteach.files.values import sexagesimal
from geoteach.files.vocabulary import ANGLE_UNITS, LENGTH_UNITS, TYPES, UNITS, word
from geoteach.survey import records
from geoteach.survey.records import ANGLES, COORDINATES, LENGTHS, VECTOR, Observation
from geoteach.units import MM, SMALL_UNITS

#: The unit of a bare sigma, for each unit of an angle.
_SIGMA_UNIT = {"dms": "″", "deg": "″", "gon": "mgon"}
#: The units of a sigma that grows with the line, which a header can give to each type.
_BY_LENGTH = {"dh": ["mm/√km", "ppm"]} | dict.fromkeys(LENGTHS + VECTOR, ["ppm"])
_HEIGHTS = ("instrument height", "target height")
_GON_UNITS = ("gon", "mgon", "cc")


def read_observations(table: Table, angle_unit: str, notes: list[str]) -> list[Observation]:
    """One observation for each row. ``angle_unit`` is the unit of bare decimal angles, if known."""
    reader = _Reader(table, angle_unit)
    observations = []
    for row, place in enumerate(table.places):
        try:
            observations.append(reader.observation(row))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    if len(reader.decimals) > 7 and all(max(d[0], d[2]) < "6" for d in reader.decimals):
        notes.append(  # true decimals do this once in 3,500 tables, or less
            f"{table.name}: the angles were read as decimal degrees, but look like DDD.MMSS. "
            "If they are, write their parts apart, as in 83 26 10."
        )
    notes.extend(f"{table.name}: {note}" for note in (*reader.notes, *_doubts(observations)))
    return observations


def _doubts(observations: list[Observation]) -> list[str]:
    """Point out sets that may be two set-ups of the instrument."""
    lines = Counter((o.start, o.set, o.end) for o in observations if o.type == "direction")
    if stations := dict.fromkeys(line[0] for line, count in lines.items() if count > 1):
        return [
            f"repeated directions at {listing(stations)} were taken to share one orientation. "
            "If the circle was turned between them, number the sets in a column 'set'."
        ]
    return []


class _Reader:
    """Reads one row at a time, and remembers what many rows share."""

    def __init__(self, table: Table, angle_unit: str) -> None:
        self.table, self.notation, self.angle_unit = table, table.notation, angle_unit
        self.notes: dict[str, None] = {}
        self.decimals: set[str] = set()  # the first four of each angle in decimal degrees
        self.types = [TYPES.get(word(cell), "") for cell in table["type"]]
        self.starts, self.ends, self.backs = map(table.names, ("from", "to", "back"))
        self.sets, self.groups = table.names("set"), table.names("group")
        self.values, self.sigmas = table["value"], table["sigma"]
        self.height_columns = [column for column in _HEIGHTS if any(table[column])]
        self.unit_cells = list(
            zip(table["unit"], table["value unit"], table["sigma unit"], strict=True)
        )
        self.known_units: dict[tuple[str, tuple[str, ...]], tuple[str, str]] = {}
        self.known_terms: dict[tuple[str, str, bool], dict[str, float]] = {}

    def observation(self, row: int) -> Observation:
        """The observation in a row."""
        kind, start, end, back = self._line(row)
        value_unit, sigma_unit = self._units(kind, self.unit_cells[row])
        if kind in ANGLES:
            value, value_unit = self._angle(row, value_unit, sigma_unit)
            sigma, unit = self._angle_sigma(row, sigma_unit or _SIGMA_UNIT.get(value_unit, ""))
        else:
            value = self.notation.length(self.values[row], "value", value_unit or "m")
            sigma, unit = self._length_sigma(row, value, sigma_unit or "mm"), "″"
        heights = self._heights(row) if self.height_columns else (0.0, 0.0)
        return Observation(
            kind,
            start,
            end,
            value,
            sigma,
            back=back,
            set=self.sets[row],
            group=self.groups[row],
            instrument_height=heights[0],
            target_height=heights[1],
            unit=unit,
            place=self.table.places[row],
        )

    def _line(self, row: int) -> tuple[str, str, str, str]:
        """The type, and the points it needs."""
        kind, start, end, back = self.types[row], self.starts[row], self.ends[row], self.backs[row]
        if not kind:
            typed = self.table["type"][row]
            fault = f"{typed[:50]!r} is an unknown type" if typed else "the type is missing"
            raise InputError(f"{fault}. Use one of {', '.join(records.TYPES)}, or delete the row.")
        if kind in COORDINATES:
            if len({start, end} - {""}) != 1:
                raise InputError(f"an observed {kind} belongs to one point. Name it under 'from'.")
            return kind, start or end, "", ""
        if not (start and end and (back or kind != "angle")):
            column = "from" if not start else "to" if not end else "back"
            raise InputError(f"the {kind} has no point in a column {column!r}. Fill it in.")
        return kind, start, end, back if kind == "angle" else ""

    def _units(self, kind: str, cells: tuple[str, ...]) -> tuple[str, str]:
        """The units of value and sigma that the headers and the columns of units give."""
        if (kind, cells) not in self.known_units:
            either, value, sigma = units = [UNITS.get(word(cell), "") for cell in cells]
            if unknown := [c for c, unit in zip(cells, units, strict=True) if word(c) and not unit]:
                raise InputError(f"{unknown[0]!r} is not a known unit. Use m, mm, gon, deg or cc.")
            if either in (*SMALL_UNITS, "cm"):
                raise InputError(
                    f"the unit {cells[0]!r} may belong to the value or to its sigma. "
                    "Rename the column 'value unit' or 'sigma unit'."
                )
            among = [*ANGLE_UNITS] if kind in ANGLES else [*LENGTH_UNITS]
            value = value or either or self.table.unit("value", among)
            sigma = sigma or self.table.unit("sigma", among + _BY_LENGTH.get(kind, []))
            self.known_units[kind, cells] = value, sigma
        return self.known_units[kind, cells]

    def _angle(self, row: int, unit: str, sigma_unit: str) -> tuple[float, str]:
        """The angle in radians, and the unit it was written in."""
        text = self.values[row]
        if (value := sexagesimal(text)) is not None:
            if unit == "gon" and "°" not in text:
                raise InputError(f"{text!r} stands under the unit gon. Write it as one number.")
            return value, "dms"
        number, own = self.notation.quantity(text, "value")
        unit = own or unit or self.angle_unit or self._implied_unit(row, number, sigma_unit)
        if unit not in ANGLE_UNITS or (unit == "dms" and number % 1):
            raise InputError(
                f"{text!r} is no angle in {unit}. Write it as 83 26 10.4, 83.4362° or 92.7069 gon."
            )
        if abs(number) * ANGLE_UNITS[unit] > 3 * math.tau:
            raise InputError(f"{text!r} {unit} is many full circles. Check its digits and unit.")
        if unit == "deg":
            self.decimals.add(f"{abs(number):.8f}"[-8:-4])
        if unit == "deg" and number > 360.1:
            self.notes["some angles exceed 360°. If they are in gon, use --angle-unit gon."] = None
        return number * ANGLE_UNITS[unit], unit

    def _implied_unit(self, row: int, number: float, sigma_unit: str) -> str:
        """The unit of a bare angle, where its sigma or its being zero leaves no doubt."""
        if sigma_unit in _GON_UNITS or word(self.sigmas[row]).endswith(_GON_UNITS):
            self.notes["angles without a unit were read as gon, like their sigmas."] = None
            return "gon"
        if number == 0 and len(self._written_units) == 1:
            return next(iter(self._written_units))
        raise InputError(
            f"the angle {self.values[row]!r} has no unit, so it is ambiguous. "
            "Give --angle-unit gon or --angle-unit deg (decimal degrees), "
            "or write degrees, minutes and seconds apart, as in 83 26 10."
        )

    @cached_property
    def _written_units(self) -> set[str]:
        """Whether the angles that show a unit are in gon or in degrees."""
        angles = (v for kind, v in zip(self.types, self.values, strict=True) if kind in ANGLES)
        shown = (angle for angle in angles if not re.fullmatch(r"[-+]?[\d.,]*", angle))
        return {"gon" if re.search(r"(?i)\d ?g", angle) else "deg" for angle in shown}

    def _terms(self, text: str, unit: str, angular: bool) -> dict[str, float]:
        key = (text, unit, angular)
        if key not in self.known_terms:
            self.known_terms[key] = self.notation.terms(*key)
        return self.known_terms[key]

    def _angle_sigma(self, row: int, unit: str) -> tuple[float, str]:
        """The standard deviation in radians, and the small unit to report in."""
        sigma = 0.0
        for own, number in self._terms(self.sigmas[row], unit, True).items():
            sigma += number * ANGLE_UNITS[own]
        return sigma, own if own in SMALL_UNITS else "mgon" if own == "gon" else "″"

    def _length_sigma(self, row: int, value: float, unit: str) -> float:
        """The standard deviation in metres. Its parts add up, as in makers' specifications."""
        text, sigma = self.sigmas[row], 0.0
        if "ppm" in self.table.columns and (ppm := self.table["ppm"][row]):
            text = f"{text} + {ppm} ppm".removeprefix(" + ")
        terms = self._terms(text, unit, False)
        for own, number in terms.items():
            if own == "ppm":
                sigma += number * 1e-6 * self._line_length(row, value)
            elif own == "mm/√km":
                sigma += number * MM * math.sqrt(self._line_length(row, value) / 1000)
            else:
                sigma += number * LENGTH_UNITS[own]
        if "length" in self.table.columns and self.types[row] == "dh" and "mm/√km" not in terms:
            self.notes["a line's length sets its weight only if sigma is in mm/√km."] = None
        return sigma

    def _line_length(self, row: int, value: float) -> float:
        """The length in metres that a sigma in ppm or mm/√km refers to."""
        kind, text = self.types[row], self.table["length"][row]
        if kind in LENGTHS:
            return abs(value)
        if kind in VECTOR and not text:
            return math.hypot(
                *self._vectors[self.starts[row], self.ends[row], self.sets[row]].values()
            )
        number, own = self.notation.quantity(text, "the line's length, which its sigma needs,")
        unit = own or self.table.unit("length", LENGTH_UNITS)
        if unit not in LENGTH_UNITS or number <= 0:
            raise InputError(
                f"the length {text!r} must be above zero and have a unit. "
                "Name the column 'length (km)' or 'length (m)'."
            )
        return number * LENGTH_UNITS[unit]

    @cached_property
    def _vectors(self) -> dict[tuple[str, str, str], dict[str, float]]:
        """The components of each line and set. A faulty one is refused when its row is read."""
        vectors: dict[tuple[str, str, str], dict[str, float]] = defaultdict(dict)
        for row, kind in enumerate(self.types):
            if kind in VECTOR:
                with suppress(InputError):
                    unit = self._units(kind, self.unit_cells[row])[0] or "m"
                    line = vectors[self.starts[row], self.ends[row], self.sets[row]]
                    line[kind] = self.notation.length(self.values[row], "value", unit)
        return vectors

    def _heights(self, row: int) -> tuple[float, ...]:
        cells = {column: self.table.length(column, row) for column in self.height_columns}
        heights = tuple(cells.get(column) or 0.0 for column in _HEIGHTS)
        if self.types[row] in ("slope", "zenith") and None in cells.values():
            self.notes["an empty instrument or target height was read as 0."] = None
        if self.types[row] in ("dh", "dz") and heights[0] != heights[1]:
            self.notes["instrument and target heights were not applied to dh or dz."] = None
        return heights if self.types[row] in ("slope", "zenith") else (0.0, 0.0)
