"""The rows of a level book: which hold readings, and where the staff stood in each."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from geoteach.errors import InputError
from geoteach.files.change_points import CHANGE_POINT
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
_INVERTED = re.compile(r"(?i)\binverted|\binv\.? staff")
_NO_NAME = re.compile(r"[ct]p|(change|turning)(point|pt)|(setup|inst|instrument|hi)\d*|⊼")


@dataclass
class _Page:
    """What the rows above lead one to expect of the next."""

    sums: tuple[float, float] = (0.0, 0.0)  # of the backsights and foresights
    is_open: bool = False  # a set-up awaits its foresight
    below_sums: bool = False  # no sight has been taken since the last sums

    def is_check(self, table: Table, row: int, readings: Sequence[float | None]) -> bool:
        """Whether a row says that it holds sums or checks, or else behaves like such a row."""
        back, inter, fore = readings
        line = _line(table, row)
        name = table["point"][row] + line
        remark = table["remarks"][row] if back or not self.is_open else ""
        cells = [table[column][row] for column in STAFF]
        if any(map(SUM.match, [name or remark, table["number"][row], *cells])):
            return True

        has_sight = (inter, fore) != (None, None)
        has_backsight = self.is_open or bool(line and back)
        has_words = any(re.search(r"[^\W\d]{3}|=", cell) for cell in cells)
        is_no_reading = has_words or (has_sight and not has_backsight)
        if name:  # a point may be called "Check", too
            is_idle = self.below_sums and not has_sight
            return bool(CHECK.match(name)) and (is_no_reading or is_idle)
        if is_no_reading and self.below_sums:
            return True
        adds_up = map(math.isclose, (back or math.nan, fore or math.nan), self.sums)
        return all(adds_up) if self.is_open else any(adds_up) or (has_words and not back)


def _line(table: Table, row: int) -> str:
    """What a row says of the two ends of a set-up. It is empty if the row is a point's."""
    return table["line"][row] + table["from"][row] + table["to"][row]


def without_checks(table: Table, notes: list[str]) -> Table:
    """The book without its sums, the checks below them, and all that follows its last sight."""
    checks = set()
    page = _Page()
    for row, (back, inter, fore) in enumerate(zip(*map(table.numbers, STAFF), strict=True)):
        if page.is_check(table, row, (back, inter, fore)):
            checks.add(row)
            page = _Page(is_open=page.is_open, below_sums=page.below_sums or not page.is_open)
            continue
        page.sums = (page.sums[0] + (back or 0), page.sums[1] + (fore or 0))
        page.below_sums &= inter is None and fore is None
        opens = back is not None and not _line(table, row)
        page.is_open = opens or (fore is None and (page.is_open or bool(back)))

    rows = [row for row in range(len(table.places)) if row not in checks]
    sighted = [row for row in rows if {table[column][row] for column in STAFF[1:]} - EMPTY]
    if not sighted:
        raise InputError(f"{table.name} has backsights but no other sights. Add them.")
    end = max(sighted) + 1  # this row may still name the last point
    checks |= {row for row in rows if row > end or (row == end and table["staff back"][row])}
    return table.without_sums(sorted(checks), notes)


def may_open_run(table: Table, row: int) -> bool:
    """Whether a row names a lasting mark and takes no sight to it, so its level may be given."""
    name = table["point"][row]
    has_sight = {table[column][row] for column in STAFF[1:]} - EMPTY
    return bool(name) and not has_sight and not CHANGE_POINT.fullmatch(name)


def staff_readings(table: Table, notes: list[str]) -> list[list[float | None]]:
    """The columns of backsights, intermediate sights and foresights. An inverted staff is below 0.

    A book whose foresights are all negative writes the sign that they are added with.
    """
    columns = [table.lengths(column) for column in STAFF]
    is_signed = all(fore < 0 for fore in columns[2] if fore) and any(columns[2])
    if is_signed:
        notes.append(f"{table.name}: every foresight has a minus sign, which was left out.")
        columns[1:] = [[cell and abs(cell) for cell in cells] for cells in columns[1:]]
    for row, remark in enumerate(table["remarks"]):
        readings = [reading for cells in columns if (reading := cells[row])]
        if too_long := [reading for reading in readings if abs(reading) > _MOST_METRES]:
            raise InputError(
                f"{table.places[row]}: no staff reads {too_long[0]:g} m. Correct it, or write the "
                "unit in the header, as in 'BS (mm)'."
            )
        if readings and min(readings) > 0 and _INVERTED.search(remark):
            notes.append(f"{table.places[row]}: the staff was inverted, as the remark says.")
            for cells in columns:
                cells[row] = (reading := cells[row]) and -reading
    return columns


def name_points(table: Table, listed: Sequence[Point], notes: list[str]) -> None:
    """Fill the column "point", or else "from" and "to" if each row is a whole set-up."""
    columns = table.columns
    first = next((row for row, back in enumerate(table["staff back"]) if back not in EMPTY), 0)
    if "to" in columns:
        return
    if "point" in columns or (table["staff fore"][first] in EMPTY and "line" not in columns):
        columns["point"] = _with_remarks(table, listed)
        return
    ends = table.convert(line_ends, table["line"])
    columns["from"], columns["to"] = map(list, zip(*ends, strict=True))
    if "line" not in columns:
        notes.append(
            f"{table.name}: each row was read as a set-up that starts where the last one ended. To "
            "check the run, name its first and last point in columns 'From' and 'To'."
        )


def _with_remarks(table: Table, listed: Sequence[Point]) -> list[str]:
    """Each row's point. A remark may name it, and a mere "CP" does not."""
    ids = {word(point.id): point.id for point in listed}
    names = table.names("point")
    described = {}  # the rows whose remarks are mere words, such as "kerb"
    for row, remark in enumerate(table.names("remarks")):
        text = _ASIDE.sub("", remark[:200]).replace("()", "").strip(" ,;:=(-")
        label = _LABEL.match(text)
        if names[row] or not text:
            continue
        if label or head_word(text) in ids:  # such as BM2, or a listed point
            name = label[0] if label else text
            names[row] = ids.setdefault(head_word(name), name)
        elif "point" in table.columns:  # then other remarks only describe
            continue
        elif re.search(rf"\d|\b[A-Z]\b|(?i:{BENCHMARK})", text):  # such as "peg 4" or "gate B"
            names[row] = text
        elif row == 0 or table["staff inter"][row] or table["staff fore"][row]:
            described[row] = text
    counts = Counter(described.values())
    ends = (0, len(names) - 1)
    is_loop = described.get(ends[0]) == described.get(ends[1])
    for row, text in described.items():
        if counts[text] == 1 or (is_loop and row in ends):  # two kerbs are not one point
            names[row] = text
    return [
        name if word(name) in ids or not _NO_NAME.fullmatch(word(name)) else "" for name in names
    ]
