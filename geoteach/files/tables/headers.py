"""The header of a sheet: where it is, which kind of table it heads, and its names and units."""

import re
from functools import lru_cache
from itertools import chain, islice, zip_longest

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
    word,
)

LEVELS, TRAVERSE = "staff readings", "traverse readings"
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
_MATRIX = re.compile(r"(?i)(corr(?:elation)?|rho|cov(?:ariance)?)[\s_:.-]+(\S.*)")
_SIGN = re.compile(r"[(\[]?[-−–+][)\]]?(?=\s*($|[(\[]))")  # that ends a header, as in "BS (+)"
_COMPUTED = re.compile("(?i)adj|corrected|final|balanced")
#: What may follow the unit of a level, as in "RL (m AOD)".
_DATUM = re.compile(r"(?<![A-Z])(?:A?OD|AHD|A?MSL|ASL|[NC][AG]VD|above \w+) ?\d*(?=[)\]]|$)")
COMPASS = re.compile("(east|north|west|south)(?:ing)?")


def kind_of(sheet: Sheet) -> str:
    """Whether a sheet holds "observations", "pointings", "points", a field book or none ("")."""
    top, names = find_header(sheet, "observations")
    if {"type", "value", "from"} <= set(names):
        return "observations"
    listed = set(find_header(sheet, "points")[1])
    fallback = "points" if "id" in listed and listed & _COORDINATES else ""
    if "value" in names or _lists_types(sheet, top, names):
        return fallback
    columns = find_header(sheet, "pointings")[1]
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
    names = set(find_header(with_one_header(sheet, TRAVERSE), TRAVERSE)[1])
    angular = ANGULAR if "back" in names else ("angle", "azimuth")
    if not {"from", "to", "line"} & names or not any(name.startswith(angular) for name in names):
        return False
    old, new = ({name.partition(" ")[0] for name in one} for one in (pointings, names))
    if old.isdisjoint(ANGULAR) or ("angle" in old and "back" not in old):
        return True
    if {"angle 1", "angle 2"} <= pointings or ("direction" in old and "back" not in new):
        return False  # two faces, or rounds of directions
    return "angle left" in names or bool((new - old) & {"minutes", "pole", "distance", "back"})


def _is_level_book(sheet: Sheet, may_be_pointings: bool) -> bool:
    """Whether BS and FS are the staff readings to use, and not the names of points."""
    sheet = with_one_header(sheet, LEVELS)
    top, names = find_header(sheet, LEVELS)
    if "staff back" not in names or not {"staff inter", "staff fore"} & set(names):
        return False
    rows = [dict(zip(names, row, strict=False)) for row in sheet.rows[top + 1 : top + TOP]]
    backs = [row for row in rows if row.get("staff back")]
    if "to" in names and any(row.get("dh") for row in rows if row not in backs):
        return False  # some lines have only their height difference
    if not may_be_pointings or not backs:
        return bool(backs) or "level" in names
    if backs[0].get("staff fore", "").strip() in EMPTY:
        return True  # a pointing would have a target
    reading = r"[-+− ]*[\d.,]+" if "to" in names else r"[-+− ]*\d*[.,]\d\d"  # and not point 1.2
    return 2 * sum(bool(re.match(reading, row["staff back"])) for row in backs) >= len(backs)


def _lists_types(sheet: Sheet, top: int, names: list[str]) -> bool:
    """Whether a column "type" holds types of observation, and not of prism or point."""
    if "type" not in names:
        return False
    column = names.index("type")
    rows = sheet.rows[top + 1 : top + TOP]
    return any(word(row[column]) in TYPES for row in rows if len(row) > column)


