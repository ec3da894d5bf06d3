"""The rows of a level book: which hold readings, and where the staff stood in each."""

import math
import re
from collections import Counter
from collections.abc import Sequence

from geoteach.errors import InputError
from geoteach.files.tables.table import CHECK, EMPTY, SUM, Table, line_ends
from geoteach.files.vocabulary import head_word, word
from geoteach.survey.records import Point

STAFF = ("staff back", "staff inter", "staff fore")
BENCHMARK = r"\b(?:[OT]?\.?B\.?M|bench ?mark)\.?"
#: A staff is a few metres long. Far more than this is a reading in millimetres.
_MOST_METRES = 100
#: A label such as BM2 or T.P. 3, which a description may follow.
_LABEL = re.compile(rf"(?i)(?:{BENCHMARK}|[CT]\.?P\.?)[ #-]?(?:\d+\b(?![.,]\d)|(?-i:[A-Z])\b)")
#: The words of a remark that say when a point was read, or its level.
_ASIDE = re.compile(
    r"(?i)\b(?:start|open|clos|end|check|back|return)(?:e|ed|ing)?\b(?: (?:on|to|at)\b)?"
    r"|\([CT]\.?P\.?\)|\(?(?:\b(?:known|R\.?L|elev\w*)[ =:.]*)*\b\d+[.,]\d{2,}.*"
)
_NO_NAME = re.compile(r"[ct]p|(change|turning)(point|pt)|(setup|inst|instrument|hi)\d*|⊼")


def booked(table: Table, notes: list[str]) -> Table:
    """The book without its sums and checks. A unit in one header holds for those without."""
    heights = [name for name in table.units if name.startswith(("staff", "level"))]
    feet = [unit for name in heights for unit in table.units[name] if "ft" in unit]
    if not feet and not table.units["staff back"]:
        notes.append(f"{table.name}: the staff was read in metres. For feet, write 'BS (ft)'.")
    for name in table.units.keys() - {"sigma"}:
        staff_unit = table.units["staff back"] if name in STAFF else []
        table.units[name] = table.units[name] or staff_unit or feet[:1]
    return table.without_sums(_checks(table), notes)


def _checks(table: Table) -> list[int]:
    """The rows that are labelled as sums, or add up the rows above, and the checks below them."""
    checks = []
    end = 0  # the row below the last sight
    sums = [0.0, 0.0]  # of the backsights and foresights
    is_open = below_sums = False  # whether a set-up awaits its foresight; whether checks may follow
    for row, (back, inter, fore) in enumerate(zip(*map(table.numbers, STAFF), strict=True)):
        line = table["line"][row] + table["from"][row] + table["to"][row]
        name = table["point"][row] + line
        cells = [table[column][row] for column in STAFF]
        has_sight = (inter, fore) != (None, None)
        has_words = any(re.search(r"[^\W\d]{3}|=", cell) for cell in cells)
        is_stray = has_words or (has_sight and not is_open and not (line and back))
        label = name or (table["remarks"][row] if back or not is_open else "")
        if name:
            is_check = CHECK.match(name) and (is_stray or (below_sums and not has_sight))
        else:
            agree = map(math.isclose, (back or math.nan, fore or math.nan), sums)
            is_check = all(agree) if is_open else any(agree)
            is_check |= is_stray and (below_sums or has_words and not is_open)
        if is_check or any(map(SUM.match, [label, *cells])):
            checks.append(row)
            below_sums, sums = below_sums or not is_open, [0.0, 0.0]
            continue
        sums = [sums[0] + (back or 0), sums[1] + (fore or 0)]
        below_sums &= not has_sight
        end = row + 1 if {*cells[1:]} - EMPTY else end
        is_open = (back is not None and not line) or (fore is None and (is_open or bool(back)))
    below = range(end, len(table.places)) if end else ()
    return sorted({*checks, *(row for row in below if row > end or table["staff back"][row])})


def staff_readings(table: Table, notes: list[str]) -> list[list[float | None]]:
    """The columns of backsights, intermediate sights and foresights. An inverted staff is below 0.

    A book whose foresights are all negative writes the sign that they are added with.
    """
    columns = [table.lengths(column) for column in STAFF]
    is_signed = all(fore < 0 for fore in columns[2] if fore) and any(columns[2])
    if is_signed:
        notes.append(f"{table.name}: every foresight has a minus sign, which was left out.")
    for row, remark in enumerate(table["remarks"]):
        filled = [cells for cells in columns if cells[row]]
        is_inverted = bool(re.search(r"(?i)\binverted|\binv\.? staff", remark))
        is_inverted &= is_signed or all((cells[row] or 0) > 0 for cells in filled)
        for cells in filled:
            reading = cells[row] or 0.0
            if abs(reading) > _MOST_METRES:
                raise InputError(
                    f"{table.places[row]}: no staff reads {reading:g} m. Correct it, or write the "
                    "unit in the header, as in 'BS (mm)'."
                )
            if is_inverted or (is_signed and cells is not columns[0]):
                cells[row] = -abs(reading) if is_inverted else abs(reading)
        if is_inverted and filled:
            notes.append(f"{table.places[row]}: the staff was inverted, as the remark says.")
    return columns


def point_names(table: Table, listed: Sequence[Point]) -> tuple[list[str], list[str]]:
    """The point of each row's backsight, and that of its other sight. An unnamed one is empty."""
    if "to" in table.columns:
        return table.names("from"), table.names("to")
    if "line" in table.columns and "point" not in table.columns:
        ends = table.convert(line_ends, table["line"])
        return [start for start, _ in ends], [end for _, end in ends]
    ids = {word(point.id): point.id for point in listed}
    names = table.names("point")
    described = {}  # the rows whose remarks are mere words, such as "kerb"
    for row, remark in enumerate(table.names("remarks")):
        text = _ASIDE.sub("", remark[:200]).replace("()", "").strip(" ,;:=(-")
        label = _LABEL.match(text)
        if names[row] or not text:
            continue
        if label or head_word(text) in ids:
            name = label[0] if label else text
            names[row] = ids.setdefault(head_word(name), name)
        elif "point" in table.columns:
            continue
        elif re.search(rf"\d|\b[A-Z]\b|(?i:{BENCHMARK})", text):
            names[row] = text
        elif row == 0 or table["staff inter"][row] or table["staff fore"][row]:
            described[row] = text
    counts = Counter(described.values())
    for row, text in described.items():
        is_loop = row in (0, len(names) - 1) and described.get(0) == described.get(len(names) - 1)
        if counts[text] == 1 or is_loop:
            names[row] = text
    names = [
        "" if _NO_NAME.fullmatch(word(name)) and word(name) not in ids else name for name in names
    ]
    return names, names
