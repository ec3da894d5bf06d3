"""The header of a sheet: where it is, which kind of table it heads, and its names and units."""

import re
from functools import lru_cache
from itertools import chain, compress, islice, pairwise, zip_longest
from typing import NamedTuple

from geoteach.errors import InputError, listing
from geoteach.files.tables.neighbours import (
    ANGULAR,
    as_a_level_book,
    as_a_traverse,
    with_compass_parts,
)
from geoteach.files.tables.sheets import TOP, Sheet
from geoteach.files.text import clean_name
from geoteach.files.vocabulary import (
    LEVEL_COLUMNS,
    OBSERVATION_COLUMNS,
    POINT_COLUMNS,
    POINTING_COLUMNS,
    READING_COLUMNS,
    TRAVERSE_COLUMNS,
    TYPES,
    UNITS,
    head_word,
    spellings,
    word,
)

_BOOKS = LEVELS, TRAVERSE = "staff readings", "traverse readings"
_VOCABULARY = {
    "observations": OBSERVATION_COLUMNS,
    "pointings": POINTING_COLUMNS,
    "points": POINT_COLUMNS,
    LEVELS: LEVEL_COLUMNS,
    TRAVERSE: TRAVERSE_COLUMNS,
}
_EXAMPLE = {
    "observations": "type,from,to,value,sigma or Station,Target,Hz,V,SD",
    "points": "id,x,y,z,fixed",
}
#: The standard names of the columns that hold numbers.
NUMERIC = re.compile(
    r"[xyz]|east|north|value|ppm|length|centring|.* height|(sigma|corr|cov)(?! unit).*|"
    r"(staff|level).*|rise|fall|chainage|.* length|" + "|".join(sorted(READING_COLUMNS))
)
#: What people write in a cell that has no value.
EMPTY = frozenset(["", "-", "–", "—", "--", "---", "n/a", "N/A", "NA"])
_COORDINATES = {"x", "y", "z", "east", "north"}
#: A book may give these twice, as when a bearing is written in two ways. The first one counts.
_REPEATED = ("remarks", "number", "wire", "level", "azimuth", "east", "north")
_MATRIX = re.compile(r"(?i)(corr(?:elation)?|rho|cov(?:ariance)?)[\s_:.-]+(\S.*)")
_SIGN = re.compile(r"[(\[]?[-−–+][)\]]?(?=\s*($|[(\[]))")  # that ends a header, as in "BS (+)"
_COMPUTED = re.compile("(?i)adj|corrected|final|balanced")
#: What may follow the unit of a level, as in "RL (m AOD)".
_DATUM = re.compile(r"(?<![A-Z])(?:A?OD|AHD|A?MSL|ASL|[NC][AG]VD|above \w+) ?\d*(?=[)\]]|$)")
COMPASS = re.compile("(east|north|west|south)(?:ing)?")


class Header(NamedTuple):
    """A header's last row, its cells as typed, their standard names, and the first rows below."""

    top: int
    cells: list[str]
    names: list[str]
    below: list[list[str]]

    def column(self, name: str) -> list[str]:
        """The first cells under a standard name, which are empty if the header lacks it."""
        column = self.names.index(name) if name in self.names else -1
        return [row[column].strip() if 0 <= column < len(row) else "" for row in self.below]


def kind_of(sheet: Sheet) -> str:
    """Whether a sheet holds "observations", "pointings", "points", a field book or none ("")."""
    header = find_header(sheet, "observations")
    if {"type", "value", "from"} <= set(header.names):
        return "observations"
    listed = set(find_header(sheet, "points").names)
    fallback = "points" if "id" in listed and listed & _COORDINATES else ""
    has_types = any(word(cell) in TYPES for cell in header.column("type"))  # and not of prism
    if "value" in header.names or has_types:
        return fallback
    columns = find_header(sheet, "pointings").names
    found = set(columns)
    if {"from", "to"} <= found and READING_COLUMNS & found:
        fallback = "pointings"
    is_clear = fallback == "pointings" and columns.count("from") == columns.count("to") == 1
    if _is_traverse(sheet, found if is_clear else set()):
        has_legs = "angle" in found or ("from" in found and {"distance", "length"} & found)
        is_control = fallback == "points" and ("fixed" in listed or not has_legs)
        return "points" if is_control else TRAVERSE  # control may have a column of bearings
    has_sights = READING_COLUMNS & found - {"distance", "dh"}
    return LEVELS if not has_sights and _is_level_book(sheet, is_clear) else fallback


