"""The table of observations, with one value a row. It is read a column at a time."""

import math
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from geoteach.errors import InputError, listing
from geoteach.files.options import Options
from geoteach.files.sigmas import BARE_UNIT, GON_UNITS, Sigma, read_sigma
from geoteach.files.tables.angles import AngleReader
from geoteach.files.tables.marks import read_centrings, read_faces
from geoteach.files.tables.table import Table
from geoteach.files.values import located
from geoteach.files.vocabulary import ANGLE_UNITS, LENGTH_UNITS, TYPES, UNITS, word
from geoteach.survey.faces import SAME_SIGHT
from geoteach.survey.records import Observation
from geoteach.survey.traits import (
    ANGLES,
    COORDINATES,
    HEIGHT_DIFFERENCES,
    LENGTHS,
    SLOPING,
    TRAITS,
    VECTOR,
    WITH_BACKSIGHT,
)
from geoteach.units import SMALL_UNITS

#: The units of a sigma that grows with the line, which a header can give to each type.
BY_LENGTH = {"dh": ["mm/√km", "ppm"]} | dict.fromkeys(LENGTHS + VECTOR, ["ppm"])
_HEIGHTS = ("instrument height", "target height")


@dataclass(frozen=True, eq=False)
class _Form:
    """How a row is written: all but its points and its value. Most rows share a few forms."""

    kind: str
    value_unit: str
    sigma_unit: str
    sigma: str  # empty if the user's default applies
    sigma_in_gon: bool


def read_observations(table: Table, options: Options, notes: list[str]) -> list[Observation]:
    """One observation for each row, in use or not."""
    reader = _Reader(table, options)
    starts, ends, backs = reader.lines()
    setups = table.names("setup")
    sets = _sets(table)
    epochs = table.names("epoch")
    groups = table.names("group")
    values, written_in = reader.values()
    stated = table.convert(reader.sigma, reader.forms, written_in)
    sigmas = reader.sizes(stated, values, zip(starts, ends, sets, strict=True))
    heights = reader.heights()
    lengths = table.convert(reader.levelled_length, reader.kinds, table["length"])
    faces = read_faces(table, notes)
    centrings = read_centrings(table, reader.kinds, options, notes)
    notes.extend(f"{table.name}: {note}" for note in reader.notes)
    return [
        Observation(
            kind,
            starts[row],
            ends[row],
            values[row],
            sigmas[row],
            back=backs[row],
            set=sets[row],
            group=groups[row],
            instrument_height=heights[row][0],
            target_height=heights[row][1],
            unit=stated[row].unit,
            face=faces[row],
            centring=centrings[row],
            setup=setups[row],
            epoch=epochs[row],
            place=table.places[row],
            length=lengths[row],
        )
        for row, kind in enumerate(reader.kinds)
    ]


def _sets(table: Table) -> list[str]:
    """The set of each row. No orientation outlasts a set-up or epoch, so they join its name."""
    columns = [table.names(name) for name in ("setup", "set") if name in table.columns]
    epochs = table.names("epoch")
    if len(set(epochs)) > 1:
        columns.insert(0, epochs)
    return table.convert(lambda *names: "/".join(filter(None, names)), *columns)


def _kind(cell: str) -> str:
    if word(cell) not in TYPES:
        fault = f"{cell[:50]!r} is an unknown type" if cell else "the type is missing"
        raise InputError(f"{fault}. Use one of {', '.join(TRAITS)}, or delete the row.")
    return TYPES[word(cell)]


def _line(kind: str, start: str, end: str, back: str) -> tuple[str, str, str]:
    """The points that a type needs."""
    if kind in COORDINATES:
        if len({start, end} - {""}) != 1:
            raise InputError(f"an observed {kind} belongs to one point. Name it under 'from'.")
        return start or end, "", ""
    needed = {"from": start, "to": end}
    if kind in WITH_BACKSIGHT:
        needed["back"] = back
    for column, name in needed.items():
        if not name:
            raise InputError(f"the {kind} has no point in a column {column!r}. Fill it in.")
    return start, end, needed.get("back", "")


def _unit(cell: str) -> str:
    if word(cell) and word(cell) not in UNITS:
        raise InputError(f"{cell!r} is not a known unit. Use m, mm, gon, deg or cc.")
    return UNITS.get(word(cell), "")