def find_header(sheet: Sheet, kind: str) -> tuple[int, list[str]]:
    """The row that names the most columns, and their standard names."""
    rows = [[_split_header(cell, kind)[0] for cell in row[:5000]] for row in sheet.rows[:TOP]]
    if not rows:
        return 0, []
    top = max(range(len(rows)), key=lambda row: len(set(rows[row]) - {""}))
    names = rows[top]
    heads = [head_word(cell) for cell in sheet.rows[top][: len(names)]]
    taken = set(heads)
    for column, head in enumerate(heads):
        standard = word(names[column])
        is_remark = head != standard and standard in taken  # as "name" is beside "id"
        is_remark |= head in ("rl", "reducedlevel") and names.count("z") > 1
        if is_remark and names[column] not in READING_COLUMNS:
            names[column] = ""
    if kind in ("pointings", TRAVERSE):
        names = with_compass_parts(names, heads)
    if kind == TRAVERSE:
        names = as_a_traverse(names, [word(cell) for cell in sheet.rows[top][: len(names)]])
    return top, as_a_level_book(names) if kind == LEVELS else names


def with_one_header(sheet: Sheet, kind: str) -> Sheet:
    """The sheet with a header of two rows joined, such as "Angle" above "Deg, Min, Sec"."""
    top, _ = find_header(sheet, kind)
    for upper in (top, top - 1):
        pair = sheet.rows[upper : upper + 2]
        if len(pair) < 2 or re.search(r"\d", "".join(chain(*pair))):
            continue
        header, span = [], ""
        for above, below in islice(zip_longest(*pair, fillvalue=""), 5000):
            span = above or span
            choices = [f"{span} {below}" if below else "", below, above]
            known = [c for c in choices if _split_header(c, kind)[0] not in ("", "angle unnamed")]
            header.append(known[0] if known else below or above)
        joined = sheet._replace(rows=[*sheet.rows[:upper], [], header, *sheet.rows[upper + 2 :]])
        if _count_named(joined, kind) > _count_named(sheet, kind):
            return joined
    return sheet


def _count_named(sheet: Sheet, kind: str) -> int:
    top, names = find_header(sheet, kind)
    return len({name for name, cell in zip(names, sheet.rows[top], strict=False) if name and cell})


@lru_cache(maxsize=4096)
def _split_header(cell: str, kind: str) -> tuple[str, str]:
    """The standard name of a column ("" if unknown), and the text that gives its unit."""
    vocabulary = _VOCABULARY[kind]
    if cell.lstrip("-")[:1].isdecimal():
        return "", ""
    cell = cell[:200].strip()
    if kind == LEVELS:
        cell = _SIGN.sub("", re.sub(r"^\(?[-−–]\)?", "minus ", re.sub(r"^\(?\+\)?", "plus ", cell)))
    if kind in (LEVELS, TRAVERSE):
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
    if word(head) in vocabulary:
        name = vocabulary[word(head)]
        is_synonym = vocabulary.get(head_word(unit)) == name and head_word(unit) not in UNITS
        return name, re.sub(r"^[^(\[]*", "", unit) if is_synonym else unit  # as in "Backsight (BS)"
    if vocabulary is OBSERVATION_COLUMNS and (matrix := _MATRIX.fullmatch(head.strip())):
        prefix = "cov" if word(matrix[1]).startswith("cov") else "corr"
        return f"{prefix} {clean_name(matrix[2]).casefold()}", unit
    for gap in re.finditer(r"[\s_/]+(?:in )?", head):  # sigma_mm, value in gon
        name = vocabulary.get(word(head[: gap.start()]), "")
        unit = head[gap.end() :]
        if NUMERIC.fullmatch(name) and word(unit) in UNITS:
            return name, unit
    return "", ""


def check_header(sheet: Sheet, kind: str, top: int, names: list[str]) -> None:
    """Refuse a header that lacks a column which this kind of table needs."""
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
        columns = set(find_header(sheet, "pointings")[1])
        if columns & READING_COLUMNS:
            missing = [repr(name) for name in ("from", "to") if name not in columns] or missing
    if missing:
        place = f"{sheet.name}, row {top + 1}" if any(names) else sheet.name
        raise InputError(
            f"{place}: no column was found for "
            f"{listing(missing)}. The {kind} need a header such as {_EXAMPLE[kind]}, "
            "split by commas, semicolons or tabs."
        )


def with_units(header: list[str], units: list[str]) -> list[str]:
    """Join a header and the row of units below it."""
    pairs = zip_longest(header, units[: len(header)], fillvalue="")
    return [f"{head} ({unit})" if word(unit) else head for head, unit in pairs]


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