def _is_traverse(sheet: Sheet, pointings: set[str]) -> bool:
    """Whether a sheet has angles or bearings, which its columns as ``pointings`` would misread."""
    header = find_header(sheet, TRAVERSE)
    names = set(header.names)
    angular = ANGULAR if "back" in names else ("angle", "azimuth")
    if not {"from", "to", "line"} & names or not any(name.startswith(angular) for name in names):
        return False
    old, new = ({name.partition(" ")[0] for name in one} for one in (pointings, names))
    if old.isdisjoint(ANGULAR) or ("angle" in old and "back" not in old):
        return True
    stations = list(compress(header.column("from"), header.column("to")))
    stays = any(later in ("", one) for one, later in pairwise(stations))
    has_rounds = "back" not in new or (stays and "back" not in old)
    if {"angle 1", "angle 2"} <= pointings or ("direction" in old and has_rounds):
        return False  # two faces, or rounds of directions
    return "angle left" in names or bool((new - old) & {"minutes", "pole", "distance", "back"})


def _is_level_book(sheet: Sheet, may_be_pointings: bool) -> bool:
    """Whether BS and FS are the staff readings to use, and not the names of points."""
    header = find_header(sheet, LEVELS)
    names = set(header.names)
    if "staff back" not in names or not {"staff inter", "staff fore"} & names:
        return False
    rows = list(zip(*map(header.column, ("staff back", "staff fore", "dh")), strict=True))
    if "to" in names and any(dh and not back for back, _, dh in rows):
        return False  # some lines have only their height difference
    setups = [(back, fore) for back, fore, _ in rows if back]
    if not may_be_pointings or not setups:
        return bool(setups) or "level" in names
    if setups[0][1] in EMPTY:
        return True  # a pointing would have a target
    reading = r"[-+− ]*[\d.,]+" if "to" in names else r"[-+− ]*\d*[.,]\d\d"  # and not point 1.2
    return 2 * sum(bool(re.match(reading, back)) for back, _ in setups) >= len(setups)


def find_header(sheet: Sheet, kind: str) -> Header:
    """The row that names the most columns. In a field book, two rows may name more together."""
    rows = sheet.rows[:TOP] or [[]]
    counts = [len({_split_header(cell, kind)[0] for cell in row[:5000]} - {""}) for row in rows]
    top = counts.index(max(counts))
    choices = [(top, rows[top])]
    for upper in (top, top - 1) if kind in _BOOKS else ():
        pair = sheet.rows[upper : upper + 2]
        if len(pair) == 2 and not re.search(r"\d", "".join(chain(*pair))):
            choices.append((upper + 1, _joined(pair, kind)))
    headers = (
        Header(row, cells, _names(cells[:5000], kind), sheet.rows[row + 1 : row + TOP])
        for row, cells in choices
    )
    return max(headers, key=_count_named)


def _count_named(header: Header) -> int:
    pairs = zip(header.names, header.cells, strict=False)
    return len({name for name, cell in pairs if name and cell})


def _joined(pair: list[list[str]], kind: str) -> list[str]:
    """One row of headers from two, such as "Angle" above "Deg, Min, Sec"."""
    cells, span = [], ""
    for above, below in islice(zip_longest(*pair, fillvalue=""), 5000):
        span = above or span
        choices = [f"{span} {below}" if below else "", below, above]
        known = [c for c in choices if _split_header(c, kind)[0] not in ("", "angle unnamed")]
        cells.append(known[0] if known else below or above)
    return cells


def _names(cells: list[str], kind: str) -> list[str]:
    """The standard names of a row of headers, each in the light of the others."""
    names = [_split_header(cell, kind)[0] for cell in cells]
    heads = [head_word(cell) for cell in cells]
    taken = set(heads)
    for column, (name, head) in enumerate(zip(names, heads, strict=True)):
        standard = word(name)
        is_remark = head != standard and standard in taken  # as "name" is beside "id"
        is_remark |= head in ("rl", "reducedlevel") and names.count("z") > 1
        is_repeat = kind in _BOOKS and name in _REPEATED and name in names[:column]
        if is_repeat or (is_remark and name not in READING_COLUMNS):
            names[column] = ""
    if kind in ("pointings", TRAVERSE):
        names = with_compass_parts(names, heads)
    if kind == TRAVERSE:
        names = as_a_traverse(names, [word(cell) for cell in cells])
    elif kind == LEVELS:
        names = as_a_level_book(names)
    listed = {n: name for n, name in enumerate(names) if _split_header(cells[n], kind, False)[0]}
    taken = set(listed.values())  # a header that had to be reworded gives way to these
    return [name if n in listed or name not in taken else "" for n, name in enumerate(names)]