class _Reader:
    """Turns columns of text into columns of numbers, and gathers what there is to note."""

    def __init__(self, table: Table, options: Options) -> None:
        self.table = table
        self.options = options
        self.notes: list[str] = []
        self.kinds = table.convert(_kind, table["type"])
        columns = (table[name] for name in ("unit", "value unit", "sigma unit", "sigma", "ppm"))
        self.forms = table.convert(self._form, self.kinds, *columns)
        lacking = [form for form in dict.fromkeys(self.forms) if not form.sigma]
        for form in lacking:
            if form.kind not in options.sigmas.texts:
                place = table.places[self.forms.index(form)]
                kinds = [form.kind for form in lacking]
                options.sigmas.require(kinds, place, "Fill it in, or give")

    def _form(
        self, kind: str, either: str, value_unit: str, sigma_unit: str, sigma: str, ppm: str
    ) -> _Form:
        """Gather the units from the row's cells, or else from the headers."""
        if _unit(either) in (*SMALL_UNITS, "cm"):
            raise InputError(
                f"the unit {either!r} may belong to the value or to its sigma. "
                "Rename the column 'value unit' or 'sigma unit'."
            )
        among = [*ANGLE_UNITS] if kind in ANGLES else [*LENGTH_UNITS]
        value_unit = _unit(value_unit) or _unit(either) or self.table.unit("value", among)
        sigma_unit = _unit(sigma_unit) or self.table.unit("sigma", among + BY_LENGTH.get(kind, []))
        defaults = self.options.sigmas.texts
        if ppm and kind not in ANGLES:
            constant = sigma
            if not sigma and kind in defaults:
                constant = f"{self.options.sigmas.sigma(kind).constant!r} m"
            sigma = f"{constant} + {ppm} ppm".removeprefix(" + ")
        text = sigma or defaults.get(kind, "")
        in_gon = sigma_unit in GON_UNITS or word(text).endswith(GON_UNITS)
        return _Form(kind, value_unit, sigma_unit, sigma, in_gon)

    def lines(self) -> tuple[list[str], list[str], list[str]]:
        """The station, target and backsight of each row."""
        starts, ends, backs = map(self.table.names, ("from", "to", "back"))
        have_two_points = set(self.kinds).isdisjoint(WITH_BACKSIGHT + COORDINATES)
        if not (have_two_points and all(starts) and all(ends) and not any(backs)):
            lines = self.table.convert(_line, self.kinds, starts, ends, backs)
            starts, ends, backs = map(list, zip(*lines, strict=True))
        return starts, ends, backs

    def values(self) -> tuple[list[float], list[str]]:
        """Each value in metres or radians, and the unit that each angle was written in."""
        table = self.table
        cells = table["value"]
        of_angles = (cell for kind, cell in zip(self.kinds, cells, strict=True) if kind in ANGLES)
        angles = AngleReader(table.notation, self.options.angle_unit, of_angles)
        values = [0.0] * len(cells)
        written_in = [""] * len(cells)
        alike = defaultdict(list)  # the rows of each type and unit
        for row, form in enumerate(self.forms):
            alike[form.kind, form.value_unit].append(row)
        for (kind, unit), rows in alike.items():
            at_once = self._plain_values([cells[row] for row in rows], kind, unit, angles)
            if at_once:
                for row, value in zip(rows, at_once[0], strict=True):
                    values[row] = value
                    written_in[row] = at_once[1]
                continue
            for row in rows:
                try:
                    values[row], written_in[row] = self._value(cells[row], self.forms[row], angles)
                except InputError as error:
                    place = ", ".join(filter(None, [table.places[row], table["source"][row]]))
                    raise InputError(f"{place}: {error}") from None
        self.notes += angles.notes()
        return values, written_in

    def _plain_values(
        self, cells: list[str], kind: str, unit: str, angles: AngleReader
    ) -> tuple[list[float], str] | None:
        """The quick way for cells that are all plain numbers in a known unit."""
        numbers = self.table.notation.plain_numbers(cells)
        if numbers and kind in ANGLES:
            return angles.read_plain(numbers, unit)
        size = LENGTH_UNITS.get(unit or "m")
        if numbers and size:
            return [number * size for number in numbers], ""
        return None

    def _value(self, cell: str, form: _Form, angles: AngleReader) -> tuple[float, str]:
        if form.kind in ANGLES:
            return angles.read(cell, form.value_unit, form.sigma_in_gon, form.kind == "azimuth")
        return self.table.notation.length(cell, "value", form.value_unit or "m"), ""

    def sigma(self, form: _Form, written_in: str) -> Sigma:
        """The standard deviation that a row states, or else the user's default."""
        if not form.sigma:
            sigma = self.options.sigmas.sigma(form.kind, written_in)
        elif form.kind in ANGLES:
            unit = form.sigma_unit or BARE_UNIT.get(written_in, "")
            sigma = read_sigma(form.sigma, unit, True, self.table.notation)
        else:
            sigma = read_sigma(form.sigma, form.sigma_unit or "mm", False, self.table.notation)
        if form.kind == "dh" and "length" in self.table.columns and not sigma.per_root_km:
            self.notes.append("a line's length sets its weight only if sigma is in mm/√km.")
        return sigma

    def sizes(
        self, stated: list[Sigma], values: list[float], lines: Iterable[tuple[str, ...]]
    ) -> list[float]:
        """Each standard deviation for the length of its line. A vector's rows share a line."""
        sizes = [sigma.constant for sigma in stated]
        growing = {sigma for sigma in set(stated) if sigma.grows}
        if not growing:
            return sizes
        lines = list(lines)
        vectors: dict[tuple[str, ...], dict[str, float]] = defaultdict(dict)
        for line, kind, value in zip(lines, self.kinds, values, strict=True):
            if kind in VECTOR:
                vectors[line][kind] = value
        for row, kind in enumerate(self.kinds):
            if stated[row] not in growing:
                continue
            if kind in LENGTHS:
                length = abs(values[row])
            elif kind in VECTOR and not self.table["length"][row]:
                length = math.hypot(*vectors[lines[row]].values())
            else:
                with located(self.table.places[row]):
                    length = self._length(self.table["length"][row])
            sizes[row] = stated[row].at(length)
        return sizes

    def levelled_length(self, kind: str, cell: str) -> float | None:
        """The length of a levelled line, if the cell and its unit are clear."""
        with suppress(InputError):
            return self._length(cell) if kind == "dh" else None
        return None

    def _length(self, cell: str) -> float:
        """A cell of the column ``length``, in metres."""
        number, own = self.table.notation.quantity(
            cell, "the line's length, which its sigma needs,"
        )
        unit = own or self.table.unit("length", LENGTH_UNITS)
        if unit not in LENGTH_UNITS or number <= 0:
            raise InputError(
                f"the length {cell!r} must be above zero and have a unit. "
                "Name the column 'length (km)' or 'length (m)'."
            )
        return number * LENGTH_UNITS[unit]

    def heights(self) -> list[tuple[float, float]]:
        """The instrument and target height of each row."""
        filled = [column for column in _HEIGHTS if any(self.table[column])]
        if not filled:
            return [(0.0, 0.0)] * len(self.kinds)

        def both(kind: str, instrument: float | None, target: float | None) -> tuple[float, float]:
            heights = (instrument or 0.0, target or 0.0)
            if kind in HEIGHT_DIFFERENCES and heights[0] != heights[1]:
                self.notes.append("instrument and target heights were not applied to dh or dz.")
            if kind not in SLOPING:
                return 0.0, 0.0
            given = dict(zip(_HEIGHTS, (instrument, target), strict=True))
            if any(given[column] is None for column in filled):
                self.notes.append("an empty instrument or target height was read as 0.")
            return heights

        return self.table.convert(both, self.kinds, *map(self.table.lengths, _HEIGHTS))


def note_repeats(name: str, observations: list[Observation], notes: list[str]) -> None:
    """Point out sets that may be two set-ups: those that read a target twice in one face."""
    directions = [one for one in observations if one.type == "direction"]
    if len({(one.start, one.set, one.end) for one in directions}) == len(directions):
        return
    lines = defaultdict(list)
    for one in directions:
        lines[one.start, one.set, one.end].append(one.value)
    stations = dict.fromkeys(
        station
        for (station, _, _), readings in lines.items()
        if len(readings) > 1 and not _are_two_faces(readings)
    )
    if stations:
        notes.append(
            f"{name}: repeated directions at {listing(stations)} were taken to share one "
            "orientation. If the circle was turned between them, number the sets in a column 'set'."
        )


def _are_two_faces(readings: list[float]) -> bool:
    half_turn = math.remainder(readings[1] - readings[0] - math.pi, math.tau)
    return len(readings) == 2 and abs(half_turn) < SAME_SIGHT
