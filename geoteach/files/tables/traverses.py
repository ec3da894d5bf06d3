"""The traverse sheet. It is a table of pointings, once each row has its three points."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from geoteach.errors import InputError, listing
from geoteach.files.options import Options
from geoteach.files.tables import traverse_fit
from geoteach.files.tables.pointings import read_pointings
from geoteach.files.tables.table import EMPTY, Table, line_ends, points_in
from geoteach.files.tables.traverse_fit import Control, best_fitting, mirrored
from geoteach.files.vocabulary import READING_COLUMNS, head_word
from geoteach.survey.records import Observation, Point
from geoteach.units import DEGREE

#: The columns that do not say which way their angles turn.
_UNHANDED = ("angle", "angle interior", "angle exterior", "angle deflection")
_HAND = re.compile(r"(?i)(?<![a-z])([LR])(?:eft|ight|t)?(?![a-z])")


def read_traverse(
    table: Table, listed: Sequence[Point], options: Options, notes: list[str]
) -> tuple[Table, list[Observation]]:
    """The table with one value a row, and the observations. All their angles turn clockwise."""
    control = traverse_fit.control_of(listed, options.axes or "en")
    angles = [name for name in table.columns if name.startswith(("angle", "direction"))]
    reached = table["to"][:-1]
    if angles and not any(table["back"]) and any(reached) and table["setup"][1:] == reached:
        table.columns |= {"back": table["from"], "from": table.columns.pop("setup")}  # the station
    has_backs = any(table["back"])
    if "angle unnamed" in angles and not has_backs:
        raise InputError(
            f"{table.name}: {table.headers['angle unnamed']!r} may hold angles or bearings. "
            "Head it 'Angle' or 'Bearing'."
        )
    _join_cells(table, angles)
    legs, is_assumed_loop = _name_points(table, angles)
    own_turn = traverse_fit.turn_on_paper(table, options.angle_unit)
    _drop_computed(table, angles, control, notes)
    readings = [table[name] for name in READING_COLUMNS & table.columns.keys()]
    filled = [row for row, cells in enumerate(zip(*readings, strict=True)) if {*cells} - EMPTY]
    values, observations = read_pointings(table.take(filled), options, notes)
    observations = list(map(_clockwise, values["column"], observations))

    turns = {one.start: one.value % math.tau - math.pi for one in observations if one.back}
    turn = sum(turns.values())  # a full circle in a loop, to the left if its angles are interior
    is_loop = abs(abs(turn) - math.tau) < DEGREE
    if is_assumed_loop and not is_loop:
        raise InputError(
            f"{table.name}: the angles do not close a loop, so their points are unclear. Add the "
            "columns 'Backsight' and 'Foresight'."
        )
    observations = _on_their_legs(values, observations, legs, control, notes)
    may_be_interior = is_loop and turn < 0 and not has_backs
    if angles and (angles[0] != "angle" or may_be_interior):
        agreement = round(turn / math.tau) * own_turn if is_loop else 0
        observations = _with_hand(table, angles[0], observations, agreement, control, notes)
    return values, observations


def _join_cells(table: Table, angles: list[str]) -> None:
    """Bring each angle and bearing into one cell, with its quadrant, or a sign for L and R."""
    letters = [pole + hand for pole, hand in zip(table["pole"], table["hand"], strict=True)]
    for name in [*angles, *table.columns.keys() & {"azimuth"}]:
        cells = list(map(_joined, table[name], table[f"minutes {name}"], table[f"seconds {name}"]))
        for row, cell in enumerate(cells):
            if cell and name == "azimuth" and len(letters[row]) == 2:
                cells[row] = cell.join(letters[row])
            elif cell and "deflection" in name and (hand := _HAND.search(f"{cell} {letters[row]}")):
                sign = "-" if hand[1] in "Ll" and "left" not in name else "+"
                cells[row] = sign + _HAND.sub("", cell).strip(" ().")
        table.columns[name] = cells


def _joined(*cells: str) -> str:
    degrees, minutes, seconds = ("" if cell in EMPTY else cell for cell in cells)
    if not minutes + seconds:
        return degrees
    degrees, minutes = (re.sub(r"[.,]0$|[°º′’']$", "", part) or "?" for part in (degrees, minutes))
    return f"{degrees} {minutes}′ {seconds}".strip()


def _name_points(table: Table, angles: list[str]) -> tuple[list[str], bool]:
    """Fill in the stations, targets and backsights that the running order gives.

    Returns the legs that a row's length may belong to, and whether only a loop makes sense of the
    angles. The leg "" stands for a doubt that the user must settle, unless the control does.
    """
    columns = table.columns
    pairs = [re.split(" ?[-–] ?", cell) for cell in table["from"]]
    chain = [pair for pair in pairs if len(pair) == 2]
    if "to" not in columns and len(chain) > 1 and all(a[1] == b[0] for a, b in pairwise(chain)):
        columns["line"] = [" to ".join(pair) if len(pair) == 2 else "" for pair in pairs]
        columns["from"] = ["" if len(pair) == 2 else "-".join(pair) for pair in pairs]
    corners = [points_in(cell.lstrip("∠<"), 3) for cell in table["from"]]
    if len(corners) > 1 and all(one and one[1:] == later[:2] for one, later in pairwise(corners)):
        columns["back"], columns["from"], columns["to"] = map(list, zip(*corners, strict=True))
    elif head_word(table.headers.get("from", "")) == "angle" and table["from"][0][:1].isdecimal():
        del columns["from"]  # it holds angles after all, and not their names
    lines = [] if any(table["to"]) else table.convert(line_ends, table["line"])
    if not any(table["from"]):
        if angles or not any(table["line"]) or not lines:
            raise InputError(f"{table.name}: say where each reading is, in a column 'Station'.")
        columns["from"], columns["to"] = map(list, zip(*lines, strict=True))
        table.headers.setdefault("from", "Line")
    stations, targets, backs = map(table.names, ("from", "to", "back"))
    if not any(targets) and sum(map(bool, stations)) > 1:
        return _in_running_order(table, angles, lines)
    if not any(backs) or backs == stations:
        follows = [targets[row - 1] == station for row, station in enumerate(stations)]
        backs = [stations[row - 1] if is_next else "" for row, is_next in enumerate(follows)]
    columns |= {"to": targets, "back": backs}
    return ["fore", "back"] if angles else ["fore"], False


def _in_running_order(
    table: Table, angles: list[str], lines: list[list[str]]
) -> tuple[list[str], bool]:
    """Like ``_name_points``, for a sheet that names only its stations, one after the other."""
    stations, targets, backs = map(table.names, ("from", "to", "back"))
    rows = [row for row, station in enumerate(stations) if station]
    order = [stations[row] for row in rows]
    is_repeated = order[0] == order[-1]
    ring = [order[-1 - is_repeated], *order, order[is_repeated]]
    first_back = backs[rows[0]]
    guessed = {rows[0]} if not first_back else set()  # the rows that look across the sheet's ends
    guessed |= {rows[-1]} if first_back != order[-1] else set()
    passed = 0
    for row, station in enumerate(stations):  # a row between two stations holds their leg
        passed += bool(station)
        backs[row] = backs[row] or ring[passed - 1]
        stations[row], targets[row] = ring[passed], ring[passed + 1]
    table.columns |= {"from": stations, "to": targets, "back": backs}
    turned = [row for row in rows if any(table[name][row] for name in angles)] or rows
    wraps = bool(angles) and not is_repeated and bool({rows[0], rows[-1]} & {*turned})
    is_assumed = wraps and bool(guessed & {*turned})
    if named := {row: line for row, line in enumerate(lines) if all(line)}:
        for leg, starts, ends in (("fore", stations, targets), ("back", backs, stations)):
            if all(line == [starts[row], ends[row]] for row, line in named.items()):
                return [leg], is_assumed
        raise InputError(f"{table.name}: the lines do not follow the stations. Correct the names.")
    measured = {row for row in rows if table["distance"][row] not in EMPTY}
    first, last = rows[0] in measured, rows[-1] in measured
    if not measured or (first != last and not wraps):
        return ["back" if last else "fore"], is_assumed
    is_link = not wraps and turned[0] in measured and turned[-1] not in measured
    return ["fore" if is_link else "", "back"], is_assumed


def _drop_computed(table: Table, angles: list[str], control: Control, notes: list[str]) -> None:
    """Keep what is computed from an angle from counting as a second measurement."""
    for row, place in enumerate(table.places):
        filled = [name for name in angles if table[name][row]]
        if len(filled) > 1 and not all(name.endswith(("1", "2")) for name in filled):
            raise InputError(
                f"{place}: {listing(table.headers[name] for name in filled)} give one angle. Keep "
                "the measured one, or head the two faces 'Angle FL' and 'Angle FR'."
            )
    if any(table["east"]) and any(table["north"]):
        notes.append(f"{table.name}: its coordinates were not held. Give control as --points.")
    bearings = [row for row, cell in enumerate(table["azimuth"]) if cell]
    if angles and len(bearings) > 2:
        is_oriented = len(control.keys() & {*table["from"], *table["to"], *table["back"]}) > 1
        for row in bearings[0 if is_oriented else 1 :]:
            table.columns["azimuth"][row] = ""
        used = "none was used" if is_oriented else "only the first was used"
        notes.append(f"{table.name}: the bearings were taken to follow from the angles, so {used}.")


def _clockwise(column: str, one: Observation) -> Observation:
    """An angle as it is turned clockwise from the backsight."""
    value = -one.value if column.endswith("left") else one.value
    value += math.pi if "deflection" in column else 0
    return one if value == one.value else replace(one, value=value % math.tau)


def _on_their_legs(
    table: Table,
    observations: list[Observation],
    legs: list[str],
    control: Control,
    notes: list[str],
) -> list[Observation]:
    """Move lengths and bearings that lead to their row's station, and not from it."""

    def moved(*columns: str) -> list[Observation]:
        return [
            replace(one, start=back, end=one.start) if column in columns else one
            for one, column, back in zip(observations, table["column"], table["back"], strict=True)
        ]

    ahead, behind = moved("distance back"), moved("distance back", "distance", "azimuth")
    lengths = {column for column in table["column"] if column.startswith("distance")}
    leg = "back" if lengths == {"distance back"} else legs[0] or "fore"
    if len(legs) > 1 and "distance" in lengths:
        readings = {"fore": [ahead, mirrored(ahead)], "back": [behind, mirrored(behind)]}
        leg = best_fitting(readings, control) or legs[0]
        if not leg:
            raise InputError(
                f"{table.name}: a row's length may lead to the next station or from the one "
                f"before. Head {table.headers['distance']!r} as 'Distance to next' or "
                "'Distance from previous'."
            )
        way = "from the station before" if leg == "back" else "to the next station"
        notes.append(f"{table.name}: each row's length was read as leading {way}.")
    return behind if leg == "back" else ahead