@lru_cache(maxsize=4096)
def _split_header(cell: str, kind: str, may_reword: bool = True) -> tuple[str, str]:
    """The standard name of a column ("" if unknown), and the text that gives its unit."""
    vocabulary = _VOCABULARY[kind]
    if cell.lstrip("-")[:1].isdecimal():
        return "", ""
    cell = cell[:200].strip()
    if kind == LEVELS:
        cell = _SIGN.sub("", re.sub(r"^\(?[-−–]\)?", "minus ", re.sub(r"^\(?\+\)?", "plus ", cell)))
    if kind in _BOOKS:
        cell = "" if _COMPUTED.search(cell) else _DATUM.sub("", cell).replace(",", " ")
    if word(cell) in vocabulary:
        return vocabulary[word(cell)], ""
    head, *bracket = re.split(r"[(\[]", re.sub(r"(?i)sqrt\s*\(km\)", "√km", cell), maxsplit=1)
    unit = "".join(bracket)
    if vocabulary is POINT_COLUMNS and COMPASS.search(word(cell)):  # x (north), east_y
        letter = COMPASS.sub("", word(cell)).removesuffix("m")
        if letter in ("x", "y"):
            return letter, ""
        unit = COMPASS.sub("", unit.casefold())
    if vocabulary.get(head_word(unit)) == vocabulary.get(word(head), ""):  # as in "Backsight (BS)"
        unit = unit if head_word(unit) in UNITS else re.sub(r"^[^(\[]*", "", unit)
    if vocabulary is OBSERVATION_COLUMNS and (matrix := _MATRIX.fullmatch(head.strip())):
        prefix = "cov" if word(matrix[1]).startswith("cov") else "corr"
        return f"{prefix} {clean_name(matrix[2]).casefold()}", unit
    choices = [(head, unit)]
    for gap in re.finditer(r"[\s_/]+(?:in )?", head):  # sigma_mm, value in gon
        if word(head[gap.end() :]) in UNITS:
            choices.append((head[: gap.start()], head[gap.end() :]))
    for text, unit in choices:
        for keyword in [word(text), *(spellings(text) if may_reword and kind in _BOOKS else ())]:
            name = vocabulary.get(keyword, "")
            if name and (text == head or NUMERIC.fullmatch(name)):
                return name, unit
    return "", ""


def check_header(sheet: Sheet, kind: str, header: Header) -> None:
    """Refuse a header that lacks a column which this kind of table needs."""
    names = header.names
    needed = ["type", "from", "value"] if kind == "observations" else ["id"]
    missing = [repr(name) for name in needed if name not in names]
    if kind == "points" and _COORDINATES.isdisjoint(names):
        missing.append("coordinates")
    if missing and (other := kind_of(sheet)):
        raise InputError(
            f"{sheet.name} holds {other}, not {kind}. "
            "Name the observations first, and the points after --points."
        )
    if missing and kind == "observations" and not {"type", "value"} & set(names):
        columns = set(find_header(sheet, "pointings").names)
        if columns & READING_COLUMNS:
            missing = [repr(name) for name in ("from", "to") if name not in columns] or missing
    if missing:
        place = f"{sheet.name}, row {header.top + 1}" if any(names) else sheet.name
        raise InputError(
            f"{place}: no column was found for "
            f"{listing(missing)}. The {kind} need a header such as {_EXAMPLE[kind]}, "
            "split by commas, semicolons or tabs."
        )


def _units(text: str) -> list[str]:
    """The units in a text such as ``mm / mgon``, with "" for each word that is none."""
    text = re.sub(r"/\s*(?=√|sqrt)", "", text)
    return [UNITS.get(word(part), "") for part in re.split(r"[,;/|(\[]| or ", text) if word(part)]


def is_units(row: list[str], names: list[str]) -> bool:
    """Whether a row holds units where the numbers should be."""
    cells = zip(names, row, strict=False)
    units = [_units(cell) for name, cell in cells if NUMERIC.fullmatch(name) and word(cell)]
    return bool(units) and all(all(unit) for unit in units)


def header_units(header: str, kind: str) -> list[str]:
    """The units that a header gives, with "" for each word that is none."""
    return _units(_split_header(header, kind)[1])