def _with_hand(
    table: Table,
    column: str,
    observations: list[Observation],
    agreement: int,
    control: Control,
    notes: list[str],
) -> list[Observation]:
    """Settle which way the angles turn, where the sheet does not say.

    ``agreement`` is 1 if the loop on paper turns as clockwise angles would, and -1 if not.
    """
    header = f"{table.name}: {table.headers[column]!r}"
    readings = {"clockwise": [observations], "anticlockwise": [mirrored(observations)]}
    hand = best_fitting(readings, control)
    if head_word(table.headers[column]) == "angleleft":  # which has been turned already
        if hand == "anticlockwise":
            notes.append(f"{header} was read as face left, as only that fits the control.")
            return readings[hand][0]
        notes.append(f"{header} was read as turned anticlockwise, and not as face left.")
    is_signed = any(cell.startswith(("+", "-", "−")) for cell in table[column])
    if column not in _UNHANDED or (column == "angle deflection" and is_signed):
        return observations
    evidence = "control" if hand else "sheet's own bearings, coordinates or title"
    if hand := hand or {1: "clockwise", -1: "anticlockwise"}.get(agreement, ""):
        notes.append(f"{header} was read as turned {hand}, as only that fits the {evidence}.")
        return readings[hand][0]
    kind = "Deflection" if "deflection" in column else "Angle"
    is_outside = column in ("angle exterior", "angle deflection")
    hand, other = ("right", "left") if is_outside else ("left", "right")
    raise InputError(
        f"{header} does not say which way the traverse runs, and the control cannot tell it from "
        f"its mirror image. If the stations run clockwise on the map, head the column "
        f"'{kind} {hand}'. If they run anticlockwise, head it '{kind} {other}'."
    )
